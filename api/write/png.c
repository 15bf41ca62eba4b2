// PNG, north up. The workers evaluate and paint bands of rows; libpng compresses them in order.
#include <png.h>

#include "api/write/blocks.h"
#include "api/write/format.h"
#include "api/write/paint.h"
#include "engine/base/memory.h"

enum {
    MAX_SIDE = 65535, // a row must fit in one tile, and viewers take no more
    COMPRESSION_LEVEL = 2,
    LIBPNG_BYTES = 2 << 20, // its rows and zlib's state at the widest
};

typedef struct {
    const reply_table *table;
    table_tiling tiling;
    paint_style style;
    block_reader *bands;
    png_structp png;
    png_infop info;
    bool begun, ended;
    buffer out;
} png_writer;

static spl_status paint_band(const void *context, size_t index, buffer *scratch, buffer *out,
                             spl_error *error) {
    const png_writer *writer = context;
    const reply_table *table = writer->table;
    spl_window tile = table_tile(&writer->tiling, index, true);
    size_t per_row = tile.columns * writer->style.query.output_count;
    double *results = (double *)buffer_reserve(scratch, tile.rows * per_row * sizeof(double));
    if (!results || !buffer_reserve(out, tile.rows * tile.columns * PIXEL_BYTES)) {
        return SPL_FAIL_MEMORY(error);
    }
    SPL_TRY(spl_surface_grid(table->surface, &writer->style.query, &table->grid, &tile, results,
                             error));
    for (size_t row = tile.rows; row-- > 0; out->size += tile.columns * PIXEL_BYTES) {
        paint_cells(&writer->style, tile.columns, results + row * per_row,
                    (uint8_t *)out->data + out->size);
    }
    return SPL_OK;
}

// ---- What libpng calls

static png_voidp on_allocate(png_structp png, png_alloc_size_t size) {
    (void)png;
    return spl_alloc(size, 1);
}

static void on_free(png_structp png, png_voidp block) {
    (void)png;
    spl_free(block);
}

static void on_error(png_structp png, png_const_charp message) {
    (void)message;
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message) {
    (void)png;
    (void)message;
}

static void on_write(png_structp png, png_bytep bytes, size_t size) {
    buffer_append(png_get_io_ptr(png), bytes, size);
}

static void on_flush(png_structp png) {
    (void)png;
}

// ---- The stream

static void begin_image(png_writer *writer) {
    const spl_window *window = &writer->table->window;
    png_set_write_fn(writer->png, &writer->out, on_write, on_flush);
    png_set_IHDR(writer->png, writer->info, (png_uint_32)window->columns, (png_uint_32)window->rows,
                 8, PNG_COLOR_TYPE_RGBA, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    // Several times faster than the defaults, which try every filter on every row.
    png_set_filter(writer->png, PNG_FILTER_TYPE_BASE, PNG_FILTER_UP);
    png_set_compression_level(writer->png, COMPRESSION_LEVEL);
    png_write_info(writer->png, writer->info);
    writer->begun = true;
}

static void compress_band(png_writer *writer, const buffer *band) {
    if (!writer->begun) {
        begin_image(writer);
    }
    if (!band) {
        png_write_end(writer->png, NULL);
        writer->ended = true;
        return;
    }
    for (size_t at = 0; at < band->size; at += writer->table->window.columns * PIXEL_BYTES) {
        png_write_row(writer->png, (png_const_bytep)band->data + at);
    }
}

// With a valid size, libpng fails only for lack of memory.
static spl_status compress_or_fail(png_writer *writer, const buffer *band, spl_error *error) {
    if (setjmp(png_jmpbuf(writer->png))) {
        return SPL_FAIL_MEMORY(error);
    }
    compress_band(writer, band);
    return SPL_OK;
}

static spl_status next_bytes(void *context, const buffer **bytes, spl_error *error) {
    png_writer *writer = context;
    if (writer->ended) {
        *bytes = NULL;
        return SPL_OK;
    }
    const buffer *band;
    SPL_TRY(blocks_next(writer->bands, &band, error));
    writer->out.size = 0;
    *bytes = &writer->out;
    return compress_or_fail(writer, band, error);
}

static void finish_png(void *kept) {
    png_writer *writer = kept;
    png_destroy_write_struct(&writer->png, &writer->info);
    buffer_free(&writer->out);
}

spl_status write_png(api_call *call, const reply_table *table, spl_error *error) {
    const spl_window *window = &table->window;
    if (window->columns > MAX_SIDE || window->rows > MAX_SIDE) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "picture_too_large",
                        "A png has at most %d pixels on a side, not %zu by %zu. Ask for it in "
                        "windows, or use format=geotiff.",
                        MAX_SIDE, window->columns, window->rows);
    }
    SPL_TRY(api_admit(call->request, LIBPNG_BYTES, error));
    png_writer *writer = call_keep(call, sizeof *writer, finish_png);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    writer->table = table;
    SPL_TRY(paint_choose_style(call->params, table, &writer->style, error));
    format_numbers_header(call->reply, "Splined-Range", writer->style.range, 2);
    writer->png = png_create_write_struct_2(PNG_LIBPNG_VER_STRING, NULL, on_error, on_warning, NULL,
                                            on_allocate, on_free);
    writer->info = png_create_info_struct(writer->png);
    if (!writer->info) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t width = writer->style.query.output_count;
    size_t cells = table_binary_cells(table, width);
    writer->tiling = table_cut(window, cells > window->columns ? cells : window->columns);
    block_plan plan = {.count = writer->tiling.count,
                       .block_bytes = writer->tiling.columns * writer->tiling.rows *
                                      (width * sizeof(double) + PIXEL_BYTES),
                       .produce = paint_band,
                       .context = writer};
    SPL_TRY(blocks_open(call, &plan, &writer->bands, error));
    return call_stream(call, next_bytes, writer, API_UNKNOWN_LENGTH, error);
}
