#include "api/write/format.h"

#include <string.h>

#include "api/text/names.h"
#include "api/text/number.h"
#include "api/write/accept.h"

// Where Accept likes several equally, the earliest wins.
static const reply_format FORMATS[] = {
    {"json", JSON_MEDIA_TYPE, "json", write_json, false},
    {"csv", "text/csv", "csv", write_csv, false},
    {"ndjson", "application/x-ndjson", "ndjson", write_ndjson, false},
    {"f64", "application/octet-stream", "f64", write_f64, false},
    {"f32", "application/octet-stream", "f32", write_f32, false},
    {"npy", "application/x-npy", "npy", write_npy, false},
    {"png", "image/png", "png", write_png, true},
    {"geotiff", "image/tiff", "tif", write_geotiff, true},
};

enum { FORMAT_COUNT = sizeof FORMATS / sizeof FORMATS[0] };

const char *const picture_params[] = {"colormap", "range", "hillshade", "epsg", NULL};

static spl_status find_by_name(const char *name, bool pictures, const reply_format **format,
                               spl_error *error) {
    const char *offered[FORMAT_COUNT + 1] = {0};
    size_t count = 0;
    for (const reply_format *each = FORMATS; each < FORMATS + FORMAT_COUNT; each++) {
        bool usable = pictures || !each->is_picture;
        if (strcmp(each->name, name) == 0) {
            *format = each;
            return usable ? SPL_OK
                          : SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                                     "The format %s is only for the grid of a surface.", name);
        }
        if (usable) {
            offered[count++] = each->name;
        }
    }
    names_reject(offered, name, "format", "invalid_parameter", error);
    return SPL_INVALID;
}

static const reply_format *find_by_accept(const char *accept, bool pictures) {
    const reply_format *best = FORMATS;
    // A browser that opens a link asks for HTML and for any picture, but wants to read the numbers.
    if (!accept || strcmp(accept, "*/*") == 0 || strstr(accept, "text/html")) {
        return best;
    }
    int best_rank = 0;
    for (const reply_format *each = FORMATS; each < FORMATS + FORMAT_COUNT; each++) {
        int rank = pictures || !each->is_picture ? accept_rank(accept, each->media_type) : 0;
        if (rank > best_rank) {
            best = each;
            best_rank = rank;
        }
    }
    return best;
}

spl_status format_choose(api_call *call, bool pictures, const reply_format **format,
                         spl_error *error) {
    const char *name = params_text(call->params, "format");
    if (name) {
        return find_by_name(name, pictures, format, error);
    }
    api_reply_header_text(call->reply, "Vary", "Accept");
    *format = find_by_accept(call->request->accept, pictures);
    return SPL_OK;
}

void format_numbers_header(api_reply *reply, const char *name, const double *numbers,
                           size_t count) {
    char text[4 * NUMBER_MAX_LENGTH] = "";
    char *at = text;
    for (size_t i = 0; i < count; i++) {
        at = number_print(at, numbers[i]);
        *at++ = i + 1 < count ? ',' : '\0';
    }
    api_reply_header_text(reply, name, text);
}

// The bbox that gives these nodes with the same registration.
static void window_extent(const spl_axis *axis, size_t first, size_t count, double *low,
                          double *high) {
    spl_axis marks = {.min = axis->min, .max = axis->max, .count = axis->count};
    marks.count += axis->cell_centred;
    *low = spl_axis_at(&marks, first);
    *high = spl_axis_at(&marks, first + count - !axis->cell_centred);
}

static void add_grid_headers(const reply_table *table, api_reply *reply) {
    size_t shape[3];
    size_t rank = table_shape(table, shape);
    double numbers[4];
    for (size_t i = 0; i < rank; i++) {
        numbers[i] = (double)shape[i];
    }
    format_numbers_header(reply, "Splined-Shape", numbers, rank);
    const spl_window *window = &table->window;
    bool has_y = table->dimension == 2;
    window_extent(&table->grid.x, window->column, window->columns, &numbers[0],
                  &numbers[has_y ? 2 : 1]);
    if (has_y) {
        window_extent(&table->grid.y, window->row, window->rows, &numbers[1], &numbers[3]);
    }
    format_numbers_header(reply, "Splined-Bbox", numbers, has_y ? 4 : 2);
}

spl_status format_reply(api_call *call, const reply_format *format, const reply_table *table,
                        spl_error *error) {
    if (call_unchanged(call, format->name)) {
        return SPL_OK;
    }
    call->reply->content_type = format->media_type;
    if (table->is_grid) {
        add_grid_headers(table, call->reply);
        api_reply_header(call->reply, "Content-Disposition", "inline; filename=\"grid.%s\"",
                         format->extension);
    }
    return format->write(call, table, error);
}
