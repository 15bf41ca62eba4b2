// Evaluating a surface, stored or built for one request: points, grids and the integral.
#include "api/handlers.h"
#include "api/notes.h"
#include "api/query.h"
#include "api/uploads.h"
#include "api/write/format.h"
#include "engine/surface/sections.h"

// In the order of spl_output and of spl_outside.
static const char *const OUTPUTS[] = {"value", "dx", "dy", "dxx", "dxy", "dyy", "triangle", NULL};
static const char *const OUTSIDE_RULES[] = {"null", "nearest", "linear", NULL};

typedef struct {
    reply_table table;
    spl_query query;
    const reply_format *format;
    double point[2];    // of a GET
    spl_surface *built; // by a one-shot request
} surface_query;

static spl_status evaluate(const reply_table *table, const spl_window *tile, double *results,
                           spl_error *error) {
    if (table->is_grid) {
        return spl_surface_grid(table->surface, table->query, &table->grid, tile, results, error);
    }
    return spl_surface_points(table->surface, table->query, tile->columns,
                              table->points + 2 * tile->column, results, error);
}

static void finish_query(void *kept) {
    surface_query *self = kept;
    if (self->built) {
        spl_surface_free(self->built);
    }
}

static spl_status begin_query(api_call *call, bool is_grid, surface_query **begun,
                              spl_error *error) {
    query_choices choices;
    SPL_TRY(query_read(call->params, OUTPUTS, OUTSIDE_RULES, &choices, error));
    surface_query *self = call_keep(call, sizeof *self, finish_query);
    if (!self) {
        return SPL_FAIL_MEMORY(error);
    }
    self->table.dimension = 2;
    self->table.is_grid = is_grid;
    self->table.evaluate = evaluate;
    self->table.query = &self->query;
    self->table.field_count = self->query.output_count = choices.output_count;
    for (size_t i = 0; i < choices.output_count; i++) {
        self->table.fields[i].name = OUTPUTS[choices.outputs[i]];
        self->query.outputs[i] = (spl_output)choices.outputs[i];
    }
    self->query.outside = (spl_outside)choices.outside;
    self->query.has_fill = choices.has_fill;
    self->query.fill = choices.fill;
    *begun = self;
    return format_choose(call, is_grid, &self->format, error);
}

static spl_status load_surface(api_call *call, surface_query *self, spl_error *error) {
    SPL_TRY(call_load(call, error));
    self->table.surface = call->model->surface;
    return SPL_OK;
}

static spl_status build_surface(api_call *call, surface_query *self, spl_error *error) {
    const surface_upload *upload;
    SPL_TRY(upload_surface(call, !self->table.is_grid, &upload, error));
    SPL_TRY(api_admit(call->request, spl_surface_build_bytes(&upload->job), error));
    spl_surface *surface;
    spl_status status = spl_surface_build(&upload->job, &surface, error);
    if (status != SPL_OK) {
        read_place_error(&upload->report, error);
        return status;
    }
    self->table.surface = self->built = surface;
    if (!self->table.is_grid) {
        table_set_points(&self->table, 2, upload->points.count, upload->points.coordinates);
    }
    spl_surface_info info = spl_surface_describe(surface);
    api_notes notes = {&upload->report, info.warning_count, info.warnings};
    return notes_attach(call, &notes, &self->table, error);
}

spl_status handle_surface_point(api_call *call, spl_error *error) {
    surface_query *self;
    SPL_TRY(begin_query(call, false, &self, error));
    SPL_TRY(load_surface(call, self, error));
    SPL_TRY(query_coordinate(call->params, "x", &self->point[0], error));
    SPL_TRY(query_coordinate(call->params, "y", &self->point[1], error));
    table_set_points(&self->table, 2, 1, self->point);
    const reply_table *table = &self->table;
    if (!table->is_grid && table->window.columns > 1) {
        SPL_TRY(api_admit(call->request,
                          spl_surface_points_bytes(table->window.columns, table->field_count),
                          error));
    }
    return format_reply(call, self->format, &self->table, error);
}

spl_status handle_surface_points(api_call *call, spl_error *error) {
    surface_query *self;
    SPL_TRY(begin_query(call, false, &self, error));
    SPL_TRY(load_surface(call, self, error));
    const points_upload *upload;
    SPL_TRY(upload_points(call, 2, &upload, error));
    table_set_points(&self->table, 2, upload->points.count, upload->points.coordinates);
    SPL_TRY(notes_attach(call, &(api_notes){.report = &upload->report}, &self->table, error));
    return format_reply(call, self->format, &self->table, error);
}

spl_status handle_one_shot_points(api_call *call, spl_error *error) {
    surface_query *self;
    SPL_TRY(begin_query(call, false, &self, error));
    SPL_TRY(build_surface(call, self, error));
    return format_reply(call, self->format, &self->table, error);
}

typedef spl_status surface_getter(api_call *call, surface_query *self, spl_error *error);

static spl_status reply_with_grid(api_call *call, surface_getter *get_surface, spl_error *error) {
    surface_query *self;
    SPL_TRY(begin_query(call, true, &self, error));
    grid_request asked;
    SPL_TRY(grid_request_read(call->request, &asked, error));
    SPL_TRY(get_surface(call, self, error));
    reply_table *table = &self->table;
    SPL_TRY(grid_request_resolve(call->request, &asked, table->surface, &table->grid,
                                 &table->window, error));
    return format_reply(call, self->format, &self->table, error);
}

spl_status handle_surface_grid(api_call *call, spl_error *error) {
    return reply_with_grid(call, load_surface, error);
}

spl_status handle_one_shot_grid(api_call *call, spl_error *error) {
    return reply_with_grid(call, build_surface, error);
}

spl_status handle_surface_integral(api_call *call, spl_error *error) {
    SPL_TRY(query_check_json(call->params, error));
    SPL_TRY(call_load(call, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    double area, integral;
    SPL_TRY(spl_surface_integral(call->model->surface, &area, &integral, error));
    buffer *out = &call->reply->body;
    buffer_text(out, "{\"area\":");
    buffer_json_number(out, area);
    buffer_text(out, ",\"integral\":");
    buffer_json_number(out, integral);
    buffer_text(out, ",\"mean\":");
    buffer_json_number(out, integral / area);
    buffer_text(out, "}\n");
    call->reply->content_type = JSON_MEDIA_TYPE;
    return SPL_OK;
}
