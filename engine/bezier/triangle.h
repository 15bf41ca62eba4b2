// Polynomials on a triangle in Bernstein-Bezier form. Coefficients are in lexicographic order:
// c300, c210, c201, c120, c111, c102, c030, ...
#ifndef SPLINED_ENGINE_BEZIER_TRIANGLE_H
#define SPLINED_ENGINE_BEZIER_TRIANGLE_H

#include <stddef.h>

enum { SPL_MAX_DEGREE = 64, SPL_MAX_NET_SIZE = (SPL_MAX_DEGREE + 1) * (SPL_MAX_DEGREE + 2) / 2 };

static inline size_t spl_net_size(int degree) {
    return (size_t)((degree + 1) * (degree + 2) / 2);
}

// Where c_ijk lies, at any degree.
static inline size_t spl_net_index(int j, int k) {
    return (size_t)((j + k) * (j + k + 1) / 2 + k);
}

// Plain de Casteljau: the reference that the kernels are held to.
double spl_net_value(int degree, const double *net, const double at[3]);
// The same as a sum of Bernstein polynomials: quadratic in the degree, not cubic. `at` is inside.
double spl_net_sum(int degree, const double *net, const double at[3]);
// Value, dx, dy, dxx, dxy and dyy at barycentric `at`, on the triangle with these corners.
void spl_net_derivatives(int degree, const double *net, const double corners[3][2],
                         const double at[3], double results[6]);
// The same polynomial at a degree that is no lower. `raised` may be `net`.
void spl_net_elevate(int degree, const double *net, int new_degree, double *raised);
// The same polynomial on the three triangles (corner r, corner r + 1, at), one net after another.
void spl_net_subdivide(int degree, const double *net, const double at[3], double *parts);
// The same on (m, corner 0, corner 1) and (m, corner 2, corner 0), with m halfway from corner 1 to
// corner 2. Repeated, this gives triangles of at most four shapes.
void spl_net_bisect(int degree, const double *net, double *first, double *second);

// Smoothness between `net` on (a, b, c) and `neighbour` on (b, a, d), where d has the barycentric
// coordinates `apex` in the first triangle.

// Writes the neighbour's rows 0 to `order` from the edge, so that `order` derivatives agree on it.
void spl_net_join(int degree, const double *net, const double apex[3], int order,
                  double *neighbour);
// The most by which those rows differ from what spl_net_join would write.
double spl_net_join_defect(int degree, const double *net, const double apex[3], int order,
                           const double *neighbour);

#endif
