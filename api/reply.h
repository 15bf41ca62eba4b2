// A reply: bytes in memory, or a stream that the server pulls. It starts as {0}.
#ifndef SPLINED_API_REPLY_H
#define SPLINED_API_REPLY_H

#include "api/text/buffer.h"

#define API_UNKNOWN_LENGTH UINT64_MAX

// The request, with its body, outlives the stream. A stream does no heavy work before the first
// `next`, so HEAD and 304 stay cheap.
typedef struct api_stream {
    // Lends the next bytes until the following call; a size of 0 is the end.
    spl_status (*next)(struct api_stream *stream, const char **bytes, size_t *size,
                       spl_error *error);
    void (*close)(struct api_stream *stream);
    uint64_t length; // or API_UNKNOWN_LENGTH
} api_stream;

enum { API_MAX_HEADERS = 16 };

typedef struct {
    const char *name; // static
    char value[384];
} api_header;

typedef struct {
    unsigned status;
    const char *content_type; // static; NULL without a body
    size_t header_count;
    api_header headers[API_MAX_HEADERS];
    buffer body;
    api_stream *stream; // instead of `body`
} api_reply;

// Bytes outside printable ASCII are percent-encoded, so users' text cannot break a header.
void api_reply_header(api_reply *reply, const char *name, const char *format, ...) SPL_PRINTF(3);
void api_reply_header_text(api_reply *reply, const char *name, const char *value);
// Each replaces whatever the reply held with application/problem+json.
void api_reply_error(api_reply *reply, const spl_error *error);
void api_reply_problem(api_reply *reply, unsigned status, const char *code, const char *detail);
// Frees the body and closes the stream.
void api_reply_free(api_reply *reply);

#endif
