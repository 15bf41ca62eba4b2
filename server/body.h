// A request's body in one buffer, each byte admitted before it is allocated.
#ifndef SPLINED_SERVER_BODY_H
#define SPLINED_SERVER_BODY_H

#include "server/allowance.h"

typedef struct {
    allowance *memory;
    size_t limit; // --max-body
    char *data;
    size_t size, capacity;
} request_body;

// Makes room for exactly the declared length.
spl_status body_expect(request_body *body, uint64_t length, spl_error *error);
spl_status body_append(request_body *body, const char *bytes, size_t size, spl_error *error);
// Replaces gzip data, of one member or several, by its content.
spl_status body_inflate(request_body *body, spl_error *error);
// Adds the padding that api_request promises. `data` is not NULL afterwards.
spl_status body_finish(request_body *body, spl_error *error);
void body_free(request_body *body);

#endif
