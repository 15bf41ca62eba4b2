// The checks that come before any method runs.
#include <math.h>
#include <string.h>

#include "engine/curve/method.h"

// Indices are 32 bits wide, and the break index needs a few cells for each break.
enum { MAX_COUNT = 1 << 28 };

static spl_status check_options_apply(const spl_curve_job *job, const spl_curve_method *method,
                                      spl_error *error) {
    const struct {
        bool given;
        spl_curve_takes takes;
        const char *place;
    } parts[] = {
        {job->x != NULL, SPL_TAKES_X, "/data/x"},
        {job->knot_count > 0, SPL_TAKES_KNOTS, "/options/knots"},
        {job->has_degree && (job->degree != method->degree || job->degree < 0), SPL_TAKES_DEGREE,
         "/options/degree"},
        {job->ends != SPL_ENDS_NOT_A_KNOT, SPL_TAKES_ENDS, "/options/ends"},
        {job->left != NULL, SPL_TAKES_ENDS, "/options/left"},
        {job->right != NULL, SPL_TAKES_ENDS, "/options/right"},
        {job->has_beta1, SPL_TAKES_BETAS, "/options/beta1"},
        {job->beta2 != 0, SPL_TAKES_BETAS, "/options/beta2"},
        {job->closed, SPL_TAKES_CLOSED, "/options/closed"},
    };
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (parts[i].given && !(method->takes & parts[i].takes)) {
            char takers[128];
            spl_curve_method_names(parts[i].takes, takers, sizeof takers);
            bool wants_loop = parts[i].takes == SPL_TAKES_CLOSED;
            return SPL_INVALID_AT(error, "unused_option", parts[i].place,
                                  "The method \"%s\" has no use for \"%s\". Leave it out, or "
                                  "choose a method that takes it: %s.%s",
                                  method->name, strrchr(parts[i].place, '/') + 1, takers,
                                  wants_loop ? " A cubic closes with \"ends\": \"periodic\"." : "");
        }
    }
    return SPL_OK;
}

static spl_status check_sizes(const spl_curve_job *job, const spl_curve_method *method,
                              spl_error *error) {
    const char *name = method->values_name;
    if (job->count == 0 || !job->y) {
        spl_error_set(error, SPL_INVALID, "too_few_points",
                      "The job has no data. The method \"%s\" needs \"%s\".", method->name, name);
    } else if (job->dimension > SPL_CURVE_MAX_DIMENSION) {
        spl_error_set(error, SPL_INVALID, "invalid_dimension",
                      "The vectors in \"%s\" have %zu numbers each, and the most is %d. Split them "
                      "over several curves.",
                      name, job->dimension, SPL_CURVE_MAX_DIMENSION);
    } else if (job->count > MAX_COUNT || job->knot_count > MAX_COUNT) {
        spl_error_set(error, SPL_TOO_LARGE, "too_many_vertices",
                      "A curve can have at most %d points or knots. Split it.", MAX_COUNT);
    } else {
        return SPL_OK;
    }
    spl_error_place(error, "/data/%s", name);
    return error->status;
}

static spl_status check_finite(const double *values, size_t count, size_t width,
                               bool may_be_missing, const char *name, spl_error *error) {
    for (size_t i = 0; values && i < count * width; i++) {
        if (isinf(values[i]) || (isnan(values[i]) && !may_be_missing)) {
            spl_error_set(error, SPL_INVALID, "not_finite",
                          "Item %zu of \"%s\" is %s. Give a finite number.", i / width, name,
                          isnan(values[i]) ? "missing" : "infinite");
            spl_error_place(error, "/data/%s/%zu", name, i / width);
            return SPL_INVALID;
        }
    }
    return SPL_OK;
}

spl_status spl_curve_check_job(const spl_curve_job *job, const spl_curve_method *method,
                               spl_warnings *warnings, spl_error *error) {
    SPL_TRY(check_sizes(job, method, error));
    SPL_TRY(check_options_apply(job, method, error));
    size_t width = job->dimension ? job->dimension : 1;
    bool interpolates = method->interpolate != NULL;
    SPL_TRY(check_finite(job->x, job->count, 1, true, "x", error));
    SPL_TRY(check_finite(job->y, job->count, width, interpolates, method->values_name, error));
    if (method->takes & SPL_TAKES_SLOPES) {
        return check_finite(job->slopes, job->count, width, true, "slopes", error);
    }
    if (job->slopes) {
        spl_warn(warnings, "unused_data",
                 "The method \"%s\" has no use for slopes, so they were ignored; \"tension\" takes "
                 "them.",
                 method->name)
            ->count = job->count;
    }
    return SPL_OK;
}
