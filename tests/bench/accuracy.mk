# make accuracy                    the tables of docs/accuracy.md
# make accuracy SURVEYS=folder     with the survey files from there

SURVEYS ?= ../shared/data

.PHONY: accuracy

accuracy:
	@deploy/install-packages build bench
	@$(SUBMAKE) all
	@SPLINED_BINARY=$(BUILD)/splined PYTHONPATH=tests/peers $(PYTHON) tests/bench/accuracy.py "$(SURVEYS)"
