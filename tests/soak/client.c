#include "tests/soak/client.h"

#include <stdio.h>
#include <unistd.h>

#include "api/text/buffer.h"

enum { SHARED_JOBS = 6, MAX_SITES = 4000, MAX_POINTS = 20000, MAX_SIDE = 300, PATH_ROOM = 192 };

static const double TOLERANCE = 1e-7;

static size_t pick(uint64_t *seed, size_t count) {
    return (size_t)(random_unit(seed) * (double)count);
}

// ---- Jobs, each made from a seed

typedef struct {
    double constant, x, y, xx, xy, yy;
} quadratic;

static quadratic quadratic_of(uint64_t job) {
    double c[6];
    for (size_t i = 0; i < COUNT_OF(c); i++) {
        c[i] = 2 * random_unit(&job) - 1;
    }
    return (quadratic){c[0], c[1], c[2], c[3], c[4], c[5]};
}

static double value_at(const quadratic *q, double x, double y) {
    return q->constant + x * (q->x + q->xx * x + q->xy * y) + y * (q->y + q->yy * y);
}

// The unit square's corners, then random sites.
static buffer job_text(uint64_t job) {
    static const char *const methods[] = {"clough-tocher", "powell-sabin", "powell-sabin-12"};
    quadratic q = quadratic_of(job);
    uint64_t seed = ~job;
    size_t count = (size_t)(4 * pow(MAX_SITES / 4.0, random_unit(&seed)));
    buffer text = {0}, values = {0}, gradients = {0};
    buffer_printf(&text, "{\"method\":\"%s\",\"mesh\":{\"vertices\":",
                  methods[pick(&seed, COUNT_OF(methods))]);
    for (size_t i = 0; i < count; i++) {
        double x = i < 4 ? (double)(i & 1) : 0.01 + 0.98 * random_unit(&seed);
        double y = i < 4 ? (double)(i >> 1) : 0.01 + 0.98 * random_unit(&seed);
        double gradient[] = {q.x + 2 * q.xx * x + q.xy * y, q.y + q.xy * x + 2 * q.yy * y};
        buffer_text(&text, i ? "," : "[");
        buffer_json_numbers(&text, (double[]){x, y}, 2);
        buffer_text(&values, i ? "," : "]},\"data\":{\"values\":[");
        buffer_json_number(&values, value_at(&q, x, y));
        buffer_text(&gradients, i ? "," : "],\"gradients\":[");
        buffer_json_numbers(&gradients, gradient, 2);
    }
    buffer_append(&text, values.data, values.size);
    buffer_append(&text, gradients.data, gradients.size);
    buffer_text(&text, "]}}");
    require(!text.failed && !values.failed && !gradients.failed);
    buffer_free(&values);
    buffer_free(&gradients);
    return text;
}

// ---- Asking and checking

typedef struct {
    char path[64];
    uint64_t job;
    bool shared; // another client may delete it at any moment
} surface;

static void report(soak_client *client, const char *path, const char *what, const char *text) {
    if (client->tally->faults++ < 10) {
        fprintf(stderr, "client %zu, %s: %s: %.300s\n", client->number, path, what, text);
    }
}

// The reply if it is a success, for the caller to free; else NULL.
static http_reply *ask(soak_client *client, http_request request, bool may_be_absent) {
    request.connection = client->connection;
    request.may_fail = true;
    http_reply *reply = http_send(client->server, request);
    client->tally->requests++;
    if (reply->result != CURLE_OK) {
        report(client, request.path, "broken transfer", curl_easy_strerror(reply->result));
    } else if (reply->status / 100 == 2) {
        return reply;
    } else if (reply->status == 503 && http_header(reply, "Retry-After")) {
        client->tally->busy++;
    } else if (reply->status != 404 || !may_be_absent) {
        report(client, request.path, "unexpected reply", reply->body);
    }
    http_free(client->server, reply);
    return NULL;
}

static void check_values(soak_client *client, const char *path, uint64_t job, size_t count,
                         const double *xy, const double *values) {
    quadratic q = quadratic_of(job);
    for (size_t i = 0; i < count; i++) {
        double expected = value_at(&q, xy[2 * i], xy[2 * i + 1]);
        if (!(fabs(values[i] - expected) <= TOLERANCE)) {
            char text[128];
            snprintf(text, sizeof text, "%.17g at %zu, not %.17g", values[i], i, expected);
            report(client, path, "wrong answer", text);
            return;
        }
    }
    client->tally->values_checked += count;
}

// The request must give float64 values at these points.
static void ask_values(soak_client *client, const surface *target, http_request request,
                       size_t count, const double *xy) {
    http_reply *reply = ask(client, request, target->shared);
    if (!reply) {
        return;
    }
    if (reply->size == count * sizeof(double)) {
        check_values(client, request.path, target->job, count, xy, (const double *)reply->body);
    } else {
        report(client, request.path, "wrong size", "");
    }
    http_free(client->server, reply);
}

static void query_one_point(soak_client *client, const surface *target) {
    double xy[] = {random_unit(&client->seed), random_unit(&client->seed)};
    char path[PATH_ROOM];
    snprintf(path, sizeof path, "%s/points?x=%.17g&y=%.17g", target->path, xy[0], xy[1]);
    http_reply *reply = ask(client, (http_request){.path = path}, target->shared);
    if (reply) {
        check_values(client, path, target->job, 1, xy, &(double){json_number(reply, "value/0")});
        http_free(client->server, reply);
    }
}

static void query_points(soak_client *client, const surface *target) {
    size_t count = 1 + pick(&client->seed, MAX_POINTS);
    double *xy = calloc(2 * count, sizeof *xy);
    require(xy);
    for (size_t i = 0; i < 2 * count; i++) {
        xy[i] = random_unit(&client->seed);
    }
    char path[PATH_ROOM];
    snprintf(path, sizeof path, "%s/points?format=f64", target->path);
    const char *framing = count % 2 ? "Transfer-Encoding: chunked" : NULL;
    http_request request = {.path = path,
                            .headers = STRINGS("Content-Type: application/octet-stream", framing),
                            .body = xy,
                            .size = 2 * count * sizeof *xy};
    ask_values(client, target, request, count, xy);
    free(xy);
}

// With a job's text it is the one-shot route.
static void query_grid(soak_client *client, const surface *target, buffer text) {
    size_t nx = 2 + pick(&client->seed, MAX_SIDE), ny = 2 + pick(&client->seed, MAX_SIDE);
    double *xy = calloc(2 * nx * ny, sizeof *xy), *at = xy;
    require(xy);
    for (size_t j = 0; j < ny; j++) {
        for (size_t i = 0; i < nx; i++) {
            *at++ = (double)i / (double)(nx - 1);
            *at++ = (double)j / (double)(ny - 1);
        }
    }
    char path[PATH_ROOM];
    snprintf(path, sizeof path, "%s/grid?nx=%zu&ny=%zu&format=f64", target->path, nx, ny);
    ask_values(client, target, (http_request){.path = path, .body = text.data, .size = text.size},
               nx * ny, xy);
    free(xy);
}

// Leaves in mid-download, in mid-upload, or while the service works.
static void hang_up(soak_client *client, const surface *target) {
    size_t moment = pick(&client->seed, 3);
    buffer text = job_text(target->job);
    char start[256];
    if (moment == 0) {
        snprintf(start, sizeof start,
                 "GET %s/grid?nx=3000&ny=3000 HTTP/1.1\r\nAccept-Encoding: %s\r\n\r\n",
                 target->path, pick(&client->seed, 2) ? "gzip" : "identity");
    } else {
        snprintf(start, sizeof start, "POST /v1/grid HTTP/1.1\r\nContent-Length: %zu\r\n\r\n",
                 text.size);
    }
    int connection = wire_open(client->server, start);
    if (moment == 0) {
        recv(connection, start, sizeof start, 0);
    } else {
        wire_write(connection, text.data, moment == 1 ? text.size / 2 : text.size);
    }
    close(connection);
    buffer_free(&text);
    client->tally->hang_ups++;
}

// Sets the path if it is not a name.
static bool create(soak_client *client, surface *target) {
    buffer text = job_text(target->job);
    http_request request = {.method = target->shared ? "POST" : "PUT",
                            .path = target->shared ? "/v1/surfaces" : target->path,
                            .body = text.data,
                            .size = text.size};
    http_reply *reply = ask(client, request, false);
    buffer_free(&text);
    if (!reply) {
        return false;
    }
    if (target->shared) {
        snprintf(target->path, sizeof target->path, "/v1/surfaces/%s", json_text(reply, "id"));
    }
    client->tally->created += reply->status == 201;
    http_free(client->server, reply);
    return true;
}

static void delete_surface(soak_client *client, const surface *target) {
    http_reply *reply =
        ask(client, (http_request){.method = "DELETE", .path = target->path}, target->shared);
    if (reply) {
        client->own_job = target->shared ? client->own_job : 0;
        client->tally->deleted++;
        http_free(client->server, reply);
    }
}

// The client's own surface, or now and then one that all clients contend for.
static bool choose_surface(soak_client *client, surface *target) {
    if (pick(&client->seed, 5) == 0) {
        *target = (surface){.job = 1 + pick(&client->seed, SHARED_JOBS), .shared = true};
        return create(client, target);
    }
    *target = (surface){.job = client->own_job ? client->own_job : client->seed};
    snprintf(target->path, sizeof target->path, "/v1/surfaces/client-%zu", client->number);
    if (!client->own_job && create(client, target)) {
        client->own_job = target->job;
    }
    return client->own_job != 0;
}

void soak_step(soak_client *client) {
    surface target;
    if (!choose_surface(client, &target)) {
        return;
    }
    size_t percent = pick(&client->seed, 100);
    if (percent < 40) {
        query_one_point(client, &target);
    } else if (percent < 60) {
        query_points(client, &target);
    } else if (percent < 78) {
        query_grid(client, &target, (buffer){0});
    } else if (percent < 84) {
        buffer text = job_text(target.job);
        query_grid(client, &(surface){.path = "/v1", .job = target.job}, text);
        buffer_free(&text);
    } else if (percent < 88) {
        hang_up(client, &target);
    } else {
        delete_surface(client, &target);
    }
}
