// What every format encodes: cells at listed points or on a grid, each with some named outputs.
// Nothing is evaluated until an encoder asks for a tile.
#ifndef SPLINED_API_WRITE_TABLE_H
#define SPLINED_API_WRITE_TABLE_H

#include "api/text/buffer.h"

typedef struct {
    const char *name;
    size_t length; // of a vector; 0 for a plain number
} table_field;

typedef struct reply_table reply_table;

// Writes the fields of each cell of `tile` together, x fastest, on any thread.
// For a grid the tile counts from the whole grid's first node; for points its columns are points.
typedef spl_status table_evaluator(const reply_table *table, const spl_window *tile,
                                   double *results, spl_error *error);

// It must come from call_keep. Make it the first member of a struct that holds what `evaluate`
// needs.
struct reply_table {
    size_t dimension; // coordinates per cell: 2 for a surface, 1 for a curve
    bool is_grid;
    const double *points; // unless is_grid
    spl_grid grid;        // if is_grid; a curve has only x
    spl_window window;    // the cells of the reply; one row for points and for curves

    size_t field_count;
    table_field fields[SPL_MAX_OUTPUTS];
    table_evaluator *evaluate;

    const buffer *json_members; // more members for a JSON reply, each after a comma; may be NULL
    const spl_surface *surface; // for pictures of a grid
    const spl_query *query;
};

void table_set_points(reply_table *table, size_t dimension, size_t count, const double *points);

static inline size_t table_field_width(const table_field *field) {
    return field->length ? field->length : 1;
}

// The numbers per cell.
size_t table_width(const reply_table *table);

// The shape of the array of all results, as NumPy has it. Returns its rank.
size_t table_shape(const reply_table *table, size_t shape[3]);

// A window cut into tiles: bands of whole rows where a row fits in one, else pieces of rows.
typedef struct {
    spl_window window;
    size_t columns, rows; // of a full tile
    size_t across, count; // an empty window has one empty tile
} table_tiling;

// Tiles of about `cells` cells.
table_tiling table_cut(const spl_window *window, size_t cells);
// Tiles go through the window with x fastest, from its first row or from its last.
spl_window table_tile(const table_tiling *tiling, size_t index, bool from_last_row);
// The cells per tile that suit a binary format with `width` numbers in a cell.
size_t table_binary_cells(const reply_table *table, size_t width);

// Appends a tile's results to `into`, whose size must be a multiple of 8.
spl_status table_evaluate(const reply_table *table, const spl_window *tile, buffer *into,
                          const double **results, spl_error *error);

#endif
