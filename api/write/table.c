#include "api/write/table.h"

enum {
    CURVE_NUMBERS = 1 << 16, // a tile that stays in the processor's cache
    GRID_NUMBERS = 1 << 17,  // triangles on a band's rim are set up twice, so bands are tall
    POINT_NUMBERS = 1 << 18, // the more points are sorted together, the more share a triangle
    MOST_BINARY_NUMBERS = 1 << 19,
    RASTER_ROWS = 16,
};

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t at_least_one(size_t count) {
    return count ? count : 1;
}

void table_set_points(reply_table *table, size_t dimension, size_t count, const double *points) {
    table->dimension = dimension;
    table->points = points;
    table->window = (spl_window){.columns = count, .rows = 1};
}

size_t table_width(const reply_table *table) {
    size_t width = 0;
    for (size_t i = 0; i < table->field_count; i++) {
        width += table_field_width(&table->fields[i]);
    }
    return at_least_one(width);
}

size_t table_shape(const reply_table *table, size_t shape[3]) {
    size_t rank = 0;
    if (table->is_grid && table->dimension == 2) {
        shape[rank++] = table->window.rows;
    }
    shape[rank++] = table->window.columns;
    if (table->field_count > 1 || table->fields[0].length > 0) {
        shape[rank++] = table_width(table);
    }
    return rank;
}

table_tiling table_cut(const spl_window *window, size_t cells) {
    table_tiling tiling = {.window = *window};
    tiling.columns = at_least_one(smaller(window->columns, cells));
    tiling.rows = at_least_one(smaller(window->rows, cells / tiling.columns));
    tiling.across = at_least_one((window->columns + tiling.columns - 1) / tiling.columns);
    tiling.count = tiling.across * ((window->rows + tiling.rows - 1) / tiling.rows);
    return tiling;
}

spl_window table_tile(const table_tiling *tiling, size_t index, bool from_last_row) {
    const spl_window *window = &tiling->window;
    size_t column = index % tiling->across * tiling->columns;
    size_t row = index / tiling->across * tiling->rows;
    size_t rows = smaller(tiling->rows, window->rows - row);
    return (spl_window){.column = window->column + column,
                        .row = window->row + (from_last_row ? window->rows - row - rows : row),
                        .columns = smaller(tiling->columns, window->columns - column),
                        .rows = rows};
}

size_t table_binary_cells(const reply_table *table, size_t width) {
    size_t numbers = !table->surface  ? CURVE_NUMBERS
                     : table->is_grid ? GRID_NUMBERS
                                      : POINT_NUMBERS;
    size_t cells = numbers / width;
    size_t band = table->window.columns * RASTER_ROWS;
    if (table->window.rows > 1 && band > cells) {
        return smaller(band, MOST_BINARY_NUMBERS / width);
    }
    return cells;
}

spl_status table_evaluate(const reply_table *table, const spl_window *tile, buffer *into,
                          const double **results, spl_error *error) {
    size_t cells = tile->columns * tile->rows;
    size_t bytes = cells * table_width(table) * sizeof(double);
    double *room = (double *)buffer_reserve(into, bytes);
    if (!room) {
        return SPL_FAIL_MEMORY(error);
    }
    into->size += bytes;
    *results = room;
    return cells ? table->evaluate(table, tile, room, error) : SPL_OK;
}
