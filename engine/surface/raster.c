#include "engine/surface/raster.h"

#include <float.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/surface/index.h"
#include "engine/surface/kernels/kernels.h"

typedef struct {
    const spl_surface *surface;
    spl_tile *tile;
    spl_canvas *canvas;
    size_t begin, end; // the leaf whose memory is on its way into the cache
} tile_filling;

typedef struct {
    const spl_surface *surface;
    spl_tile *tile;
    double reach;
    uint32_t mark;
} tile_marking;

static double tile_position(const spl_tile *tile, size_t axis, double coordinate) {
    return (coordinate - tile->lattice.first[axis]) * tile->per_step[axis];
}

// The whole numbers from `low` to `high` that are among the `count` from `start`, less `start`.
// Empty when *first > *last.
static void nodes_between(double low, double high, size_t start, size_t count, int64_t *first,
                          int64_t *last) {
    double least = (double)(int64_t)start, most = (double)(int64_t)(start + count) - 1;
    low = low > least ? low : least;
    low = low < most + 1 ? low : most + 1;
    high = high < most ? high : most;
    high = high > least - 1 ? high : least - 1;
    int64_t low_whole = (int64_t)low, high_whole = (int64_t)high;
    *first = low_whole + ((double)low_whole < low) - (int64_t)start;
    *last = high_whole - ((double)high_whole > high) - (int64_t)start;
}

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
        nodes_between(tile_position(tile, axis, box->min[axis]) - slack,
                      tile_position(tile, axis, box->max[axis]) + slack, start[axis], count[axis],
                      &first, &last);
        if (first > last) {
            return false;
        }
    }
    return true;
}

static void fill_waiting_leaf(const tile_filling *work) {
    if (work->begin < work->end) {
        spl_kernels()->rasterise(work->surface, work->begin, work->end, work->tile, work->canvas);
    }
}

static bool queue_leaf(void *context, size_t begin, size_t end, const spl_box *box) {
    tile_filling *work = context;
    if (holds_a_node(work->tile, box)) {
        spl_prefetch(work->surface->mesh.corners + 3 * begin);
        spl_prefetch(work->surface->mesh.corners + 3 * end - 1);
        const double *last = spl_surface_record(work->surface, end);
        for (const double *line = spl_surface_record(work->surface, begin);
             work->canvas && line < last; line += 8) {
            spl_prefetch(line);
        }
        fill_waiting_leaf(work);
        work->begin = begin;
        work->end = end;
    }
    return false;
}

void spl_rasterise(const spl_surface *surface, spl_tile *tile, spl_canvas *canvas) {
    tile_filling work = {.surface = surface, .tile = tile, .canvas = canvas};
    spl_box region = tile_region(tile, 0);
    spl_box_tree_search(&surface->index->triangles, &region, queue_leaf, &work);
    fill_waiting_leaf(&work);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

void spl_for_each_tile(const spl_lattice *lattice, const spl_window *window,
                       void (*use)(void *context, spl_tile *tile), void *context) {
    spl_tile tile;
    tile.lattice = *lattice;
    tile.per_step[0] = 1 / lattice->step[0];
    tile.per_step[1] = 1 / lattice->step[1];
    tile.is_blank = false;
    for (size_t row = 0; row < window->rows; row += SPL_TILE_ROWS) {
        for (size_t column = 0; column < window->columns; column += SPL_TILE_COLUMNS) {
            tile.window = (spl_window){window->column + column, window->row + row,
                                       smaller(SPL_TILE_COLUMNS, window->columns - column),
                                       smaller(SPL_TILE_ROWS, window->rows - row)};
            if (!tile.is_blank) {
                memset(tile.triangles, 0xff, tile.window.rows * sizeof tile.triangles[0]);
                tile.is_blank = true;
            }
            use(context, &tile);
        }
    }
}

static void mark_edge(const tile_marking *work, const double *a, const double *b) {
    spl_tile *tile = work->tile;
    double ax = tile_position(tile, 0, a[0]), ay = tile_position(tile, 1, a[1]);
    double bx = tile_position(tile, 0, b[0]), by = tile_position(tile, 1, b[1]);
    double reach_x = work->reach * tile->per_step[0], reach_y = work->reach * tile->per_step[1];
    int64_t row, last_row;
    nodes_between(fmin(ay, by) - reach_y, fmax(ay, by) + reach_y, tile->window.row,
                  tile->window.rows, &row, &last_row);
    for (; row <= last_row; row++) {
        // The part of the edge that is within reach of this row.
        double rise = (double)tile->window.row + (double)row - ay;
        double from = ay == by ? 0 : fmin(1, fmax(0, (rise - reach_y) / (by - ay)));
        double to = ay == by ? 1 : fmin(1, fmax(0, (rise + reach_y) / (by - ay)));
        double x0 = ax + from * (bx - ax), x1 = ax + to * (bx - ax);
        int64_t column, last;
        nodes_between(fmin(x0, x1) - reach_x, fmax(x0, x1) + reach_x, tile->window.column,
                      tile->window.columns, &column, &last);
        uint32_t *cells = tile->triangles[row];
        for (; column <= last; column++) {
            cells[column] = cells[column] == SPL_NONE ? work->mark : cells[column];
            tile->is_blank = false;
        }
    }
}

static bool mark_leaf(void *context, size_t begin, size_t end, const spl_box *box) {
    (void)box;
    const tile_marking *work = context;
    const spl_mesh *mesh = &work->surface->mesh;
    for (size_t i = begin; i < end; i++) {
        uint32_t edge = work->surface->index->boundary_edges[i];
        mark_edge(work, spl_corner_xy(mesh, edge), spl_corner_xy(mesh, spl_next_edge(edge)));
    }
    return false;
}

void spl_tile_mark_boundary(const spl_surface *surface, spl_tile *tile, double reach,
                            uint32_t mark) {
    tile_marking work = {.surface = surface, .tile = tile, .reach = reach, .mark = mark};
    spl_box region = tile_region(tile, 2 * reach);
    spl_box_tree_search(&surface->index->boundary, &region, mark_leaf, &work);
}
