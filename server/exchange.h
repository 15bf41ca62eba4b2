// The life of one request, with no trace of the HTTP library:
//   begin, receive..., answer, read..., end.
// All of it runs on the connection's own thread.
#ifndef SPLINED_SERVER_EXCHANGE_H
#define SPLINED_SERVER_EXCHANGE_H

#include "server/body.h"
#include "server/headers.h"
#include "server/origin.h"
#include "server/outflow.h"
#include "server/runtime.h"
#include "server/target.h"

typedef struct {
    // Given by the caller, who zeroes the rest.
    runtime *server;
    client *peer;
    const char *address;
    char method[24];
    char *target_text; // is taken apart in place
    request_headers headers;
    bool http_1_0;
    bool surplus; // the connection is past --max-connections

    char id[MAX_REQUEST_ID_LENGTH + 1];
    double started;
    request_target target;
    body_framing framing;
    origin_verdict origin;
    const api_route *route;
    allowance memory;
    request_body body;
    api_request request;
    bool holds_slot;

    api_reply reply; // its status is 0 until there is one
    outflow out;
    bool varies_by_encoding, weak_tag, closes;
    spl_error failure; // in mid-stream
    uint64_t bytes_in, bytes_out;
} exchange;

// Decides on the headers alone. False leaves a reply, and the body is not wanted.
bool exchange_begin(exchange *call);
// False leaves a reply, and the rest of the body is not wanted.
bool exchange_receive(exchange *call, const char *bytes, size_t size);
// Runs the route unless there is a reply already, and prepares `out`.
void exchange_answer(exchange *call);
// The next bytes of the reply's body; *size is 0 at its end. False means that the connection must
// be broken off.
bool exchange_read(exchange *call, char *to, size_t room, size_t *size);
// Logs, counts and frees.
void exchange_end(exchange *call, bool delivered);

bool exchange_is_head(const exchange *call);

#endif
