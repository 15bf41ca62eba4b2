// The steps that build a mesh, and what they share.
//
// A mesh under construction, a draft, may hold unused vertices and void triangles, whose last
// corner is SPL_NONE. Dropping a triangle makes it void. A step that fails leaves the draft fit
// for spl_mesh_free.
#ifndef SPLINED_ENGINE_MESH_DRAFT_H
#define SPLINED_ENGINE_MESH_DRAFT_H

#include "engine/mesh/mesh.h"

// A point this many roundings from a line, or fewer, counts as on it.
enum { SPL_THIN_ROUNDINGS = 4 };
// A caller's mesh is refused for a gap or sliver only when it is narrower than any that we leave,
// and lies among solid features: our own triangulations of near-duplicates have the like.
enum { SPL_FAULT_ROUNDINGS = 3, SPL_SOLID_ROUNDINGS = 1024 };
// How many cheap items make one task for the pool.
enum { SPL_MESH_GRAIN = 8192 };

static inline const double *spl_vertex_xy(const spl_mesh *mesh, uint32_t vertex) {
    return mesh->xy + 2 * (size_t)vertex;
}

static inline bool spl_is_void(const spl_mesh *mesh, size_t triangle) {
    return mesh->corners[3 * triangle + 2] == SPL_NONE;
}

static inline void spl_drop_triangle(spl_mesh *mesh, size_t triangle) {
    mesh->corners[3 * triangle + 2] = SPL_NONE;
}

static inline void spl_link(spl_mesh *mesh, uint32_t edge, uint32_t twin) {
    mesh->twins[edge] = twin;
    mesh->twins[twin] = edge;
}

// ---- sites.c

// The upright or level line that parts a vertex from the one before it: twice its depth in the
// curve's subdivision, plus the axis that it cuts. It is 0 before the first and after the last.
typedef uint16_t spl_cut;

// Starts a draft with the distinct points in Hilbert order. `job_vertex` is the lowest index of
// each; `site_of` receives each point's vertex, or SPL_NONE if a coordinate is not a number up to
// 1e60 in magnitude. The caller frees *cuts, also on failure.
spl_status spl_sort_sites(const double *xy, size_t count, spl_mesh *mesh, uint32_t *site_of,
                          spl_cut **cuts, spl_error *error);

// For a vertex of the job that has no site and is needed.
spl_status spl_refuse_position(uint32_t index, spl_error *error);

// ---- delaunay.c

// Triangulates two or more sorted sites. Beyond each hull edge lies a void triangle, so every
// half-edge has a twin.
spl_status spl_delaunay(spl_mesh *mesh, const spl_cut *cuts, spl_error *error);

// ---- trim.c

// The distance from p to the line through the distinct a and b; positive on the left.
double spl_offset(const double *a, const double *b, const double *p);
// Whether p is within `tolerance` of the line ab, and more than `margin` inside both ends.
bool spl_lies_along(const double *a, const double *b, const double *p, double tolerance,
                    double margin);
// The least of the triangle's three heights.
double spl_thickness(const spl_mesh *mesh, size_t triangle);
// Refuses fewer than three vertices, or all of them within `tolerance` of a line.
spl_status spl_require_area(const spl_mesh *mesh, double tolerance, spl_error *error);
// Drops hull triangles no thicker than `tolerance`, but none whose outer half-edge has a wall
// other than SPL_NONE; `wall_of` may be NULL. Every vertex keeps a triangle.
spl_status spl_peel_slivers(spl_mesh *mesh, const uint32_t *wall_of, double tolerance,
                            spl_error *error);
// Drops triangles no thicker than `tolerance` that have lost all their neighbours.
spl_status spl_drop_lone_slivers(spl_mesh *mesh, double tolerance, spl_error *error);
// Applies the job's max_edge, and refuses one that leaves nothing.
spl_status spl_drop_long_edges(spl_mesh *mesh, const spl_surface_job *job, spl_error *error);

// ---- order.c

// Removes the void triangles, starts each other one at its lowest vertex and sorts them by their
// first two corners. Any of the arrays but `corners` may be NULL.
spl_status spl_order_triangles(spl_mesh *mesh, spl_error *error);

// ---- paths.c

// Comes before the others.
spl_status spl_check_paths(const spl_surface_job *job, const uint32_t *site_of, spl_error *error);
// Sets the flag of each site that a path lists.
void spl_flag_path_sites(const spl_surface_job *job, const uint32_t *site_of, uint32_t *flags);
// Makes the paths edges of a fresh Delaunay draft, peels its slivers and cuts out what the rings
// exclude. A path passes through the vertices within `tolerance` of it.
spl_status spl_apply_paths(const spl_surface_job *job, spl_mesh *mesh, const uint32_t *site_of,
                           double tolerance, spl_error *error);
// Sets `on_breakline` in the caller's triangles.
spl_status spl_mark_breaklines(const spl_surface_job *job, spl_mesh *mesh, const uint32_t *site_of,
                               spl_error *error);

// ---- overlap.c

// Refuses overlaps and hanging vertices among anticlockwise triangles whose edges are paired.
spl_status spl_check_overlaps(const spl_mesh *mesh, double rounding, spl_error *error);
spl_status spl_refuse_overlap(const spl_mesh *mesh, size_t triangle, size_t other,
                              spl_error *error);

// ---- given.c

// Gives sorted sites the job's triangles, validated and in order.
spl_status spl_adopt_triangles(const spl_mesh_request *request, spl_mesh *mesh,
                               const uint32_t *site_of, spl_error *error);

#endif
