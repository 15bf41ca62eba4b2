// zlib on the project's allocator, and a compressor that is pulled.
#ifndef SPLINED_SERVER_GZIP_H
#define SPLINED_SERVER_GZIP_H

#define ZLIB_CONST
#include <zlib.h>

#include "engine/splined.h"

// The largest window, in gzip's wrapper.
enum { GZIP_WINDOW_BITS = 16 + MAX_WBITS };

// Ready for inflateInit2 or deflateInit2.
z_stream gzip_blank_state(void);

// Fills up to `room` bytes and sets *size, which is 0 only at the end.
typedef spl_status byte_source(void *context, char *to, size_t room, size_t *size,
                               spl_error *error);

typedef struct gzip_compressor gzip_compressor;

// NULL when memory runs out.
gzip_compressor *gzip_open(byte_source *source, void *context);
// As a byte_source. After a failure of the source no trailer is written.
spl_status gzip_read(gzip_compressor *compressor, char *to, size_t room, size_t *size,
                     spl_error *error);
// Accepts NULL.
void gzip_close(gzip_compressor *compressor);

#endif
