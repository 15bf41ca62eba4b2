#include "engine/curve/knot_form.h"

#include <string.h>

#include "engine/base/memory.h"
#include "engine/curve/basis.h"
#include "engine/curve/power_form.h"

// Loads the degree + 1 coefficients that act on a segment, and returns knots t such that d[j]
// belongs to the B-spline that starts at t[j]. The segment is [t[degree], t[degree + 1]].
static const double *load(const spl_curve *curve, size_t segment, size_t component, double *d) {
    size_t degree = (size_t)curve->degree, first = curve->spans[segment] - degree;
    for (size_t j = 0; j <= degree; j++) {
        d[j] = curve->controls[(first + j) * curve->width + component];
    }
    return curve->knots + first;
}

// Leaves in d[level...] the coefficients of the next derivative, times `scale`.
static void differentiate(const double *t, int degree, int level, double scale, double *d) {
    int remaining = degree - level + 1;
    for (int j = degree; j >= level; j--) {
        d[j] = (d[j] - d[j - 1]) * remaining * (scale / (t[j + remaining] - t[j]));
    }
}

// One level of de Boor's triangle, in place.
static void blend(const double *t, int degree, int level, double x, double *d) {
    int remaining = degree - level + 1;
    for (int j = degree; j >= level; j--) {
        double share = (x - t[j]) / (t[j + remaining] - t[j]);
        d[j] = (1 - share) * d[j - 1] + share * d[j];
    }
}

static double de_boor(const spl_curve *curve, size_t segment, size_t component, double x,
                      int order) {
    double d[SPL_CURVE_MAX_ORDER] = {0};
    const double *t = load(curve, segment, component, d);
    for (int level = 1; level <= curve->degree; level++) {
        if (level <= order) {
            differentiate(t, curve->degree, level, 1, d);
        } else {
            blend(t, curve->degree, level, x, d);
        }
    }
    return d[curve->degree];
}

static void evaluate(const spl_curve *curve, const spl_curve_block *block, size_t component,
                     int order, double *results, size_t stride) {
    for (size_t i = 0; i < block->count; i++) {
        results[i * stride] = de_boor(curve, block->segments[i], component, block->x[i], order);
    }
}

// Inserts the segment's start, then its end, as knots of full multiplicity.
static int to_ordinates(const spl_curve *curve, size_t segment, size_t component,
                        double *ordinates) {
    int degree = curve->degree;
    double d[SPL_CURVE_MAX_ORDER] = {0}, clamped[2 * SPL_CURVE_MAX_ORDER] = {0};
    const double *t = load(curve, segment, component, d);
    ordinates[degree] = d[degree];
    for (int level = 1; level <= degree; level++) {
        blend(t, degree, level, t[degree], d);
        ordinates[degree - level] = d[degree];
    }
    for (int j = 0; j <= 2 * degree; j++) {
        clamped[j] = t[j > degree ? j : degree];
    }
    for (int level = 1; level <= degree; level++) {
        blend(clamped, degree, level, t[degree + 1], ordinates);
    }
    return degree;
}

static const spl_curve_form knot_form = {.evaluate = evaluate, .ordinates = to_ordinates};

static spl_status find_segments(spl_curve *curve, spl_error *error) {
    const double *knots = curve->knots;
    size_t first = (size_t)curve->degree, count = 0;
    curve->spans = spl_alloc(curve->control_count - first, sizeof *curve->spans);
    if (!curve->spans) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = first; i < curve->control_count; i++) {
        if (knots[i] < knots[i + 1]) {
            curve->spans[count++] = (uint32_t)i;
        }
    }
    SPL_TRY(spl_curve_alloc_breaks(curve, count, error));
    for (size_t i = 0; i < count; i++) {
        curve->breaks[i] = knots[curve->spans[i]];
    }
    curve->breaks[count] = knots[curve->control_count];
    return SPL_OK;
}

// Taylor's expansion at the segment's start.
static void expand(const spl_curve *curve, size_t segment, size_t component) {
    int degree = curve->degree;
    double d[SPL_POWER_MAX_DEGREE + 1] = {0}, work[SPL_POWER_MAX_DEGREE + 1];
    const double *t = load(curve, segment, component, d);
    double *piece = spl_curve_piece(curve, segment, component);
    for (int order = 0; order <= degree; order++) {
        if (order > 0) {
            differentiate(t, degree, order, (t[degree + 1] - t[degree]) / order, d);
        }
        memcpy(work, d, sizeof work);
        for (int level = order + 1; level <= degree; level++) {
            blend(t, degree, level, t[degree], work);
        }
        piece[order] = work[degree];
    }
}

spl_status spl_curve_from_knots(spl_curve *curve, spl_error *error) {
    SPL_TRY(find_segments(curve, error));
    size_t count = curve->segment_count;
    for (size_t c = 0; c < curve->width; c++) {
        curve->end_value[c] = de_boor(curve, count - 1, c, curve->breaks[count], 0);
    }
    if (curve->degree > SPL_POWER_MAX_DEGREE) {
        curve->form = &knot_form;
        return SPL_OK;
    }
    curve->form = &spl_power_form;
    SPL_TRY(spl_curve_alloc_pieces(curve, (size_t)curve->degree + 1, error));
    for (size_t i = 0; i < count; i++) {
        for (size_t c = 0; c < curve->width; c++) {
            expand(curve, i, c);
        }
    }
    spl_free(curve->spans);
    curve->spans = NULL;
    return SPL_OK;
}

spl_status spl_curve_take_knots(spl_curve *curve, const spl_curve_job *job, size_t count,
                                const char *place, spl_error *error) {
    size_t given = job->knots ? job->knot_count : 0;
    bool implied = !job->has_degree && given > count && given - count <= SPL_CURVE_MAX_ORDER;
    curve->degree = job->has_degree ? job->degree : implied ? (int)(given - count - 1) : 3;
    SPL_TRY(spl_basis_check_degree(curve->degree, "/options/degree", error));
    size_t degree = (size_t)curve->degree;
    if (!job->knots || given != count + degree + 1) {
        return SPL_INVALID_AT(error, "knot_count", place,
                              "%zu values at degree %zu need %zu knots (values + degree + 1), and "
                              "the job has %zu.",
                              count, degree, count + degree + 1, given);
    }
    SPL_TRY(spl_basis_check(&(spl_basis){job->knots, given, curve->degree}, place, error));
    if (count <= degree) {
        return SPL_INVALID_AT(error, "too_few_points", place,
                              "Degree %zu needs at least %zu values, and the job has %zu. Add "
                              "more, or lower the degree.",
                              degree, degree + 1, count);
    }
    if (job->knots[degree] == job->knots[count]) {
        return SPL_INVALID_ITEM(error, "empty_domain", place, count,
                                "The curve runs from knot %zu to knot %zu, and they are equal. "
                                "Spread the knots.",
                                degree, count);
    }
    curve->knots = spl_alloc_copy(job->knots, given, sizeof(double));
    return curve->knots ? SPL_OK : SPL_FAIL_MEMORY(error);
}
