// Grid queries, tile by tile. The default method paints its values while it is rasterised; all else
// rasterises the triangles' numbers and evaluates each row as a block.
#include <float.h>
#include <string.h>

#include "engine/base/parallel.h"
#include "engine/surface/block.h"
#include "engine/surface/index.h"
#include "engine/surface/raster.h"

enum { CELLS_PER_TASK = 1 << 17, WIDEST_TASK = 2048 };

_Static_assert((int)SPL_TILE_COLUMNS == (int)SPL_BLOCK_SIZE, "a row of a tile is one block");

typedef struct {
    spl_evaluation evaluation;
    const spl_grid *grid;
    spl_window window;
    spl_lattice lattice;
    double boundary_reach;
    size_t task_columns, task_rows, tasks_across;
    double *results;
} grid_work;

static double axis_step(const spl_axis *axis) {
    size_t intervals = axis->cell_centred ? axis->count : axis->count - 1;
    return intervals ? (axis->max - axis->min) / (double)intervals : 0;
}

static double node_at(const spl_axis *axis, double step, size_t index) {
    if (axis->cell_centred) {
        return axis->min + ((double)(int64_t)index + 0.5) * step;
    }
    return index > 0 && index + 1 == axis->count ? axis->max
                                                 : axis->min + (double)(int64_t)index * step;
}

double spl_axis_at(const spl_axis *axis, size_t index) {
    return node_at(axis, axis_step(axis), index);
}

static double *results_at(const grid_work *work, const spl_tile *tile, size_t row) {
    size_t cell = (tile->window.row + row - work->window.row) * work->window.columns +
                  tile->window.column - work->window.column;
    return work->results + cell * work->evaluation.query.output_count;
}

static void place_nodes(const grid_work *work, const spl_window *window, spl_canvas *canvas) {
    const spl_frame frame = work->evaluation.surface->header.frame;
    const spl_axis x = work->grid->x, y = work->grid->y;
    double step_x = axis_step(&x), step_y = axis_step(&y);
    for (size_t i = 0; i < SPL_TILE_STRIDE; i++) {
        canvas->x[i] = spl_to_mesh(&frame, 0, node_at(&x, step_x, window->column + i));
    }
    for (size_t row = 0; row < window->rows; row++) {
        canvas->y[row] = spl_to_mesh(&frame, 1, node_at(&y, step_y, window->row + row));
    }
}

static void clear_canvas(spl_canvas *canvas, size_t rows) {
    for (size_t i = 0; i < SPL_TILE_STRIDE; i++) {
        canvas->values[0][i] = NAN;
    }
    for (size_t row = 1; row < rows; row++) {
        memcpy(canvas->values[row], canvas->values[0], sizeof canvas->values[0]);
    }
}

static void evaluate_every_node(const grid_work *work, const spl_tile *tile,
                                const spl_canvas *canvas) {
    spl_block block;
    block.count = tile->window.columns;
    memcpy(block.x, canvas->x, sizeof block.x);
    for (size_t row = 0; row < tile->window.rows; row++) {
        for (size_t i = 0; i < SPL_BLOCK_SIZE; i++) {
            block.y[i] = canvas->y[row];
        }
        memcpy(block.triangle, tile->triangles[row], sizeof block.triangle);
        spl_evaluate_block(&work->evaluation, &block, results_at(work, tile, row));
    }
}

static void evaluate_unpainted_nodes(const grid_work *work, const spl_tile *tile,
                                     spl_canvas *canvas) {
    const spl_query *query = &work->evaluation.query;
    bool outside_has_values = query->has_fill || query->outside != SPL_OUTSIDE_NULL;
    if (tile->is_blank && !outside_has_values) {
        return;
    }
    spl_block block;
    for (size_t row = 0; row < tile->window.rows; row++) {
        size_t columns[SPL_BLOCK_SIZE], count = 0;
        for (size_t i = 0; i < tile->window.columns; i++) {
            if ((outside_has_values || tile->triangles[row][i] != SPL_NONE) &&
                isnan(canvas->values[row][i])) {
                block.triangle[count] = tile->triangles[row][i];
                block.x[count] = canvas->x[i];
                block.y[count] = canvas->y[row];
                columns[count++] = i;
            }
        }
        block.count = count;
        double values[SPL_BLOCK_SIZE];
        spl_evaluate_block(&work->evaluation, &block, values);
        for (size_t i = 0; i < count; i++) {
            canvas->values[row][columns[i]] = values[i];
        }
    }
}

static void evaluate_tile(void *context, spl_tile *tile) {
    const grid_work *work = context;
    const spl_surface *surface = work->evaluation.surface;
    const spl_query *query = &work->evaluation.query;
    bool can_paint = surface->element->layout == SPL_RECORD_CUBIC_SPLIT &&
                     query->output_count == 1 && query->outputs[0] == SPL_VALUE;
    spl_canvas canvas;
    place_nodes(work, &tile->window, &canvas);
    // Painting never checks a node against its triangle, so a rounding must be small beside it.
    canvas.least_height = 1e6 * work->boundary_reach;
    if (can_paint) {
        clear_canvas(&canvas, tile->window.rows);
    }
    spl_rasterise(surface, tile, can_paint ? &canvas : NULL);
    spl_tile_mark_boundary(surface, tile, work->boundary_reach, SPL_UNSURE);
    if (!can_paint) {
        evaluate_every_node(work, tile, &canvas);
        return;
    }
    evaluate_unpainted_nodes(work, tile, &canvas);
    for (size_t row = 0; row < tile->window.rows; row++) {
        spl_round_into_bounds(&surface->header, canvas.values[row], tile->window.columns);
        memcpy(results_at(work, tile, row), canvas.values[row],
               tile->window.columns * sizeof(double));
    }
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static void evaluate_tasks(void *context, size_t begin, size_t end) {
    const grid_work *work = context;
    for (size_t task = begin; task < end; task++) {
        size_t column = task % work->tasks_across * work->task_columns;
        size_t row = task / work->tasks_across * work->task_rows;
        spl_window part = {work->window.column + column, work->window.row + row,
                           smaller(work->task_columns, work->window.columns - column),
                           smaller(work->task_rows, work->window.rows - row)};
        spl_for_each_tile(&work->lattice, &part, evaluate_tile, context);
    }
}

static spl_status check_axis(const spl_axis *axis, char name, size_t start, size_t count,
                             spl_error *error) {
    if (!(fabs(axis->min) < 1e150 && fabs(axis->max) < 1e150) || axis->count == 0 ||
        axis->count > (size_t)1 << 52 || axis->min > axis->max ||
        (axis->count > 1 && axis_step(axis) < 1e-150)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_grid",
                        "A grid cannot have %zu nodes in %c from %g to %g. Give a positive count "
                        "and a minimum below the maximum.",
                        axis->count, name, axis->min, axis->max);
    }
    if (start > axis->count || count > axis->count - start) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_grid",
                        "The window reaches beyond the grid's %zu nodes in %c.", axis->count, name);
    }
    return SPL_OK;
}

static void plan_lattice(grid_work *work) {
    const spl_surface *surface = work->evaluation.surface;
    const spl_frame *frame = &surface->header.frame;
    const spl_axis *axes[2] = {&work->grid->x, &work->grid->y};
    work->boundary_reach = 2 * spl_boundary_tolerance(surface);
    for (size_t k = 0; k < 2; k++) {
        work->lattice.first[k] = spl_to_mesh(frame, k, spl_axis_at(axes[k], 0));
        work->lattice.step[k] = axes[k]->count > 1 ? axis_step(axes[k]) * frame->scale[k] : 1;
        // The nodes are rounded, so they are not quite on the lattice.
        work->boundary_reach +=
            4 * DBL_EPSILON * fmax(-axes[k]->min, axes[k]->max) * frame->scale[k];
    }
}

spl_status spl_surface_grid(const spl_surface *surface, const spl_query *query,
                            const spl_grid *grid, const spl_window *window, double *results,
                            spl_error *error) {
    grid_work work = {.grid = grid, .results = results};
    work.window = window ? *window : (spl_window){0, 0, grid->x.count, grid->y.count};
    SPL_TRY(spl_evaluation_start(surface, query, &work.evaluation, error));
    SPL_TRY(check_axis(&grid->x, 'x', work.window.column, work.window.columns, error));
    SPL_TRY(check_axis(&grid->y, 'y', work.window.row, work.window.rows, error));
    size_t columns = work.window.columns, rows = work.window.rows;
    if (columns == 0 || rows == 0) {
        return SPL_OK;
    }
    plan_lattice(&work);
    work.task_columns = columns <= CELLS_PER_TASK / rows ? columns : smaller(columns, WIDEST_TASK);
    work.task_rows = CELLS_PER_TASK / work.task_columns;
    work.tasks_across = (columns + work.task_columns - 1) / work.task_columns;
    size_t tasks_down = (rows + work.task_rows - 1) / work.task_rows;
    return spl_parallel_for(work.tasks_across * tasks_down, 1, evaluate_tasks, &work, error);
}
