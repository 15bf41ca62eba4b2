// JSON's grammar (RFC 8259), checked strictly and without allocating.
#ifndef SPLINED_API_READ_JSON_SYNTAX_H
#define SPLINED_API_READ_JSON_SYNTAX_H

#include "api/read/source.h"
#include "api/text/buffer.h"

static inline const char *json_skip_space(const char *at) {
    while (*at == ' ' || *at == '\n' || *at == '\r' || *at == '\t') {
        at++;
    }
    return at;
}

// Checks the value at *at and steps over it. A fault is SPL_UNREADABLE, with its line and column.
spl_status json_skip_value(const read_source *source, const char **at, spl_error *error);
// The same for the whole source, which must hold one value.
spl_status json_check(const read_source *source, spl_error *error);

// Writes the value that fills `span` as compact UTF-8, with each outermost array replaced by
// [begin,end], its offsets in the source. What is left is small enough for cJSON. Long arrays are
// not checked: reading them does that.
spl_status json_outline(const read_source *source, text_span span, buffer *outline,
                        spl_error *error);

#endif
