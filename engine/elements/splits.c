#include "engine/elements/splits.h"

#include <string.h>

#include "engine/elements/geometry.h"

static const double triangle_corners[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

const uint8_t spl_unsplit_net[21] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9, 10,
                                     11, 12, 13, 14, 15, 16, 17, 18, 19, 20};

void spl_unsplit_corners(const double *record, size_t piece, double corners[3][3]) {
    (void)record;
    (void)piece;
    memcpy(corners, triangle_corners, sizeof triangle_corners);
}

void spl_three_split_corners(const double *record, size_t piece, double corners[3][3]) {
    memcpy(corners[0], triangle_corners[piece], sizeof corners[0]);
    memcpy(corners[1], triangle_corners[spl_after(piece)], sizeof corners[1]);
    spl_record_centre(record, corners[2]);
}

static uint8_t node_at(spl_split *split, const double at[3]) {
    for (size_t node = 0; node < split->node_count; node++) {
        const double *known = split->nodes[node];
        if (known[0] == at[0] && known[1] == at[1] && known[2] == at[2]) {
            return (uint8_t)node;
        }
    }
    memcpy(split->nodes[split->node_count], at, sizeof split->nodes[0]);
    return (uint8_t)split->node_count++;
}

void spl_split_of(const spl_element *element, const double *record, spl_split *split) {
    split->node_count = 3;
    memcpy(split->nodes, triangle_corners, sizeof triangle_corners);
    for (size_t piece = 0; piece < element->piece_count; piece++) {
        double corners[3][3];
        element->piece_corners(record, piece, corners);
        for (size_t k = 0; k < 3; k++) {
            split->pieces[piece][k] = node_at(split, corners[k]);
        }
    }
}

size_t spl_edge_through(const double a[3], const double b[3]) {
    for (size_t edge = 0; edge < 3; edge++) {
        if (a[spl_before(edge)] == 0 && b[spl_before(edge)] == 0) {
            return edge;
        }
    }
    return SPL_NO_EDGE;
}
