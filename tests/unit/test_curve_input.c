// Messy curve data are mended with a warning, and unusable jobs are refused with cause and place.
#include <string.h>

#include "tests/unit/curve_check.h"

static const double X[] = {0, 1, 2, 5}, Y[] = {1, 3, 2, 4};

#define POINTS .count = 4, .x = X, .y = Y
#define CONTROLS .count = 4, .y = Y
#define KNOTS(...) \
    .knots = NUMBERS(__VA_ARGS__), .knot_count = sizeof NUMBERS(__VA_ARGS__) / sizeof(double)

typedef struct {
    spl_curve_job job;
    const char *code, *place, *says;
} refusal;

static void check_refusals(const refusal *rows, size_t count) {
    for (const refusal *row = rows; row < rows + count; row++) {
        spl_curve *curve;
        spl_error error = {.code = "accepted"};
        spl_status status = spl_curve_build(&row->job, &curve, &error);
        if (status != SPL_INVALID || curve || strcmp(error.code, row->code) != 0 ||
            strcmp(error.place, row->place) != 0 || !strstr(error.detail, row->says)) {
            fail_msg("row %td: %s at %s: %s", row - rows, error.code, error.place, error.detail);
        }
    }
}

static void unusable_data_are_refused(void **state) {
    (void)state;
    const refusal rows[] = {
        {{.count = 4, .x = NUMBERS(0, 2, 2, 5), .y = Y}, "repeated_x", "/data/x/2", "1 and 2"},
        {{.count = 4, .x = NUMBERS(5, 2, NAN, 5), .y = Y}, "repeated_x", "/data/x/3", "0 and 3"},
        {{.count = 0}, "too_few_points", "/data/y", "no data"},
        {{.count = 2, .x = X, .y = NUMBERS(1, NAN)}, "too_few_points", "/data/y", "has 1"},
        {{NULL, 2, 2, .y = NUMBERS(1, 2, 1, 2)}, "too_few_points", "/data/y", "distinct"},
        {{CONTROLS}, "missing_x", "/data/x", "vectors"},
        {{NULL, 33, 2, .y = Y}, "invalid_dimension", "/data/y", "32"},
        {{.count = 2, .x = X, .y = NUMBERS(1, INFINITY)}, "not_finite", "/data/y/1", "infinite"},
        {{.count = 2, .x = NUMBERS(-1e308, 1e308), .y = Y}, "overflow", "/data", "Rescale"},
        {{.count = 2, .x = X, .y = NUMBERS(-1e308, 1e308)}, "overflow", "/data", "Rescale"},
        {{POINTS, .ends = SPL_ENDS_PERIODIC}, "not_periodic", "/data/y/3", "0 and 3"},
        {{"bezier", 2, 2, .y = NUMBERS(1, 2, 3, NAN)},
         "not_finite",
         "/data/control_points/1",
         "missing"},
        {{"bezier", 0, 1, .y = Y}, "too_few_points", "/data/control_points", "2 to 65"},
        {{"beta-spline", 0, 3, .y = Y}, "too_few_points", "/data/control_points", "closed"},
    };
    check_refusals(rows, COUNT_OF(rows));
}

static void unusable_options_are_refused(void **state) {
    (void)state;
    const refusal rows[] = {
        {{"akima", POINTS}, "unknown_method", "/method", "monotone"},
        {{POINTS, DEGREE(5)}, "unused_option", "/options/degree", "tension, spline"},
        {{POINTS, KNOTS(0, 1)}, "unused_option", "/options/knots", "spline"},
        {{POINTS, .closed = true}, "unused_option", "/options/closed", "periodic"},
        {{POINTS, .beta2 = 1}, "unused_option", "/options/beta2", "beta-spline"},
        {{POINTS, .left = X}, "unused_option", "/options/left", "clamped"},
        {{"linear", POINTS, .ends = SPL_ENDS_NATURAL}, "unused_option", "/options/ends", "cubic"},
        {{"bezier", POINTS}, "unused_option", "/data/x", "\"x\""},
        {{POINTS, .ends = SPL_ENDS_CLAMPED, .right = NUMBERS(NAN)},
         "not_finite",
         "/options/right",
         "finite"},
        {{"tension", POINTS, DEGREE(2)}, "invalid_degree", "/options/degree", "3 to 64"},
        {{"spline", POINTS, DEGREE(65)}, "invalid_degree", "/options/degree", "0 to 64"},
        {{"spline", POINTS, DEGREE(4)}, "too_few_points", "/options/degree", "5 points"},
        {{"bezier", CONTROLS, DEGREE(2)}, "invalid_degree", "/options/degree", "degree 3"},
        {{"beta-spline", CONTROLS, .has_beta1 = true},
         "invalid_option",
         "/options/beta1",
         "above 0"},
        {{"beta-spline", CONTROLS, .beta2 = -12}, "invalid_option", "/options/beta2", "above -12"},
    };
    check_refusals(rows, COUNT_OF(rows));
}

static void unusable_knots_are_refused(void **state) {
    (void)state;
    const refusal rows[] = {
        {{"spline", POINTS, KNOTS(0, 0, 3, 4, 5, 5)}, "schoenberg_whitney", "/data/x/2", "Point 2"},
        {{"spline", POINTS, KNOTS(0, 0, 0.5, 1, 5, 5)},
         "schoenberg_whitney",
         "/data/x/1",
         "Point 1"},
        {{"spline", POINTS, KNOTS(0, 0, 1, 2, 4, 4)}, "outside_knots", "/data/x/3", "Point 3"},
        {{"spline", POINTS, KNOTS(0, 0, 5, 5), DEGREE(1)},
         "knot_count",
         "/options/knots",
         "6 knots"},
        {{"b-spline", CONTROLS}, "knot_count", "/data/knots", "has 0"},
        {{"b-spline", CONTROLS, KNOTS(0, 0, 2, 1, 5, 5)},
         "unsorted_knots",
         "/data/knots/3",
         "knot 2"},
        {{"b-spline", CONTROLS, KNOTS(0, 0, NAN, 1, 5, 5)},
         "not_finite",
         "/data/knots/2",
         "Knot 2"},
        {{"b-spline", CONTROLS, KNOTS(0, 1, 1, 1, 1, 5)}, "empty_domain", "/data/knots/4", "equal"},
        {{"b-spline", 0, 1, .y = Y, KNOTS(0, 1, 2)}, "too_few_points", "/data/knots", "2 values"},
    };
    check_refusals(rows, COUNT_OF(rows));
}

// The messy job gives exactly the clean one's curve, and one warning that lists `first_index`.
static void check_mended(spl_curve_job messy, spl_curve_job clean, const char *code, size_t count,
                         uint32_t first_index) {
    spl_curve *mended = built(messy), *expected = built(clean);
    spl_curve_info info = spl_curve_describe(mended);
    assert_int_equal(spl_curve_describe(expected).warning_count, 0);
    assert_int_equal(info.warning_count, 1);
    assert_string_equal(info.warnings[0].code, code);
    assert_int_equal(info.warnings[0].count, count);
    assert_int_equal(info.warnings[0].indices[0], first_index);
    for (int i = 0; i <= 20; i++) {
        double x = spl_curve_describe(expected).domain[1] * i / 20;
        assert_near(value_at(mended, x), value_at(expected, x), 0);
    }
    spl_curve_free(mended);
    spl_curve_free(expected);
}

static void messy_data_are_mended_with_a_warning(void **state) {
    (void)state;
    spl_curve_job clean = {POINTS};
    check_mended((spl_curve_job){NULL, 0, 4, NUMBERS(5, 2, 1, 0), .y = NUMBERS(4, 2, 3, 1)}, clean,
                 "unsorted_x", 3, 1);
    check_mended((spl_curve_job){"tension", 0, 4, NUMBERS(0, 2, 1, 5), NUMBERS(1, 2, 3, 4),
                                 .slopes = NUMBERS(0, 2, 1, 5)},
                 (spl_curve_job){"tension", POINTS, .slopes = X}, "unsorted_x", 1, 2);
    check_mended(
        (spl_curve_job){NULL, 0, 6, NUMBERS(0, 1, 1, 2, NAN, 5), .y = NUMBERS(1, 3, NAN, 2, 9, 4)},
        clean, "missing_values", 2, 2);
    check_mended((spl_curve_job){POINTS, .slopes = X}, clean, "unused_data", 4, 0);
    check_mended((spl_curve_job){NULL, 2, 4, .y = NUMBERS(0, 0, 3, 4, 3, 4, 5, 1)},
                 (spl_curve_job){NULL, 2, 3, .y = NUMBERS(0, 0, 3, 4, 5, 1)}, "repeated_points", 1,
                 2);
    check_mended(
        (spl_curve_job){NULL, 2, 3, .y = NUMBERS(0, 0, 3, 4, 5, 1), .ends = SPL_ENDS_PERIODIC},
        (spl_curve_job){NULL, 2, 4, .y = NUMBERS(0, 0, 3, 4, 5, 1, 0, 0),
                        .ends = SPL_ENDS_PERIODIC},
        "route_closed", 1, 2);
    check_mended((spl_curve_job){"b-spline", 0, 6, .y = NUMBERS(1, 3, 2, 4, 0, 0),
                                 KNOTS(0, 0, 1, 2, 5, 5), DEGREE(1)},
                 (spl_curve_job){"b-spline", CONTROLS, KNOTS(0, 0, 1, 2, 5, 5)},
                 "unused_coefficients", 2, 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unusable_data_are_refused),
        cmocka_unit_test(unusable_options_are_refused),
        cmocka_unit_test(unusable_knots_are_refused),
        cmocka_unit_test(messy_data_are_mended_with_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
