// A triangle near any point, in constant time: a grid that holds the triangle at the centre of
// each cell, with finer grids nested in the cells where vertices crowd.
#ifndef SPLINED_ENGINE_SURFACE_SEEDS_H
#define SPLINED_ENGINE_SURFACE_SEEDS_H

#include "engine/surface/index.h"

enum { SPL_MOST_SEEDS_PER_TRIANGLE = 10 };

typedef struct {
    double origin[2], per_cell[2];
    uint32_t size[2];
    size_t first_cell;
} spl_seed_grid;

// A cell holds a triangle, SPL_NONE, or this bit and the number of a nested grid.
#define SPL_NESTED_GRID 0x80000000U

struct spl_seeds {
    size_t grid_count, cell_count;
    spl_seed_grid *grids;
    uint32_t *cells;
};

// Builds them on the first call; the surface keeps them.
spl_status spl_surface_seeds(const spl_surface *surface, const spl_seeds **seeds, spl_error *error);
void spl_seeds_free(spl_seeds *seeds);

// A point beyond the grid, or one that is not finite, gets a cell on its rim.
static inline size_t spl_seed_cell(const spl_seed_grid *grid, double x, double y) {
    double column = (x - grid->origin[0]) * grid->per_cell[0];
    double row = (y - grid->origin[1]) * grid->per_cell[1];
    double last_column = grid->size[0] - 1, last_row = grid->size[1] - 1;
    column = column < last_column ? column : last_column;
    row = row < last_row ? row : last_row;
    column = column > 0 ? column : 0;
    row = row > 0 ? row : 0;
    return grid->first_cell + (size_t)((int64_t)row * grid->size[0] + (int64_t)column);
}

// Follows nested grids down from `cell`.
static inline size_t spl_finest_cell(const spl_seeds *seeds, size_t cell, double x, double y) {
    while (seeds->cells[cell] - SPL_NESTED_GRID < SPL_NONE - SPL_NESTED_GRID) {
        cell = spl_seed_cell(&seeds->grids[seeds->cells[cell] - SPL_NESTED_GRID], x, y);
    }
    return cell;
}

#endif
