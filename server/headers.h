// The request headers that matter here, and what they mean.
#ifndef SPLINED_SERVER_HEADERS_H
#define SPLINED_SERVER_HEADERS_H

#include "engine/splined.h"

// Each is NULL when absent.
typedef struct {
    const char *host, *forwarded_host, *origin, *fetch_site, *authorization, *request_id;
    const char *content_length, *transfer_encoding, *content_encoding, *content_type;
    const char *accept, *accept_encoding, *if_none_match;
    const char *preflight_method, *preflight_headers;
    // The name of a header that this server and a proxy could read differently.
    const char *ambiguous;
} request_headers;

// Keeps the pointers.
void headers_add(request_headers *headers, const char *name, const char *value);

typedef struct {
    bool chunked;
    uint64_t length; // unless chunked
} body_framing;

// Fails with SPL_UNREADABLE unless the headers leave no doubt where the body ends.
spl_status headers_framing(const request_headers *headers, body_framing *framing, spl_error *error);

typedef enum { CODING_NONE, CODING_GZIP, CODING_UNKNOWN } content_coding;

content_coding headers_body_coding(const request_headers *headers);
bool headers_accept_gzip(const request_headers *headers);
// The token of "Authorization: Bearer TOKEN", not NUL-terminated, or NULL.
const char *headers_bearer_token(const request_headers *headers, size_t *length);

enum { MAX_REQUEST_ID_LENGTH = 128 };

// X-Request-Id if it is short and plain enough to repeat, or NULL.
const char *headers_request_id(const request_headers *headers);

// Whether `text` is not empty and holds only ASCII letters, digits and these marks.
bool is_plain_text(const char *text, const char *marks);

#endif
