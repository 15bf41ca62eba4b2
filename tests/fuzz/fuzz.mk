# make fuzz runs each tests/fuzz/fuzz_NAME.c under libFuzzer, ASan and UBSan; make fuzz/NAME runs
# one. Seeds in tests/fuzz/corpus/NAME and words in tests/fuzz/NAME.dict are used where they exist.
# What a run finds, new inputs and crashes alike, goes under build/fuzz.

FUZZ_SECONDS ?= 10
FUZZ_SEED ?= 1
FUZZ_BUILD := build/fuzz
FUZZ_NAMES := $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
# Instrumented loops cannot always be unrolled as their pragmas ask.
FUZZ_MAKE = $(SUBMAKE) BUILD=$(FUZZ_BUILD) CC=clang CXX=clang++ CPPFLAGS=-Wno-pass-failed \
	SANITIZE=address,undefined,fuzzer-no-link

.PHONY: fuzz fuzz-programs

fuzz:
	@deploy/install-packages build fuzz
	@$(SUBMAKE) $(addprefix fuzz/,$(FUZZ_NAMES))

fuzz-programs:
	@$(FUZZ_MAKE) $(addprefix $(FUZZ_BUILD)/fuzz_,$(FUZZ_NAMES))

fuzz/%: fuzz-programs
	@mkdir -p $(FUZZ_BUILD)/corpus/$*
	@$(FUZZ_BUILD)/fuzz_$* -seed=$(FUZZ_SEED) -max_total_time=$(FUZZ_SECONDS) -timeout=20 \
		-max_len=8192 -print_funcs=0 -artifact_prefix=$(FUZZ_BUILD)/$*- \
		$(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
		$(FUZZ_BUILD)/corpus/$* $(wildcard tests/fuzz/corpus/$*) >$(FUZZ_BUILD)/$*.log 2>&1 \
		|| { tail -n 60 $(FUZZ_BUILD)/$*.log; exit 1; }
	@echo "fuzz/$*: $$(tail -n 1 $(FUZZ_BUILD)/$*.log)"

# No target reaches the unrolled vector kernels, which take clang many minutes to compile.
$(FUZZ_BUILD)/fuzzed.a: $(filter-out %_avx2.o %_portable.o,$(SERVICE_OBJECTS) $(ENGINE_OBJECTS))

$(FUZZ_BUILD)/fuzz_%: $(FUZZ_BUILD)/obj/tests/fuzz/fuzz_%.o $(FUZZ_BUILD)/fuzzed.a
	@$(LINK) -fsanitize=fuzzer $(LIBS)
