#include "tests/http/wire.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 30, TRIES_PER_SECOND = 100 };

service *plane_service(const char *const *flags) {
    service *server = service_start(flags);
    http_request create = {.method = "PUT", .path = PLANE, .body = PLANE_CSV};
    assert_status(http_send(server, create), 201);
    return server;
}

int plane_setup(void **state) {
    *state = plane_service(NULL);
    return 0;
}

bool wire_write(int connection, const void *bytes, size_t size) {
    return send(connection, bytes, size, MSG_NOSIGNAL) == (ssize_t)size;
}

int wire_open(const service *server, const char *text) {
    int connection = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)server->port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    struct timeval patience = {.tv_sec = PATIENCE_SECONDS};
    setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(connection, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    require(connect(connection, (struct sockaddr *)&address, sizeof address) == 0);
    require(wire_write(connection, text, strlen(text)));
    return connection;
}

int wire_start_get(const service *server, const char *path) {
    char request[256];
    snprintf(request, sizeof request, "GET %s HTTP/1.1\r\nHost: localhost\r\n\r\n", path);
    int connection = wire_open(server, request);
    assert_contains(wire_read_until(connection, "\r\n\r\n"), "HTTP/1.1 200");
    return connection;
}

const char *wire_read_until(int connection, const char *ending) {
    static char text[1 << 14];
    size_t size = 0;
    text[0] = '\0';
    while (!ending || !strstr(text, ending)) {
        require(size + 1 < sizeof text);
        ssize_t got = recv(connection, text + size, 1, 0);
        require(got >= 0 || errno != EAGAIN);
        if (got <= 0) {
            break;
        }
        text[++size] = '\0';
    }
    return text;
}

const char *wire_read_to_end(int connection) {
    return wire_read_until(connection, NULL);
}

size_t wire_discard(int connection) {
    char bytes[1 << 16];
    size_t total = 0;
    ssize_t got;
    while ((got = recv(connection, bytes, sizeof bytes, 0)) > 0) {
        total += (size_t)got;
    }
    require(got == 0 || errno != EAGAIN);
    close(connection);
    return total;
}

const char *wire_exchange(const service *server, const char *text) {
    int connection = wire_open(server, text);
    const char *reply = wire_read_to_end(connection);
    close(connection);
    return reply;
}

void pause_seconds(double seconds) {
    usleep((useconds_t)(seconds * 1e6));
}

double metric(service *server, const char *sample) {
    char start[256];
    snprintf(start, sizeof start, "\n%s ", sample);
    http_reply *page = http_get(server, "/metrics");
    assert_status(page, 200);
    const char *line = strstr(page->body, start);
    double value = line ? strtod(line + strlen(start), NULL) : 0;
    http_free(server, page);
    return value;
}

void await_metric(service *server, const char *sample, double value) {
    for (int tries = 0; metric(server, sample) != value; tries++) {
        if (tries == PATIENCE_SECONDS * TRIES_PER_SECOND) {
            fail_msg("%s stays at %g, not %g", sample, metric(server, sample), value);
        }
        pause_seconds(1.0 / TRIES_PER_SECOND);
    }
}

void await_log(const service *server, const char *part) {
    for (int tries = 0; tries < PATIENCE_SECONDS * TRIES_PER_SECOND; tries++) {
        char *log = service_log(server);
        bool found = strstr(log, part);
        free(log);
        if (found) {
            return;
        }
        pause_seconds(1.0 / TRIES_PER_SECOND);
    }
    fail_msg("%s is not in the log:\n%.2000s", part, service_log(server));
}
