// Bounds hold on the B-coefficients themselves, and cost neither smoothness nor interpolation.
#include "engine/bezier/triangle.h"
#include "tests/unit/surveys.h"

static const char *const METHODS[] = {"linear", "powell-sabin", "clough-tocher", "tension"};

static survey sites;

// Of every piece's whole net, which a record may hold only in part.
static bool coefficients_lie_within(const spl_surface *surface, double low, double high) {
    static double net[SPL_MAX_NET_SIZE];
    size_t pieces = surface->element->piece_count;
    bool within = true;
    for (size_t i = 0; i < pieces * surface->mesh.triangle_count; i++) {
        spl_piece_net(surface->element, surface->header.degree,
                      spl_surface_record(surface, i / pieces), i % pieces, net);
        for (size_t k = 0; k < spl_net_size(surface->header.degree); k++) {
            within = within && net[k] >= low - 1e-15 && net[k] <= high + 1e-15;
        }
    }
    return within;
}

// The value and gradient at a point of a triangle's edge, from the piece that holds it best.
static void jet_in_triangle(const spl_surface *surface, uint32_t edge, double t, double jet[6]) {
    static double net[SPL_MAX_NET_SIZE];
    const double *record = spl_surface_record(surface, edge / 3);
    size_t from = edge % 3, to = (from + 1) % 3, apex = (from + 2) % 3;
    for (size_t piece = 0; piece < surface->element->piece_count; piece++) {
        double in[3][3], corners[3][2] = {{0}}, at[3] = {0};
        surface->element->piece_corners(record, piece, in);
        for (size_t i = 0; i < 18; i++) {
            corners[i / 6][i % 2] += in[i / 6][i / 2 % 3] *
                                     spl_corner_xy(&surface->mesh, edge - from + i / 2 % 3)[i % 2];
        }
        for (size_t k = 0; k < 3; k++) {
            const double *a = in[k], *b = in[(k + 1) % 3];
            if (a[apex] == 0 && b[apex] == 0 && a[to] <= t && t <= b[to]) {
                at[(k + 1) % 3] = (t - a[to]) / (b[to] - a[to]);
                at[k] = 1 - at[(k + 1) % 3];
                spl_piece_net(surface->element, surface->header.degree, record, piece, net);
                spl_net_derivatives(surface->header.degree, net, (const double(*)[2])corners, at,
                                    jet);
                return;
            }
        }
    }
    fail_msg("No piece holds the point.");
}

static void expect_smooth(const spl_surface *surface) {
    for (uint32_t edge = 0; edge < 3 * surface->mesh.triangle_count; edge++) {
        if (surface->mesh.twins[edge] < edge) {
            double own[6] = {0}, other[6] = {0};
            jet_in_triangle(surface, edge, 0.37, own);
            jet_in_triangle(surface, surface->mesh.twins[edge], 0.63, other);
            for (int k = 0; k < 1 + 2 * surface->element->smoothness; k++) {
                assert_near(own[k], other[k], 1e-6 * (1 + hypot(own[1], own[2])));
            }
        }
    }
}

static spl_surface *build_within(spl_surface_job job, double low, double high) {
    job.has_low = isfinite(low);
    job.has_high = isfinite(high);
    job.low = low;
    job.high = high;
    spl_surface *surface = sample_build(&job);
    assert_true(coefficients_lie_within(surface, low, high));
    expect_smooth(surface);
    for (size_t i = 0; i < job.vertex_count; i++) {
        assert_near(surface_value(surface, job.vertices[2 * i], job.vertices[2 * i + 1]),
                    job.values[i], 1e-9);
    }
    return surface;
}

static void estimated_surfaces_keep_their_bounds(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < LAYOUTS * COUNT_OF(METHODS); i++) {
        survey_lay_out(&sites, (layout)(i % LAYOUTS), 11, &seed);
        for (size_t k = 0; k < sites.count; k++) {
            double wave = 0.5 + sin(6 * sites.xy[2 * k] + 4 * sites.xy[2 * k + 1]);
            sites.values[k] = fmin(fmax(wave + 0.2 * random_unit(&seed), 0), 1);
        }
        spl_surface_job job = survey_job(&sites, METHODS[i / LAYOUTS]);
        spl_surface_free(build_within(job, 0, 1));
        spl_surface_free(build_within(job, 0, INFINITY));
        spl_surface_free(build_within(job, -INFINITY, 1.01));
    }
}

static void given_gradients_and_edge_data_yield_to_bounds(void **state) {
    (void)state;
    uint64_t seed = 2;
    field franke = field_franke();
    for (size_t m = 1; m < COUNT_OF(METHODS); m++) {
        spl_surface_job whole = sample_scattered(150, &seed);
        sample_field(&whole, &franke, 1, 1);
        spl_surface_job job = whole;
        job.method = METHODS[m];
        for (size_t i = 0; i < job.vertex_count; i++) {
            sites.values[i] = 0.01 * floor(3 * random_unit(&seed));
        }
        job.values = sites.values;
        spl_surface *free_surface = sample_build(&job);
        assert_false(coefficients_lie_within(free_surface, 0, 0.02));
        spl_surface_free(free_surface);
        spl_surface_free(build_within(job, 0, 0.02));
        sample_free(&whole);
    }
}

static void a_step_stays_between_its_levels(void **state) {
    (void)state;
    sites.count = 0;
    for (int x = 0; x < 6; x++) {
        for (int y = 0; y < 3; y++) {
            survey_add(&sites, x, y, x >= 3);
        }
    }
    for (size_t m = 0; m < COUNT_OF(METHODS); m++) {
        spl_surface_free(build_within(survey_job(&sites, METHODS[m]), 0, 1));
    }
}

static void a_plane_that_runs_along_its_bounds_stays_exact(void **state) {
    (void)state;
    uint64_t seed = 3;
    field ramp = {field_polynomial_jet, {{0, 1}}};
    survey_lay_out(&sites, LINES, 9, &seed);
    survey_measure(&sites, &ramp);
    for (size_t m = 0; m < COUNT_OF(METHODS); m++) {
        spl_surface *surface = build_within(survey_job(&sites, METHODS[m]), 0, 1);
        assert_near(worst_error(surface, &ramp), 0, 1e-11);
        spl_surface_free(surface);
    }
}

// The bowl's floor, between the sites at x = 4/9 and 5/9, is the only place below the bound.
static void only_what_must_shrink_does(void **state) {
    (void)state;
    uint64_t seed = 4;
    field bowl = {field_polynomial_jet, {{0.25}, {-1}, {1}}};
    survey_lay_out(&sites, LATTICE, 10, &seed);
    survey_measure(&sites, &bowl);
    spl_surface *surface = build_within(survey_job(&sites, NULL), 0.001, INFINITY);
    for (int i = 0; i < 100; i++) {
        double x = random_unit(&seed) / 3, y = random_unit(&seed);
        assert_near(surface_value(surface, x, y), field_value(&bowl, x, y), 1e-13);
    }
    assert_near(surface_value(surface, 0.5, 0.5), 0.0015, 0.0005);
    spl_surface_free(surface);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(estimated_surfaces_keep_their_bounds),
        cmocka_unit_test(given_gradients_and_edge_data_yield_to_bounds),
        cmocka_unit_test(a_step_stays_between_its_levels),
        cmocka_unit_test(a_plane_that_runs_along_its_bounds_stays_exact),
        cmocka_unit_test(only_what_must_shrink_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
