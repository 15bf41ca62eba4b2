// Exact integrals: a polynomial's mean over an interval is the mean of its Bezier ordinates there.
#include <math.h>

#include "engine/base/parallel.h"
#include "engine/curve/curve.h"

enum { SEGMENTS_BETWEEN_CANCEL_CHECKS = 1024 };

// Neumaier's compensated sum, so that a million segments lose no more than one.
typedef struct {
    double sum, lost;
} total;

static void add(total *t, double term) {
    double sum = t->sum + term;
    t->lost += fabs(t->sum) >= fabs(term) ? (t->sum - sum) + term : (term - sum) + t->sum;
    t->sum = sum;
}

// The next two are de Casteljau's algorithm, in place.
static void keep_before(double *ordinates, int degree, double u) {
    for (int level = 1; level <= degree; level++) {
        for (int j = degree; j >= level; j--) {
            ordinates[j] = (1 - u) * ordinates[j - 1] + u * ordinates[j];
        }
    }
}

static void keep_after(double *ordinates, int degree, double u) {
    for (int level = 1; level <= degree; level++) {
        for (int j = 0; j <= degree - level; j++) {
            ordinates[j] = (1 - u) * ordinates[j] + u * ordinates[j + 1];
        }
    }
}

static double segment_integral(const spl_curve *curve, size_t segment, size_t component,
                               double from, double to) {
    double start = curve->breaks[segment], end = curve->breaks[segment + 1];
    from = from > start ? from : start;
    to = to < end ? to : end;
    if (to <= from) {
        return 0;
    }
    double ordinates[SPL_CURVE_MAX_ORDER], sum = 0;
    int degree = curve->form->ordinates(curve, segment, component, ordinates);
    if (to < end) {
        keep_before(ordinates, degree, (to - start) / (end - start));
    }
    if (from > start) {
        keep_after(ordinates, degree, (from - start) / (to - start));
    }
    for (int j = 0; j <= degree; j++) {
        sum += ordinates[j];
    }
    return sum * (to - from) / (degree + 1);
}

spl_status spl_curve_integral(const spl_curve *curve, double from, double to, double *integral,
                              spl_error *error) {
    double start = curve->breaks[0], end = curve->breaks[curve->segment_count];
    double slack = spl_curve_slack(curve), range[2] = {fmin(from, to), fmax(from, to)};
    if (isnan(from) || isnan(to) || range[0] < start - slack || range[1] > end + slack) {
        return SPL_FAIL(error, SPL_INVALID, "outside_domain",
                        "The range %.17g to %.17g leaves the curve's domain. Keep it within %.17g "
                        "to %.17g.",
                        from, to, start, end);
    }
    uint32_t segments[2];
    spl_break_index_find(&curve->index, 2, range, segments);
    total totals[SPL_CURVE_MAX_DIMENSION] = {0};
    for (size_t i = segments[0]; i <= segments[1]; i++) {
        if ((i + 1) % SEGMENTS_BETWEEN_CANCEL_CHECKS == 0 && spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        for (size_t c = 0; c < curve->width; c++) {
            add(&totals[c], segment_integral(curve, i, c, range[0], range[1]));
        }
    }
    for (size_t c = 0; c < curve->width; c++) {
        double sum = totals[c].sum + totals[c].lost;
        integral[c] = from <= to ? sum : -sum;
    }
    return SPL_OK;
}
