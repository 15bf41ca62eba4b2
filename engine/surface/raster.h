// Finds the triangle at every node of a tile of a regular grid, with no search per node.
#ifndef SPLINED_ENGINE_SURFACE_RASTER_H
#define SPLINED_ENGINE_SURFACE_RASTER_H

#include "engine/surface/box_tree.h"
#include "engine/surface/surface.h"

// Node (i, j) is at first + (i, j) * step, in mesh coordinates. Steps are positive.
typedef struct {
    double first[2], step[2];
} spl_lattice;

// Spans are written whole vectors at a time, so rows need spare cells at their ends.
enum { SPL_TILE_COLUMNS = 256, SPL_TILE_ROWS = 64, SPL_TILE_STRIDE = SPL_TILE_COLUMNS + 8 };

typedef struct {
    spl_lattice lattice;
    spl_window window;
    double per_step[2];
    bool is_blank; // every node is SPL_NONE
    uint32_t triangles[SPL_TILE_ROWS][SPL_TILE_STRIDE];
} spl_tile;

// The values at a tile's nodes. NaN: not painted.
typedef struct {
    double x[SPL_TILE_STRIDE], y[SPL_TILE_ROWS]; // of the nodes, in mesh coordinates
    double least_height;                         // lower triangles are not painted
    double values[SPL_TILE_ROWS][SPL_TILE_STRIDE];
} spl_canvas;

// Calls `use` with a blank tile for each part of the window in turn.
void spl_for_each_tile(const spl_lattice *lattice, const spl_window *window,
                       void (*use)(void *context, spl_tile *tile), void *context);

// Gives each node in the mesh its triangle; one on an edge gets the same triangle in any tile.
// With a canvas, which needs SPL_RECORD_CUBIC_SPLIT, all but the thinnest triangles paint their
// values there instead.
void spl_rasterise(const spl_surface *surface, spl_tile *tile, spl_canvas *canvas);

// Changes SPL_NONE to `mark` at the nodes within `reach` of the boundary.
void spl_tile_mark_boundary(const spl_surface *surface, spl_tile *tile, double reach,
                            uint32_t mark);

#endif
