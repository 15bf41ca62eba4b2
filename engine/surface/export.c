// Patches and numbering in the job's terms. Points are combinations of the job's own vertices, so
// rescaling leaves no trace in them.
#include "engine/surface/export.h"

#include <string.h>

#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/surface.h"

spl_status spl_surface_triangle_order(const spl_surface *surface, uint32_t **order,
                                      spl_error *error) {
    // The job's numbers have gaps where triangles were left out.
    size_t span = 0;
    for (uint32_t triangle = 0; triangle < surface->mesh.triangle_count; triangle++) {
        size_t number = spl_job_triangle(surface, triangle);
        span = number >= span ? number + 1 : span;
    }
    uint32_t *sorted = spl_alloc(span, sizeof *sorted);
    if (!sorted) {
        return SPL_FAIL_MEMORY(error);
    }
    memset(sorted, 0xff, span * sizeof *sorted);
    for (uint32_t triangle = 0; triangle < surface->mesh.triangle_count; triangle++) {
        sorted[spl_job_triangle(surface, triangle)] = triangle;
    }
    for (size_t number = 0, count = 0; number < span; number++) {
        if (sorted[number] != SPL_NONE) {
            sorted[count++] = sorted[number];
        }
    }
    *order = sorted;
    return SPL_OK;
}

void spl_surface_point_at(const spl_surface *surface, size_t triangle, const double at[3],
                          double xy[2]) {
    const double *corners[3];
    size_t nearest = 0;
    for (size_t k = 0; k < 3; k++) {
        size_t vertex = surface->mesh.job_vertex[surface->mesh.corners[3 * triangle + k]];
        corners[k] = surface->job_vertices + 2 * vertex;
        nearest = at[k] > at[nearest] ? k : nearest;
    }
    for (size_t axis = 0; axis < 2; axis++) {
        double base = corners[nearest][axis];
        xy[axis] = base + (at[0] * (corners[0][axis] - base) + at[1] * (corners[1][axis] - base) +
                           at[2] * (corners[2][axis] - base));
    }
}

void spl_surface_patch(const spl_surface *surface, size_t triangle, size_t piece, int degree,
                       double corners[3][2], double *net) {
    const double *record = spl_surface_record(surface, triangle);
    double at[3][3];
    surface->element->piece_corners(record, piece, at);
    for (size_t k = 0; k < 3; k++) {
        spl_surface_point_at(surface, triangle, at[k], corners[k]);
    }
    spl_piece_net(surface->element, surface->header.degree, record, piece, net);
    spl_net_elevate(surface->header.degree, net, degree, net);
}
