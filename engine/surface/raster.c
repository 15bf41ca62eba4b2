#include "engine/surface/raster.h"

#include <float.h>
#include <string.h>

#include "engine/surface/index.h"
#include "engine/surface/kernels/kernels.h"

typedef struct {
    const spl_surface *surface;
    spl_tile *tile;
    spl_fill_triangles *fill;
    double reach;
    uint32_t mark;
} tile_work;

// Wide enough that rounding cannot hide a triangle that has a node in the tile.
static spl_box tile_region(const spl_tile *tile, double reach) {
    const size_t start[2] = {tile->window.column, tile->window.row};
    const size_t count[2] = {tile->window.columns, tile->window.rows};
    spl_box region;
    for (size_t axis = 0; axis < 2; axis++) {
        double first = tile->lattice.first[axis], step = tile->lattice.step[axis];
        double far = (double)(start[axis] + count[axis] - 1) * step;
        double margin = reach + 8 * DBL_EPSILON * (fabs(first) + far);
        region.min[axis] = first + (double)start[axis] * step - margin;
        region.max[axis] = first + far + margin;
    }
    return region;
}

// On a grid much coarser than the mesh, most leaves lie between the nodes.
static bool holds_a_node(const spl_tile *tile, const spl_box *box) {
    const size_t start[2] = {tile->window.column, tile->window.row};
    const size_t count[2] = {tile->window.columns, tile->window.rows};
    const double slack = 1.0 / 1024;
    for (size_t axis = 0; axis < 2; axis++) {
        int64_t first, last;
        spl_nodes_between(spl_tile_position(tile, axis, box->min[axis]) - slack,
                          spl_tile_position(tile, axis, box->max[axis]) + slack, start[axis],
                          count[axis], &first, &last);
        if (first > last) {
            return false;
        }
    }
    return true;
}

static bool fill_leaf(void *context, size_t begin, size_t end, const spl_box *box) {
    const tile_work *work = context;
    if (holds_a_node(work->tile, box)) {
        work->fill(&work->surface->mesh, begin, end, work->tile);
    }
    return false;
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

void spl_rasterise(const spl_surface *surface, const spl_lattice *lattice, const spl_window *window,
                   void (*use)(void *context, spl_tile *tile), void *context) {
    spl_tile tile;
    tile.lattice = *lattice;
    tile.per_step[0] = 1 / lattice->step[0];
    tile.per_step[1] = 1 / lattice->step[1];
    tile_work work = {.surface = surface, .tile = &tile, .fill = spl_kernels()->fill_triangles};
    for (size_t row = 0; row < window->rows; row += SPL_TILE_ROWS) {
        size_t rows = smaller(SPL_TILE_ROWS, window->rows - row);
        size_t widest = SPL_TILE_CELLS / rows;
        for (size_t column = 0; column < window->columns; column += widest) {
            size_t columns = smaller(widest, window->columns - column);
            tile.window = (spl_window){window->column + column, window->row + row, columns, rows};
            tile.stride = columns + SPL_TILE_MARGIN;
            memset(tile.triangles, 0xff, rows * tile.stride * sizeof tile.triangles[0]);
            spl_box region = tile_region(&tile, 0);
            spl_box_tree_search(&surface->index->triangles, &region, fill_leaf, &work);
            use(context, &tile);
        }
    }
}

static void mark_edge(const tile_work *work, const double *a, const double *b) {
    spl_tile *tile = work->tile;
    double ax = spl_tile_position(tile, 0, a[0]), ay = spl_tile_position(tile, 1, a[1]);
    double bx = spl_tile_position(tile, 0, b[0]), by = spl_tile_position(tile, 1, b[1]);
    double reach_x = work->reach * tile->per_step[0], reach_y = work->reach * tile->per_step[1];
    int64_t row, last_row;
    spl_nodes_between(fmin(ay, by) - reach_y, fmax(ay, by) + reach_y, tile->window.row,
                      tile->window.rows, &row, &last_row);
    for (; row <= last_row; row++) {
        // The part of the edge that is within reach of this row.
        double rise = (double)tile->window.row + (double)row - ay;
        double from = ay == by ? 0 : fmin(1, fmax(0, (rise - reach_y) / (by - ay)));
        double to = ay == by ? 1 : fmin(1, fmax(0, (rise + reach_y) / (by - ay)));
        double x0 = ax + from * (bx - ax), x1 = ax + to * (bx - ax);
        int64_t column, last;
        spl_nodes_between(fmin(x0, x1) - reach_x, fmax(x0, x1) + reach_x, tile->window.column,
                          tile->window.columns, &column, &last);
        uint32_t *cells = tile->triangles + (size_t)row * tile->stride;
        for (; column <= last; column++) {
            cells[column] = cells[column] == SPL_NONE ? work->mark : cells[column];
        }
    }
}

static bool mark_leaf(void *context, size_t begin, size_t end, const spl_box *box) {
    (void)box;
    const tile_work *work = context;
    const spl_mesh *mesh = &work->surface->mesh;
    for (size_t i = begin; i < end; i++) {
        uint32_t edge = work->surface->index->boundary_edges[i];
        mark_edge(work, spl_corner_xy(mesh, edge), spl_corner_xy(mesh, spl_next_edge(edge)));
    }
    return false;
}

void spl_tile_mark_boundary(const spl_surface *surface, spl_tile *tile, double reach,
                            uint32_t mark) {
    tile_work work = {.surface = surface, .tile = tile, .reach = reach, .mark = mark};
    spl_box region = tile_region(tile, 2 * reach);
    spl_box_tree_search(&surface->index->boundary, &region, mark_leaf, &work);
}
