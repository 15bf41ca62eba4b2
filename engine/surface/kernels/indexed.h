// Records that hold every coefficient. The method names each point's piece.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_INDEXED_H
#define SPLINED_ENGINE_SURFACE_KERNELS_INDEXED_H

#include "engine/surface/kernels/piece.h"

enum { HIGHEST_INDEXED_DEGREE = 5, LARGEST_INDEXED_NET = 21 };

// Turns coordinates in the triangle into coordinates in the piece.
LANES_INLINE void enter_piece(const double *const maps[LANES], lanes vector[3]) {
    lanes mapped[3];
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        mapped[k] = lanes_dot(vector, lanes_gather(maps, 3 * k), lanes_gather(maps, 3 * k + 1),
                              lanes_gather(maps, 3 * k + 2));
    }
    memcpy(vector, mapped, sizeof mapped);
}

LANES_INLINE void gather_net(const spl_element *element, size_t size,
                             const double *const records[LANES], const int32_t pieces[LANES],
                             lanes *net) {
    UNROLLED
    for (size_t k = 0; k < size; k++) {
        const double *coefficients[LANES];
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            coefficients[lane] =
                records[lane] + element->piece_nets[(size_t)pieces[lane] * size + k];
        }
        net[k] = lanes_gather(coefficients, 0);
    }
}

// An unsplit triangle's record is its net.
LANES_INLINE void gather_whole_net(size_t size, const double *const records[LANES], lanes *net) {
    UNROLLED
    for (size_t k = 0; k + 1 < size; k += 2) {
        lanes_gather_pair(records, k, &net[k], &net[k + 1]);
    }
    net[size - 1] = lanes_gather(records, size - 1);
}

// Overwrites `net`.
LANES_INLINE void evaluate_net(int degree, int order, lanes *net, const lane_point *point,
                               spl_block *block, size_t i) {
    lanes base = lanes_select(point->at[1] > 0.5, net[spl_net_index(degree, 0)], net[0]);
    base = lanes_select(point->at[2] > 0.5, net[spl_net_index(0, degree)], base);
    UNROLLED
    for (size_t k = 0; k < spl_net_size(degree); k++) {
        net[k] -= base;
    }
    lane_jet jet;
    de_casteljau(degree, order, net, point->at, &jet);
    store_outputs(&jet, base, point, order, block, i);
}

// A pass of its own, so that a wrongly guessed branch here does not hold up the arithmetic.
static void find_pieces(const spl_element *element, const spl_block *block, int32_t *pieces) {
    for (size_t i = 0; i < (block->count + LANES - 1) / LANES * LANES; i++) {
        pieces[i] = (int32_t)element->piece_at(
            (double[]){block->at[0][i], block->at[1][i], block->at[2][i]});
    }
}

LANES_INLINE void evaluate_indexed(const spl_surface *surface, int degree, int order,
                                   spl_block *block) {
    const spl_element *element = surface->element;
    const bool is_split = element->piece_count > 1;
    int32_t pieces[SPL_BLOCK_SIZE];
    if (is_split) {
        find_pieces(element, block, pieces);
    }
    for (size_t i = 0; i < block->count; i += LANES) {
        const double *records[LANES], *maps[LANES];
        lane_point point;
        lanes net[LARGEST_INDEXED_NET];
        load_records(surface, element->record_size, block, i, records);
        load_point(block, i, order, &point);
        if (is_split) {
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++) {
                maps[lane] = (const double *)&element->piece_maps[pieces[i + lane]];
            }
            enter_piece(maps, point.at);
            if (order > 0) {
                enter_piece(maps, point.slope[0]);
                enter_piece(maps, point.slope[1]);
            }
            gather_net(element, spl_net_size(degree), records, pieces + i, net);
        } else {
            gather_whole_net(spl_net_size(degree), records, net);
        }
        evaluate_net(degree, order, net, &point, block, i);
    }
}

#endif
