// The splits that several methods share, as members for their descriptors.
#ifndef SPLINED_ENGINE_ELEMENTS_SPLITS_H
#define SPLINED_ENGINE_ELEMENTS_SPLITS_H

#include "engine/elements/element.h"

// One piece: the triangle itself.
void spl_unsplit_corners(const double *record, size_t piece, double corners[3][3]);
const spl_piece_map *spl_unsplit_piece_at(const double *record, const double at[3], size_t *piece,
                                          spl_piece_map *scratch);
// Up to degree 5.
extern const uint8_t spl_unsplit_net[21];

// Three pieces around the centre that the record starts with.
void spl_three_split_corners(const double *record, size_t piece, double corners[3][3]);

#endif
