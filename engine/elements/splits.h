// The splits that several methods share, and how the pieces of any split fit together.
#ifndef SPLINED_ENGINE_ELEMENTS_SPLITS_H
#define SPLINED_ENGINE_ELEMENTS_SPLITS_H

#include "engine/elements/element.h"

// One piece: the triangle itself.
void spl_unsplit_corners(const double *record, size_t piece, double corners[3][3]);
// Up to degree 5.
extern const uint8_t spl_unsplit_net[21];

// Three pieces around the centre that the record starts with.
void spl_three_split_corners(const double *record, size_t piece, double corners[3][3]);

// The pieces' corners, each once. Nodes 0 to 2 are the triangle's corners; the rest are numbered
// alike in every triangle of a method. An edge has at most one node between its ends.
typedef struct {
    size_t node_count;
    double nodes[3 * SPL_MAX_PIECES][3]; // barycentric
    uint8_t pieces[SPL_MAX_PIECES][3];
} spl_split;

void spl_split_of(const spl_element *element, const double *record, spl_split *split);

enum { SPL_NO_EDGE = 3 };

// The triangle's edge that both barycentric points lie on, or SPL_NO_EDGE.
size_t spl_edge_through(const double a[3], const double b[3]);

#endif
