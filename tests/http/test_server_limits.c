// Admission of bodies, jobs and connections; slow and vanished clients.
#include <poll.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/http/wire.h"

#define POST "POST /v1/grid HTTP/1.1\r\nHost: localhost\r\n"
#define SMALL_GRID PLANE "/grid?nx=2&ny=2"

static char filler[24 << 20];

static void assert_busy(const http_reply *reply, const char *code) {
    assert_problem(reply, 503, code);
    assert_contains(http_header(reply, "Retry-After"), "1");
}

static void a_large_body_gets_its_413_however_it_is_sent(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--max-body", "32"));
    assert_status(http_post(server, "0 0 1\n1 0 2\n0 1 3\n1 1 4.0000000\n", "/v1/surfaces"), 201);
    http_reply *over = http_post(server, "0 0 1\n1 0 2\n0 1 3\n1 1 4.00000000\n", "/v1/surfaces");
    assert_problem(over, 413, "body_too_large");
    assert_contains(json_text(over, "detail"), "--max-body");

    // Clients that wait for the reply before sending anything.
    const char *reply =
        wire_exchange(server, POST "Content-Length: 99\r\nExpect: 100-continue\r\n\r\n");
    assert_memory_equal(reply, "HTTP/1.1 413", 12);
    assert_contains(wire_exchange(server, POST "Content-Length: 999999999999\r\n\r\n"), "413");
    // Clients that send everything before they read, with a length and in a chunk with no end.
    static const char *const starts[] = {POST "Content-Length: 25165824\r\n\r\n",
                                         POST "Transfer-Encoding: chunked\r\n\r\nffffff0\r\n"};
    for (size_t i = 0; i < COUNT_OF(starts); i++) {
        int connection = wire_open(server, starts[i]);
        assert_true(wire_write(connection, filler, sizeof filler));
        assert_contains(wire_read_to_end(connection), "body_too_large");
        close(connection);
    }
    http_request chunked = {.path = "/v1/grid",
                            .headers = STRINGS("Transfer-Encoding: chunked"),
                            .body = filler,
                            .size = sizeof filler};
    assert_problem(http_send(server, chunked), 413, "body_too_large");
    await_metric(server, "splined_store_reserved_bytes", 0);
    service_stop(server);
}

static void memory_is_admitted_before_a_body_arrives(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--memory", "20M"));
    http_request post = {.path = "/v1/grid", .body = filler, .size = sizeof filler};
    http_reply *never = http_send(server, post);
    assert_problem(never, 413, NULL);
    assert_contains(json_text(never, "detail"), "--memory");

    int holder = wire_open(server, POST "Content-Length: 15000000\r\n\r\n");
    await_metric(server, "splined_store_reserved_bytes", 15000000);
    post.size = 10000000;
    assert_busy(http_send(server, post), NULL);
    post.headers = STRINGS("Transfer-Encoding: chunked");
    assert_busy(http_send(server, post), NULL);
    close(holder);
    await_metric(server, "splined_store_reserved_bytes", 0);
    await_log(server, "\"status\":499");
    assert_status(http_post(server, PLANE_CSV, "/v1/surfaces"), 201);
    service_stop(server);
}

static void light_requests_pass_while_the_slots_are_full(void **state) {
    (void)state;
    service *server = plane_service(STRINGS("--max-jobs", "1", "--queue-timeout", "0.05"));
    int holder = wire_start_get(server, ENDLESS_GRID);
    assert_busy(http_get(server, SMALL_GRID), "too_many_jobs");
    assert_near(json_number(http_get(server, PLANE "/points?x=1&y=1"), "value/0"), 4, 1e-12);
    assert_status(http_get(server, "/readyz"), 200);
    close(holder);
    await_metric(server, "splined_jobs_running", 0);
    assert_near(metric(server, "splined_replies_cut_short_total"), 1, 0);
    assert_status(http_get(server, SMALL_GRID), 200);
    service_stop(server);
}

static void a_burst_waits_its_turn_and_a_leaver_loses_its_place(void **state) {
    (void)state;
    service *server = plane_service(STRINGS("--max-jobs", "1", "--queue-timeout", "600"));
    int holder = wire_start_get(server, ENDLESS_GRID), burst[6];
    for (size_t i = 0; i < COUNT_OF(burst); i++) {
        burst[i] = wire_open(server, "GET " SMALL_GRID " HTTP/1.0\r\n\r\n");
    }
    await_metric(server, "splined_jobs_waiting", 6);
    close(burst[0]);
    await_metric(server, "splined_jobs_waiting", 5);
    await_log(server, "\"status\":499");
    close(holder);
    for (size_t i = 1; i < COUNT_OF(burst); i++) {
        assert_contains(wire_read_to_end(burst[i]), "200 OK");
        close(burst[i]);
    }
    service_stop(server);
}

static void a_vanished_client_cancels_its_build(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--threads", "1"));
    uint64_t seed = 7;
    size_t size = 0;
    while (size + 100 < sizeof filler) {
        size += (size_t)sprintf(filler + size, "%.0f %.0f 1\n", 1e6 * random_unit(&seed),
                                1e6 * random_unit(&seed));
    }
    char start[128];
    snprintf(start, sizeof start,
             "POST /v1/surfaces?method=wang HTTP/1.1\r\nContent-Length: %zu\r\n\r\n", size);
    int connection = wire_open(server, start);
    assert_true(wire_write(connection, filler, size));
    await_metric(server, "splined_jobs_running", 1);
    close(connection);
    await_log(server, "\"status\":499");
    await_metric(server, "splined_store_reserved_bytes", 0);
    assert_int_equal(json_count(http_get(server, "/v1/surfaces"), "surfaces"), 0);
    service_stop(server);
}

// Sends a byte now and then until the server hangs up.
static void trickle_until_dropped(int connection) {
    struct pollfd end = {.fd = connection, .events = POLLIN};
    for (int sent = 0; poll(&end, 1, 20) == 0; sent++) {
        require(sent < 1500);
        wire_write(connection, "a", 1);
    }
    assert_int_equal(wire_discard(connection), 0);
}

static void slow_clients_are_dropped(void **state) {
    (void)state;
    service *server = plane_service(NULL);
    service_restart(server, STRINGS("--client-timeout", "0.3"));
    int silent = wire_open(server, ""), reader = wire_start_get(server, ENDLESS_GRID);
    trickle_until_dropped(wire_open(server, POST "X-Slow: "));
    trickle_until_dropped(wire_open(server, POST "Content-Length: 100000\r\n\r\n"));
    assert_int_equal(wire_discard(silent), 0);
    await_metric(server, "splined_jobs_running", 0);
    await_metric(server, "splined_store_reserved_bytes", 0);
    await_log(server, "\"status\":408");
    await_log(server, "\"aborted\":\"client_too_slow\"");
    close(reader);
    service_stop(server);
}

static void steady_transfers_and_long_waits_outlast_the_timeout(void **state) {
    (void)state;
    service *server = plane_service(
        STRINGS("--client-timeout", "0.5", "--max-jobs", "1", "--queue-timeout", "600"));
    int reader = wire_start_get(server, ENDLESS_GRID);
    int waiter = wire_open(server, "GET " SMALL_GRID " HTTP/1.0\r\n\r\n");
    int writer = wire_open(server, POST "Content-Length: 99999999\r\n\r\n");
    for (int i = 0; i < 70; i++) {
        assert_int_equal(recv(reader, filler, 1 << 17, MSG_WAITALL), 1 << 17);
        assert_true(wire_write(writer, filler, 1 << 12));
        pause_seconds(0.02);
    }
    assert_near(metric(server, "splined_requests_in_flight"), 4, 0);
    close(reader);
    close(writer);
    assert_contains(wire_read_to_end(waiter), "200 OK");
    close(waiter);
    service_stop(server);
}

static void connections_past_the_limit_are_told_so(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--max-connections", "2"));
    int first = wire_start_get(server, "/readyz"), second = wire_start_get(server, "/readyz");
    assert_busy(http_get(server, "/v1/methods"), "too_many_connections");
    assert_status(http_get(server, "/healthz"), 200);
    close(first);
    close(second);
    for (int tries = 0; http_get(server, "/v1/methods")->status != 200; tries++) {
        require(tries < 1000);
        pause_seconds(0.01);
    }
    service_stop(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_body_gets_its_413_however_it_is_sent),
        cmocka_unit_test(memory_is_admitted_before_a_body_arrives),
        cmocka_unit_test(light_requests_pass_while_the_slots_are_full),
        cmocka_unit_test(a_burst_waits_its_turn_and_a_leaver_loses_its_place),
        cmocka_unit_test(a_vanished_client_cancels_its_build),
        cmocka_unit_test(slow_clients_are_dropped),
        cmocka_unit_test(steady_transfers_and_long_waits_outlast_the_timeout),
        cmocka_unit_test(connections_past_the_limit_are_told_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
