// The plane geometry that the elements share.
#ifndef SPLINED_ENGINE_ELEMENTS_GEOMETRY_H
#define SPLINED_ENGINE_ELEMENTS_GEOMETRY_H

#include "engine/elements/element.h"

// Unrolling a loop over the corners turns the two functions below into constants.
#define SPL_EACH_CORNER _Pragma("GCC unroll 3")

static inline size_t spl_after(size_t corner) {
    return corner == 2 ? 0 : corner + 1;
}

static inline size_t spl_before(size_t corner) {
    return corner == 0 ? 2 : corner - 1;
}

typedef struct {
    double x, y;
} spl_vector;

static inline spl_vector spl_vector_between(const double from[2], const double to[2]) {
    return (spl_vector){to[0] - from[0], to[1] - from[1]};
}

// s * a + t * b
static inline spl_vector spl_vector_mix(double s, spl_vector a, double t, spl_vector b) {
    return (spl_vector){s * a.x + t * b.x, s * a.y + t * b.y};
}

static inline double spl_vector_dot(spl_vector a, spl_vector b) {
    return a.x * b.x + a.y * b.y;
}

static inline double spl_vector_cross(spl_vector a, spl_vector b) {
    return a.x * b.y - a.y * b.x;
}

// The derivative along `a`.
static inline double spl_slope(const double gradient[2], spl_vector a) {
    return gradient[0] * a.x + gradient[1] * a.y;
}

// The second derivative along `a` and `b`.
static inline double spl_bend(const double hessian[3], spl_vector a, spl_vector b) {
    return (hessian[0] * a.x + hessian[1] * a.y) * b.x +
           (hessian[1] * a.x + hessian[2] * a.y) * b.y;
}

static inline spl_vector spl_edge_vector(const spl_triangle_data *data, size_t edge) {
    return spl_vector_between(data->corner[edge], data->corner[spl_after(edge)]);
}

// From a corner to the point with barycentric coordinates `at`.
static inline spl_vector spl_vector_to(const spl_triangle_data *data, size_t corner,
                                       const double at[3]) {
    size_t before = spl_before(corner);
    return spl_vector_mix(at[spl_after(corner)], spl_edge_vector(data, corner), -at[before],
                          spl_edge_vector(data, before));
}

// The edge's cross direction: from its foot to the centre.
static inline spl_vector spl_cross_vector(const spl_triangle_data *data, size_t edge) {
    return spl_vector_mix(1, spl_vector_to(data, edge, data->centre), -data->edge[edge].foot,
                          spl_edge_vector(data, edge));
}

// The derivative along `across` at an edge's midpoint, if it is linear along the edge.
static inline double spl_linear_midslope(const spl_triangle_data *data, size_t edge,
                                         spl_vector across) {
    return 0.5 * (spl_slope(data->gradient[edge], across) +
                  spl_slope(data->gradient[spl_after(edge)], across));
}

// The same if it is the cubic that the gradients and Hessians fix.
static inline double spl_cubic_midslope(const spl_triangle_data *data, size_t edge,
                                        spl_vector across) {
    const double *from = data->hessian[edge], *to = data->hessian[spl_after(edge)];
    double change[3] = {from[0] - to[0], from[1] - to[1], from[2] - to[2]};
    return spl_linear_midslope(data, edge, across) +
           0.125 * spl_bend(change, spl_edge_vector(data, edge), across);
}

// The centre of a record that starts with two of its barycentric coordinates.
static inline void spl_record_centre(const double *record, double centre[3]) {
    centre[0] = record[0];
    centre[1] = record[1];
    centre[2] = 1 - record[0] - record[1];
}

#endif
