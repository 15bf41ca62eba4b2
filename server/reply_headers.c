#include "server/reply_headers.h"

#include <string.h>

#define EXPOSED_HEADERS                                                                         \
    "ETag, Location, Retry-After, Allow, WWW-Authenticate, Content-Disposition, X-Request-Id, " \
    "Splined-Columns, Splined-Warnings, Splined-Shape, Splined-Bbox, Splined-Range"

enum { VALUE_ROOM = sizeof(api_header) + 64 };

static void add(header_sink sink, const char *name, const char *value) {
    if (value && *value) {
        sink.add(sink.context, name, value);
    }
}

static const char *find(const api_reply *reply, const char *name) {
    for (size_t i = 0; i < reply->header_count; i++) {
        if (strcmp(reply->headers[i].name, name) == 0) {
            return reply->headers[i].value;
        }
    }
    return NULL;
}

static void add_from_api(const exchange *call, header_sink sink) {
    for (size_t i = 0; i < call->reply.header_count; i++) {
        const api_header *header = &call->reply.headers[i];
        // A strong tag promises the same bytes, which gzip changes.
        if (call->weak_tag && header->value[0] == '"' && strcmp(header->name, "ETag") == 0) {
            char weak[VALUE_ROOM];
            stpcpy(stpcpy(weak, "W/"), header->value);
            add(sink, header->name, weak);
        } else if (strcmp(header->name, "Vary") != 0) {
            add(sink, header->name, header->value);
        }
    }
}

static void add_vary(const exchange *call, header_sink sink) {
    const char *causes[] = {find(&call->reply, "Vary"),
                            call->varies_by_encoding ? "Accept-Encoding" : NULL,
                            call->server->options.cors_origins.count > 0 ? "Origin" : NULL};
    char value[VALUE_ROOM], *end = value;
    *end = '\0';
    for (size_t i = 0; i < sizeof causes / sizeof causes[0]; i++) {
        if (causes[i] && !strstr(value, causes[i])) {
            end = stpcpy(stpcpy(end, end > value ? ", " : ""), causes[i]);
        }
    }
    add(sink, "Vary", value);
}

void reply_headers_write(const exchange *call, header_sink sink) {
    add(sink, "Content-Type", call->reply.content_type);
    add(sink, "Content-Encoding", call->out.compressor ? "gzip" : NULL);
    add_from_api(call, sink);
    add_vary(call, sink);
    if (call->reply.status == 503 && !find(&call->reply, "Retry-After")) {
        add(sink, "Retry-After", "1");
    }
    if (call->origin == ORIGIN_ALLOWED) {
        add(sink, "Access-Control-Allow-Origin", call->headers.origin);
        add(sink, "Access-Control-Expose-Headers", EXPOSED_HEADERS);
    }
    add(sink, "X-Request-Id", call->id);
    add(sink, "X-Content-Type-Options", "nosniff");
    add(sink, "Connection", call->closes ? "close" : NULL);
}
