// Every kernel, for the two sources that compile them.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_ALL_H
#define SPLINED_ENGINE_SURFACE_KERNELS_ALL_H

#include "engine/surface/kernels/barycentric.h"
#include "engine/surface/kernels/indexed.h"
#include "engine/surface/kernels/paint.h"
#include "engine/surface/kernels/six_split.h"
#include "engine/surface/kernels/tension.h"
#include "engine/surface/kernels/three_split.h"
#include "engine/surface/kernels/walk.h"

static void rasterise(const spl_surface *surface, size_t begin, size_t end, spl_tile *tile,
                      spl_canvas *canvas) {
    for (size_t first = begin; first < end; first += LANES) {
        lane_triangles triangles;
        load_triangles(&surface->mesh, first, end, &triangles);
        span_list spans;
        if (!list_spans(&triangles, tile, &spans)) {
            continue;
        }
        unsigned painted = canvas ? paint_spans(surface, &triangles, &spans, canvas) : 0;
        for (size_t lane = 0; lane < LANES; lane++) {
            if (!(painted >> lane & 1)) {
                number_spans(&spans, lane, triangles.number[lane], tile);
            }
        }
    }
}

// With a constant `order`, each call below compiles to a loop of its own.
LANES_INLINE void evaluate_layout(const spl_surface *surface, int order, spl_block *block) {
    if (surface->element->layout == SPL_RECORD_CUBIC_SPLIT) {
        evaluate_cubic_split(surface, order, block);
    } else if (surface->element->layout == SPL_RECORD_TENSION) {
        evaluate_tension(surface, order, block);
    } else if (surface->element->layout == SPL_RECORD_SIX_SPLIT) {
        evaluate_six_split(surface, order, block);
    } else if (surface->header.degree == 1) {
        evaluate_indexed(surface, 1, order, block);
    } else if (surface->header.degree == 2) {
        evaluate_indexed(surface, 2, order, block);
    } else {
        evaluate_indexed(surface, HIGHEST_INDEXED_DEGREE, order, block);
    }
}

static void evaluate(const spl_surface *surface, int order, spl_block *block) {
    if (order == 0) {
        evaluate_layout(surface, 0, block);
    } else if (order == 1) {
        evaluate_layout(surface, 1, block);
    } else {
        evaluate_layout(surface, 2, block);
    }
}

#endif
