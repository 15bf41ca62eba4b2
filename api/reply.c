#include "api/reply.h"

#include <stdarg.h>
#include <stdio.h>

static const unsigned HTTP_STATUS[] = {
    [SPL_OK] = 500, // an error that was never filled in
    [SPL_INVALID] = 422,   [SPL_UNREADABLE] = 400, [SPL_TOO_LARGE] = 413,
    [SPL_NO_MEMORY] = 503, [SPL_CANCELLED] = 503,  [SPL_NOT_FOUND] = 404,
    [SPL_BUSY] = 503,      [SPL_DISK_FULL] = 507,  [SPL_STORAGE_FAILED] = 500,
};

static const struct {
    unsigned status;
    const char *title;
} TITLES[] = {
    {400, "Bad Request"},
    {401, "Unauthorized"},
    {403, "Forbidden"},
    {404, "Not Found"},
    {405, "Method Not Allowed"},
    {408, "Request Timeout"},
    {411, "Length Required"},
    {413, "Content Too Large"},
    {414, "URI Too Long"},
    {415, "Unsupported Media Type"},
    {421, "Misdirected Request"},
    {422, "Unprocessable Content"},
    {426, "Upgrade Required"},
    {500, "Internal Server Error"},
    {501, "Not Implemented"},
    {503, "Service Unavailable"},
    {505, "HTTP Version Not Supported"},
    {507, "Insufficient Storage"},
};

static const char *title_of(unsigned status) {
    for (size_t i = 0; i < sizeof TITLES / sizeof TITLES[0]; i++) {
        if (TITLES[i].status == status) {
            return TITLES[i].title;
        }
    }
    return "Error";
}

void api_reply_header_text(api_reply *reply, const char *name, const char *value) {
    if (reply->header_count == API_MAX_HEADERS || !*value) {
        return;
    }
    api_header *header = &reply->headers[reply->header_count++];
    header->name = name;
    char *at = header->value;
    const char *last_start = header->value + sizeof header->value - sizeof "%00";
    for (; *value && at <= last_start; value++) {
        unsigned char byte = (unsigned char)*value;
        if (byte >= ' ' && byte <= '~') {
            *at++ = *value;
        } else {
            at += sprintf(at, "%%%02X", byte);
        }
    }
    *at = '\0';
}

void api_reply_header(api_reply *reply, const char *name, const char *format, ...) {
    char value[sizeof reply->headers[0].value];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(value, sizeof value, format, arguments);
    va_end(arguments);
    api_reply_header_text(reply, name, value);
}

static void write_problem(api_reply *reply, unsigned status, const char *code, const char *detail,
                          const char *pointer, size_t line) {
    buffer body = {0};
    buffer_printf(&body, "{\"title\":\"%s\",\"status\":%u,\"code\":", title_of(status), status);
    buffer_json_string(&body, code);
    buffer_text(&body, ",\"detail\":");
    buffer_json_string(&body, detail);
    if (*pointer) {
        buffer_text(&body, ",\"pointer\":");
        buffer_json_string(&body, pointer);
    }
    if (line > 0) {
        buffer_printf(&body, ",\"line\":%zu", line);
    }
    buffer_text(&body, "}\n");
    if (body.failed) {
        buffer_free(&body);
    }
    api_reply_free(reply);
    reply->status = status;
    reply->content_type = body.data ? "application/problem+json" : NULL;
    reply->body = body;
    reply->header_count = 0;
    if (status == 503) {
        api_reply_header_text(reply, "Retry-After", "1");
    }
}

void api_reply_error(api_reply *reply, const spl_error *error) {
    write_problem(reply, HTTP_STATUS[error->status], error->code ? error->code : "internal_error",
                  error->detail, error->place, error->line);
}

void api_reply_problem(api_reply *reply, unsigned status, const char *code, const char *detail) {
    write_problem(reply, status, code, detail, "", 0);
}

void api_reply_free(api_reply *reply) {
    buffer_free(&reply->body);
    if (reply->stream) {
        reply->stream->close(reply->stream);
        reply->stream = NULL;
    }
}
