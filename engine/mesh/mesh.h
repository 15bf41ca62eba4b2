// A triangulation in flat arrays. Vertices and triangles lie in space-filling-curve order, which
// depends on coordinates alone: the same sites in any row order give the same arrays.
#ifndef SPLINED_ENGINE_MESH_MESH_H
#define SPLINED_ENGINE_MESH_MESH_H

#include "engine/base/error.h"

#define SPL_NONE UINT32_MAX

// Half-edge 3t + k runs from corner k of triangle t to corner k + 1.
typedef struct {
    size_t vertex_count, triangle_count; // every vertex belongs to a triangle
    double *xy;
    uint32_t *corners;      // three per triangle, anticlockwise
    uint32_t *twins;        // per half-edge: the opposite one, or SPL_NONE on the boundary
    uint8_t *on_breakline;  // per half-edge; NULL without breaklines
    uint32_t *job_vertex;   // per vertex: the lowest index in the job that has a value there
    uint32_t *job_triangle; // per triangle: its index in the job; NULL for Delaunay
} spl_mesh;

// Arithmetic, because a branch on the corner cannot be predicted.
static inline uint32_t spl_next_edge(uint32_t edge) {
    return edge + 1 - 3 * (edge % 3 / 2);
}

static inline uint32_t spl_previous_edge(uint32_t edge) {
    return edge - 1 + 3U * (edge % 3 == 0);
}

static inline const double *spl_corner_xy(const spl_mesh *mesh, size_t edge) {
    return mesh->xy + 2 * (size_t)mesh->corners[edge];
}

typedef struct {
    const spl_surface_job *job; // where it has values, coordinates are at most 1e60 in magnitude
    const double *xy;           // the job's vertices, rescaled if it asks for that
    double rounding;            // one rounding error of a coordinate in `xy`
} spl_mesh_request;

// Validates the job's triangles, or triangulates its vertices. Vertices that coincide become one;
// those without a value are left out, with any of the job's triangles that need them. Delaunay
// triangles on the hull that are no thicker than 4 roundings are peeled off.
// `mesh_vertex` receives, for each vertex of the job, its index in the mesh or SPL_NONE; one
// without a value always gets SPL_NONE. Each triangle starts at its lowest vertex.
// On success the caller frees the mesh with spl_mesh_free.
spl_status spl_mesh_build(const spl_mesh_request *request, spl_mesh *mesh, uint32_t *mesh_vertex,
                          spl_warnings *warnings, spl_error *error);
void spl_mesh_free(spl_mesh *mesh);

#endif
