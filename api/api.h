// What the server needs of the API: find the route, then run it.
#ifndef SPLINED_API_API_H
#define SPLINED_API_API_H

#include "api/reply.h"
#include "api/request.h"
#include "engine/store/store.h"

typedef enum {
    API_PUBLIC,
    API_READS, // changes nothing that is stored, whatever its HTTP method
    API_WRITES,
} api_access;

typedef struct api_call api_call;

typedef struct {
    const char *method;  // a GET route answers HEAD too
    const char *pattern; // such as "/v1/surfaces/{id}/grid"
    api_access access;
    bool heavy; // takes one of the limited work slots
    // NULL for the routes about the process, which the server answers: /, /assets/{file}, /healthz,
    // /readyz and /metrics.
    spl_status (*handle)(api_call *call, spl_error *error);
    const char *const *const *params; // the query parameters it takes: lists of lists, NULL-ended
    spl_kind kind;                    // what {id} or {name} refers to
} api_route;

// Returns NULL after writing a 404, or a 405 with Allow, to `reply`.
const api_route *api_find_route(const char *method, const char *path, api_reply *reply);
// Always leaves a reply, which the caller frees before the request.
void api_handle(spl_store *store, const api_route *route, const api_request *request,
                api_reply *reply);

size_t api_route_count(void);
const api_route *api_route_at(size_t index);

#endif
