// Quadratics on a triangle that is split in three about its centre, and each third again at a foot.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_SIX_SPLIT_H
#define SPLINED_ENGINE_SURFACE_KERNELS_SIX_SPLIT_H

#include "engine/surface/kernels/indexed.h"
#include "engine/surface/kernels/three_split.h"

// `share` is the part of the edge that the half stands on.
LANES_INLINE void enter_half(lane_mask is_second, lanes share, lanes per_share, lanes vector[3]) {
    lanes to_foot = lanes_select(is_second, vector[0], vector[1]) * per_share;
    lanes to_corner = lanes_select(is_second, vector[1], vector[0]) - (1 - share) * to_foot;
    vector[0] = lanes_select(is_second, to_foot, to_corner);
    vector[1] = lanes_select(is_second, to_corner, to_foot);
}

LANES_INLINE void choose_half(const double *const records[LANES], int order, split_piece *third,
                              int32_t pieces[LANES]) {
    lane_point *point = &third->point;
    lanes feet[3] = {[2] = lanes_gather(records, 4)};
    lanes_gather_pair(records, 2, &feet[0], &feet[1]);
    turn(third->by, &feet[0], &feet[1], &feet[2]);
    lane_mask is_second = point->at[1] * (1 - feet[0]) > point->at[0] * feet[0];
    lanes share = lanes_select(is_second, 1 - feet[0], feet[0]), per_share = 1 / share;
    enter_half(is_second, share, per_share, point->at);
    if (order > 0) {
        enter_half(is_second, share, per_share, point->slope[0]);
        enter_half(is_second, share, per_share, point->slope[1]);
    }
    lanes firsts[3] = {lanes_of(0), lanes_of(2), lanes_of(4)};
    turn(third->by, &firsts[0], &firsts[1], &firsts[2]);
    lanes_store_integers(pieces, lanes_select(is_second, firsts[0] + 1, firsts[0]));
}

LANES_INLINE void evaluate_six_split(const spl_surface *surface, int order, spl_block *block) {
    const spl_element *element = surface->element;
    for (size_t first = 0; first < block->count; first += STAGE_POINTS) {
        const double *records[STAGE_VECTORS][LANES];
        split_piece thirds[STAGE_VECTORS];
        int32_t pieces[STAGE_VECTORS][LANES];
        size_t count = choose_split_pieces(surface, element->record_size, order, block, first,
                                           records, thirds);
        for (size_t v = 0; v < count; v++) {
            choose_half(records[v], order, &thirds[v], pieces[v]);
        }
        for (size_t v = 0; v < count; v++) {
            lanes net[6];
            gather_net(element, 6, records[v], pieces[v], net);
            evaluate_net(2, order, net, &thirds[v].point, block, first + v * LANES);
        }
    }
}

#endif
