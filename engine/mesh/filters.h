// The floating-point stage of the predicates, inline for the triangulator's inner loops.
//
// The relative error bounds are those of Shewchuk, "Adaptive precision floating-point arithmetic
// and fast robust geometric predicates" (1997), rounded up. They need every operation to be rounded
// on its own, so no FMA contraction. The absolute terms cover underflow.
#ifndef SPLINED_ENGINE_MESH_FILTERS_H
#define SPLINED_ENGINE_MESH_FILTERS_H

#include <math.h>
#include <stdbool.h>

// -1, 0 or 1.
int spl_orient_exact(const double *a, const double *b, const double *c);
int spl_incircle_exact(const double *a, const double *b, const double *c, const double *d);
// spl_incircle_exact > 0, with a tie decided as spl_in_circle describes.
bool spl_in_circle_exact(const double *a, const double *b, const double *c, const double *d);

// Each estimate returns whether the sign of *determinant is certain.

static inline bool spl_orient_estimate(const double *a, const double *b, const double *c,
                                       double *determinant) {
    double left = (a[0] - c[0]) * (b[1] - c[1]), right = (a[1] - c[1]) * (b[0] - c[0]);
    *determinant = left - right;
    return fabs(*determinant) > 3.4e-16 * fabs(left + right) + 1e-300;
}

static inline bool spl_incircle_estimate(const double *a, const double *b, const double *c,
                                         const double *d, double *determinant) {
    double ax = a[0] - d[0], ay = a[1] - d[1], a_lift = ax * ax + ay * ay;
    double bx = b[0] - d[0], by = b[1] - d[1], b_lift = bx * bx + by * by;
    double cx = c[0] - d[0], cy = c[1] - d[1], c_lift = cx * cx + cy * cy;
    *determinant =
        a_lift * (bx * cy - by * cx) + b_lift * (cx * ay - cy * ax) + c_lift * (ax * by - ay * bx);
    // By Cauchy-Schwarz the first bound is the looser one. It is cheaper and nearly always enough.
    if (fabs(*determinant) > 1.2e-15 * (a_lift * (b_lift + c_lift) + b_lift * c_lift) + 1e-200) {
        return true;
    }
    double permanent = a_lift * (fabs(bx * cy) + fabs(by * cx)) +
                       b_lift * (fabs(cx * ay) + fabs(cy * ax)) +
                       c_lift * (fabs(ax * by) + fabs(ay * bx));
    return fabs(*determinant) > 1.2e-15 * permanent + 1e-200;
}

static inline bool spl_turns_left(const double *a, const double *b, const double *c) {
    double determinant;
    if (__builtin_expect(spl_orient_estimate(a, b, c, &determinant), true)) {
        return determinant > 0;
    }
    return spl_orient_exact(a, b, c) > 0;
}

// Whether d lies inside the circle through the anticlockwise a, b, c; the four are distinct. When
// they share a circle, the one with the greatest x, then y, counts as just outside the circle of
// the others. That is a perturbation of the lifted points, so it defines one triangulation.
static inline __attribute__((always_inline)) bool spl_in_circle(const double *a, const double *b,
                                                                const double *c, const double *d) {
    double determinant;
    if (__builtin_expect(spl_incircle_estimate(a, b, c, d, &determinant), true)) {
        return determinant > 0;
    }
    return spl_in_circle_exact(a, b, c, d);
}

#endif
