// Records on a triangle split in three, which hold only the free coefficients. Each lane's piece
// is chosen by turning its triangle, without a branch, until that piece stands on edge 0.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_THREE_SPLIT_H
#define SPLINED_ENGINE_SURFACE_KERNELS_THREE_SPLIT_H

#include "engine/surface/kernels/piece.h"

enum { CUBIC_EDGE_SIZE = 4, TENSION_EDGE_SIZE = 5 };

// The arithmetic is one long chain of dependent steps. Taking each stage over several vectors lets
// the processor overlap them.
enum { STAGE_VECTORS = 8, STAGE_POINTS = STAGE_VECTORS * LANES };

typedef struct {
    lane_mask once, twice;
} turning;

// The piece (corner 0, corner 1, centre) of the turned triangle, less `base`.
typedef struct {
    turning by;
    lanes weights[3]; // barycentric coordinates of the centre
    lane_point point;
    lanes base;
    lanes edge[3][TENSION_EDGE_SIZE];            // as in the record
    lanes first_ring[3], second_ring[3], centre; // one and two steps from each corner to the centre
} split_piece;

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

LANES_INLINE void choose_split_piece(const double *const records[LANES], int order,
                                     split_piece *piece) {
    lane_point *point = &piece->point;
    lanes *centre = piece->weights;
    lanes_gather_pair(records, 0, &centre[0], &centre[1]);
    centre[2] = 1 - centre[0] - centre[1];

    // The point's piece faces the corner whose at / centre is least.
    lanes share_0 = point->at[0] * (centre[1] * centre[2]),
          share_1 = point->at[1] * (centre[2] * centre[0]),
          share_2 = point->at[2] * (centre[0] * centre[1]);
    turning by = piece->by = (turning){share_0 < share_2, share_1 < lanes_min(share_0, share_2)};
    turn(by, &centre[0], &centre[1], &centre[2]);
    lanes per_centre = 1 / centre[2];
    enter_split_piece(by, centre, per_centre, point->at);
    if (order > 0) {
        enter_split_piece(by, centre, per_centre, point->slope[0]);
        enter_split_piece(by, centre, per_centre, point->slope[1]);
    }
}

LANES_INLINE void gather_edges(const double *const records[LANES], size_t edge_size,
                               split_piece *piece) {
    UNROLLED
    for (size_t r = 0; r < 3; r++) {
        lanes_gather_pair(records, 2 + r * edge_size, &piece->edge[r][0], &piece->edge[r][1]);
        lanes_gather_pair(records, 4 + r * edge_size, &piece->edge[r][2], &piece->edge[r][3]);
        if (edge_size == TENSION_EDGE_SIZE) {
            piece->edge[r][4] = lanes_gather(records, 6 + r * edge_size);
        }
    }
}

// Subtracts `base`, then makes the net C1 across the inner edges: Costantini and Manni's equations
// 2.10, 2.11 and 2.5.
LANES_INLINE void complete_net(size_t edge_size, split_piece *piece) {
    const lanes *centre = piece->weights;
    UNROLLED
    for (size_t k = 0; k < 3 * edge_size; k++) {
        piece->edge[k / edge_size][k % edge_size] -= piece->base;
    }
    UNROLLED
    for (size_t r = 0; r < 3; r++) {
        const lanes weights[3] = {centre[(r + 1) % 3], centre[(r + 2) % 3], centre[r]};
        const lanes *ahead = piece->edge[r], *behind = piece->edge[(r + 2) % 3];
        piece->first_ring[r] = lanes_dot(weights, ahead[1], behind[2], ahead[0]);
        piece->second_ring[r] =
            lanes_dot(weights, ahead[3], behind[edge_size - 1], piece->first_ring[r]);
    }
    piece->centre =
        lanes_dot(centre, piece->second_ring[0], piece->second_ring[1], piece->second_ring[2]);
}

// Returns how many vectors of points there are from `first` on, up to STAGE_VECTORS.
LANES_INLINE size_t choose_split_pieces(const spl_surface *surface, size_t record_size, int order,
                                        const spl_block *block, size_t first,
                                        const double *records[][LANES], split_piece *pieces) {
    size_t count = (block->count - first + LANES - 1) / LANES;
    count = count < STAGE_VECTORS ? count : STAGE_VECTORS;
    for (size_t v = 0; v < count; v++) {
        load_records(surface, record_size, block, first + v * LANES, records[v]);
        load_point(block, first + v * LANES, order, &pieces[v].point);
        choose_split_piece(records[v], order, &pieces[v]);
    }
    return count;
}

// The same, with the pieces' coefficients.
LANES_INLINE size_t load_split_pieces(const spl_surface *surface, size_t edge_size, int order,
                                      const spl_block *block, size_t first, split_piece *pieces) {
    const double *records[STAGE_VECTORS][LANES];
    size_t count =
        choose_split_pieces(surface, 2 + 3 * edge_size, order, block, first, records, pieces);
    for (size_t v = 0; v < count; v++) {
        split_piece *piece = &pieces[v];
        gather_edges(records[v], edge_size, piece);
        UNROLLED
        for (size_t k = 0; k < edge_size; k++) {
            turn(piece->by, &piece->edge[0][k], &piece->edge[1][k], &piece->edge[2][k]);
        }
        piece->base = lanes_select(piece->point.at[1] > 0.5, piece->edge[1][0], piece->edge[0][0]);
        complete_net(edge_size, piece);
    }
    return count;
}

LANES_INLINE void evaluate_cubic_split(const spl_surface *surface, int order, spl_block *block) {
    for (size_t first = 0; first < block->count; first += STAGE_POINTS) {
        split_piece pieces[STAGE_VECTORS];
        size_t count = load_split_pieces(surface, CUBIC_EDGE_SIZE, order, block, first, pieces);
        for (size_t v = 0; v < count; v++) {
            const split_piece *piece = &pieces[v];
            const lanes *edge = piece->edge[0];
            lanes net[] = {edge[0],
                           edge[1],
                           piece->first_ring[0],
                           edge[2],
                           edge[3],
                           piece->second_ring[0],
                           piece->edge[1][0],
                           piece->first_ring[1],
                           piece->second_ring[1],
                           piece->centre};
            lane_jet jet;
            de_casteljau(3, order, net, piece->point.at, &jet);
            store_outputs(&jet, piece->base, &piece->point, order, block, first + v * LANES);
        }
    }
}

#endif
