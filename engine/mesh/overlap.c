// Finds overlaps and hanging vertices in the caller's triangles by looking at their outline alone.
//
// All triangles are anticlockwise and inner edges cancel in pairs, so the number of triangles over
// a point is the number of times that the unpaired edges wind round it. A constrained triangulation
// of those edges shows whether they cross, touch or wind twice.
#include "engine/base/memory.h"
#include "engine/mesh/predicates.h"
#include "engine/mesh/walls.h"

typedef struct {
    const spl_mesh *mesh;
    double rounding;
    size_t count;
    spl_segment *segments; // `source` is the half-edge of `mesh`
    spl_mesh draft;        // `job_vertex` is a segment that starts there
    spl_walls walls;
} outline;

spl_status spl_refuse_overlap(const spl_mesh *mesh, size_t triangle, size_t other,
                              spl_error *error) {
    uint32_t a = mesh->job_triangle[triangle], b = mesh->job_triangle[other];
    return SPL_INVALID_ITEM(error, "overlapping_triangles", "/mesh/triangles", a < b ? b : a,
                            "Triangles %u and %u overlap. Triangles may share only whole edges "
                            "and vertices: mend them, or leave out mesh.triangles to have the "
                            "vertices triangulated.",
                            a < b ? a : b, a < b ? b : a);
}

// The vertex where the half-edge `corner` starts lies on `edge`.
static spl_status refuse_hanging(const spl_mesh *mesh, uint32_t edge, uint32_t corner,
                                 spl_error *error) {
    uint32_t triangle = mesh->job_triangle[edge / 3];
    return SPL_INVALID_ITEM(
        error, "hanging_vertex", "/mesh/triangles", triangle,
        "Vertex %u of triangle %u hangs on the edge from %u to %u of triangle "
        "%u, so the surface would tear there. Split triangle %u at that vertex.",
        mesh->job_vertex[mesh->corners[corner]], mesh->job_triangle[corner / 3],
        mesh->job_vertex[mesh->corners[edge]], mesh->job_vertex[mesh->corners[spl_next_edge(edge)]],
        triangle, triangle);
}

// The corner of `triangle` that touches the edge from outside, to within rounding, or SPL_NONE.
static uint32_t touching_corner(const outline *work, uint32_t edge, uint32_t triangle) {
    const double *a = spl_corner_xy(work->mesh, edge);
    const double *b = spl_corner_xy(work->mesh, spl_next_edge(edge));
    double tolerance = SPL_THIN_ROUNDINGS * work->rounding;
    uint32_t touching = SPL_NONE;
    for (uint32_t corner = 3 * triangle; corner < 3 * triangle + 3; corner++) {
        const double *p = spl_corner_xy(work->mesh, corner);
        if (spl_offset(a, b, p) > tolerance) {
            return SPL_NONE;
        }
        if (p != a && p != b && spl_lies_along(a, b, p, tolerance, 0)) {
            touching = corner;
        }
    }
    return touching;
}

// Two triangles that meet where they should not. A hanging vertex may round to the inside.
static spl_status refuse_contact(const outline *work, uint32_t first, uint32_t second,
                                 spl_error *error) {
    for (uint32_t k = 0; k < 6; k++) {
        uint32_t edge = 3 * (k < 3 ? first : second) + k % 3;
        uint32_t corner = touching_corner(work, edge, k < 3 ? second : first);
        if (corner != SPL_NONE) {
            return refuse_hanging(work->mesh, edge, corner, error);
        }
    }
    return spl_refuse_overlap(work->mesh, first, second, error);
}

// Whether an edge of `triangle` has all of `other` outside it.
static bool excludes(const spl_mesh *mesh, uint32_t triangle, uint32_t other) {
    for (uint32_t edge = 3 * triangle; edge < 3 * triangle + 3; edge++) {
        const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
        if (spl_orient(a, b, spl_corner_xy(mesh, 3 * other)) <= 0 &&
            spl_orient(a, b, spl_corner_xy(mesh, 3 * other + 1)) <= 0 &&
            spl_orient(a, b, spl_corner_xy(mesh, 3 * other + 2)) <= 0) {
            return true;
        }
    }
    return false;
}

// For a triangle that is known to overlap another.
static uint32_t find_overlapping(const spl_mesh *mesh, uint32_t triangle) {
    uint32_t other = 0;
    while (
        other + 1 < mesh->triangle_count &&
        (other == triangle || excludes(mesh, triangle, other) || excludes(mesh, other, triangle))) {
        other++;
    }
    return other;
}

// A half-edge of the mesh that starts at a vertex of the outline.
static uint32_t corner_at(const outline *work, uint32_t vertex) {
    return work->segments[work->draft.job_vertex[vertex]].source;
}

// A vertex just outside a wall is the apex of the triangle beyond it.
static spl_status check_beyond_wall(const outline *work, uint32_t wall_edge, uint32_t edge,
                                    spl_error *error) {
    const spl_mesh *mesh = work->mesh, *draft = &work->draft;
    uint32_t apex = draft->corners[spl_previous_edge(draft->twins[wall_edge])];
    double solid = SPL_SOLID_ROUNDINGS * work->rounding;
    if (apex != SPL_NONE &&
        spl_lies_along(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, spl_next_edge(edge)),
                       spl_vertex_xy(draft, apex), SPL_FAULT_ROUNDINGS * work->rounding, solid) &&
        spl_thickness(mesh, edge / 3) > solid &&
        spl_thickness(mesh, corner_at(work, apex) / 3) > solid) {
        return refuse_hanging(mesh, edge, corner_at(work, apex), error);
    }
    return SPL_OK;
}

static spl_status check_walls(const outline *work, const int32_t *winding, spl_error *error) {
    const spl_walls *walls = &work->walls;
    for (uint32_t wall_edge = 0; wall_edge < 3 * work->draft.triangle_count; wall_edge++) {
        if (!spl_runs_along(walls, wall_edge, SPL_BOUNDARY)) {
            continue;
        }
        uint32_t edge = work->segments[walls->walls[walls->wall_of[wall_edge]].segment].source;
        if (winding[wall_edge / 3] > 1) {
            return refuse_contact(work, edge / 3, find_overlapping(work->mesh, edge / 3), error);
        }
        SPL_TRY(check_beyond_wall(work, wall_edge, edge, error));
    }
    return SPL_OK;
}

// `xy` and `site_of` have room for a point per segment, `vertex_site` for each vertex of the mesh.
static spl_status triangulate_outline(outline *work, double *xy, uint32_t *site_of,
                                      uint32_t *vertex_site, spl_error *error) {
    const spl_mesh *mesh = work->mesh;
    size_t count = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (mesh->twins[edge] == SPL_NONE) {
            xy[2 * count] = spl_corner_xy(mesh, edge)[0];
            xy[2 * count + 1] = spl_corner_xy(mesh, edge)[1];
            work->segments[count++] = (spl_segment){
                mesh->corners[edge], mesh->corners[spl_next_edge(edge)], SPL_BOUNDARY, edge};
        }
    }
    spl_cut *cuts;
    spl_status status = spl_sort_sites(xy, count, &work->draft, site_of, &cuts, error);
    if (status == SPL_OK) {
        for (size_t i = 0; i < count; i++) {
            vertex_site[work->segments[i].from] = site_of[i];
        }
        for (size_t i = 0; i < count; i++) {
            work->segments[i].from = site_of[i];
            work->segments[i].to = vertex_site[work->segments[i].to];
        }
        status = spl_delaunay(&work->draft, cuts, error);
    }
    spl_free(cuts);
    return status;
}

static spl_status trace_outline(outline *work, spl_error *error) {
    for (size_t edge = 0; edge < 3 * work->mesh->triangle_count; edge++) {
        work->count += work->mesh->twins[edge] == SPL_NONE;
    }
    work->segments = spl_alloc(work->count, sizeof *work->segments);
    double *xy = spl_alloc(work->count, 2 * sizeof *xy);
    uint32_t *site_of = spl_alloc(work->count, sizeof *site_of);
    uint32_t *vertex_site = spl_alloc(work->mesh->vertex_count, sizeof *vertex_site);
    spl_status status = work->segments && xy && site_of && vertex_site
                            ? triangulate_outline(work, xy, site_of, vertex_site, error)
                            : SPL_FAIL_MEMORY(error);
    spl_free(xy);
    spl_free(site_of);
    spl_free(vertex_site);
    return status;
}

static spl_status check_outline(outline *work, spl_error *error) {
    spl_conflict conflict;
    SPL_TRY(trace_outline(work, error));
    SPL_TRY(spl_insert_segments(&work->walls, work->segments, work->count, &conflict, error));
    if (conflict.segment) {
        uint32_t other =
            conflict.crossed ? conflict.crossed->source : corner_at(work, conflict.vertex);
        return refuse_contact(work, conflict.segment->source / 3, other / 3, error);
    }
    int32_t *winding = spl_winding_numbers(&work->walls, SPL_BOUNDARY);
    spl_status status = winding ? check_walls(work, winding, error) : SPL_FAIL_MEMORY(error);
    spl_free(winding);
    return status;
}

spl_status spl_check_overlaps(const spl_mesh *mesh, double rounding, spl_error *error) {
    outline work = {.mesh = mesh, .rounding = rounding};
    work.walls = (spl_walls){.mesh = &work.draft, .unbroken = true};
    spl_status status = check_outline(&work, error);
    spl_walls_free(&work.walls);
    spl_mesh_free(&work.draft);
    spl_free(work.segments);
    return status;
}
