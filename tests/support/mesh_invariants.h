// What holds for every mesh, for the unit tests and the fuzzer. A check returns NULL or its fault.
#ifndef SPLINED_TESTS_SUPPORT_MESH_INVARIANTS_H
#define SPLINED_TESTS_SUPPORT_MESH_INVARIANTS_H

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/mesh/mesh.h"
#include "engine/mesh/predicates.h"

#define DEMAND(condition)      \
    do {                       \
        if (!(condition)) {    \
            return #condition; \
        }                      \
    } while (0)

typedef struct {
    spl_status status;
    spl_mesh mesh;
    uint32_t *mesh_vertex;
    spl_warnings warnings;
    spl_error error;
} built_mesh;

static inline void *zeroed(size_t count, size_t size) {
    void *block = calloc(count + 1, size);
    if (!block) {
        abort();
    }
    return block;
}

static inline built_mesh build_mesh(const spl_surface_job *job) {
    spl_mesh_request request = {.job = job, .xy = job->vertices};
    for (size_t i = 0; i < 2 * job->vertex_count; i++) {
        if (!job->values || !isnan(job->values[i / 2])) {
            request.rounding = fmax(request.rounding, DBL_EPSILON * fabs(job->vertices[i]));
        }
    }
    built_mesh built = {0};
    uint32_t *mesh_vertex = zeroed(job->vertex_count, sizeof *mesh_vertex);
    built.status =
        spl_mesh_build(&request, &built.mesh, mesh_vertex, &built.warnings, &built.error);
    built.mesh_vertex = mesh_vertex;
    return built;
}

static inline void free_built(built_mesh *built) {
    spl_mesh_free(&built->mesh);
    free(built->mesh_vertex);
}

static inline double triangle_area(const spl_mesh *mesh, size_t t) {
    return spl_orient(spl_corner_xy(mesh, 3 * t), spl_corner_xy(mesh, 3 * t + 1),
                      spl_corner_xy(mesh, 3 * t + 2)) /
           2;
}

static inline const char *check_edges(const spl_mesh *mesh) {
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        uint32_t twin = mesh->twins[edge];
        DEMAND(mesh->corners[edge] < mesh->vertex_count);
        if (twin != SPL_NONE) {
            DEMAND(twin < 3 * mesh->triangle_count && mesh->twins[twin] == edge);
            DEMAND(mesh->corners[twin] == mesh->corners[spl_next_edge(edge)]);
            DEMAND(!mesh->on_breakline || mesh->on_breakline[edge] == mesh->on_breakline[twin]);
        }
    }
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *c = mesh->corners + 3 * t;
        DEMAND(triangle_area(mesh, t) > 0);
        DEMAND(c[0] < c[1] && c[0] < c[2] && (t == 0 || c[-3] <= c[0]));
    }
    return NULL;
}

static inline const char *check_vertices(const spl_surface_job *job, const built_mesh *built) {
    const spl_mesh *mesh = &built->mesh;
    for (size_t i = 0; i < job->vertex_count; i++) {
        size_t v = built->mesh_vertex[i];
        if (v != SPL_NONE) {
            DEMAND(v < mesh->vertex_count && mesh->job_vertex[v] <= i);
            DEMAND(!job->values || !isnan(job->values[i]));
            DEMAND(mesh->xy[2 * v] == job->vertices[2 * i]);
            DEMAND(mesh->xy[2 * v + 1] == job->vertices[2 * i + 1]);
        }
    }
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        DEMAND(built->mesh_vertex[mesh->job_vertex[v]] == v);
    }
    bool *used = zeroed(mesh->vertex_count, sizeof *used);
    size_t used_count = 0;
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        used_count += !used[mesh->corners[edge]];
        used[mesh->corners[edge]] = true;
    }
    free(used);
    DEMAND(used_count == mesh->vertex_count);
    return NULL;
}

static inline const char *check_structure(const spl_surface_job *job, const built_mesh *built) {
    const char *fault = check_edges(&built->mesh);
    return fault ? fault : check_vertices(job, built);
}

// The empty-circle property across each inner edge that is not a breakline.
static inline const char *check_delaunay(const spl_mesh *mesh) {
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        uint32_t twin = mesh->twins[edge];
        if (twin < edge && !(mesh->on_breakline && mesh->on_breakline[edge])) {
            DEMAND(spl_incircle(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, twin),
                                spl_corner_xy(mesh, spl_previous_edge(edge)),
                                spl_corner_xy(mesh, spl_previous_edge(twin))) <= 0);
        }
    }
    return NULL;
}

// Components less holes, where no two rings of the outline touch: 1 for a disc.
static inline long euler_characteristic(const spl_mesh *mesh) {
    size_t halves = 0;
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        halves += mesh->twins[edge] == SPL_NONE ? 2 : 1;
    }
    return (long)(mesh->vertex_count + mesh->triangle_count) - (long)(halves / 2);
}

static inline bool same_arrays(const spl_mesh *a, const spl_mesh *b) {
    size_t bytes = 3 * a->triangle_count * sizeof(uint32_t);
    return a->vertex_count == b->vertex_count && a->triangle_count == b->triangle_count &&
           memcmp((const char *)a->xy, (const char *)b->xy, 16 * a->vertex_count) == 0 &&
           memcmp(a->corners, b->corners, bytes) == 0 && memcmp(a->twins, b->twins, bytes) == 0;
}

// Posted back as the caller's, backwards and in mixed winding, a mesh gives the same arrays.
static inline const char *check_accepted_again(const spl_surface_job *job, const spl_mesh *mesh) {
    size_t count = mesh->triangle_count;
    uint32_t *triangles = zeroed(3 * count, sizeof *triangles);
    for (size_t edge = 0; edge < 3 * count; edge++) {
        size_t t = edge / 3, k = t % 2 ? 2 - edge % 3 : (edge + t) % 3;
        triangles[3 * (count - 1 - t) + k] = mesh->job_vertex[mesh->corners[edge]];
    }
    spl_surface_job again = {.vertex_count = job->vertex_count,
                             .vertices = job->vertices,
                             .values = job->values,
                             .triangle_count = count,
                             .triangles = triangles};
    built_mesh built = build_mesh(&again);
    const char *fault = built.status != SPL_OK ? built.error.code : NULL;
    if (!fault && !same_arrays(mesh, &built.mesh)) {
        fault = "the arrays differ when posted again";
    }
    for (size_t t = 0; !fault && t < count; t++) {
        fault = built.mesh.job_triangle[t] == count - 1 - t ? NULL : "job_triangle is wrong";
    }
    free_built(&built);
    free(triangles);
    return fault;
}

#endif
