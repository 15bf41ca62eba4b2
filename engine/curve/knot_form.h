// Curves in the B-spline basis. Low degrees are turned into the power form; high ones stay as they
// are and go through de Boor's algorithm, whose convex combinations are stable at any degree.
#ifndef SPLINED_ENGINE_CURVE_KNOT_FORM_H
#define SPLINED_ENGINE_CURVE_KNOT_FORM_H

#include "engine/curve/curve.h"

// Completes a curve from its degree, knots and controls. The knots have passed spl_basis_check,
// and knots[degree] < knots[control_count]; those two bound the domain.
spl_status spl_curve_from_knots(spl_curve *curve, spl_error *error);

// Sets curve->degree to the job's, or to the one that the numbers of knots and of `count`
// coefficients imply, then checks and copies the job's knots. `place` is where they stand in it.
spl_status spl_curve_take_knots(spl_curve *curve, const spl_curve_job *job, size_t count,
                                const char *place, spl_error *error);

#endif
