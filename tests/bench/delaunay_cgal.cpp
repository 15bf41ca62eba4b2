// Usage: delaunay_cgal FILE
// The peer of delaunay.c: CGAL's range insertion, which sorts the points itself. Only this program
// uses CGAL; the product never links it.
#include <CGAL/Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <limits>
#include <vector>

using Kernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Clock = std::chrono::steady_clock;

int main(int argc, char **argv) {
    std::ifstream file(argc > 1 ? argv[1] : "", std::ios::binary);
    if (!file) {
        std::fputs("usage: delaunay_cgal FILE\n", stderr);
        return 1;
    }
    std::vector<Kernel::Point_2> points;
    for (double xy[2]; file.read(reinterpret_cast<char *>(xy), sizeof xy);) {
        points.emplace_back(xy[0], xy[1]);
    }
    double best = std::numeric_limits<double>::infinity();
    std::size_t triangles = 0;
    for (int run = 0; run < 3; run++) {
        auto start = Clock::now();
        CGAL::Delaunay_triangulation_2<Kernel> triangulation(points.begin(), points.end());
        best = std::min(best, std::chrono::duration<double>(Clock::now() - start).count());
        triangles = triangulation.number_of_faces();
    }
    std::printf("%.6f %zu\n", best, triangles);
}
