// Gathers a triangle's data, and chooses its centre and cross directions. Smoothness across an edge
// needs only that the two triangles' directions there are parallel.
#include "engine/elements/nodal.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "engine/base/parallel.h"
#include "engine/elements/geometry.h"

// No piece is thinner than this share of its triangle, so none vanishes by rounding.
static const double LEAST_SHARE = 0x1p-48;

enum { TRIANGLES_PER_TASK = 4096, BATCH_SIZE = 16 };

static inline double clamp(double value, double low, double high) {
    value = value > low ? value : low;
    return value < high ? value : high;
}

static inline void set_barycentre(double centre[3]) {
    centre[0] = centre[1] = centre[2] = 1.0 / 3;
}

static inline void set_incentre(const spl_vector edges[3], double centre[3]) {
    double length[3];
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        length[k] = sqrt(spl_vector_dot(edges[k], edges[k]));
    }
    double share = (1 - 3 * LEAST_SHARE) / (length[0] + length[1] + length[2]);
    centre[0] = LEAST_SHARE + share * length[1];
    centre[1] = LEAST_SHARE + share * length[2];
    centre[2] = 1 - centre[0] - centre[1];
}

static inline double normal_foot(const spl_triangle_data *data, size_t k) {
    spl_vector along = spl_edge_vector(data, k);
    return spl_vector_dot(spl_vector_to(data, k, data->centre), along) /
           spl_vector_dot(along, along);
}

static inline bool feet_lie_on_edges(const spl_triangle_data *data) {
    bool on_edges = true;
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        double foot = normal_foot(data, k);
        on_edges = on_edges && foot >= 0 && foot <= 1;
    }
    return on_edges;
}

// Returns whether it chose the incentre.
static inline bool choose_centre(const spl_fit *fit, spl_triangle_data *data) {
    spl_centre_rule rule = fit->element->centre_rule;
    set_barycentre(data->centre);
    bool incentre = rule == SPL_CENTRE_JOINED ||
                    (rule == SPL_CENTRE_FREE && fit->nodal->tame_slivers) ||
                    (rule == SPL_CENTRE_OVER_EDGES && !feet_lie_on_edges(data));
    if (incentre) {
        spl_vector edges[3] = {spl_edge_vector(data, 0), spl_edge_vector(data, 1),
                               spl_edge_vector(data, 2)};
        set_incentre(edges, data->centre);
    }
    return incentre;
}

// Where a triangle's centre stands over one of its edges, in lengths of that edge.
typedef struct {
    double foot, height;
} stance;

static stance stance_over(const spl_mesh *mesh, uint32_t edge, bool incentre) {
    const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
    const double *c = spl_corner_xy(mesh, spl_previous_edge(edge));
    spl_vector edges[3] = {spl_vector_between(a, b), spl_vector_between(b, c),
                           spl_vector_between(c, a)};
    double centre[3];
    if (incentre) {
        set_incentre(edges, centre);
    } else {
        set_barycentre(centre);
    }
    double share = centre[2] / spl_vector_dot(edges[0], edges[0]);
    return (stance){centre[1] - share * spl_vector_dot(edges[0], edges[2]),
                    share * fabs(spl_vector_cross(edges[0], edges[2])) + DBL_MIN};
}

// Where the line between the two incentres crosses the edge.
static double joined_foot(const spl_mesh *mesh, uint32_t edge) {
    if (mesh->twins[edge] == SPL_NONE) {
        return 0.5;
    }
    stance own = stance_over(mesh, edge, true), other = stance_over(mesh, mesh->twins[edge], true);
    double foot = own.foot + (1 - other.foot - own.foot) * own.height / (own.height + other.height);
    return clamp(foot, LEAST_SHARE, 1 - LEAST_SHARE);
}

// A coefficient inside an edge is extrapolated from the edge to the foot. Tilting the shared
// direction moves both triangles' feet; this tilt puts them nearest the midpoint, in least squares.
// The line between the centres would instead hand a sliver's distant foot to its sound neighbour.
static double tamest_foot(const spl_mesh *mesh, uint32_t edge) {
    if (mesh->twins[edge] == SPL_NONE) {
        return 0.5;
    }
    stance own = stance_over(mesh, edge, false);
    stance other = stance_over(mesh, mesh->twins[edge], false);
    double mine = own.height / (own.height + other.height), theirs = 1 - mine;
    double tilt =
        ((own.foot - 0.5) * mine + (other.foot - 0.5) * theirs) / (mine * mine + theirs * theirs);
    return own.foot - tilt * mine;
}

// Restates given derivatives along this triangle's own multiple of their direction.
static void take_given(const spl_fit *fit, uint32_t edge, spl_triangle_data *data) {
    const spl_edge_derivatives *given = &fit->nodal->edges[fit->nodal->edge_slot[edge]];
    size_t k = edge % 3;
    spl_vector along = spl_edge_vector(data, k), to_centre = spl_vector_to(data, k, data->centre);
    spl_vector direction = {given->direction[0], given->direction[1]};
    double per_area = 1 / spl_vector_cross(along, direction);
    double scale = spl_vector_cross(along, to_centre) * per_area;
    size_t reversed = fit->mesh->twins[edge] < edge;
    data->edge[k] = (spl_edge_data){
        .foot = spl_vector_cross(to_centre, direction) * per_area,
        .first = scale * given->first,
        .second = {scale * scale * given->second[reversed],
                   scale * scale * given->second[1 - reversed]},
    };
}

static inline void gather_corners(const spl_fit *fit, size_t triangle, spl_triangle_data *data) {
    const spl_nodal *nodal = fit->nodal;
    const double *origin = spl_corner_xy(fit->mesh, 3 * triangle);
    static const double zeros[3] = {0, 0, 0};
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        size_t vertex = fit->mesh->corners[3 * triangle + k];
        data->corner[k][0] = fit->mesh->xy[2 * vertex] - origin[0];
        data->corner[k][1] = fit->mesh->xy[2 * vertex + 1] - origin[1];
        data->value[k] = nodal->values[vertex];
        memcpy(data->gradient[k], nodal->gradients ? nodal->gradients + 2 * vertex : zeros,
               sizeof data->gradient[k]);
        memcpy(data->hessian[k], nodal->hessians ? nodal->hessians + 3 * vertex : zeros,
               sizeof data->hessian[k]);
    }
}

static inline bool has_given_data(const spl_fit *fit, uint32_t edge) {
    return fit->nodal->edge_slot && fit->element->edge_derivatives > 0 &&
           fit->nodal->edge_slot[edge] != SPL_NONE;
}

static inline void choose_feet(const spl_fit *fit, size_t triangle, bool incentre,
                               spl_triangle_data *data) {
    spl_centre_rule rule = fit->element->centre_rule;
    uint32_t first = (uint32_t)(3 * triangle);
    double feet[3];
    if (rule == SPL_CENTRE_JOINED || (rule == SPL_CENTRE_FIXED && fit->nodal->tame_slivers &&
                                      fit->element->edge_derivatives > 0)) {
        for (uint32_t k = 0; k < 3; k++) {
            feet[k] =
                incentre ? joined_foot(fit->mesh, first + k) : tamest_foot(fit->mesh, first + k);
        }
    } else {
        SPL_EACH_CORNER
        for (size_t k = 0; k < 3; k++) {
            double foot = normal_foot(data, k);
            feet[k] = incentre ? clamp(foot, 0, 1) : foot; // an incentre's strays only by rounding
        }
    }
    SPL_EACH_CORNER
    for (uint32_t k = 0; k < 3; k++) {
        data->edge[k] = (spl_edge_data){feet[k], NAN, {NAN, NAN}};
        if (has_given_data(fit, first + k)) {
            take_given(fit, first + k, data);
        }
    }
}

static inline void supply_edges_from_hessians(spl_triangle_data *data) {
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        if (isnan(data->edge[k].first)) {
            data->edge[k].first = spl_cubic_midslope(data, k, spl_cross_vector(data, k));
        }
    }
}

// Each stage waits on the roots and quotients of the one before, so it is run on several triangles
// in turn, whose waits overlap.
static void gather_batch(const spl_fit *fit, size_t first, size_t count,
                         spl_triangle_data *restrict data) {
    const spl_element *element = fit->element;
    bool incentre[BATCH_SIZE];
    for (size_t i = 0; i < count; i++) {
        gather_corners(fit, first + i, &data[i]);
    }
    for (size_t i = 0; i < count; i++) {
        incentre[i] = choose_centre(fit, &data[i]);
    }
    for (size_t i = 0; i < count; i++) {
        choose_feet(fit, first + i, incentre[i], &data[i]);
    }
    if (fit->nodal->hessians && element->vertex_derivatives < 2 && element->edge_derivatives > 0) {
        for (size_t i = 0; i < count; i++) {
            supply_edges_from_hessians(&data[i]);
        }
    }
}

void spl_gather_triangle(const spl_fit *fit, size_t triangle, spl_triangle_data *data) {
    gather_batch(fit, triangle, 1, data);
}

typedef struct {
    const spl_fit *fit;
    double *records;
} building;

static void build_range(void *context, size_t begin, size_t end) {
    const building *work = context;
    const spl_element *element = work->fit->element;
    for (size_t first = begin; first < end; first += BATCH_SIZE) {
        size_t count = end - first < BATCH_SIZE ? end - first : BATCH_SIZE;
        spl_triangle_data data[BATCH_SIZE];
        gather_batch(work->fit, first, count, data);
        for (size_t i = 0; i < count; i++) {
            element->build(&data[i], work->fit->degree,
                           work->records + (first + i) * element->record_size);
        }
    }
}

spl_status spl_build_records(const spl_fit *fit, double *records, spl_error *error) {
    building work = {fit, records};
    return spl_parallel_for(fit->mesh->triangle_count, TRIANGLES_PER_TASK, build_range, &work,
                            error);
}
