// Which vertices an edge joins, and which can see each other without leaving the mesh or crossing
// a breakline.
#ifndef SPLINED_ENGINE_ESTIMATE_GRAPH_H
#define SPLINED_ENGINE_ESTIMATE_GRAPH_H

#include "engine/mesh/mesh.h"

// This many neighbours may be read past the last, so that lists can be copied in whole blocks.
enum { SPL_GRAPH_PADDING = 8 };

typedef struct {
    const spl_mesh *mesh;
    uint32_t *first;      // per vertex, and one more: where its neighbours start
    uint32_t *neighbours; // in an order that depends on the mesh alone
    // Both are NULL when every vertex sees every other.
    uint8_t *casts_shadow; // per vertex: on a breakline, or where the boundary turns inwards
    uint32_t *spokes;      // per neighbour: the half-edge to it, or SPL_NONE
} spl_graph;

// On success the caller frees the graph with spl_graph_free.
spl_status spl_graph_build(const spl_mesh *mesh, spl_graph *graph, spl_error *error);
void spl_graph_free(spl_graph *graph);

// For vertices a few edges apart, in a graph with shadows. A line of sight may graze an obstacle.
bool spl_graph_sees(const spl_graph *graph, uint32_t from, uint32_t to);

#endif
