// A body with its wrapping and encoding taken off and its format recognised.
#ifndef SPLINED_API_READ_SOURCE_H
#define SPLINED_API_READ_SOURCE_H

#include "api/read/read.h"
#include "api/read/text.h"

typedef enum { SOURCE_TABLE, SOURCE_JSON, SOURCE_GMSH, SOURCE_OBJ, SOURCE_FLOAT64 } source_format;

enum { SOURCE_MAX_PARAMS = 32 };

typedef struct {
    const api_request *request;
    source_format format;
    char *text, *end;  // UTF-8 or Windows-1252; `end` is a NUL, then padding
    api_params params; // the reader's own, from the query and from form fields
    bool lines_lost;   // it may have come through curl -d, which strips line ends

    api_param param_items[SOURCE_MAX_PARAMS];
    char *decoded;
} read_source;

// `accepted` names the reader's parameters. The caller closes the source even after a failure.
spl_status source_open(read_source *source, const api_request *request, const char *const *accepted,
                       bool takes_float64, spl_error *error);
void source_close(read_source *source);

// Narrows the source to the file in a multipart/form-data body, and adds the other fields to its
// parameters.
spl_status multipart_unwrap(read_source *source, const char *const *accepted, spl_error *error);

// Admits the memory, then allocates it. NULL after setting the error.
void *source_alloc(const read_source *source, size_t count, size_t size, spl_error *error);

typedef struct {
    size_t most;
    const char *code, *items, *flag;
} read_limit;

read_limit source_vertex_limit(const read_source *source);
read_limit source_triangle_limit(const read_source *source);
read_limit source_point_limit(const read_source *source);
spl_status limit_check(read_limit limit, size_t count, spl_error *error);

// The 1-based line that holds `at`.
size_t source_line(const read_source *source, const char *at);
spl_status source_fail_lost_lines(spl_error *error);
// Warns of each parameter in `names` that was given although this format has no use for it.
void source_warn_unused(const read_source *source, const char *const *names, read_report *report);

// Like SPL_FAIL, for a line of the file.
#define FAIL_AT_LINE(error, status, code, at_line, ...) \
    (spl_error_set((error), (status), (code), __VA_ARGS__), (error)->line = (at_line), (status))

#endif
