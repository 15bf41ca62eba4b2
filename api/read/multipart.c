// multipart/form-data (RFC 7578), as curl -F and browsers send it: one file, and plain fields that
// act as parameters. Fields are NUL-ended where they lie in the body.
#include <stdio.h>
#include <strings.h>

#include "api/read/source.h"
#include "api/text/names.h"

enum { MAX_BOUNDARY = 200 };

typedef struct {
    char name[64];
    bool is_file;
    char *begin, *end;
} form_part;

static spl_status fail_form(const char *cause, spl_error *error) {
    return SPL_FAIL(error, SPL_UNREADABLE, "invalid_form",
                    "The multipart/form-data body %s. Send one file, as curl -F file=@data.csv "
                    "does, and let the client write the Content-Type.",
                    cause);
}

// The value of `; name=value` in a header, without its quotes. Its begin is NULL when absent.
static text_span header_attribute(text_span header, const char *name) {
    size_t length = strlen(name);
    bool quoted = false;
    for (const char *at = header.begin; at < header.end; at++) {
        quoted ^= *at == '"';
        if (quoted || *at != ';') {
            continue;
        }
        const char *key = at + 1 + strspn(at + 1, " \t");
        if (header.end - key <= (ptrdiff_t)length || strncasecmp(key, name, length) != 0 ||
            key[length] != '=') {
            continue;
        }
        text_span value = {key + length + 1, header.end};
        bool in_quotes = value.begin < value.end && *value.begin == '"';
        value.begin += in_quotes;
        const char *stop = memchr(value.begin, in_quotes ? '"' : ';', span_size(value));
        return (text_span){value.begin, stop ? stop : value.end};
    }
    return (text_span){NULL, NULL};
}

// Moves part->begin past the part's headers.
static spl_status read_headers(form_part *part, spl_error *error) {
    for (;;) {
        text_span line = {part->begin, text_line_end(part->begin, part->end)};
        part->begin += text_past_line_end(line.end, part->end) - line.begin;
        if (span_size(line) == 0) {
            return SPL_OK;
        }
        if (strncasecmp(line.begin, "Content-Disposition:", 20) == 0) {
            text_to_utf8(header_attribute(line, "name"), part->name, sizeof part->name);
            part->is_file = header_attribute(line, "filename").begin || !strcmp(part->name, "file");
        }
        if (strncasecmp(line.begin, "Content-Transfer-Encoding:", 26) == 0 &&
            !memmem(line.begin, span_size(line), "bi", 2)) { // 7bit, 8bit or binary
            return fail_form("has a part in a transfer encoding", error);
        }
    }
}

static spl_status add_field(read_source *source, const char *const *accepted, const form_part *part,
                            spl_error *error) {
    int known = names_find(accepted, part->name);
    if (known < 0) {
        names_reject(accepted, part->name, "form field", "unknown_parameter", error);
        return SPL_FAIL(error, SPL_INVALID, "unknown_parameter",
                        "%.400s Parameters that shape the reply go in the URL.", error->detail);
    }
    if (part->begin == part->end) { // a form's control that was left blank
        return SPL_OK;
    }
    if (params_text(&source->params, part->name)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter %s is given twice. Keep one, in the URL or in the form.",
                        part->name);
    }
    source->param_items[source->params.count++] = (api_param){accepted[known], part->begin};
    return SPL_OK;
}

spl_status multipart_unwrap(read_source *source, const char *const *accepted, spl_error *error) {
    const char *type = source->request->content_type;
    text_span boundary = header_attribute((text_span){type, type + strlen(type)}, "boundary");
    if (span_size(boundary) == 0 || span_size(boundary) > MAX_BOUNDARY) {
        return fail_form("has no boundary in its Content-Type", error);
    }
    char divider[MAX_BOUNDARY + 4];
    size_t length = (size_t)snprintf(divider, sizeof divider, "\n--%.*s", (int)span_size(boundary),
                                     boundary.begin);
    char *end = source->end;
    char *at = memmem(source->text, (size_t)(end - source->text), divider + 1, length - 1);
    if (!at) {
        return fail_form("lacks the boundary that its Content-Type names", error);
    }
    form_part file = {0};
    for (at += length - 1; strncmp(at, "--", 2) != 0;) {
        form_part part = {.begin = at + (text_next_line(at, end) - at)};
        part.end = memmem(part.begin, (size_t)(end - part.begin), divider, length);
        if (!part.end) {
            return fail_form("stops before its closing boundary", error);
        }
        at = part.end + length;
        part.end -= part.end > part.begin && part.end[-1] == '\r';
        *part.end = '\0';
        SPL_TRY(read_headers(&part, error));
        if (!part.is_file) {
            SPL_TRY(add_field(source, accepted, &part, error));
        } else if (file.is_file) {
            return fail_form("holds more than one file", error);
        } else {
            file = part;
        }
    }
    if (!file.is_file) {
        return fail_form("holds no file", error);
    }
    source->text = file.begin;
    source->end = file.end;
    return SPL_OK;
}
