#include "server/body.h"

#include <string.h>

#include "api/request.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "server/gzip.h"

enum { FIRST_CAPACITY = 16 << 10, INFLATE_STEP = 1 << 20 };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static spl_status fail_too_large(const request_body *body, spl_error *error) {
    return SPL_FAIL(error, SPL_TOO_LARGE, "body_too_large",
                    "The body is larger than the limit of %zu bytes. Send less at once, or raise "
                    "--max-body.",
                    body->limit);
}

static spl_status resize(request_body *body, size_t capacity, spl_error *error) {
    size_t extra = capacity - body->capacity;
    if (extra > 0) {
        SPL_TRY(allowance_take(body->memory, extra, error));
    }
    char *data = spl_realloc(body->data, capacity + API_BODY_PADDING, 1);
    if (!data) {
        allowance_return(body->memory, extra);
        return SPL_FAIL_MEMORY(error);
    }
    body->data = data;
    body->capacity = capacity;
    return SPL_OK;
}

spl_status body_expect(request_body *body, uint64_t length, spl_error *error) {
    return length > body->limit ? fail_too_large(body, error) : resize(body, length, error);
}

spl_status body_append(request_body *body, const char *bytes, size_t size, spl_error *error) {
    if (size > body->limit - body->size) {
        return fail_too_large(body, error);
    }
    size_t needed = body->size + size;
    if (needed > body->capacity || !body->data) {
        SPL_TRY(resize(body, smaller(needed + needed / 4 + FIRST_CAPACITY, body->limit), error));
    }
    memcpy(body->data + body->size, bytes, size);
    body->size = needed;
    return SPL_OK;
}

static spl_status inflate_all(z_stream *zlib, const request_body *packed, request_body *plain,
                              spl_error *error) {
    const Bytef *end = (const Bytef *)packed->data + packed->size;
    zlib->next_in = (const Bytef *)packed->data;
    while (!spl_cancelled()) {
        char piece[1 << 16];
        zlib->avail_in = (uInt)smaller((size_t)(end - zlib->next_in), INFLATE_STEP);
        zlib->next_out = (Bytef *)piece;
        zlib->avail_out = sizeof piece;
        int result = inflate(zlib, Z_NO_FLUSH);
        if (result == Z_MEM_ERROR) {
            return SPL_FAIL_MEMORY(error);
        }
        if (result != Z_OK && result != Z_STREAM_END) {
            return SPL_FAIL(error, SPL_UNREADABLE, "bad_gzip",
                            "The body is not sound gzip data (%s). Compress it again, or send it "
                            "without Content-Encoding.",
                            zlib->msg ? zlib->msg : "it ends early");
        }
        SPL_TRY(body_append(plain, piece, sizeof piece - zlib->avail_out, error));
        if (result == Z_STREAM_END) {
            if (zlib->next_in == end) {
                return SPL_OK;
            }
            inflateReset(zlib);
        }
    }
    return SPL_FAIL_CANCELLED(error);
}

spl_status body_inflate(request_body *body, spl_error *error) {
    z_stream zlib = gzip_blank_state();
    if (inflateInit2(&zlib, GZIP_WINDOW_BITS) != Z_OK) {
        return SPL_FAIL_MEMORY(error);
    }
    request_body packed = *body;
    *body = (request_body){.memory = packed.memory, .limit = packed.limit};
    spl_status status = inflate_all(&zlib, &packed, body, error);
    inflateEnd(&zlib);
    body_free(&packed);
    return status;
}

spl_status body_finish(request_body *body, spl_error *error) {
    if (!body->data) {
        SPL_TRY(resize(body, 0, error));
    }
    memset(body->data + body->size, 0, API_BODY_PADDING);
    return SPL_OK;
}

void body_free(request_body *body) {
    spl_free(body->data);
    allowance_return(body->memory, body->capacity);
    body->data = NULL;
    body->size = body->capacity = 0;
}
