// The careful search, for the few points that walking and rasterising leave in doubt: those near
// or beyond the boundary, and those in very thin triangles. Points are in mesh coordinates.
#ifndef SPLINED_ENGINE_SURFACE_SEARCH_H
#define SPLINED_ENGINE_SURFACE_SEARCH_H

#include "engine/surface/surface.h"

typedef struct {
    uint32_t triangle;
    double at[3];     // barycentric
    double offset[2]; // from there to the point
} spl_location;

// Exact, but for the boundary tolerance. Tries `guess` first if it is a triangle.
bool spl_search_inside(const spl_surface *surface, const double point[2], uint32_t guess,
                       spl_location *found);
// The closest point of the boundary, if it is within `reach`.
bool spl_search_boundary(const spl_surface *surface, const double point[2], double reach,
                         spl_location *found);

// Twice the signed area, to a few roundings of its own size however thin the triangle is.
double spl_precise_area(const double *a, const double *b, const double *c);

#endif
