// Evaluating a curve: points, grids and the integral.
#include <math.h>

#include "api/curve_handlers.h"
#include "api/notes.h"
#include "api/query.h"
#include "api/uploads.h"
#include "api/write/format.h"
#include "engine/curve/curve.h"

enum { DEFAULT_GRID_POINTS = 256, GRID_CHUNK = 1024 };

// In the order of spl_curve_output and of spl_curve_outside.
static const char *const OUTPUTS[] = {"value", "d1", "d2", "d3", "curvature", NULL};
static const char *const OUTSIDE_RULES[] = {"null", "extend", "wrap", NULL};

typedef struct {
    reply_table table;
    const spl_curve *curve;
    spl_curve_query query;
    const reply_format *format;
    double point; // of a GET
} curve_query;

static spl_status evaluate(const reply_table *table, const spl_window *tile, double *results,
                           spl_error *error) {
    const curve_query *self = (const curve_query *)table;
    if (!table->is_grid) {
        return spl_curve_points(self->curve, &self->query, tile->columns,
                                table->points + tile->column, results, error);
    }
    size_t width = table_width(table);
    for (size_t done = 0; done < tile->columns; done += GRID_CHUNK) {
        double x[GRID_CHUNK];
        size_t chunk = tile->columns - done < GRID_CHUNK ? tile->columns - done : GRID_CHUNK;
        for (size_t i = 0; i < chunk; i++) {
            x[i] = spl_axis_at(&table->grid.x, tile->column + done + i);
        }
        SPL_TRY(
            spl_curve_points(self->curve, &self->query, chunk, x, results + done * width, error));
    }
    return SPL_OK;
}

static spl_status begin_query(api_call *call, curve_query **begun, spl_error *error) {
    query_choices choices;
    SPL_TRY(query_read(call->params, OUTPUTS, OUTSIDE_RULES, &choices, error));
    curve_query *self = call_keep(call, sizeof *self, NULL);
    if (!self) {
        return SPL_FAIL_MEMORY(error);
    }
    SPL_TRY(format_choose(call, false, &self->format, error));
    SPL_TRY(call_load(call, error));
    self->curve = call->model->curve;
    self->table.dimension = 1;
    self->table.evaluate = evaluate;
    self->table.field_count = self->query.output_count = choices.output_count;
    size_t dimension = spl_curve_describe(self->curve).dimension;
    for (size_t i = 0; i < choices.output_count; i++) {
        spl_curve_output output = (spl_curve_output)choices.outputs[i];
        self->query.outputs[i] = output;
        self->table.fields[i] =
            (table_field){OUTPUTS[output], output == SPL_CURVE_CURVATURE ? 0 : dimension};
    }
    self->query.outside = (spl_curve_outside)choices.outside;
    self->query.has_fill = choices.has_fill;
    self->query.fill = choices.fill;
    *begun = self;
    return SPL_OK;
}

spl_status handle_curve_point(api_call *call, spl_error *error) {
    curve_query *self;
    SPL_TRY(begin_query(call, &self, error));
    SPL_TRY(query_coordinate(call->params, "x", &self->point, error));
    table_set_points(&self->table, 1, 1, &self->point);
    return format_reply(call, self->format, &self->table, error);
}

spl_status handle_curve_points(api_call *call, spl_error *error) {
    curve_query *self;
    SPL_TRY(begin_query(call, &self, error));
    const points_upload *upload;
    SPL_TRY(upload_points(call, 1, &upload, error));
    table_set_points(&self->table, 1, upload->points.count, upload->points.coordinates);
    SPL_TRY(notes_attach(call, &(api_notes){.report = &upload->report}, &self->table, error));
    return format_reply(call, self->format, &self->table, error);
}

// An end that is left out is the domain's.
static spl_status read_range(const api_call *call, double range[2], spl_error *error) {
    size_t count;
    params_list_rule two = {.min_count = 2, .max_count = 2, .allow_empty = true};
    SPL_TRY(params_numbers(call->params, "range", two, range, &count, error));
    spl_curve_info info = spl_curve_describe(call->model->curve);
    for (size_t i = 0; i < 2; i++) {
        range[i] = count == 0 || isnan(range[i]) ? info.domain[i] : range[i];
    }
    return SPL_OK;
}

static spl_status read_axis(const api_call *call, spl_axis *axis, spl_error *error) {
    double range[2];
    SPL_TRY(read_range(call, range, error));
    if (range[1] < range[0] || isinf(range[1] - range[0])) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter range is start,end, but its end, %.15g, is %s its start, "
                        "%.15g.",
                        range[1], range[1] < range[0] ? "below" : "too far from", range[0]);
    }
    *axis = (spl_axis){.min = range[0], .max = range[1], .count = DEFAULT_GRID_POINTS};
    SPL_TRY(query_registration(call->params, &axis->cell_centred, error));
    SPL_TRY(params_integer(call->params, "n", 1, SIZE_MAX, &axis->count, error));
    return query_check_cells(call->request, axis->count, 1, error);
}

spl_status handle_curve_grid(api_call *call, spl_error *error) {
    curve_query *self;
    SPL_TRY(begin_query(call, &self, error));
    SPL_TRY(read_axis(call, &self->table.grid.x, error));
    self->table.is_grid = true;
    self->table.window = (spl_window){.columns = self->table.grid.x.count, .rows = 1};
    return format_reply(call, self->format, &self->table, error);
}

static void write_value(buffer *out, const double *value, size_t dimension) {
    if (dimension > 0) {
        buffer_json_numbers(out, value, dimension);
    } else {
        buffer_json_number(out, value[0]);
    }
}

spl_status handle_curve_integral(api_call *call, spl_error *error) {
    SPL_TRY(query_check_json(call->params, error));
    SPL_TRY(call_load(call, error));
    double range[2], integral[SPL_CURVE_MAX_DIMENSION] = {0}, mean[SPL_CURVE_MAX_DIMENSION];
    SPL_TRY(read_range(call, range, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    const spl_curve *curve = call->model->curve;
    SPL_TRY(spl_curve_integral(curve, range[0], range[1], integral, error));
    for (size_t c = 0; c < SPL_CURVE_MAX_DIMENSION; c++) {
        mean[c] = integral[c] / (range[1] - range[0]);
    }
    size_t dimension = spl_curve_describe(curve).dimension;
    buffer *out = &call->reply->body;
    buffer_text(out, "{\"range\":");
    buffer_json_numbers(out, range, 2);
    buffer_text(out, ",\"integral\":");
    write_value(out, integral, dimension);
    buffer_text(out, ",\"mean\":");
    write_value(out, mean, dimension);
    buffer_text(out, "}\n");
    call->reply->content_type = JSON_MEDIA_TYPE;
    return SPL_OK;
}
