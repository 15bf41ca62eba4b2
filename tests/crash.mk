# make crash-test kills the service during writes KILL_ROUNDS times; make test does it a few times.

.PHONY: crash-test

crash-test: $(BUILD)/tests/http/test_durability $(BUILD)/splined
	KILL_ROUNDS=$(or $(KILL_ROUNDS),200) SPLINED_BINARY=$(BUILD)/splined $<
