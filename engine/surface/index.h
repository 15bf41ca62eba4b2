// The search structures of a mesh.
#ifndef SPLINED_ENGINE_SURFACE_INDEX_H
#define SPLINED_ENGINE_SURFACE_INDEX_H

#include <pthread.h>
#include <stdatomic.h>

#include "engine/surface/box_tree.h"
#include "engine/surface/surface.h"

typedef struct spl_seeds spl_seeds;

struct spl_mesh_index {
    spl_box_tree triangles, boundary;
    uint32_t *boundary_edges; // the items of `boundary`: half-edges without a twin

    // Grids need no seeds, so the first point query builds them.
    pthread_mutex_t seeds_lock;
    spl_seeds *_Atomic seeds;
};

// The caller frees *index with spl_index_free, also after a failure.
spl_status spl_index_build(const spl_mesh *mesh, spl_mesh_index **index, spl_error *error);
void spl_index_free(spl_mesh_index *index);
// With the seeds, at their largest.
size_t spl_index_bytes(size_t triangle_count);

// How far outside the mesh a point still counts as on its boundary. It covers the hull slivers
// that triangulation peels off.
static inline double spl_boundary_tolerance(const spl_surface *surface) {
    return 8 * surface->header.rounding;
}

#endif
