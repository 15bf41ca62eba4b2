// The vertices around one vertex that its fit draws on, collected ring by ring along mesh edges.
#ifndef SPLINED_ENGINE_ESTIMATE_STENCIL_H
#define SPLINED_ENGINE_ESTIMATE_STENCIL_H

#include "engine/estimate/graph.h"

enum {
    SPL_MAX_STENCIL = 96,
    // A vertex with more neighbours than this contributes an even sample of them.
    SPL_MAX_FAN = 32,
    SPL_VISIT_SLOTS = 1024,
};

typedef struct {
    uint32_t centre;
    uint32_t count;
    uint32_t adjacent;                     // the first members, which an edge joins to the centre
    uint32_t members[SPL_MAX_STENCIL + 1]; // followed by the centre
} spl_stencil;

// The set of vertices that the current walk has met. Start it from {0}.
typedef struct {
    uint64_t walk;
    uint64_t slots[SPL_VISIT_SLOTS]; // walk + vertex
} spl_visits;

// Adds rings, of the vertices that the centre sees, until the stencil has `wanted` members or
// nowhere to grow. Rings after the second are cut short if they bring far more than that.
void spl_stencil_collect(const spl_graph *graph, spl_visits *visits, uint32_t centre,
                         uint32_t wanted, spl_stencil *stencil);

#endif
