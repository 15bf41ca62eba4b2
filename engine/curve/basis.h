// B-splines by the Cox-de Boor recurrence (de Boor, A Practical Guide to Splines, chapter X).
//
// Knots may repeat and are compared exactly. Intervals are closed on the left, and the last one on
// the right too. The functions are defined on the whole knot span, and are zero beyond it.
#ifndef SPLINED_ENGINE_CURVE_BASIS_H
#define SPLINED_ENGINE_CURVE_BASIS_H

#include "engine/splined.h"

typedef struct {
    const double *knots;
    size_t knot_count;
    int degree;
} spl_basis;

// `place` is where the degree, or the knots, stand in the job. Check the degree first.
spl_status spl_basis_check_degree(int degree, const char *place, spl_error *error);
spl_status spl_basis_check(const spl_basis *basis, const char *place, spl_error *error);

static inline size_t spl_basis_count(const spl_basis *basis) {
    return basis->knot_count - (size_t)basis->degree - 1;
}

// The derivatives of this order at x of the degree + 1 functions that end with number `span`, where
// knots[span] < knots[span + 1]. Near the ends of the knots some of them are not in the basis.
void spl_basis_local(const spl_basis *basis, size_t span, double x, int order, double *values);

// The same for every function of the basis; NaN for an x that is NaN.
void spl_basis_row(const spl_basis *basis, double x, int order, double *row);

#endif
