// Every format of numbers carries the same doubles as f64, across the seams between blocks.
#include <stdio.h>

#include "tests/http/surface_jobs.h"

typedef struct {
    const char *query;
    size_t nx, ny;
} grid_case;

// One small block, several bands of rows, and rows that take several blocks. All reach outside.
static const grid_case GRIDS[] = {
    {"nx=4&ny=3", 4, 3},
    {"nx=250&ny=150&window=3,2,240,140", 240, 140},
    {"nx=33000&ny=7&window=0,2,33000,2", 33000, 2},
    {"nx=33000&ny=7&window=0,2,33000,1", 33000, 1},
};

static http_reply *get_grid(service *server, const grid_case *grid, const char *format) {
    http_reply *reply = http_get(
        server, "/v1/surfaces/%s/grid?bbox=-100,-50,2900,1900&outputs=value,dy&%s&format=%s",
        create_example(server, "hills.csv"), grid->query, format);
    assert_status(reply, 200);
    return reply;
}

static void expect_text(const char **at, const char *text) {
    if (strncmp(*at, text, strlen(text)) != 0) {
        fail_msg("Expected %s at %.60s", text, *at);
    }
    *at += strlen(text);
}

// With the C library's strtod, which shares nothing with the product's printing.
static double take_number(const char **at) {
    char digits[32] = "";
    size_t length = strspn(*at, "0123456789.e-");
    require(length > 0 && length < sizeof digits);
    memcpy(digits, *at, length);
    *at += length;
    return strtod(digits, NULL);
}

static void expect_number(const char **at, double expected, const char *missing) {
    if (isnan(expected)) {
        expect_text(at, missing);
    } else {
        assert_near(take_number(at), expected, 0);
    }
}

// Returns the numbers of an array; the caller frees them.
static double *take_axis(const char **at, const char *opening, size_t count) {
    double *axis = calloc(count, sizeof *axis);
    require(axis);
    for (size_t i = 0; i < count; i++) {
        expect_text(at, i ? "," : opening);
        axis[i] = take_number(at);
        assert_true(i == 0 || axis[i] > axis[i - 1]);
    }
    expect_text(at, "]");
    return axis;
}

static void expect_rows(const char **at, const char *opening, const grid_case *grid,
                        const double *values) {
    for (size_t j = 0; j < grid->ny; j++) {
        expect_text(at, j ? "," : opening);
        for (size_t i = 0; i < grid->nx; i++) {
            expect_text(at, i ? "," : "[");
            expect_number(at, values[2 * (j * grid->nx + i)], "null");
        }
        expect_text(at, "]");
    }
    expect_text(at, "]");
}

static void expect_line(const char **at, bool is_json, const double numbers[4]) {
    static const char *const KEYS[] = {"{\"x\":", ",\"y\":", ",\"value\":", ",\"dy\":"};
    for (size_t k = 0; k < 4; k++) {
        expect_text(at, is_json ? KEYS[k] : k ? "," : "");
        expect_number(at, numbers[k], is_json ? "null" : "");
    }
    expect_text(at, is_json ? "}\n" : "\n");
}

static void text_grids_hold_the_exact_doubles(void **state) {
    for (const grid_case *grid = GRIDS; grid < GRIDS + COUNT_OF(GRIDS); grid++) {
        size_t cells = grid->nx * grid->ny;
        const double *values = body_doubles(get_grid(*state, grid, "f64"), 2 * cells);
        assert_true(isnan(values[0]) && isfinite(values[2 * cells - 1]));
        const char *json = get_grid(*state, grid, "json")->body;
        double *x = take_axis(&json, "{\"x\":[", grid->nx);
        double *y = take_axis(&json, ",\"y\":[", grid->ny);
        expect_rows(&json, ",\"value\":[", grid, values);
        expect_rows(&json, ",\"dy\":[", grid, values + 1);
        assert_string_equal(json, "}\n");

        const char *csv = get_grid(*state, grid, "csv")->body;
        const char *ndjson = get_grid(*state, grid, "ndjson")->body;
        expect_text(&csv, "x,y,value,dy\n");
        for (size_t i = 0; i < cells; i++) {
            double line[] = {x[i % grid->nx], y[i / grid->nx], values[2 * i], values[2 * i + 1]};
            expect_line(&csv, false, line);
            expect_line(&ndjson, true, line);
        }
        assert_string_equal(csv, "");
        assert_string_equal(ndjson, "");
        free(x);
        free(y);
    }
}

static void binary_grids_have_a_known_length_and_the_same_numbers(void **state) {
    for (const grid_case *grid = GRIDS; grid < GRIDS + COUNT_OF(GRIDS); grid++) {
        size_t count = 2 * grid->nx * grid->ny;
        const double *values = body_doubles(get_grid(*state, grid, "f64"), count);
        http_reply *singles = get_grid(*state, grid, "f32");
        assert_non_null(http_header(singles, "Content-Length"));
        assert_int_equal(singles->size, count * sizeof(float));
        for (size_t i = 0; i < count; i++) {
            float single = ((const float *)singles->body)[i];
            require(isnan(values[i]) ? isnan(single) : single == (float)values[i]);
        }
        http_reply *npy = get_grid(*state, grid, "npy");
        char shape[64];
        snprintf(shape, sizeof shape, "'shape': (%zu, %zu, 2), }", grid->ny, grid->nx);
        assert_memory_equal(npy->body, "\x93NUMPY\x01\x00\x76\x00", 10);
        assert_contains(npy->body + 10, shape);
        assert_int_equal(npy->size, 128 + count * sizeof(double));
        assert_memory_equal(npy->body + 128, values, count * sizeof(double));
    }
}

enum { POINT_COUNT = 40000 };

static double *random_points(void) {
    double *points = calloc(2 * POINT_COUNT, sizeof *points);
    require(points);
    uint64_t seed = 5;
    for (size_t i = 0; i < 2 * POINT_COUNT; i++) {
        points[i] = 2200 * random_unit(&seed) - 100;
    }
    return points;
}

static http_reply *post_points(service *server, const double *points, const char *format) {
    char path[160];
    snprintf(path, sizeof path, "/v1/surfaces/%s/points?outputs=value,dy&format=%s",
             create_example(server, "hills.csv"), format);
    return http_send(server,
                     (http_request){.path = path,
                                    .headers = STRINGS("Content-Type: application/octet-stream"),
                                    .body = points,
                                    .size = 2 * POINT_COUNT * sizeof *points});
}

static void many_points_keep_their_order_in_every_format(void **state) {
    double *points = random_points();
    const double *values = body_doubles(post_points(*state, points, "f64"), 2 * POINT_COUNT);
    const char *id = create_example(*state, "hills.csv");
    for (size_t i = 0; i < POINT_COUNT; i += 6999) {
        double alone = value_at(*state, id, points[2 * i], points[2 * i + 1]);
        assert_true(isnan(alone) ? isnan(values[2 * i]) : fabs(alone - values[2 * i]) < 1e-10);
    }
    const char *json = post_points(*state, points, "json")->body;
    for (size_t k = 0; k < 2; k++) {
        for (size_t i = 0; i < POINT_COUNT; i++) {
            expect_text(&json, i ? "," : k ? "],\"dy\":[" : "{\"value\":[");
            expect_number(&json, values[2 * i + k], "null");
        }
    }
    assert_string_equal(json, "]}\n");
    const char *csv = post_points(*state, points, "csv")->body;
    const char *ndjson = post_points(*state, points, "ndjson")->body;
    expect_text(&csv, "x,y,value,dy\n");
    for (size_t i = 0; i < POINT_COUNT; i++) {
        double line[] = {points[2 * i], points[2 * i + 1], values[2 * i], values[2 * i + 1]};
        expect_line(&csv, false, line);
        expect_line(&ndjson, true, line);
    }
    assert_string_equal(csv, "");
    free(points);
}

static void the_longest_numbers_fit_their_lines(void **state) {
    static const char LONG[] = "-0.0000012345678901234567";
    const char *id = create_example(*state, "square.json");
    static const char *const FORMATS[] = {"json", "csv", "ndjson"};
    for (size_t i = 0; i < COUNT_OF(FORMATS); i++) {
        http_reply *reply = http_get(
            *state,
            "/v1/surfaces/%s/grid?bbox=-9.7e-6,-9.7e-6,-1.1e-6,-1.1e-6&nx=98&outputs=value,dxx"
            "&fill=%s&format=%s",
            id, LONG, FORMATS[i]);
        size_t found = 0;
        for (const char *at = reply->body; *at; at++) {
            found += *at == '-' && strncmp(at, LONG, strlen(LONG)) == 0;
        }
        assert_int_equal(found, 2 * 98 * 98);
    }
}

static void accept_chooses_the_format(void **state) {
    static const char *const CASES[][2] = {
        {"Accept:", "application/json"},
        {"Accept: */*", "application/json"},
        {"Accept: TEXT/CSV; charset=utf-8", "text/csv"},
        {"Accept: text/*", "text/csv"},
        {"Accept: */*, application/x-npy", "application/x-npy"},
        {"Accept: application/json;q=0.5, application/x-ndjson; q=0.8", "application/x-ndjson"},
        {"Accept: application/json;q=0, */*;q=0.1", "text/csv"},
        {"Accept: application/octet-stream", "application/octet-stream"},
        {"Accept: image/tiff; application=geotiff", "image/tiff"},
        {"Accept: image/avif,image/webp,image/*,*/*;q=0.8", "image/png"},
        {"Accept: text/html,application/xml;q=0.9,image/png,*/*;q=0.8", "application/json"},
        {"Accept: application/xml", "application/json"},
        {"Accept: ;q=,,/*;q", "application/json"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        http_reply *reply = http_send(*state, (http_request){.path = "/v1/grid?nx=2",
                                                             .headers = STRINGS(CASES[i][0]),
                                                             .body = PLANE_JOB});
        assert_string_equal(http_header(reply, "Content-Type"), CASES[i][1]);
        assert_contains(http_header(reply, "Vary"), "Accept");
    }
    http_reply *named = http_send(*state, (http_request){.path = "/v1/grid?nx=2&format=csv",
                                                         .headers = STRINGS("Accept: image/png"),
                                                         .body = PLANE_JOB});
    assert_string_equal(http_header(named, "Content-Type"), "text/csv");
}

static void bytes_do_not_depend_on_the_thread_count(void **state) {
    (void)state;
    static const char *const QUERIES[] = {"grid?nx=400&format=json",
                                          "grid?nx=400&format=csv",
                                          "grid?nx=900&format=f64",
                                          "grid?nx=900&format=geotiff&outputs=dx,dyy",
                                          "grid?nx=600&format=png&hillshade=true",
                                          "mesh?refine=2",
                                          "coefficients?elevate=3",
                                          "contours",
                                          "integral"};
    service *one = service_start(STRINGS("--threads", "1"));
    service *four = service_start(STRINGS("--threads", "4"));
    const char *id = create_example(one, "hills.csv");
    assert_string_equal(create_example(four, "hills.csv"), id);
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        http_reply *serial = http_get(one, "/v1/surfaces/%s/%s", id, QUERIES[i]);
        http_reply *parallel = http_get(four, "/v1/surfaces/%s/%s", id, QUERIES[i]);
        assert_status(serial, 200);
        assert_int_equal(parallel->size, serial->size);
        assert_true(memcmp(parallel->body, serial->body, serial->size) == 0);
    }
    service_stop(one);
    service_stop(four);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(text_grids_hold_the_exact_doubles),
        cmocka_unit_test(binary_grids_have_a_known_length_and_the_same_numbers),
        cmocka_unit_test(many_points_keep_their_order_in_every_format),
        cmocka_unit_test(the_longest_numbers_fit_their_lines),
        cmocka_unit_test(accept_chooses_the_format),
        cmocka_unit_test(bytes_do_not_depend_on_the_thread_count),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
