// Building and sampling curves in tests.
#ifndef SPLINED_TESTS_UNIT_CURVE_CHECK_H
#define SPLINED_TESTS_UNIT_CURVE_CHECK_H

#include "engine/curve/curve.h"
#include "tests/support/check.h"

#define NUMBERS(...) ((const double[]){__VA_ARGS__})
#define DEGREE(value) .has_degree = true, .degree = (value)

static inline spl_curve *built(spl_curve_job job) {
    spl_curve *curve;
    spl_error error;
    assert_ok(spl_curve_build(&job, &curve, &error), &error);
    return curve;
}

// One component of an output; 0 to 3 are the derivatives of those orders.
static inline double sample(const spl_curve *curve, int output, size_t component, double x) {
    spl_curve_query query = {.output_count = 1, .outputs = {(spl_curve_output)output}};
    double results[SPL_CURVE_MAX_DIMENSION];
    spl_error error;
    assert_ok(spl_curve_points(curve, &query, 1, &x, results, &error), &error);
    return results[component];
}

static inline double value_at(const spl_curve *curve, double x) {
    return sample(curve, 0, 0, x);
}

static inline double just_below(double x) {
    return nextafter(x, -INFINITY);
}

// Ascending from 0, with steps between 0.25 and 1.25.
static inline void random_nodes(uint64_t *seed, size_t count, double *x) {
    for (size_t i = 0; i < count; i++) {
        x[i] = i ? x[i - 1] + 0.25 + random_unit(seed) : 0;
    }
}

static inline void random_values(uint64_t *seed, size_t count, double *values) {
    for (size_t i = 0; i < count; i++) {
        values[i] = 2 * random_unit(seed) - 1;
    }
}

// The Bernstein sum, term by term, of every `stride`th number.
static inline double bernstein_sum(const double *ordinates, size_t stride, int degree, double u) {
    double sum = 0, binomial = 1;
    for (int j = 0; j <= degree; j++) {
        sum += ordinates[(size_t)j * stride] * binomial * pow(u, j) * pow(1 - u, degree - j);
        binomial = binomial * (degree - j) / (j + 1);
    }
    return sum;
}

#endif
