#include "engine/estimate/stencil.h"

#include <string.h>

// A walk stops before the set of visits can fill up.
enum { MAX_VISITS = SPL_VISIT_SLOTS / 2, MAX_CANDIDATES = 256 };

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

// Returns how many it listed. Copying a whole block saves a loop whose length cannot be predicted.
static inline uint32_t list_neighbours(const spl_graph *graph, uint32_t vertex, uint32_t *list) {
    const uint32_t *neighbours = graph->neighbours + graph->first[vertex];
    uint32_t degree = graph->first[vertex + 1] - graph->first[vertex];
    if (degree <= SPL_GRAPH_PADDING) {
        memcpy(list, neighbours, SPL_GRAPH_PADDING * sizeof *list);
        return degree;
    }
    uint32_t stride = (degree + SPL_MAX_FAN - 1) / SPL_MAX_FAN, count = 0;
    for (uint32_t at = 0; at < degree; at += stride) {
        list[count++] = neighbours[at];
    }
    return count;
}

// Adds the neighbours of the members from `expanded` on, up to a total of `limit`. Returns how many
// visits that took.
static inline uint32_t add_ring(const spl_graph *graph, spl_visits *visits, uint32_t expanded,
                                uint32_t limit, spl_stencil *stencil) {
    uint32_t candidates[MAX_CANDIDATES + SPL_MAX_FAN], listed = 0, count = stencil->count;
    while (expanded < count && listed < MAX_CANDIDATES) {
        listed += list_neighbours(graph, stencil->members[expanded++], candidates + listed);
    }
    uint64_t walk = visits->walk;
    // Marking first and storing afterwards keeps the loads from waiting on the stores.
    for (uint32_t first = 0; first < listed; first += 64) {
        uint64_t new_ones = 0;
        for (uint32_t i = 0; i < 64 && first + i < listed; i++) {
            new_ones |= (uint64_t)visit(visits->slots, walk, candidates[first + i]) << i;
        }
        for (; new_ones && count < limit; new_ones &= new_ones - 1) {
            stencil->members[count++] = candidates[first + (uint32_t)__builtin_ctzll(new_ones)];
        }
    }
    stencil->count = count;
    return listed;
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
    stencil->count = stencil->adjacent = list_neighbours(graph, centre, stencil->members);
    for (uint32_t i = 0; i < stencil->count; i++) {
        visit(visits->slots, visits->walk, stencil->members[i]);
    }
    uint32_t ample = wanted * 8 / 5 < SPL_MAX_STENCIL ? wanted * 8 / 5 : SPL_MAX_STENCIL;
    uint32_t expanded = 0, visited = stencil->count;
    while (stencil->count < wanted && expanded < stencil->count && visited < MAX_VISITS) {
        uint32_t ring = stencil->count;
        visited +=
            add_ring(graph, visits, expanded, expanded == 0 ? SPL_MAX_STENCIL : ample, stencil);
        expanded = ring;
        if (graph->casts_shadow && any_casts_shadow(graph, stencil)) {
            drop_hidden(graph, stencil, ring);
        }
    }
    stencil->members[stencil->count] = centre;
}
