// The mesh, refined and split, as a job could hold it.
//
// Refining lays a lattice over each triangle. Its cells are similar to the triangle, so the method
// splits each as it does the whole. The exception is a node on a side between two cells: those are
// each other's mirror images in that side's midpoint, which is then where the node lies. A split
// with nodes on its edges uses a lattice twice as fine, whose extra points are those nodes.
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/elements/geometry.h"
#include "engine/elements/splits.h"
#include "engine/surface/export.h"
#include "engine/surface/surface.h"

enum { MAX_REFINE = 15, CANCEL_CHECK_INTERVAL = 4096 };

typedef struct {
    const spl_surface *surface;
    bool split_wanted;
    spl_split split; // of the current triangle
    size_t piece_count, inner_nodes;
    size_t cells, stride, steps; // along an edge: cells, lattice steps per cell, and their product
    uint32_t *edge_start;        // per half-edge: the first vertex between its ends
    spl_exported_mesh *mesh;
} exporter;

// A lattice point's steps towards each corner; they sum to exporter.steps.
typedef struct {
    size_t steps[3];
} lattice_point;

static void load_split(exporter *e, size_t triangle) {
    static const spl_split whole = {3, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {{0, 1, 2}}};
    if (e->split_wanted) {
        spl_split_of(e->surface->element, spl_surface_record(e->surface, triangle), &e->split);
    } else if (e->split.node_count == 0) {
        e->split = whole;
    }
}

static size_t edge_of_node(const exporter *e, size_t node) {
    return spl_edge_through(e->split.nodes[node], e->split.nodes[node]);
}

static uint32_t add_vertex(exporter *e, size_t triangle, const double at[3]) {
    spl_surface_point_at(e->surface, triangle, at, e->mesh->vertices + 2 * e->mesh->vertex_count);
    return (uint32_t)e->mesh->vertex_count++;
}

// The lower-numbered half-edge supplies the vertices, in its direction.
static void add_edge_vertices(exporter *e, size_t triangle, size_t k) {
    size_t edge = 3 * triangle + k;
    uint32_t twin = e->surface->mesh.twins[edge];
    if (twin < edge) {
        e->edge_start[edge] = e->edge_start[twin];
        return;
    }
    e->edge_start[edge] = (uint32_t)e->mesh->vertex_count;
    double foot = 0;
    for (size_t node = 3; node < e->split.node_count; node++) {
        foot = edge_of_node(e, node) == k ? e->split.nodes[node][spl_after(k)] : foot;
    }
    for (size_t step = 1; step < e->steps; step++) {
        size_t whole_cells = step / e->stride;
        double at[3] = {0, 0, 0};
        at[spl_after(k)] = ((double)whole_cells + (step % e->stride ? foot : 0)) / (double)e->cells;
        at[k] = 1 - at[spl_after(k)];
        add_vertex(e, triangle, at);
    }
}

static void add_inner_vertices(exporter *e, size_t triangle) {
    double unit = 1 / (double)e->steps;
    for (size_t row = 2; row < e->steps; row++) {
        for (size_t k = 1; k < row; k++) {
            double at[3] = {(double)(e->steps - row) * unit, (double)(row - k) * unit,
                            (double)k * unit};
            add_vertex(e, triangle, at);
        }
    }
}

static uint32_t lattice_vertex(const exporter *e, size_t triangle, size_t inner_start,
                               lattice_point point) {
    const spl_mesh *mesh = &e->surface->mesh;
    for (size_t k = 0; k < 3; k++) {
        size_t edge = 3 * triangle + k, along = point.steps[spl_after(k)];
        if (point.steps[k] == e->steps) {
            return mesh->job_vertex[mesh->corners[edge]];
        }
        if (point.steps[spl_before(k)] == 0 && along < e->steps) {
            return e->edge_start[edge] +
                   (uint32_t)((mesh->twins[edge] < edge ? e->steps - along : along) - 1);
        }
    }
    size_t row = point.steps[1] + point.steps[2];
    return (uint32_t)(inner_start + (row - 1) * (row - 2) / 2 + point.steps[2] - 1);
}

// The cell's corner k is `origin` moved one cell towards corner k, or if it is inverted, away.
static void add_cell(exporter *e, size_t triangle, size_t inner_start, const size_t origin[3],
                     bool inverted) {
    uint32_t vertices[3 * SPL_MAX_PIECES];
    for (size_t node = 0; node < e->split.node_count; node++) {
        const double *shift = e->split.nodes[node];
        lattice_point point;
        double at[3];
        for (size_t k = 0; k < 3; k++) {
            size_t steps = shift[k] == 0 ? 0 : node < 3 ? e->stride : 1;
            point.steps[k] =
                inverted ? origin[k] * e->stride - steps : origin[k] * e->stride + steps;
            at[k] = ((double)origin[k] + (inverted ? -shift[k] : shift[k])) / (double)e->cells;
        }
        vertices[node] = edge_of_node(e, node) == SPL_NO_EDGE
                             ? add_vertex(e, triangle, at)
                             : lattice_vertex(e, triangle, inner_start, point);
    }
    for (size_t piece = 0; piece < e->piece_count; piece++) {
        uint32_t *corners = e->mesh->triangles + 3 * e->mesh->triangle_count++;
        for (size_t k = 0; k < 3; k++) {
            corners[k] = vertices[e->split.pieces[piece][k]];
        }
    }
}

static void add_cells(exporter *e, size_t triangle) {
    size_t inner_start = e->mesh->vertex_count;
    add_inner_vertices(e, triangle);
    for (size_t row = 0; row < e->cells; row++) {
        for (size_t k = 0; k <= row; k++) {
            add_cell(e, triangle, inner_start, (size_t[]){e->cells - 1 - row, row - k, k}, false);
            if (k < row) {
                add_cell(e, triangle, inner_start, (size_t[]){e->cells - row, row - k, k + 1},
                         true);
            }
        }
    }
}

static spl_status fill(exporter *e, const uint32_t *order, spl_error *error) {
    size_t count = e->surface->mesh.triangle_count;
    e->mesh->vertex_count = e->surface->header.job_vertex_count;
    memcpy(e->mesh->vertices, e->surface->job_vertices, 2 * e->mesh->vertex_count * sizeof(double));
    for (size_t triangle = 0; triangle < count && e->steps > 1; triangle++) {
        load_split(e, triangle);
        for (size_t k = 0; k < 3; k++) {
            add_edge_vertices(e, triangle, k);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (i % CANCEL_CHECK_INTERVAL == 0 && spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        load_split(e, order[i]);
        add_cells(e, order[i]);
    }
    return SPL_OK;
}

static spl_status allocate(exporter *e, int refine, spl_error *error) {
    const spl_mesh *mesh = &e->surface->mesh;
    load_split(e, 0);
    for (size_t node = 3; node < e->split.node_count; node++) {
        e->inner_nodes += edge_of_node(e, node) == SPL_NO_EDGE;
    }
    e->cells = (size_t)1 << (refine < MAX_REFINE ? refine : MAX_REFINE);
    e->stride = e->split.node_count > 3 + e->inner_nodes ? 2 : 1;
    e->steps = e->cells * e->stride;
    size_t edge_count = 0, cell_count = e->cells * e->cells;
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        edge_count += mesh->twins[edge] > edge;
    }
    size_t inner = (e->steps - 1) * (e->steps - 2) / 2 + cell_count * e->inner_nodes;
    double vertex_count = (double)e->surface->header.job_vertex_count +
                          (double)(edge_count * (e->steps - 1)) +
                          (double)mesh->triangle_count * (double)inner;
    if (refine > MAX_REFINE || vertex_count >= SPL_NONE) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "mesh_too_large",
                        "The refined mesh would have too many vertices to number. Lower refine.");
    }
    e->mesh->vertices = spl_alloc((size_t)vertex_count, 2 * sizeof(double));
    e->mesh->triangles =
        spl_alloc(mesh->triangle_count * cell_count * e->piece_count, 3 * sizeof(uint32_t));
    e->edge_start = spl_alloc(e->steps > 1 ? mesh->triangle_count : 0, 3 * sizeof(uint32_t));
    return e->mesh->vertices && e->mesh->triangles && e->edge_start ? SPL_OK
                                                                    : SPL_FAIL_MEMORY(error);
}

static bool starts_breakline(const spl_mesh *mesh, size_t edge) {
    return mesh->on_breakline[edge] && mesh->twins[edge] > edge;
}

static spl_status export_breaklines(const spl_mesh *mesh, spl_paths *paths, spl_error *error) {
    size_t count = 0;
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        count += starts_breakline(mesh, edge);
    }
    uint32_t *lengths = spl_alloc(count, sizeof *lengths),
             *indices = spl_alloc(count, 2 * sizeof *indices);
    *paths = (spl_paths){count, lengths, indices};
    if (!lengths || !indices) {
        return SPL_FAIL_MEMORY(error);
    }
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (starts_breakline(mesh, edge)) {
            *lengths++ = 2;
            *indices++ = mesh->job_vertex[mesh->corners[edge]];
            *indices++ = mesh->job_vertex[mesh->corners[spl_next_edge(edge)]];
        }
    }
    return SPL_OK;
}

spl_status spl_surface_export_mesh(const spl_surface *surface, int refine, bool split,
                                   spl_exported_mesh *mesh, spl_error *error) {
    *mesh = (spl_exported_mesh){0};
    if (refine < 0) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_refine", "refine must be 0 or more.");
    }
    exporter e = {.surface = surface,
                  .split_wanted = split,
                  .mesh = mesh,
                  .piece_count = split ? surface->element->piece_count : 1};
    uint32_t *order = NULL;
    spl_status status = allocate(&e, refine, error);
    if (status == SPL_OK) {
        status = spl_surface_triangle_order(surface, &order, error);
    }
    if (status == SPL_OK) {
        status = fill(&e, order, error);
    }
    if (status == SPL_OK && surface->mesh.on_breakline && refine == 0 && !split) {
        status = export_breaklines(&surface->mesh, &mesh->breaklines, error);
    }
    spl_free(order);
    spl_free(e.edge_start);
    if (status != SPL_OK) {
        spl_exported_mesh_free(mesh);
    }
    return status;
}

void spl_exported_mesh_free(spl_exported_mesh *mesh) {
    spl_free(mesh->vertices);
    spl_free(mesh->triangles);
    spl_free(mesh->breaklines.lengths);
    spl_free(mesh->breaklines.indices);
    *mesh = (spl_exported_mesh){0};
}
