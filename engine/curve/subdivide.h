// Subdivision of control polygons (Goldman and DeRose, 1986).
//
// With C the matrix from a segment's control points to its Bezier points, and L and R the matrices
// of de Casteljau's algorithm at `at`, the polygons C^-1 L C P and C^-1 R C P trace the two parts
// of the segment in the curve's own basis. The right matrix mirrors the left one only for a
// symmetric basis cut at 1/2, so each is computed.
#ifndef SPLINED_ENGINE_CURVE_SUBDIVIDE_H
#define SPLINED_ENGINE_CURVE_SUBDIVIDE_H

#include "engine/splined.h"

enum { SPL_MAX_SUBDIVISION_STEPS = 24 };

typedef struct {
    size_t order;         // points in a polygon
    size_t polygon_count; // 2^steps for each segment
    double *left, *right; // order x order, by rows
    // No weight is negative, which is exactly when the polygons stay in the convex hull of the
    // control points wherever those lie.
    bool in_convex_hull;

    const spl_curve *curve;
    size_t steps;
    size_t scratch_size; // in numbers
} spl_subdivision;

// Start from {0}, and free it even after a failure. The curve must outlive it.
spl_status spl_subdivision_start(spl_subdivision *subdivision, const spl_curve *curve, double at,
                                 size_t steps, spl_error *error);
// Returns polygon `number` along the curve, which lies in `scratch`. It is quicker with `follows`,
// which says that the scratch is as the call for number - 1 left it.
const double *spl_subdivision_polygon(const spl_subdivision *subdivision, size_t number,
                                      bool follows, double *scratch);
void spl_subdivision_free(spl_subdivision *subdivision);

#endif
