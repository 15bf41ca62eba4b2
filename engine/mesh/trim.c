// What is too thin or too long to keep: collinear sites, slivers on the hull and long edges.
#include <math.h>

#include "engine/base/memory.h"
#include "engine/mesh/draft.h"
#include "engine/mesh/predicates.h"

// Where p lies along and across the line from a to b, whose length is returned. Going through the
// unit vector keeps tiny coordinates from underflowing.
static double project(const double *a, const double *b, const double *p, double *along,
                      double *across) {
    double length = hypot(b[0] - a[0], b[1] - a[1]);
    double ux = (b[0] - a[0]) / length, uy = (b[1] - a[1]) / length;
    *along = ux * (p[0] - a[0]) + uy * (p[1] - a[1]);
    *across = ux * (p[1] - a[1]) - uy * (p[0] - a[0]);
    return length;
}

double spl_offset(const double *a, const double *b, const double *p) {
    double along, across;
    project(a, b, p, &along, &across);
    return across;
}

bool spl_lies_along(const double *a, const double *b, const double *p, double tolerance,
                    double margin) {
    double along, across, length = project(a, b, p, &along, &across);
    return fabs(across) <= tolerance && along > margin && along < length - margin;
}

double spl_thickness(const spl_mesh *mesh, size_t triangle) {
    double least = INFINITY;
    for (size_t k = 0; k < 3; k++) {
        least = fmin(least, fabs(spl_offset(spl_corner_xy(mesh, 3 * triangle + k),
                                            spl_corner_xy(mesh, 3 * triangle + (k + 1) % 3),
                                            spl_corner_xy(mesh, 3 * triangle + (k + 2) % 3))));
    }
    return least;
}

static const double *farthest_vertex(const spl_mesh *mesh, const double *from) {
    const double *farthest = from;
    double greatest = 0;
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const double *p = spl_vertex_xy(mesh, v);
        double distance = fabs(p[0] - from[0]) + fabs(p[1] - from[1]);
        if (distance > greatest) {
            greatest = distance;
            farthest = p;
        }
    }
    return farthest;
}

spl_status spl_require_area(const spl_mesh *mesh, double tolerance, spl_error *error) {
    if (mesh->vertex_count < 3) {
        return SPL_INVALID_AT(error, "too_few_points", "/mesh/vertices",
                              "A surface needs at least 3 distinct points with values, and this "
                              "job has %zu. Add points.",
                              mesh->vertex_count);
    }
    const double *a = farthest_vertex(mesh, mesh->xy), *b = farthest_vertex(mesh, a);
    for (uint32_t v = 0; v < mesh->vertex_count; v++) {
        const double *p = spl_vertex_xy(mesh, v);
        if (fabs(spl_offset(a, b, p)) > tolerance && spl_orient(a, b, p) != 0) {
            return SPL_OK;
        }
    }
    return SPL_INVALID_AT(error, "collinear_points", "/mesh/vertices",
                          "All %zu points are collinear: they lie on one straight line, to within "
                          "rounding, and enclose no area. Add a point off that line or fit a "
                          "curve; if x and y differ hugely in scale, set rescale.",
                          mesh->vertex_count);
}

// `pending` has room for a half-edge per vertex, as each boundary vertex starts one boundary edge.
static void peel(spl_mesh *mesh, const uint32_t *wall_of, double tolerance, uint32_t *pending,
                 bool *on_boundary) {
    size_t count = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        if (spl_is_void(mesh, t)) {
            on_boundary[mesh->corners[3 * t]] = true;
            pending[count++] = mesh->twins[3 * t];
        }
    }
    while (count > 0) {
        uint32_t edge = pending[--count];
        uint32_t next = spl_next_edge(edge), previous = spl_previous_edge(edge);
        if ((!wall_of || wall_of[edge] == SPL_NONE) && !on_boundary[mesh->corners[previous]] &&
            spl_lies_along(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, next),
                           spl_corner_xy(mesh, previous), tolerance, 0)) {
            on_boundary[mesh->corners[previous]] = true;
            pending[count++] = mesh->twins[next];
            pending[count++] = mesh->twins[previous];
            spl_drop_triangle(mesh, edge / 3);
        }
    }
}

spl_status spl_peel_slivers(spl_mesh *mesh, const uint32_t *wall_of, double tolerance,
                            spl_error *error) {
    uint32_t *pending = spl_alloc(mesh->vertex_count, sizeof *pending);
    bool *on_boundary = spl_alloc_zero(mesh->vertex_count, sizeof *on_boundary);
    spl_status status = pending && on_boundary ? SPL_OK : SPL_FAIL_MEMORY(error);
    if (status == SPL_OK) {
        peel(mesh, wall_of, tolerance, pending, on_boundary);
    }
    spl_free(pending);
    spl_free(on_boundary);
    return status;
}

spl_status spl_drop_lone_slivers(spl_mesh *mesh, double tolerance, spl_error *error) {
    bool any_left = false;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *twins = mesh->twins + 3 * t;
        if (!spl_is_void(mesh, t) && spl_is_void(mesh, twins[0] / 3) &&
            spl_is_void(mesh, twins[1] / 3) && spl_is_void(mesh, twins[2] / 3) &&
            spl_thickness(mesh, t) <= tolerance) {
            spl_drop_triangle(mesh, t);
        }
        any_left |= !spl_is_void(mesh, t);
    }
    if (!any_left) {
        return SPL_INVALID_AT(error, "no_triangles", "/mesh",
                              "The boundary, holes or max_edge leave only triangles that are flat "
                              "to within rounding. Let them keep some area.");
    }
    return SPL_OK;
}

// The square of the triangle's longest edge, in multiples of `unit`. An edge that passes `unit`
// only by the rounding of its ends counts as equal to it.
static double longest_edge_squared(const spl_mesh *mesh, const double *job_xy, size_t triangle,
                                   double unit) {
    double longest = 0;
    for (size_t k = 0; k < 3; k++) {
        const double *a = job_xy + 2 * (size_t)mesh->job_vertex[mesh->corners[3 * triangle + k]];
        const double *b =
            job_xy + 2 * (size_t)mesh->job_vertex[mesh->corners[3 * triangle + (k + 1) % 3]];
        double squared = 0;
        for (int axis = 0; axis < 2; axis++) {
            double slack = 0x1p-52 * (fabs(a[axis]) + fabs(b[axis]));
            double step = (fabs(a[axis] - b[axis]) - slack) / unit;
            squared += step > 0 ? step * step : 0;
        }
        longest = squared > longest ? squared : longest;
    }
    return longest;
}

spl_status spl_drop_long_edges(spl_mesh *mesh, const spl_surface_job *job, spl_error *error) {
    double least = INFINITY;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        if (!spl_is_void(mesh, t)) {
            double squared = longest_edge_squared(mesh, job->vertices, t, job->max_edge);
            least = squared < least ? squared : least;
            if (squared > 1) {
                spl_drop_triangle(mesh, t);
            }
        }
    }
    if (least > 1) {
        return SPL_INVALID_AT(error, "no_triangles", "/options/max_edge",
                              "Every triangle has an edge longer than max_edge = %g, so nothing "
                              "is left. Raise it above %g; it is in the units of x and y.",
                              job->max_edge, sqrt(least) * job->max_edge);
    }
    return SPL_OK;
}
