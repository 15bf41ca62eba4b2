#include "engine/curve/export.h"

#include <string.h>

#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

int spl_curve_segment(const spl_curve *curve, size_t segment, double interval[2], double *points) {
    interval[0] = curve->breaks[segment];
    interval[1] = curve->breaks[segment + 1];
    int degree = 0;
    for (size_t c = 0; c < curve->width; c++) {
        double ordinates[SPL_CURVE_MAX_ORDER];
        degree = curve->form->ordinates(curve, segment, c, ordinates);
        for (size_t j = 0; j <= (size_t)degree; j++) {
            points[j * curve->width + c] = ordinates[j];
        }
    }
    return degree;
}

// An interpolant of fixed degree is a B-spline whose inner knots are its breaks, each repeated this
// often. 0 for the other methods.
static size_t multiplicity(const spl_curve *curve) {
    const spl_curve_method *method = curve->method;
    bool applies = method->interpolate && method->degree != SPL_CURVE_VARIES;
    return applies ? (size_t)(method->degree - method->smoothness) : 0;
}

static size_t break_of_knot(const spl_curve *curve, size_t knot) {
    size_t degree = (size_t)curve->degree, repeats = multiplicity(curve);
    size_t at = knot > degree && repeats > 0 ? (knot - degree - 1) / repeats + 1 : 0;
    return at < curve->segment_count ? at : curve->segment_count;
}

size_t spl_curve_coefficient_count(const spl_curve *curve) {
    if (curve->knots) {
        return curve->control_count;
    }
    size_t repeats = multiplicity(curve);
    return repeats ? (curve->segment_count - 1) * repeats + (size_t)curve->degree + 1 : 0;
}

double spl_curve_knot(const spl_curve *curve, size_t index) {
    return curve->knots ? curve->knots[index] : curve->breaks[break_of_knot(curve, index)];
}

// A coefficient is the polar form, at its B-spline's inner knots, of any piece under that B-spline.
// The widest piece between those knots has to be extrapolated least.
static void blossom_coefficient(const spl_curve *curve, size_t index, double *coefficient) {
    const double *breaks = curve->breaks;
    size_t degree = (size_t)curve->degree;
    size_t first = break_of_knot(curve, index + 1), last = break_of_knot(curve, index + degree);
    if (first == last) {
        for (size_t c = 0; c < curve->width; c++) {
            coefficient[c] = spl_curve_value_at_break(curve, first, c);
        }
        return;
    }
    size_t widest = first;
    for (size_t i = first + 1; i < last; i++) {
        widest = breaks[i + 1] - breaks[i] > breaks[widest + 1] - breaks[widest] ? i : widest;
    }
    double u[SPL_POWER_MAX_DEGREE], step = breaks[widest + 1] - breaks[widest];
    for (size_t j = 0; j < degree; j++) {
        u[j] = (spl_curve_knot(curve, index + 1 + j) - breaks[widest]) / step;
    }
    for (size_t c = 0; c < curve->width; c++) {
        coefficient[c] = spl_power_blossom(spl_curve_piece(curve, widest, c), curve->degree, u);
    }
}

void spl_curve_coefficient(const spl_curve *curve, size_t index, double *coefficient) {
    if (curve->knots) {
        memcpy(coefficient, curve->controls + index * curve->width, curve->width * sizeof(double));
    } else {
        blossom_coefficient(curve, index, coefficient);
    }
}
