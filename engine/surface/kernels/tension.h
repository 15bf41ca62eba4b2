// Costantini and Manni's element in closed form, at a cost of O(log n) per point.
//
// A piece's net is a plane except in the two rows along the outer edge, and each of those is
// straight but for its ends. With (u, v, w) the point and m the row's degree, a row's departure
// from the plane sums to R = (u + v)^(m-1) (A u + B v) + E u^m + F v^m, and the piece is
// plane + R(n) + n w R(n-1).
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_TENSION_H
#define SPLINED_ENGINE_SURFACE_KERNELS_TENSION_H

#include "engine/surface/kernels/three_split.h"

typedef struct {
    lanes value, u, v, uu, uv, vv;
} row_jet;

// 1 for a negative exponent, whose term always has a factor of zero.
LANES_INLINE lanes lanes_power(lanes base, int exponent) {
    lanes power = lanes_of(1);
    for (; exponent > 0; exponent /= 2) {
        power = exponent % 2 ? power * base : power;
        base *= base;
    }
    return power;
}

// `row` holds the departures of its first two and last two coefficients.
LANES_INLINE row_jet sum_row(int degree, const lanes row[4], lanes u, lanes v) {
    double m = degree;
    lanes step = (row[2] - row[1]) * (degree > 2 ? 1 / (m - 2) : 0);
    lanes a = row[1] - step, b = row[2] + step, line = a * u + b * v, sum = u + v;
    lanes sum_3 = lanes_power(sum, degree - 3), sum_2 = degree > 2 ? sum_3 * sum : sum_3,
          sum_1 = sum_2 * sum;
    lanes start = (row[0] - a) * lanes_power(u, degree - 2),
          end = (row[3] - b) * lanes_power(v, degree - 2);
    lanes once = (m - 1) * sum_2, twice = (m - 1) * (m - 2) * sum_3 * line;
    return (row_jet){
        .value = sum_1 * line + start * u * u + end * v * v,
        .u = once * line + sum_1 * a + m * start * u,
        .v = once * line + sum_1 * b + m * end * v,
        .uu = twice + 2 * once * a + m * (m - 1) * start,
        .uv = twice + once * (a + b),
        .vv = twice + 2 * once * b + m * (m - 1) * end,
    };
}

LANES_INLINE lane_jet tension_jet(int degree, const split_piece *piece) {
    const double n = degree, per_n = 1 / n, per_inner = 1 / (n - 2);
    lanes u = piece->point.at[0], v = piece->point.at[1], w = piece->point.at[2];
    const lanes *edge = piece->edge[0];

    // The plane at the piece's corners, and its change per step of the net.
    lanes top = piece->centre;
    lanes start = (n * piece->second_ring[0] - 2 * top) * per_inner,
          end = (n * piece->second_ring[1] - 2 * top) * per_inner;
    lanes along = (end - start) * per_n;
    lanes inner_start = start + (top - start) * per_n, inner_end = end + (top - end) * per_n;

    const lanes outer_row[] = {edge[0] - start, edge[1] - start - along, edge[2] - end + along,
                               piece->edge[1][0] - end};
    const lanes inner_row[] = {piece->first_ring[0] - inner_start, edge[3] - inner_start - along,
                               edge[4] - inner_end + along, piece->first_ring[1] - inner_end};
    row_jet outer = sum_row(degree, outer_row, u, v), inner = sum_row(degree - 1, inner_row, u, v);
    lanes weight = n * w;
    return (lane_jet){
        .value = start * u + end * v + top * w + outer.value + weight * inner.value,
        .first = {start + outer.u + weight * inner.u, end + outer.v + weight * inner.v,
                  top + n * inner.value},
        .second = {outer.uu + weight * inner.uu, outer.uv + weight * inner.uv, n * inner.u,
                   outer.vv + weight * inner.vv, n * inner.v, lanes_of(0)},
    };
}

LANES_INLINE void evaluate_tension(const spl_surface *surface, int order, spl_block *block) {
    const int degree = surface->header.degree;
    for (size_t first = 0; first < block->count; first += STAGE_POINTS) {
        split_piece pieces[STAGE_VECTORS];
        size_t count = load_split_pieces(surface, TENSION_EDGE_SIZE, order, block, first, pieces);
        for (size_t v = 0; v < count; v++) {
            lane_jet jet = tension_jet(degree, &pieces[v]);
            store_outputs(&jet, pieces[v].base, &pieces[v].point, order, block, first + v * LANES);
        }
    }
}

#endif
