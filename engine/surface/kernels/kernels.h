// The inner loops of evaluation, in a portable and an AVX2 build that give the same bits.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_KERNELS_H
#define SPLINED_ENGINE_SURFACE_KERNELS_KERNELS_H

#include "engine/base/kernels.h"
#include "engine/surface/block.h"
#include "engine/surface/raster.h"

typedef struct {
    // Does the work of spl_rasterise for the triangles of one leaf.
    void (*rasterise)(const spl_surface *surface, size_t begin, size_t end, spl_tile *tile,
                      spl_canvas *canvas);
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
