#include <float.h>
#include <stdio.h>
#include <string.h>

#include "api/params.h"
#include "api/text/buffer.h"
#include "api/text/names.h"
#include "api/text/number.h"
#include "engine/base/memory.h"
#include "tests/support/check.h"

static void numbers_print_plainly_at_everyday_magnitudes(void **state) {
    (void)state;
    const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {0.25, "0.25"},
                 {1200, "1200"},
                 {100000, "100000"},
                 {-12.5, "-12.5"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e-6, "0.000001"},
                 {1.5e-7, "1.5e-7"},
                 {0x1p53 - 1, "9007199254740991"},
                 {1e16, "1e16"},
                 {5400000.1, "5400000.1"},
                 {DBL_MAX, "1.7976931348623157e308"},
                 {5e-324, "5e-324"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[NUMBER_MAX_LENGTH];
        *number_print(text, cases[i].value) = '\0';
        assert_string_equal(text, cases[i].text);
    }
}

static void printed_numbers_read_back_exactly(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 300000; i++) {
        double span = i % 2 ? 2040 : 120;
        double value = ldexp(random_unit(&seed) - 0.5, (int)((random_unit(&seed) - 0.5) * span));
        char text[NUMBER_MAX_LENGTH];
        if (i % 3 == 0) {
            snprintf(text, sizeof text, "%.*g", 1 + i % 16, value);
            value = strtod(text, NULL);
        }
        char *end = number_print(text, value);
        *end = '\0';
        double parsed = 0;
        assert_ptr_equal(number_parse(text, end, '.', &parsed), end);
        assert_true(parsed == value && strtod(text, NULL) == value);
    }
}

static void strings_stay_text_in_json(void **state) {
    (void)state;
    buffer out = {0};
    buffer_json_string(&out, "a\"\\\n\xc3\xa9\xed\xa0\x80\xc3");
    buffer_append(&out, "", 1);
    assert_string_equal(out.data, "\"a\\\"\\\\\\u000a\xc3\xa9\\ufffd\\ufffd\\ufffd\\ufffd\"");
    buffer_free(&out);
}

static void a_failed_buffer_stays_failed(void **state) {
    (void)state;
    buffer out = {0};
    spl_fail_allocation(1);
    buffer_text(&out, "lost");
    buffer_printf(&out, "%d", 1);
    assert_true(out.failed);
    assert_int_equal(out.size, 0);
    buffer_free(&out);
}

static void the_nearest_name_is_suggested(void **state) {
    (void)state;
    spl_error error;
    names_reject((const char *[]){"format", "outputs", "outside", NULL}, "Ouptuts", "parameter",
                 "unknown", &error);
    assert_non_null(strstr(error.detail, "Did you mean \"outputs\"?"));
}

static void parameters_are_read_strictly(void **state) {
    (void)state;
    const api_param items[] = {{"plus", "1e 5"}, {"half", "2.5"}, {"bounds", "0,"}, {"bad", "1 2"}};
    api_params params = {items, COUNT_OF(items)};
    spl_error error;
    size_t count = 0;
    double values[2] = {0};
    assert_ok(params_integer(&params, "plus", 1, SIZE_MAX, &count, &error), &error);
    assert_int_equal(count, 100000);
    assert_int_equal(params_integer(&params, "half", 1, 9, &count, &error), SPL_INVALID);
    assert_int_equal(params_number(&params, "bad", values, &error), SPL_INVALID);
    params_list_rule rule = {2, 2, true};
    assert_ok(params_numbers(&params, "bounds", rule, values, &count, &error), &error);
    assert_true(values[0] == 0 && isnan(values[1]));
    rule.allow_empty = false;
    assert_int_equal(params_numbers(&params, "bounds", rule, values, &count, &error), SPL_INVALID);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_print_plainly_at_everyday_magnitudes),
        cmocka_unit_test(printed_numbers_read_back_exactly),
        cmocka_unit_test(strings_stay_text_in_json),
        cmocka_unit_test(a_failed_buffer_stays_failed),
        cmocka_unit_test(the_nearest_name_is_suggested),
        cmocka_unit_test(parameters_are_read_strictly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
