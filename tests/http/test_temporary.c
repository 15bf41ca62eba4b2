// POST /v1/temporary/surfaces and /v1/temporary/curves.
#include <stdio.h>
#include <sys/stat.h>

#include "tests/http/surface_jobs.h"

#define CURVE_JOB "{\"data\":{\"x\":[0,1,3],\"y\":[1,2,0]}}"
#define SERVICE_TEST(test) cmocka_unit_test_setup_teardown(test, service_setup, service_teardown)

typedef struct {
    const char *collection, *job;
} model_kind;

static const model_kind KINDS[] = {{"surfaces", PLANE_JOB}, {"curves", CURVE_JOB}};

static http_reply *hold(service *server, const model_kind *kind) {
    http_reply *reply = http_post(server, kind->job, "/v1/temporary/%s", kind->collection);
    assert_status(reply, 200);
    return reply;
}

static size_t count_listed(service *server, const model_kind *kind) {
    return json_count(http_get(server, "/v1/%s", kind->collection), kind->collection);
}

static void it_is_unlisted_and_lasts_until_a_restart_or_a_delete(void **state) {
    service *server = *state;
    for (const model_kind *kind = KINDS; kind < KINDS + COUNT_OF(KINDS); kind++) {
        const char *path = http_header(hold(server, kind), "Location");
        assert_status(http_get(server, "%s/coefficients", path), 200);
        assert_int_equal(count_listed(server, kind), 0);
        service_restart(server, NULL);
        assert_problem(http_get(server, "%s", path), 404, "not_found");
        hold(server, kind);
        assert_status(http_delete(server, "%s", path), 204);
        assert_problem(http_get(server, "%s", path), 404, "not_found");
        assert_problem(http_delete(server, "%s", path), 404, "not_found");
    }
}

static void storing_it_afterwards_survives_a_kill(void **state) {
    service *server = *state;
    for (const model_kind *kind = KINDS; kind < KINDS + COUNT_OF(KINDS); kind++) {
        http_reply *held = hold(server, kind);
        http_reply *stored = http_post(server, kind->job, "/v1/%s", kind->collection);
        assert_status(stored, 201);
        assert_string_equal(held->body, stored->body);
        assert_string_equal(http_header(held, "Location"), http_header(stored, "Location"));
        hold(server, kind);
        service_kill(server);
        service_restart(server, NULL);
        assert_int_equal(count_listed(server, kind), 1);
        assert_status(http_get(server, "%s/coefficients", http_header(held, "Location")), 200);
    }
}

static void a_job_that_copied_its_mesh_outlives_it(void **state) {
    service *server = *state;
    char job[128];
    snprintf(job, sizeof job, "{\"mesh\":{\"from\":\"%s\"},\"data\":{\"values\":[7,7,7,7]}}",
             created_id(hold(server, &KINDS[0])));
    const char *id = created_id(http_post(server, job, "/v1/surfaces"));
    service_restart(server, STRINGS("--cache-size", "0"));
    assert_near(value_at(server, id, 0.25, 0.5), 7, 1e-12);
}

static void newer_ones_push_it_out_of_memory(void **state) {
    service *server = *state;
    service_restart(server, STRINGS("--memory", "16M"));
    const char *id = created_id(hold(server, &KINDS[0]));
    // Each holds 758 triangles of 55 coefficients or more, so that 60 take over 16 MiB.
    for (int i = 0; i < 60; i++) {
        char path[96];
        snprintf(path, sizeof path, "/v1/temporary/surfaces?method=wang&max_edge=%d", 9000 + i);
        assert_status(post_file(server, "api/examples/hills.csv", path), 200);
    }
    assert_problem(http_get(server, "/v1/surfaces/%s", id), 404, "not_found");
    hold(server, &KINDS[0]);
    assert_near(value_at(server, id, 0.25, 0.5), plane(0.25, 0.5), 1e-12);
}

static http_reply *as_reader(service *server, const char *method, const char *path,
                             const char *body) {
    return http_send(server,
                     (http_request){.method = method,
                                    .path = path,
                                    .body = body,
                                    .headers = STRINGS("Authorization: Bearer reader-secret")});
}

static void a_read_only_token_may_make_and_read_one_but_not_delete_it(void **state) {
    service *server = *state;
    char path[96];
    snprintf(path, sizeof path, "%s/tokens", server->directory);
    FILE *file = fopen(path, "w");
    require(file && fputs("read-only reader-secret\n", file) >= 0 && fclose(file) == 0);
    require(chmod(path, 0600) == 0);
    service_restart(server, STRINGS("--token-file", path));
    for (const model_kind *kind = KINDS; kind < KINDS + COUNT_OF(KINDS); kind++) {
        snprintf(path, sizeof path, "/v1/temporary/%s", kind->collection);
        assert_problem(http_post(server, kind->job, "%s", path), 401, "token_required");
        http_reply *held = as_reader(server, "POST", path, kind->job);
        assert_status(held, 200);
        assert_problem(as_reader(server, "DELETE", http_header(held, "Location"), NULL), 403, NULL);
        assert_status(as_reader(server, "GET", http_header(held, "Location"), NULL), 200);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SERVICE_TEST(it_is_unlisted_and_lasts_until_a_restart_or_a_delete),
        SERVICE_TEST(storing_it_afterwards_survives_a_kill),
        SERVICE_TEST(a_job_that_copied_its_mesh_outlives_it),
        SERVICE_TEST(newer_ones_push_it_out_of_memory),
        SERVICE_TEST(a_read_only_token_may_make_and_read_one_but_not_delete_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
