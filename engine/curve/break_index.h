// Finds the segment that holds a number in O(1) expected time.
//
// A table of equal cells covers the breaks, one cell for each. A crowded cell gets a table of its
// own, so clusters and graded nodes cost a step or two more; past a fixed depth, which keeps the
// memory linear, a search takes over.
#ifndef SPLINED_ENGINE_CURVE_BREAK_INDEX_H
#define SPLINED_ENGINE_CURVE_BREAK_INDEX_H

#include "engine/splined.h"

// The breaks are followed by this many infinities.
enum { SPL_BREAK_PADDING = 4 };

typedef struct {
    const double *breaks; // borrowed
    size_t segment_count;
    struct spl_break_table *tables;
    uint32_t *cells;
    size_t table_count, cell_count;
} spl_break_index;

// Start from {0}, and free it even after a failure.
spl_status spl_break_index_build(spl_break_index *index, const double *breaks, size_t segment_count,
                                 spl_error *error);
void spl_break_index_free(spl_break_index *index);
size_t spl_break_index_bytes(const spl_break_index *index);

// A break belongs to the segment on its right; the end segments take whatever lies beyond them.
// Every x is finite.
void spl_break_index_find(const spl_break_index *index, size_t count, const double *x,
                          uint32_t *segments);

#endif
