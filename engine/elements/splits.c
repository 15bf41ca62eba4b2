#include "engine/elements/splits.h"

#include <string.h>

#include "engine/elements/geometry.h"

static const spl_piece_map identity = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

const uint8_t spl_unsplit_net[21] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10,
                                     11, 12, 13, 14, 15, 16, 17, 18, 19, 20};

void spl_unsplit_corners(const double *record, size_t piece, double corners[3][3]) {
    (void)record;
    (void)piece;
    memcpy(corners, identity.from_triangle, sizeof identity.from_triangle);
}

const spl_piece_map *spl_unsplit_piece_at(const double *record, const double at[3], size_t *piece,
                                          spl_piece_map *scratch) {
    (void)record;
    (void)at;
    (void)scratch;
    *piece = 0;
    return &identity;
}

void spl_three_split_corners(const double *record, size_t piece, double corners[3][3]) {
    memcpy(corners[0], identity.from_triangle[piece], sizeof corners[0]);
    memcpy(corners[1], identity.from_triangle[spl_after(piece)], sizeof corners[1]);
    spl_record_centre(record, corners[2]);
}
