# make bench                        every table of docs/performance.md
# make bench ONLY="peers growth"    some of them

.PHONY: bench

bench:
	@deploy/install-packages build bench
	@$(SUBMAKE) all $(BUILD)/bench/delaunay $(BUILD)/bench/delaunay_cgal
	@SPLINED_BINARY=$(BUILD)/splined PYTHONPATH=tests/peers $(PYTHON) tests/bench/run.py $(ONLY)
