// GET /contours: GeoJSON with one LineString per line, traced and sent level by level.
#include <stdio.h>
#include <stdlib.h>

#include "api/handlers.h"
#include "api/write/print.h"
#include "engine/base/memory.h"
#include "engine/surface/contour.h"
#include "engine/surface/surface.h"

enum {
    MAX_LEVELS = 10000,
    DEFAULT_LEVELS = 10,
    PIECE_BYTES = 256 << 10,
    EARLY_BYTES = 4 << 20,  // traced before the status is sent, so that most failures have one
    FIRST_BUDGET = 1 << 16, // points of one level
    TRACE_BYTES_PER_POINT = 96,
};

typedef struct {
    const api_request *request;
    const spl_surface *surface;
    size_t limit, points_traced;
    size_t budget; // the points of one level that memory has been admitted for
    size_t level_count, levels_traced;
    spl_contour contour;       // of the latest level
    size_t line, point, first; // the next to print, and where that line starts in contour.xy
    bool has_features, ended;
    buffer out;
    double levels[MAX_LEVELS]; // ascending
} contour_writer;

static void finish_contours(void *kept) {
    contour_writer *writer = kept;
    spl_contour_free(&writer->contour);
    buffer_free(&writer->out);
}

// ---- Levels

static int compare_numbers(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

// 1, 2 or 5 times a power of ten.
static double round_interval(double rough) {
    double power = pow(10, floor(log10(rough)));
    double leading = rough / power;
    return power * (leading < 1.5 ? 1 : leading < 3.2 ? 2 : leading < 7.1 ? 5 : 10);
}

// Rounded to 15 digits, so that 3 * 0.1 is 0.3.
static double multiple_of(double interval, double times) {
    char text[NUMBER_MAX_LENGTH];
    double level = interval * times + 0.0;
    int length = snprintf(text, sizeof text, "%.14e", level);
    number_parse(text, text + length, '.', &level);
    return level;
}

static spl_status space_levels(contour_writer *writer, double interval, spl_error *error) {
    const double *range = writer->surface->header.value_range;
    double first = floor(range[0] / interval);
    double steps = ceil(range[1] / interval) - first;
    if (!(steps < MAX_LEVELS)) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_levels",
                        "An interval of %g gives more than %d levels between %g and %g. Choose a "
                        "larger one.",
                        interval, MAX_LEVELS, range[0], range[1]);
    }
    for (size_t i = 0; i <= (size_t)steps; i++) {
        double level = multiple_of(interval, first + (double)i);
        if (level >= range[0] && level <= range[1]) {
            writer->levels[writer->level_count++] = level;
        }
    }
    return SPL_OK;
}

static spl_status choose_levels(const api_params *params, contour_writer *writer,
                                spl_error *error) {
    bool has_interval = params_text(params, "interval") != NULL;
    if (params_text(params, "levels")) {
        if (has_interval) {
            return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                            "Give either levels or interval, not both.");
        }
        params_list_rule rule = {.min_count = 1, .max_count = MAX_LEVELS};
        return params_numbers(params, "levels", rule, writer->levels, &writer->level_count, error);
    }
    const double *range = writer->surface->header.value_range;
    double interval = round_interval((range[1] - range[0]) / DEFAULT_LEVELS);
    SPL_TRY(params_number(params, "interval", &interval, error));
    if (interval > 0) {
        return space_levels(writer, interval, error);
    }
    // Flat data have no default levels.
    return has_interval ? SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                                   "The parameter interval must be above 0, not %g.", interval)
                        : SPL_OK;
}

static void sort_levels(contour_writer *writer) {
    qsort(writer->levels, writer->level_count, sizeof(double), compare_numbers);
    size_t distinct = 0;
    for (size_t i = 0; i < writer->level_count; i++) {
        if (distinct == 0 || writer->levels[i] > writer->levels[distinct - 1]) {
            writer->levels[distinct++] = writer->levels[i];
        }
    }
    writer->level_count = distinct;
}

// ---- The limit

static spl_status refuse_size(const contour_writer *writer, spl_error *error) {
    return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_contour_points",
                    "These contours have more than the limit of %zu points. Ask for fewer levels, "
                    "or raise --max-contour-points.",
                    writer->limit);
}

static size_t levels_below(const contour_writer *writer, double value) {
    size_t low = 0, high = writer->level_count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (writer->levels[middle] < value) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

// A level that passes between the values at a triangle's corners has at least one point there.
static size_t count_crossings(const contour_writer *writer, const double *values) {
    const spl_mesh *mesh = &writer->surface->mesh;
    size_t crossings = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t k = 0; k < 3; k++) {
            double value = values[mesh->job_vertex[mesh->corners[3 * t + k]]];
            low = fmin(low, value);
            high = fmax(high, value);
        }
        if (low < high) {
            crossings += levels_below(writer, high) - levels_below(writer, nextafter(low, high));
        }
    }
    return crossings;
}

// Refuses what is certain to pass the limit, at far less cost than tracing it.
static spl_status check_size(const contour_writer *writer, spl_error *error) {
    const spl_surface *surface = writer->surface;
    if (surface->mesh.triangle_count * writer->level_count <= writer->limit) {
        return SPL_OK;
    }
    size_t count = surface->header.job_vertex_count;
    SPL_TRY(api_admit(writer->request, count * sizeof(double), error));
    double *values = spl_alloc(count, sizeof *values);
    if (!values) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status =
        spl_surface_points(surface, &(spl_query){0}, count, surface->job_vertices, values, error);
    if (status == SPL_OK && count_crossings(writer, values) > writer->limit) {
        status = refuse_size(writer, error);
    }
    spl_free(values);
    return status;
}

// ---- Tracing and printing

static spl_status raise_budget(contour_writer *writer, size_t budget, spl_error *error) {
    size_t more = budget - writer->budget;
    writer->budget = budget;
    return api_admit(writer->request, more * TRACE_BYTES_PER_POINT, error);
}

// A level's size is known only by tracing it, so one that outgrows its memory starts again with
// more.
static spl_status trace_within_budget(contour_writer *writer, double level, spl_contour *contour,
                                      spl_error *error) {
    size_t left = writer->limit - writer->points_traced;
    for (;;) {
        size_t most = writer->budget < left ? writer->budget : left;
        spl_status status = spl_surface_contour(writer->surface, level, most, contour, error);
        if (status != SPL_TOO_LARGE) {
            return status;
        }
        if (most == left) {
            return refuse_size(writer, error);
        }
        SPL_TRY(raise_budget(writer, 4 * most < left ? 4 * most : left, error));
    }
}

static spl_status trace_next_level(contour_writer *writer, spl_error *error) {
    spl_contour_free(&writer->contour);
    writer->contour = (spl_contour){0};
    writer->line = writer->point = writer->first = 0;
    spl_contour contour;
    SPL_TRY(trace_within_budget(writer, writer->levels[writer->levels_traced++], &contour, error));
    writer->contour = contour;
    for (size_t i = 0; i < contour.line_count; i++) {
        writer->points_traced += contour.lengths[i];
    }
    return writer->points_traced > writer->limit ? refuse_size(writer, error) : SPL_OK;
}

static void print_next_point(contour_writer *writer) {
    buffer *out = &writer->out;
    if (writer->point == 0) {
        buffer_text(out, writer->has_features ? ",\n" : "\n");
        buffer_text(out, "{\"type\":\"Feature\",\"properties\":{\"level\":");
        buffer_json_number(out, writer->levels[writer->levels_traced - 1]);
        buffer_text(out, "},\"geometry\":{\"type\":\"LineString\",\"coordinates\":[");
        writer->has_features = true;
    }
    char *at = buffer_reserve(out, 2 * PRINT_BYTES + PRINT_SLACK);
    if (!at) {
        return;
    }
    at = print_json_field(at, writer->contour.xy + 2 * (writer->first + writer->point++), 2);
    if (writer->point < writer->contour.lengths[writer->line]) {
        *at++ = ',';
    } else {
        at = stpcpy(at, "]}}");
        writer->first += writer->point;
        writer->point = 0;
        writer->line++;
    }
    out->size = (size_t)(at - out->data);
}

static spl_status next_piece(void *context, const buffer **bytes, spl_error *error) {
    contour_writer *writer = context;
    buffer *out = &writer->out;
    *bytes = writer->ended ? NULL : out;
    out->size = 0;
    while (!writer->ended && out->size < PIECE_BYTES && !out->failed) {
        if (writer->line < writer->contour.line_count) {
            print_next_point(writer);
        } else if (writer->levels_traced < writer->level_count) {
            SPL_TRY(trace_next_level(writer, error));
        } else {
            buffer_text(out, "\n]}\n");
            writer->ended = true;
        }
    }
    return out->failed ? SPL_FAIL_MEMORY(error) : SPL_OK;
}

spl_status handle_surface_contours(api_call *call, spl_error *error) {
    static const char *const FORMATS[] = {"geojson", "json", NULL}; // two names for one reply
    SPL_TRY(params_choice(call->params, "format", FORMATS, &(int){0}, error));
    SPL_TRY(call_load(call, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    contour_writer *writer = call_keep(call, sizeof *writer, finish_contours);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    writer->request = call->request;
    writer->surface = call->model->surface;
    writer->limit = call->request->limits->contour_points;
    SPL_TRY(choose_levels(call->params, writer, error));
    sort_levels(writer);
    SPL_TRY(api_admit(call->request, 2 * (size_t)EARLY_BYTES, error));
    SPL_TRY(raise_budget(writer, FIRST_BUDGET, error));
    SPL_TRY(check_size(writer, error));

    buffer *body = &call->reply->body;
    call->reply->content_type = "application/geo+json";
    buffer_text(body, "{\"type\":\"FeatureCollection\",\"features\":[");
    while (!writer->ended && body->size < EARLY_BYTES && !body->failed) {
        const buffer *piece;
        SPL_TRY(next_piece(writer, &piece, error));
        buffer_append(body, writer->out.data, writer->out.size);
    }
    return writer->ended ? SPL_OK
                         : call_stream(call, next_piece, writer, API_UNKNOWN_LENGTH, error);
}
