// Derivatives from values: exactness, accuracy, restraint and invariance.
#include <string.h>

#include "engine/base/kernels.h"
#include "engine/base/memory.h"
#include "tests/unit/surveys.h"

static const char *const QUINTICS[] = {"argyris", "wang"};

static survey sites, others;
static spl_error error;

static void expect_exact(spl_surface_job job, const field *f, double tolerance) {
    spl_surface *surface = sample_build(&job);
    double worst = worst_error(surface, f);
    if (!(worst <= tolerance)) {
        fail_msg("%s on %zu sites is off by %g", job.method, job.vertex_count, worst);
    }
    spl_surface_free(surface);
}

static void planes_are_exact_on_any_sites(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t m = 0; m < spl_element_count(); m++) {
        const char *method = spl_element_at(m)->name;
        field plane = field_random_polynomial(1, &seed);
        for (layout kind = 0; kind < LAYOUTS; kind++) {
            survey_lay_out(&sites, kind, 9, &seed);
            survey_measure(&sites, &plane);
            // Wang's element magnifies rounding by the square of a needle's aspect.
            bool magnified = kind == TWINS && spl_element_at(m)->smoothness == 2;
            expect_exact(survey_job(&sites, method), &plane, magnified ? 1e-6 : 1e-10);
        }
        for (size_t count = 3; count <= 12; count++) {
            survey_lay_out(&sites, RANDOM, 4, &seed);
            sites.count = count;
            for (size_t i = 0; i < count && count % 2; i++) { // all of them slivers
                sites.xy[2 * i + 1] = 0.4 * sites.xy[2 * i] + 1e-7 * sites.xy[2 * i + 1];
            }
            survey_measure(&sites, &plane);
            expect_exact(survey_job(&sites, method), &plane, 1e-9);
        }
    }
}

static void polynomials_are_exact_where_the_sites_allow(void **state) {
    (void)state;
    const struct {
        const char *method;
        int degree;
    } promises[] = {{"powell-sabin", 2},  {"powell-sabin-12", 2},
                    {"clough-tocher", 2}, {"clough-tocher", 3},
                    {"wang", 3},          {"argyris", 4}};
    const layout kinds[] = {RANDOM, LATTICE, TURNED, TRACKS, LINES, RINGS};
    uint64_t seed = 2;
    for (size_t p = 0; p < COUNT_OF(promises); p++) {
        field f = field_random_polynomial(promises[p].degree, &seed);
        for (size_t k = 0; k < COUNT_OF(kinds); k++) {
            survey_lay_out(&sites, kinds[k], 11, &seed);
            survey_measure(&sites, &f);
            expect_exact(survey_job(&sites, promises[p].method), &f, 1e-8);
        }
        // The smallest lattice that determines the polynomial.
        survey_lay_out(&sites, LATTICE, (size_t)promises[p].degree + 1, &seed);
        survey_measure(&sites, &f);
        expect_exact(survey_job(&sites, promises[p].method), &f, 1e-10);
        // One random site more than it has terms.
        survey_lay_out(&sites, RANDOM, 4, &seed);
        sites.count = (size_t)((promises[p].degree + 1) * (promises[p].degree + 2) / 2) + 1;
        survey_measure(&sites, &f);
        expect_exact(survey_job(&sites, promises[p].method), &f, 1e-8);
    }
}

static void given_derivatives_are_kept_and_used(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (size_t i = 0; i < 2 * COUNT_OF(QUINTICS); i++) {
        bool gradients_given = i % 2;
        // On four sites, values alone could not fix a quadratic.
        for (size_t side = 2; side <= 7; side += 5) {
            field f = field_random_polynomial(side == 2 ? 2 : 3, &seed);
            spl_surface_job whole = sample_jittered(side, &seed);
            sample_field(&whole, &f, 2, 0);
            spl_surface_job job = whole;
            job.method = QUINTICS[i / 2];
            *(gradients_given ? &job.hessians : &job.gradients) = NULL;
            expect_exact(job, &f, 1e-10);

            survey_lay_out(&sites, RANDOM, side, &seed);
            job.values = sites.xy; // noise, which the derivatives do not match
            spl_surface *surface = sample_build(&job);
            for (size_t v = 0; v < job.vertex_count; v++) {
                double jet[6];
                sample_jet_at(surface, job.vertices[2 * v], job.vertices[2 * v + 1], jet);
                assert_near(jet[gradients_given ? 2 : 4],
                            gradients_given ? job.gradients[2 * v + 1] : job.hessians[3 * v + 1],
                            1e-8);
            }
            spl_surface_free(surface);
            sample_free(&whole);
        }
    }
}

static double rms_error(const char *method, const field *f, double inset) {
    enum { PROBES = 20000 };
    spl_surface *surface = survey_build(&sites, method);
    uint64_t seed = 4;
    double sum = 0;
    for (size_t i = 0; i < PROBES; i++) {
        double x = inset + (1 - 2 * inset) * random_unit(&seed);
        double y = inset + (1 - 2 * inset) * random_unit(&seed);
        sum += pow(surface_value(surface, x, y) - field_value(f, x, y), 2);
    }
    spl_surface_free(surface);
    return sqrt(sum / PROBES);
}

static void lay_out_square(size_t side, const field *f) {
    uint64_t seed = 5;
    survey_lay_out(&sites, RANDOM, side, &seed);
    memcpy(sites.xy, (double[]){0, 0, 0, 1, 1, 0, 1, 1}, 8 * sizeof(double));
    survey_measure(&sites, f);
}

static void smooth_data_converge_at_high_order(void **state) {
    (void)state;
    field franke = field_franke();
    lay_out_square(35, &franke);
    double coarse = rms_error(NULL, &franke, 0.1);
    lay_out_square(70, &franke);
    double fine = rms_error(NULL, &franke, 0.1);
    assert_true(fine < coarse / 11); // fourth order gives 16, third 8
    assert_true(fine < rms_error("linear", &franke, 0.1) / 100);
    for (size_t i = 0; i < COUNT_OF(QUINTICS); i++) {
        assert_true(rms_error(QUINTICS[i], &franke, 0.1) < fine / 2);
    }
}

// With the true slopes at its ends, the side y = 0 would miss this arch by 1/16 in the middle.
static void long_hull_edges_follow_the_data_beside_them(void **state) {
    (void)state;
    field arch = {field_polynomial_jet, {[2] = {1}, [3] = {-2}, [4] = {1}}};
    lay_out_square(30, &arch);
    spl_surface *surface = survey_build(&sites, NULL);
    assert_near(surface_value(surface, 0.5, 0), 1.0 / 16, 1.0 / 40);
    spl_surface_free(surface);
}

static void a_smooth_peak_rises_between_sites(void **state) {
    (void)state;
    const double widths[] = {[4] = 0.5, [6] = 0.3, [8] = 0.2, [10] = 0.2};
    for (size_t side = 4; side <= 10; side += 2) {
        uint64_t seed = 6;
        survey_lay_out(&sites, LATTICE, side, &seed);
        for (size_t i = 0; i < sites.count; i++) {
            double distance = hypot(sites.xy[2 * i] - 0.5, sites.xy[2 * i + 1] - 0.5);
            sites.values[i] = exp(-pow(distance / widths[side], 2));
        }
        spl_surface *surface = survey_build(&sites, NULL);
        assert_true(spl_surface_describe(surface).value_range[1] < 0.86);
        assert_near(surface_value(surface, 0.5, 0.5), 1, 0.05);
        spl_surface_free(surface);
    }
}

// As a share of the data's range.
static double overshoot(const char *method) {
    spl_surface *surface = survey_build(&sites, method);
    const double *range = surface->header.value_range;
    uint64_t seed = 7;
    double worst = 0, point[2];
    for (size_t i = 0; i < 3000 + 10 * surface->mesh.triangle_count; i++) {
        random_point_in(&surface->mesh, i % surface->mesh.triangle_count, &seed, point);
        double value = surface_value(surface, point[0], point[1]);
        assert_true(isfinite(value));
        worst = fmax(worst, fmax(value - range[1], range[0] - value) / (range[1] - range[0]));
    }
    spl_surface_free(surface);
    return worst;
}

static void roughen(survey *data, int kind, uint64_t *seed) {
    for (size_t i = 0; i < data->count; i++) {
        double x = data->xy[2 * i], y = data->xy[2 * i + 1], noise = random_unit(seed);
        const double noisy_cliff_terraces_spikes[] = {sin(5 * x + 3 * y) + noise, x + 0.4 * y > 0.7,
                                                      floor(4 * x * y), i % 37 == 5};
        data->values[i] = noisy_cliff_terraces_spikes[kind];
    }
}

static void rough_data_stay_within_a_tenth_of_their_range(void **state) {
    (void)state;
    uint64_t seed = 8;
    for (int i = 0; i < 4 * LAYOUTS; i++) {
        survey_lay_out(&sites, (layout)(i / 4), 14, &seed);
        roughen(&sites, i % 4, &seed);
        assert_near(overshoot(NULL), 0, 0.1);
    }
    for (size_t i = 0; i < 80; i++) {
        survey_lay_out(&sites, RANDOM, 4, &seed);
        sites.count = 3 + i % 10;
        roughen(&sites, 0, &seed);
        assert_near(overshoot(NULL), 0, 0.1);
    }
    for (size_t m = 0; m < spl_element_count(); m++) {
        survey_lay_out(&sites, TRACKS, 14, &seed);
        roughen(&sites, 0, &seed);
        // A split that cannot adapt to needles magnifies noise even with no derivatives at all.
        bool adapts = spl_element_at(m)->centre_rule != SPL_CENTRE_FIXED;
        assert_near(overshoot(spl_element_at(m)->name), 0, adapts ? 0.1 : 1);
    }
}

static void a_hull_sliver_and_a_near_duplicate_stay_tame(void **state) {
    (void)state;
    const double odd_one[][2] = {{5, 0.001}, {5.001, 5}};
    for (size_t i = 0; i < COUNT_OF(odd_one); i++) {
        sites = (survey){.count = 5, .xy = {0, 0, 10, 0, 0, 10, 10, 10, 5, 5}};
        survey_add(&sites, odd_one[i][0], odd_one[i][1], 1);
        assert_near(overshoot(NULL), 0, 0.1);
    }
}

static void a_plateau_stays_flat_up_to_the_cells_beside_a_cliff(void **state) {
    (void)state;
    uint64_t seed = 13;
    survey_lay_out(&sites, LATTICE, 11, &seed);
    for (size_t i = 0; i < sites.count; i++) {
        sites.values[i] = sites.xy[2 * i] > 0.55;
    }
    spl_surface *surface = survey_build(&sites, NULL);
    for (int i = 0; i < 200; i++) {
        assert_near(surface_value(surface, 0.4 * random_unit(&seed), random_unit(&seed)), 0, 1e-9);
    }
    spl_surface_free(surface);
}

static void a_lattice_in_unlike_units_loses_little_accuracy(void **state) {
    (void)state;
    uint64_t seed = 14;
    field franke = field_franke();
    survey_lay_out(&sites, LATTICE, 30, &seed);
    survey_measure(&sites, &franke);
    double even = rms_error(NULL, &franke, 0), sum = 0;
    for (size_t i = 0; i < sites.count; i++) {
        sites.xy[2 * i] *= 100;
    }
    spl_surface *surface = survey_build(&sites, NULL);
    for (int i = 0; i < 5000; i++) {
        double x = random_unit(&seed), y = random_unit(&seed);
        sum += pow(surface_value(surface, 100 * x, y) - field_value(&franke, x, y), 2);
    }
    assert_near(sqrt(sum / 5000), 0, 2 * even);
    spl_surface_free(surface);
}

static void constant_data_give_a_constant_surface(void **state) {
    (void)state;
    uint64_t seed = 12;
    field level = {field_polynomial_jet, {{-3}}};
    for (layout kind = 0; kind < LAYOUTS; kind++) {
        survey_lay_out(&sites, kind, 8, &seed);
        survey_measure(&sites, &level);
        expect_exact(survey_job(&sites, "clough-tocher"), &level, 1e-14);
    }
}

static void a_hub_with_thousands_of_spokes_is_fitted(void **state) {
    (void)state;
    uint64_t seed = 9;
    field f = field_random_polynomial(1, &seed);
    sites.count = 0;
    survey_add(&sites, 0, 0, 0);
    for (int i = 0; i < 2000; i++) {
        survey_add(&sites, cos(M_PI * i / 1000), sin(M_PI * i / 1000), 0);
    }
    survey_measure(&sites, &f);
    expect_exact(survey_job(&sites, "clough-tocher"), &f, 1e-10);
    expect_exact(survey_job(&sites, "argyris"), &f, 1e-10);
}

// Smooth on the left and ever noisier to the right, so that every path is taken.
static void lay_out_mixed(size_t side) {
    uint64_t seed = 10;
    field franke = field_franke();
    lay_out_square(side, &franke);
    for (size_t i = 0; i < sites.count; i++) {
        sites.values[i] += pow(sites.xy[2 * i], 12) * random_unit(&seed);
    }
}

static void expect_same_records(const spl_surface *expected, spl_surface *surface) {
    assert_memory_equal(expected->records, surface->records,
                        expected->mesh.triangle_count * expected->element->record_size *
                            sizeof(double));
    spl_surface_free(surface);
}

static void bits_depend_on_no_row_order_thread_count_or_processor(void **state) {
    (void)state;
    const char *methods[] = {"clough-tocher", "argyris"};
    lay_out_mixed(67);
    others.count = 0;
    for (size_t i = sites.count; i-- > 0;) {
        survey_add(&others, sites.xy[2 * i], sites.xy[2 * i + 1], sites.values[i]);
    }
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        spl_surface *expected = survey_build(&sites, methods[m]);
        assert_ok(spl_threads_start(3, &error), &error);
        expect_same_records(expected, survey_build(&others, methods[m]));
        spl_threads_stop();
        spl_use_portable_kernels(true);
        expect_same_records(expected, survey_build(&sites, methods[m]));
        spl_use_portable_kernels(false);
        spl_surface_free(expected);
    }
}

static void units_and_origins_do_not_matter(void **state) {
    (void)state;
    const struct {
        double length, origin, height, datum;
    } changes[] = {
        {300, 5400000, 1, 0}, {1, 0, -7, 1000}, {1e-30, 0, 1e50, 0}, {1e40, 0, 1e-50, 0}};
    lay_out_mixed(20);
    spl_surface *expected = survey_build(&sites, NULL);
    for (size_t c = 0; c < COUNT_OF(changes); c++) {
        double length = changes[c].length, origin = changes[c].origin;
        others.count = 0;
        for (size_t i = 0; i < sites.count; i++) {
            survey_add(&others, origin + length * sites.xy[2 * i],
                       origin + length * sites.xy[2 * i + 1],
                       changes[c].datum + changes[c].height * sites.values[i]);
        }
        spl_surface *surface = survey_build(&others, NULL);
        uint64_t seed = 11;
        for (size_t i = 0; i < 2000; i++) {
            double x = random_unit(&seed), y = random_unit(&seed);
            double value = surface_value(surface, origin + length * x, origin + length * y);
            assert_near((value - changes[c].datum) / changes[c].height,
                        surface_value(expected, x, y), 1e-6);
        }
        spl_surface_free(surface);
    }
    spl_surface_free(expected);
}

static void fail_each_allocation(spl_surface_job job) {
    for (size_t nth = 1, spare = 0; spare == 0; nth++) {
        spl_surface *surface = NULL;
        spl_fail_allocation(nth);
        spl_status status = spl_surface_build(&job, &surface, &error);
        spare = spl_allocations_until_failure();
        spl_fail_allocation(0);
        assert_true(status == SPL_OK || (status == SPL_NO_MEMORY && spare == 0));
        spl_surface_free(surface);
    }
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    static const double zeros[3 * 81];
    lay_out_mixed(9);
    for (size_t i = 0; i < sites.count; i++) {
        sites.values[i] = fmax(sites.values[i] - 0.2, 0);
    }
    spl_surface_job bounded = survey_job(&sites, NULL), ragged = survey_job(&sites, "powell-sabin");
    spl_surface_job sloped = survey_job(&sites, "argyris"), curved = sloped;
    bounded.has_low = true;
    ragged.max_edge = 0.2;
    sloped.gradients = curved.hessians = zeros;
    fail_each_allocation(bounded);
    fail_each_allocation(ragged);
    fail_each_allocation(sloped);
    fail_each_allocation(curved);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planes_are_exact_on_any_sites),
        cmocka_unit_test(polynomials_are_exact_where_the_sites_allow),
        cmocka_unit_test(given_derivatives_are_kept_and_used),
        cmocka_unit_test(smooth_data_converge_at_high_order),
        cmocka_unit_test(long_hull_edges_follow_the_data_beside_them),
        cmocka_unit_test(a_smooth_peak_rises_between_sites),
        cmocka_unit_test(rough_data_stay_within_a_tenth_of_their_range),
        cmocka_unit_test(a_hull_sliver_and_a_near_duplicate_stay_tame),
        cmocka_unit_test(a_plateau_stays_flat_up_to_the_cells_beside_a_cliff),
        cmocka_unit_test(a_lattice_in_unlike_units_loses_little_accuracy),
        cmocka_unit_test(constant_data_give_a_constant_surface),
        cmocka_unit_test(a_hub_with_thousands_of_spokes_is_fitted),
        cmocka_unit_test(bits_depend_on_no_row_order_thread_count_or_processor),
        cmocka_unit_test(units_and_origins_do_not_matter),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
