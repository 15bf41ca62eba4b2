// A spline given by its knots and coefficients. At a knot that occurs m times it has degree - m
// continuous derivatives.
#include "engine/curve/knot_form.h"
#include "engine/curve/method.h"

// FITPACK, and so SciPy's splrep, pads the coefficients with zeros to the number of knots.
static size_t padding_of(const spl_curve_job *job, size_t width) {
    size_t padding = (size_t)job->degree + 1;
    if (!job->has_degree || job->degree < 0 || job->count != job->knot_count ||
        job->count <= padding) {
        return 0;
    }
    for (size_t i = (job->count - padding) * width; i < job->count * width; i++) {
        if (job->y[i] != 0) {
            return 0;
        }
    }
    return padding;
}

static void warn_of_unused(const spl_curve_job *job, spl_curve *curve) {
    const double *knots = curve->knots;
    size_t order = (size_t)curve->degree + 1, count = curve->control_count;
    for (uint32_t i = 0; i < job->count; i++) {
        if (i >= count || knots[i] == knots[i + order] || knots[i + order] <= knots[order - 1] ||
            knots[i] >= knots[count]) {
            spl_warning_add(spl_warn(&curve->warnings, "unused_coefficients",
                                     "These coefficients have no effect: on these knots, no "
                                     "B-spline of theirs reaches into the domain."),
                            i);
        }
    }
}

static spl_status from_controls(const spl_curve_job *job, spl_curve *curve, spl_error *error) {
    curve->control_count -= padding_of(job, curve->width);
    SPL_TRY(spl_curve_take_knots(curve, job, curve->control_count, "/data/knots", error));
    warn_of_unused(job, curve);
    return spl_curve_from_knots(curve, error);
}

const spl_curve_method spl_curve_b_spline = {
    .name = "b-spline",
    .summary = "A spline of any degree from its knots and coefficients.",
    .values_name = "coefficients",
    .takes = SPL_TAKES_DEGREE | SPL_TAKES_KNOTS,
    .degree = SPL_CURVE_VARIES,
    .smoothness = SPL_CURVE_VARIES,
    .order = SPL_CURVE_VARIES,
    .from_controls = from_controls,
};
