# make soak: 64 clients create, evaluate, delete and hang up at random, and check every answer.
# With SANITIZE=thread it is the test for data races.

SOAK_SECONDS ?= 10
SOAK_SEED ?= 1

.PHONY: soak

# gcc 12's ThreadSanitizer cannot start where the kernel randomises addresses widely.
soak: $(BUILD)/tests/soak/soak $(BUILD)/splined
	SPLINED_BINARY=$(BUILD)/splined $(if $(findstring thread,$(SANITIZE)),setarch -R) \
		$< $(SOAK_SECONDS) $(SOAK_SEED)

$(BUILD)/tests/soak/soak: $(call objects,$(wildcard tests/soak/*.c)) $(BUILD)/support.a $(ARCHIVES)
	@mkdir -p $(@D)
	@$(LINK) -lcmocka -lcurl $(LIBS)
