#include "server/pages.h"

#include <string.h>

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

// A route of the API's table without a handler needs a row here. That table says who may call it.
static const struct {
    const char *pattern;
    page_writer *write;
} pages[] = {
    {"/healthz", write_health},
    {"/readyz", write_readiness},
    {"/metrics", write_metrics},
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
