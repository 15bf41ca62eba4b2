#include "server/exchange.h"

#include <math.h>
#include <string.h>

#include "engine/base/parallel.h"
#include "server/clock.h"
#include "server/gate.h"
#include "server/log.h"
#include "server/metrics.h"
#include "server/pages.h"

enum {
    READ_AHEAD_BYTES = 32 << 10,
    // HTTP/1.0 cannot mark the end of a reply, so a broken one would pass for whole. A reply of
    // unknown length is therefore gathered first, up to this size.
    HTTP_1_0_BYTES = 64 << 20,
    MIN_GZIP_BYTES = 1024,
    MAX_LOGGED_LENGTH = 256,
    STATUS_CLIENT_LEFT = 499, // in logs and metrics only, as in nginx
};

bool exchange_is_head(const exchange *call) {
    return strcmp(call->method, "HEAD") == 0;
}

static void choose_id(exchange *call) {
    const char *given = headers_request_id(&call->headers);
    if (given) {
        memcpy(call->id, given, strlen(given) + 1);
        return;
    }
    uint64_t number = call->server->next_request_id++;
    for (int digit = 15; digit >= 0; digit--, number >>= 4) {
        call->id[digit] = "0123456789abcdef"[number & 15];
    }
}

bool exchange_begin(exchange *call) {
    runtime *server = call->server;
    server->in_flight++;
    call->started = clock_seconds();
    call->memory.store = server->store;
    call->body =
        (request_body){.memory = &call->memory, .limit = server->options.limits.body_bytes};
    call->out.reply = &call->reply;
    choose_id(call);
    spl_set_cancel_check(client_is_lost, call->peer);
    client_begin_turn(call->peer, CLIENT_TRANSFERRING);
    if (!gate_passes(call)) {
        return false;
    }
    spl_error error;
    if (call->framing.length > 0 && body_expect(&call->body, call->framing.length, &error)) {
        api_reply_error(&call->reply, &error);
        return false;
    }
    return true;
}

bool exchange_receive(exchange *call, const char *bytes, size_t size) {
    spl_error error;
    call->bytes_in += size;
    if (body_append(&call->body, bytes, size, &error) != SPL_OK) {
        body_free(&call->body);
        api_reply_error(&call->reply, &error);
        return false;
    }
    return true;
}

static spl_status admit_memory(const api_request *request, size_t bytes, spl_error *error) {
    return allowance_take(request->owner, bytes, error);
}

static spl_status run_route(exchange *call, spl_error *error) {
    runtime *server = call->server;
    bool packed = call->body.size > 0 && headers_body_coding(&call->headers) == CODING_GZIP;
    if (call->route->heavy || packed) {
        SPL_TRY(slots_take(&server->jobs, server->options.queue_timeout, error));
        call->holds_slot = true;
    }
    if (packed) {
        SPL_TRY(body_inflate(&call->body, error));
    }
    SPL_TRY(body_finish(&call->body, error));
    call->request = (api_request){.path = call->target.path,
                                  .params = {call->target.params, call->target.param_count},
                                  .content_type = call->headers.content_type,
                                  .accept = call->headers.accept,
                                  .if_none_match = call->headers.if_none_match,
                                  .body = call->body.data,
                                  .body_size = call->body.size,
                                  .limits = &server->options.limits,
                                  .admit = admit_memory,
                                  .owner = &call->memory};
    if (call->route->handle) {
        api_handle(server->store, call->route, &call->request, &call->reply);
    } else {
        pages_answer(server, call->route, &call->request, &call->reply);
    }
    return call->reply.body.failed ? SPL_FAIL_MEMORY(error) : SPL_OK;
}

static spl_status read_ahead(exchange *call, spl_error *error) {
    if (!call->http_1_0 || outflow_length(&call->out) != API_UNKNOWN_LENGTH) {
        return outflow_read_ahead(&call->out, READ_AHEAD_BYTES, &call->memory, error);
    }
    SPL_TRY(outflow_read_ahead(&call->out, HTTP_1_0_BYTES, &call->memory, error));
    if (call->reply.stream) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "http_1_1_required",
                        "Over HTTP/1.0 a text reply is limited to %d MiB. Use HTTP/1.1 (in nginx, "
                        "proxy_http_version 1.1) or a binary format.",
                        HTTP_1_0_BYTES >> 20);
    }
    return SPL_OK;
}

static bool is_text(const char *type) {
    return type && (strncmp(type, "text/", 5) == 0 || strstr(type, "json") ||
                    strstr(type, "yaml") || strstr(type, "xml") || strstr(type, "javascript"));
}

static spl_status choose_encoding(exchange *call, spl_error *error) {
    if (call->reply.status == 304) { // repeats the tag in the form that the client holds
        const char *held = call->headers.if_none_match;
        call->varies_by_encoding = true;
        call->weak_tag = held && strstr(held, "W/");
        return SPL_OK;
    }
    call->varies_by_encoding = is_text(call->reply.content_type);
    call->weak_tag =
        call->varies_by_encoding && !call->http_1_0 && headers_accept_gzip(&call->headers);
    if (call->weak_tag && outflow_length(&call->out) >= MIN_GZIP_BYTES) {
        return outflow_compress(&call->out, error);
    }
    return SPL_OK;
}

static spl_status prepare_reply(exchange *call, spl_error *error) {
    SPL_TRY(run_route(call, error));
    if (!exchange_is_head(call)) {
        SPL_TRY(read_ahead(call, error));
    }
    return choose_encoding(call, error);
}

static void return_slot(exchange *call) {
    if (call->holds_slot) {
        call->holds_slot = false;
        slots_return(&call->server->jobs);
    }
}

void exchange_answer(exchange *call) {
    client_set_phase(call->peer, CLIENT_AWAITING);
    spl_error error;
    if (call->reply.status == 0 && prepare_reply(call, &error) != SPL_OK) {
        outflow_reset(&call->out);
        api_reply_error(&call->reply, &error);
    }
    if (!call->reply.stream) {
        return_slot(call);
    }
    call->closes |= call->server->draining;
    client_begin_turn(call->peer, CLIENT_TRANSFERRING);
}

bool exchange_read(exchange *call, char *to, size_t room, size_t *size) {
    client_set_phase(call->peer, CLIENT_STREAMING);
    spl_error error;
    bool sound = outflow_read(&call->out, to, room, size, &error) == SPL_OK;
    client_set_phase(call->peer, CLIENT_TRANSFERRING);
    if (sound) {
        call->bytes_out += *size;
    } else {
        call->failure = error;
    }
    return sound;
}

// ---- The record of a request

static const char *why_undelivered(const exchange *call) {
    switch (atomic_load(&call->peer->fate)) {
    case CLIENT_TOO_SLOW:
        return "client_too_slow";
    case CLIENT_DISMISSED:
        return "shutting_down";
    case CLIENT_GONE:
        return "client_left";
    default:
        return call->failure.code ? call->failure.code : "client_left";
    }
}

static unsigned final_status(const exchange *call) {
    client_fate fate = call->peer->fate;
    if (call->reply.status != 0) {
        return fate == CLIENT_GONE && call->reply.status >= 400 ? STATUS_CLIENT_LEFT
                                                                : call->reply.status;
    }
    return fate == CLIENT_TOO_SLOW ? 408 : fate == CLIENT_DISMISSED ? 503 : STATUS_CLIENT_LEFT;
}

static void log_start_of(buffer *line, const char *name, const char *text, size_t length) {
    char start[MAX_LOGGED_LENGTH + 1];
    length = length < MAX_LOGGED_LENGTH ? length : MAX_LOGGED_LENGTH;
    *(char *)mempcpy(start, text, length) = '\0';
    log_text(line, name, start);
}

// The query is left out, since people put secrets there.
static void log_request(const exchange *call, const request_outcome *outcome, bool delivered) {
    bool failed = call->failure.status != SPL_OK && call->failure.status != SPL_CANCELLED;
    log_level level = outcome->status >= 500 && outcome->status != 503 ? LOG_ERROR
                      : outcome->status == 503 || failed               ? LOG_WARN
                                                                       : LOG_INFO;
    buffer line;
    if (!log_begin(&line, level, "request")) {
        return;
    }
    log_text(&line, "request_id", call->id);
    log_text(&line, "client", call->address);
    log_text(&line, "method", call->method);
    log_start_of(&line, "path", call->target_text, strcspn(call->target_text, "?"));
    log_number(&line, "status", outcome->status);
    log_number(&line, "duration_ms", round(outcome->seconds * 1e6) / 1e3);
    log_number(&line, "bytes_in", (double)outcome->bytes_in);
    log_number(&line, "bytes_out", (double)outcome->bytes_out);
    log_text(&line, "aborted", delivered ? NULL : why_undelivered(call));
    if (failed) {
        log_text(&line, "detail", call->failure.detail);
    } else if (call->reply.status >= 500 && call->reply.body.data) {
        log_start_of(&line, "detail", call->reply.body.data, call->reply.body.size);
    }
    log_end(&line);
}

void exchange_end(exchange *call, bool delivered) {
    request_outcome outcome = {.route = call->route,
                               .status = final_status(call),
                               .cut_short = !delivered && call->reply.status != 0,
                               .seconds = clock_seconds() - call->started,
                               .bytes_in = call->bytes_in,
                               .bytes_out = call->bytes_out};
    metrics_count(call->server->metrics, &outcome);
    log_request(call, &outcome, delivered);
    outflow_reset(&call->out);
    api_reply_free(&call->reply);
    body_free(&call->body);
    allowance_return(&call->memory, call->memory.bytes);
    return_slot(call);
    spl_set_cancel_check(NULL, NULL);
    client_begin_turn(call->peer, CLIENT_IDLE);
    call->server->in_flight--;
}
