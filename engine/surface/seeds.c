#include "engine/surface/seeds.h"

#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/surface/raster.h"

enum { CELLS_PER_TRIANGLE = 2, CELLS_PER_VERTEX = 4, CROWD = 6, DEEPEST = 6, SAMPLES = 1024 };

typedef struct {
    const spl_surface *surface;
    spl_seeds *seeds;
    size_t first_grid; // the grids from here on are not filled yet
    atomic_bool cancelled;
} seeding;

typedef struct {
    seeding *work;
    const spl_seed_grid *grid;
} grid_filling;

static void fill_tile(void *context, spl_tile *tile) {
    const grid_filling *filling = context;
    const spl_window *window = &tile->window;
    spl_rasterise(filling->work->surface, tile, NULL);
    uint32_t *cells = filling->work->seeds->cells + filling->grid->first_cell + window->column;
    for (size_t row = 0; row < window->rows; row++) {
        memcpy(cells + (window->row + row) * filling->grid->size[0], tile->triangles[row],
               window->columns * sizeof *cells);
    }
}

static void fill_rows(void *context, size_t begin, size_t end) {
    const spl_seed_grid *grid = ((const grid_filling *)context)->grid;
    spl_lattice centres;
    for (size_t axis = 0; axis < 2; axis++) {
        centres.step[axis] = 1 / grid->per_cell[axis];
        centres.first[axis] = grid->origin[axis] + centres.step[axis] / 2;
    }
    spl_window window = {0, begin, grid->size[0], end - begin};
    spl_for_each_tile(&centres, &window, fill_tile, context);
}

static void fill_grids(void *context, size_t begin, size_t end) {
    seeding *work = context;
    for (size_t i = begin; i < end; i++) {
        grid_filling filling = {work, &work->seeds->grids[work->first_grid + i]};
        spl_error error;
        if (spl_parallel_for(filling.grid->size[1], SPL_TILE_ROWS, fill_rows, &filling, &error) !=
            SPL_OK) {
            work->cancelled = true;
        }
    }
}

static spl_status fill_new_grids(seeding *work, spl_error *error) {
    spl_seeds *seeds = work->seeds;
    uint32_t *cells = spl_realloc(seeds->cells, seeds->cell_count, sizeof *cells);
    if (!cells) {
        return SPL_FAIL_MEMORY(error);
    }
    seeds->cells = cells;
    SPL_TRY(spl_parallel_for(seeds->grid_count - work->first_grid, 64, fill_grids, work, error));
    return work->cancelled ? SPL_FAIL_CANCELLED(error) : SPL_OK;
}

// Cells take the shape of a typical triangle, which keeps walks short among parallel slivers.
static spl_seed_grid top_grid(const spl_surface *surface) {
    const spl_mesh *mesh = &surface->mesh;
    const spl_box *whole = spl_box_tree_root(&surface->index->triangles);
    double extent[2] = {whole->max[0] - whole->min[0], whole->max[1] - whole->min[1]};
    double share[2] = {0, 0};
    for (size_t t = 0; t < mesh->triangle_count; t += 1 + mesh->triangle_count / SAMPLES) {
        spl_box box = SPL_EMPTY_BOX;
        for (size_t k = 0; k < 3; k++) {
            spl_box_add(&box, spl_corner_xy(mesh, 3 * t + k));
        }
        share[0] += (box.max[0] - box.min[0]) / extent[0];
        share[1] += (box.max[1] - box.min[1]) / extent[1];
    }
    double cells = CELLS_PER_TRIANGLE * (double)mesh->triangle_count;
    double columns = floor(fmax(1, fmin(cells, sqrt(cells * share[1] / share[0]))));
    double rows = floor(cells / columns);
    return (spl_seed_grid){.origin = {whole->min[0], whole->min[1]},
                           .per_cell = {columns / extent[0], rows / extent[1]},
                           .size = {(uint32_t)columns, (uint32_t)rows}};
}

static spl_seed_grid nested_grid(const spl_seed_grid *outer, size_t cell, uint32_t side) {
    const size_t place[2] = {(cell - outer->first_cell) % outer->size[0],
                             (cell - outer->first_cell) / outer->size[0]};
    spl_seed_grid grid = {.size = {side, side}};
    for (size_t axis = 0; axis < 2; axis++) {
        grid.origin[axis] = outer->origin[axis] + (double)place[axis] / outer->per_cell[axis];
        grid.per_cell[axis] = outer->per_cell[axis] * side;
    }
    return grid;
}

// Counts the vertices in each cell from `first_cell` on, and returns how many cells are crowded.
static size_t count_vertices(const seeding *work, size_t first_cell, uint32_t *counts) {
    const spl_mesh *mesh = &work->surface->mesh;
    size_t crowded = 0;
    for (const double *xy = mesh->xy; xy < mesh->xy + 2 * mesh->vertex_count; xy += 2) {
        size_t top = spl_seed_cell(work->seeds->grids, xy[0], xy[1]);
        size_t cell = spl_finest_cell(work->seeds, top, xy[0], xy[1]);
        if (cell >= first_cell) {
            crowded += ++counts[cell - first_cell] == CROWD;
        }
    }
    return crowded;
}

static void nest_grids(seeding *work, const uint32_t *counts) {
    spl_seeds *seeds = work->seeds;
    size_t first_cell = seeds->grids[work->first_grid].first_cell, end_grid = seeds->grid_count;
    size_t most_cells = SPL_MOST_SEEDS_PER_TRIANGLE * work->surface->mesh.triangle_count;
    for (; work->first_grid < end_grid; work->first_grid++) {
        const spl_seed_grid *outer = &seeds->grids[work->first_grid];
        size_t end = outer->first_cell + (size_t)outer->size[0] * outer->size[1];
        for (size_t cell = outer->first_cell; cell < end; cell++) {
            if (counts[cell - first_cell] < CROWD) {
                continue;
            }
            uint32_t side = (uint32_t)sqrt(CELLS_PER_VERTEX * (double)counts[cell - first_cell]);
            if (seeds->cell_count + (size_t)side * side <= most_cells) {
                seeds->grids[seeds->grid_count] = nested_grid(outer, cell, side);
                seeds->grids[seeds->grid_count].first_cell = seeds->cell_count;
                seeds->cells[cell] = SPL_NESTED_GRID + (uint32_t)seeds->grid_count++;
                seeds->cell_count += (size_t)side * side;
            }
        }
    }
}

// Nests grids in the crowded cells of the newest ones, and moves first_grid on to them.
static spl_status refine(seeding *work, spl_error *error) {
    spl_seeds *seeds = work->seeds;
    size_t first_cell = seeds->grids[work->first_grid].first_cell;
    uint32_t *counts = spl_alloc_zero(seeds->cell_count - first_cell, sizeof *counts);
    if (!counts) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t crowded = count_vertices(work, first_cell, counts);
    spl_seed_grid *grids = spl_realloc(seeds->grids, seeds->grid_count + crowded, sizeof *grids);
    if (grids) {
        seeds->grids = grids;
        nest_grids(work, counts);
    }
    spl_free(counts);
    return grids ? SPL_OK : SPL_FAIL_MEMORY(error);
}

static spl_status build_seeds(const spl_surface *surface, spl_seeds *seeds, spl_error *error) {
    spl_seed_grid top = top_grid(surface);
    seeds->grids = spl_alloc_copy(&top, 1, sizeof top);
    if (!seeds->grids) {
        return SPL_FAIL_MEMORY(error);
    }
    seeds->grid_count = 1;
    seeds->cell_count = (size_t)top.size[0] * top.size[1];
    seeding work = {.surface = surface, .seeds = seeds};
    for (int depth = 1; work.first_grid < seeds->grid_count; depth++) {
        SPL_TRY(fill_new_grids(&work, error));
        if (depth == DEEPEST) {
            break;
        }
        SPL_TRY(refine(&work, error));
    }
    return SPL_OK;
}

spl_status spl_surface_seeds(const spl_surface *surface, const spl_seeds **seeds,
                             spl_error *error) {
    spl_mesh_index *index = surface->index;
    spl_status status = SPL_OK;
    if (!index->seeds) {
        pthread_mutex_lock(&index->seeds_lock);
        if (!index->seeds) {
            spl_seeds *built = spl_alloc_zero(1, sizeof *built);
            status = built ? build_seeds(surface, built, error) : SPL_FAIL_MEMORY(error);
            if (status == SPL_OK) {
                index->seeds = built;
            } else {
                spl_seeds_free(built);
            }
        }
        pthread_mutex_unlock(&index->seeds_lock);
    }
    *seeds = index->seeds;
    return status;
}

void spl_seeds_free(spl_seeds *seeds) {
    if (seeds) {
        spl_free(seeds->grids);
        spl_free(seeds->cells);
        spl_free(seeds);
    }
}
