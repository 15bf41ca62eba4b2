// The nodes that triangles cover, as one span per row. Both triangles on an edge compute its
// crossing of a row from the same end, so no node falls between them.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_SPANS_H
#define SPLINED_ENGINE_SURFACE_KERNELS_SPANS_H

#include "engine/base/lanes.h"
#include "engine/surface/kernels/kernels.h"

// Rows and cells go two vectors at a time, which most triangles and spans need just once.
enum { STEP = 2 * LANES };

typedef struct {
    size_t count;
    uint32_t number[LANES]; // spare lanes repeat the last triangle
    lanes x[3], y[3];
} lane_triangles;

typedef struct {
    int32_t first_row[LANES], row_count[LANES];
    int32_t column[LANES][SPL_TILE_ROWS], length[LANES][SPL_TILE_ROWS]; // a length may be negative
} span_list;

LANES_INLINE void load_triangles(const spl_mesh *mesh, size_t first, size_t end,
                                 lane_triangles *triangles) {
    triangles->count = end - first < LANES ? end - first : LANES;
    const double *corner[3][LANES];
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        size_t triangle = first + lane < end ? first + lane : end - 1;
        triangles->number[lane] = (uint32_t)triangle;
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            corner[k][lane] = spl_corner_xy(mesh, 3 * triangle + k);
        }
    }
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        lanes_gather_pair(corner[k], 0, &triangles->x[k], &triangles->y[k]);
    }
}

LANES_INLINE void order_by_height(lanes *x, lanes *y, size_t low, size_t high) {
    lane_mask swap = y[high] < y[low];
    lanes low_x = lanes_select(swap, x[high], x[low]), low_y = lanes_min(y[high], y[low]);
    x[high] = lanes_select(swap, x[low], x[high]);
    y[high] = lanes_max(y[low], y[high]);
    x[low] = low_x;
    y[low] = low_y;
}

LANES_INLINE lanes run_per_rise(const lanes *x, const lanes *y, size_t low, size_t high) {
    return lanes_select(y[high] > y[low], (x[high] - x[low]) / (y[high] - y[low]), lanes_of(0));
}

// The whole numbers from `low` to `high` that are among 0 to `size` - 1.
LANES_INLINE void whole_numbers(lanes low, lanes high, lanes size, lanes *first, lanes *count) {
    *first = -lanes_floor(-lanes_min(lanes_max(low, lanes_of(0)), size));
    *count = lanes_floor(lanes_max(lanes_min(high, size - 1), lanes_of(-1))) - *first + 1;
}

// False when there are none.
LANES_INLINE bool list_spans(const lane_triangles *triangles, const spl_tile *tile,
                             span_list *spans) {
    const double top = (double)(int64_t)tile->window.row,
                 left = (double)(int64_t)tile->window.column;
    const lanes columns = lanes_of((double)(int64_t)tile->window.columns);
    lanes x[3], y[3], first_row, row_count;
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        x[k] = (triangles->x[k] - tile->lattice.first[0]) * tile->per_step[0];
        y[k] = (triangles->y[k] - tile->lattice.first[1]) * tile->per_step[1];
    }
    order_by_height(x, y, 0, 1);
    order_by_height(x, y, 1, 2);
    order_by_height(x, y, 0, 1);
    whole_numbers(y[0] - top, y[2] - top, lanes_of((double)(int64_t)tile->window.rows), &first_row,
                  &row_count);
    row_count =
        lanes_select(lanes_counting() < (double)(int64_t)triangles->count, row_count, lanes_of(0));
    if (!lanes_bits(row_count > 0)) {
        return false;
    }
    lanes_store_integers(spans->first_row, first_row);
    lanes_store_integers(spans->row_count, row_count);
    const lanes slopes[3] = {run_per_rise(x, y, 0, 2), run_per_rise(x, y, 0, 1),
                             run_per_rise(x, y, 1, 2)};
    for (size_t lane = 0; lane < LANES; lane++) {
        lanes height = lanes_counting() + (first_row[lane] + top);
        for (int32_t row = 0; row < spans->row_count[lane];) {
            UNROLLED
            for (size_t half = 0; half < 2; half++, row += LANES) {
                lanes rise = height - y[0][lane], column, length;
                lanes on_long = x[0][lane] + rise * slopes[0][lane] - left;
                lanes on_short = lanes_select(height >= y[1][lane],
                                              x[1][lane] + (height - y[1][lane]) * slopes[2][lane],
                                              x[0][lane] + rise * slopes[1][lane]) -
                                 left;
                whole_numbers(lanes_min(on_long, on_short), lanes_max(on_long, on_short), columns,
                              &column, &length);
                lanes_store_integers(spans->column[lane] + row, column);
                lanes_store_integers(spans->length[lane] + row, length);
                height += (double)LANES;
            }
        }
    }
    return true;
}

LANES_INLINE void number_spans(const span_list *spans, size_t lane, uint32_t triangle,
                               spl_tile *tile) {
    typedef int32_t cell_lanes __attribute__((vector_size(STEP * sizeof(int32_t))));
    static const int32_t positions[2 * MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    cell_lanes position, cells;
    memcpy(&position, positions, sizeof position);
    for (int32_t row = 0; row < spans->row_count[lane]; row++) {
        uint32_t *at = tile->triangles[spans->first_row[lane] + row] + spans->column[lane][row];
        int32_t left = spans->length[lane][row];
        do {
            memcpy(&cells, at, sizeof cells);
            cell_lanes covered = position < left;
            cells = (cells & ~covered) | ((int32_t)triangle & covered);
            memcpy(at, &cells, sizeof cells);
            at += STEP;
            left -= STEP;
        } while (left > 0);
    }
    tile->is_blank = false;
}

#endif
