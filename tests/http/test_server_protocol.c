// URLs, framing, HEAD, gzip and HTTP/1.0.
#include <stdio.h>
#include <unistd.h>

#include "server/gzip.h"
#include "tests/http/wire.h"

#define CLOSING " HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n"
#define TEXT_GRID PLANE "/grid?nx=300&ny=300&format=csv"
#define ACCEPT_GZIP STRINGS("Accept-Encoding: br, gzip;q=0.5")

static http_reply *get_with(service *server, const char *path, const char *const *headers) {
    return http_send(server, (http_request){.path = path, .headers = headers});
}

static size_t pack(const void *bytes, size_t size, char *packed, size_t room) {
    z_stream zlib = {.next_in = bytes,
                     .avail_in = (uInt)size,
                     .next_out = (Bytef *)packed,
                     .avail_out = (uInt)room};
    require(deflateInit2(&zlib, 6, Z_DEFLATED, GZIP_WINDOW_BITS, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    require(deflate(&zlib, Z_FINISH) == Z_STREAM_END && deflateEnd(&zlib) == Z_OK);
    return zlib.total_out;
}

static void assert_unpacks_to(const http_reply *packed, const http_reply *plain) {
    Bytef *bytes = malloc(plain->size + 1);
    z_stream zlib = {.next_in = (Bytef *)packed->body,
                     .avail_in = (uInt)packed->size,
                     .next_out = bytes,
                     .avail_out = (uInt)plain->size + 1};
    assert_int_equal(inflateInit2(&zlib, GZIP_WINDOW_BITS), Z_OK);
    assert_int_equal(inflate(&zlib, Z_FINISH), Z_STREAM_END);
    assert_int_equal(zlib.avail_in, 0);
    assert_int_equal(zlib.total_out, plain->size);
    assert_memory_equal(bytes, plain->body, plain->size);
    inflateEnd(&zlib);
    free(bytes);
}

static void urls_are_split_before_they_are_decoded(void **state) {
    service *server = *state;
    static const char *const same[] = {
        PLANE "/points?x=0.5&y=0.25",
        "/v1/surfaces/%70lane/points?%78=0%2e5&&y=0.25&",
        PLANE "/points?x=0.05e+1&y=0.025e%2B1",
        "http://localhost" PLANE "/points?x=0.5&y=0.25",
    };
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        assert_near(json_number(get_with(server, same[i], NULL), "value/0"), 2, 1e-12);
    }
    assert_problem(get_with(server, PLANE "/points?x=0.5%26y=0.25", NULL), 422, NULL);
    assert_problem(get_with(server, PLANE "%2Fgrid", NULL), 404, NULL);
    static const char *const broken[] = {PLANE "%00x", PLANE "/grid?nx=2%00", PLANE "?a=%", "/%zz"};
    for (size_t i = 0; i < COUNT_OF(broken); i++) {
        assert_problem(get_with(server, broken[i], NULL), 400, "bad_url");
    }
    char crowded[512] = "/v1/methods?", *end = strchr(crowded, '\0');
    for (int i = 0; i < 65; i++) {
        end = stpcpy(end, "a=1&");
    }
    assert_problem(get_with(server, crowded, NULL), 400, "bad_url");
}

static void doubtful_framing_is_refused_and_ends_the_connection(void **state) {
    static const char *const headers[] = {
        "Content-Length: 5\r\nTransfer-Encoding: chunked",
        "Content-Length: 0\r\nContent-Length: 5",
        "Transfer-Encoding: gzip",
        "Content-Length : 5",
        "Host: other",
    };
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        char request[256];
        snprintf(request, sizeof request,
                 "POST /v1/grid HTTP/1.1\r\nHost: localhost\r\n%s\r\n\r\n"
                 "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n",
                 headers[i]);
        const char *reply = wire_exchange(*state, request);
        assert_contains(reply, "HTTP/1.1 400");
        assert_contains(reply, "bad_header");
        assert_null(strstr(reply, "HTTP/1.1 200"));
    }
}

static void what_the_library_refuses_leaves_nothing_behind(void **state) {
    assert_contains(wire_exchange(*state, "GET / HTTP/1.1\r\nno colon\r\n\r\n"), " 400 ");
    assert_contains(wire_exchange(*state, "POST /v1/grid" CLOSING "Transfer-Encoding: chunked\r\n"
                                          "\r\n1\r\na\r\nzz\r\n"),
                    " 400 ");
    static char crowded[1 << 14] = "GET /healthz?";
    char *end = strchr(crowded, '\0');
    for (int i = 0; i < 8000; i++) {
        end = stpcpy(end, "a&");
    }
    stpcpy(end, CLOSING "\r\n");
    assert_null(strstr(wire_exchange(*state, crowded), " 200 "));
    await_metric(*state, "splined_requests_in_flight", 1);
    await_metric(*state, "splined_store_reserved_bytes", 0);
}

static void a_connection_outlives_errors_and_takes_pipelined_requests(void **state) {
    const char *replies = wire_exchange(*state, "GET /nowhere HTTP/1.1\r\nHost: localhost\r\n\r\n"
                                                "HEAD /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
                                                "GET /readyz" CLOSING "\r\n");
    assert_contains(replies, "HTTP/1.1 404");
    assert_null(strstr(replies, "\"ok\""));
    assert_contains(replies, "\"ready\"");
}

static void chunked_uploads_arrive_whole(void **state) {
    enum { POINTS = 50000 };
    static double points[POINTS][2];
    uint64_t seed = 1;
    for (size_t i = 0; i < POINTS; i++) {
        points[i][0] = random_unit(&seed);
        points[i][1] = random_unit(&seed);
    }
    http_reply *reply = http_send(
        *state, (http_request){.path = PLANE "/points?format=f64",
                               .headers = STRINGS("Transfer-Encoding: chunked",
                                                  "Content-Type: application/octet-stream"),
                               .body = points,
                               .size = sizeof points});
    assert_int_equal(reply->size, POINTS * sizeof(double));
    for (size_t i = 0; i < POINTS; i++) {
        assert_near(((double *)reply->body)[i], 1 + points[i][0] + 2 * points[i][1], 1e-9);
    }
}

static void head_has_the_headers_of_get_and_no_body(void **state) {
    static const char *const paths[] = {"/healthz", PLANE, PLANE "/grid?format=f64", TEXT_GRID};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        char request[256];
        snprintf(request, sizeof request, "HEAD %s" CLOSING "\r\n", paths[i]);
        const char *head = wire_exchange(*state, request);
        assert_contains(head, "HTTP/1.1 200");
        assert_string_equal(strstr(head, "\r\n\r\n"), "\r\n\r\n");
        const http_reply *got = get_with(*state, paths[i], NULL);
        for (const char *const *name = STRINGS("Content-Type", "Content-Length", "ETag"); *name;
             name++) {
            const char *value = http_header(got, *name);
            snprintf(request, sizeof request, "%s: %s", *name, value ? value : "");
            assert_int_equal(strstr(head, request) != NULL, value != NULL);
        }
    }
}

static void text_is_compressed_when_asked(void **state) {
    static const char *const paths[] = {TEXT_GRID, PLANE "/grid?nx=20&ny=20"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        http_reply *plain = get_with(*state, paths[i], NULL);
        http_reply *packed = get_with(*state, paths[i], ACCEPT_GZIP);
        assert_null(http_header(plain, "Content-Encoding"));
        assert_contains(http_header(plain, "Vary"), "Accept-Encoding");
        assert_contains(http_header(packed, "Content-Encoding"), "gzip");
        assert_true(packed->size < plain->size * 2 / 3);
        assert_unpacks_to(packed, plain);
    }
    http_reply *binary = get_with(*state, PLANE "/grid?format=f64", ACCEPT_GZIP);
    http_reply *declined = get_with(*state, TEXT_GRID, STRINGS("Accept-Encoding: *, gzip; q=0"));
    assert_null(http_header(binary, "Content-Encoding"));
    assert_null(http_header(declined, "Content-Encoding"));
}

static void a_compressed_reply_has_a_weak_tag_that_gives_304(void **state) {
    const char *strong = http_header(get_with(*state, TEXT_GRID, NULL), "ETag");
    const char *weak = http_header(get_with(*state, TEXT_GRID, ACCEPT_GZIP), "ETag");
    assert_memory_equal(weak, "W/", 2);
    assert_string_equal(weak + 2, strong);
    char condition[128];
    snprintf(condition, sizeof condition, "If-None-Match: %s", weak);
    http_reply *again = get_with(*state, TEXT_GRID, STRINGS("Accept-Encoding: gzip", condition));
    assert_status(again, 304);
    assert_string_equal(http_header(again, "ETag"), weak);
    assert_contains(http_header(again, "Vary"), "Accept-Encoding");
}

static http_reply *post_coded(service *server, const char *header, const void *body, size_t size) {
    return http_send(server, (http_request){.path = "/v1/surfaces",
                                            .headers = STRINGS(header),
                                            .body = body,
                                            .size = size});
}

static void gzip_bodies_are_inflated_or_clearly_refused(void **state) {
    static const char gzip[] = "Content-Encoding: gzip";
    const char *id = json_text(http_get(*state, PLANE), "id");
    char packed[256];
    size_t size = pack(PLANE_CSV, strlen(PLANE_CSV), packed, sizeof packed);
    assert_string_equal(json_text(post_coded(*state, gzip, packed, size), "id"), id);
    assert_problem(post_coded(*state, gzip, packed, size - 1), 400, "bad_gzip");
    assert_problem(post_coded(*state, gzip, PLANE_CSV, 0), 400, "bad_gzip");
    assert_problem(post_coded(*state, "Content-Encoding: br", packed, size), 415,
                   "unsupported_encoding");
    packed[size - 6] ^= 1;
    assert_problem(post_coded(*state, gzip, packed, size), 400, "bad_gzip");

    const char *text = PLANE_CSV;
    size = pack(text, 10, packed, sizeof packed);
    size += pack(text + 10, strlen(text + 10), packed + size, sizeof packed - size);
    assert_string_equal(json_text(post_coded(*state, gzip, packed, size), "id"), id);
}

static void the_body_limit_counts_inflated_bytes(void **state) {
    (void)state;
    static char zeros[1 << 20], packed[4096];
    service *server = service_start(STRINGS("--max-body", "100K"));
    size_t size = pack(zeros, sizeof zeros, packed, sizeof packed);
    assert_problem(post_coded(server, "Content-Encoding: gzip", packed, size), 413,
                   "body_too_large");
    await_metric(server, "splined_store_reserved_bytes", 0);
    service_stop(server);
}

static void http_1_0_always_gets_a_length(void **state) {
    http_request old = {.path = TEXT_GRID, .headers = ACCEPT_GZIP, .http_1_0 = true};
    http_reply *reply = http_send(*state, old), *plain = get_with(*state, TEXT_GRID, NULL);
    assert_contains(http_header(plain, "Transfer-Encoding"), "chunked");
    const char *length = http_header(reply, "Content-Length");
    require(length);
    assert_int_equal(strtol(length, NULL, 10), plain->size);
    assert_string_equal(reply->body, plain->body);
    old.path = PLANE "/grid?nx=2000&ny=2000&format=ndjson";
    assert_problem(http_send(*state, old), 413, "http_1_1_required");
    await_metric(*state, "splined_store_reserved_bytes", 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(urls_are_split_before_they_are_decoded),
        cmocka_unit_test(doubtful_framing_is_refused_and_ends_the_connection),
        cmocka_unit_test(what_the_library_refuses_leaves_nothing_behind),
        cmocka_unit_test(a_connection_outlives_errors_and_takes_pipelined_requests),
        cmocka_unit_test(chunked_uploads_arrive_whole),
        cmocka_unit_test(head_has_the_headers_of_get_and_no_body),
        cmocka_unit_test(text_is_compressed_when_asked),
        cmocka_unit_test(a_compressed_reply_has_a_weak_tag_that_gives_304),
        cmocka_unit_test(gzip_bodies_are_inflated_or_clearly_refused),
        cmocka_unit_test(the_body_limit_counts_inflated_bytes),
        cmocka_unit_test(http_1_0_always_gets_a_length),
    };
    return cmocka_run_group_tests(tests, plane_setup, service_teardown);
}
