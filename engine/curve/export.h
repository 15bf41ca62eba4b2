// A curve's coefficients, an item at a time so that they can be streamed. A point or coefficient is
// one number for a scalar curve and `dimension` numbers otherwise.
#ifndef SPLINED_ENGINE_CURVE_EXPORT_H
#define SPLINED_ENGINE_CURVE_EXPORT_H

#include "engine/splined.h"

// Writes a segment's interval and its Bezier points, and returns their degree, which is at most
// the curve's.
int spl_curve_segment(const spl_curve *curve, size_t segment, double interval[2], double *points);

// How many B-spline coefficients describe the curve, on that many + degree + 1 knots. 0 when its
// method has no such form.
size_t spl_curve_coefficient_count(const spl_curve *curve);
double spl_curve_knot(const spl_curve *curve, size_t index);
void spl_curve_coefficient(const spl_curve *curve, size_t index, double *coefficient);

#endif
