// Writes triangles' numbers at the nodes that they cover. Both triangles on an edge compute its
// crossing of a row from the same end, so no node falls between them.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_SPANS_H
#define SPLINED_ENGINE_SURFACE_KERNELS_SPANS_H

#include "engine/base/lanes.h"
#include "engine/surface/kernels/kernels.h"

enum { CELL_LANES = 2 * LANES };
typedef int32_t cell_lanes __attribute__((vector_size(CELL_LANES * sizeof(int32_t))));

LANES_INLINE void fill_span(uint32_t *cells, int64_t count, int32_t triangle) {
    static const int32_t positions[] = {0, 1, 2, 3, 4, 5, 6, 7};
    cell_lanes position, old;
    memcpy(&position, positions, sizeof position);
    int32_t left = (int32_t)count;
    do {
        memcpy(&old, cells, sizeof old);
        cell_lanes covered = position < left;
        old = (old & ~covered) | (triangle & covered);
        memcpy(cells, &old, sizeof old);
        cells += CELL_LANES;
        left -= CELL_LANES;
    } while (left > 0);
}

LANES_INLINE double run_per_rise(double run, double rise) {
    return rise > 0 ? run / rise : 0;
}

static void fill_triangles(const spl_mesh *mesh, size_t begin, size_t end, spl_tile *tile) {
    const spl_window window = tile->window;
    const size_t stride = tile->stride;
    for (size_t triangle = begin; triangle < end; triangle++) {
        double x[3], y[3];
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            const double *corner = spl_corner_xy(mesh, 3 * triangle + k);
            x[k] = spl_tile_position(tile, 0, corner[0]);
            y[k] = spl_tile_position(tile, 1, corner[1]);
        }
        size_t rank_0 = (size_t)(y[1] < y[0]) + (y[2] < y[0]);
        size_t rank_1 = (size_t)(y[0] <= y[1]) + (y[2] < y[1]);
        size_t by_height[3] = {0};
        by_height[rank_1] = 1;
        by_height[3 - rank_0 - rank_1] = 2;
        size_t low = by_height[0], middle = by_height[1], high = by_height[2];

        int64_t row, last_row;
        spl_nodes_between(y[low], y[high], window.row, window.rows, &row, &last_row);
        double long_slope = run_per_rise(x[high] - x[low], y[high] - y[low]);
        const double short_edges[2][3] = {
            {x[low], y[low], run_per_rise(x[middle] - x[low], y[middle] - y[low])},
            {x[middle], y[middle], run_per_rise(x[high] - x[middle], y[high] - y[middle])}};
        for (; row <= last_row; row++) {
            double height = (double)((int64_t)window.row + row);
            const double *edge = short_edges[height >= y[middle]];
            double on_long = x[low] + (height - y[low]) * long_slope;
            double on_short = edge[0] + (height - edge[1]) * edge[2];
            int64_t first, last;
            spl_nodes_between(on_long < on_short ? on_long : on_short,
                              on_long > on_short ? on_long : on_short, window.column,
                              window.columns, &first, &last);
            fill_span(tile->triangles + (size_t)row * stride + first, last - first + 1,
                      (int32_t)triangle);
        }
    }
}

#endif
