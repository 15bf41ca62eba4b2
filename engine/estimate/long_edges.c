// Beside the hull, slivers have edges many times longer than the spacing of the sites. The curve
// along such an edge hangs from its two ends alone, and even with true gradients there it misses
// the data that it passes; these edges would hold nearly all the error of a smooth job.
//
// So the gradients at their ends are chosen to minimise the squared error along the edges around
// them, each weighted by the area beside it. For a long edge the truth is taken from the vertices
// nearest to a few stations on it. Any other edge is taken to be right as it is.
#include <math.h>

#include "engine/base/memory.h"
#include "engine/estimate/repair.h"

enum { STATIONS = 5, SWEEPS = 12, MAX_LOOKS = 1024 };

// How much an ordinary edge counts against a long one beside the same area.
static const double ANCHOR_WEIGHT = 5;
// A little stiffness in every direction, for a joint whose edges are all nearly parallel.
static const double LEAST_STIFFNESS = 1e-4;

typedef struct {
    uint32_t edge;
    uint32_t ends[2]; // in the list of joints
    double along[2];
    double area;
    double wish[2]; // the error's projection on the shape that each end's slope gives the edge
} long_edge;

typedef struct {
    uint32_t vertex;
    double stiffness[3], load[2], tilt[2];
} joint;

typedef struct {
    const spl_field_fit *field;
    const spl_mesh *mesh;
    bool quintic;
    long_edge *edges;
    size_t edge_count, capacity;
    uint32_t *joint_of; // per vertex: its place in `joints` plus 1, or 0
    joint *joints;
    size_t joint_count;
} fairing;

static double fade(double measure, double full, double none) {
    return fmin(fmax((none - measure) / (none - full), 0), 1);
}

static double squared_distance(const double *a, const double *b) {
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]);
}

static double double_area(const spl_mesh *mesh, uint32_t edge) {
    if (edge == SPL_NONE) {
        return 0;
    }
    const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
    const double *c = spl_corner_xy(mesh, spl_previous_edge(edge));
    return fabs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
}

static bool faces_obtuse_angle(const spl_mesh *mesh, uint32_t edge) {
    const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
    const double *apex = spl_corner_xy(mesh, spl_previous_edge(edge));
    return (a[0] - apex[0]) * (b[0] - apex[0]) + (a[1] - apex[1]) * (b[1] - apex[1]) < 0;
}

// The fit at a vertex on a breakline or an inner corner knows of data beyond it.
static bool casts_shadow(const spl_graph *graph, uint32_t vertex) {
    return graph->casts_shadow && graph->casts_shadow[vertex];
}

// Walks downhill in distance, and stops at an obstacle.
static uint32_t nearest_vertex(const spl_graph *graph, uint32_t start, const double point[2]) {
    const double *xy = graph->mesh->xy;
    uint32_t best = start, from = SPL_NONE, looks = 0;
    double least = squared_distance(xy + 2 * (size_t)best, point);
    while (best != from && !casts_shadow(graph, best)) {
        from = best;
        for (uint32_t at = graph->first[from]; at < graph->first[from + 1] && looks < MAX_LOOKS;
             at++, looks++) {
            double distance = squared_distance(xy + 2 * (size_t)graph->neighbours[at], point);
            if (distance < least) {
                least = distance;
                best = graph->neighbours[at];
            }
        }
    }
    return best;
}

static double slope_along(const spl_field_fit *field, size_t vertex, const double step[2]) {
    return field->gradients[2 * vertex] * step[0] + field->gradients[2 * vertex + 1] * step[1];
}

static double bend_along(const spl_field_fit *field, size_t vertex, const double step[2]) {
    const double *hessian = field->hessians + 3 * vertex;
    return step[0] * (hessian[0] * step[0] + 2 * hessian[1] * step[1]) +
           hessian[2] * step[1] * step[1];
}

// The Hermite basis function of the slope at t = 0.
static double slope_shape(bool quintic, double t) {
    return t * (1 - t) * (1 - t) * (quintic ? (1 - t) * (1 + 3 * t) : 1);
}

// The edge's curve at t, less the value at its start.
static double edge_rise(const fairing *work, const uint32_t ends[2], const double along[2],
                        double t) {
    const spl_field_fit *field = work->field;
    double s = 1 - t,
           step = work->quintic ? t * t * t * (1 + 3 * s + 6 * s * s) : t * t * (1 + 2 * s);
    double rise = step * (field->values[ends[1]] - field->values[ends[0]]) +
                  slope_shape(work->quintic, t) * slope_along(field, ends[0], along) -
                  slope_shape(work->quintic, s) * slope_along(field, ends[1], along);
    if (work->quintic) {
        rise += t * t * s * s / 2 *
                (s * bend_along(field, ends[0], along) + t * bend_along(field, ends[1], along));
    }
    return rise;
}

// Where a polynomial holds as far as a vertex's neighbours, its edges are right already.
static double need_at(const spl_field_fit *field, uint32_t vertex) {
    return 1 - fade(field->verdicts[vertex].misfit, 1e-3, 1e-2);
}

// Returns whether the edge is long: whether other vertices know its stations better than its ends.
static bool examine(const fairing *work, uint32_t edge, long_edge *found) {
    const spl_field_fit *field = work->field;
    const spl_mesh *mesh = work->mesh;
    const uint32_t ends[2] = {mesh->corners[edge], mesh->corners[spl_next_edge(edge)]};
    const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
    if (!faces_obtuse_angle(mesh, edge) || casts_shadow(field->graph, ends[0]) ||
        casts_shadow(field->graph, ends[1])) {
        return false;
    }
    *found = (long_edge){.edge = edge, .along = {b[0] - a[0], b[1] - a[1]}};
    found->area = double_area(mesh, edge) + double_area(mesh, mesh->twins[edge]);
    double need = fmax(need_at(field, ends[0]), need_at(field, ends[1]));
    double insight = 0;
    uint32_t witness = mesh->corners[spl_previous_edge(edge)];
    for (int station = 1; station <= STATIONS; station++) {
        double t = station / (STATIONS + 1.0);
        double point[2] = {a[0] + t * found->along[0], a[1] + t * found->along[1]};
        witness = nearest_vertex(field->graph, witness, point);
        if (casts_shadow(field->graph, witness)) {
            return false;
        }
        const double *seat = mesh->xy + 2 * (size_t)witness;
        double gap = sqrt(squared_distance(seat, point) / squared_distance(a, b));
        double nearness = fade(gap / fmin(t, 1 - t), 0.4, 0.9);
        double step[2] = {point[0] - seat[0], point[1] - seat[1]};
        double error = field->values[witness] - field->values[ends[0]] +
                       slope_along(field, witness, step) + bend_along(field, witness, step) / 2 -
                       edge_rise(work, ends, found->along, t);
        error *= need * nearness;
        found->wish[0] += error * slope_shape(work->quintic, t);
        found->wish[1] -= error * slope_shape(work->quintic, 1 - t);
        insight += nearness;
    }
    return insight > 1.5;
}

static spl_status consider(fairing *work, uint32_t edge, spl_error *error) {
    long_edge found;
    if (edge == SPL_NONE || !examine(work, edge, &found)) {
        return SPL_OK;
    }
    if (work->edge_count == work->capacity) {
        long_edge *grown = spl_realloc(work->edges, 2 * work->capacity + 64, sizeof *grown);
        if (!grown) {
            return SPL_FAIL_MEMORY(error);
        }
        work->edges = grown;
        work->capacity = 2 * work->capacity + 64;
    }
    work->edges[work->edge_count++] = found;
    return SPL_OK;
}

// Works inwards from the boundary. A triangle has one obtuse angle at most, so is crossed once.
static spl_status find_long_edges(fairing *work, spl_error *error) {
    const spl_mesh *mesh = work->mesh;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (mesh->twins[edge] == SPL_NONE) {
            SPL_TRY(consider(work, edge, error));
        }
    }
    for (size_t i = 0; i < work->edge_count; i++) {
        uint32_t edge = work->edges[i].edge;
        SPL_TRY(consider(work, mesh->twins[spl_next_edge(edge)], error));
        SPL_TRY(consider(work, mesh->twins[spl_previous_edge(edge)], error));
    }
    return SPL_OK;
}

static void stiffen(joint *at, const double along[2], double weight) {
    at->stiffness[0] += weight * along[0] * along[0];
    at->stiffness[1] += weight * along[0] * along[1];
    at->stiffness[2] += weight * along[1] * along[1];
}

static void list_joints(fairing *work) {
    const spl_mesh *mesh = work->mesh;
    for (size_t i = 0; i < work->edge_count; i++) {
        long_edge *own = work->edges + i;
        for (size_t end = 0; end < 2; end++) {
            uint32_t vertex = mesh->corners[end ? spl_next_edge(own->edge) : own->edge];
            if (!work->joint_of[vertex]) {
                work->joints[work->joint_count++] = (joint){.vertex = vertex};
                work->joint_of[vertex] = (uint32_t)work->joint_count;
            }
            own->ends[end] = work->joint_of[vertex] - 1;
        }
    }
}

// Every edge at a joint counts as an anchor first; the long ones then take back the difference.
static void add_stiffness(fairing *work) {
    const spl_mesh *mesh = work->mesh;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        uint32_t place = work->joint_of[mesh->corners[edge]];
        for (size_t side = 0; place && side < 2; side++) {
            const double *a = spl_corner_xy(mesh, edge);
            const double *b =
                spl_corner_xy(mesh, side ? spl_next_edge(edge) : spl_previous_edge(edge));
            stiffen(work->joints + place - 1, (double[2]){b[0] - a[0], b[1] - a[1]},
                    ANCHOR_WEIGHT * double_area(mesh, edge));
        }
    }
    for (size_t i = 0; i < work->edge_count; i++) {
        const long_edge *own = work->edges + i;
        for (size_t end = 0; end < 2; end++) {
            stiffen(work->joints + own->ends[end], own->along, (1 - ANCHOR_WEIGHT) * own->area);
        }
    }
}

static void solve_joint(joint *at) {
    double trace = at->stiffness[0] + at->stiffness[2];
    double xx = at->stiffness[0] / trace + LEAST_STIFFNESS;
    double yy = at->stiffness[2] / trace + LEAST_STIFFNESS;
    double xy = at->stiffness[1] / trace, determinant = xx * yy - xy * xy;
    at->tilt[0] = trace > 0 ? (yy * at->load[0] - xy * at->load[1]) / trace / determinant : 0;
    at->tilt[1] = trace > 0 ? (xx * at->load[1] - xy * at->load[0]) / trace / determinant : 0;
    at->load[0] = at->load[1] = 0;
}

// Jacobi's iteration on the normal equations, which are block diagonally dominant.
static void find_tilts(fairing *work) {
    double own_mass = 0, shared_mass = 0;
    for (int station = 1; station <= STATIONS; station++) {
        double t = station / (STATIONS + 1.0), shape = slope_shape(work->quintic, t);
        own_mass += shape * shape;
        shared_mass += shape * slope_shape(work->quintic, 1 - t);
    }
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (size_t i = 0; i < 2 * work->edge_count; i++) {
            const long_edge *own = work->edges + i / 2;
            joint *near = work->joints + own->ends[i % 2];
            const double *far = work->joints[own->ends[1 - i % 2]].tilt;
            double far_slope = far[0] * own->along[0] + far[1] * own->along[1];
            double pull = own->area * (own->wish[i % 2] + shared_mass * far_slope) / own_mass;
            near->load[0] += pull * own->along[0];
            near->load[1] += pull * own->along[1];
        }
        for (size_t i = 0; i < work->joint_count; i++) {
            solve_joint(work->joints + i);
        }
    }
}

// What the fit said of a joint's gradient no longer holds for the tilted one.
static void apply_tilts(const fairing *work) {
    const spl_field_fit *field = work->field;
    for (size_t i = 0; i < work->joint_count; i++) {
        size_t vertex = work->joints[i].vertex;
        field->gradients[2 * vertex] += work->joints[i].tilt[0];
        field->gradients[2 * vertex + 1] += work->joints[i].tilt[1];
        field->verdicts[vertex].swing = INFINITY;
        field->verdicts[vertex].leeway *= (float)(1 - need_at(field, work->joints[i].vertex));
    }
}

static spl_status fair(fairing *work, spl_error *error) {
    SPL_TRY(find_long_edges(work, error));
    if (work->edge_count == 0) {
        return SPL_OK;
    }
    work->joint_of = spl_alloc_zero(work->mesh->vertex_count, sizeof *work->joint_of);
    work->joints = spl_alloc(2 * work->edge_count, sizeof *work->joints);
    if (!work->joint_of || !work->joints) {
        return SPL_FAIL_MEMORY(error);
    }
    list_joints(work);
    add_stiffness(work);
    find_tilts(work);
    apply_tilts(work);
    return SPL_OK;
}

spl_status spl_fair_long_edges(const spl_field_fit *field, bool quintic_edges, spl_error *error) {
    fairing work = {.field = field, .mesh = field->graph->mesh, .quintic = quintic_edges};
    spl_status status = fair(&work, error);
    spl_free(work.edges);
    spl_free(work.joint_of);
    spl_free(work.joints);
    return status;
}
