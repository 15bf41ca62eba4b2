// A surface's mesh and patches in the job's coordinates and numbering.
#ifndef SPLINED_ENGINE_SURFACE_EXPORT_H
#define SPLINED_ENGINE_SURFACE_EXPORT_H

#include "engine/splined.h"

typedef struct {
    size_t vertex_count, triangle_count;
    double *vertices;     // all of the job's first, in its order; then any new ones
    uint32_t *triangles;  // in the job's order
    spl_paths breaklines; // one path per edge; only without refinement or split
} spl_exported_mesh;

// The mesh, or with `split` the method's pieces, after cutting each triangle into four `refine`
// times. Neighbours share vertices, so it is valid as a job. It has triangles * pieces * 4^refine
// triangles: the caller checks that against its limits. Free it with spl_exported_mesh_free.
spl_status spl_surface_export_mesh(const spl_surface *surface, int refine, bool split,
                                   spl_exported_mesh *mesh, spl_error *error);
void spl_exported_mesh_free(spl_exported_mesh *mesh);

// The surface's own triangle indices, sorted by the job's numbering. The caller frees *order.
spl_status spl_surface_triangle_order(const spl_surface *surface, uint32_t **order,
                                      spl_error *error);

// The point with barycentric coordinates `at` in the surface's own triangle. Corners are exact.
void spl_surface_point_at(const spl_surface *surface, size_t triangle, const double at[3],
                          double xy[2]);

// One piece of the surface's own triangle `triangle`, at a degree from the surface's to
// SPL_MAX_DEGREE. `net` receives spl_net_size(degree) coefficients.
void spl_surface_patch(const spl_surface *surface, size_t triangle, size_t piece, int degree,
                       double corners[3][2], double *net);

#endif
