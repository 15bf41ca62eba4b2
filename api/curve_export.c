// A curve's coefficients and its subdivided polygons, as streamed JSON.
#include "api/curve_handlers.h"
#include "api/query.h"
#include "api/read/read.h"
#include "api/write/blocks.h"
#include "api/write/print.h"
#include "engine/curve/curve.h"
#include "engine/curve/export.h"
#include "engine/curve/subdivide.h"

enum { ITEM_TEXT_BYTES = 64 + 2 * PRINT_BYTES }; // beside an item's points

typedef struct curve_writer curve_writer;

// A member of the reply that is a long array. It is never empty.
typedef struct {
    const char *name;
    size_t count, points_per_item;
    // `follows` says that the scratch is as the item before left it.
    char *(*print)(const curve_writer *writer, size_t item, bool follows, double *scratch,
                   char *at);
} long_array;

struct curve_writer {
    const spl_curve *curve;
    spl_subdivision subdivision;
    size_t scratch_size; // in numbers
    size_t array_count;
    long_array arrays[3];
};

static size_t item_bytes(const curve_writer *writer, const long_array *array) {
    return ITEM_TEXT_BYTES + array->points_per_item * (writer->curve->width * PRINT_BYTES + 2);
}

static size_t items_per_block(const curve_writer *writer, const long_array *array) {
    size_t fitting = 1 + PRINT_NUMBERS * PRINT_BYTES / item_bytes(writer, array);
    return fitting < array->count ? fitting : array->count;
}

static size_t block_count(const curve_writer *writer, const long_array *array) {
    return (array->count - 1) / items_per_block(writer, array) + 1;
}

static spl_status produce(const void *context, size_t index, buffer *scratch, buffer *out,
                          spl_error *error) {
    const curve_writer *writer = context;
    const long_array *array = writer->arrays;
    for (; index >= block_count(writer, array); array++) {
        index -= block_count(writer, array);
    }
    if (index == 0) {
        buffer_printf(out, ",\"%s\":", array->name);
    }
    size_t per_block = items_per_block(writer, array), begin = index * per_block;
    size_t end = begin + per_block < array->count ? begin + per_block : array->count;
    double *numbers = (double *)buffer_reserve(scratch, writer->scratch_size * sizeof(double));
    char *at = buffer_reserve(out, per_block * item_bytes(writer, array) + PRINT_SLACK);
    if (!numbers || !at) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t item = begin; item < end; item++) {
        *at++ = item ? ',' : '[';
        at = array->print(writer, item, item > begin, numbers, at);
    }
    out->size = (size_t)(at - out->data);
    if (end == array->count) {
        buffer_text(out, array + 1 == writer->arrays + writer->array_count ? "]}\n" : "]");
    }
    return SPL_OK;
}

// The reply's body holds an open object with at least one member; the arrays complete it.
static spl_status reply_with_arrays(api_call *call, const curve_writer *writer, spl_error *error) {
    block_plan plan = {.produce = produce, .context = writer};
    for (size_t i = 0; i < writer->array_count; i++) {
        const long_array *array = &writer->arrays[i];
        size_t bytes = items_per_block(writer, array) * item_bytes(writer, array) +
                       writer->scratch_size * sizeof(double);
        plan.block_bytes = bytes > plan.block_bytes ? bytes : plan.block_bytes;
        plan.count += block_count(writer, array);
    }
    call->reply->content_type = JSON_MEDIA_TYPE;
    return blocks_reply(call, &plan, error);
}

static void finish_writer(void *kept) {
    spl_subdivision_free(&((curve_writer *)kept)->subdivision);
}

static spl_status begin_writer(api_call *call, curve_writer **writer, spl_error *error) {
    SPL_TRY(call_load(call, error));
    *writer = call_keep(call, sizeof **writer, finish_writer);
    if (!*writer) {
        return SPL_FAIL_MEMORY(error);
    }
    (*writer)->curve = call->model->curve;
    return SPL_OK;
}

static char *print_points(const spl_curve *curve, const double *points, size_t count, char *at) {
    for (size_t i = 0; i < count; i++) {
        *at++ = i ? ',' : '[';
        at = print_json_field(at, points + i * curve->width, curve->dimension);
    }
    return stpcpy(at, "]");
}

// ---- /coefficients

static char *print_segment(const curve_writer *writer, size_t item, bool follows, double *scratch,
                           char *at) {
    (void)follows;
    double interval[2];
    int degree = spl_curve_segment(writer->curve, item, interval, scratch);
    at = print_json_field(stpcpy(at, "{\"interval\":"), interval, 2);
    at = number_print(stpcpy(at, ",\"degree\":"), degree);
    at = stpcpy(at, ",\"control_points\":");
    return stpcpy(print_points(writer->curve, scratch, (size_t)degree + 1, at), "}");
}

static char *print_knot(const curve_writer *writer, size_t item, bool follows, double *scratch,
                        char *at) {
    (void)follows;
    (void)scratch;
    return print_json_number(at, spl_curve_knot(writer->curve, item));
}

static char *print_coefficient(const curve_writer *writer, size_t item, bool follows,
                               double *scratch, char *at) {
    (void)follows;
    spl_curve_coefficient(writer->curve, item, scratch);
    return print_json_field(at, scratch, writer->curve->dimension);
}

spl_status handle_curve_coefficients(api_call *call, spl_error *error) {
    SPL_TRY(query_check_json(call->params, error));
    curve_writer *writer;
    SPL_TRY(begin_writer(call, &writer, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    const spl_curve *curve = writer->curve;
    size_t order = (size_t)curve->degree + 1, coefficients = spl_curve_coefficient_count(curve);
    writer->scratch_size = order * curve->width;
    writer->arrays[0] = (long_array){"segments", curve->segment_count, order, print_segment};
    writer->arrays[1] = (long_array){"knots", coefficients + order, 0, print_knot};
    writer->arrays[2] = (long_array){"coefficients", coefficients, 1, print_coefficient};
    writer->array_count = coefficients > 0 ? 3 : 1;
    buffer_printf(&call->reply->body, "{\"degree\":%d", curve->degree);
    return reply_with_arrays(call, writer, error);
}

// ---- /subdivide

static char *print_polygon(const curve_writer *writer, size_t item, bool follows, double *scratch,
                           char *at) {
    const double *polygon = spl_subdivision_polygon(&writer->subdivision, item, follows, scratch);
    return print_points(writer->curve, polygon, writer->subdivision.order, at);
}

static void write_matrix(const char *opening, const double *matrix, size_t order, buffer *out) {
    buffer_text(out, opening);
    for (size_t row = 0; row < order; row++) {
        buffer_text(out, row ? "," : "[");
        buffer_json_numbers(out, matrix + row * order, order);
    }
    buffer_text(out, "]");
}

spl_status handle_curve_subdivide(api_call *call, spl_error *error) {
    curve_writer *writer;
    SPL_TRY(begin_writer(call, &writer, error));
    double at;
    size_t steps;
    SPL_TRY(read_subdivision(call->request, &at, &steps, error));
    spl_subdivision *parts = &writer->subdivision;
    SPL_TRY(spl_subdivision_start(parts, writer->curve, at, steps, error));
    size_t points = parts->polygon_count * parts->order, limit = call->request->limits->points;
    if (points > limit) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_points",
                        "%zu steps would give %zu control points, more than the limit of %zu. Take "
                        "fewer steps, or raise --max-points.",
                        steps, points, limit);
    }
    writer->scratch_size = parts->scratch_size;
    writer->arrays[0] = (long_array){"polygons", parts->polygon_count, parts->order, print_polygon};
    writer->array_count = 1;
    buffer *out = &call->reply->body;
    write_matrix("{\"left_matrix\":", parts->left, parts->order, out);
    write_matrix(",\"right_matrix\":", parts->right, parts->order, out);
    buffer_printf(out, ",\"in_convex_hull\":%s", parts->in_convex_hull ? "true" : "false");
    return reply_with_arrays(call, writer, error);
}
