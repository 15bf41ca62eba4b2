#include "api/read/text.h"

#include <stdint.h>

#include "api/text/utf8.h"

// A fixed length and one-byte counters let the compiler count a vector of bytes at a time.
enum { BLOCK = 240 };

const char *text_line_end(const char *at, const char *end) {
    while (at < end && !is_line_end(*at)) {
        at++;
    }
    return at;
}

const char *text_next_line(const char *at, const char *end) {
    return text_past_line_end(text_line_end(at, end), end);
}

size_t text_count_byte(text_span span, char byte) {
    size_t count = 0;
    const char *at = span.begin;
    for (; span.end - at >= BLOCK; at += BLOCK) {
        uint8_t found = 0;
#pragma GCC unroll 15
        for (size_t i = 0; i < BLOCK; i++) {
            found = (uint8_t)(found + (at[i] == byte));
        }
        count += found;
    }
    for (; at < span.end; at++) {
        count += *at == byte;
    }
    return count;
}

static uint8_t ends_line(const char *at) {
    return (uint8_t)((at[0] == '\n') | ((at[0] == '\r') & (at[1] != '\n')));
}

size_t text_count_line_ends(text_span span) {
    size_t count = 0;
    const char *at = span.begin;
    for (; span.end - at >= BLOCK; at += BLOCK) {
        uint8_t found = 0;
#pragma GCC unroll 15
        for (size_t i = 0; i < BLOCK; i++) {
            found = (uint8_t)(found + ends_line(at + i));
        }
        count += found;
    }
    for (; at < span.end; at++) {
        count += ends_line(at);
    }
    return count;
}

char *text_put_utf8(char *out, unsigned code) {
    static const unsigned LEADS[] = {0x00, 0xc0, 0xe0, 0xf0};
    int tail = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(LEADS[tail] | code >> 6 * tail);
    while (tail-- > 0) {
        *out++ = (char)(0x80 | (code >> 6 * tail & 0x3f));
    }
    return out;
}

static unsigned from_windows_1252(unsigned char byte) {
    static const uint16_t FROM_0X80[32] = {
        0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};
    return byte >= 0x80 && byte < 0xa0 ? FROM_0X80[byte - 0x80] : byte;
}

size_t text_to_utf8(text_span span, char *out, size_t capacity) {
    size_t size = 0;
    for (const char *at = span.begin; at < span.end;) {
        char converted[4] = " ";
        size_t taken = utf8_length(at, span.end);
        size_t length = taken;
        if (taken == 0) {
            unsigned code = from_windows_1252((unsigned char)*at);
            length = (size_t)(text_put_utf8(converted, code) - converted);
            taken = 1;
        } else if ((unsigned char)*at >= ' ') {
            memcpy(converted, at, length);
        }
        if (size + length >= capacity) {
            break;
        }
        memcpy(out + size, converted, length);
        size += length;
        at += taken;
    }
    out[size] = '\0';
    return size;
}

excerpt text_excerpt(text_span span) {
    excerpt start;
    size_t size = text_to_utf8(span, start.text, sizeof start.text - 3);
    if (size < span_size(span)) {
        memcpy(start.text + size, "...", 4);
    }
    return start;
}
