// Bodies of many chunks: exact numbers and the same first error at any thread count; admission,
// cancellation and hostile envelopes.
#include "api/read/decimal.h"
#include "api/text/buffer.h"
#include "engine/base/parallel.h"
#include "tests/unit/reading.h"

enum { COUNT = 30000 };

static double numbers[COUNT][3];

static int start(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < 3 * COUNT; i++) {
        numbers[i / 3][i % 3] = (random_unit(&seed) - 0.5) * pow(10, 20 * random_unit(&seed) - 8);
    }
    return 0;
}

static test_request *request_from(buffer *text) {
    require(!text->failed);
    test_request *made = request_with(text->data, text->size, CURL_TYPE, NULL);
    buffer_free(text);
    return made;
}

// \"fault\", if given, replaces the last number of two rows that lie far apart.
static void print_last(buffer *text, size_t row, size_t column, const char *fault) {
    if (fault && (row == 17000 || row == 29000)) {
        buffer_text(text, fault);
    } else {
        buffer_json_number(text, numbers[row][column]);
    }
}

// Most line ends lie inside quotes, so chunks often start in the middle of a cell.
static test_request *table_body(bool with_notes, const char *fault) {
    buffer text = {0};
    buffer_text(&text, "note,x,y,z\r\n");
    for (size_t i = 0; i < COUNT; i++) {
        buffer_text(&text, i % 1000 == 999 ? "# a thousand\r\n" : "");
        buffer_text(&text, with_notes ? "\"a rather long note\nthat looks like\na,1,2,3\n\"" : "a");
        for (size_t k = 0; k < 2; k++) {
            buffer_text(&text, ",");
            buffer_json_number(&text, numbers[i][k]);
        }
        buffer_text(&text, ",");
        print_last(&text, i, 2, fault);
        buffer_text(&text, "\r\n");
    }
    return request_from(&text);
}

static size_t line_of_row(size_t row, bool with_notes) {
    return 2 + row * (with_notes ? 4 : 1) + (row + 1) / 1000;
}

static test_request *json_body(const char *fault) {
    buffer text = {0};
    buffer_text(&text, "{\"mesh\":{\"vertices\":[");
    for (size_t i = 0; i < COUNT; i++) {
        buffer_text(&text, i ? ",\n[" : "\n[");
        buffer_json_number(&text, numbers[i][0]);
        buffer_text(&text, ", ");
        print_last(&text, i, 1, fault);
        buffer_text(&text, "]");
    }
    buffer_text(&text, "] ,\"triangles\":[");
    for (size_t i = 0; i < COUNT; i++) {
        buffer_printf(&text, "%s[%zu,0,7]", i ? "," : "", i);
    }
    buffer_text(&text, "]},\"data\":{\"values\":[ ");
    for (size_t i = 0; i < COUNT; i++) {
        buffer_text(&text, i ? " , " : "");
        buffer_json_number(&text, numbers[i][2]);
    }
    buffer_text(&text, " ]}}");
    return request_from(&text);
}

static void check_numbers(const surface_upload *upload) {
    assert_int_equal(upload->job.vertex_count, COUNT);
    for (size_t i = 0; i < COUNT; i++) {
        require(same_numbers(upload->job.vertices + 2 * i, numbers[i], 2));
        require(same_numbers(upload->job.values + i, numbers[i] + 2, 1));
    }
}

static void check_tables(void) {
    for (int with_notes = 0; with_notes < 2; with_notes++) {
        surface_upload upload = surface_from(table_body(with_notes, NULL));
        check_numbers(&upload);
        for (size_t i = 0; i < COUNT; i++) {
            assert_int_equal(upload.report.row_lines[i], line_of_row(i, with_notes));
        }
        surface_upload_free(&upload);
        refusal bad = {
            "table", NULL, SPL_UNREADABLE, "invalid_cell", line_of_row(17000, with_notes),
            NULL,    "7up"};
        check_refusal(try_surface, table_body(with_notes, "7up"), &bad);
    }
}

static void check_json(void) {
    surface_upload upload = surface_from(json_body(NULL));
    check_numbers(&upload);
    for (size_t i = 0; i < COUNT; i++) {
        assert_indices(upload.job.triangles + 3 * i, (uint32_t)i, 0, 7);
    }
    surface_upload_free(&upload);
    static const refusal FAULTS[] = {
        {"1e999", NULL, SPL_INVALID, "invalid_member", 0, "/mesh/vertices/17000/1", "finite"},
        {"1,2", NULL, SPL_INVALID, "invalid_member", 0, "/mesh/vertices/17000", "[x, y]"},
        {"1],\"a\",[1,2", NULL, SPL_INVALID, "invalid_member", 0, "/mesh/vertices/17001", "\"a\""},
        {"01", NULL, SPL_UNREADABLE, "invalid_json", 17002, NULL, "zeros"},
        {"1.", NULL, SPL_UNREADABLE, "invalid_json", 17002, NULL, "digit"},
        {"1e", NULL, SPL_UNREADABLE, "invalid_json", 17002, NULL, "digit"},
        {"nan", NULL, SPL_UNREADABLE, "invalid_json", 17002, NULL, "null"},
        {"1] [1,2", NULL, SPL_UNREADABLE, "invalid_json", 17002, NULL, "comma"},
    };
    for (size_t i = 0; i < COUNT_OF(FAULTS); i++) {
        check_refusal(try_surface, json_body(FAULTS[i].body), &FAULTS[i]);
    }
}

static void results_and_errors_do_not_depend_on_threads(void **state) {
    (void)state;
    for (size_t threads = 1; threads <= 4; threads += 3) {
        spl_error error;
        assert_ok(spl_threads_start(threads, &error), &error);
        check_tables();
        check_json();
        spl_threads_stop();
    }
}

// Hundreds of these numbers lie too near the middle between two doubles for the short cut.
static void the_short_cut_rounds_as_strtod_does(void **state) {
    (void)state;
    uint64_t seed = 2;
    size_t taken = 0;
    for (size_t i = 0; i < 300000; i++) {
        char text[32 + DECIMAL_READ_AHEAD] = "-";
        char *at = text + i % 2;
        size_t digits = i % 3 ? 16 + i % 5 : 1 + i % 20;
        size_t whole = 1 + (size_t)(random_unit(&seed) * (double)digits);
        for (size_t k = 0; k < digits; k++) {
            *at = '.';
            at += k == whole;
            *at++ = (char)('0' + (int)(10 * random_unit(&seed)));
        }
        *at = ",]\n /:\xb0"[i % 7];
        double value = 0;
        const char *end = decimal_parse(text, '.', &value);
        if (end) {
            double exact = strtod(text, NULL);
            require(end == at && value == exact && !signbit(value) == !signbit(exact));
            taken++;
        }
    }
    assert_true(taken > 150000);
}

static spl_status admit_within(const api_request *request, size_t bytes, spl_error *error) {
    size_t *left = request->owner;
    if (bytes > *left) {
        return SPL_FAIL(error, SPL_BUSY, "busy", "No room.");
    }
    *left -= bytes;
    return SPL_OK;
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void bulk_work_is_admitted_and_can_be_cancelled(void **state) {
    (void)state;
    buffer obj = {0};
    for (size_t i = 0; i < COUNT; i++) {
        buffer_text(&obj, "v 1 2 3\n");
    }
    test_request *bodies[] = {table_body(false, NULL), json_body(NULL), request_from(&obj)};
    for (size_t i = 0; i < COUNT_OF(bodies); i++) {
        api_request *request = &bodies[i]->request;
        spl_error error;
        size_t left = sizeof numbers - 1;
        request->admit = admit_within;
        request->owner = &left;
        assert_int_equal(try_surface(request, &error), SPL_BUSY);
        left = 2 * sizeof numbers;
        assert_ok(try_surface(request, &error), &error);

        request->admit = NULL;
        spl_set_cancel_check(always, NULL);
        spl_status status = try_surface(request, &error);
        spl_set_cancel_check(NULL, NULL);
        assert_int_equal(status, SPL_CANCELLED);
        free(bodies[i]);
    }
}

static void hostile_envelopes_are_refused(void **state) {
    (void)state;
    static const struct {
        const char *start, *repeated, *end, *code;
        size_t line;
    } CASES[] = {
        {"{", "\"a\":1,", "\"a\":1}", "envelope_too_large", 0},
        {"{\"method\":\"", "words", "\"}", "envelope_too_large", 0},
        {"", "{\"a\":", "", "too_deep", 1},
        {"{\"mesh\":{\"vertices\":", "[", "]}}", "too_deep", 1},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        buffer text = {0};
        buffer_text(&text, CASES[i].start);
        for (size_t k = 0; k < 100000; k++) {
            buffer_text(&text, CASES[i].repeated);
        }
        buffer_text(&text, CASES[i].end);
        refusal expected = {CASES[i].repeated, NULL, SPL_TOO_LARGE, CASES[i].code,
                            CASES[i].line,     NULL, "JSON"};
        check_refusal(try_surface, request_from(&text), &expected);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(results_and_errors_do_not_depend_on_threads),
        cmocka_unit_test(the_short_cut_rounds_as_strtod_does),
        cmocka_unit_test(bulk_work_is_admitted_and_can_be_cancelled),
        cmocka_unit_test(hostile_envelopes_are_refused),
    };
    return cmocka_run_group_tests(tests, start, NULL);
}
