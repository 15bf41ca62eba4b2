// De Casteljau's algorithm on one piece per lane, and the chain rule back to x and y.
//
// Kernels subtract the value at the nearest corner from the coefficients and add it back last, so
// that plateaus and data points come out exactly and a large offset costs no digits.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_PIECE_H
#define SPLINED_ENGINE_SURFACE_KERNELS_PIECE_H

#include "engine/base/lanes.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/kernels/kernels.h"

// A point's barycentric coordinates, and their derivatives in x and in y.
typedef struct {
    lanes at[3], slope[2][3];
} lane_point;

// Derivatives in the three barycentric coordinates; the second ones are ordered as a quadratic net.
typedef struct {
    lanes value, first[3], second[6];
} lane_jet;

LANES_INLINE lanes lanes_dot(const lanes a[3], lanes b0, lanes b1, lanes b2) {
    return a[0] * b0 + a[1] * b1 + a[2] * b2;
}

LANES_INLINE void load_point(const spl_block *block, size_t i, int order, lane_point *point) {
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        point->at[k] = lanes_load(block->at[k] + i);
        if (order > 0) {
            point->slope[0][k] = lanes_load(block->at_slope[0][k] + i);
            point->slope[1][k] = lanes_load(block->at_slope[1][k] + i);
        }
    }
}

LANES_INLINE void load_records(const spl_surface *surface, size_t record_size,
                               const spl_block *block, size_t i, const double *records[LANES]) {
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        records[lane] = surface->records + block->triangle[i + lane] * record_size;
    }
}

// Overwrites `net`.
LANES_INLINE void de_casteljau(int degree, int order, lanes *net, const lanes at[3],
                               lane_jet *jet) {
    UNROLLED
    for (size_t k = 0; k < 6; k++) {
        jet->second[k] = lanes_of(0);
    }
    UNROLLED
    for (int left = degree; left > 0; left--) {
        if (left == 2 && order > 1) {
            UNROLLED
            for (size_t k = 0; k < 6; k++) {
                jet->second[k] = net[k] * (double)(degree * (degree - 1));
            }
        }
        if (left == 1) {
            UNROLLED
            for (size_t k = 0; k < 3; k++) {
                jet->first[k] = net[k] * (double)degree;
            }
        }
        UNROLLED
        for (int row = 0; row < left; row++) {
            UNROLLED
            for (int k = 0; k <= row; k++) {
                int j = row - k;
                net[spl_net_index(j, k)] =
                    lanes_dot(at, net[spl_net_index(j, k)], net[spl_net_index(j + 1, k)],
                              net[spl_net_index(j, k + 1)]);
            }
        }
    }
    jet->value = net[0];
}

LANES_INLINE void store_outputs(const lane_jet *jet, lanes base, const lane_point *point, int order,
                                spl_block *block, size_t i) {
    lanes_store(block->outputs[SPL_VALUE] + i, jet->value + base);
    UNROLLED
    for (size_t axis = 0; axis < 2; axis++) {
        const lanes *slope = point->slope[axis], *second = jet->second;
        if (order > 0) {
            lanes_store(block->outputs[SPL_DX + axis] + i,
                        lanes_dot(slope, jet->first[0], jet->first[1], jet->first[2]));
        }
        if (order > 1) {
            lanes u = lanes_dot(slope, second[0], second[1], second[2]);
            lanes v = lanes_dot(slope, second[1], second[3], second[4]);
            lanes w = lanes_dot(slope, second[2], second[4], second[5]);
            lanes_store(block->outputs[axis ? SPL_DYY : SPL_DXX] + i, lanes_dot(slope, u, v, w));
            if (axis == 0) {
                lanes_store(block->outputs[SPL_DXY] + i, lanes_dot(point->slope[1], u, v, w));
            }
        }
    }
}

#endif
