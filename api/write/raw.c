#include "api/write/raw.h"

#include <string.h>

#include "api/write/blocks.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "numbers are sent as they lie in memory");

typedef struct {
    const reply_table *table;
    table_tiling tiling;
    bool north_up;
} raw_writer;

static spl_status produce_f64(const void *context, size_t index, buffer *scratch, buffer *out,
                              spl_error *error) {
    (void)scratch;
    const raw_writer *writer = context;
    spl_window tile = table_tile(&writer->tiling, index, false);
    const double *values;
    return table_evaluate(writer->table, &tile, out, &values, error);
}

static spl_status produce_f32(const void *context, size_t index, buffer *scratch, buffer *out,
                              spl_error *error) {
    const raw_writer *writer = context;
    const reply_table *table = writer->table;
    spl_window tile = table_tile(&writer->tiling, index, writer->north_up);
    const double *values;
    SPL_TRY(table_evaluate(table, &tile, scratch, &values, error));
    size_t per_row = tile.columns * table_width(table);
    char *at = buffer_reserve(out, tile.rows * per_row * sizeof(float));
    if (!at) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t j = 0; j < tile.rows; j++) {
        const double *row = values + (writer->north_up ? tile.rows - 1 - j : j) * per_row;
        for (size_t i = 0; i < per_row; i++, at += sizeof(float)) {
            float single = (float)row[i];
            memcpy(at, &single, sizeof single);
        }
    }
    out->size = (size_t)(at - out->data);
    return SPL_OK;
}

spl_status raw_reply(api_call *call, const reply_table *table, raw_layout layout,
                     spl_error *error) {
    raw_writer *writer = call_keep(call, sizeof *writer, NULL);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t width = table_width(table);
    *writer = (raw_writer){.table = table,
                           .tiling = table_cut(&table->window, table_binary_cells(table, width)),
                           .north_up = layout == RAW_F32_NORTH_UP};
    size_t sent = layout == RAW_F64 ? sizeof(double) : sizeof(float);
    size_t held = layout == RAW_F64 ? sent : sent + sizeof(double);
    block_plan plan = {
        .count = writer->tiling.count,
        .block_bytes = writer->tiling.columns * writer->tiling.rows * width * held,
        .length =
            call->reply->body.size + table->window.columns * table->window.rows * width * sent,
        .produce = layout == RAW_F64 ? produce_f64 : produce_f32,
        .context = writer,
    };
    return blocks_reply(call, &plan, error);
}

spl_status write_f64(api_call *call, const reply_table *table, spl_error *error) {
    return raw_reply(call, table, RAW_F64, error);
}

spl_status write_f32(api_call *call, const reply_table *table, spl_error *error) {
    return raw_reply(call, table, RAW_F32, error);
}
