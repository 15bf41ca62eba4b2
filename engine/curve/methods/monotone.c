// The piecewise cubic of Fritsch and Butland (1984), known as PCHIP: C1, and monotone between each
// two points, so it never overshoots them. The end slopes are those of SciPy's PchipInterpolator.
#include <math.h>

#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

// A weighted harmonic mean of the two secants, or 0 at an extreme.
static double inner_slope(const spl_nodes *nodes, size_t node, size_t component) {
    double before = spl_nodes_secant(nodes, node - 1, component);
    double after = spl_nodes_secant(nodes, node, component);
    if (before == 0 || after == 0 || (before > 0) != (after > 0)) {
        return 0;
    }
    double share = spl_nodes_step(nodes, node) / (nodes->x[node + 1] - nodes->x[node - 1]);
    return 3 / ((1 + share) / before + (2 - share) / after);
}

static double end_slope(const spl_nodes *nodes, bool last, size_t component) {
    double slope = spl_nodes_end_slope(nodes, last, component);
    double limit = 3 * spl_nodes_secant(nodes, last ? nodes->count - 2 : 0, component);
    return fabs(slope) > fabs(limit) ? limit : slope;
}

static spl_status find_slopes(const spl_curve_job *job, const spl_nodes *nodes, size_t component,
                              double *slopes, spl_error *error) {
    (void)job;
    (void)error;
    slopes[0] = end_slope(nodes, false, component);
    for (size_t i = 1; i + 1 < nodes->count; i++) {
        slopes[i] = inner_slope(nodes, i, component);
    }
    slopes[nodes->count - 1] = end_slope(nodes, true, component);
    return SPL_OK;
}

static spl_status interpolate(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error) {
    return spl_curve_hermite(curve, job, nodes, find_slopes, error);
}

const spl_curve_method spl_curve_monotone = {
    .name = "monotone",
    .summary = "Cubics that never overshoot the points (PCHIP).",
    .values_name = "y",
    .takes = SPL_TAKES_X,
    .degree = 3,
    .smoothness = 1,
    .order = 2,
    .interpolate = interpolate,
};
