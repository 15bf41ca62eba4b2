// Logs, metrics and shutdown.
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/http/wire.h"

#define POINT_LABELS "{method=\"GET\",route=\"/v1/surfaces/{id}/points\""

static const char *request_id(service *server, const char *header) {
    http_request request = {.path = "/healthz", .headers = header ? STRINGS(header) : NULL};
    const char *id = http_header(http_send(server, request), "X-Request-Id");
    require(id);
    return id;
}

static void every_log_line_is_json_and_a_request_has_an_id(void **state) {
    (void)state;
    service *server = service_start(NULL);
    const char *made = request_id(server, NULL);
    assert_string_not_equal(made, request_id(server, NULL));
    assert_string_equal(request_id(server, "X-Request-Id: job-7/step:2"), "job-7/step:2");
    assert_int_equal(strlen(request_id(server, "X-Request-Id: \"},<b>")), strlen(made));
    assert_contains(wire_exchange(server, "GET /\"}\\\x1b\xff HTTP/1.0\r\n\r\n"), " 404 ");
    service_terminate(server);

    char *log = service_log(server), *rest = log;
    assert_contains(log, made);
    assert_contains(log, "\"request_id\":\"job-7/step:2\",\"client\":\"127.0.0.1\",\"method\":"
                         "\"GET\",\"path\":\"/healthz\",\"status\":200,");
    assert_contains(log, "\"path\":\"/\\\"}\\\\\\u001b\\ufffd\",\"status\":404");
    assert_contains(log, "\"event\":\"stopped\"");
    for (const char *line; *(line = strsep(&rest, "\n"));) {
        cJSON *entry = cJSON_ParseWithOpts(line, NULL, true);
        const char *time = cJSON_GetStringValue(cJSON_GetObjectItem(entry, "time"));
        require(time && strlen(time) == strlen("2000-01-01T00:00:00.000Z"));
        cJSON_Delete(entry);
    }
    free(log);
    service_stop(server);
}

static void the_log_level_silences_what_is_below_it(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--log-level", "warn"));
    assert_status(http_get(server, "/nowhere"), 404);
    service_terminate(server);
    char *log = service_log(server);
    assert_string_equal(log, "");
    free(log);
    service_stop(server);
}

static void a_log_that_nobody_reads_holds_up_nothing(void **state) {
    (void)state;
    service *server = service_start(NULL);
    require(unlink(server->log) == 0 && mkfifo(server->log, 0600) == 0);
    int unread = open(server->log, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    service_restart(server, NULL);
    char request[512], path[256] = "";
    memset(path, 0xff, sizeof path - 1); // six bytes each in the log
    snprintf(request, sizeof request, "HEAD /%s HTTP/1.1\r\n\r\n", path);
    int connection = wire_open(server, "");
    for (int i = 0; i < 3000; i++) {
        char reply[1024];
        assert_true(wire_write(connection, request, strlen(request)));
        assert_true(read(connection, reply, sizeof reply) > 0);
    }
    assert_true(metric(server, "splined_log_dropped_lines_total") > 0);
    close(connection);
    close(unread);
    service_stop(server);
}

static void metrics_count_by_pattern_and_status(void **state) {
    (void)state;
    service *server = plane_service(NULL);
    for (int i = 0; i < 3; i++) {
        assert_status(http_get(server, PLANE "/points?x=0&y=0"), 200);
    }
    assert_status(http_get(server, "/v1/surfaces/absent/points?x=0&y=0"), 404);
    assert_status(http_get(server, "/absent"), 404);
    await_metric(server, "splined_requests_total" POINT_LABELS ",status=\"200\"}", 3);
    await_metric(server, "splined_requests_total" POINT_LABELS ",status=\"404\"}", 1);
    await_metric(server, "splined_requests_total{method=\"other\",route=\"other\",status=\"404\"}",
                 1);
    await_metric(server, "splined_request_duration_seconds_bucket" POINT_LABELS ",le=\"60\"}", 4);
    await_metric(server, "splined_request_duration_seconds_count" POINT_LABELS "}", 4);
    await_metric(server, "splined_received_bytes_total", (double)strlen(PLANE_CSV));
    assert_near(metric(server, "splined_store_builds_total"), 1, 0);
    assert_true(metric(server, "process_resident_memory_bytes") > 1e6);
    assert_null(strstr(http_get(server, "/metrics")->body, "absent"));
    service_stop(server);
}

static void await_clean_exit(service *server) {
    int status = -1;
    require(waitpid(server->pid, &status, 0) == server->pid);
    server->pid = 0;
    assert_int_equal(status, 0);
    service_stop(server);
}

static void sigterm_finishes_running_requests_and_takes_no_more(void **state) {
    (void)state;
    service *server = plane_service(NULL);
    int download = wire_start_get(server, PLANE "/grid?nx=2000&ny=2000&format=f64");
    int upload = wire_open(server, "POST /v1/surfaces HTTP/1.1\r\nContent-Length: 18\r\n"
                                   "Expect: 100-continue\r\n\r\n");
    assert_contains(wire_read_until(upload, "\r\n\r\n"), "100 Continue");
    int idle = wire_start_get(server, "/readyz"), forgotten = wire_open(server, "");

    kill(server->pid, SIGTERM);
    await_log(server, "\"event\":\"draining\"");
    http_reply *newcomer = http_send(server, (http_request){.path = "/healthz", .may_fail = true});
    assert_int_equal(newcomer->result, CURLE_COULDNT_CONNECT);
    static const char again[] = "GET /readyz HTTP/1.1\r\n\r\n";
    assert_true(wire_write(idle, again, strlen(again)));
    const char *refusal = wire_read_to_end(idle);
    assert_contains(refusal, "Retry-After: 1");
    assert_contains(refusal, "shutting_down");

    assert_true(wire_write(upload, "0 0 1\n1 0 2\n0 1 3\n", 18));
    assert_contains(wire_read_to_end(upload), "201 Created");
    assert_int_equal(wire_discard(download), 2000 * 2000 * sizeof(double));
    await_clean_exit(server);
    close(upload);
    close(idle);
    close(forgotten);
}

static size_t stop_at_first_bytes(char *bytes, size_t size, size_t count, void *context) {
    (void)bytes;
    pid_t *pid = context;
    if (*pid) {
        kill(*pid, SIGTERM);
        *pid = 0;
    }
    return size * count;
}

static void a_reply_that_is_broken_off_never_looks_whole(void **state) {
    (void)state;
    static const struct {
        const char *format, *encoding;
        long version;
    } cases[] = {{"csv", NULL, CURL_HTTP_VERSION_1_1},
                 {"csv", "gzip", CURL_HTTP_VERSION_1_1},
                 {"f32", NULL, CURL_HTTP_VERSION_1_1},
                 {"f32", "gzip", CURL_HTTP_VERSION_1_0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        service *server = plane_service(STRINGS("--shutdown-timeout", "0"));
        char url[256];
        snprintf(url, sizeof url, "%s" PLANE "/grid?nx=4000&ny=1000000&format=%s", server->url,
                 cases[i].format);
        pid_t pid = server->pid;
        CURL *curl = curl_easy_init();
        curl_easy_setopt(curl, CURLOPT_URL, url);
        curl_easy_setopt(curl, CURLOPT_PROXY, "");
        curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, cases[i].version);
        curl_easy_setopt(curl, CURLOPT_ACCEPT_ENCODING, cases[i].encoding);
        curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, stop_at_first_bytes);
        curl_easy_setopt(curl, CURLOPT_WRITEDATA, &pid);
        assert_int_equal(curl_easy_perform(curl), CURLE_PARTIAL_FILE);
        curl_easy_cleanup(curl);
        await_log(server, "\"aborted\":\"shutting_down\"");
        await_clean_exit(server);
    }
}

static void a_second_signal_ends_the_wait(void **state) {
    (void)state;
    service *server =
        plane_service(STRINGS("--shutdown-timeout", "600", "--client-timeout", "600"));
    int stalled = wire_start_get(server, ENDLESS_GRID);
    kill(server->pid, SIGINT);
    await_log(server, "\"event\":\"draining\"");
    kill(server->pid, SIGINT);
    await_log(server, "\"event\":\"stopped\"");
    await_clean_exit(server);
    close(stalled);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_log_line_is_json_and_a_request_has_an_id),
        cmocka_unit_test(the_log_level_silences_what_is_below_it),
        cmocka_unit_test(a_log_that_nobody_reads_holds_up_nothing),
        cmocka_unit_test(metrics_count_by_pattern_and_status),
        cmocka_unit_test(sigterm_finishes_running_requests_and_takes_no_more),
        cmocka_unit_test(a_reply_that_is_broken_off_never_looks_whole),
        cmocka_unit_test(a_second_signal_ends_the_wait),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
