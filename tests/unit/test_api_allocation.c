// Runs small requests of every route and format through api_handle, refusing each allocation and
// each admission of memory in turn. A request must then fail as "try again", or give the very reply
// that it gives undisturbed. The leak sanitizer checks the rest.
#include <ftw.h>
#include <stdio.h>
#include <string.h>

#include "api/api.h"
#include "engine/base/memory.h"
#include "tests/support/check.h"

#define SITES "x,y,z\n0,0,1\n1,0,3\n0,1,4\n1,1,7\n0.4,0.5,2\n0.4,0.5,3\n"
#define REUSED_MESH "{\"mesh\":{\"from\":\"s\"},\"data\":{\"values\":[1,2,3,4,5,6]}"
#define CURVE "{\"data\":{\"x\":[0,1,3],\"y\":[1,2,0]}}"

typedef struct {
    const char *method, *target, *body;
} test_request;

static const test_request REQUESTS[] = {
    {"POST", "/v1/surfaces", SITES},
    {"PUT", "/v1/surfaces/copy", REUSED_MESH "}"},
    {"DELETE", "/v1/surfaces/doomed", ""},
    {"GET", "/v1/surfaces?limit=1", ""},
    {"GET", "/v1/surfaces/s", ""},
    {"GET", "/v1/surfaces/absent", ""},
    {"GET", "/v1/surfaces/s/points?x=0.5&y=0.5", ""},
    {"POST", "/v1/surfaces/s/points?format=csv", "x,y\n0.5,0.5\n2,2\n"},
    {"GET", "/v1/surfaces/s/grid?nx=3", ""},
    {"GET", "/v1/surfaces/s/grid?nx=200&outputs=value,dx", ""},
    {"GET", "/v1/surfaces/s/grid?nx=200&format=csv", ""},
    {"GET", "/v1/surfaces/s/grid?nx=3&format=ndjson", ""},
    {"GET", "/v1/surfaces/s/grid?nx=300&format=f64", ""},
    {"GET", "/v1/surfaces/s/grid?nx=300&format=f32", ""},
    {"GET", "/v1/surfaces/s/grid?nx=3&format=npy", ""},
    {"GET", "/v1/surfaces/s/grid?nx=30&format=png&hillshade=1&outputs=dx", ""},
    {"GET", "/v1/surfaces/s/grid?nx=200&format=geotiff&epsg=4326", ""},
    {"GET", "/v1/surfaces/s/mesh?refine=5&split=true", ""},
    {"GET", "/v1/surfaces/s/coefficients?elevate=40", ""},
    {"GET", "/v1/surfaces/s/contours?levels=2,4", ""},
    {"GET", "/v1/surfaces/s/integral", ""},
    {"POST", "/v1/grid?nx=200&format=f64", SITES},
    {"POST", "/v1/points", REUSED_MESH ",\"points\":[[0.5,0.5]]}"},
    {"GET", "/v1/methods", ""},
    {"POST", "/v1/curves", CURVE},
    {"PUT", "/v1/curves/other", "x,y\n0,1\n1,5\n"},
    {"DELETE", "/v1/curves/doomed", ""},
    {"GET", "/v1/curves", ""},
    {"GET", "/v1/curves/other", ""},
    {"POST", "/v1/temporary/surfaces?method=linear", SITES},
    {"POST", "/v1/temporary/curves?method=linear", CURVE},
};

typedef struct {
    char directory[32], path[64];
    spl_store *store;
    size_t admissions_left; // until the refused one; 0 refuses none
} fixture;

// The body is taken from the system, so that the test's own needs are never refused.
typedef struct {
    unsigned status;
    bool may_retry;
    char *body;
    size_t size;
} outcome;

static spl_status admit(const api_request *request, size_t bytes, spl_error *error) {
    (void)bytes;
    fixture *self = request->owner;
    if (self->admissions_left > 0 && --self->admissions_left == 0) {
        return SPL_FAIL(error, SPL_BUSY, "memory_busy", "Refused by the test.");
    }
    return SPL_OK;
}

static void take_reply(api_reply *reply, outcome *result) {
    result->status = reply->status;
    for (size_t i = 0; i < reply->header_count; i++) {
        result->may_retry |= reply->status == 503 && !strcmp(reply->headers[i].name, "Retry-After");
    }
    FILE *out = open_memstream(&result->body, &result->size);
    require(out);
    const char *bytes = reply->body.data;
    size_t size = reply->body.size;
    do {
        if (size > 0) {
            fwrite(bytes, 1, size, out);
        }
        spl_error error;
        if (reply->stream && reply->stream->next(reply->stream, &bytes, &size, &error) != SPL_OK) {
            result->may_retry = error.status == SPL_NO_MEMORY;
            break;
        }
    } while (reply->stream && size > 0);
    fclose(out);
}

// The caller frees the outcome's body.
static outcome run(fixture *self, const test_request *asked) {
    char target[128];
    snprintf(target, sizeof target, "%s", asked->target);
    char *rest = target;
    const char *path = strsep(&rest, "?");
    api_param params[8];
    size_t count = 0;
    for (char *value; (value = strsep(&rest, "&")); count++) {
        params[count].name = strsep(&value, "=");
        params[count].value = value;
    }
    _Alignas(double) char body[256 + API_BODY_PADDING] = {0};
    snprintf(body, 256, "%s", asked->body);
    api_request request = {.path = path,
                           .params = {params, count},
                           .body = body,
                           .body_size = strlen(body),
                           .limits = &API_DEFAULT_LIMITS,
                           .admit = admit,
                           .owner = self};
    api_reply reply = {0};
    const api_route *route = api_find_route(asked->method, path, &reply);
    require(route);
    api_handle(self->store, route, &request, &reply);
    outcome result = {0};
    take_reply(&reply, &result);
    api_reply_free(&reply);
    return result;
}

static void put(fixture *self, const char *target, const char *body) {
    outcome made = run(self, &(test_request){"PUT", target, body});
    assert_in_range(made.status, 200, 201);
    free(made.body);
}

static void prepare(fixture *self, const test_request *asked) {
    if (strcmp(asked->method, "DELETE") == 0) {
        put(self, asked->target, strstr(asked->target, "curves") ? CURVE : SITES);
    } else if (strcmp(asked->method, "PUT") == 0) { // so that it is built every time
        free(run(self, &(test_request){"DELETE", asked->target, ""}).body);
    }
}

// Returns whether the nth refusal happened.
static bool run_with_refusal(fixture *self, const test_request *asked, const outcome *expected,
                             bool of_admission, size_t nth) {
    prepare(self, asked);
    self->admissions_left = of_admission ? nth : 0;
    spl_fail_allocation(of_admission ? 0 : nth);
    outcome got = run(self, asked);
    bool refused = self->admissions_left + spl_allocations_until_failure() == 0;
    spl_fail_allocation(0);
    self->admissions_left = 0;
    bool same = got.status == expected->status && got.size == expected->size &&
                memcmp(got.body, expected->body, got.size) == 0;
    bool bare_problem = got.status == expected->status && got.status >= 400 && got.size == 0;
    if (refused ? !(got.may_retry || (!of_admission && (same || bare_problem))) : !same) {
        fail_msg("%s %s, refusal %zu: %u %.200s", asked->method, asked->target, nth, got.status,
                 got.body);
    }
    free(got.body);
    return refused;
}

static size_t refuse_each(fixture *self, bool of_admission) {
    size_t refusals = 0;
    for (const test_request *asked = REQUESTS; asked < REQUESTS + COUNT_OF(REQUESTS); asked++) {
        prepare(self, asked);
        free(run(self, asked).body); // after which a job is there already
        prepare(self, asked);
        outcome expected = run(self, asked);
        assert_int_equal(expected.status / 100, strstr(asked->target, "absent") ? 4 : 2);
        for (size_t nth = 1; run_with_refusal(self, asked, &expected, of_admission, nth); nth++) {
            refusals++;
        }
        free(expected.body);
    }
    assert_int_equal(spl_store_statistics(self->store).reserved_bytes, 0);
    return refusals;
}

static void any_allocation_may_fail(void **state) {
    assert_true(refuse_each(*state, false) > 5 * COUNT_OF(REQUESTS));
}

static void any_admission_may_be_refused(void **state) {
    assert_true(refuse_each(*state, true) > COUNT_OF(REQUESTS) / 2);
}

static int open_store(void **state) {
    static fixture self = {.directory = "/tmp/splined-api-XXXXXX"};
    require(mkdtemp(self.directory));
    snprintf(self.path, sizeof self.path, "%s/db", self.directory);
    spl_store_config config = {.path = self.path, .cache_bytes = 1 << 26, .memory_bytes = 1 << 28};
    spl_error error;
    assert_ok(spl_store_open(&config, &self.store, &error), &error);
    put(&self, "/v1/surfaces/s", SITES);
    *state = &self;
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static int close_store(void **state) {
    fixture *self = *state;
    spl_store_close(self->store);
    return nftw(self->directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_allocation_may_fail),
        cmocka_unit_test(any_admission_may_be_refused),
    };
    return cmocka_run_group_tests(tests, open_store, close_store);
}
