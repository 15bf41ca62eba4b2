#include "tests/unit/mesh_check.h"

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "tests/support/mesh_trial.h"

enum { UNIFORM, CLUSTERS, CIRCLE, SLANTED_LINES, REPEATS, POWERS_OF_TWO, SHAPES };
// Enough for several tasks in each parallel step.
enum { MANY = 10000 };

static double xy[2 * MANY], shuffled[2 * MANY];

static spl_surface_job scatter(int shape, size_t count) {
    uint64_t seed = 7;
    for (size_t i = 0; i < count; i++) {
        double u = random_unit(&seed), v = random_unit(&seed), group = (double)(i % 5);
        const double choices[SHAPES][2] = {
            [UNIFORM] = {u, v},
            [CLUSTERS] = {sin(group) + 1e-9 * u, cos(3 * group) + 1e-9 * v},
            [CIRCLE] = {cos(7 * u), sin(7 * u)},
            [SLANTED_LINES] = {0.8 * u - 0.06 * group, 0.6 * u + 0.08 * group},
            [REPEATS] = {floor(90 * u), floor(90 * v)},
            [POWERS_OF_TWO] = {ldexp(u - 0.5, -(int)(i % 150)), ldexp(v - 0.5, -(int)(i % 150))},
        };
        memcpy(xy + 2 * i, choices[shape], sizeof choices[shape]);
    }
    return (spl_surface_job){.vertex_count = count, .vertices = xy};
}

static void no_site_lies_inside_any_circumcircle(void **state) {
    (void)state;
    for (int shape = 0; shape < SHAPES; shape++) {
        spl_surface_job job = scatter(shape, 150);
        built_mesh built = build_sound(&job);
        const spl_mesh *mesh = &built.mesh;
        for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge += 3) {
            for (size_t i = 0; i < job.vertex_count; i++) {
                assert_true(spl_incircle(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, edge + 1),
                                         spl_corner_xy(mesh, edge + 2), xy + 2 * i) <= 0);
            }
        }
        free_built(&built);
    }
}

static void the_arrays_depend_on_neither_row_order_nor_threads(void **state) {
    (void)state;
    for (int shape = 0; shape < SHAPES; shape++) {
        spl_surface_job job = scatter(shape, MANY);
        built_mesh serial = build_sound(&job);
        assert_int_equal(euler_characteristic(&serial.mesh), 1);
        assert_int_equal(serial.warnings.count, 0);
        for (size_t i = 0; i < MANY; i++) {
            memcpy(shuffled + 2 * (i * 7919 % MANY), xy + 2 * i, 2 * sizeof *xy);
        }
        job.vertices = shuffled;
        spl_error error;
        assert_ok(spl_threads_start(3, &error), &error);
        built_mesh threaded = build_sound(&job);
        spl_threads_stop();
        assert_true(same_arrays(&serial.mesh, &threaded.mesh));
        free_built(&serial);
        free_built(&threaded);
    }
}

static void the_order_stays_local_inside_tight_clusters(void **state) {
    (void)state;
    spl_surface_job job = scatter(CLUSTERS, MANY);
    built_mesh built = build_sound(&job);
    size_t jumps = 0;
    for (const double *p = built.mesh.xy + 2; p < built.mesh.xy + 2 * MANY; p += 2) {
        jumps += hypot(p[0] - p[-2], p[1] - p[-1]) > 0.2e-9;
    }
    assert_in_range(jumps, 4, 50);
    free_built(&built);
}

static void lattices_are_whole_at_any_angle_and_offset(void **state) {
    (void)state;
    spl_surface_job job = lattice(xy, 5, 0.8, 0.6, false);
    assert_covers(&job, 32, 16);
    job = lattice(xy, 5, 0.1, 0, true);
    assert_covers(&job, 32, 0.16);
    job = lattice(xy, 100, 0.8, 0.6, true);
    assert_covers(&job, 2 * 99 * 99, 99 * 99);
    for (int degrees = 0; degrees < 360; degrees++) {
        job = lattice(xy, 12, cos(degrees * M_PI / 180), sin(degrees * M_PI / 180), degrees % 2);
        assert_covers(&job, 2 * 11 * 11, 11 * 11);
    }
}

static void a_tie_does_not_depend_on_distant_points(void **state) {
    (void)state;
    for (uint32_t side = 3; side < 20; side++) {
        spl_surface_job job = lattice(xy, side, 1, 0, false);
        built_mesh built = build_sound(&job);
        assert_int_not_equal(find_edge(&built, 2 + side, 1 + 2 * side), SPL_NONE);
        free_built(&built);
    }
}

static void a_square_has_one_diagonal_in_all_row_orders(void **state) {
    (void)state;
    for (uint32_t code = 0; code < 256; code++) {
        uint32_t row_of[4], seen = 0;
        for (size_t corner = 0; corner < 4; corner++) {
            row_of[corner] = code >> 2 * corner & 3;
            seen |= 1U << row_of[corner];
            xy[2 * (size_t)row_of[corner]] = (double)(corner & 1);
            xy[2 * (size_t)row_of[corner] + 1] = (double)(corner >> 1);
        }
        if (seen == 15) {
            built_mesh built = build_sound(&(spl_surface_job){.vertex_count = 4, .vertices = xy});
            assert_int_not_equal(find_edge(&built, row_of[1], row_of[2]), SPL_NONE);
            free_built(&built);
        }
    }
}

static void coincident_points_become_the_first_of_them(void **state) {
    (void)state;
    built_mesh built = build_sound(&(spl_surface_job){VERTICES(0, 0, 1, -0.0, 1, 0, 0, 1)});
    assert_int_equal(built.mesh.triangle_count, 1);
    assert_int_equal(built.mesh_vertex[1], built.mesh_vertex[2]);
    assert_int_equal(built.mesh.job_vertex[built.mesh_vertex[2]], 1);
    assert_false(signbit(built.mesh.xy[2 * (size_t)built.mesh_vertex[1] + 1]));
    free_built(&built);
}

static void thin_but_real_triangles_are_kept(void **state) {
    (void)state;
    assert_covers(&(spl_surface_job){VERTICES(0, 0, 7, 3, 3.5, 1.501)}, 1, 0.0035);
    assert_covers(&(spl_surface_job){VERTICES(0, 0, 1, 0, 2, 0, 3, 0, 1.5, 2)}, 3, 3);
    assert_covers(&(spl_surface_job){VERTICES(0, 0, 10, 0, 10, 10, 0, 10, 5, 5, 5, 1e-12)}, 6, 100);
}

static void points_without_area_are_refused(void **state) {
    (void)state;
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 1, 2, 2, 4, 3, 6)}, "collinear_points",
                   "/mesh/vertices", "collinear");
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 0.1, 0.3, 0.3, 0.9, 0.7, 2.1)},
                   "collinear_points", NULL, "All 4 points");
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 1, 1, 0, 0)}, "too_few_points", NULL, "has 2");
    assert_refused(
        &(spl_surface_job){VERTICES(0, 0, 1, 0, 0, 1), .values = (double[]){NAN, NAN, NAN}},
        "too_few_points", NULL, "has 0");
}

static void points_without_values_are_left_out_wherever_they_are(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(0, 0, 2, 0, 0, 2, 1, 0.5, 0, 0, NAN, INFINITY, 1e300, 0),
                           .values = (double[]){NAN, 1, 1, NAN, 1, NAN, NAN}};
    built_mesh built = build_sound(&job);
    assert_near(mesh_area(&built.mesh), 2, 0);
    assert_int_equal(built.mesh.job_vertex[built.mesh_vertex[4]], 4);
    assert_int_equal(built.warnings.count, 1);
    assert_warned(&built, "missing_values", 4, 0);
    free_built(&built);
}

static void max_edge_drops_only_longer_edges(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(0.1, 0.7, 0.4, 0.7, 0.1, 1.1, 9, 9), .max_edge = 0.5};
    built_mesh built = build_sound(&job);
    assert_near(mesh_area(&built.mesh), 0.06, 1e-15);
    assert_warned(&built, "unused_vertices", 1, 3);
    free_built(&built);
    job.max_edge = 0.499;
    assert_refused(&job, "no_triangles", "/options/max_edge", "above 0.5");
}

static void random_jobs_agree_with_brute_force(void **state) {
    (void)state;
    uint64_t seed = 11;
    for (int round = 0; round < 2000; round++) {
        uint8_t bytes[600];
        for (size_t i = 0; i < sizeof bytes; i++) {
            bytes[i] = (uint8_t)(256 * random_unit(&seed));
        }
        assert_no_fault(run_trial(bytes, sizeof bytes));
    }
}

static void fail_each_allocation(const spl_surface_job *job) {
    for (size_t nth = 1;; nth++) {
        spl_fail_allocation(nth);
        built_mesh built = build_mesh(job);
        bool refused = spl_allocations_until_failure() == 0;
        spl_fail_allocation(0);
        free_built(&built);
        assert_int_equal(built.status, refused ? SPL_NO_MEMORY : SPL_OK);
        if (!refused) {
            assert_true(nth > 10);
            return;
        }
    }
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    static double values[50 * 50] = {[777] = NAN};
    spl_surface_job job = lattice(xy, 50, 1, 0, false);
    job.values = values;
    job.boundary = ONE_PATH(0, 49, 2499, 2450);
    job.holes = ONE_PATH(1010, 1020, 1515);
    job.breaklines = ONE_PATH(50, 149);
    fail_each_allocation(&job);
    fail_each_allocation(&(spl_surface_job){
        VERTICES(0, 0, 9, 0, 9, 1, 4.5, 0.1, 4.5, -1, 4.5, -0.1, 6, -1),
        TRIANGLES(0, 1, 3, 1, 2, 3, 4, 5, 6), .values = (double[]){0, 0, NAN, 0, 0, 0, 0},
        .breaklines = ONE_PATH(1, 3)});
}

static bool count_down(void *remaining) {
    return --*(int *)remaining < 0;
}

static void a_build_may_be_cancelled_at_every_poll(void **state) {
    (void)state;
    spl_surface_job job = scatter(UNIFORM, MANY);
    job.breaklines = ONE_PATH(0, 1);
    for (int polls = 0, remaining = -1; remaining < 0; polls++) {
        remaining = polls;
        spl_set_cancel_check(count_down, &remaining);
        built_mesh built = build_mesh(&job);
        spl_set_cancel_check(NULL, NULL);
        free_built(&built);
        assert_int_equal(built.status, remaining < 0 ? SPL_CANCELLED : SPL_OK);
        assert_true(remaining < 0 || polls > 5);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_site_lies_inside_any_circumcircle),
        cmocka_unit_test(the_arrays_depend_on_neither_row_order_nor_threads),
        cmocka_unit_test(the_order_stays_local_inside_tight_clusters),
        cmocka_unit_test(lattices_are_whole_at_any_angle_and_offset),
        cmocka_unit_test(a_tie_does_not_depend_on_distant_points),
        cmocka_unit_test(a_square_has_one_diagonal_in_all_row_orders),
        cmocka_unit_test(coincident_points_become_the_first_of_them),
        cmocka_unit_test(thin_but_real_triangles_are_kept),
        cmocka_unit_test(points_without_area_are_refused),
        cmocka_unit_test(points_without_values_are_left_out_wherever_they_are),
        cmocka_unit_test(max_edge_drops_only_longer_edges),
        cmocka_unit_test(random_jobs_agree_with_brute_force),
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(a_build_may_be_cancelled_at_every_poll),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
