// Puts triangles in the one order that their vertices define, whatever made them.
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/mesh/draft.h"

// Old triangles are visited out of turn, so each is fetched this many steps early.
enum { AHEAD = 48 };

typedef struct {
    spl_mesh old, fresh;
    uint32_t *starts; // per vertex, and one more: the first new triangle that has it lowest
    uint64_t *items;  // per new triangle: its second corner above its first half-edge in `old`
    uint32_t *moved;  // per old triangle: where its first half-edge goes, or SPL_NONE
} ordering;

// The half-edge that leaves the triangle's lowest vertex.
static uint32_t lowest_edge(const uint32_t *corners, size_t triangle) {
    const uint32_t *c = corners + 3 * triangle;
    unsigned second = (c[1] < c[0]) & (c[1] < c[2]), third = (c[2] < c[0]) & (c[2] < c[1]);
    return (uint32_t)(3 * triangle) + second + 2 * third;
}

static void group_by_lowest_vertex(ordering *work) {
    const spl_mesh old = work->old;
    uint32_t *starts = work->starts;
    for (size_t t = 0; t < old.triangle_count; t++) {
        starts[old.corners[lowest_edge(old.corners, t)]] += !spl_is_void(&old, t);
    }
    for (size_t v = 1; v <= old.vertex_count; v++) {
        starts[v] += starts[v - 1];
    }
    for (size_t t = 0; t < old.triangle_count; t++) {
        if (spl_is_void(&old, t)) {
            work->moved[t] = SPL_NONE;
        } else {
            uint32_t edge = lowest_edge(old.corners, t);
            uint64_t second = old.corners[spl_next_edge(edge)];
            work->items[--starts[old.corners[edge]]] = second << 32 | edge;
        }
    }
    work->fresh.triangle_count = starts[old.vertex_count];
}

static int compare_items(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a, second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

static void sort_group(uint64_t *items, size_t count) {
    if (count > 32) {
        qsort(items, count, sizeof *items, compare_items);
        return;
    }
    // Carrying the lesser item all the way down leaves no branch to mispredict.
    for (size_t i = 1; i < count; i++) {
        uint64_t carried = items[i];
        for (size_t at = i; at > 0; at--) {
            uint64_t before = items[at - 1];
            items[at] = before > carried ? before : carried;
            carried = before > carried ? carried : before;
        }
        items[0] = carried;
    }
}

static void move_corners(void *context, size_t first_vertex, size_t end_vertex) {
    const ordering *work = context;
    const spl_mesh old = work->old, fresh = work->fresh;
    for (size_t v = first_vertex; v < end_vertex; v++) {
        sort_group(work->items + work->starts[v], work->starts[v + 1] - work->starts[v]);
    }
    for (uint32_t t = work->starts[first_vertex], end = work->starts[end_vertex]; t < end; t++) {
        if (t + AHEAD < end) {
            uint32_t coming = (uint32_t)work->items[t + AHEAD];
            __builtin_prefetch(old.corners + coming);
            __builtin_prefetch(work->moved + coming / 3, 1);
        }
        uint32_t edge = (uint32_t)work->items[t];
        uint32_t edges[3] = {edge, spl_next_edge(edge), spl_previous_edge(edge)};
        work->moved[edge / 3] = 3 * t + (3 - edge % 3) % 3;

#pragma GCC unroll 3
        for (int k = 0; k < 3; k++) {
            fresh.corners[3 * t + (uint32_t)k] = old.corners[edges[k]];
        }
        for (int k = 0; old.on_breakline && k < 3; k++) {
            fresh.on_breakline[3 * t + (uint32_t)k] = old.on_breakline[edges[k]];
        }
        if (old.job_triangle) {
            fresh.job_triangle[t] = old.job_triangle[edge / 3];
        }
    }
}

// The half-edge `steps` on from `edge` in its triangle.
static uint32_t advance(uint32_t edge, uint32_t steps) {
    return edge + steps - 3U * (edge % 3 + steps >= 3);
}

static void move_twins(void *context, size_t begin, size_t end) {
    const ordering *work = context;
    for (size_t t = begin; t < end; t++) {
        if (t + AHEAD < end) {
            uint32_t coming = (uint32_t)work->items[t + AHEAD];
            __builtin_prefetch(work->old.twins + coming);
            __builtin_prefetch(work->moved + coming / 3);
        }
#pragma GCC unroll 3
        for (uint32_t k = 0; k < 3; k++) {
            uint32_t twin = work->old.twins[advance((uint32_t)work->items[t], k)];
            uint32_t moved = twin == SPL_NONE ? SPL_NONE : work->moved[twin / 3];
            work->fresh.twins[3 * t + k] = moved == SPL_NONE ? SPL_NONE : advance(moved, twin % 3);
        }
    }
}

// Fills `fresh`, and leaves in `old` only what is to be freed.
static spl_status reorder(ordering *work, spl_error *error) {
    spl_mesh *old = &work->old, *fresh = &work->fresh;
    work->starts = spl_alloc_zero(old->vertex_count + 1, sizeof *work->starts);
    work->items = spl_alloc(old->triangle_count, sizeof *work->items);
    work->moved = spl_alloc(old->triangle_count, sizeof *work->moved);
    if (!work->starts || !work->items || !work->moved) {
        return SPL_FAIL_MEMORY(error);
    }
    group_by_lowest_vertex(work);
    size_t count = fresh->triangle_count;
    fresh->corners = spl_alloc(count, 3 * sizeof(uint32_t));
    fresh->on_breakline = old->on_breakline ? spl_alloc(count, 3) : NULL;
    fresh->job_triangle = old->job_triangle ? spl_alloc(count, sizeof(uint32_t)) : NULL;
    if (!fresh->corners || (old->on_breakline && !fresh->on_breakline) ||
        (old->job_triangle && !fresh->job_triangle)) {
        return SPL_FAIL_MEMORY(error);
    }
    SPL_TRY(spl_parallel_for(old->vertex_count, SPL_MESH_GRAIN, move_corners, work, error));
    if (!old->twins) {
        return SPL_OK;
    }
    fresh->twins = old->corners;
    old->corners = NULL;
    return spl_parallel_for(count, SPL_MESH_GRAIN, move_twins, work, error);
}

spl_status spl_order_triangles(spl_mesh *mesh, spl_error *error) {
    ordering work = {
        .old = *mesh,
        .fresh = {.vertex_count = mesh->vertex_count,
                  .xy = mesh->xy,
                  .job_vertex = mesh->job_vertex},
    };
    work.old.xy = NULL;
    work.old.job_vertex = NULL;
    spl_status status = reorder(&work, error);
    *mesh = work.fresh;
    spl_mesh_free(&work.old);
    spl_free(work.starts);
    spl_free(work.items);
    spl_free(work.moved);
    return status;
}
