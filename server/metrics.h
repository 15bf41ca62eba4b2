// Counts of requests, and the Prometheus page.
#ifndef SPLINED_SERVER_METRICS_H
#define SPLINED_SERVER_METRICS_H

#include "server/runtime.h"

typedef struct {
    const api_route *route; // NULL if none matched
    unsigned status;
    bool cut_short;
    double seconds;
    uint64_t bytes_in, bytes_out;
} request_outcome;

// Free it with spl_free. NULL when memory runs out.
struct route_metrics *metrics_create(void);
void metrics_count(struct route_metrics *metrics, const request_outcome *outcome);
void metrics_write(runtime *server, buffer *out);

#endif
