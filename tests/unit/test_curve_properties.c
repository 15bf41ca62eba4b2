// What every curve method promises, checked over the whole registry.
#include <string.h>

#include "engine/base/memory.h"
#include "engine/curve/export.h"
#include "engine/curve/footprint.h"
#include "engine/curve/method.h"
#include "tests/unit/curve_check.h"

enum { COUNT = 14, WIDTH = 3, MOST_KNOTS = 2 * COUNT };

typedef struct {
    const spl_curve_method *method;
    spl_curve_job job;
    double x[COUNT], y[COUNT * WIDTH], knots[MOST_KNOTS];
    uint64_t seed;
} example;

typedef void property(example *e, const spl_curve *curve);

// A method that takes a degree is tried on both sides of the switch between forms.
static void for_each_example(property *check) {
    static const int degrees[] = {3, 4, 9};
    for (size_t m = 0; m < spl_curve_method_count(); m++) {
        for (size_t d = 0; d < COUNT_OF(degrees); d++) {
            example e = {.method = spl_curve_method_at(m), .seed = 10 * m + d};
            unsigned takes = e.method->takes;
            random_nodes(&e.seed, COUNT, e.x);
            random_nodes(&e.seed, MOST_KNOTS, e.knots);
            random_values(&e.seed, COUNT_OF(e.y), e.y);
            e.job = (spl_curve_job){e.method->name, WIDTH, COUNT, .y = e.y, .degree = degrees[d]};
            e.job.x = takes & SPL_TAKES_X ? e.x : NULL;
            e.job.has_degree = takes & SPL_TAKES_DEGREE;
            if (!e.method->interpolate && takes & SPL_TAKES_KNOTS) {
                e.job.knots = e.knots;
                e.job.knot_count = COUNT + (size_t)degrees[d] + 1;
            } else if (!e.method->interpolate && e.job.has_degree) {
                e.job.count = (size_t)degrees[d] + 1;
            }
            spl_curve *curve = built(e.job);
            check(&e, curve);
            spl_curve_free(curve);
        }
    }
}

#define PROPERTY(name)                  \
    static property name##_holds;       \
    static void name(void **state) {    \
        (void)state;                    \
        for_each_example(name##_holds); \
    }                                   \
    static void name##_holds(example *e, const spl_curve *curve)

static double random_point(example *e, const spl_curve *curve) {
    spl_curve_info info = spl_curve_describe(curve);
    return info.domain[0] + random_unit(&e->seed) * (info.domain[1] - info.domain[0]);
}

PROPERTY(interpolants_pass_through_their_points) {
    for (size_t i = 0; e->method->interpolate && i < COUNT_OF(e->y); i++) {
        assert_near(sample(curve, 0, i % WIDTH, e->x[i / WIDTH]), e->y[i],
                    curve->knots ? 1e-11 : 0);
    }
}

PROPERTY(joints_are_as_smooth_as_promised) {
    int promised = e->method->smoothness;
    int smoothness = promised == SPL_CURVE_VARIES ? curve->degree - 1 : promised;
    for (size_t i = 1; i < curve->segment_count; i++) {
        for (int order = 0; order <= smoothness && order <= 3; order++) {
            double x = curve->breaks[i], after = sample(curve, order, 1, x);
            assert_near(sample(curve, order, 1, just_below(x)), after, 1e-9 * (1 + fabs(after)));
        }
    }
}

PROPERTY(derivatives_match_differences) {
    (void)e;
    for (size_t i = 0; i < curve->segment_count; i++) {
        double x = 0.3 * curve->breaks[i] + 0.7 * curve->breaks[i + 1], h = 1e-6;
        for (int order = 1; order <= 3; order++) {
            double rise = sample(curve, order - 1, 2, x + h) - sample(curve, order - 1, 2, x - h);
            assert_near(sample(curve, order, 2, x), rise / (2 * h), 1e-6 * (1 + fabs(rise / h)));
        }
    }
}

// Five-point Gauss quadrature is exact to degree 9.
static double gauss(const spl_curve *curve, double from, double to) {
    double near = sqrt(5 - 2 * sqrt(10.0 / 7)) / 3, far = sqrt(5 + 2 * sqrt(10.0 / 7)) / 3;
    double heavy = (322 + 13 * sqrt(70)) / 900, light = (322 - 13 * sqrt(70)) / 900;
    const double places[] = {0, near, -near, far, -far};
    const double weights[] = {128.0 / 225, heavy, heavy, light, light};
    double sum = 0;
    for (size_t i = 0; i < curve->segment_count; i++) {
        double a = fmax(from, curve->breaks[i]), b = fmin(to, curve->breaks[i + 1]);
        for (size_t k = 0; a < b && k < COUNT_OF(places); k++) {
            sum +=
                weights[k] * (b - a) / 2 * sample(curve, 0, 1, (a + b + places[k] * (b - a)) / 2);
        }
    }
    return sum;
}

PROPERTY(integrals_match_gauss_quadrature) {
    for (int round = 0; round < 20; round++) {
        double from = round ? random_point(e, curve) : curve->breaks[0];
        double to = round ? random_point(e, curve) : curve->breaks[curve->segment_count];
        double integral[WIDTH];
        spl_error error;
        assert_ok(spl_curve_integral(curve, from, to, integral, &error), &error);
        assert_near(integral[1], from < to ? gauss(curve, from, to) : -gauss(curve, to, from),
                    1e-10);
    }
}

PROPERTY(bezier_segments_trace_the_curve) {
    for (size_t i = 0; i < curve->segment_count; i++) {
        double interval[2], points[SPL_CURVE_MAX_ORDER * WIDTH], u = random_unit(&e->seed);
        int degree = spl_curve_segment(curve, i, interval, points);
        for (size_t c = 0; c < WIDTH; c++) {
            double x = interval[0] + u * (interval[1] - interval[0]);
            assert_near(bernstein_sum(points + c, WIDTH, degree, u), sample(curve, 0, c, x), 1e-10);
        }
    }
}

PROPERTY(exported_knots_give_the_same_curve) {
    double knots[3 * COUNT], coefficients[2 * COUNT * WIDTH];
    size_t count = spl_curve_coefficient_count(curve),
           knot_count = count + (size_t)curve->degree + 1;
    if (count == 0) {
        assert_non_null(strstr("tension beta-spline", e->method->name));
        return;
    }
    for (size_t i = 0; i < knot_count; i++) {
        knots[i] = spl_curve_knot(curve, i);
    }
    for (size_t i = 0; i < count; i++) {
        spl_curve_coefficient(curve, i, coefficients + i * WIDTH);
    }
    spl_curve *again = built((spl_curve_job){"b-spline", WIDTH, count, .y = coefficients,
                                             .knot_count = knot_count, .knots = knots});
    for (size_t i = 0; i < 60; i++) {
        double x = random_point(e, curve);
        assert_near(sample(again, 0, i % WIDTH, x), sample(curve, 0, i % WIDTH, x), 1e-12);
    }
    spl_curve_free(again);
}

// Nodes in quarters keep the even degrees' midpoint knots exact after the shift.
PROPERTY(timestamps_lose_nothing) {
    (void)curve;
    double shift = e->job.x || e->job.knots ? 1.7e12 : 0;
    spl_curve *curves[2];
    for (int shifted = 0; shifted < 2; shifted++) {
        for (size_t i = 0; i < COUNT; i++) {
            e->x[i] = round(4 * e->x[i]) / 4 + shifted * shift;
        }
        for (size_t i = 0; i < MOST_KNOTS; i++) {
            e->knots[i] = round(4 * e->knots[i]) / 4 + shifted * shift;
        }
        curves[shifted] = built(e->job);
    }
    for (int i = 0; i < 60; i++) {
        double x = round(64 * random_point(e, curves[0])) / 64;
        assert_near(sample(curves[1], i % 4, 0, x + shift), sample(curves[0], i % 4, 0, x), 0);
    }
    spl_curve_free(curves[0]);
    spl_curve_free(curves[1]);
}

PROPERTY(outside_rules_apply) {
    (void)e;
    double start = curve->breaks[0], end = curve->breaks[curve->segment_count];
    double span = end - start, beyond = 1e-5, results[5 * WIDTH];
    const double points[] = {start - 0.7 * span, end + beyond, NAN, INFINITY, nextafter(end, 1e9)};
    spl_error error;
    for (int rule = SPL_CURVE_NULL; rule <= SPL_CURVE_WRAP; rule++) {
        spl_curve_query query = {.outside = (spl_curve_outside)rule, .has_fill = true, .fill = 9};
        assert_ok(spl_curve_points(curve, &query, 5, points, results, &error), &error);
        if (rule == SPL_CURVE_NULL) {
            assert_true(results[0] == 9 && results[2 * WIDTH - 1] == 9);
        } else if (rule == SPL_CURVE_EXTEND) {
            double slope = sample(curve, 1, 0, end) + beyond / 2 * sample(curve, 2, 0, end);
            assert_near(results[WIDTH], value_at(curve, end) + beyond * slope, 1e-10);
        } else {
            assert_near(results[0], value_at(curve, start + 0.3 * span), 1e-11);
            assert_near(results[WIDTH], value_at(curve, start + beyond), 1e-11);
        }
        assert_true(results[2 * WIDTH] == 9 && results[3 * WIDTH] == 9);
        assert_near(results[4 * WIDTH], value_at(curve, end), 0);
    }
    assert_true(isnan(value_at(curve, end + beyond)));
}

PROPERTY(every_allocation_may_fail) {
    assert_true(spl_curve_bytes(curve) <= spl_curve_build_bytes(&e->job));
    for (size_t nth = 1;; nth++) {
        spl_curve *attempt;
        spl_error error;
        spl_fail_allocation(nth);
        spl_status status = spl_curve_build(&e->job, &attempt, &error);
        bool refused = spl_allocations_until_failure() == 0;
        spl_fail_allocation(0);
        assert_int_equal(status, refused ? SPL_NO_MEMORY : SPL_OK);
        assert_true(refused == (attempt == NULL));
        spl_curve_free(attempt);
        if (!refused) {
            assert_true(nth > 3);
            return;
        }
    }
}

static void batches_agree_with_single_points_at_any_thread_count(void **state) {
    (void)state;
    enum { POINTS = 70001, STRIDE = 5 };
    static double points[POINTS], results[2][POINTS * STRIDE];
    uint64_t seed = 1;
    double y[2 * COUNT];
    random_values(&seed, COUNT_OF(y), y);
    spl_curve *curve = built((spl_curve_job){.dimension = 2, .count = COUNT, .y = y});
    for (size_t i = 0; i < POINTS; i++) {
        points[i] = random_unit(&seed) * curve->breaks[COUNT - 1];
    }
    spl_curve_query query = {3, .outputs = {SPL_CURVE_D1, SPL_CURVE_CURVATURE, SPL_CURVE_VALUE}};
    spl_error error;
    for (size_t run = 0; run < 2; run++) {
        assert_ok(spl_threads_start(1 + 2 * run, &error), &error);
        assert_ok(spl_curve_points(curve, &query, POINTS, points, results[run], &error), &error);
    }
    spl_threads_stop();
    assert_memory_equal(results[0], results[1], sizeof results[0]);
    for (size_t i = 0; i < POINTS; i += 100) {
        const double *row = results[1] + i * STRIDE;
        assert_near(row[1], sample(curve, 1, 1, points[i]), 0);
        assert_near(row[2], sample(curve, SPL_CURVE_CURVATURE, 0, points[i]), 0);
        assert_near(row[3], value_at(curve, points[i]), 0);
    }
    spl_curve_free(curve);
}

static double uneven_node(int kind, size_t i, size_t count) {
    double share = (double)i / (double)count;
    size_t cluster = i / 500;
    return kind == 0   ? exp(1300 * share - 700) // deeper than the index nests
           : kind == 1 ? pow(share, 8)
           : kind == 2 ? (double)cluster + 1e-12 * (double)(i % 500)
           : kind == 3 ? 4.9e-324 * (double)i
                       : 1.7e18 + 256 * (double)(i * i);
}

static void very_uneven_breaks_are_found_exactly(void **state) {
    (void)state;
    enum { SEGMENTS = 4000 };
    static double breaks[SEGMENTS + 1 + SPL_BREAK_PADDING];
    for (int kind = 0; kind < 5; kind++) {
        for (size_t i = 0; i < COUNT_OF(breaks); i++) {
            breaks[i] = i <= SEGMENTS ? uneven_node(kind, i, SEGMENTS) : INFINITY;
        }
        spl_break_index index = {0};
        spl_error error;
        assert_ok(spl_break_index_build(&index, breaks, SEGMENTS, &error), &error);
        assert_true(spl_break_index_bytes(&index) < 32 * SEGMENTS);
        for (uint32_t i = 0; i < SEGMENTS; i++) {
            uint32_t found[4];
            const double x[] = {breaks[i], just_below(breaks[i + 1]), -1e300, 1e300};
            spl_break_index_find(&index, 4, x, found);
            assert_memory_equal(found, ((uint32_t[]){i, i, 0, SEGMENTS - 1}), sizeof found);
        }
        spl_break_index_free(&index);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interpolants_pass_through_their_points),
        cmocka_unit_test(joints_are_as_smooth_as_promised),
        cmocka_unit_test(derivatives_match_differences),
        cmocka_unit_test(integrals_match_gauss_quadrature),
        cmocka_unit_test(bezier_segments_trace_the_curve),
        cmocka_unit_test(exported_knots_give_the_same_curve),
        cmocka_unit_test(timestamps_lose_nothing),
        cmocka_unit_test(outside_rules_apply),
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(batches_agree_with_single_points_at_any_thread_count),
        cmocka_unit_test(very_uneven_breaks_are_found_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
