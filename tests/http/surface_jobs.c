#include "tests/http/surface_jobs.h"

#include <stdio.h>

#include "api/text/buffer.h"

static void add_members(buffer *text, const char *members) {
    buffer_printf(text, "%s%s}", members ? "," : "", members ? members : "");
}

http_reply *post_sites(service *server, site_job job) {
    buffer text = {0};
    buffer_printf(&text, "{\"method\":\"%s\",\"mesh\":{\"vertices\":[",
                  job.method ? job.method : "clough-tocher");
    for (size_t i = 0; i < job.count; i++) {
        buffer_text(&text, i ? "," : "");
        buffer_json_numbers(&text, (double[]){job.sites[i].x, job.sites[i].y}, 2);
    }
    buffer_text(&text, "]");
    add_members(&text, job.mesh);
    buffer_text(&text, ",\"data\":{\"values\":[");
    for (size_t i = 0; i < job.count; i++) {
        buffer_text(&text, i ? "," : "");
        buffer_json_number(&text, job.sites[i].value);
    }
    buffer_text(&text, "]");
    add_members(&text, job.data);
    buffer_printf(&text, ",\"options\":{%s}}", job.options ? job.options : "");
    require(!text.failed);
    http_reply *reply = http_send(
        server, (http_request){.path = "/v1/surfaces", .body = text.data, .size = text.size});
    buffer_free(&text);
    return reply;
}

http_reply *post_file(service *server, const char *file, const char *path) {
    FILE *in = fopen(file, "rb");
    require(in);
    buffer text = {0};
    char piece[4096];
    for (size_t size; (size = fread(piece, 1, sizeof piece, in)) > 0;) {
        buffer_append(&text, piece, size);
    }
    fclose(in);
    http_reply *reply =
        http_send(server, (http_request){.path = path, .body = text.data, .size = text.size});
    buffer_free(&text);
    return reply;
}

const char *created_id(const http_reply *reply) {
    assert_status(reply, reply->status == 200 ? 200 : 201);
    return json_text(reply, "id");
}

const char *create_example(service *server, const char *name) {
    char file[128];
    snprintf(file, sizeof file, "api/examples/%s", name);
    return created_id(post_file(server, file, "/v1/surfaces"));
}

double value_at(service *server, const char *id, double x, double y) {
    http_reply *reply = http_get(server, "/v1/surfaces/%s/points?x=%.17g&y=%.17g", id, x, y);
    assert_status(reply, 200);
    double value = json_number(reply, "value/0");
    http_free(server, reply);
    return value;
}

void grid_extremes(service *server, const char *id, size_t side, double extremes[2]) {
    http_reply *reply =
        http_get(server, "/v1/surfaces/%s/grid?nx=%zu&ny=%zu&format=f64", id, side, side);
    const double *values = body_doubles(reply, side * side);
    extremes[0] = extremes[1] = NAN;
    for (size_t i = 0; i < side * side; i++) {
        extremes[0] = fmin(extremes[0], values[i]);
        extremes[1] = fmax(extremes[1], values[i]);
    }
    http_free(server, reply);
}

const double *body_doubles(const http_reply *reply, size_t count) {
    assert_status(reply, 200);
    assert_int_equal(reply->size, count * sizeof(double));
    return (const double *)reply->body;
}

const cJSON *find_warning(const http_reply *reply, const char *code) {
    const cJSON *warning;
    cJSON_ArrayForEach(warning, json_at(reply, "warnings")) {
        if (strcmp(cJSON_GetObjectItem(warning, "code")->valuestring, code) == 0) {
            return warning;
        }
    }
    fail_msg("No warning %s in %.500s", code, reply->body);
    abort();
}
