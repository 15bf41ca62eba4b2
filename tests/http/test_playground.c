// The playground's files as the binary serves them. tests/browser tries the page itself.
#include <glob.h>
#include <stdio.h>

#include "tests/http/harness.h"

static void assert_body_is_file(const http_reply *reply, const char *path) {
    static char bytes[1 << 16];
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    assert_status(reply, 200);
    assert_int_equal(reply->size, size);
    assert_memory_equal(reply->body, bytes, size);
}

static void every_file_is_served_with_its_type(void **state) {
    static const char *const kinds[][2] = {
        {"server/web/*.html", "text/html; charset=utf-8"},
        {"server/web/*.css", "text/css; charset=utf-8"},
        {"server/web/*.js", "text/javascript; charset=utf-8"},
        {"server/web/*.svg", "image/svg+xml"},
        {"api/examples/hills.csv", "text/csv; charset=utf-8"},
        {"api/examples/pond.json", "application/json"},
    };
    for (size_t kind = 0; kind < sizeof kinds / sizeof kinds[0]; kind++) {
        glob_t found;
        assert_int_equal(glob(kinds[kind][0], 0, NULL, &found), 0);
        for (size_t i = 0; i < found.gl_pathc; i++) {
            http_reply *reply = http_get(*state, "/assets%s", strrchr(found.gl_pathv[i], '/'));
            assert_body_is_file(reply, found.gl_pathv[i]);
            assert_string_equal(http_header(reply, "Content-Type"), kinds[kind][1]);
            assert_string_equal(http_header(reply, "X-Content-Type-Options"), "nosniff");
        }
        globfree(&found);
    }
}

static void the_page_may_use_only_its_own_origin(void **state) {
    http_reply *page = http_get(*state, "/");
    assert_body_is_file(page, "server/web/index.html");
    const char *policy = http_header(page, "Content-Security-Policy");
    assert_contains(policy, "default-src 'none'; script-src 'self';");
    assert_contains(policy, "frame-ancestors 'none'");
    assert_null(strstr(policy, "unsafe"));
}

static void an_unchanged_file_is_a_304(void **state) {
    http_reply *first = http_get(*state, "/assets/main.js");
    assert_string_equal(http_header(first, "Cache-Control"), "no-cache");
    char known[96];
    snprintf(known, sizeof known, "If-None-Match: %s", http_header(first, "ETag"));
    http_request request = {.path = "/assets/main.js", .headers = STRINGS(known)};
    http_reply *again = http_send(*state, request);
    assert_status(again, 304);
    assert_int_equal(again->size, 0);
    request.path = "/assets/api.js";
    assert_status(http_send(*state, request), 200);
}

static void other_files_are_not_served(void **state) {
    assert_problem(http_get(*state, "/assets/absent.js"), 404, "not_found");
    assert_problem(http_get(*state, "/assets/..%%2Fpages.c"), 404, "not_found");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_file_is_served_with_its_type),
        cmocka_unit_test(the_page_may_use_only_its_own_origin),
        cmocka_unit_test(an_unchanged_file_is_a_304),
        cmocka_unit_test(other_files_are_not_served),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
