// A reply's body on its way to the socket: read ahead, checked against its length, compressed.
#ifndef SPLINED_SERVER_OUTFLOW_H
#define SPLINED_SERVER_OUTFLOW_H

#include "api/reply.h"
#include "server/allowance.h"
#include "server/gzip.h"

// Sends reply->body, then `lent`, then the rest of reply->stream.
typedef struct {
    api_reply *reply;
    size_t body_sent;
    const char *lent;
    size_t lent_size;
    uint64_t pulled; // from the stream
    gzip_compressor *compressor;
} outflow;

// Pulls the start of the stream, so that an early failure can still become an error reply. A stream
// that ends within `limit` bytes is closed, and becomes reply->body.
spl_status outflow_read_ahead(outflow *out, size_t limit, allowance *memory, spl_error *error);
spl_status outflow_compress(outflow *out, spl_error *error);
// Or API_UNKNOWN_LENGTH.
uint64_t outflow_length(const outflow *out);
// As a byte_source. Fails too if the stream breaks its promised length, or the work is cancelled.
spl_status outflow_read(outflow *out, char *to, size_t room, size_t *size, spl_error *error);
// Leaves the reply alone, and the outflow ready to start again.
void outflow_reset(outflow *out);

#endif
