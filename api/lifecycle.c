// Creating, describing, listing and deleting surfaces and curves.
#include <stdio.h>
#include <string.h>

#include "api/handlers.h"
#include "api/notes.h"
#include "api/uploads.h"

enum { DEFAULT_PAGE = 100, LARGEST_PAGE = 1000 };

static const char *const COLLECTIONS[] = {
    [SPL_KIND_SURFACE] = "surfaces", [SPL_KIND_CURVE] = "curves"};

static void describe_surface(const spl_surface_info *info, buffer *out) {
    buffer_json_string(out, info->method);
    buffer_printf(out, ",\"degree\":%d,\"smoothness\":%d,\"vertices\":%zu,\"triangles\":%zu",
                  info->degree, info->smoothness, info->vertex_count, info->triangle_count);
    buffer_text(out, ",\"bbox\":");
    buffer_json_numbers(out, info->bbox, 4);
    buffer_text(out, ",\"value_range\":");
    buffer_json_numbers(out, info->value_range, 2);
}

static void describe_curve(const spl_curve_info *info, buffer *out) {
    buffer_json_string(out, info->method);
    buffer_printf(out,
                  ",\"degree\":%d,\"dimension\":%zu,\"segments\":%zu,\"domain\":", info->degree,
                  info->dimension, info->segment_count);
    buffer_json_numbers(out, info->domain, 2);
}

// Leaves the object open.
static void describe(spl_kind kind, const spl_listing *listing, buffer *out) {
    buffer_printf(out, "{\"id\":\"%s\",\"method\":", listing->id);
    if (kind == SPL_KIND_SURFACE) {
        describe_surface(&listing->surface, out);
    } else {
        describe_curve(&listing->curve, out);
    }
}

static void reply_with_model(api_call *call, const read_report *report) {
    const spl_model *model = call->model;
    spl_listing listing = {.id = model->id};
    api_notes notes;
    if (model->kind == SPL_KIND_SURFACE) {
        listing.surface = spl_surface_describe(model->surface);
        notes = (api_notes){report, listing.surface.warning_count, listing.surface.warnings};
    } else {
        listing.curve = spl_curve_describe(model->curve);
        notes = (api_notes){report, listing.curve.warning_count, listing.curve.warnings};
    }
    buffer *out = &call->reply->body;
    describe(model->kind, &listing, out);
    notes_write_columns(&notes, out);
    notes_write_warnings(&notes, out);
    buffer_text(out, "}\n");
    call->reply->content_type = JSON_MEDIA_TYPE;
}

static bool looks_like_id(const char *text) {
    return strlen(text) == SPL_ID_LENGTH && strspn(text, "0123456789abcdefABCDEF") == SPL_ID_LENGTH;
}

static spl_status check_name(const char *name, spl_error *error) {
    static const char ALLOWED[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-";
    size_t length = strlen(name);
    if (length > SPL_MAX_NAME_LENGTH || strspn(name, ALLOWED) < length || name[0] == '.') {
        return SPL_FAIL(error, SPL_INVALID, "invalid_name",
                        "\"%.60s\" cannot be a name. Use up to %d ASCII letters, digits, \".\", "
                        "\"_\" and \"-\", and do not start with \".\".",
                        name, SPL_MAX_NAME_LENGTH);
    }
    if (looks_like_id(name)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_name",
                        "The name \"%s\" would be taken for an id. Choose one that is not %d "
                        "hexadecimal digits.",
                        name, SPL_ID_LENGTH);
    }
    return SPL_OK;
}

static spl_status read_job(api_call *call, spl_job *job, const read_report **report,
                           spl_error *error) {
    *job = (spl_job){.kind = call->route->kind};
    if (job->kind == SPL_KIND_SURFACE) {
        const surface_upload *upload;
        SPL_TRY(upload_surface(call, false, &upload, error));
        job->surface = &upload->job;
        *report = &upload->report;
    } else {
        const curve_upload *upload;
        SPL_TRY(upload_curve(call, &upload, error));
        job->curve = &upload->job;
        *report = &upload->report;
    }
    return SPL_OK;
}

// Answers for a job that the store took with `status`.
static spl_status reply_to_job(api_call *call, spl_status status, const read_report *report,
                               spl_error *error) {
    if (status != SPL_OK) {
        read_place_error(report, error);
        return status;
    }
    const spl_model *model = call->model;
    api_reply_header(call->reply, "Location", "/v1/%s/%s", COLLECTIONS[model->kind], model->id);
    reply_with_model(call, report);
    return SPL_OK;
}

spl_status handle_create(api_call *call, spl_error *error) {
    const char *name = call->key[0] ? call->key : NULL;
    if (name) {
        SPL_TRY(check_name(name, error));
    }
    spl_job job;
    const read_report *report;
    SPL_TRY(read_job(call, &job, &report, error));
    bool created = false;
    spl_status status = spl_store_put(call->store, &job, name, &call->model, &created, error);
    call->reply->status = created ? 201 : 200;
    return reply_to_job(call, status, report, error);
}

spl_status handle_hold(api_call *call, spl_error *error) {
    spl_job job;
    const read_report *report;
    SPL_TRY(read_job(call, &job, &report, error));
    spl_status status = spl_store_hold(call->store, &job, &call->model, error);
    return reply_to_job(call, status, report, error);
}

spl_status handle_describe(api_call *call, spl_error *error) {
    SPL_TRY(call_load(call, error));
    if (!call_unchanged(call, "")) {
        reply_with_model(call, NULL);
    }
    return SPL_OK;
}

typedef struct {
    spl_kind kind;
    buffer *out;
    char last_id[SPL_ID_LENGTH + 1];
} list_page;

static void list_one(void *context, const spl_listing *listing) {
    list_page *page = context;
    buffer_text(page->out, page->last_id[0] ? "," : "");
    describe(page->kind, listing, page->out);
    buffer_text(page->out, ",\"names\":[");
    for (size_t i = 0; i < listing->name_count; i++) {
        buffer_text(page->out, i ? "," : "");
        buffer_json_string(page->out, listing->names[i]);
    }
    buffer_text(page->out, "]}");
    snprintf(page->last_id, sizeof page->last_id, "%s", listing->id);
}

spl_status handle_list(api_call *call, spl_error *error) {
    size_t limit = DEFAULT_PAGE;
    SPL_TRY(params_integer(call->params, "limit", 1, LARGEST_PAGE, &limit, error));
    const char *after = params_text(call->params, "after");
    if (after && *after && !looks_like_id(after)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter after must be the \"next\" of the page before, not "
                        "\"%.60s\".",
                        after);
    }
    list_page page = {.kind = call->route->kind, .out = &call->reply->body};
    buffer_printf(page.out, "{\"%s\":[", COLLECTIONS[page.kind]);
    bool more;
    SPL_TRY(spl_store_list(call->store, page.kind, after, limit, list_one, &page, &more, error));
    if (more) {
        buffer_printf(page.out, "],\"next\":\"%s\"}\n", page.last_id);
    } else {
        buffer_text(page.out, "],\"next\":null}\n");
    }
    call->reply->content_type = JSON_MEDIA_TYPE;
    return SPL_OK;
}

spl_status handle_delete(api_call *call, spl_error *error) {
    call->reply->status = 204;
    return spl_store_delete(call->store, call->route->kind, call->key, error);
}
