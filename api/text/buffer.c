#include "api/text/buffer.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "api/text/number.h"
#include "api/text/utf8.h"
#include "engine/base/memory.h"

enum { FIRST_CAPACITY = 512 };

char *buffer_reserve(buffer *out, size_t extra) {
    if (out->failed || extra > SIZE_MAX / 4) {
        out->failed = true;
        return NULL;
    }
    if (!out->data || extra > out->capacity - out->size) {
        size_t capacity = out->data ? 2 * out->capacity : FIRST_CAPACITY;
        if (capacity < out->size + extra) {
            capacity = out->size + extra;
        }
        char *grown = spl_realloc(out->data, capacity, 1);
        if (!grown) {
            out->failed = true;
            return NULL;
        }
        out->data = grown;
        out->capacity = capacity;
    }
    return out->data + out->size;
}

void buffer_append(buffer *out, const void *bytes, size_t size) {
    char *room = buffer_reserve(out, size);
    if (room && size > 0) {
        memcpy(room, bytes, size);
        out->size += size;
    }
}

void buffer_text(buffer *out, const char *text) {
    buffer_append(out, text, strlen(text));
}

void buffer_printf(buffer *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = buffer_reserve(out, length + 1);
    if (room) {
        va_start(arguments, format);
        vsnprintf(room, length + 1, format, arguments);
        va_end(arguments);
        out->size += length;
    }
}

void buffer_json_number(buffer *out, double value) {
    if (!isfinite(value)) {
        buffer_text(out, "null");
        return;
    }
    char *room = buffer_reserve(out, NUMBER_MAX_LENGTH);
    if (room) {
        out->size += (size_t)(number_print(room, value) - room);
    }
}

void buffer_json_numbers(buffer *out, const double *values, size_t count) {
    buffer_text(out, "[");
    for (size_t i = 0; i < count; i++) {
        if (i > 0) {
            buffer_text(out, ",");
        }
        buffer_json_number(out, values[i]);
    }
    buffer_text(out, "]");
}

void buffer_json_string(buffer *out, const char *text) {
    const char *end = text + strlen(text);
    buffer_text(out, "\"");
    while (text < end) {
        size_t length = utf8_length(text, end);
        if (length == 0) {
            buffer_text(out, "\\ufffd");
        } else if (*text == '"' || *text == '\\') {
            buffer_append(out, (char[]){'\\', *text}, 2);
        } else if ((unsigned char)*text < ' ' || *text == 0x7f) {
            buffer_printf(out, "\\u%04x", (unsigned)*text);
        } else {
            buffer_append(out, text, length);
        }
        text += length ? length : 1;
    }
    buffer_text(out, "\"");
}

void buffer_free(buffer *out) {
    spl_free(out->data);
    *out = (buffer){0};
}
