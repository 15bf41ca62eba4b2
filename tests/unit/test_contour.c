// Contours: on their level, joined, complete, and the same at any thread count.
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/elements/element.h"
#include "engine/surface/contour.h"
#include "tests/support/check.h"
#include "tests/support/samples.h"

typedef struct {
    size_t open, closed, points;
    double length;
    double area; // on the lines' left, by the shoelace formula about the domain's lower left corner
} summary;

static double value_at(const spl_surface *surface, double x, double y) {
    double jet[6];
    sample_jet_at(surface, x, y, jet);
    return jet[0];
}

// The domains here are bounded by horizontal and vertical edges.
static bool is_on_boundary(const spl_surface *surface, const double *p) {
    return isnan(
        value_at(surface, p[0] - 1e-7, p[1] - 1e-7) + value_at(surface, p[0] + 1e-7, p[1] + 1e-7) +
        value_at(surface, p[0] - 1e-7, p[1] + 1e-7) + value_at(surface, p[0] + 1e-7, p[1] - 1e-7));
}

// Checks what holds for all contours. Map coordinates round a point off its level.
static summary trace(const spl_surface *surface, double level) {
    spl_surface_info info = spl_surface_describe(surface);
    double tolerance = 1e-9 * (info.value_range[1] - info.value_range[0]), jet[6];
    spl_contour contour;
    spl_error error;
    assert_ok(spl_surface_contour(surface, level, SIZE_MAX, &contour, &error), &error);
    summary found = {0};
    for (size_t line = 0; line < contour.line_count; line++) {
        const double *first = contour.xy + 2 * found.points,
                     *last = first + 2 * (contour.lengths[line] - 1);
        bool closed = first[0] == last[0] && first[1] == last[1];
        assert_true(contour.lengths[line] >= 2);
        assert_true(closed || (is_on_boundary(surface, first) && is_on_boundary(surface, last)));
        for (const double *p = first; p <= last; p += 2) {
            sample_jet_at(surface, p[0], p[1], jet);
            assert_near(jet[0], level, tolerance + 2e-16 * p[1] * hypot(jet[1], jet[2]));
            if (p < last) {
                double x = p[2] - p[0], y = p[3] - p[1];
                assert_true(x != 0 || y != 0);
                found.length += hypot(x, y);
                found.area += ((p[0] - info.bbox[0]) * y - (p[1] - info.bbox[1]) * x) / 2;
            }
        }
        found.closed += closed;
        found.open += !closed;
        found.points += contour.lengths[line];
    }
    spl_contour_free(&contour);
    return found;
}

static spl_surface *build_from(spl_surface_job job, const char *method, const field *f,
                               int derivatives) {
    job.method = method;
    sample_field(&job, f, derivatives, 0);
    spl_surface *surface = sample_build(&job);
    sample_free(&job);
    return surface;
}

// -((x - cx)^2 + (y - cy)^2)
static field dome(double cx, double cy) {
    return (field){.jet = field_polynomial_jet,
                   .terms = {{-cx * cx - cy * cy, 2 * cy, -1}, {2 * cx}, {-1}}};
}

static void circles_of_any_size_are_round_and_anticlockwise(void **state) {
    (void)state;
    const field domes[] = {dome(0.5, 0.5), dome(0.53, 0.41)};
    for (size_t i = 0; i < 2 * spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i / 2);
        if (element->exact_degree_without_edges < 2) {
            continue;
        }
        spl_surface *surface = build_from(sample_lattice(3), element->name, &domes[i % 2], 2);
        for (int tenths = 0; tenths < 4; tenths++) {
            double radius = 0.4 * pow(0.1, tenths);
            summary found = trace(surface, -radius * radius);
            assert_int_equal(found.open, 0);
            assert_int_equal(found.closed, 1);
            assert_near(found.area / (M_PI * radius * radius), 1, 3e-3);
            assert_in_range(found.points, 40, 400);
        }
        assert_int_equal(trace(surface, 0).points, 0); // the summit
        assert_int_equal(trace(surface, 1).points, 0);
        spl_surface_free(surface);
    }
}

static double side_of(const double *a, const double *b, const double *p) {
    return (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
}

// Going from a to b, each line crossed to its left adds 1, and each crossed to its right takes 1.
static int climb_between(const spl_contour *contour, const double *a, const double *b) {
    int climb = 0;
    const double *p = contour->xy;
    for (size_t line = 0; line < contour->line_count; line++, p += 2) {
        for (size_t i = 1; i < contour->lengths[line]; i++, p += 2) {
            if ((side_of(a, b, p) > 0) != (side_of(a, b, p + 2) > 0)) {
                climb += (side_of(p, p + 2, b) > 0) - (side_of(p, p + 2, a) > 0);
            }
        }
    }
    return climb;
}

// Points that are clearly high or low lie on the right side of all the lines.
static void assert_lines_part_high_from_low(const spl_surface *surface, double level,
                                            uint64_t *seed) {
    spl_contour contour;
    spl_error error;
    assert_ok(spl_surface_contour(surface, level, SIZE_MAX, &contour, &error), &error);
    const spl_surface_info info = spl_surface_describe(surface);
    double from[2] = {0, 0}, jet[6];
    int was_high = -1;
    for (size_t i = 0; i < 150; i++) {
        double to[2] = {info.bbox[0] + random_unit(seed), info.bbox[1] + random_unit(seed)};
        sample_jet_at(surface, to[0], to[1], jet);
        if (fabs(jet[0] - level) > 1e-3 * hypot(jet[1], jet[2]) + 1e-9) {
            int high = jet[0] > level;
            assert_true(was_high < 0 || climb_between(&contour, from, to) == high - was_high);
            memcpy(from, to, sizeof from);
            was_high = high;
        }
    }
    spl_contour_free(&contour);
}

// Whole numbers from 0 to 3, so that vertices, edges and plateaus lie exactly on the levels.
static void terraces_jet(const field *self, double x, double y, double jet[6]) {
    (void)self;
    uint64_t seed = (uint64_t)(x * 1e9) * 1000003 + (uint64_t)(y * 1e9);
    memset(jet, 0, 6 * sizeof *jet);
    jet[0] = floor(2.4 * x + 1.6 * random_unit(&seed));
}

static void every_method_gives_complete_lines_on_rough_data(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t trial = 0; trial < 8 * spl_element_count(); trial++) {
        const spl_element *element = spl_element_at(trial / 8);
        spl_surface_job job = trial & 1 ? sample_scattered(40, &seed) : sample_lattice(6);
        job.method = element->name;
        job.degree = element->degree ? 0 : 4 + 3 * (int)(trial % 8);
        job.rescale = trial % 8 == 3;
        sample_field(&job, &(field){.jet = terraces_jet}, trial & 2 ? 2 : 0, 0);
        sample_shift(&job, trial & 4 ? 500000 : 0, trial & 4 ? 5400000 : 0);
        spl_surface *surface = sample_build(&job);
        spl_surface_info info = spl_surface_describe(surface);
        for (int halves = 0; halves <= 6; halves++) {
            double level = halves / 2.0;
            bool inside = level > info.value_range[0] && level < info.value_range[1];
            assert_true(trace(surface, level).points > 0 || !inside);
            assert_lines_part_high_from_low(surface, level, &seed);
        }
        spl_surface_free(surface);
        sample_free(&job);
    }
}

static void the_highest_tension_is_traced(void **state) {
    (void)state;
    uint64_t seed = 2;
    field franke = field_franke();
    spl_surface_job job = sample_jittered(4, &seed);
    job.degree = 64;
    spl_surface *surface = build_from(job, "tension", &franke, 1);
    assert_true(trace(surface, 0.4).points > 10);
    assert_lines_part_high_from_low(surface, 0.4, &seed);
    spl_surface_free(surface);
}

static void a_level_along_edges_is_one_straight_line(void **state) {
    (void)state;
    field slope = {.jet = field_polynomial_jet, .terms = {{0}, {1}}};
    for (size_t i = 0; i < spl_element_count(); i++) {
        spl_surface *surface = build_from(sample_lattice(5), spl_element_at(i)->name, &slope, 0);
        for (int quarters = 0; quarters <= 4; quarters++) {
            summary found = trace(surface, quarters / 4.0);
            assert_int_equal(found.open, 1);
            assert_int_equal(found.closed, 0);
            assert_near(found.length, 1, 1e-12);
            assert_near(found.area, -quarters / 8.0,
                        1e-12); // southwards, with the east on its left
            assert_in_range(found.points, 5, 9);
        }
        spl_surface_free(surface);
    }
}

static void mesa_jet(const field *self, double x, double y, double jet[6]) {
    memset(jet, 0, 6 * sizeof *jet);
    jet[0] = fabs(x - 0.5) < 0.3 && fabs(y - 0.5) < 0.3 ? self->terms[0][0] : 0.1;
}

static void plateaus_and_pits_on_the_level_are_outlined(void **state) {
    (void)state;
    for (size_t i = 0; i < 2 * spl_element_count(); i++) {
        field mesa = {.jet = mesa_jet, .terms = {{i % 2 ? 0.7 : -0.7}}};
        if (spl_element_at(i / 2)->can_be_bounded) {
            spl_surface *surface =
                build_from(sample_lattice(5), spl_element_at(i / 2)->name, &mesa, 1);
            summary found = trace(surface, mesa.terms[0][0]);
            assert_int_equal(found.open, 0);
            assert_int_equal(found.closed, 1);
            assert_near(found.area, i % 2 ? 0.25 : -0.25, 1e-3);
            assert_in_range(found.points, 9, 150);
            spl_surface_free(surface);
        }
    }
    field constant = {.jet = field_polynomial_jet, .terms = {{0.7}}};
    spl_surface *surface = build_from(sample_lattice(3), NULL, &constant, 0);
    assert_int_equal(trace(surface, 0.7).points, 0);
    spl_surface_free(surface);
}

// Saddles and ridges exactly on the level, away from the mesh's edges.
static void critical_levels_stay_bounded(void **state) {
    (void)state;
    field saddle = {.jet = field_polynomial_jet, .terms = {{0.18, -0.3}, {-0.6, 1}}};
    field ridge = {.jet = field_polynomial_jet, .terms = {{-0.09}, {0.6}, {-1}}};
    spl_surface *surface = build_from(sample_lattice(2), NULL, &saddle, 1);
    summary found = trace(surface, 0);
    assert_int_equal(found.open, 2);
    assert_near(found.length, 2, 5e-3);
    assert_in_range(found.points, 6, 200);
    spl_surface_free(surface);
    surface = build_from(sample_lattice(2), NULL, &ridge, 1);
    assert_in_range(trace(surface, 0).points, 0, 2000);
    found = trace(surface, -1e-6);
    assert_int_equal(found.open, 2);
    assert_near(found.length, 2, 1e-6);
    spl_surface_free(surface);
}

static void lines_stop_at_a_hole_and_go_around_it(void **state) {
    (void)state;
    spl_surface_job job = sample_lattice(4);
    uint32_t *middle_cell = (uint32_t *)job.triangles + 24;
    memmove(middle_cell, middle_cell + 6, 24 * sizeof *middle_cell);
    job.triangle_count -= 2;
    field f = dome(0.5, 0.5);
    spl_surface *surface = build_from(job, NULL, &f, 1);
    assert_int_equal(trace(surface, -0.3 * 0.3).closed, 1);
    summary found = trace(surface, -0.2 * 0.2);
    assert_int_equal(found.open, 4);
    assert_near(found.length, 8 * 0.2 * acos(1 / 6.0 / 0.2), 1e-3);
    assert_int_equal(trace(surface, -0.1 * 0.1).points, 0);
    spl_surface_free(surface);
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void fine_meshes_threads_limits_and_cancelling(void **state) {
    (void)state;
    uint64_t seed = 3;
    field f = dome(0.5, 0.5);
    spl_surface *surface = build_from(sample_jittered(80, &seed), NULL, &f, 1);
    summary alone = trace(surface, -0.16);
    assert_int_equal(alone.closed, 1);
    assert_in_range(alone.points, 400, 1200); // the circle crosses about 430 triangles
    spl_error error;
    assert_ok(spl_threads_start(3, &error), &error);
    summary together = trace(surface, -0.16);
    spl_threads_stop();
    assert_memory_equal(&alone, &together, sizeof alone);

    spl_contour contour;
    assert_int_equal(spl_surface_contour(surface, -0.16, alone.points - 1, &contour, &error),
                     SPL_TOO_LARGE);
    assert_ok(spl_surface_contour(surface, -0.16, alone.points, &contour, &error), &error);
    spl_contour_free(&contour);
    assert_int_equal(spl_surface_contour(surface, NAN, SIZE_MAX, &contour, &error), SPL_INVALID);
    spl_set_cancel_check(always, NULL);
    assert_int_equal(spl_surface_contour(surface, -0.16, SIZE_MAX, &contour, &error),
                     SPL_CANCELLED);
    spl_set_cancel_check(NULL, NULL);
    spl_surface_free(surface);
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    field f = dome(0.5, 0.5);
    spl_surface *surface = build_from(sample_lattice(4), NULL, &f, 1);
    for (size_t nth = 1, remaining = 0; remaining == 0; nth++) {
        spl_contour contour;
        spl_error error;
        spl_fail_allocation(nth);
        spl_status status = spl_surface_contour(surface, -0.16, SIZE_MAX, &contour, &error);
        remaining = spl_allocations_until_failure();
        spl_fail_allocation(0);
        assert_int_equal(status, remaining ? SPL_OK : SPL_NO_MEMORY);
        spl_contour_free(&contour);
    }
    spl_surface_free(surface);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(circles_of_any_size_are_round_and_anticlockwise),
        cmocka_unit_test(every_method_gives_complete_lines_on_rough_data),
        cmocka_unit_test(the_highest_tension_is_traced),
        cmocka_unit_test(a_level_along_edges_is_one_straight_line),
        cmocka_unit_test(plateaus_and_pits_on_the_level_are_outlined),
        cmocka_unit_test(critical_levels_stay_bounded),
        cmocka_unit_test(lines_stop_at_a_hole_and_go_around_it),
        cmocka_unit_test(fine_meshes_threads_limits_and_cancelling),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
