// Assertions and inputs that the mesh tests share.
#ifndef SPLINED_TESTS_UNIT_MESH_CHECK_H
#define SPLINED_TESTS_UNIT_MESH_CHECK_H

#include "tests/support/check.h"

#include "tests/support/mesh_invariants.h"

#define VERTICES(...)                          \
    .vertices = (const double[]){__VA_ARGS__}, \
    .vertex_count = COUNT_OF(((const double[]){__VA_ARGS__})) / 2
#define TRIANGLES(...)                            \
    .triangles = (const uint32_t[]){__VA_ARGS__}, \
    .triangle_count = COUNT_OF(((const uint32_t[]){__VA_ARGS__})) / 3
#define INDICES(...) ((const uint32_t[]){__VA_ARGS__})
#define ONE_PATH(...) \
    ((spl_paths){1, INDICES(COUNT_OF(INDICES(__VA_ARGS__))), INDICES(__VA_ARGS__)})

static inline void assert_no_fault(const char *fault) {
    if (fault) {
        fail_msg("%s", fault);
        abort();
    }
}

// Builds a job that must succeed, and checks all that holds for any mesh.
static inline built_mesh build_sound(const spl_surface_job *job) {
    built_mesh built = build_mesh(job);
    assert_ok(built.status, &built.error);
    assert_no_fault(check_structure(job, &built));
    assert_no_fault(job->triangles ? NULL : check_delaunay(&built.mesh));
    assert_no_fault(check_accepted_again(job, &built.mesh));
    return built;
}

static inline double mesh_area(const spl_mesh *mesh) {
    double area = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        area += triangle_area(mesh, t);
    }
    return area;
}

static inline void assert_covers(const spl_surface_job *job, size_t triangles, double area) {
    built_mesh built = build_sound(job);
    assert_int_equal(built.mesh.triangle_count, triangles);
    assert_near(mesh_area(&built.mesh), area, 1e-8 * area);
    free_built(&built);
}

// `place` may be NULL. The detail must contain `words`.
static inline void assert_refused(const spl_surface_job *job, const char *code, const char *place,
                                  const char *words) {
    built_mesh built = build_mesh(job);
    assert_int_equal(built.status, SPL_INVALID);
    assert_string_equal(built.error.code, code);
    if (place) {
        assert_string_equal(built.error.place, place);
    }
    assert_no_fault(strstr(built.error.detail, words) ? NULL : built.error.detail);
    free_built(&built);
}

static inline void assert_warned(const built_mesh *built, const char *code, size_t count,
                                 uint32_t first_index) {
    for (size_t i = 0; i < built->warnings.count; i++) {
        if (strcmp(built->warnings.items[i].code, code) == 0) {
            assert_int_equal(built->warnings.items[i].count, count);
            assert_int_equal(built->warnings.items[i].indices[0], first_index);
            return;
        }
    }
    fail_msg("no warning %s", code);
}

// The half-edge between two of the job's vertices, or SPL_NONE.
static inline uint32_t find_edge(const built_mesh *built, uint32_t from, uint32_t to) {
    for (uint32_t edge = 0; edge < 3 * built->mesh.triangle_count; edge++) {
        if (built->mesh.corners[edge] == built->mesh_vertex[from] &&
            built->mesh.corners[spl_next_edge(edge)] == built->mesh_vertex[to]) {
            return edge;
        }
    }
    return SPL_NONE;
}

// Vertex i + side * j lies at i * (dx, dy) + j * (-dy, dx), plus the map offset if asked.
static inline spl_surface_job lattice(double *xy, size_t side, double dx, double dy, bool on_map) {
    for (size_t k = 0; k < side * side; k++) {
        size_t row = k / side;
        double i = (double)(k % side), j = (double)row;
        xy[2 * k] = dx * i - dy * j + (on_map ? 500000 : 0);
        xy[2 * k + 1] = dy * i + dx * j + (on_map ? 5400000 : 0);
    }
    return (spl_surface_job){.vertex_count = side * side, .vertices = xy};
}

#endif
