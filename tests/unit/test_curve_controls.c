// The B-spline basis, Bezier curves, Beta-splines and subdivision.
#include "engine/base/memory.h"
#include "engine/curve/basis.h"
#include "engine/curve/subdivide.h"
#include "tests/unit/curve_check.h"

static const double POLYGON[] = {0, 0, 1, 3, 4, 4, 6, 1, 5, -2, 2, -3};

// The recurrence as it is defined, with 0/0 = 0.
static double cox_de_boor(const double *t, int degree, int order, double x) {
    if (degree == 0) {
        return order == 0 && t[0] <= x && x < t[1];
    }
    double left = t[degree] - t[0], right = t[degree + 1] - t[1];
    double up = order ? degree : x - t[0], down = order ? -degree : t[degree + 1] - x;
    int lower = order ? order - 1 : 0;
    return (left > 0 ? up / left * cox_de_boor(t, degree - 1, lower, x) : 0) +
           (right > 0 ? down / right * cox_de_boor(t + 1, degree - 1, lower, x) : 0);
}

static void basis_follows_the_recurrence_on_the_whole_knot_span(void **state) {
    (void)state;
    const double knots[] = {0, 1, 1, 2.5, 3, 3, 3, 4, 4 + 1e-13, 6, 7, 7};
    for (int degree = 0; degree <= 6; degree++) {
        spl_basis basis = {knots, COUNT_OF(knots), degree};
        for (int order = 0; order <= degree + 1; order++) {
            for (int step = -2; step <= 30; step++) {
                double row[COUNT_OF(knots)], x = step / 4.0;
                spl_basis_row(&basis, x, order, row);
                for (size_t i = 0; i < spl_basis_count(&basis); i++) {
                    double expected =
                        cox_de_boor(knots + i, degree, order, x == 7 ? just_below(x) : x);
                    assert_near(row[i], expected, 1e-11 * (1 + fabs(expected)));
                }
            }
        }
    }
}

static void basis_is_a_partition_of_unity_at_every_degree(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int degree = 0; degree <= 64; degree++) {
        double knots[160], row[160];
        for (size_t i = 0; i < 160; i++) {
            knots[i] = i ? knots[i - 1] + (i % 5 ? random_unit(&seed) : 0) : 1.7e9;
        }
        spl_basis basis = {knots, 160, degree};
        size_t count = spl_basis_count(&basis);
        for (int round = 0; round < 20; round++) {
            double x = knots[degree] + random_unit(&seed) * (knots[count] - knots[degree]), sum = 0;
            spl_basis_row(&basis, x, 0, row);
            for (size_t i = 0; i < count; i++) {
                assert_true(row[i] >= 0);
                sum += row[i];
            }
            assert_near(sum, 1, 1e-14);
        }
    }
}

static void the_last_knot_is_inside(void **state) {
    (void)state;
    const double knots[] = {0, 0, 0, 1, 2, 2, 2};
    spl_curve *curve = built((spl_curve_job){"b-spline", 0, 4, .y = NUMBERS(1, 4, 2, 7),
                                             .knot_count = 7, .knots = knots, DEGREE(2)});
    assert_near(value_at(curve, 2), 7, 0);
    assert_near(sample(curve, 1, 0, 2), 10, 1e-14);
    spl_curve_free(curve);
    double row[4];
    spl_basis_row(&(spl_basis){knots, 7, 2}, 2, 0, row);
    assert_memory_equal(row, NUMBERS(0, 0, 0, 1), sizeof row);
}

static void bezier_is_stable_to_degree_64(void **state) {
    (void)state;
    for (int degree = 1; degree <= 64; degree++) {
        double alternating[65]; // (1 - 2u)^degree, whose power series cancels worst
        for (int j = 0; j <= degree; j++) {
            alternating[j] = j % 2 ? -1 : 1;
        }
        spl_curve *curve =
            built((spl_curve_job){"bezier", 0, (size_t)degree + 1, .y = alternating});
        for (int i = 0; i <= 30; i++) {
            double u = i / 30.0;
            assert_near(value_at(curve, u), pow(1 - 2 * u, degree), 3e-14);
            assert_near(sample(curve, 1, 0, u), -2 * degree * pow(1 - 2 * u, degree - 1), 1e-12);
        }
        spl_curve_free(curve);
    }
}

static spl_curve *beta_spline(size_t count, const double *points, double beta1, double beta2,
                              bool closed) {
    return built((spl_curve_job){"beta-spline", 2, count, .y = points, .has_beta1 = true,
                                 .beta1 = beta1, .beta2 = beta2, .closed = closed});
}

static const double SHAPES[][2] = {{1, 0}, {1.5, 0}, {0.5, 0}, {1, 10}, {3, 2.5}, {2, -4}};

static void beta_spline_joints_are_g2(void **state) {
    (void)state;
    for (size_t s = 0; s < COUNT_OF(SHAPES); s++) {
        double beta1 = SHAPES[s][0], beta2 = SHAPES[s][1];
        spl_curve *curve = beta_spline(6, POLYGON, beta1, beta2, true);
        assert_near(spl_curve_describe(curve).domain[1], 6, 0);
        for (int joint = 1; joint <= 6; joint++) {
            double before = just_below(joint), after = joint % 6;
            for (size_t c = 0; c < 2; c++) {
                double d1 = sample(curve, 1, c, before), d2 = sample(curve, 2, c, before);
                assert_near(sample(curve, 0, c, after), sample(curve, 0, c, before), 1e-13);
                assert_near(sample(curve, 1, c, after), beta1 * d1, 1e-12);
                assert_near(sample(curve, 2, c, after), beta1 * beta1 * d2 + beta2 * d1, 1e-12);
            }
            assert_near(sample(curve, SPL_CURVE_CURVATURE, 0, after),
                        sample(curve, SPL_CURVE_CURVATURE, 0, before), 1e-11);
        }
        spl_curve_free(curve);
    }
}

static void plain_beta_spline_is_the_uniform_b_spline(void **state) {
    (void)state;
    spl_curve *beta = built((spl_curve_job){"beta-spline", 2, 6, .y = POLYGON});
    spl_curve *uniform = built((spl_curve_job){"b-spline", 2, 6, .y = POLYGON, .knot_count = 10,
                                               .knots = NUMBERS(-3, -2, -1, 0, 1, 2, 3, 4, 5, 6)});
    for (int i = 0; i <= 30; i++) {
        assert_near(sample(beta, 0, 1, i / 10.0), sample(uniform, 0, 1, i / 10.0), 1e-14);
    }
    spl_curve_free(beta);
    spl_curve_free(uniform);
}

static spl_subdivision subdivided(const spl_curve *curve, double at, size_t steps) {
    spl_subdivision parts = {0};
    spl_error error;
    assert_ok(spl_subdivision_start(&parts, curve, at, steps, &error), &error);
    return parts;
}

static void subdivision_matrices_are_the_exact_ones(void **state) {
    (void)state;
    spl_curve *biased = beta_spline(4, POLYGON, 1.5, 0, false);
    spl_subdivision parts = subdivided(biased, 0.5, 1);
    const double left[] = {56.0 / 95, 23.0 / 57, 2.0 / 285, 0};
    const double right[] = {1.0 / 8, 4811.0 / 6840, 353.0 / 2052, -1.0 / 2565};
    for (size_t i = 0; i < 4; i++) {
        assert_near(parts.left[i], left[i], 1e-14);
        assert_near(parts.right[i], right[i], 1e-14);
    }
    assert_false(parts.in_convex_hull);
    spl_subdivision_free(&parts);
    spl_curve_free(biased);

    spl_curve *plain = beta_spline(4, POLYGON, 1, 0, false);
    parts = subdivided(plain, 0.5, 1);
    const double eighths[] = {4, 4, 0, 0, 1, 6, 1, 0, 0, 4, 4, 0, 0, 1, 6, 1};
    for (size_t i = 0; i < 16; i++) {
        assert_near(parts.left[i], eighths[i] / 8, eighths[i] ? 1e-14 : 0);
        assert_near(parts.right[15 - i], eighths[i] / 8, eighths[i] ? 1e-14 : 0);
    }
    assert_true(parts.in_convex_hull);
    spl_subdivision_free(&parts);
    spl_curve_free(plain);
}

// Builds each polygon as a curve of its own, and walks it beside its part of the original.
static void check_polygons(const spl_curve *curve, double at, size_t steps) {
    spl_subdivision parts = subdivided(curve, at, steps);
    assert_int_equal(parts.polygon_count, curve->segment_count << steps);
    double scratch[64], start = 0;
    require(parts.scratch_size <= COUNT_OF(scratch));
    for (size_t number = 0; number < parts.polygon_count; number++) {
        const double *polygon = spl_subdivision_polygon(&parts, number, number % 5 != 0, scratch);
        spl_curve *part = curve->knots
                              ? built((spl_curve_job){"bezier", 2, parts.order, .y = polygon})
                              : beta_spline(4, polygon, curve->beta1, curve->beta2, false);
        double length = 1;
        for (size_t step = 0; step < steps; step++) {
            length *= number >> step & 1 ? 1 - at : at;
        }
        for (size_t i = 0; i <= 8; i++) {
            double u = (double)i / 8;
            assert_near(sample(part, 0, i % 2, u), sample(curve, 0, i % 2, start + u * length),
                        1e-11);
        }
        start += length;
        spl_curve_free(part);
    }
    assert_true(parts.in_convex_hull || !curve->knots);
    spl_subdivision_free(&parts);
}

static void subdivided_polygons_trace_the_same_curve(void **state) {
    (void)state;
    for (size_t s = 0; s <= COUNT_OF(SHAPES); s++) {
        spl_curve *curve = s < COUNT_OF(SHAPES)
                               ? beta_spline(6, POLYGON, SHAPES[s][0], SHAPES[s][1], s % 2)
                               : built((spl_curve_job){"bezier", 2, 6, .y = POLYGON});
        for (size_t steps = 0; steps <= 3; steps++) {
            for (int quarters = 1; quarters <= 3; quarters++) {
                check_polygons(curve, quarters / 4.0, steps);
            }
        }
        spl_curve_free(curve);
    }
}

static void subdivision_survives_each_failed_allocation(void **state) {
    (void)state;
    spl_curve *curve = beta_spline(6, POLYGON, 1, 0, true);
    for (size_t nth = 1; nth <= 3; nth++) {
        spl_subdivision parts = {0};
        spl_error error;
        spl_fail_allocation(nth);
        spl_status status = spl_subdivision_start(&parts, curve, 0.5, 2, &error);
        spl_fail_allocation(0);
        assert_int_equal(status, nth < 3 ? SPL_NO_MEMORY : SPL_OK);
        spl_subdivision_free(&parts);
    }
    spl_curve_free(curve);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(basis_follows_the_recurrence_on_the_whole_knot_span),
        cmocka_unit_test(basis_is_a_partition_of_unity_at_every_degree),
        cmocka_unit_test(the_last_knot_is_inside),
        cmocka_unit_test(bezier_is_stable_to_degree_64),
        cmocka_unit_test(beta_spline_joints_are_g2),
        cmocka_unit_test(plain_beta_spline_is_the_uniform_b_spline),
        cmocka_unit_test(subdivision_matrices_are_the_exact_ones),
        cmocka_unit_test(subdivided_polygons_trace_the_same_curve),
        cmocka_unit_test(subdivision_survives_each_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
