# make convergence      prints every method's errors on Franke's function
# make method-pictures  draws the pictures in docs/methods.md again

.PHONY: convergence method-pictures

convergence: $(BUILD)/bench/convergence
	@$<

$(BUILD)/bench/convergence: $(BUILD)/obj/tests/bench/convergence.o \
		$(BUILD)/obj/tests/support/samples.o $(BUILD)/libsplined.a
	@mkdir -p $(@D)
	@$(LINK) -lcmocka -lm -pthread

method-pictures: $(BUILD)/splined
	SPLINED_BINARY=$< PYTHONPATH=tests/peers $(PYTHON) docs/draw_methods.py
