// Shared by the tests of the readers.
#ifndef SPLINED_TESTS_UNIT_READING_H
#define SPLINED_TESTS_UNIT_READING_H

#include <stdio.h>

#include "api/read/read.h"
#include "tests/support/body.h"
#include "tests/support/check.h"

#define CURL_TYPE "application/x-www-form-urlencoded"

static inline test_request *text_request(const char *text, const char *query) {
    return request_with(text, strlen(text), CURL_TYPE, query);
}

// These take the request and free it; the caller frees the upload.
static inline surface_upload surface_from(test_request *made) {
    surface_upload upload = {0};
    spl_error error;
    if (read_surface_upload(&made->request, false, &upload, &error) != SPL_OK) {
        fail_msg("%s\n%.300s", error.detail, made->request.body);
        abort();
    }
    free(made);
    return upload;
}

static inline curve_upload curve_from(test_request *made) {
    curve_upload upload = {0};
    spl_error error;
    assert_ok(read_curve_upload(&made->request, &upload, &error), &error);
    free(made);
    return upload;
}

typedef spl_status any_reader(const api_request *request, spl_error *error);

static inline spl_status try_surface(const api_request *request, spl_error *error) {
    surface_upload upload = {0};
    spl_status status = read_surface_upload(request, false, &upload, error);
    surface_upload_free(&upload);
    return status;
}

static inline spl_status try_curve(const api_request *request, spl_error *error) {
    curve_upload upload = {0};
    spl_status status = read_curve_upload(request, &upload, error);
    curve_upload_free(&upload);
    return status;
}

static inline spl_status try_points(const api_request *request, spl_error *error) {
    points_upload upload = {0};
    spl_status status = read_points_upload(request, 2, &upload, error);
    points_upload_free(&upload);
    return status;
}

typedef struct {
    const char *body, *query;
    spl_status status;
    const char *code;
    size_t line;
    const char *place; // NULL: none
    const char *words; // in the detail
} refusal;

static inline void check_refusal(any_reader *reader, test_request *made, const refusal *expected) {
    spl_error error = {.code = ""};
    spl_status status = reader(&made->request, &error);
    free(made);
    if (status != expected->status || strcmp(error.code, expected->code) != 0 ||
        error.line != expected->line ||
        strcmp(error.place, expected->place ? expected->place : "") != 0 ||
        !strstr(error.detail, expected->words)) {
        fail_msg("%.300s\ngave status %d, %s, line %zu, place \"%s\": %s", expected->body, status,
                 error.code, error.line, error.place, error.detail);
    }
}

static inline void check_refusals(any_reader *reader, const refusal *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        check_refusal(reader, text_request(cases[i].body, cases[i].query), &cases[i]);
    }
}

static inline bool same_numbers(const double *actual, const double *expected, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!actual || (actual[i] != expected[i] && !(isnan(actual[i]) && isnan(expected[i])))) {
            return false;
        }
    }
    return true;
}

#define assert_numbers(actual, ...)                                   \
    assert_true(same_numbers((actual), (const double[]){__VA_ARGS__}, \
                             COUNT_OF(((const double[]){__VA_ARGS__}))))
#define assert_indices(actual, ...)                                  \
    assert_memory_equal((actual), ((const uint32_t[]){__VA_ARGS__}), \
                        sizeof((const uint32_t[]){__VA_ARGS__}))

static inline void assert_columns(const read_report *report, const char *expected) {
    char joined[400] = "";
    for (size_t i = 0; i < report->column_count; i++) {
        size_t used = strlen(joined);
        snprintf(joined + used, sizeof joined - used, "%s%s", i ? "|" : "", report->columns[i]);
    }
    assert_string_equal(joined, expected);
}

// The code of the only warning, or "".
static inline const char *only_warning(const read_report *report) {
    assert_true(report->warnings.count <= 1);
    return report->warnings.count ? report->warnings.items[0].code : "";
}

#endif
