// Geometric tests whose sign is exact. Points are x, y pairs.
#ifndef SPLINED_ENGINE_MESH_PREDICATES_H
#define SPLINED_ENGINE_MESH_PREDICATES_H

// Positive when a, b, c turn anticlockwise, zero when they are collinear. Holds for any finite
// coordinates. The magnitude is twice the triangle's area, as plain arithmetic would give it.
double spl_orient(const double *a, const double *b, const double *c);
// Positive when d lies inside the circle through the anticlockwise a, b, c. Holds for coordinates
// up to 1e60 in magnitude.
double spl_incircle(const double *a, const double *b, const double *c, const double *d);

#endif
