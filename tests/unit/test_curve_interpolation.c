// The interpolating methods against their theory.
#include "tests/unit/curve_check.h"

enum { MOST = 200 };

static double largest_error(const spl_curve *curve, double (*truth)(double)) {
    spl_curve_info info = spl_curve_describe(curve);
    double largest = 0;
    for (int i = 0; i <= 2000; i++) {
        double x = info.domain[0] + (info.domain[1] - info.domain[0]) * i / 2000;
        double error = fabs(value_at(curve, x) - truth(x));
        require(isfinite(error));
        largest = fmax(largest, error);
    }
    return largest;
}

// Of the job on job.count even nodes from `start` to `end`.
static double error_on_even_nodes(spl_curve_job job, double (*truth)(double), double start,
                                  double end) {
    double x[MOST], y[MOST];
    for (size_t i = 0; i < job.count; i++) {
        x[i] = start + (end - start) * (double)i / (double)(job.count - 1);
        y[i] = truth(x[i]);
    }
    job.x = x;
    job.y = y;
    spl_curve *curve = built(job);
    double error = largest_error(curve, truth);
    spl_curve_free(curve);
    return error;
}

static void clamped_cubic_meets_halls_bound_at_fourth_order(void **state) {
    (void)state;
    spl_curve_job job = {.ends = SPL_ENDS_CLAMPED, .left = NUMBERS(1), .right = NUMBERS(cos(3))};
    double previous = 0;
    for (size_t segments = 4; segments <= 128; segments *= 2) {
        job.count = segments + 1;
        double error = error_on_even_nodes(job, sin, 0, 3);
        assert_true(error <= 5 * pow(3 / (double)segments, 4) / 384);
        if (segments >= 16) {
            assert_near(log2(previous / error), 4, 0.05);
        }
        previous = error;
    }
    uint64_t seed = 1;
    for (int round = 0; round < 20; round++) {
        double x[12], y[12], longest = 0;
        random_nodes(&seed, 12, x);
        for (size_t i = 0; i < 12; i++) {
            y[i] = sin(x[i]);
            longest = fmax(longest, i ? x[i] - x[i - 1] : 0);
        }
        spl_curve *curve = built((spl_curve_job){.count = 12,
                                                 .x = x,
                                                 .y = y,
                                                 .ends = job.ends,
                                                 .left = job.left,
                                                 .right = NUMBERS(cos(x[11]))});
        assert_true(largest_error(curve, sin) <= 5 * pow(longest, 4) / 384);
        spl_curve_free(curve);
    }
}

static double runge(double x) {
    return 1 / (1 + 25 * x * x);
}

static void runges_function_does_not_oscillate(void **state) {
    (void)state;
    static const struct {
        size_t count;
        double bound;
    } rows[] = {{11, 0.023}, {21, 0.0033}, {41, 0.0003}, {161, 1e-6}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        spl_curve_job job = {.count = rows[i].count};
        assert_true(error_on_even_nodes(job, runge, -1, 1) < rows[i].bound);
    }
    // The single polynomial through 21 points is known to be out by 59.8.
    spl_curve_job polynomial = {"spline", .count = 21, DEGREE(20)};
    assert_near(error_on_even_nodes(polynomial, runge, -1, 1), 59.8, 0.1);
}

static double cubic(double x) {
    return 2 - x + 0.5 * x * x - 0.125 * x * x * x;
}

static void every_open_end_reproduces_a_cubic(void **state) {
    (void)state;
    for (size_t count = 2; count <= 6; count++) {
        spl_curve_job clamped = {
            .count = count, .ends = SPL_ENDS_CLAMPED, .left = NUMBERS(-1), .right = NUMBERS(-3)};
        spl_curve_job natural = {
            .count = count, .ends = SPL_ENDS_NATURAL, .left = NUMBERS(1), .right = NUMBERS(-2)};
        spl_curve_job not_a_knot = {.count = count + 2};
        assert_near(error_on_even_nodes(clamped, cubic, 0, 4), 0, 1e-13);
        assert_near(error_on_even_nodes(natural, cubic, 0, 4), 0, 1e-13);
        assert_near(error_on_even_nodes(not_a_knot, cubic, 0, 4), 0, 1e-13);
    }
}

static void two_points_give_a_line_and_three_a_parabola(void **state) {
    (void)state;
    const double x[] = {0, 1, 4}, y[] = {0, 1, 16};
    static const char *const methods[] = {"cubic", "spline", "monotone", "tension", "linear"};
    for (size_t i = 0; i < COUNT_OF(methods); i++) {
        spl_curve *line = built((spl_curve_job){methods[i], .count = 2, .x = x + 1, .y = y + 1});
        assert_near(value_at(line, 2), 6, 1e-14);
        spl_curve_free(line);
    }
    for (size_t i = 0; i < 2; i++) {
        spl_curve *parabola = built((spl_curve_job){methods[i], .count = 3, .x = x, .y = y});
        assert_near(value_at(parabola, 2.5), 6.25, 1e-14);
        assert_near(sample(parabola, SPL_CURVE_CURVATURE, 0, 1), 2 / pow(5, 1.5), 1e-14);
        spl_curve_free(parabola);
    }
}

static spl_curve *periodic(size_t count, const double *x, const double *y) {
    return built((spl_curve_job){.count = count, .x = x, .y = y, .ends = SPL_ENDS_PERIODIC});
}

static void periodic_ends_give_the_exact_fractions(void **state) {
    (void)state;
    spl_curve *uneven = periodic(5, NUMBERS(0, 1, 3, 4, 7), NUMBERS(1, 3, 0, 2, 1));
    assert_near(value_at(uneven, 0.5), 325.0 / 152, 1e-14);
    for (int end = 0; end <= 7; end += 7) {
        assert_near(sample(uneven, 1, 0, end), 193.0 / 114, 1e-14);
        assert_near(sample(uneven, 2, 0, end), 77.0 / 19, 1e-14);
    }
    spl_curve *three = periodic(3, NUMBERS(0, 1, 3), NUMBERS(2, 5, 2));
    assert_near(sample(three, 1, 0, 0), 1.5, 1e-14);
    assert_near(sample(three, 2, 0, 0), 9, 1e-14);
    spl_curve *two = periodic(2, NUMBERS(0, 1), NUMBERS(2, 2));
    assert_near(value_at(two, 0.3), 2, 0);
    spl_curve *rounded = periodic(3, NUMBERS(0, 1, 2), NUMBERS(0, 1, sin(2 * M_PI)));
    assert_near(value_at(rounded, 2), 0, 0);
    spl_curve_free(uneven);
    spl_curve_free(three);
    spl_curve_free(two);
    spl_curve_free(rounded);
}

static void a_spline_reproduces_polynomials_of_its_degree(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int degree = 1; degree <= 12; degree++) {
        double x[30], y[30], ordinates[13];
        random_nodes(&seed, 30, x);
        random_values(&seed, 13, ordinates);
        for (size_t i = 0; i < 30; i++) {
            y[i] = bernstein_sum(ordinates, 1, degree, x[i] / x[29]);
        }
        spl_curve *curve = built((spl_curve_job){"spline", 0, 30, x, y, DEGREE(degree)});
        for (int i = 0; i <= 100; i++) {
            assert_near(value_at(curve, x[29] * i / 100),
                        bernstein_sum(ordinates, 1, degree, i / 100.0), 1e-11);
        }
        spl_curve_free(curve);
    }
}

static void degree_64_is_accurate_on_good_nodes_and_warns_on_bad_ones(void **state) {
    (void)state;
    double x[MOST], y[MOST];
    for (size_t i = 0; i <= 64; i++) {
        x[i] = -cos(M_PI * (double)i / 64);
        y[i] = exp(x[i]);
    }
    spl_curve *chebyshev = built((spl_curve_job){"spline", 0, 65, x, y, DEGREE(64)});
    assert_near(largest_error(chebyshev, exp), 0, 1e-11);
    assert_int_equal(chebyshev->warnings.count, 0);
    spl_curve_free(chebyshev);
    uint64_t seed = 3;
    random_nodes(&seed, MOST, x);
    random_values(&seed, MOST, y);
    spl_curve *noise = built((spl_curve_job){"spline", 0, MOST, x, y, DEGREE(64)});
    assert_string_equal(noise->warnings.items[0].code, "ill_conditioned");
    spl_curve_free(noise);
}

static void a_spline_that_loses_digits_to_its_degree_says_so(void **state) {
    (void)state;
    double x[MOST], y[MOST];
    for (size_t i = 0; i < MOST; i++) {
        x[i] = (double)i / 20;
        y[i] = sin(x[i]);
    }
    for (int degree = 7; degree <= 64; degree++) {
        spl_curve *curve = built((spl_curve_job){"spline", 0, MOST, x, y, DEGREE(degree)});
        bool warned = curve->warnings.count > 0;
        assert_true(warned ? degree > 24 : largest_error(curve, sin) < 1e-7);
        assert_near(value_at(curve, 5.01), sin(5.01), 1e-12);
        spl_curve_free(curve);
    }
}

// Whether the derivative of this order has the sign of `direction` all along a segment.
static bool keeps_sign(const spl_curve *curve, size_t segment, int order, double direction) {
    double start = curve->breaks[segment], end = just_below(curve->breaks[segment + 1]);
    bool kept = true;
    for (int i = 0; i <= 100; i++) {
        kept &= direction * sample(curve, order, 0, fmin(start + (end - start) * i / 100, end)) >=
                -1e-9;
    }
    return kept;
}

static void monotone_data_stay_monotone(void **state) {
    (void)state;
    uint64_t seed = 4;
    for (int round = 0; round < 20; round++) {
        double x[20], y[20];
        random_nodes(&seed, 20, x);
        for (size_t i = 0; i < 20; i++) {
            y[i] = i ? y[i - 1] + (i % 7 ? 100 * pow(random_unit(&seed), 6) : 0) : 0;
        }
        spl_curve *curve =
            built((spl_curve_job){round % 2 ? "tension" : "monotone", 0, 20, x, .y = y});
        for (size_t i = 0; i < 19; i++) {
            assert_true(keeps_sign(curve, i, 1, 1));
        }
        spl_curve_free(curve);
    }
}

static void tension_is_the_bernstein_polynomial_of_its_net(void **state) {
    (void)state;
    const double f[] = {1, 2}, slopes[] = {4, -3};
    for (int n = 3; n <= 64; n++) {
        double net[65] = {f[0]};
        for (int j = 1; j < n; j++) {
            double middle = (n * (f[1] - f[0]) - slopes[0] - slopes[1]) / (n - 2);
            net[j] = f[0] + slopes[0] / n + middle * (j - 1) / n;
        }
        net[n] = f[1];
        spl_curve *curve =
            built((spl_curve_job){"tension", 0, 2, NUMBERS(0, 1), f, slopes, DEGREE(n)});
        for (int i = 0; i <= 20; i++) {
            double u = i / 20.0;
            assert_near(value_at(curve, u), bernstein_sum(net, 1, n, u), 1e-13);
            assert_near(value_at(curve, u), 1 + u, 4.0 / n);
        }
        assert_near(sample(curve, 1, 0, 0), slopes[0], 1e-13);
        assert_near(sample(curve, 1, 0, 1), slopes[1], 1e-13);
        spl_curve_free(curve);
    }
}

static void tension_takes_the_least_degree_that_keeps_the_shape(void **state) {
    (void)state;
    // The second segment's net rises from degree 5 + 6 on. The third's is convex from 9 / 1 on.
    spl_curve_job job = {
        "tension", 0, 4, NUMBERS(0, 1, 2, 3), NUMBERS(0, 5, 6, 13), .slopes = NUMBERS(5, 5, 6, 15)};
    spl_curve *curve = built(job);
    assert_memory_equal(curve->degrees, ((uint8_t[]){3, 11, 9}), 3);
    assert_int_equal(spl_curve_describe(curve).degree, 11);
    assert_true(keeps_sign(curve, 1, 1, 1) && keeps_sign(curve, 2, 2, 1));
    spl_curve_free(curve);

    job.has_degree = true;
    job.degree = 8;
    curve = built(job);
    assert_false(keeps_sign(curve, 1, 1, 1) || keeps_sign(curve, 2, 2, 1));
    spl_curve_free(curve);

    job.has_degree = false;
    job.slopes = NUMBERS(NAN, 5, 600, NAN);
    curve = built(job);
    assert_int_equal(curve->degree, 64);
    assert_string_equal(curve->warnings.items[0].code, "shape_not_kept");
    assert_int_equal(curve->warnings.items[0].indices[0], 1);
    spl_curve_free(curve);
}

static void tension_keeps_convex_values_convex_and_lines_cubic(void **state) {
    (void)state;
    const double x[] = {0.1, 0.2, 0.6, 1, 2, 5, 10};
    double steep[7], straight[7];
    for (size_t i = 0; i < 7; i++) {
        steep[i] = 1 / (x[i] * x[i]);
        straight[i] = 1000.1 + 0.3 * x[i];
    }
    spl_curve *convex = built((spl_curve_job){"tension", 0, 7, x, .y = steep});
    for (size_t i = 0; i < 6; i++) {
        assert_true(keeps_sign(convex, i, 1, -1) && keeps_sign(convex, i, 2, 1));
    }
    spl_curve *line = built((spl_curve_job){"tension", 0, 7, x, .y = straight});
    assert_int_equal(line->degree, 3);
    spl_curve_free(convex);
    spl_curve_free(line);
}

static void routes_have_the_curvature_of_a_circle_and_a_helix(void **state) {
    (void)state;
    double circle[2 * MOST], helix[3 * MOST];
    for (size_t i = 0; i < MOST; i++) {
        double angle = 2 * M_PI * (double)i / MOST;
        circle[2 * i] = helix[3 * i] = 500000 + 4 * cos(angle);
        circle[2 * i + 1] = helix[3 * i + 1] = 5400000 - 4 * sin(angle);
        helix[3 * i + 2] = 3 * angle;
    }
    spl_curve *clockwise =
        built((spl_curve_job){NULL, 2, MOST, .y = circle, .ends = SPL_ENDS_PERIODIC});
    spl_curve *rising = built((spl_curve_job){NULL, 3, MOST, .y = helix});
    assert_string_equal(clockwise->warnings.items[0].code, "route_closed");
    assert_near(spl_curve_describe(clockwise).domain[1], MOST * 8 * sin(M_PI / MOST), 1e-7);
    for (int along = 0; along <= 25; along++) {
        assert_near(sample(clockwise, SPL_CURVE_CURVATURE, 0, along), -1.0 / 4, 1e-4);
        assert_near(sample(rising, SPL_CURVE_CURVATURE, 0, along), 4.0 / 25, 2e-4);
    }
    spl_curve_free(clockwise);
    spl_curve_free(rising);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(clamped_cubic_meets_halls_bound_at_fourth_order),
        cmocka_unit_test(runges_function_does_not_oscillate),
        cmocka_unit_test(every_open_end_reproduces_a_cubic),
        cmocka_unit_test(two_points_give_a_line_and_three_a_parabola),
        cmocka_unit_test(periodic_ends_give_the_exact_fractions),
        cmocka_unit_test(a_spline_reproduces_polynomials_of_its_degree),
        cmocka_unit_test(degree_64_is_accurate_on_good_nodes_and_warns_on_bad_ones),
        cmocka_unit_test(a_spline_that_loses_digits_to_its_degree_says_so),
        cmocka_unit_test(monotone_data_stay_monotone),
        cmocka_unit_test(tension_is_the_bernstein_polynomial_of_its_net),
        cmocka_unit_test(tension_takes_the_least_degree_that_keeps_the_shape),
        cmocka_unit_test(tension_keeps_convex_values_convex_and_lines_cubic),
        cmocka_unit_test(routes_have_the_curvature_of_a_circle_and_a_helix),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
