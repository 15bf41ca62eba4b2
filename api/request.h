// A request as the API sees it, with no trace of the HTTP library.
#ifndef SPLINED_API_REQUEST_H
#define SPLINED_API_REQUEST_H

#include "api/params.h"

// Passing one is SPL_TOO_LARGE, with a message that names the flag that raises it.
typedef struct {
    size_t body_bytes;     // --max-body
    size_t vertices;       // --max-vertices: per job, curve nodes too; triangles get twice this
    size_t points;         // --max-points: per query
    size_t grid_cells;     // --max-cells
    size_t degree;         // --max-degree
    size_t nesting;        // --max-nesting: of JSON
    size_t contour_points; // --max-contour-points
} api_limits;

#define API_DEFAULT_LIMITS                       \
    ((api_limits){.body_bytes = (size_t)2 << 30, \
                  .vertices = 20000000,          \
                  .points = 50000000,            \
                  .grid_cells = (size_t)1 << 32, \
                  .degree = 64,                  \
                  .nesting = 32,                 \
                  .contour_points = 20000000})

// The body is followed by this many zero bytes, so that scanners may read ahead.
enum { API_BODY_PADDING = 64 };

typedef struct api_request {
    const char *path; // still percent-encoded
    api_params params;
    const char *content_type, *accept, *if_none_match; // NULL when absent
    char *body;                                        // never NULL; aligned for doubles; writable
    size_t body_size;
    const api_limits *limits;

    // Asks for working memory before it is allocated; it stays admitted until the reply has been
    // sent. NULL admits everything.
    spl_status (*admit)(const struct api_request *request, size_t bytes, spl_error *error);
    void *owner; // for `admit`
} api_request;

static inline spl_status api_admit(const api_request *request, size_t bytes, spl_error *error) {
    return request->admit ? request->admit(request, bytes, error) : SPL_OK;
}

#endif
