// One polynomial on [0, 1] from its control points: the B-spline with no inner knots, on which de
// Boor's algorithm is de Casteljau's.
#include "engine/base/memory.h"
#include "engine/curve/knot_form.h"
#include "engine/curve/method.h"

static spl_status from_controls(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    if (job->count < 2 || job->count > SPL_CURVE_MAX_ORDER) {
        return SPL_INVALID_AT(error, job->count < 2 ? "too_few_points" : "invalid_degree",
                              "/data/control_points",
                              "A Bezier curve takes 2 to %d control points, and the job has %zu. "
                              "\"b-spline\" and \"beta-spline\" take longer polygons.",
                              SPL_CURVE_MAX_ORDER, job->count);
    }
    curve->degree = (int)job->count - 1;
    if (job->has_degree && job->degree != curve->degree) {
        return SPL_INVALID_AT(error, "invalid_degree", "/options/degree",
                              "%zu control points make a Bezier curve of degree %d, not %d. Leave "
                              "the degree out.",
                              job->count, curve->degree, job->degree);
    }
    curve->knots = spl_alloc(2 * job->count, sizeof(double));
    if (!curve->knots) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < 2 * job->count; i++) {
        curve->knots[i] = i >= job->count;
    }
    return spl_curve_from_knots(curve, error);
}

static void bezier_matrix(const spl_curve *curve, double *matrix) {
    size_t order = curve->control_count;
    for (size_t i = 0; i < order * order; i++) {
        matrix[i] = i % (order + 1) == 0;
    }
}

const spl_curve_method spl_curve_bezier = {
    .name = "bezier",
    .summary = "One polynomial from its control points.",
    .values_name = "control_points",
    .takes = SPL_TAKES_DEGREE,
    .degree = SPL_CURVE_VARIES,
    .smoothness = SPL_CURVE_VARIES,
    .order = SPL_CURVE_VARIES,
    .from_controls = from_controls,
    .bezier_matrix = bezier_matrix,
};
