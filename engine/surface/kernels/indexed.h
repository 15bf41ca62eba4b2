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
                             const double *const records[LANES], const size_t pieces[LANES],
                             lanes *net) {
    UNROLLED
    for (size_t k = 0; k < size; k++) {
        const double *coefficients[LANES];
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            coefficients[lane] = records[lane] + element->piece_nets[pieces[lane] * size + k];
        }
        net[k] = lanes_gather(coefficients, 0);
    }
}

LANES_INLINE void evaluate_indexed(const spl_surface *surface, int degree, int order,
                                   spl_block *block) {
    const spl_element *element = surface->element;
    const size_t size = spl_net_size(degree);
    for (size_t i = 0; i < block->count; i += LANES) {
        const double *records[LANES], *maps[LANES];
        size_t pieces[LANES] = {0};
        lane_point point;
        load_records(surface, element->record_size, block, i, records);
        spl_piece_map scratch[LANES];
        for (size_t lane = 0; element->piece_count > 1 && lane < LANES; lane++) {
            const double at[3] = {block->at[0][i + lane], block->at[1][i + lane],
                                  block->at[2][i + lane]};
            maps[lane] =
                (const double *)element->piece_at(records[lane], at, &pieces[lane], &scratch[lane]);
        }
        load_point(block, i, order, &point);
        if (element->piece_count > 1) {
            enter_piece(maps, point.at);
            if (order > 0) {
                enter_piece(maps, point.slope[0]);
                enter_piece(maps, point.slope[1]);
            }
        }

        lanes net[LARGEST_INDEXED_NET];
        gather_net(element, size, records, pieces, net);
        lanes base = lanes_select(point.at[1] > 0.5, net[spl_net_index(degree, 0)], net[0]);
        base = lanes_select(point.at[2] > 0.5, net[spl_net_index(0, degree)], base);
        UNROLLED
        for (size_t k = 0; k < size; k++) {
            net[k] -= base;
        }
        lane_jet jet;
        de_casteljau(degree, order, net, point.at, &jet);
        store_outputs(&jet, base, &point, order, block, i);
    }
}

#endif
