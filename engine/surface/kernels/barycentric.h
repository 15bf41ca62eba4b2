// Barycentric coordinates from differences to the point, so that map offsets cancel exactly and a
// vertex gets exactly (1, 0, 0).
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_BARYCENTRIC_H
#define SPLINED_ENGINE_SURFACE_KERNELS_BARYCENTRIC_H

#include "engine/base/lanes.h"
#include "engine/surface/kernels/kernels.h"

// Extrapolating a triangle by this share of its height is harmless.
static const double OVERHANG = 1e-9;
// An area this far below its terms has lost too many digits.
static const double THINNESS = 1e-4;

static size_t barycentric(const spl_mesh *mesh, int order, spl_block *block, uint16_t *doubts) {
    const size_t count = block->count;
    const uint32_t *corners = mesh->corners;
    const double *xy = mesh->xy;
    size_t doubt_count = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const double *corner[3][LANES];
        unsigned doubtful = 0;
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            size_t triangle = block->triangle[i + lane];
            if (__builtin_expect(triangle >= SPL_UNSURE, 0)) {
                doubtful |= 1U << lane;
                triangle = 0;
            }
            UNROLLED
            for (size_t k = 0; k < 3; k++) {
                corner[k][lane] = xy + 2 * (size_t)corners[3 * triangle + k];
            }
        }
        lanes x[3], y[3], dx[3], dy[3], areas[3], terms = lanes_of(0);
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            lanes_gather_pair(corner[k], 0, &x[k], &y[k]);
            dx[k] = x[k] - lanes_load(block->x + i);
            dy[k] = y[k] - lanes_load(block->y + i);
        }
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            lanes term = dx[(k + 1) % 3] * dy[(k + 2) % 3];
            areas[k] = term - dy[(k + 1) % 3] * dx[(k + 2) % 3];
            terms = k ? terms + lanes_abs(term) : lanes_abs(term);
        }
        lanes area = areas[0] + areas[1] + areas[2], per_area = 1 / area;
        lanes least = lanes_min(lanes_min(areas[0], areas[1]), areas[2]);
        doubtful |= ~lanes_bits((least >= -OVERHANG * area) & (area > THINNESS * terms)) &
                    ((1U << LANES) - 1);
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            lanes_store(block->at[k] + i, areas[k] * per_area);
            if (order > 0) {
                lanes_store(block->at_slope[0][k] + i,
                            (y[(k + 1) % 3] - y[(k + 2) % 3]) * per_area);
                lanes_store(block->at_slope[1][k] + i,
                            (x[(k + 2) % 3] - x[(k + 1) % 3]) * per_area);
            }
        }
        for (; doubtful; doubtful &= doubtful - 1) {
            size_t point = i + (size_t)__builtin_ctz(doubtful);
            if (point < count) {
                doubts[doubt_count++] = (uint16_t)point;
            }
        }
    }
    return doubt_count;
}

#endif
