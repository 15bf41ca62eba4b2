// Runs the real binary ($SPLINED_BINARY, else build/splined) and talks to it with libcurl.
#ifndef SPLINED_TESTS_HTTP_HARNESS_H
#define SPLINED_TESTS_HTTP_HARNESS_H

#include <cjson/cJSON.h>
#include <curl/curl.h>
#include <string.h>
#include <sys/types.h>

#include "tests/support/check.h"

// A NULL-terminated list of flags or headers: STRINGS("--max-body", "1K").
#define STRINGS(...) ((const char *const[]){__VA_ARGS__, NULL})

// ---- The process. It dies with the thread that started it.

typedef struct {
    pid_t pid; // 0 while it is not running
    int port;
    char url[64];       // such as "http://127.0.0.1:40123"
    char directory[64]; // temporary; removed by service_stop with all that is in it
    char database[96], log[96];
    struct http_reply *replies;
} service;

// Starts on a free port and a new database. `flags` may be NULL.
service *service_start(const char *const *flags);
// Stops it gracefully if it is running, then starts it on the same database with these flags.
void service_restart(service *server, const char *const *flags);
// SIGKILL. The files stay, for service_restart.
void service_kill(service *server);
// SIGTERM. The files stay. Any exit status but 0, as after a sanitizer's report, prints the log and
// ends the test program.
void service_terminate(service *server);
// service_terminate, then frees the service, its replies and its files.
void service_stop(service *server);
// Standard error so far, over all restarts. The caller frees it.
char *service_log(const service *server);

// cmocka fixtures, for a group or a test, that keep a service with default flags in *state.
int service_setup(void **state);
int service_teardown(void **state);

// ---- Requests. Threads may send them at once.

typedef struct {
    const char *method;         // NULL: POST with a body, else GET
    const char *path;           // with the query, sent as written
    const char *const *headers; // "Name: value"; "Name:" removes one of curl's own
    const void *body;           // has curl's default content type unless `headers` gives one
    size_t size;                // 0: `body` is a string
    bool http_1_0;
    bool may_fail;    // a broken transfer is reported in `result` and does not fail the test
    CURL *connection; // to keep alive between requests; NULL opens a new one
} http_request;

// Belongs to the service until service_stop; loops may call http_free sooner.
typedef struct http_reply {
    CURLcode result;
    long status;
    char *body; // as sent, not decompressed; followed by a NUL; aligned for doubles
    size_t size;
    cJSON *json; // the body if its content type is JSON and it is below 4 MiB, else NULL
    char *headers;
    size_t headers_size;
    struct http_reply *next;
} http_reply;

http_reply *http_send(service *server, http_request request);
// These three take the path as a printf format, so write a literal % as %%.
http_reply *http_get(service *server, const char *path, ...) __attribute__((format(printf, 2, 3)));
http_reply *http_delete(service *server, const char *path, ...)
    __attribute__((format(printf, 2, 3)));
// The text comes before the path: http_post(server, "{...}", "/v1/surfaces/%s/points", id).
http_reply *http_post(service *server, const char *text, const char *path, ...)
    __attribute__((format(printf, 3, 4)));
void http_free(service *server, http_reply *reply);

// NULL when absent. The name's case does not matter.
const char *http_header(const http_reply *reply, const char *name);

// ---- JSON, by a path such as "warnings/0/code"; "" is the whole body.

// NULL when absent.
const cJSON *json_at(const http_reply *reply, const char *path);
// These fail the test when the item is absent or of another type. null is NaN.
double json_number(const http_reply *reply, const char *path);
const char *json_text(const http_reply *reply, const char *path);
size_t json_count(const http_reply *reply, const char *path);

// ---- Assertions. They print the body on failure.

#define assert_status(reply, status) check_status((reply), (status), __FILE__, __LINE__)
// A well-formed problem+json with this status and code (NULL: any).
#define assert_problem(reply, status, code) \
    check_problem((reply), (status), (code), __FILE__, __LINE__)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)

void check_status(const http_reply *reply, long status, const char *file, int line);
void check_problem(const http_reply *reply, long status, const char *code, const char *file,
                   int line);
void check_contains(const char *text, const char *part, const char *file, int line);

#endif
