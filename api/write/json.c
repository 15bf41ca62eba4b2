// JSON: one array per axis of a grid, then one per output. Each output takes a pass of its own over
// the cells, so that memory stays constant. A pass evaluates all outputs, since an output asked
// for alone may round differently, and every format must give the same numbers.
#include "api/write/blocks.h"
#include "api/write/format.h"
#include "api/write/print.h"

enum {
    PUNCTUATION_BYTES = 3,       // per cell and per row: two brackets and a comma
    EVALUATED_NUMBERS = 1 << 18, // per block, printed or not
};

typedef struct {
    const char *name;
    const spl_axis *axis; // or else:
    const table_field *field;
    size_t offset; // of the field among the numbers of a cell
    bool has_rows;
    table_tiling tiling;
} json_array;

typedef struct {
    const reply_table *table;
    size_t array_count;
    json_array arrays[];
} json_writer;

static size_t text_bytes(size_t columns, size_t rows, size_t width) {
    return rows * (columns * (width * PRINT_BYTES + PUNCTUATION_BYTES) + PUNCTUATION_BYTES) +
           PRINT_SLACK;
}

static void print_axis(const json_array *array, const spl_window *tile, buffer *out) {
    char *at = buffer_reserve(out, text_bytes(tile->columns, 1, 1));
    if (!at) {
        return;
    }
    for (size_t i = tile->column; i < tile->column + tile->columns; i++) {
        *at = ',';
        at += i > array->tiling.window.column;
        at = print_json_number(at, spl_axis_at(array->axis, i));
    }
    out->size = (size_t)(at - out->data);
}

static void print_cells(const json_array *array, const spl_window *tile, const double *values,
                        size_t stride, buffer *out) {
    size_t width = table_field_width(array->field);
    char *at = buffer_reserve(out, text_bytes(tile->columns, tile->rows, width));
    if (!at) {
        return;
    }
    const spl_window *window = &array->tiling.window;
    bool starts_row = tile->column == window->column;
    bool ends_row = tile->column + tile->columns == window->column + window->columns;
    for (size_t row = tile->row; row < tile->row + tile->rows; row++) {
        if (array->has_rows && starts_row) {
            at = stpcpy(at, row > window->row ? ",[" : "[");
        }
        for (size_t i = 0; i < tile->columns; i++, values += stride) {
            *at = ',';
            at += i > 0 || !starts_row;
            at = print_json_field(at, values + array->offset, array->field->length);
        }
        if (array->has_rows && ends_row) {
            *at++ = ']';
        }
    }
    out->size = (size_t)(at - out->data);
}

static void close_object(const reply_table *table, buffer *out) {
    if (table->json_members) {
        buffer_append(out, table->json_members->data, table->json_members->size);
    }
    buffer_text(out, "}\n");
}

static spl_status produce(const void *context, size_t index, buffer *scratch, buffer *out,
                          spl_error *error) {
    const json_writer *writer = context;
    const json_array *array = writer->arrays;
    for (; index >= array->tiling.count; array++) {
        index -= array->tiling.count;
    }
    if (index == 0) {
        buffer_text(out, array == writer->arrays ? "{\"" : ",\"");
        buffer_text(out, array->name);
        buffer_text(out, "\":[");
    }
    spl_window tile = table_tile(&array->tiling, index, false);
    if (array->axis) {
        print_axis(array, &tile, out);
    } else {
        const double *values;
        SPL_TRY(table_evaluate(writer->table, &tile, scratch, &values, error));
        print_cells(array, &tile, values, table_width(writer->table), out);
    }
    if (index + 1 == array->tiling.count) {
        buffer_text(out, "]");
        if (array + 1 == writer->arrays + writer->array_count) {
            close_object(writer->table, out);
        }
    }
    return SPL_OK;
}

static void add_array(json_writer *writer, json_array array, const spl_window *window,
                      block_plan *plan) {
    size_t width = array.axis ? 1 : table_field_width(array.field);
    size_t stride = table_width(writer->table);
    size_t printed = PRINT_NUMBERS / width, evaluated = EVALUATED_NUMBERS / stride;
    array.tiling = table_cut(window, printed < evaluated ? printed : evaluated);
    size_t columns = array.tiling.columns, rows = array.tiling.rows;
    size_t bytes = text_bytes(columns, rows, width) + columns * rows * stride * sizeof(double);
    plan->block_bytes = bytes > plan->block_bytes ? bytes : plan->block_bytes;
    plan->count += array.tiling.count;
    writer->arrays[writer->array_count++] = array;
}

spl_status write_json(api_call *call, const reply_table *table, spl_error *error) {
    size_t axes = table->is_grid ? table->dimension : 0;
    json_writer *writer =
        call_keep(call, sizeof *writer + (axes + table->field_count) * sizeof(json_array), NULL);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    writer->table = table;
    block_plan plan = {.produce = produce, .context = writer};
    const spl_window *window = &table->window;
    if (axes >= 1) {
        spl_window along_x = {.column = window->column, .columns = window->columns, .rows = 1};
        add_array(writer, (json_array){.name = "x", .axis = &table->grid.x}, &along_x, &plan);
    }
    if (axes == 2) {
        spl_window along_y = {.column = window->row, .columns = window->rows, .rows = 1};
        add_array(writer, (json_array){.name = "y", .axis = &table->grid.y}, &along_y, &plan);
    }
    for (size_t i = 0, offset = 0; i < table->field_count; i++) {
        const table_field *field = &table->fields[i];
        json_array array = {
            .name = field->name, .field = field, .offset = offset, .has_rows = axes == 2};
        add_array(writer, array, window, &plan);
        offset += table_field_width(field);
    }
    return blocks_reply(call, &plan, error);
}
