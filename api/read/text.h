// Lines and encodings, for every reader. A line ends at LF, CR LF or a lone CR.
#ifndef SPLINED_API_READ_TEXT_H
#define SPLINED_API_READ_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    const char *begin, *end;
} text_span;

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static inline size_t span_size(text_span span) {
    return (size_t)(span.end - span.begin);
}

static inline bool span_starts_with(text_span span, const char *prefix) {
    return span_size(span) >= strlen(prefix) && memcmp(span.begin, prefix, strlen(prefix)) == 0;
}

static inline bool span_equals(text_span span, const char *word) {
    return span_size(span) == strlen(word) && span_starts_with(span, word);
}

// Steps over the line end at `at`, if there is one.
static inline const char *text_past_line_end(const char *at, const char *end) {
    at += at < end && *at == '\r';
    return at + (at < end && *at == '\n');
}

const char *text_line_end(const char *at, const char *end);
const char *text_next_line(const char *at, const char *end);
size_t text_count_byte(text_span span, char byte);
// Looks at the byte after the span, to tell CR from CR LF.
size_t text_count_line_ends(text_span span);

// Copies UTF-8 as it is and converts anything else from Windows-1252, cut to fit and NUL-ended.
// Control characters become spaces. Returns the length.
size_t text_to_utf8(text_span span, char *out, size_t capacity);
// Writes one to four bytes and returns their end.
char *text_put_utf8(char *out, unsigned code);

// The start of a user's text, fit to quote in a message: text_excerpt(span).text
typedef struct {
    char text[64];
} excerpt;

excerpt text_excerpt(text_span span);

#endif
