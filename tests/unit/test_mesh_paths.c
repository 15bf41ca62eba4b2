#include "tests/unit/mesh_check.h"

enum { SIDE = 11, MANY = 4000 };

static double xy[2 * MANY];

static uint32_t at(uint32_t i, uint32_t j) {
    return i + SIDE * j;
}

static size_t breakline_edges(const spl_mesh *mesh) {
    size_t count = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        count += mesh->on_breakline[edge] && edge < mesh->twins[edge];
    }
    return count;
}

static void a_breakline_replaces_the_delaunay_edge(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(0, 0, 10, 0, 5, 1, 5, -1), .breaklines = ONE_PATH(0, 1)};
    built_mesh built = build_sound(&job);
    uint32_t edge = find_edge(&built, 0, 1);
    require(edge != SPL_NONE);
    assert_true(built.mesh.on_breakline[edge]);
    assert_int_equal(breakline_edges(&built.mesh), 1);
    free_built(&built);
}

static void paths_pass_through_vertices_that_rounding_moved(void **state) {
    (void)state;
    for (int degrees = 0; degrees < 360; degrees += 3) {
        double angle = degrees * M_PI / 180;
        spl_surface_job job = lattice(xy, SIDE, cos(angle), sin(angle), degrees % 2);
        job.boundary = ONE_PATH(at(0, 0), at(10, 0), at(10, 10), at(0, 10));
        // They cross at the vertex (4, 2).
        job.breaklines =
            (spl_paths){2, INDICES(2, 2), INDICES(at(0, 0), at(10, 5), at(6, 0), at(0, 6))};
        built_mesh built = build_sound(&job);
        assert_int_equal(built.mesh.triangle_count, 200);
        assert_int_equal(breakline_edges(&built.mesh), 5 + 6);
        free_built(&built);
    }
}

static void long_breaklines_keep_the_rest_delaunay(void **state) {
    (void)state;
    enum { LINES = 40 };
    uint64_t seed = 3;
    uint32_t lengths[LINES], indices[2 * LINES];
    for (size_t i = 0; i < 2 * MANY; i++) {
        xy[i] = random_unit(&seed);
    }
    for (uint32_t i = 0; i < 2 * LINES; i++) {
        lengths[i / 2] = 2;
        indices[i] = i;
        xy[2 * (size_t)i] = i % 2;
        xy[2 * (size_t)i + 1] = i % 2 ? pow((double)i / (2 * LINES), 2) : (double)i / (2 * LINES);
    }
    spl_surface_job job = {
        .vertex_count = MANY, .vertices = xy, .breaklines = {LINES, lengths, indices}};
    built_mesh built = build_sound(&job);
    assert_int_equal(euler_characteristic(&built.mesh), 1);
    assert_int_equal(breakline_edges(&built.mesh), LINES);
    for (uint32_t i = 2; i < 2 * LINES - 2; i += 2) {
        assert_int_not_equal(find_edge(&built, i, i + 1), SPL_NONE);
    }
    free_built(&built);
}

static void rings_may_be_open_or_closed_and_wind_either_way(void **state) {
    (void)state;
    spl_surface_job job = lattice(xy, SIDE, 1, 0, false);
    const spl_paths rings[] = {
        ONE_PATH(at(1, 1), at(5, 1), at(5, 3), at(3, 3), at(3, 5), at(1, 5)),
        ONE_PATH(at(3, 3), at(5, 3), at(5, 1), at(1, 1), at(1, 5), at(3, 5), at(3, 3)),
    };
    for (size_t i = 0; i < COUNT_OF(rings); i++) {
        job.holes = (spl_paths){0};
        job.boundary = rings[i];
        assert_covers(&job, 24, 12);
        job.boundary = (spl_paths){0};
        job.holes = rings[i];
        built_mesh built = build_sound(&job);
        assert_near(mesh_area(&built.mesh), 88, 0);
        assert_int_equal(euler_characteristic(&built.mesh), 0);
        assert_warned(&built, "unused_vertices", 5, at(2, 2));
        assert_null(built.mesh.on_breakline);
        free_built(&built);
    }
}

static void holes_may_touch_and_nest(void **state) {
    (void)state;
    spl_surface_job job = lattice(xy, SIDE, 1, 0, false);
    job.boundary = ONE_PATH(at(0, 0), at(8, 0), at(8, 8), at(0, 8));
    job.holes = (spl_paths){3, INDICES(4, 4, 3),
                            INDICES(at(0, 1), at(4, 1), at(4, 5), at(0, 5), at(4, 1), at(4, 3),
                                    at(6, 3), at(6, 1), at(1, 2), at(1, 4), at(3, 2))};
    assert_covers(&job, 2 * 44, 64 - 16 - 4);
}

static void a_path_keeps_its_course_where_a_value_is_missing(void **state) {
    (void)state;
    // Skipping vertex 3 would cover the notch of this L.
    spl_surface_job job = {VERTICES(0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2, 1, 0.25),
                           .values = (double[]){0, 0, 0, NAN, 0, 0, 0},
                           .boundary = ONE_PATH(0, 1, 2, 3, 4, 5)};
    built_mesh built = build_sound(&job);
    assert_near(mesh_area(&built.mesh), 0.75, 0);
    assert_warned(&built, "missing_values", 1, 3);
    assert_warned(&built, "dropped_triangles", 4, 0);
    free_built(&built);
}

static void a_lone_flat_triangle_is_no_surface(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(0, 0, 1e-9, 1e-17, 2e-9, 0, 1, 1, -1, 1, 0, -1),
                           .max_edge = 0.1};
    assert_refused(&job, "no_triangles", "/mesh", "flat");
}

static void faulty_paths_are_named(void **state) {
    (void)state;
    const spl_surface_job plain = lattice(xy, SIDE, 1, 0, false);
    spl_surface_job job = plain;
    job.breaklines = (spl_paths){2, INDICES(3, 2), INDICES(5, 0, 12, 1, 11)};
    assert_refused(&job, "crossing_paths", "/mesh/breaklines/1",
                   "0 to 12 of breakline 0 crosses the one from 1 to 11 of breakline 1");
    job.breaklines = ONE_PATH(0, 12);
    job.holes = ONE_PATH(11, 33, 1);
    assert_refused(&job, "crossing_paths", "/mesh/holes/0", "of breakline 0 crosses");
    job.breaklines = ONE_PATH(0, 121);
    assert_refused(&job, "index_out_of_range", "/mesh/breaklines/0/1", "Vertex 121");
    job.breaklines = ONE_PATH(0);
    assert_refused(&job, "invalid_path", "/mesh/breaklines/0", "At least 2");
    job = plain;
    job.boundary = ONE_PATH(0, 1, 11, 12);
    assert_refused(&job, "crossing_paths", "/mesh/boundary", "of the boundary");
    job.boundary = ONE_PATH(0, 1, 2);
    assert_refused(&job, "invalid_path", "/mesh/boundary", "no area");
    job.boundary = job.holes = ONE_PATH(0, 1, 11);
    assert_refused(&job, "no_triangles", "/mesh/holes", "nothing is left");
}

static void beside_triangles_breaklines_only_mark_edges(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(0, 0, 1, 0, 1, 1, 0, 1), TRIANGLES(0, 1, 2, 0, 2, 3),
                           .breaklines = ONE_PATH(2, 0, 1)};
    built_mesh built = build_sound(&job);
    assert_int_equal(breakline_edges(&built.mesh), 2);
    assert_true(built.mesh.on_breakline[find_edge(&built, 0, 2)]);
    assert_true(built.mesh.on_breakline[find_edge(&built, 0, 1)]);
    free_built(&built);
    job.breaklines = ONE_PATH(0, 1, 3);
    assert_refused(&job, "not_an_edge", "/mesh/breaklines/0", "vertex 1 to 3");
    job.holes = ONE_PATH(0, 1, 2);
    assert_refused(&job, "conflicting_members", "/mesh/holes", "own triangles");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_breakline_replaces_the_delaunay_edge),
        cmocka_unit_test(paths_pass_through_vertices_that_rounding_moved),
        cmocka_unit_test(long_breaklines_keep_the_rest_delaunay),
        cmocka_unit_test(rings_may_be_open_or_closed_and_wind_either_way),
        cmocka_unit_test(holes_may_touch_and_nest),
        cmocka_unit_test(a_path_keeps_its_course_where_a_value_is_missing),
        cmocka_unit_test(a_lone_flat_triangle_is_no_surface),
        cmocka_unit_test(faulty_paths_are_named),
        cmocka_unit_test(beside_triangles_breaklines_only_mark_edges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
