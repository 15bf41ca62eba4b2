// What the service has acknowledged outlives restarts, kill -9 and a full disk.
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

#include "tests/http/harness.h"

enum { WRITERS = 3, NAMES_EACH = 4, DEFAULT_KILL_ROUNDS = 5, LARGE_SIDE = 220 };

// A lattice on the plane z = height + x + 2y. At LARGE_SIDE its job takes more than one chunk.
static http_reply *put_plane(service *server, const char *name, int side, int height) {
    char *text = malloc((size_t)side * (size_t)side * 32), *end = text, path[96];
    require(text);
    for (int i = 0; i < side * side; i++) {
        end += sprintf(end, "%d,%d,%d\n", i % side, i / side, height + i % side + 2 * (i / side));
    }
    snprintf(path, sizeof path, "/v1/surfaces/%s?method=linear", name);
    http_reply *reply = http_send(
        server, (http_request){.method = "PUT", .path = path, .body = text, .may_fail = true});
    free(text);
    return reply;
}

// 0 if there is no such surface.
static int height_of(service *server, const char *key) {
    http_reply *reply = http_get(server, "/v1/surfaces/%s/points?x=0.5&y=0.25", key);
    double height = 0;
    if (reply->status != 404) {
        assert_status(reply, 200);
        height = json_number(reply, "value/0") - 1;
        assert_near(height, round(height), 1e-6);
    }
    http_free(server, reply);
    return (int)round(height);
}

static void a_surface_answers_after_a_stop_or_a_kill_with_no_rebuild(void **state) {
    service *server = *state;
    assert_status(put_plane(server, "site", 50, 7), 201);
    http_reply *before = http_get(server, "/v1/surfaces/site/grid?format=f64&outputs=value,dx");
    for (int killed = 1; killed >= 0; killed--) {
        (killed ? service_kill : service_terminate)(server);
        service_restart(server, NULL);
        http_reply *after = http_get(server, "/v1/surfaces/site/grid?format=f64&outputs=value,dx");
        assert_status(after, 200);
        assert_int_equal(after->size, before->size);
        assert_memory_equal(after->body, before->body, before->size);
        assert_status(put_plane(server, "site", 50, 7), 200);
        const char *metrics = http_get(server, "/metrics")->body;
        assert_contains(metrics, "\nsplined_store_disk_loads_total 1\n");
        assert_contains(metrics, "\nsplined_store_builds_total 0\n");
        assert_contains(metrics, "\nsplined_store_rebuilds_total 0\n");
    }
}

static void a_full_disk_gives_507_while_reads_and_deletes_go_on(void **state) {
    service *server = *state;
    struct rlimit limit = {3 << 20, 3 << 20};
    require(prlimit(server->pid, RLIMIT_FSIZE, &limit, NULL) == 0);
    assert_status(put_plane(server, "first", LARGE_SIDE, 1), 201);
    assert_status(put_plane(server, "second", LARGE_SIDE, 2), 201);
    assert_problem(put_plane(server, "second", LARGE_SIDE, 3), 507, "disk_full");
    assert_int_equal(height_of(server, "second"), 2);
    assert_int_equal(json_count(http_get(server, "/v1/surfaces"), "surfaces"), 2);
    assert_status(http_delete(server, "/v1/surfaces/first"), 204);
    assert_status(put_plane(server, "second", LARGE_SIDE, 3), 201);
    service_restart(server, NULL);
    assert_int_equal(height_of(server, "second"), 3);
}

// Heights are unique, and 0 stands for deleted.
typedef struct {
    char name[32];
    int acknowledged, attempted;
} named_job;

typedef struct {
    service *server;
    uint64_t seed;
    int side;
    named_job jobs[NAMES_EACH];
    long wrong_status;
} writer;

static atomic_int last_height, acknowledgements;

// A name that is in use is deleted first, so that no job is left without one.
static void *write_until_killed(void *context) {
    writer *self = context;
    for (bool answered = true; answered;) {
        named_job *job = &self->jobs[(int)(NAMES_EACH * random_unit(&self->seed))];
        job->attempted = job->acknowledged ? 0 : ++last_height;
        char path[96];
        snprintf(path, sizeof path, "/v1/surfaces/%s", job->name);
        http_request deletion = {.method = "DELETE", .path = path, .may_fail = true};
        http_reply *reply = job->attempted
                                ? put_plane(self->server, job->name, self->side, job->attempted)
                                : http_send(self->server, deletion);
        answered = reply->result == CURLE_OK;
        if (answered && reply->status != (job->attempted ? 201 : 204)) {
            self->wrong_status = reply->status;
        } else if (answered) {
            job->acknowledged = job->attempted;
            acknowledgements++;
        }
        http_free(self->server, reply);
    }
    return NULL;
}

// The request that the kill interrupted may have taken effect or not, but wholly.
static size_t check_survivors(writer *self) {
    assert_int_equal(self->wrong_status, 0);
    size_t alive = 0;
    for (named_job *job = self->jobs; job < self->jobs + NAMES_EACH; job++) {
        int height = height_of(self->server, job->name);
        if (height != job->acknowledged && height != job->attempted) {
            fail_msg("%s has height %d, not %d", job->name, height, job->acknowledged);
        }
        job->acknowledged = job->attempted = height;
        alive += height != 0;
    }
    return alive;
}

static void kill_during_writes(service *server, writer *writers, uint64_t *seed) {
    pthread_t threads[WRITERS];
    int before = acknowledgements;
    for (size_t i = 0; i < WRITERS; i++) {
        require(pthread_create(&threads[i], NULL, write_until_killed, &writers[i]) == 0);
    }
    for (int waited = 0; acknowledgements == before && waited < 30000; waited++) {
        usleep(1000);
    }
    usleep((useconds_t)(150000 * random_unit(seed)));
    service_kill(server);
    for (size_t i = 0; i < WRITERS; i++) {
        pthread_join(threads[i], NULL);
    }
    assert_true(acknowledgements > before);
}

static void kill_9_during_writes_loses_nothing(void **state) {
    service *server = *state;
    const char *asked = getenv("KILL_ROUNDS");
    long rounds = asked ? strtol(asked, NULL, 10) : DEFAULT_KILL_ROUNDS;
    writer writers[WRITERS];
    for (size_t i = 0; i < WRITERS; i++) {
        writers[i] =
            (writer){server, .seed = i, .side = i == 0 ? LARGE_SIDE : 3 + 30 * (int)(i - 1)};
        for (size_t k = 0; k < NAMES_EACH; k++) {
            snprintf(writers[i].jobs[k].name, sizeof writers[i].jobs[k].name, "job-%zu-%zu", i, k);
        }
    }
    uint64_t seed = 1;
    for (long round = 0; round < rounds; round++) {
        kill_during_writes(server, writers, &seed);
        // Every other round starts without the cache, so that the answers come from the jobs.
        service_restart(server, round % 2 ? STRINGS("--cache-size", "0") : NULL);
        size_t alive = 0;
        for (size_t i = 0; i < WRITERS; i++) {
            alive += check_survivors(&writers[i]);
        }
        assert_int_equal(json_count(http_get(server, "/v1/surfaces"), "surfaces"), alive);
    }
    print_message("%ld kills, %d acknowledged changes, none lost\n", rounds, acknowledgements);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_surface_answers_after_a_stop_or_a_kill_with_no_rebuild,
                                        service_setup, service_teardown),
        cmocka_unit_test_setup_teardown(a_full_disk_gives_507_while_reads_and_deletes_go_on,
                                        service_setup, service_teardown),
        cmocka_unit_test_setup_teardown(kill_9_during_writes_loses_nothing, service_setup,
                                        service_teardown),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
