#include "engine/surface/search.h"

#include "engine/mesh/predicates.h"
#include "engine/surface/index.h"

typedef struct {
    const spl_surface *surface;
    const double *point;
    double reach; // squared
    spl_location *found;
} search;

// Knuth's two-sum: a - b is exactly the result plus *tail.
static double exact_difference(double a, double b, double *tail) {
    double difference = a - b;
    double b_part = a - difference;
    *tail = (a - (difference + b_part)) + (b_part - b);
    return difference;
}

double spl_precise_area(const double *a, const double *b, const double *c) {
    double u[2], v[2], u_tail[2], v_tail[2];
    for (int axis = 0; axis < 2; axis++) {
        u[axis] = exact_difference(b[axis], a[axis], &u_tail[axis]);
        v[axis] = exact_difference(c[axis], a[axis], &v_tail[axis]);
    }
    double product = u[1] * v[0];
    double leading = fma(u[0], v[1], -product) - fma(u[1], v[0], -product);
    return leading +
           ((u[0] * v_tail[1] + u_tail[0] * v[1]) - (u[1] * v_tail[0] + u_tail[1] * v[0]));
}

static bool try_triangle(const search *query, size_t triangle) {
    const double *corner[3];
    for (size_t k = 0; k < 3; k++) {
        corner[k] = spl_corner_xy(&query->surface->mesh, 3 * triangle + k);
    }
    for (size_t k = 0; k < 3; k++) {
        if (spl_orient(corner[k], corner[(k + 1) % 3], query->point) < 0) {
            return false;
        }
    }
    double areas[3], total = 0;
    for (size_t k = 0; k < 3; k++) {
        areas[k] =
            fmax(0, spl_precise_area(query->point, corner[(k + 1) % 3], corner[(k + 2) % 3]));
        total += areas[k];
    }
    if (!(total > 0)) {
        return false;
    }
    *query->found = (spl_location){.triangle = (uint32_t)triangle,
                                   .at = {areas[0] / total, areas[1] / total, areas[2] / total}};
    return true;
}

static bool try_triangles(void *context, size_t begin, size_t end, const spl_box *box) {
    (void)box;
    for (size_t triangle = begin; triangle < end; triangle++) {
        if (try_triangle(context, triangle)) {
            return true;
        }
    }
    return false;
}

bool spl_search_inside(const spl_surface *surface, const double point[2], uint32_t guess,
                       spl_location *found) {
    search query = {.surface = surface, .point = point, .found = found};
    if (guess < surface->mesh.triangle_count && try_triangle(&query, guess)) {
        return true;
    }
    found->triangle = SPL_NONE;
    spl_box region = {{point[0], point[1]}, {point[0], point[1]}};
    spl_box_tree_search(&surface->index->triangles, &region, try_triangles, &query);
    return found->triangle != SPL_NONE ||
           spl_search_boundary(surface, point, spl_boundary_tolerance(surface), found);
}

static bool approach_edges(void *context, size_t begin, size_t end, const spl_box *box) {
    (void)box;
    search *query = context;
    const spl_mesh *mesh = &query->surface->mesh;
    for (size_t i = begin; i < end; i++) {
        uint32_t edge = query->surface->index->boundary_edges[i], next = spl_next_edge(edge);
        const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, next);
        double ex = b[0] - a[0], ey = b[1] - a[1];
        double px = query->point[0] - a[0], py = query->point[1] - a[1];
        double along = (px * ex + py * ey) / (ex * ex + ey * ey);
        along = along > 0 ? (along < 1 ? along : 1) : 0;
        double dx = px - along * ex, dy = py - along * ey;
        if (dx * dx + dy * dy <= query->reach) {
            query->reach = dx * dx + dy * dy;
            *query->found = (spl_location){.triangle = edge / 3, .offset = {dx, dy}};
            query->found->at[edge % 3] = 1 - along;
            query->found->at[next % 3] = along;
        }
    }
    return false;
}

bool spl_search_boundary(const spl_surface *surface, const double point[2], double reach,
                         spl_location *found) {
    search query = {surface, point, reach * reach, found};
    found->triangle = SPL_NONE;
    spl_box_tree_approach(&surface->index->boundary, point, &query.reach, approach_edges, &query);
    return found->triangle != SPL_NONE;
}
