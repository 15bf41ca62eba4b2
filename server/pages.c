#include "server/pages.h"

#include <string.h>

#include "api/etag.h"
#include "server/embedded.h"
#include "server/metrics.h"

// The status is 200 unless the page changes it. Running out of memory in the body is handled.
typedef void page_writer(runtime *server, const api_request *request, api_reply *reply);

static void write_uncached(api_reply *reply, const char *content_type, const char *text) {
    reply->content_type = content_type;
    api_reply_header(reply, "Cache-Control", "no-store");
    buffer_text(&reply->body, text);
}

static void write_health(runtime *server, const api_request *request, api_reply *reply) {
    (void)server, (void)request;
    write_uncached(reply, "application/json", "{\"status\":\"ok\"}\n");
}

// The gate turns this into 503 during shutdown, like any new work.
static void write_readiness(runtime *server, const api_request *request, api_reply *reply) {
    (void)server, (void)request;
    write_uncached(reply, "application/json", "{\"status\":\"ready\"}\n");
}

static void write_metrics(runtime *server, const api_request *request, api_reply *reply) {
    (void)request;
    write_uncached(reply, "text/plain; version=0.0.4; charset=utf-8", "");
    metrics_write(server, &reply->body);
}

static void write_embedded(const char *name, const api_request *request, api_reply *reply) {
    const embedded_file *file = embedded_find(name);
    if (!file) {
        api_reply_problem(reply, 404, "not_found", "The playground has no such file.");
        return;
    }
    reply->content_type = file->content_type;
    api_reply_header_text(reply, "Content-Security-Policy",
                          "default-src 'none'; script-src 'self'; style-src 'self'; "
                          "img-src 'self'; connect-src 'self'; base-uri 'none'; "
                          "form-action 'none'; frame-ancestors 'none'");
    buffer_append(&reply->body, file->begin, (size_t)(file->end - file->begin));
    if (!reply->body.failed) {
        etag_from_body(request, reply);
    }
}

static void write_playground(runtime *server, const api_request *request, api_reply *reply) {
    (void)server;
    write_embedded("index.html", request, reply);
}

static void write_asset(runtime *server, const api_request *request, api_reply *reply) {
    (void)server;
    write_embedded(strrchr(request->path, '/') + 1, request, reply);
}

// A route of the API's table without a handler needs a row here. That table says who may call it.
static const struct {
    const char *pattern;
    page_writer *write;
} pages[] = {
    {"/", write_playground},      {"/assets/{file}", write_asset}, {"/healthz", write_health},
    {"/readyz", write_readiness}, {"/metrics", write_metrics},
};

void pages_answer(runtime *server, const api_route *route, const api_request *request,
                  api_reply *reply) {
    for (size_t i = 0; i < sizeof pages / sizeof pages[0]; i++) {
        if (strcmp(pages[i].pattern, route->pattern) == 0) {
            reply->status = 200;
            pages[i].write(server, request, reply);
            return;
        }
    }
    api_reply_problem(reply, 404, "not_found", "There is no such page. Try /v1/methods.");
}
