// Records on a triangle split in three, which hold only the free coefficients. Each lane's piece
// is chosen by turning its triangle, without a branch, until that piece stands on edge 0.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_THREE_SPLIT_H
#define SPLINED_ENGINE_SURFACE_KERNELS_THREE_SPLIT_H

#include "engine/surface/kernels/piece.h"

enum { CUBIC_EDGE_SIZE = 4, TENSION_EDGE_SIZE = 5 };

// The piece (corner 0, corner 1, centre) of the turned triangle, less `base`.
typedef struct {
    lane_point point;
    lanes base;
    lanes edge[3][TENSION_EDGE_SIZE];            // as in the record
    lanes first_ring[3], second_ring[3], centre; // one and two steps from each corner to the centre
} split_piece;

typedef struct {
    lane_mask once, twice;
} turning;

LANES_INLINE void turn(turning by, lanes *first, lanes *second, lanes *third) {
    lanes a = *first, b = *second, c = *third;
    *first = lanes_select(by.twice, c, lanes_select(by.once, b, a));
    *second = lanes_select(by.twice, a, lanes_select(by.once, c, b));
    *third = lanes_select(by.twice, b, lanes_select(by.once, a, c));
}

LANES_INLINE void enter_split_piece(turning by, const lanes centre[3], lanes per_centre,
                                    lanes vector[3]) {
    turn(by, &vector[0], &vector[1], &vector[2]);
    vector[2] *= per_centre;
    vector[0] -= vector[2] * centre[0];
    vector[1] -= vector[2] * centre[1];
}

LANES_INLINE void load_split_piece(const spl_surface *surface, size_t edge_size, int order,
                                   const spl_block *block, size_t i, split_piece *piece) {
    const double *records[LANES];
    load_records(surface, 2 + 3 * edge_size, block, i, records);
    lane_point *point = &piece->point;
    load_point(block, i, order, point);
    lanes centre[3];
    lanes_gather_pair(records, 0, &centre[0], &centre[1]);
    centre[2] = 1 - centre[0] - centre[1];

    // The point's piece faces the corner whose at / centre is least.
    lanes share_0 = point->at[0] * (centre[1] * centre[2]),
          share_1 = point->at[1] * (centre[2] * centre[0]),
          share_2 = point->at[2] * (centre[0] * centre[1]);
    turning by = {share_0 < share_2, share_1 < lanes_min(share_0, share_2)};
    turn(by, &centre[0], &centre[1], &centre[2]);
    lanes per_centre = 1 / centre[2];
    enter_split_piece(by, centre, per_centre, point->at);
    if (order > 0) {
        enter_split_piece(by, centre, per_centre, point->slope[0]);
        enter_split_piece(by, centre, per_centre, point->slope[1]);
    }

    UNROLLED
    for (size_t k = 0; k < edge_size; k++) {
        UNROLLED
        for (size_t r = 0; r < 3; r++) {
            if (k % 2 == 0 && k + 1 < edge_size) {
                lanes_gather_pair(records, 2 + r * edge_size + k, &piece->edge[r][k],
                                  &piece->edge[r][k + 1]);
            } else if (k % 2 == 0) {
                piece->edge[r][k] = lanes_gather(records, 2 + r * edge_size + k);
            }
        }
        turn(by, &piece->edge[0][k], &piece->edge[1][k], &piece->edge[2][k]);
        if (k == 0) {
            piece->base = lanes_select(point->at[1] > 0.5, piece->edge[1][0], piece->edge[0][0]);
        }
        UNROLLED
        for (size_t r = 0; r < 3; r++) {
            piece->edge[r][k] -= piece->base;
        }
    }

    // C1 across the inner edges: Costantini and Manni's equations 2.10, 2.11 and 2.5.
    UNROLLED
    for (size_t r = 0; r < 3; r++) {
        const lanes weights[3] = {centre[r], centre[(r + 1) % 3], centre[(r + 2) % 3]};
        const lanes *ahead = piece->edge[r], *behind = piece->edge[(r + 2) % 3];
        piece->first_ring[r] = lanes_dot(weights, ahead[0], ahead[1], behind[2]);
        piece->second_ring[r] =
            lanes_dot(weights, piece->first_ring[r], ahead[3], behind[edge_size - 1]);
    }
    piece->centre =
        lanes_dot(centre, piece->second_ring[0], piece->second_ring[1], piece->second_ring[2]);
}

LANES_INLINE void evaluate_cubic_split(const spl_surface *surface, int order, spl_block *block) {
    for (size_t i = 0; i < block->count; i += LANES) {
        split_piece piece;
        load_split_piece(surface, CUBIC_EDGE_SIZE, order, block, i, &piece);
        const lanes *edge = piece.edge[0];
        lanes net[] = {edge[0],
                       edge[1],
                       piece.first_ring[0],
                       edge[2],
                       edge[3],
                       piece.second_ring[0],
                       piece.edge[1][0],
                       piece.first_ring[1],
                       piece.second_ring[1],
                       piece.centre};
        lane_jet jet;
        de_casteljau(3, order, net, piece.point.at, &jet);
        store_outputs(&jet, piece.base, &piece.point, order, block, i);
    }
}

#endif
