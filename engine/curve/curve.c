// The life of a curve: build, describe, measure, free.
#include "engine/curve/curve.h"

#include <float.h>
#include <math.h>

#include "engine/base/memory.h"
#include "engine/curve/footprint.h"
#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

spl_status spl_curve_alloc_breaks(spl_curve *curve, size_t segment_count, spl_error *error) {
    curve->segment_count = segment_count;
    curve->breaks = spl_alloc(segment_count + 1 + SPL_BREAK_PADDING, sizeof(double));
    if (!curve->breaks) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 1; i <= SPL_BREAK_PADDING; i++) {
        curve->breaks[segment_count + i] = INFINITY;
    }
    return SPL_OK;
}

spl_status spl_curve_alloc_pieces(spl_curve *curve, size_t piece_size, spl_error *error) {
    curve->piece_size = piece_size;
    curve->pieces = spl_alloc(curve->segment_count * curve->width, piece_size * sizeof(double));
    return curve->pieces ? SPL_OK : SPL_FAIL_MEMORY(error);
}

double spl_curve_slack(const spl_curve *curve) {
    double start = curve->breaks[0], end = curve->breaks[curve->segment_count];
    return fmin(4 * DBL_EPSILON * fmax(fabs(start), fabs(end)), 1e-6 * (end - start));
}

static size_t piece_numbers(const spl_curve *curve) {
    return curve->segment_count * curve->width * curve->piece_size;
}

static bool all_finite(const double *values, size_t count) {
    bool finite = true;
    for (size_t i = 0; i < count; i++) {
        finite &= isfinite(values[i]) != 0;
    }
    return finite;
}

static spl_status check_no_overflow(const spl_curve *curve, spl_error *error) {
    if (isfinite(curve->breaks[curve->segment_count] - curve->breaks[0]) &&
        all_finite(curve->pieces, piece_numbers(curve)) &&
        all_finite(curve->controls, curve->control_count * curve->width)) {
        return SPL_OK;
    }
    return SPL_INVALID_AT(error, "overflow", "/data",
                          "The curve's span, values or slopes are too large for double precision. "
                          "Rescale the data.");
}

static spl_status interpolate(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    spl_nodes nodes = {0};
    spl_status status = spl_nodes_prepare(job, &nodes, &curve->warnings, error);
    if (status == SPL_OK) {
        status = curve->method->interpolate(job, &nodes, curve, error);
    }
    spl_nodes_free(&nodes);
    return status;
}

static spl_status from_controls(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    curve->control_count = job->count;
    curve->controls = spl_alloc_copy(job->y, job->count * curve->width, sizeof(double));
    return curve->controls ? curve->method->from_controls(job, curve, error)
                           : SPL_FAIL_MEMORY(error);
}

static spl_status fill_curve(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    const spl_curve_method *method = spl_curve_method_find(job->method);
    if (!method) {
        char names[128];
        spl_curve_method_names(0, names, sizeof names);
        return SPL_INVALID_AT(error, "unknown_method", "/method",
                              "There is no curve method \"%.60s\". Choose from: %s.", job->method,
                              names);
    }
    curve->method = method;
    curve->degree = method->degree;
    curve->dimension = job->dimension;
    curve->width = job->dimension ? job->dimension : 1;
    SPL_TRY(spl_curve_check_job(job, method, &curve->warnings, error));
    SPL_TRY((method->interpolate ? interpolate : from_controls)(job, curve, error));
    SPL_TRY(check_no_overflow(curve, error));
    return spl_break_index_build(&curve->index, curve->breaks, curve->segment_count, error);
}

spl_status spl_curve_build(const spl_curve_job *job, spl_curve **curve, spl_error *error) {
    *curve = spl_alloc_zero(1, sizeof **curve);
    spl_status status = *curve ? fill_curve(job, *curve, error) : SPL_FAIL_MEMORY(error);
    if (status != SPL_OK) {
        spl_curve_free(*curve);
        *curve = NULL;
    }
    return status;
}

void spl_curve_free(spl_curve *curve) {
    if (curve) {
        spl_break_index_free(&curve->index);
        spl_free(curve->breaks);
        spl_free(curve->pieces);
        spl_free(curve->degrees);
        spl_free(curve->controls);
        spl_free(curve->knots);
        spl_free(curve->spans);
        spl_free(curve);
    }
}

spl_curve_info spl_curve_describe(const spl_curve *curve) {
    return (spl_curve_info){
        .method = curve->method->name,
        .degree = curve->degree,
        .dimension = curve->dimension,
        .segment_count = curve->segment_count,
        .domain = {curve->breaks[0], curve->breaks[curve->segment_count]},
        .warning_count = curve->warnings.count,
        .warnings = curve->warnings.items,
    };
}

size_t spl_curve_bytes(const spl_curve *curve) {
    size_t segments = curve->segment_count;
    size_t numbers = segments + 1 + SPL_BREAK_PADDING + piece_numbers(curve) +
                     curve->control_count * curve->width +
                     (curve->knots ? curve->control_count + (size_t)curve->degree + 1 : 0);
    return sizeof *curve + numbers * sizeof(double) + spl_break_index_bytes(&curve->index) +
           (curve->degrees ? segments : 0) + (curve->spans ? segments * sizeof(uint32_t) : 0);
}

size_t spl_curve_build_bytes(const spl_curve_job *job) {
    // Per point: sorted nodes, breaks, knots, the solver's vectors and a deep break index. Per
    // number: a copy, a slope, a coefficient and a piece. Then a row of the collocation matrix.
    enum { PER_POINT = 16, PER_NUMBER = 3 + SPL_POWER_MAX_DEGREE + 1 };
    size_t width = job->dimension ? job->dimension : 1;
    size_t band = job->knot_count > job->count ? job->knot_count - job->count
                  : job->has_degree            ? (size_t)job->degree + 1
                                               : 4;
    band = band < SPL_CURVE_MAX_ORDER ? band : SPL_CURVE_MAX_ORDER;
    size_t numbers = (job->count + SPL_CURVE_MAX_ORDER) * (PER_POINT + PER_NUMBER * width + band);
    return sizeof(spl_curve) + numbers * sizeof(double);
}
