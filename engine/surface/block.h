// A block of points on its way from coordinates to outputs. Point queries and grids differ only in
// how they find the triangles.
#ifndef SPLINED_ENGINE_SURFACE_BLOCK_H
#define SPLINED_ENGINE_SURFACE_BLOCK_H

#include "engine/surface/surface.h"

enum { SPL_BLOCK_SIZE = 256 };

// Beside a triangle's number and SPL_NONE, which is surely outside.
#define SPL_UNSURE (SPL_NONE - 1)

typedef struct {
    size_t count;
    uint32_t triangle[SPL_BLOCK_SIZE];
    _Alignas(32) double x[SPL_BLOCK_SIZE], y[SPL_BLOCK_SIZE]; // in mesh coordinates

    double at[3][SPL_BLOCK_SIZE];          // barycentric coordinates
    double at_slope[2][3][SPL_BLOCK_SIZE]; // their derivatives in x and in y, if any are wanted
    double outputs[6][SPL_BLOCK_SIZE];     // by spl_output, in mesh coordinates
} spl_block;

// A checked query with its defaults filled in.
typedef struct {
    const spl_surface *surface;
    spl_query query;
    int order; // of the highest derivative wanted
} spl_evaluation;

spl_status spl_evaluation_start(const spl_surface *surface, const spl_query *query,
                                spl_evaluation *evaluation, spl_error *error);

// Takes a block with `count`, `x`, `y` and `triangle` set. A triangle may be slightly wrong.
void spl_evaluate_block(const spl_evaluation *evaluation, spl_block *block, double *results);

// The coefficients keep the spline within its bounds. This undoes what rounding adds, and no more.
void spl_round_into_bounds(const spl_surface_header *header, double *values, size_t count);

#endif
