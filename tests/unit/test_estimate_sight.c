// No estimate draws on data across a breakline, a hole or a concavity.
#include "engine/estimate/stencil.h"
#include "tests/unit/surveys.h"

enum { SIDE = 17, MIDDLE = 8, LOW = 4, HIGH = 12 };

typedef enum { BREAKLINE, HOLE, BAY, OBSTACLES } obstacle;

static survey sites;
static uint32_t path[SIDE], triangles[6 * SIDE * SIDE];

static bool is_removed(obstacle kind, uint32_t column, uint32_t row) {
    return kind != BREAKLINE && column == MIDDLE && row >= LOW && (kind == BAY || row < HIGH);
}

// A lattice of unit cells. The obstacle stands at x = MIDDLE from y = LOW up: a breakline, or a
// column of missing cells.
static spl_surface_job obstructed_lattice(obstacle kind, uint64_t *seed) {
    static const uint32_t length = HIGH - LOW + 1;
    size_t count = 0;
    sites.count = 0;
    for (uint32_t i = 0; i < SIDE * SIDE; i++) {
        uint32_t column = i % SIDE, row = i / SIDE, rising = random_unit(seed) < 0.5;
        survey_add(&sites, column, row, sin(0.4 * column) * cos(0.3 * row));
        const uint32_t cell[6] = {i,       i + 1, i + SIDE + rising, i + 1 - rising, i + SIDE + 1,
                                  i + SIDE};
        for (size_t k = 0; k < 6 && column < SIDE - 1 && row < SIDE - 1; k++) {
            triangles[count] = cell[k];
            count += !is_removed(kind, column, row);
        }
    }
    for (uint32_t i = 0; i < length; i++) {
        path[i] = (LOW + i) * SIDE + MIDDLE;
    }
    spl_surface_job job = survey_job(&sites, NULL);
    job.triangles = triangles;
    job.triangle_count = count / 3;
    job.breaklines = (spl_paths){kind == BREAKLINE, &length, path};
    return job;
}

// By brute force: whether the segment passes through the obstacle's inside.
static bool is_blocked(obstacle kind, const double *a, const double *b) {
    double wall = kind == BREAKLINE ? MIDDLE : MIDDLE + 0.5;
    if ((a[0] - wall) * (b[0] - wall) >= 0) {
        return false;
    }
    double y = a[1] + (b[1] - a[1]) * (wall - a[0]) / (b[0] - a[0]);
    return y > LOW + 1e-9 && (kind == BAY || y < HIGH - 1e-9);
}

static void stencils_hold_distinct_vertices_in_plain_sight(void **state) {
    (void)state;
    static spl_visits visits;
    uint64_t seed = 1;
    for (obstacle kind = 0; kind < OBSTACLES; kind++) {
        spl_surface_job job = obstructed_lattice(kind, &seed);
        spl_surface *surface = sample_build(&job);
        const double *xy = surface->mesh.xy;
        spl_graph graph;
        spl_error error;
        assert_ok(spl_graph_build(&surface->mesh, &graph, &error), &error);
        for (uint32_t centre = 0; centre < SIDE * SIDE; centre++) {
            spl_stencil stencil;
            bool seen[SIDE * SIDE] = {false};
            spl_stencil_collect(&graph, &visits, centre, 35, &stencil);
            assert_in_range(stencil.count, 35, SPL_MAX_STENCIL);
            for (uint32_t i = 0; i < stencil.count; i++) {
                size_t member = stencil.members[i];
                assert_false(member == centre || seen[member]);
                assert_false(is_blocked(kind, xy + 2 * (size_t)centre, xy + 2 * member));
                seen[member] = true;
            }
        }
        spl_graph_free(&graph);
        spl_surface_free(surface);
    }
}

// The spike is within a few edges of the probes, both across the obstacle and round its end.
static void a_spike_beyond_an_obstacle_changes_nothing(void **state) {
    (void)state;
    const char *methods[] = {"clough-tocher", "argyris"};
    uint64_t seed = 2;
    for (size_t i = 0; i < OBSTACLES * COUNT_OF(methods); i++) {
        spl_surface_job job = obstructed_lattice((obstacle)(i % OBSTACLES), &seed);
        job.method = methods[i / OBSTACLES];
        spl_surface *calm = sample_build(&job);
        sites.values[(LOW + 2) * SIDE + MIDDLE + 1] += 0.5;
        spl_surface *spiked = sample_build(&job);
        for (int row = LOW; row < HIGH; row++) {
            assert_near(surface_value(spiked, MIDDLE - 1.3, row + 0.4),
                        surface_value(calm, MIDDLE - 1.3, row + 0.4), 0);
        }
        assert_true(surface_value(spiked, MIDDLE + 2.3, LOW + 2.4) !=
                    surface_value(calm, MIDDLE + 2.3, LOW + 2.4));
        spl_surface_free(calm);
        spl_surface_free(spiked);
    }
}

static void a_crease_on_a_breakline_leaves_both_slopes_exact(void **state) {
    (void)state;
    uint64_t seed = 3;
    survey_lay_out(&sites, RANDOM, 20, &seed);
    uint32_t length = SIDE;
    for (uint32_t i = 0; i < length; i++) {
        path[i] = (uint32_t)sites.count;
        survey_add(&sites, 0.5, (double)i / (SIDE - 1), 0);
    }
    for (size_t i = 0; i < sites.count; i++) {
        sites.values[i] = fabs(sites.xy[2 * i] - 0.5) + sites.xy[2 * i + 1];
    }
    spl_surface_job job = survey_job(&sites, NULL);
    job.breaklines = (spl_paths){1, &length, path};
    spl_surface *surface = sample_build(&job);
    for (size_t i = 0; i < path[0]; i++) {
        double jet[6];
        sample_jet_at(surface, sites.xy[2 * i], sites.xy[2 * i + 1], jet);
        assert_near(jet[1], sites.xy[2 * i] < 0.5 ? -1 : 1, 1e-8);
        assert_near(jet[2], 1, 1e-8);
    }
    spl_surface_free(surface);
}

static void parts_that_touch_at_a_vertex_are_fitted_apart(void **state) {
    (void)state;
    sites = (survey){5, {0, 0, -1, -1, -1, 1, 1, -1, 1, 1}, {0, 1, 1, 5, 5}};
    spl_surface_job job = survey_job(&sites, NULL);
    job.triangles = (const uint32_t[]){0, 1, 2, 0, 3, 4};
    job.triangle_count = 2;
    spl_surface *surface = sample_build(&job);
    double jet[6];
    sample_jet_at(surface, -1, 1, jet);
    assert_near(jet[1], -1, 1e-12);
    spl_surface_free(surface);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stencils_hold_distinct_vertices_in_plain_sight),
        cmocka_unit_test(a_spike_beyond_an_obstacle_changes_nothing),
        cmocka_unit_test(a_crease_on_a_breakline_leaves_both_slopes_exact),
        cmocka_unit_test(parts_that_touch_at_a_vertex_are_fitted_apart),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
