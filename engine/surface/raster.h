// Finds the triangle at every node of a tile of a regular grid, with no search per node.
#ifndef SPLINED_ENGINE_SURFACE_RASTER_H
#define SPLINED_ENGINE_SURFACE_RASTER_H

#include "engine/surface/box_tree.h"
#include "engine/surface/surface.h"

// Node (i, j) is at first + (i, j) * step, in mesh coordinates. Steps are positive.
typedef struct {
    double first[2], step[2];
} spl_lattice;

// A span is written a whole vector at a time, so rows need spare cells at their ends.
enum { SPL_TILE_CELLS = 16384, SPL_TILE_MARGIN = 8, SPL_TILE_ROWS = 64 };

typedef struct {
    spl_lattice lattice;
    spl_window window; // at most SPL_TILE_ROWS rows and SPL_TILE_CELLS cells
    double per_step[2];
    size_t stride;
    uint32_t triangles[SPL_TILE_CELLS + SPL_TILE_ROWS * SPL_TILE_MARGIN];
} spl_tile;

// Calls `use` with each tile of the window in turn. A node outside the mesh gets SPL_NONE; a node
// on an edge gets the same one of its triangles in any window.
void spl_rasterise(const spl_surface *surface, const spl_lattice *lattice, const spl_window *window,
                   void (*use)(void *context, spl_tile *tile), void *context);

// Changes SPL_NONE to `mark` at the nodes within `reach` of the boundary.
void spl_tile_mark_boundary(const spl_surface *surface, spl_tile *tile, double reach,
                            uint32_t mark);

static inline double spl_tile_position(const spl_tile *tile, size_t axis, double coordinate) {
    return (coordinate - tile->lattice.first[axis]) * tile->per_step[axis];
}

// The whole numbers from `low` to `high` that are among the `count` from `start`, less `start`.
// Empty when *first > *last.
static inline void spl_nodes_between(double low, double high, size_t start, size_t count,
                                     int64_t *first, int64_t *last) {
    double least = (double)(int64_t)start, most = (double)(int64_t)(start + count) - 1;
    low = low > least ? low : least;
    low = low < most + 1 ? low : most + 1;
    high = high < most ? high : most;
    high = high > least - 1 ? high : least - 1;
    int64_t low_whole = (int64_t)low, high_whole = (int64_t)high;
    *first = low_whole + ((double)low_whole < low) - (int64_t)start;
    *last = high_whole - ((double)high_whole > high) - (int64_t)start;
}

#endif
