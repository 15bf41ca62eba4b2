#include "tests/unit/mesh_check.h"

static void concave_holed_and_scattered_meshes_are_accepted(void **state) {
    (void)state;
    assert_covers(&(spl_surface_job){VERTICES(0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2),
                                     TRIANGLES(0, 1, 2, 0, 3, 2, 0, 3, 5, 5, 4, 3)},
                  4, 3);
    // A frame with an island in its hole.
    assert_covers(&(spl_surface_job){VERTICES(0, 0, 3, 0, 3, 3, 0, 3, 1, 1, 2, 1, 2, 2, 1, 2, 1.25,
                                              1.25, 1.75, 1.25, 1.25, 1.75),
                                     TRIANGLES(0, 1, 5, 0, 5, 4, 1, 2, 6, 1, 6, 5, 2, 3, 7, 2, 7, 6,
                                               3, 0, 4, 3, 4, 7, 8, 9, 10)},
                  9, 8.125);
    // A bow tie.
    assert_covers(
        &(spl_surface_job){VERTICES(0, 0, 1, 1, 1, -1, -1, 1, -1, -1), TRIANGLES(0, 1, 2, 0, 3, 4)},
        2, 2);
}

static void coincident_vertices_join_their_triangles(void **state) {
    (void)state;
    built_mesh built = build_sound(&(spl_surface_job){VERTICES(0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 1, 1),
                                                      TRIANGLES(0, 1, 2, 3, 4, 5)});
    assert_int_equal(built.mesh.vertex_count, 4);
    assert_int_not_equal(built.mesh.twins[find_edge(&built, 3, 4)], SPL_NONE);
    free_built(&built);
}

static void what_is_left_out_is_reported_in_the_callers_numbering(void **state) {
    (void)state;
    spl_surface_job job = {VERTICES(9, 9, 0, 0, 1, 0, 0, 1, 1, 1), TRIANGLES(1, 2, 3, 2, 3, 4),
                           .values = (double[]){99, 1, 3, 4, NAN}, .max_edge = 0.1};
    built_mesh built = build_sound(&job);
    assert_near(mesh_area(&built.mesh), 0.5, 0);
    assert_warned(&built, "unused_vertices", 1, 0);
    assert_warned(&built, "missing_values", 1, 4);
    assert_warned(&built, "dropped_triangles", 1, 1);
    assert_warned(&built, "ignored_max_edge", 1, 0);
    free_built(&built);
    job.values = (double[]){99, 1, NAN, 4, 5};
    assert_refused(&job, "no_triangles", "/data/values", "nothing is left");
}

#define SQUARE 0, 0, 4, 0, 4, 4, 0, 4

static void broken_triangles_are_named(void **state) {
    (void)state;
    assert_refused(&(spl_surface_job){VERTICES(SQUARE), TRIANGLES(0, 1, 2, 0, 2, 4)},
                   "index_out_of_range", "/mesh/triangles/1", "Triangle 1 uses vertex 4");
    assert_refused(&(spl_surface_job){VERTICES(SQUARE), TRIANGLES(0, 1, 2, 0, 3, 3)},
                   "flat_triangle", "/mesh/triangles/1", "Triangle 1");
    assert_refused(&(spl_surface_job){VERTICES(SQUARE, 2, 2), TRIANGLES(0, 4, 2, 0, 1, 2)},
                   "flat_triangle", "/mesh/triangles/0", "0, 4 and 2");
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 0.1, 0.3, 0.3, 0.9), TRIANGLES(0, 1, 2)},
                   "flat_triangle", "/mesh/triangles/0", "Triangle 0");
    assert_refused(&(spl_surface_job){VERTICES(SQUARE), TRIANGLES(0, 1, 2, 0, 2, 3, 2, 1, 0)},
                   "repeated_triangle", "/mesh/triangles/2", "Triangles 0 and 2");
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 1, 0, NAN, 1), TRIANGLES(0, 1, 2),
                                      .values = (double[]){0, 0, NAN}},
                   "number_out_of_range", "/mesh/vertices/2", "Vertex 2");
}

static void assert_overlap(spl_surface_job job, const char *words) {
    assert_refused(&job, "overlapping_triangles", NULL, words);
}

static void overlaps_are_named(void **state) {
    (void)state;
    // Folded over an edge.
    assert_overlap((spl_surface_job){VERTICES(SQUARE), TRIANGLES(0, 1, 2, 0, 1, 3)}, "0 and 1");
    // Crossing with no vertex in common.
    assert_overlap((spl_surface_job){VERTICES(0, 0, 6, 0, 3, 6, 0, 4, 6, 4, 3, -2),
                                     TRIANGLES(0, 1, 2, 3, 4, 5)},
                   "0 and 1");
    // One component inside another.
    assert_overlap(
        (spl_surface_job){VERTICES(SQUARE, 2, 1, 3, 1, 3, 2), TRIANGLES(0, 2, 3, 0, 1, 2, 4, 5, 6)},
        "1 and 2");
    // A closed fan that winds twice.
    assert_overlap((spl_surface_job){VERTICES(0, 0, 10, 0, -8, 6, 3, -9, 3, 9, -8, -6),
                                     TRIANGLES(0, 1, 2, 0, 2, 3, 0, 3, 4, 0, 4, 5, 0, 5, 1)},
                   "overlap");
}

static void a_vertex_hangs_whichever_way_it_rounds(void **state) {
    (void)state;
    int sides[3] = {0};
    for (int i = 1; i < 100; i++) {
        double shift = i % 2 ? 500000 : 0, x = shift + i / 100.0, y = (300 - 3 * i) / 100.0;
        spl_surface_job job = {VERTICES(shift, 0, shift + 1, 0, shift, 3, shift + 1, 3, x, y),
                               TRIANGLES(1, 3, 4, 0, 1, 2, 4, 3, 2, 1, 4, 2)};
        job.triangle_count = 3;
        assert_refused(&job, "hanging_vertex", "/mesh/triangles/1", "Vertex 4 of triangle");
        double side = spl_orient(job.vertices + 2, job.vertices + 4, job.vertices + 8);
        sides[(side > 0) + (side >= 0)]++;
        // Plugging the crack with a flat triangle is no cure.
        job.triangle_count = 4;
        assert_refused(&job, side > 0 ? "overlapping_triangles" : "flat_triangle", NULL, "3");
    }
    assert_true(sides[0] > 0 && sides[1] > 0 && sides[2] > 0);
    assert_refused(&(spl_surface_job){VERTICES(0, 0, 4, 0, 2, 2, 2, 0, 1, -1, 3, -1),
                                      TRIANGLES(0, 1, 2, 3, 4, 5)},
                   "hanging_vertex", "/mesh/triangles/0", "Vertex 3 of triangle 1");
}

// Cuts each triangle into four, leaving the copies of a midpoint to be merged.
static void assert_refinement_accepted(const spl_mesh *mesh, int times) {
    static const uint32_t pieces[12] = {0, 1, 5, 1, 2, 3, 3, 4, 5, 1, 3, 5};
    size_t count = mesh->triangle_count;
    double *xy = zeroed(12 * count, sizeof *xy);
    uint32_t *triangles = zeroed(12 * count, sizeof *triangles);
    for (uint32_t edge = 0; edge < 3 * count; edge++) {
        const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
        double points[4] = {a[0], a[1], (a[0] + b[0]) / 2, (a[1] + b[1]) / 2};
        memcpy(xy + 4 * (size_t)edge, points, sizeof points);
    }
    for (uint32_t i = 0; i < 12 * count; i++) {
        triangles[i] = i / 12 * 6 + pieces[i % 12];
    }
    built_mesh built = build_sound(&(spl_surface_job){.vertex_count = 6 * count,
                                                      .vertices = xy,
                                                      .triangle_count = 4 * count,
                                                      .triangles = triangles});
    assert_int_equal(euler_characteristic(&built.mesh), 1);
    if (times > 1) {
        assert_refinement_accepted(&built.mesh, times - 1);
    }
    free_built(&built);
    free(xy);
    free(triangles);
}

static void our_own_meshes_are_accepted_when_refined(void **state) {
    (void)state;
    uint64_t seed = 5;
    for (int round = 0; round < 24; round++) {
        double xy[2 * 8 * 8];
        spl_surface_job job = lattice(xy, 8, cos(round), sin(round), round % 2);
        // Jitter leaves long slivers on the hull.
        for (size_t i = 0; round % 3 == 0 && i < COUNT_OF(xy); i++) {
            xy[i] += 1e-4 * random_unit(&seed);
        }
        built_mesh built = build_sound(&job);
        assert_refinement_accepted(&built.mesh, 2);
        free_built(&built);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(concave_holed_and_scattered_meshes_are_accepted),
        cmocka_unit_test(coincident_vertices_join_their_triangles),
        cmocka_unit_test(what_is_left_out_is_reported_in_the_callers_numbering),
        cmocka_unit_test(broken_triangles_are_named),
        cmocka_unit_test(overlaps_are_named),
        cmocka_unit_test(a_vertex_hangs_whichever_way_it_rounds),
        cmocka_unit_test(our_own_meshes_are_accepted_when_refined),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
