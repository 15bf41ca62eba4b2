// The tension element's limits, and its automatic degree against the nets themselves.
#include <string.h>

#include "engine/bezier/triangle.h"
#include "engine/surface/export.h"
#include "engine/surface/surface.h"
#include "tests/support/check.h"
#include "tests/support/samples.h"

static spl_surface *build_as(spl_surface_job job, const char *method, int degree) {
    job.method = method;
    job.degree = degree;
    return sample_build(&job);
}

static double largest_gap(const spl_surface *a, const spl_surface *b) {
    uint64_t seed = 9;
    double gap = 0, first[6], second[6];
    for (size_t i = 0; i < 2000; i++) {
        double x = random_unit(&seed), y = random_unit(&seed);
        sample_jet_at(a, x, y, first);
        sample_jet_at(b, x, y, second);
        require(isfinite(first[0] - second[0]));
        gap = fmax(gap, fabs(first[0] - second[0]));
    }
    return gap;
}

static void degree_three_is_clough_tocher(void **state) {
    (void)state;
    field franke = field_franke();
    spl_surface_job job = sample_lattice(6);
    sample_field(&job, &franke, 1, 0);
    spl_surface *tension = build_as(job, "tension", 3), *cubic = build_as(job, "clough-tocher", 0);
    assert_near(largest_gap(tension, cubic), 0, 1e-14);
    spl_surface_free(tension);
    spl_surface_free(cubic);
    sample_free(&job);
}

static void high_degrees_tend_to_the_linear_surface(void **state) {
    (void)state;
    uint64_t seed = 1;
    field franke = field_franke();
    spl_surface_job job = sample_jittered(6, &seed);
    sample_field(&job, &franke, 1, 0);
    spl_surface *linear = build_as(job, "linear", 0);
    double previous = INFINITY;
    for (int degree = 8; degree <= SPL_MAX_DEGREE; degree *= 2) {
        spl_surface *tension = build_as(job, "tension", degree);
        double gap = largest_gap(tension, linear);
        assert_true(gap > 0 && gap < 0.65 * previous);
        previous = gap;
        spl_surface_free(tension);
    }
    assert_true(previous < 0.01);
    spl_surface_free(linear);
    sample_free(&job);
}

static void along_diagonal(double value, double slope, double jet[6]) {
    memcpy(jet, (double[]){value, slope, 0.3 * slope, 0, 0, 0}, 6 * sizeof *jet);
}

static void sigmoid_jet(const field *self, double x, double y, double jet[6]) {
    (void)self;
    double value = 1 / (1 + exp(-20 * (x + 0.3 * y - 0.65)));
    along_diagonal(value, 20 * value * (1 - value), jet);
}

// Level, a steep slope, and level again.
static void ramp_jet(const field *self, double x, double y, double jet[6]) {
    (void)self;
    double rise = 4 * (x + 0.3 * y - 0.52);
    along_diagonal(fmin(fmax(rise, 0), 1), rise > 0 && rise < 1 ? 4 : 0, jet);
}

typedef struct {
    int rising, bending; // -1, 0 or 1, by Definitions 3.2 and 3.3
    bool never_falls;    // rising or falling, if level tangents count
} shape;

static shape shape_between(const spl_surface_job *job, size_t a, size_t b) {
    const double *p = job->vertices + 2 * a, *q = job->vertices + 2 * b;
    double x = q[0] - p[0], y = q[1] - p[1], rise = job->values[b] - job->values[a];
    double leave = job->gradients[2 * a] * x + job->gradients[2 * a + 1] * y;
    double arrive = job->gradients[2 * b] * x + job->gradients[2 * b + 1] * y;
    return (shape){
        .rising = (rise > 0 && leave > 0 && arrive > 0) - (rise < 0 && leave < 0 && arrive < 0),
        .bending = (leave < rise - 1e-12 && rise + 1e-12 < arrive) -
                   (leave > rise + 1e-12 && rise - 1e-12 > arrive),
        .never_falls = rise != 0 && leave * rise >= 0 && arrive * rise >= 0,
    };
}

static bool row_keeps(int degree, const double *net, int k, double rising, double bending) {
    for (int j = 1; j + k <= degree; j++) {
        double step = net[spl_net_index(j, k)] - net[spl_net_index(j - 1, k)];
        double before = j > 1 ? net[spl_net_index(j - 1, k)] - net[spl_net_index(j - 2, k)] : step;
        if (rising * step < -1e-13 || bending * (step - before) < -1e-13) {
            return false;
        }
    }
    return true;
}

// Marks the vertices of edges whose piece has a row that does not keep the data's shape.
static size_t mark_failures(const spl_surface_job *job, int degree, bool *marked) {
    spl_surface *surface = build_as(*job, "tension", degree);
    const spl_mesh *mesh = &surface->mesh;
    bool monotone = job->preserve != SPL_PRESERVE_CONVEXITY,
         convex = job->preserve != SPL_PRESERVE_MONOTONICITY;
    size_t failures = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        size_t a = mesh->job_vertex[mesh->corners[edge]],
               b = mesh->job_vertex[mesh->corners[spl_next_edge(edge)]];
        shape data = shape_between(job, a, b);
        double corners[3][2], net[SPL_MAX_NET_SIZE];
        spl_surface_patch(surface, edge / 3, edge % 3, degree, corners, net);
        bool keeps = !(monotone && data.never_falls) ||
                     row_keeps(degree, net, 0, copysign(1, job->values[b] - job->values[a]), 0);
        for (int k = 0; k < degree; k++) {
            keeps =
                keeps && row_keeps(degree, net, k, monotone * data.rising, convex * data.bending);
        }
        marked[a] |= !keeps;
        marked[b] |= !keeps;
        failures += !keeps;
    }
    spl_surface_free(surface);
    return failures;
}

// Returns whether max_degree was enough.
static bool assert_degree_is_the_threshold(const spl_surface_job *job) {
    spl_surface *surface = build_as(*job, "tension", 0);
    spl_surface_info info = spl_surface_describe(surface);
    bool marked[64] = {0}, ignored[64] = {0};
    require(job->vertex_count <= COUNT_OF(marked));
    bool enough = mark_failures(job, job->max_degree, marked) == 0;
    int expected = job->max_degree;
    while (enough && expected > 3 && mark_failures(job, expected - 1, ignored) == 0) {
        expected--;
    }
    assert_int_equal(info.degree, expected);
    assert_int_equal(info.warning_count, !enough);
    if (!enough) {
        size_t count = 0;
        assert_string_equal(info.warnings->code, "max_degree_reached");
        for (size_t vertex = 0; vertex < job->vertex_count; vertex++) {
            if (marked[vertex] && count++ < SPL_WARNING_INDICES) {
                assert_int_equal(info.warnings->indices[count - 1], vertex);
            }
        }
        assert_int_equal(info.warnings->count, count);
    }
    spl_surface_free(surface);
    return enough;
}

static void the_degree_is_the_papers_threshold(void **state) {
    (void)state;
    uint64_t seed = 2;
    size_t outcomes[2] = {0, 0};
    for (size_t trial = 0; trial < 300; trial++) {
        field f = field_random_polynomial(5, &seed);
        spl_surface_job job = trial % 2 ? sample_scattered(5, &seed) : sample_jittered(3, &seed);
        sample_field(&job, &f, 1, 0);
        job.preserve = (spl_preserve)(trial % 3);
        job.max_degree = 3 + (int)(20 * random_unit(&seed));
        outcomes[assert_degree_is_the_threshold(&job)]++;
        sample_free(&job);
    }
    assert_true(outcomes[0] > 30 && outcomes[1] > 30);
}

// How far the surface goes against the data's shape along any edge.
static double worst_wiggle(const spl_surface_job *job, const spl_surface *surface) {
    double worst = 0, jet[6];
    for (size_t side = 0; side < 3 * job->triangle_count; side++) {
        size_t a = job->triangles[side], b = job->triangles[spl_next_edge((uint32_t)side)];
        const double *p = job->vertices + 2 * a, *q = job->vertices + 2 * b;
        shape data = shape_between(job, a, b);
        double x = q[0] - p[0], y = q[1] - p[1];
        for (int step = 1; step < 40; step++) {
            sample_jet_at(surface, p[0] + x * step / 40, p[1] + y * step / 40, jet);
            if (job->preserve != SPL_PRESERVE_CONVEXITY && data.never_falls) {
                worst = fmax(worst, -copysign(1, job->values[b] - job->values[a]) *
                                        (jet[1] * x + jet[2] * y));
            }
            if (job->preserve != SPL_PRESERVE_MONOTONICITY) {
                worst = fmax(worst, -data.bending *
                                        (jet[3] * x * x + 2 * jet[4] * x * y + jet[5] * y * y));
            }
        }
    }
    return worst;
}

static void ramps_and_sigmoids_keep_their_shape_along_edges(void **state) {
    (void)state;
    const field fields[] = {{.jet = ramp_jet}, {.jet = sigmoid_jet}};
    for (size_t trial = 0; trial < 6; trial++) {
        spl_surface_job job = sample_lattice(5);
        sample_field(&job, &fields[trial % 2], 1, 0);
        job.preserve = (spl_preserve)(trial / 2);
        spl_surface *cubic = build_as(job, "tension", 3);
        job.max_degree = SPL_MAX_DEGREE;
        spl_surface *automatic = build_as(job, "tension", 0);
        assert_true(assert_degree_is_the_threshold(&job));
        assert_true(worst_wiggle(&job, cubic) > 1e-3);
        assert_near(worst_wiggle(&job, automatic), 0, 1e-11);
        spl_surface_free(cubic);
        spl_surface_free(automatic);
        sample_free(&job);
    }
}

static void rounding_does_not_raise_the_degree_on_a_plane(void **state) {
    (void)state;
    uint64_t seed = 3;
    field planes[] = {{.jet = field_polynomial_jet, .terms = {{1e6, 0.3}, {0.7}}},
                      {.jet = field_polynomial_jet, .terms = {{0.1}, {0.7}}}};
    for (size_t trial = 0; trial < 8; trial++) {
        spl_surface_job job = trial & 1 ? sample_lattice(12) : sample_scattered(200, &seed);
        sample_field(&job, &planes[trial / 4], trial & 2 ? 1 : 0, 0);
        job.preserve = SPL_PRESERVE_BOTH;
        spl_surface *surface = build_as(job, "tension", 0);
        assert_int_equal(spl_surface_describe(surface).degree, 3);
        assert_int_equal(spl_surface_describe(surface).warning_count, 0);
        spl_surface_free(surface);
        sample_free(&job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(degree_three_is_clough_tocher),
        cmocka_unit_test(high_degrees_tend_to_the_linear_surface),
        cmocka_unit_test(the_degree_is_the_papers_threshold),
        cmocka_unit_test(ramps_and_sigmoids_keep_their_shape_along_edges),
        cmocka_unit_test(rounding_does_not_raise_the_degree_on_a_plane),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
