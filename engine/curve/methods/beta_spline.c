// The uniformly shaped cubic Beta-spline (Barsky and Beatty, 1983), with bias beta1 and tension
// beta2. Segment k spans [k, k + 1] and depends on control points k to k + 3.
//
// Joints are G2: after one, d1 is beta1 times d1 before it, and d2 is beta1^2 d2 + beta2 d1. So the
// tangent's direction and the curvature are continuous, though the derivatives are only for
// beta1 = 1 and beta2 = 0, the uniform cubic B-spline.
#include <math.h>

#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

enum { ORDER = 4 };

static double denominator(const spl_curve *curve) {
    double b = curve->beta1;
    return curve->beta2 + 2 * b * b * b + 4 * b * b + 4 * b + 2;
}

static void bezier_matrix(const spl_curve *curve, double *matrix) {
    double b = curve->beta1, bb = b * b, bbb = bb * b, tension = curve->beta2;
    const double weights[ORDER][ORDER] = {
        {2 * bbb, tension + 4 * bb + 4 * b, 2, 0},
        {0, tension + 2 * bbb + 4 * bb + 2 * b, 2 * b + 2, 0},
        {0, 2 * bbb + 2 * bb, tension + 2 * bb + 4 * b + 2, 0},
        {0, 2 * bbb, tension + 4 * bb + 4 * b, 2},
    };
    for (int i = 0; i < ORDER * ORDER; i++) {
        matrix[i] = weights[i / ORDER][i % ORDER] / denominator(curve);
    }
}

// Works relative to the second control point, so that map coordinates cost the slopes nothing.
static void fill_piece(spl_curve *curve, const double *matrix, size_t segment, size_t component) {
    double points[ORDER], b[ORDER] = {0};
    for (size_t j = 0; j < ORDER; j++) {
        points[j] =
            curve->controls[(segment + j) % curve->control_count * curve->width + component];
    }
    for (int i = 0; i < ORDER * ORDER; i++) {
        b[i / ORDER] += matrix[i] * (points[i % ORDER] - points[1]);
    }
    double *a = spl_curve_piece(curve, segment, component);
    a[0] = points[1] + b[0];
    a[1] = 3 * (b[1] - b[0]);
    a[2] = 3 * ((b[2] - b[1]) - (b[1] - b[0]));
    a[3] = (b[3] - b[0]) - 3 * (b[2] - b[1]);
    curve->end_value[component] = points[1] + b[3];
}

static spl_status take_shape(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    curve->beta1 = job->has_beta1 ? job->beta1 : 1;
    double lowest_tension = -denominator(curve);
    if (!(curve->beta1 > 0) || !isfinite(lowest_tension)) {
        return SPL_INVALID_AT(error, "invalid_option", "/options/beta1",
                              "The bias beta1 is %.15g. Choose a moderate number above 0; 1 is no "
                              "bias.",
                              curve->beta1);
    }
    curve->beta2 = job->beta2;
    if (!(denominator(curve) > 0) || !isfinite(denominator(curve))) {
        return SPL_INVALID_AT(error, "invalid_option", "/options/beta2",
                              "The tension beta2 is %.15g. With this bias it must be finite and "
                              "above %.15g; 0 is no tension.",
                              curve->beta2, lowest_tension);
    }
    return SPL_OK;
}

static spl_status from_controls(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    if (job->count < (job->closed ? ORDER - 1 : ORDER)) {
        return SPL_INVALID_AT(error, "too_few_points", "/data/control_points",
                              "A Beta-spline needs at least 4 control points, or 3 if it is "
                              "closed, and the job has %zu.",
                              job->count);
    }
    SPL_TRY(take_shape(job, curve, error));
    size_t segments = job->closed ? job->count : job->count - (ORDER - 1);
    curve->form = &spl_power_form;
    SPL_TRY(spl_curve_alloc_breaks(curve, segments, error));
    SPL_TRY(spl_curve_alloc_pieces(curve, ORDER, error));
    double matrix[ORDER * ORDER];
    bezier_matrix(curve, matrix);
    for (size_t i = 0; i < segments; i++) {
        curve->breaks[i] = (double)i;
        for (size_t c = 0; c < curve->width; c++) {
            fill_piece(curve, matrix, i, c);
        }
    }
    curve->breaks[segments] = (double)segments;
    for (size_t c = 0; job->closed && c < curve->width; c++) {
        curve->end_value[c] = *spl_curve_piece(curve, 0, c);
    }
    return SPL_OK;
}

const spl_curve_method spl_curve_beta_spline = {
    .name = "beta-spline",
    .summary = "A G2 cubic near its control points, shaped by bias and tension; open or closed.",
    .values_name = "control_points",
    .takes = SPL_TAKES_BETAS | SPL_TAKES_CLOSED,
    .degree = 3,
    .smoothness = SPL_CURVE_VARIES,
    .order = SPL_CURVE_VARIES,
    .from_controls = from_controls,
    .bezier_matrix = bezier_matrix,
};
