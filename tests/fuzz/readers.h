// Runs every reader on a fuzzed body, and aborts if one breaks its promises.
#ifndef SPLINED_TESTS_FUZZ_READERS_H
#define SPLINED_TESTS_FUZZ_READERS_H

#include <math.h>
#include <stdio.h>

#include "api/read/read.h"
#include "tests/support/body.h"

#define PROMISE(condition)                               \
    do {                                                 \
        if (!(condition)) {                              \
            fprintf(stderr, "Broken: %s\n", #condition); \
            abort();                                     \
        }                                                \
    } while (0)

static inline bool succeeded(spl_status status, const spl_error *error) {
    PROMISE(status == SPL_OK || status == SPL_INVALID || status == SPL_UNREADABLE ||
            status == SPL_TOO_LARGE);
    PROMISE(status == SPL_OK || (error->status == status && error->code && *error->detail));
    return status == SPL_OK;
}

// Touches every number too, so that ASan sees an array that is too short.
static inline void check_numbers(const double *numbers, size_t count) {
    for (size_t i = 0; numbers && i < count; i++) {
        PROMISE(!isinf(numbers[i]));
    }
}

static inline void check_paths(spl_paths paths) {
    for (size_t path = 0, at = 0; path < paths.count; path++) {
        for (uint32_t i = 0; i < paths.lengths[path]; i++) {
            PROMISE(paths.indices[at++] != UINT32_MAX);
        }
    }
}

static inline void fuzz_surface(const api_request *request, bool wants_points) {
    surface_upload upload = {0};
    spl_error error = {0};
    if (succeeded(read_surface_upload(request, wants_points, &upload, &error), &error)) {
        const spl_surface_job *job = &upload.job;
        const uint32_t *lines = upload.report.row_lines;
        check_numbers(job->vertices, 2 * job->vertex_count);
        check_numbers(job->values, job->vertex_count);
        check_numbers(job->gradients, 2 * job->vertex_count);
        check_numbers(job->hessians, 3 * job->vertex_count);
        check_numbers(job->edge_dnn, 2 * job->edge_count);
        check_numbers(upload.points.coordinates, 2 * upload.points.count);
        check_paths(job->breaklines);
        check_paths(job->boundary);
        check_paths(job->holes);
        for (size_t i = 0; i < 3 * job->triangle_count; i++) {
            PROMISE(job->triangles[i] <
                    (upload.report.is_json_job ? UINT32_MAX : job->vertex_count));
        }
        for (size_t i = 1; lines && i < job->vertex_count; i++) {
            PROMISE(lines[i - 1] > 0 && lines[i] >= lines[i - 1]);
        }
    }
    surface_upload_free(&upload);
}

static inline void fuzz_one_shot(const api_request *request) {
    fuzz_surface(request, true);
}

static inline void fuzz_stored(const api_request *request) {
    fuzz_surface(request, false);
}

static inline void fuzz_curve(const api_request *request) {
    curve_upload upload = {0};
    spl_error error = {0};
    if (succeeded(read_curve_upload(request, &upload, &error), &error)) {
        const spl_curve_job *job = &upload.job;
        size_t width = job->dimension ? job->dimension : 1;
        check_numbers(job->x, job->count);
        check_numbers(job->y, job->count * width);
        check_numbers(job->slopes, job->count * width);
        check_numbers(job->knots, job->knot_count);
        check_numbers(job->left, width);
        check_numbers(job->right, width);
    }
    curve_upload_free(&upload);
}

static inline void fuzz_points(const api_request *request) {
    size_t dimension = 1 + request->body_size / 8 % 2;
    points_upload upload = {0};
    spl_error error = {0};
    if (succeeded(read_points_upload(request, dimension, &upload, &error), &error)) {
        size_t count = dimension * upload.points.count;
        PROMISE(!upload.points.borrowed || count * sizeof(double) <= request->body_size);
        check_numbers(upload.points.coordinates, upload.points.borrowed ? 0 : count);
    }
    points_upload_free(&upload);
}

// A first line that starts with "?" is the query.
static inline void fuzz_with(void (*reader)(const api_request *), const uint8_t *data, size_t size,
                             const char *type) {
    char query[128] = "";
    const uint8_t *line_end = size > 0 && *data == '?' ? memchr(data, '\n', size) : NULL;
    if (line_end && line_end - data < (ptrdiff_t)sizeof query) {
        memcpy(query, data + 1, (size_t)(line_end - data - 1));
        size -= (size_t)(line_end + 1 - data);
        data = line_end + 1;
    }
    test_request *made = request_with(data, size, type, query);
    made->limits.vertices = made->limits.points = 2000;
    reader(&made->request);
    free(made);
}

#endif
