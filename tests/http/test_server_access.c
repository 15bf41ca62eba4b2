// Tokens, CORS and the guard on Host.
#include <stdio.h>

#include "tests/http/wire.h"

#define READER "Authorization: Bearer reader-secret"
#define WRITER "authorization: bearer  writer-secret"
#define FRIEND "Origin: https://maps.example.com"
#define STRANGER "Origin: https://maps.example.com.other.example"

static http_reply *ask(service *server, const char *method, const char *path,
                       const char *const *headers) {
    const char *body = method[0] == 'P' ? PLANE_CSV : NULL;
    return http_send(
        server, (http_request){.method = method, .path = path, .headers = headers, .body = body});
}

static int setup_with_tokens(void **state) {
    service *server = plane_service(NULL);
    char path[128];
    snprintf(path, sizeof path, "%s/tokens", server->directory);
    FILE *file = fopen(path, "w");
    require(file);
    fputs("read-only reader-secret\nread-write writer-secret\n", file);
    fclose(file);
    service_restart(server, STRINGS("--token-file", path, "--log-level", "debug", "--cors-origin",
                                    "http://localhost:3000,HTTPS://Maps.example.com:443/"));
    *state = server;
    return 0;
}

static void tokens_grant_what_they_say(void **state) {
    service *server = *state;
    http_reply *bare = http_get(server, PLANE);
    assert_problem(bare, 401, "token_required");
    assert_contains(http_header(bare, "WWW-Authenticate"), "Bearer");
    assert_problem(http_get(server, "/metrics"), 401, "token_required");
    assert_status(http_get(server, "/healthz"), 200);
    assert_status(http_get(server, "/readyz"), 200);
    assert_problem(ask(server, "GET", PLANE, STRINGS("Authorization: Bearer reader-secre")), 401,
                   "invalid_token");
    assert_problem(ask(server, "GET", PLANE, STRINGS(READER "t")), 401, "invalid_token");

    assert_status(ask(server, "POST", "/v1/grid?nx=2&ny=2", STRINGS(READER)), 200);
    assert_problem(ask(server, "POST", "/v1/surfaces", STRINGS(READER)), 403, "read_only_token");
    assert_problem(ask(server, "PUT", PLANE, STRINGS(READER)), 403, "read_only_token");
    assert_problem(ask(server, "DELETE", PLANE, STRINGS(READER)), 403, "read_only_token");
    assert_status(ask(server, "GET", PLANE, STRINGS(READER, "Host: any.example.com")), 200);
    assert_status(ask(server, "DELETE", PLANE, STRINGS(WRITER)), 204);
    assert_status(ask(server, "PUT", PLANE, STRINGS(WRITER)), 201);

    assert_status(ask(server, "GET", "/v1/methods?access_token=reader-secret", NULL), 401);
    assert_status(ask(server, "GET", "/healthz", STRINGS("X-Request-Id: the-last")), 200);
    await_log(server, "the-last");
    char *log = service_log(server);
    assert_null(strstr(log, "-secre"));
    free(log);
}

static void an_allowed_page_passes_preflight_and_can_read_errors(void **state) {
    http_reply *reply = ask(*state, "OPTIONS", PLANE,
                            STRINGS(FRIEND, "Access-Control-Request-Method: PUT",
                                    "Access-Control-Request-Headers: authorization,content-type"));
    assert_status(reply, 204);
    assert_contains(http_header(reply, "Access-Control-Allow-Origin"), "https://maps.example.com");
    assert_contains(http_header(reply, "Access-Control-Allow-Methods"), "PUT");
    assert_contains(http_header(reply, "Access-Control-Allow-Headers"),
                    "authorization,content-type");

    reply = ask(*state, "POST", "/v1/surfaces", STRINGS(FRIEND));
    assert_status(reply, 401);
    assert_contains(http_header(reply, "Access-Control-Allow-Origin"), "https://maps.example.com");
    assert_contains(http_header(http_get(*state, "/healthz"), "Vary"), "Origin");

    reply = ask(*state, "OPTIONS", PLANE, STRINGS(STRANGER, "Access-Control-Request-Method: PUT"));
    assert_problem(reply, 403, "origin_not_allowed");
    assert_null(http_header(reply, "Access-Control-Allow-Origin"));
}

static void a_page_may_read_every_header_that_the_api_adds(void **state) {
    static const char *const requests[][2] = {{"POST", "/v1/surfaces"},
                                              {"POST", "/v1/grid?format=f64"},
                                              {"GET", PLANE "/grid?format=png"}};
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        http_reply *reply = ask(*state, requests[i][0], requests[i][1], STRINGS(FRIEND, WRITER));
        assert_status(reply, 200);
        const char *exposed = http_header(reply, "Access-Control-Expose-Headers");
        assert_contains(exposed, "ETag, Location, Retry-After");
        const char *end = reply->headers + reply->headers_size;
        for (const char *line = reply->headers; line < end; line += strlen(line) + 1) {
            char name[64];
            if (sscanf(line, "%63[^:]", name) == 1 && strncmp(name, "Splined-", 8) == 0) {
                assert_contains(exposed, name);
            }
        }
    }
}

static void a_foreign_page_changes_nothing(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--allow-host", "maps.example.com"));
    const char *const *const foreign[] = {
        STRINGS(STRANGER),
        STRINGS("Origin: null"),
        STRINGS("Origin: http://127.0.0.1:1"),
        STRINGS("Origin: http://maps.example.com", "Host: maps.example.com",
                "Sec-Fetch-Site: cross-site"),
    };
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        assert_problem(ask(server, "POST", "/v1/surfaces", foreign[i]), 403, "origin_not_allowed");
    }
    assert_int_equal(json_count(http_get(server, "/v1/surfaces"), "surfaces"), 0);

    char direct[96];
    snprintf(direct, sizeof direct, "Origin: %s", server->url);
    const char *const *const own[] = {
        STRINGS(direct),
        STRINGS(FRIEND, "Host: maps.example.com"),
        STRINGS(FRIEND, "X-Forwarded-Host: maps.example.com"),
        STRINGS(FRIEND, "Sec-Fetch-Site: same-origin"),
    };
    for (size_t i = 0; i < COUNT_OF(own); i++) {
        assert_status(ask(server, "POST", "/v1/surfaces", own[i]), i == 0 ? 201 : 200);
    }
    service_restart(server, STRINGS("--cors-origin", "*"));
    assert_status(ask(server, "POST", "/v1/surfaces", STRINGS(STRANGER)), 200);
    service_stop(server);
}

static void without_tokens_only_trusted_host_names_are_answered(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--allow-host", "maps.example.com"));
    for (const char *const *host =
             STRINGS("Host: localhost:9", "Host: [::1]:9", "Host: app.localhost", "Host: upstream",
                     "Host: MAPS.example.com:8443");
         *host; host++) {
        assert_status(ask(server, "GET", "/v1/surfaces", STRINGS(*host)), 200);
    }
    for (const char *const *host =
             STRINGS("Host: other.example:9", "Host: localhost.example", "Host: 127.0.0.1.example");
         *host; host++) {
        http_reply *reply =
            ask(server, "GET", "/v1/surfaces", STRINGS(*host, "X-Forwarded-Host: localhost"));
        assert_problem(reply, 403, "host_not_allowed");
        assert_contains(json_text(reply, "detail"), "--allow-host");
    }
    service_stop(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tokens_grant_what_they_say),
        cmocka_unit_test(an_allowed_page_passes_preflight_and_can_read_errors),
        cmocka_unit_test(a_page_may_read_every_header_that_the_api_adds),
        cmocka_unit_test(a_foreign_page_changes_nothing),
        cmocka_unit_test(without_tokens_only_trusted_host_names_are_answered),
    };
    return cmocka_run_group_tests(tests, setup_with_tokens, service_teardown);
}
