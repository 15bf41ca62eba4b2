// Takes in the caller's triangles: turns them anticlockwise, pairs their edges and checks them.
#include <math.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/mesh/draft.h"
#include "engine/mesh/predicates.h"

#define TRIANGLES "/mesh/triangles"

typedef struct {
    const spl_surface_job *job;
    const uint32_t *site_of;
    spl_mesh *mesh;
    double rounding;
    bool *is_thin; // per triangle of the job: whether it may be flat within rounding
} adoption;

// Leaves void the triangles that are flat or out of range.
static void orient_triangles(void *context, size_t begin, size_t end) {
    enum { AHEAD = 16 };
    const adoption *work = context;
    spl_mesh *mesh = work->mesh;
    for (size_t edge = 3 * begin; edge < 3 * end; edge++) {
        uint32_t index = work->job->triangles[edge];
        mesh->corners[edge] = index < work->job->vertex_count ? work->site_of[index] : SPL_NONE;
    }
    for (size_t t = begin; t < end; t++) {
        for (size_t k = 0; t + AHEAD < end && k < 3; k++) {
            uint32_t coming = mesh->corners[3 * (t + AHEAD) + k];
            __builtin_prefetch(spl_vertex_xy(mesh, coming == SPL_NONE ? 0 : coming));
        }
        uint32_t *corners = mesh->corners + 3 * t;
        uint32_t a = corners[0], b = corners[1], c = corners[2];
        double turn = 0;
        if (a != SPL_NONE && b != SPL_NONE && c != SPL_NONE) {
            const double *p = spl_vertex_xy(mesh, a), *q = spl_vertex_xy(mesh, b);
            const double *r = spl_vertex_xy(mesh, c);
            double span =
                fabs(q[0] - p[0]) + fabs(q[1] - p[1]) + fabs(r[0] - p[0]) + fabs(r[1] - p[1]);
            turn = spl_orient(p, q, r);
            work->is_thin[t] = fabs(turn) <= SPL_THIN_ROUNDINGS * work->rounding * span;
        }
        corners[1] = turn < 0 ? c : b;
        corners[2] = turn == 0 ? SPL_NONE : turn < 0 ? b : c;
        mesh->job_triangle[t] = (uint32_t)t;
    }
}

static spl_status refuse_flat(const spl_surface_job *job, size_t triangle, spl_error *error) {
    const uint32_t *corners = job->triangles + 3 * triangle;
    return SPL_INVALID_ITEM(error, "flat_triangle", TRIANGLES, triangle,
                            "Triangle %zu is flat: its vertices %u, %u and %u lie on one line or "
                            "coincide. Remove it or move a vertex.",
                            triangle, corners[0], corners[1], corners[2]);
}

static spl_status refuse_void(const adoption *work, size_t triangle, spl_error *error) {
    const spl_surface_job *job = work->job;
    for (size_t k = 0; k < 3; k++) {
        uint32_t index = job->triangles[3 * triangle + k];
        if (index >= job->vertex_count) {
            return SPL_INVALID_ITEM(
                error, "index_out_of_range", TRIANGLES, triangle,
                "Triangle %zu uses vertex %u (counting from 0), but there are only %zu vertices. "
                "If your indices count from 1, mesh.index_base must be 1.",
                triangle, index, job->vertex_count);
        }
        if (work->site_of[index] == SPL_NONE) {
            return spl_refuse_position(index, error);
        }
    }
    return refuse_flat(job, triangle, error);
}

// Whether the edge's triangle is flat but for rounding, and no Delaunay triangulation would leave
// it there: it stands alone, or lies along a solid triangle with which it should be flipped.
static bool is_flat_along(const spl_mesh *mesh, uint32_t edge, double rounding) {
    uint32_t next = spl_next_edge(edge), previous = spl_previous_edge(edge);
    uint32_t twin = mesh->twins[edge];
    const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, next);
    const double *apex = spl_corner_xy(mesh, previous);
    double solid = SPL_SOLID_ROUNDINGS * rounding;
    if (!spl_lies_along(a, b, apex, SPL_FAULT_ROUNDINGS * rounding, solid)) {
        return false;
    }
    if (twin == SPL_NONE) {
        return mesh->twins[next] == SPL_NONE && mesh->twins[previous] == SPL_NONE;
    }
    return spl_thickness(mesh, twin / 3) > solid &&
           spl_incircle(a, b, apex, spl_corner_xy(mesh, spl_previous_edge(twin))) > 0;
}

static spl_status check_thin_triangles(const adoption *work, spl_error *error) {
    const spl_mesh *mesh = work->mesh;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        uint32_t triangle = mesh->job_triangle[edge / 3];
        if (work->is_thin[triangle] && is_flat_along(mesh, edge, work->rounding)) {
            return refuse_flat(work->job, triangle, error);
        }
    }
    return SPL_OK;
}

// Two half-edges that run between the same vertices in the same direction.
static spl_status refuse_shared_side(const spl_mesh *mesh, uint32_t edge, uint32_t other,
                                     spl_error *error) {
    uint32_t a = mesh->job_triangle[edge / 3], b = mesh->job_triangle[other / 3];
    uint32_t first = a < b ? a : b, second = a < b ? b : a;
    if (mesh->corners[spl_previous_edge(edge)] == mesh->corners[spl_previous_edge(other)]) {
        return SPL_INVALID_ITEM(error, "repeated_triangle", TRIANGLES, second,
                                "Triangles %u and %u are the same triangle, repeated. Remove one.",
                                first, second);
    }
    return spl_refuse_overlap(mesh, edge / 3, other / 3, error);
}

static uint32_t lesser(uint32_t a, uint32_t b) {
    return a < b ? a : b;
}

// Lists the half-edges by their lower vertex. `starts` is zeroed, with one entry per vertex.
static void group_edges(const spl_mesh *mesh, uint32_t *starts, uint32_t *edges) {
    const uint32_t *corners = mesh->corners;
    uint32_t edge_count = (uint32_t)(3 * mesh->triangle_count);
    // A triangle's first corner is its lowest.
    for (uint32_t edge = 0; edge < edge_count; edge += 3) {
        starts[corners[edge]] += 2;
        starts[lesser(corners[edge + 1], corners[edge + 2])]++;
    }
    for (size_t v = 1; v < mesh->vertex_count; v++) {
        starts[v] += starts[v - 1];
    }
    for (uint32_t edge = 0; edge < edge_count; edge += 3) {
        uint32_t at = starts[corners[edge]] -= 2;
        edges[at] = edge;
        edges[at + 1] = edge + 2;
        edges[--starts[lesser(corners[edge + 1], corners[edge + 2])]] = edge + 1;
    }
}

// The latest half-edge seen between a vertex and a lower one. Zeroed, it matches nothing.
typedef struct {
    uint32_t lower_plus_one, edge;
} sighting;

// `seen` has two entries per vertex, one for each direction.
static spl_status pair_grouped_edges(spl_mesh *mesh, const uint32_t *edges, sighting *seen,
                                     spl_error *error) {
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++) {
        uint32_t edge = edges[i];
        uint32_t from = mesh->corners[edge], to = mesh->corners[spl_next_edge(edge)];
        uint32_t lower = lesser(from, to);
        size_t slot = 2 * (size_t)(from ^ to ^ lower) + (from < to);
        if (seen[slot].lower_plus_one == lower + 1) {
            return refuse_shared_side(mesh, edge, seen[slot].edge, error);
        }
        seen[slot] = (sighting){lower + 1, edge};
        // Half the edges find their twin, at random, so this is done with a mask, not a branch.
        uint32_t unpaired = -(uint32_t)(seen[slot ^ 1].lower_plus_one != lower + 1);
        uint32_t twin = seen[slot ^ 1].edge;
        mesh->twins[(twin & ~unpaired) | (edge & unpaired)] = edge;
        mesh->twins[edge] = twin | unpaired;
    }
    return SPL_OK;
}

static spl_status pair_edges(spl_mesh *mesh, spl_error *error) {
    mesh->twins = spl_alloc(mesh->triangle_count, 3 * sizeof *mesh->twins);
    uint32_t *starts = spl_alloc_zero(mesh->vertex_count, sizeof *starts);
    uint32_t *edges = spl_alloc(mesh->triangle_count, 3 * sizeof *edges);
    sighting *seen = spl_alloc_zero(mesh->vertex_count, 2 * sizeof *seen);
    spl_status status = mesh->twins && starts && edges && seen ? SPL_OK : SPL_FAIL_MEMORY(error);
    if (status == SPL_OK) {
        group_edges(mesh, starts, edges);
        status = pair_grouped_edges(mesh, edges, seen, error);
    }
    spl_free(starts);
    spl_free(edges);
    spl_free(seen);
    return status;
}

static spl_status validate(adoption *work, spl_error *error) {
    spl_mesh *mesh = work->mesh;
    SPL_TRY(spl_parallel_for(mesh->triangle_count, SPL_MESH_GRAIN, orient_triangles, work, error));
    bool any_thin = false;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        if (spl_is_void(mesh, t)) {
            return refuse_void(work, t, error);
        }
        any_thin |= work->is_thin[t];
    }
    SPL_TRY(spl_order_triangles(mesh, error));
    SPL_TRY(pair_edges(mesh, error));
    if (any_thin) {
        SPL_TRY(check_thin_triangles(work, error));
    }
    return spl_check_overlaps(mesh, work->rounding, error);
}

spl_status spl_adopt_triangles(const spl_mesh_request *request, spl_mesh *mesh,
                               const uint32_t *site_of, spl_error *error) {
    const spl_surface_job *job = request->job;
    if (job->triangle_count == 0) {
        return SPL_INVALID_AT(error, "no_triangles", TRIANGLES,
                              "The list of triangles is empty. Fill it, or leave it out to have "
                              "the vertices triangulated.");
    }
    mesh->triangle_count = job->triangle_count;
    mesh->corners = spl_alloc(job->triangle_count, 3 * sizeof *mesh->corners);
    mesh->job_triangle = spl_alloc(job->triangle_count, sizeof *mesh->job_triangle);
    adoption work = {job, site_of, mesh, request->rounding,
                     spl_alloc(job->triangle_count, sizeof(bool))};
    spl_status status = mesh->corners && mesh->job_triangle && work.is_thin
                            ? validate(&work, error)
                            : SPL_FAIL_MEMORY(error);
    spl_free(work.is_thin);
    return status;
}
