#include "engine/estimate/graph.h"

#include "engine/base/memory.h"

// A line of sight that crosses more triangles than this counts as blocked, which keeps the work
// linear beside vertices of huge degree.
enum { MAX_CROSSINGS = 96 };

// Boundaries that turn inwards by less than this angle are straight but for rounding.
static const double STRAIGHT = 1e-6;

// Positive when c lies to the left of the line from a to b.
static double turn(const double *a, const double *b, const double *c) {
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

static const double *vertex_xy(const spl_mesh *mesh, uint32_t vertex) {
    return mesh->xy + 2 * (size_t)vertex;
}

static bool is_barrier(const spl_mesh *mesh, uint32_t edge) {
    return mesh->twins[edge] == SPL_NONE || (mesh->on_breakline && mesh->on_breakline[edge]);
}

// Whether the boundary, arriving along `edge`, turns inwards at its end.
static bool ends_in_a_reflex_corner(const spl_mesh *mesh, uint32_t edge) {
    uint32_t onward = spl_next_edge(edge);
    while (mesh->twins[onward] != SPL_NONE) {
        onward = spl_next_edge(mesh->twins[onward]);
    }
    const double *a = spl_corner_xy(mesh, edge);
    const double *b = spl_corner_xy(mesh, onward);
    const double *c = spl_corner_xy(mesh, spl_next_edge(onward));
    double ahead = (b[0] - a[0]) * (c[0] - b[0]) + (b[1] - a[1]) * (c[1] - b[1]);
    return turn(a, b, c) <= -STRAIGHT * ahead && (ahead > 0 || turn(a, b, c) <= 0);
}

// Counts each vertex's neighbours into first[vertex + 2] and marks those that cast shadows.
// Returns whether there are any.
static bool survey(spl_graph *graph) {
    enum { ON_BOUNDARY = 2 };
    const spl_mesh *mesh = graph->mesh;
    uint8_t *marks = graph->casts_shadow;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        graph->first[mesh->corners[edge] + 2]++;
        if (!is_barrier(mesh, edge)) {
            continue;
        }
        uint32_t end = mesh->corners[spl_next_edge(edge)];
        if (mesh->twins[edge] == SPL_NONE) {
            graph->first[end + 2]++;
            bool pinched = marks[end] & ON_BOUNDARY;
            marks[end] |= ON_BOUNDARY | (pinched || ends_in_a_reflex_corner(mesh, edge));
        } else {
            marks[end] |= 1;
        }
    }
    uint8_t any = 0;
    for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        marks[vertex] &= 1;
        any |= marks[vertex];
        graph->first[vertex + 2] += graph->first[vertex + 1];
    }
    return any;
}

static inline void join(spl_graph *graph, uint32_t from, uint32_t to, uint32_t spoke) {
    uint32_t at = graph->first[from + 1]++;
    graph->neighbours[at] = to;
    if (graph->spokes) {
        graph->spokes[at] = spoke;
    }
}

static void list_neighbours(spl_graph *graph) {
    const spl_mesh *mesh = graph->mesh;
    for (uint32_t base = 0; base < 3 * mesh->triangle_count; base += 3) {
        const uint32_t *corner = mesh->corners + base;
        const uint32_t ends[3] = {corner[1], corner[2], corner[0]};
        for (uint32_t k = 0; k < 3; k++) {
            join(graph, corner[k], ends[k], base + k);
            if (mesh->twins[base + k] == SPL_NONE) {
                join(graph, ends[k], corner[k], SPL_NONE);
            }
        }
    }
}

spl_status spl_graph_build(const spl_mesh *mesh, spl_graph *graph, spl_error *error) {
    *graph = (spl_graph){
        .mesh = mesh,
        .first = spl_alloc_zero(mesh->vertex_count + 2, sizeof(uint32_t)),
        .casts_shadow = spl_alloc_zero(mesh->vertex_count, 1),
    };
    if (graph->first && graph->casts_shadow) {
        bool has_shadows = survey(graph);
        size_t total = graph->first[mesh->vertex_count + 1];
        graph->neighbours = spl_alloc(total + SPL_GRAPH_PADDING, sizeof(uint32_t));
        if (has_shadows) {
            graph->spokes = spl_alloc(total, sizeof(uint32_t));
        } else {
            spl_free(graph->casts_shadow);
            graph->casts_shadow = NULL;
        }
        if (graph->neighbours && (graph->spokes || !has_shadows)) {
            list_neighbours(graph);
            return SPL_OK;
        }
    }
    spl_graph_free(graph);
    return SPL_FAIL_MEMORY(error);
}

void spl_graph_free(spl_graph *graph) {
    spl_free(graph->first);
    spl_free(graph->neighbours);
    spl_free(graph->casts_shadow);
    spl_free(graph->spokes);
    *graph = (spl_graph){0};
}

typedef struct {
    const double *from, *to;
    double nudge; // moves the line a hair to the left or right, so that it meets no vertex
} sight_line;

static bool lies_left(const sight_line *line, const double *point) {
    return turn(line->from, line->to, point) > line->nudge;
}

// Follows the line from triangle to triangle, leaving the first through `edge`.
static bool reaches(const spl_mesh *mesh, const sight_line *line, uint32_t edge, uint32_t target) {
    for (int crossed = 0; crossed < MAX_CROSSINGS && !is_barrier(mesh, edge); crossed++) {
        uint32_t entry = mesh->twins[edge];
        uint32_t apex = spl_previous_edge(entry);
        if (mesh->corners[apex] == target) {
            return true;
        }
        edge = lies_left(line, spl_corner_xy(mesh, apex)) ? spl_next_edge(entry) : apex;
    }
    return false;
}

static bool sees_along(const spl_graph *graph, const sight_line *line, uint32_t from, uint32_t to) {
    const spl_mesh *mesh = graph->mesh;
    for (uint32_t at = graph->first[from]; at < graph->first[from + 1]; at++) {
        uint32_t spoke = graph->spokes[at];
        if (spoke != SPL_NONE && !lies_left(line, vertex_xy(mesh, graph->neighbours[at])) &&
            lies_left(line, spl_corner_xy(mesh, spl_previous_edge(spoke))) &&
            reaches(mesh, line, spl_next_edge(spoke), to)) {
            return true;
        }
    }
    return false;
}

bool spl_graph_sees(const spl_graph *graph, uint32_t from, uint32_t to) {
    const double *a = vertex_xy(graph->mesh, from);
    const double *b = vertex_xy(graph->mesh, to);
    double nudge = STRAIGHT * ((b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1]));
    return sees_along(graph, &(sight_line){a, b, nudge}, from, to) ||
           sees_along(graph, &(sight_line){a, b, -nudge}, from, to);
}
