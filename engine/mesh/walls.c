// Inserts segments into a Delaunay triangulation, and finds the regions that they enclose.
#include "engine/mesh/walls.h"

#include <math.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/mesh/predicates.h"

// The stretch of a segment between two of its stops, in either direction.
typedef struct {
    const spl_segment *segment;
    uint32_t from, to;
} stretch;

typedef struct {
    enum { IS_EDGE, MEETS_VERTEX, CROSSES_WALL, CUTS_CAVITY, OUT_OF_MEMORY } kind;
    uint32_t index; // the half-edge, vertex or wall that it found
} finding;

static uint32_t next_round_vertex(const spl_mesh *mesh, uint32_t edge) {
    return mesh->twins[spl_previous_edge(edge)];
}

// Starting from the end with fewer edges keeps the spokes of a hub from costing quadratic time.
static bool has_fewer_edges(const spl_walls *walls, uint32_t a, uint32_t b) {
    uint32_t round_a = walls->leaving[a], round_b = walls->leaving[b];
    do {
        round_a = next_round_vertex(walls->mesh, round_a);
        round_b = next_round_vertex(walls->mesh, round_b);
    } while (round_a != walls->leaving[a] && round_b != walls->leaving[b]);
    return round_a == walls->leaving[a];
}

// Whether the stretch has to pass through the vertex. A stop lies strictly between its neighbours
// along the segment's longer axis, so splitting comes to an end.
static bool is_stop(const spl_walls *walls, const stretch *part, uint32_t vertex, bool collinear) {
    if (vertex == SPL_NONE) {
        return false;
    }
    const spl_mesh *mesh = walls->mesh;
    const double *a = spl_vertex_xy(mesh, part->segment->from);
    const double *b = spl_vertex_xy(mesh, part->segment->to), *p = spl_vertex_xy(mesh, vertex);
    int axis = fabs(b[1] - a[1]) > fabs(b[0] - a[0]);
    const double *from = spl_vertex_xy(mesh, part->from), *to = spl_vertex_xy(mesh, part->to);
    if (p[axis] <= fmin(from[axis], to[axis]) || p[axis] >= fmax(from[axis], to[axis])) {
        return false;
    }
    return collinear || (!walls->unbroken && (fabs(spl_offset(a, b, p)) <= walls->tolerance ||
                                              fabs(spl_offset(from, to, p)) <= walls->tolerance));
}

static double side_of(const spl_mesh *mesh, const stretch *part, uint32_t vertex) {
    return spl_orient(spl_vertex_xy(mesh, part->from), spl_vertex_xy(mesh, part->to),
                      spl_vertex_xy(mesh, vertex));
}

// Follows a stretch that leaves its start through the triangle of `first`, and notes the cavity.
static finding walk(spl_walls *walls, const stretch *part, uint32_t first) {
    const spl_mesh *mesh = walls->mesh;
    uint32_t crossed = spl_next_edge(first);
    for (uint32_t edge = crossed; edge != first; edge = spl_next_edge(edge)) {
        if (is_stop(walls, part, mesh->corners[edge], false)) {
            return (finding){MEETS_VERTEX, mesh->corners[edge]};
        }
    }
    for (bool noted = spl_cavity_open(walls, first); noted;) {
        if (walls->wall_of[crossed] != SPL_NONE) {
            return (finding){CROSSES_WALL, walls->wall_of[crossed]};
        }
        uint32_t right = spl_next_edge(mesh->twins[crossed]), left = spl_next_edge(right);
        uint32_t apex = mesh->corners[left];
        if (apex == part->to) {
            noted = spl_cavity_extend(walls, right, false) && spl_cavity_extend(walls, left, true);
            return (finding){noted ? CUTS_CAVITY : OUT_OF_MEMORY, 0};
        }
        double side = side_of(mesh, part, apex);
        if (is_stop(walls, part, apex, side == 0)) {
            return (finding){MEETS_VERTEX, apex};
        }
        noted = spl_cavity_extend(walls, side > 0 ? left : right, side > 0);
        crossed = side > 0 ? right : left;
    }
    return (finding){OUT_OF_MEMORY, 0};
}

static finding trace(spl_walls *walls, const stretch *part) {
    const spl_mesh *mesh = walls->mesh;
    uint32_t edge = walls->leaving[part->from];
    do {
        if (mesh->corners[spl_next_edge(edge)] == part->to) {
            return (finding){IS_EDGE, edge};
        }
        edge = next_round_vertex(mesh, edge);
    } while (edge != walls->leaving[part->from]);
    for (;; edge = next_round_vertex(mesh, edge)) {
        uint32_t neighbour = mesh->corners[spl_next_edge(edge)];
        if (neighbour == SPL_NONE) {
            continue;
        }
        double side = side_of(mesh, part, neighbour);
        if (side == 0 && is_stop(walls, part, neighbour, true)) {
            return (finding){MEETS_VERTEX, neighbour};
        }
        if (side < 0 && !spl_is_void(mesh, edge / 3) &&
            side_of(mesh, part, mesh->corners[spl_previous_edge(edge)]) > 0) {
            return walk(walls, part, edge);
        }
    }
}

// Makes the stretch an edge from `from` to `to`, unless something is in its way.
static finding make_edge(spl_walls *walls, const spl_segment *segment, uint32_t from, uint32_t to) {
    const spl_mesh *mesh = walls->mesh;
    bool forwards = has_fewer_edges(walls, from, to);
    stretch part = {segment, forwards ? from : to, forwards ? to : from};
    finding found = trace(walls, &part);
    if (found.kind == CUTS_CAVITY) {
        bool filled = spl_cavity_fill(walls, from, to);
        found = filled ? trace(walls, &part) : (finding){OUT_OF_MEMORY, 0};
    }
    if (found.kind != IS_EDGE) {
        return found;
    }
    uint32_t halves[2] = {found.index, mesh->twins[found.index]};
    for (int i = 0; i < 2; i++) {
        uint32_t apex = mesh->corners[spl_previous_edge(halves[i])];
        if (is_stop(walls, &part, apex, false)) {
            return (finding){spl_restore_delaunay(walls, halves[0]) ? MEETS_VERTEX : OUT_OF_MEMORY,
                             apex};
        }
    }
    return (finding){IS_EDGE, halves[!forwards]};
}

static bool claim_edge(spl_walls *walls, uint32_t edge, spl_path_kind kind, uint32_t segment) {
    if (walls->wall_of[edge] == SPL_NONE) {
        if (walls->wall_count == walls->wall_capacity) {
            spl_wall *grown = spl_realloc(walls->walls, 2 * walls->wall_capacity, sizeof *grown);
            if (!grown) {
                return false;
            }
            walls->walls = grown;
            walls->wall_capacity *= 2;
        }
        uint32_t halves[2] = {edge, walls->mesh->twins[edge]};
        for (int i = 0; i < 2; i++) {
            walls->wall_of[halves[i]] = (uint32_t)walls->wall_count;
            walls->walls[walls->wall_count++] = (spl_wall){.segment = SPL_NONE};
        }
    }
    spl_wall *wall = &walls->walls[walls->wall_of[edge]];
    wall->segment = segment;
    wall->passes[kind]++;
    return true;
}

static spl_status insert_segment(spl_walls *walls, const spl_segment *segments, uint32_t index,
                                 spl_conflict *conflict, spl_error *error) {
    const spl_segment *segment = &segments[index];
    uint32_t from = segment->from;
    walls->stops[0] = segment->to;
    for (size_t stop_count = 1; stop_count > 0;) {
        finding found = make_edge(walls, segment, from, walls->stops[stop_count - 1]);
        if (found.kind == CROSSES_WALL) {
            uint32_t other = walls->walls[found.index].segment;
            other = other != SPL_NONE ? other : walls->walls[found.index ^ 1].segment;
            *conflict = (spl_conflict){segment, &segments[other], SPL_NONE};
            return SPL_OK;
        }
        if (found.kind == MEETS_VERTEX && walls->unbroken) {
            *conflict = (spl_conflict){segment, NULL, found.index};
            return SPL_OK;
        }
        if (found.kind == MEETS_VERTEX) {
            walls->stops[stop_count++] = found.index;
        } else if (found.kind == IS_EDGE && claim_edge(walls, found.index, segment->kind, index)) {
            from = walls->stops[--stop_count];
        } else {
            return SPL_FAIL_MEMORY(error);
        }
    }
    return SPL_OK;
}

static spl_status prepare(spl_walls *walls, size_t segment_count, spl_error *error) {
    const spl_mesh *mesh = walls->mesh;
    size_t edge_count = 3 * mesh->triangle_count;
    walls->wall_capacity = 2 * segment_count + 2;
    walls->walls = spl_alloc(walls->wall_capacity, sizeof *walls->walls);
    walls->wall_of = spl_alloc(edge_count, sizeof *walls->wall_of);
    walls->leaving = spl_alloc(mesh->vertex_count, sizeof *walls->leaving);
    walls->stops = spl_alloc(mesh->vertex_count, sizeof *walls->stops);
    if (!walls->walls || !walls->wall_of || !walls->leaving || !walls->stops) {
        return SPL_FAIL_MEMORY(error);
    }
    for (uint32_t edge = 0; edge < edge_count; edge++) {
        walls->wall_of[edge] = SPL_NONE;
        if (mesh->corners[edge] != SPL_NONE) {
            walls->leaving[mesh->corners[edge]] = edge;
        }
    }
    return SPL_OK;
}

spl_status spl_insert_segments(spl_walls *walls, const spl_segment *segments, size_t count,
                               spl_conflict *conflict, spl_error *error) {
    *conflict = (spl_conflict){0};
    SPL_TRY(prepare(walls, count, error));
    // Coarse to fine. Taken in turn, long neighbours would each cut the edges of the one before.
    size_t stride = 1, done = 0;
    while (2 * stride <= count) {
        stride *= 2;
    }
    for (; stride > 0; stride /= 2) {
        for (size_t i = stride - 1; i < count && !conflict->segment; i += 2 * stride) {
            if (done++ % 16 == 0 && spl_cancelled()) {
                return SPL_FAIL_CANCELLED(error);
            }
            SPL_TRY(insert_segment(walls, segments, (uint32_t)i, conflict, error));
        }
    }
    return SPL_OK;
}

void spl_walls_free(spl_walls *walls) {
    spl_free(walls->wall_of);
    spl_free(walls->walls);
    spl_free(walls->leaving);
    spl_free(walls->stops);
    spl_free(walls->sides);
    spl_free(walls->pending);
}

static void flood(const spl_walls *walls, spl_path_kind kind, int32_t *winding, uint32_t *stack) {
    const int32_t unseen = INT32_MIN;
    const spl_mesh *mesh = walls->mesh;
    size_t count = 0;
    for (uint32_t t = 0; t < mesh->triangle_count; t++) {
        winding[t] = spl_is_void(mesh, t) ? 0 : unseen;
        if (winding[t] == 0) {
            stack[count++] = t;
        }
    }
    while (count > 0) {
        uint32_t t = stack[--count];
        for (uint32_t edge = 3 * t; edge < 3 * t + 3; edge++) {
            uint32_t beyond = mesh->twins[edge] / 3, wall = walls->wall_of[edge];
            if (winding[beyond] == unseen) {
                winding[beyond] = winding[t];
                if (wall != SPL_NONE) {
                    winding[beyond] +=
                        walls->walls[wall ^ 1].passes[kind] - walls->walls[wall].passes[kind];
                }
                stack[count++] = beyond;
            }
        }
    }
}

int32_t *spl_winding_numbers(const spl_walls *walls, spl_path_kind kind) {
    uint32_t *stack = spl_alloc(walls->mesh->triangle_count, sizeof *stack);
    int32_t *winding = stack ? spl_alloc(walls->mesh->triangle_count, sizeof *winding) : NULL;
    if (winding) {
        flood(walls, kind, winding, stack);
    }
    spl_free(stack);
    return winding;
}
