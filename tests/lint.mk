# make lint runs every linter. One file: make tidy/engine/mesh/delaunay.c

C_FILES := $(sort $(shell find api engine server tests deploy docs -name '*.[ch]' -o -name '*.cpp'))
PYTHON_FILES := $(sort $(shell find api engine tests deploy docs -name '*.py'))
SHELL_FILES := $(shell grep -rlE '^.!/(usr/)?bin/(env )?(ba)?sh' .ci deploy tests docs)

.PHONY: lint lint-format lint-tidy lint-python lint-shell format

lint: lint-format lint-tidy lint-python lint-shell

lint-format:
	@clang-format --dry-run --Werror $(C_FILES)

format:
	@clang-format -i $(C_FILES)

lint-tidy: $(addprefix tidy/,$(filter %.c,$(C_FILES)))

tidy/%.c:
	@clang-tidy --quiet $*.c -- -std=c11 $(PROJECT_FLAGS) -fno-caret-diagnostics \
		$(if $(filter %_avx2,$*),$(AVX2_FLAGS))

lint-python:
	$(PYTHON) -m flake8 $(PYTHON_FILES)
	$(PYTHON) -m mypy --strict --ignore-missing-imports --cache-dir build/mypy \
		$(filter-out tests/%,$(PYTHON_FILES))

lint-shell:
	shellcheck $(SHELL_FILES)
