// Growing bytes. Running out of memory is sticky: write freely, then check `failed` once.
#ifndef SPLINED_API_TEXT_BUFFER_H
#define SPLINED_API_TEXT_BUFFER_H

#include "engine/base/error.h"

typedef struct {
    char *data; // not NUL-terminated
    size_t size, capacity;
    bool failed;
} buffer;

// Makes room for `extra` bytes and returns where they go, or NULL. The caller then adds to `size`.
char *buffer_reserve(buffer *out, size_t extra);
void buffer_append(buffer *out, const void *bytes, size_t size);
void buffer_text(buffer *out, const char *text);
void buffer_printf(buffer *out, const char *format, ...) SPL_PRINTF(2);
// Exact; null where not finite.
void buffer_json_number(buffer *out, double value);
// As an array, with its brackets.
void buffer_json_numbers(buffer *out, const double *values, size_t count);
// Quoted and escaped; bytes that are not UTF-8 become U+FFFD.
void buffer_json_string(buffer *out, const char *text);
void buffer_free(buffer *out);

#endif
