// One request on its way through a handler. The call owns whatever the handler takes from it until
// the reply has been sent, so handlers return at the first error and clean nothing up.
#ifndef SPLINED_API_CALL_H
#define SPLINED_API_CALL_H

#include "api/api.h"

#define JSON_MEDIA_TYPE "application/json"

typedef struct call_kept call_kept;

struct api_call {
    spl_store *store;
    const api_route *route;
    const api_request *request;
    const api_params *params;
    api_reply *reply;                  // its status starts as 200
    char key[SPL_MAX_NAME_LENGTH + 2]; // {id} or {name}, decoded; one byte too many if too long
    const spl_model *model;            // set by call_load
    call_kept *kept;
};

// Zeroed memory that lives until the reply has been sent, or NULL. `finish` (may be NULL) then runs
// on it, the latest first. The call itself is gone by the time that a stream is read.
void *call_keep(api_call *call, size_t size, void (*finish)(void *kept));
// An empty buffer that is kept in that way, or NULL.
buffer *call_keep_buffer(api_call *call);

// Sets call->model from the id or name in the path.
spl_status call_load(api_call *call, spl_error *error);

// For a GET of call->model: sets the ETag, and returns true after making the reply a 304 if the
// client has it already. `variant` is whatever chose the reply beside the URL, such as the format.
bool call_unchanged(api_call *call, const char *variant);

// Lends the next bytes, which may be none, until the following call; NULL is the end.
typedef spl_status call_source(void *context, const buffer **bytes, spl_error *error);

// Makes the reply a stream of what reply->body holds now, followed by the source's bytes. `length`
// covers both, or is API_UNKNOWN_LENGTH. This is the last thing that a handler does.
spl_status call_stream(api_call *call, call_source *source, void *context, uint64_t length,
                       spl_error *error);

// Runs the route's handler and leaves a reply or a problem.
void call_run(api_call *call);

#endif
