#include "server/outflow.h"

#include <string.h>

#include "engine/base/parallel.h"

// A body this small counts as part of the connection's fixed cost.
enum { UNCOUNTED_BYTES = 64 << 10 };

// Sets `lent`; its size is 0 at the end.
static spl_status pull(outflow *out, spl_error *error) {
    api_stream *stream = out->reply->stream;
    if (spl_cancelled()) {
        return SPL_FAIL_CANCELLED(error);
    }
    SPL_TRY(stream->next(stream, &out->lent, &out->lent_size, error));
    out->pulled += out->lent_size;
    bool ended = out->lent_size == 0;
    if (stream->length != API_UNKNOWN_LENGTH &&
        (out->pulled > stream->length || (ended && out->pulled < stream->length))) {
        return SPL_FAIL(error, SPL_STORAGE_FAILED, "internal_error",
                        "The reply did not have its promised length. Please report this.");
    }
    return SPL_OK;
}

spl_status outflow_read_ahead(outflow *out, size_t limit, allowance *memory, spl_error *error) {
    api_reply *reply = out->reply;
    while (reply->stream) {
        SPL_TRY(pull(out, error));
        if (out->pulled > limit) {
            break;
        }
        if (out->lent_size == 0) {
            reply->stream->close(reply->stream);
            reply->stream = NULL;
            break;
        }
        if (out->pulled > UNCOUNTED_BYTES) {
            SPL_TRY(allowance_take(memory, out->lent_size, error));
        }
        buffer_append(&reply->body, out->lent, out->lent_size);
        if (reply->body.failed) {
            return SPL_FAIL_MEMORY(error);
        }
    }
    return SPL_OK;
}

static spl_status read_plain(void *context, char *to, size_t room, size_t *size, spl_error *error) {
    outflow *out = context;
    const buffer *body = &out->reply->body;
    if (out->body_sent < body->size) {
        size_t left = body->size - out->body_sent;
        *size = left < room ? left : room;
        memcpy(to, body->data + out->body_sent, *size);
        out->body_sent += *size;
        return SPL_OK;
    }
    if (out->lent_size == 0 && out->reply->stream) {
        SPL_TRY(pull(out, error));
    }
    *size = out->lent_size < room ? out->lent_size : room;
    if (*size > 0) {
        memcpy(to, out->lent, *size);
        out->lent += *size;
        out->lent_size -= *size;
    }
    return SPL_OK;
}

spl_status outflow_compress(outflow *out, spl_error *error) {
    out->compressor = gzip_open(read_plain, out);
    return out->compressor ? SPL_OK : SPL_FAIL_MEMORY(error);
}

uint64_t outflow_length(const outflow *out) {
    if (out->compressor) {
        return API_UNKNOWN_LENGTH;
    }
    return out->reply->stream ? out->reply->stream->length : out->reply->body.size;
}

spl_status outflow_read(outflow *out, char *to, size_t room, size_t *size, spl_error *error) {
    return out->compressor ? gzip_read(out->compressor, to, room, size, error)
                           : read_plain(out, to, room, size, error);
}

void outflow_reset(outflow *out) {
    gzip_close(out->compressor);
    *out = (outflow){.reply = out->reply};
}
