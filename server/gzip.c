#include "server/gzip.h"

#include <limits.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"

// On numbers the higher levels take four times as long and save a twentieth.
enum { LEVEL = 1, MEMORY_LEVEL = 8 };

struct gzip_compressor {
    z_stream zlib;
    byte_source *source;
    void *context;
    bool source_ended, finished;
    char input[1 << 16];
};

static voidpf allocate(voidpf unused, uInt count, uInt size) {
    (void)unused;
    return spl_alloc(count, size);
}

static void release(voidpf unused, voidpf block) {
    (void)unused;
    spl_free(block);
}

z_stream gzip_blank_state(void) {
    return (z_stream){.zalloc = allocate, .zfree = release};
}

gzip_compressor *gzip_open(byte_source *source, void *context) {
    gzip_compressor *compressor = spl_alloc_zero(1, sizeof *compressor);
    if (!compressor) {
        return NULL;
    }
    compressor->zlib = gzip_blank_state();
    compressor->source = source;
    compressor->context = context;
    if (deflateInit2(&compressor->zlib, LEVEL, Z_DEFLATED, GZIP_WINDOW_BITS, MEMORY_LEVEL,
                     Z_DEFAULT_STRATEGY) != Z_OK) {
        spl_free(compressor);
        return NULL;
    }
    return compressor;
}

spl_status gzip_read(gzip_compressor *compressor, char *to, size_t room, size_t *size,
                     spl_error *error) {
    z_stream *zlib = &compressor->zlib;
    zlib->next_out = (Bytef *)to;
    zlib->avail_out = room < UINT_MAX ? (uInt)room : UINT_MAX;
    while (zlib->next_out == (Bytef *)to && !compressor->finished) {
        if (zlib->avail_in == 0 && !compressor->source_ended) {
            size_t filled = 0;
            SPL_TRY(compressor->source(compressor->context, compressor->input,
                                       sizeof compressor->input, &filled, error));
            zlib->next_in = (const Bytef *)compressor->input;
            zlib->avail_in = (uInt)filled;
            compressor->source_ended = filled == 0;
        }
        int flush = compressor->source_ended ? Z_FINISH : Z_NO_FLUSH;
        compressor->finished = deflate(zlib, flush) == Z_STREAM_END;
    }
    *size = (size_t)(zlib->next_out - (Bytef *)to);
    return SPL_OK;
}

void gzip_close(gzip_compressor *compressor) {
    if (compressor) {
        deflateEnd(&compressor->zlib);
        spl_free(compressor);
    }
}
