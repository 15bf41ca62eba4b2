# Each tests/unit/test_*.c and tests/http/test_*.c is one cmocka program, run from the project's
# root. The other C files there and in tests/support are shared by all of them.

TEST_SOURCES := $(wildcard tests/unit/test_*.c tests/http/test_*.c)
TEST_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(TEST_SOURCES))
TEST_SUPPORT := $(filter-out $(TEST_SOURCES),$(wildcard tests/support/*.c tests/unit/*.c tests/http/*.c))

.PHONY: test check test-peers

test:
	@deploy/install-packages build test
	@$(SUBMAKE) check

# The tests without the set-up. One of them: make check/unit/test_delaunay
check: $(patsubst tests/%.c,check/%,$(TEST_SOURCES))
	@echo "All $(words $(TEST_SOURCES)) test programs passed."

check/unit/%: $(BUILD)/tests/unit/%
	@tests/run-program $<

check/http/%: $(BUILD)/tests/http/% $(BUILD)/splined
	@SPLINED_BINARY=$(BUILD)/splined tests/run-program $<

$(BUILD)/support.a: $(call objects,$(TEST_SUPPORT))

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/%.o $(BUILD)/support.a $(ARCHIVES)
	@mkdir -p $(@D)
	@$(LINK) -lcmocka -lcurl $(LIBS)

# The tests that need Python, GDAL, nginx, Dask or Chromium.
test-peers:
	@deploy/install-packages build test peers
	@$(SUBMAKE) all
	SPLINED_BINARY=$(BUILD)/splined $(PYTHON) -m pytest -q -p no:cacheprovider tests/peers tests/browser
