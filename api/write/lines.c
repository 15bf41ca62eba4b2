// CSV and NDJSON: one line per cell, with its coordinates and then its outputs.
#include <stdio.h>

#include "api/write/blocks.h"
#include "api/write/format.h"
#include "api/write/print.h"

enum { MAX_LABELLED_COLUMNS = 1 << 16 };

// Text that is copied whole, since a fixed size is faster than an exact one.
typedef struct {
    char text[39];
    uint8_t length;
} label;

typedef struct {
    const reply_table *table;
    bool is_json;
    table_tiling tiling;
    size_t line_bytes;
    label keys[SPL_MAX_OUTPUTS]; // what comes before each output
    bool has_column_labels;
    label column_labels[]; // the start of a line, for each x of a grid
} line_writer;

static char *put_label(char *at, const label *source) {
    memcpy(at, source, sizeof *source);
    return at + source->length;
}

static char *print_csv_number(char *at, double value) {
    return isfinite(value) ? number_print(at, value) : at;
}

static char *print_coordinate(const line_writer *writer, char *at, bool is_y, double value) {
    if (writer->is_json) {
        return print_json_number(stpcpy(at, is_y ? ",\"y\":" : "{\"x\":"), value);
    }
    *at = ',';
    return print_csv_number(at + is_y, value);
}

static label coordinate_label(const line_writer *writer, bool is_y, double value) {
    char text[PRINT_SLACK] = "";
    label made = {.length = (uint8_t)(print_coordinate(writer, text, is_y, value) - text)};
    memcpy(made.text, text, sizeof made.text);
    return made;
}

static char *print_place(const line_writer *writer, char *at, size_t column,
                         const label *row_label) {
    const reply_table *table = writer->table;
    if (!table->is_grid) {
        for (size_t k = 0; k < table->dimension; k++) {
            at = print_coordinate(writer, at, k == 1, table->points[column * table->dimension + k]);
        }
        return at;
    }
    at = writer->has_column_labels
             ? put_label(at, &writer->column_labels[column - table->window.column])
             : print_coordinate(writer, at, false, spl_axis_at(&table->grid.x, column));
    return put_label(at, row_label);
}

static char *print_outputs(const line_writer *writer, char *at, const double *values) {
    const reply_table *table = writer->table;
    for (size_t i = 0; i < table->field_count; i++) {
        size_t width = table_field_width(&table->fields[i]);
        if (writer->is_json) {
            at = print_json_field(put_label(at, &writer->keys[i]), values, table->fields[i].length);
        } else {
            for (size_t k = 0; k < width; k++) {
                *at++ = ',';
                at = print_csv_number(at, values[k]);
            }
        }
        values += width;
    }
    *at = '}';
    at += writer->is_json;
    *at++ = '\n';
    return at;
}

static spl_status produce(const void *context, size_t index, buffer *scratch, buffer *out,
                          spl_error *error) {
    const line_writer *writer = context;
    const reply_table *table = writer->table;
    spl_window tile = table_tile(&writer->tiling, index, false);
    const double *values;
    SPL_TRY(table_evaluate(table, &tile, scratch, &values, error));
    char *at = buffer_reserve(out, tile.columns * tile.rows * writer->line_bytes + PRINT_SLACK);
    if (!at) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t width = table_width(table);
    for (size_t row = tile.row; row < tile.row + tile.rows; row++) {
        label row_label = {0};
        if (table->is_grid && table->dimension == 2) {
            row_label = coordinate_label(writer, true, spl_axis_at(&table->grid.y, row));
        }
        for (size_t i = 0; i < tile.columns; i++, values += width) {
            at = print_place(writer, at, tile.column + i, &row_label);
            at = print_outputs(writer, at, values);
        }
    }
    out->size = (size_t)(at - out->data);
    return SPL_OK;
}

static spl_status write_lines(api_call *call, const reply_table *table, bool is_json,
                              spl_error *error) {
    const spl_window *window = &table->window;
    bool reuses_x = window->rows > 1 && window->columns <= MAX_LABELLED_COLUMNS;
    size_t labels = reuses_x ? window->columns : 0;
    SPL_TRY(api_admit(call->request, labels * sizeof(label), error));
    line_writer *writer = call_keep(call, sizeof *writer + labels * sizeof(label), NULL);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t width = table_width(table);
    *writer = (line_writer){.table = table,
                            .is_json = is_json,
                            .tiling = table_cut(window, PRINT_NUMBERS / width),
                            .line_bytes = (table->dimension + width) * PRINT_BYTES,
                            .has_column_labels = reuses_x};
    for (size_t i = 0; i < labels; i++) {
        double x = spl_axis_at(&table->grid.x, window->column + i);
        writer->column_labels[i] = coordinate_label(writer, false, x);
    }
    writer->line_bytes += is_json ? sizeof "{\"x\":,\"y\":}" : 0;
    for (size_t i = 0; is_json && i < table->field_count; i++) {
        label *key = &writer->keys[i];
        key->length =
            (uint8_t)snprintf(key->text, sizeof key->text, ",\"%.32s\":", table->fields[i].name);
        writer->line_bytes += key->length + sizeof "[]";
    }
    size_t cells = writer->tiling.columns * writer->tiling.rows;
    block_plan plan = {.count = writer->tiling.count,
                       .block_bytes = cells * (writer->line_bytes + width * sizeof(double)),
                       .produce = produce,
                       .context = writer};
    return blocks_reply(call, &plan, error);
}

spl_status write_csv(api_call *call, const reply_table *table, spl_error *error) {
    buffer *header = &call->reply->body;
    buffer_text(header, table->dimension == 2 ? "x,y" : "x");
    for (const table_field *field = table->fields; field < table->fields + table->field_count;
         field++) {
        for (size_t k = 0; k < table_field_width(field); k++) {
            buffer_text(header, ",");
            buffer_text(header, field->name);
            if (field->length > 0) {
                buffer_printf(header, "_%zu", k);
            }
        }
    }
    buffer_text(header, "\n");
    return write_lines(call, table, false, error);
}

spl_status write_ndjson(api_call *call, const reply_table *table, spl_error *error) {
    return write_lines(call, table, true, error);
}
