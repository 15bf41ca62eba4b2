#include "engine/estimate/stencil.h"

// Enough for a fan sample from each member of a full stencil would be far more than a walk needs;
// stopping here keeps the set of visits sparse.
enum { MAX_VISITS = SPL_VISIT_SLOTS / 2 };

// Returns whether the vertex is new. The one branch is taken only on a collision, which is rare
// because nearby vertices have nearby numbers.
static inline bool visit(uint64_t *slots, uint64_t walk, uint32_t vertex) {
    uint32_t at = vertex % SPL_VISIT_SLOTS;
    uint64_t key = walk + vertex;
    while ((slots[at] ^ key) - 1 < UINT32_MAX) {
        at = (at + 1) % SPL_VISIT_SLOTS;
    }
    bool is_new = slots[at] != key;
    slots[at] = key;
    return is_new;
}

static inline uint32_t add_neighbours(const spl_graph *graph, spl_visits *visits, uint32_t vertex,
                                      uint32_t *members, uint32_t count) {
    const uint32_t *neighbours = graph->neighbours;
    uint64_t walk = visits->walk;
    uint32_t begin = graph->first[vertex], end = graph->first[vertex + 1];
    uint32_t stride = (end - begin + SPL_MAX_FAN - 1) / SPL_MAX_FAN;
    for (uint32_t at = begin; at < end; at += stride) {
        uint32_t neighbour = neighbours[at];
        members[count] = neighbour;
        count += visit(visits->slots, walk, neighbour);
    }
    return count;
}

static bool any_casts_shadow(const spl_graph *graph, const spl_stencil *stencil) {
    uint8_t any = graph->casts_shadow[stencil->centre];
    for (uint32_t i = 0; i < stencil->count; i++) {
        any |= graph->casts_shadow[stencil->members[i]];
    }
    return any;
}

static void drop_hidden(const spl_graph *graph, spl_stencil *stencil, uint32_t from) {
    uint32_t kept = from;
    for (uint32_t i = from; i < stencil->count; i++) {
        if (spl_graph_sees(graph, stencil->centre, stencil->members[i])) {
            stencil->members[kept++] = stencil->members[i];
        }
    }
    stencil->count = kept;
}

void spl_stencil_collect(const spl_graph *graph, spl_visits *visits, uint32_t centre,
                         uint32_t wanted, spl_stencil *stencil) {
    visits->walk += (uint64_t)1 << 32;
    visit(visits->slots, visits->walk, centre);
    stencil->centre = centre;
    stencil->count = stencil->adjacent = add_neighbours(graph, visits, centre, stencil->members, 0);
    uint32_t expanded = 0, visited = stencil->count;
    while (stencil->count < wanted && expanded < stencil->count && visited < MAX_VISITS) {
        uint32_t ring_end = stencil->count, count = ring_end;
        while (expanded < ring_end && count < SPL_MAX_STENCIL) {
            count = add_neighbours(graph, visits, stencil->members[expanded++], stencil->members,
                                   count);
        }
        visited += count - ring_end;
        stencil->count = count < SPL_MAX_STENCIL ? count : SPL_MAX_STENCIL;
        if (graph->casts_shadow && any_casts_shadow(graph, stencil)) {
            drop_hidden(graph, stencil, ring_end);
        }
    }
}
