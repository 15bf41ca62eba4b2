// The inner loops of evaluation, in a portable and an AVX2 build that give the same bits.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_KERNELS_H
#define SPLINED_ENGINE_SURFACE_KERNELS_KERNELS_H

#include "engine/base/kernels.h"
#include "engine/surface/block.h"
#include "engine/surface/raster.h"
#include "engine/surface/seeds.h"

// The points of a block that are still looking for their triangle.
typedef struct {
    size_t count;
    uint32_t points[SPL_BLOCK_SIZE], exits[SPL_BLOCK_SIZE];
} spl_walkers;

typedef struct {
    // Does the work of spl_rasterise for the triangles of one leaf.
    void (*rasterise)(const spl_surface *surface, size_t begin, size_t end, spl_tile *tile,
                      spl_canvas *canvas);
    // The cell of the top seed grid for each point of the job's frame. Writes whole vectors.
    void (*find_cells)(const spl_frame *frame, const spl_seed_grid *grid, const double *points,
                       size_t count, int32_t *cells);
    // Keeps the walkers that are not in their triangle, each with the half-edge that it is farthest
    // beyond; returns how many.
    size_t (*find_exits)(const spl_surface *surface, const spl_block *block, spl_walkers *walkers);
    // Fills block->at, and block->at_slope for an order above 0. Lists the points that have no
    // triangle, are not in theirs, or are in one too thin for plain arithmetic; returns how many.
    size_t (*barycentric)(const spl_mesh *mesh, int order, spl_block *block, uint16_t *doubts);
    // Fills block->outputs up to derivatives of this order.
    void (*evaluate)(const spl_surface *surface, int order, spl_block *block);
} spl_kernel_set;

extern const spl_kernel_set spl_portable_kernels, spl_avx2_kernels;

static inline const spl_kernel_set *spl_kernels(void) {
    return spl_using_avx2() ? &spl_avx2_kernels : &spl_portable_kernels;
}

#endif
