# The two programs behind the benchmark's Delaunay row. Only the second needs CGAL.

$(BUILD)/bench/delaunay: $(BUILD)/obj/tests/bench/delaunay.o $(BUILD)/libsplined.a
	@mkdir -p $(@D)
	@$(LINK) -lm -pthread

$(BUILD)/bench/delaunay_cgal: tests/bench/delaunay_cgal.cpp
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(CXX) -std=c++17 -O3 -DNDEBUG -frounding-math -o $@ $< -lmpfr -lgmp
