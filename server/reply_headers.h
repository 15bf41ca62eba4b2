// The headers of a reply: the API's own, and those for CORS, caching and tracing.
#ifndef SPLINED_SERVER_REPLY_HEADERS_H
#define SPLINED_SERVER_REPLY_HEADERS_H

#include "server/exchange.h"

typedef struct {
    void (*add)(void *context, const char *name, const char *value);
    void *context;
} header_sink;

// All but Date and those that frame the body.
void reply_headers_write(const exchange *call, header_sink sink);

#endif
