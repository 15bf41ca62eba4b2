#include "server/log.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "server/clock.h"

enum { BATCH_BYTES = 2 << 20, STOP_SECONDS = 2 };

static const double GATHER_SECONDS = 0.01;

const char *const log_level_names[] = {"error", "warn", "info", "debug", NULL};

static log_level threshold;
static pthread_t writer;
// Requests fill one batch while the writer empties the other.
static char batches[2][BATCH_BYTES];

static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t filling, size;
    uint64_t dropped;
    bool stopping;
} queue = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void write_out(const char *bytes, size_t size) {
    while (size > 0) {
        ssize_t written = write(STDERR_FILENO, bytes, size);
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return;
        }
    }
}

static void *write_batches(void *unused) {
    (void)unused;
    for (;;) {
        pthread_mutex_lock(&queue.lock);
        while (queue.size == 0 && !queue.stopping) {
            pthread_cond_wait(&queue.changed, &queue.lock);
        }
        const char *batch = batches[queue.filling];
        size_t size = queue.size;
        bool last = queue.stopping;
        queue.filling ^= 1;
        queue.size = 0;
        pthread_mutex_unlock(&queue.lock);
        write_out(batch, size);
        if (last) {
            return NULL;
        }
        struct timespec pause = clock_timespec(GATHER_SECONDS);
        nanosleep(&pause, NULL);
    }
}

spl_status log_start(log_level most_verbose, spl_error *error) {
    threshold = most_verbose;
    return pthread_create(&writer, NULL, write_batches, NULL) ? SPL_FAIL_MEMORY(error) : SPL_OK;
}

void log_stop(void) {
    pthread_mutex_lock(&queue.lock);
    queue.stopping = true;
    pthread_cond_signal(&queue.changed);
    pthread_mutex_unlock(&queue.lock);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += STOP_SECONDS;
    pthread_timedjoin_np(writer, NULL, &deadline);
}

uint64_t log_dropped_lines(void) {
    pthread_mutex_lock(&queue.lock);
    uint64_t dropped = queue.dropped;
    pthread_mutex_unlock(&queue.lock);
    return dropped;
}

// RFC 3339. The calendar takes a process-wide lock, so each thread asks it once a second.
static void append_time(buffer *line) {
    static _Thread_local time_t second;
    static _Thread_local char date[32];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (now.tv_sec != second) {
        struct tm parts;
        second = now.tv_sec;
        strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%S.", gmtime_r(&second, &parts));
    }
    long milli = now.tv_nsec / 1000000;
    char digits[] = {(char)('0' + milli / 100), (char)('0' + milli / 10 % 10),
                     (char)('0' + milli % 10), 'Z'};
    buffer_text(line, date);
    buffer_append(line, digits, sizeof digits);
}

bool log_begin(buffer *line, log_level level, const char *event) {
    if (level > threshold) {
        return false;
    }
    *line = (buffer){0};
    buffer_text(line, "{\"time\":\"");
    append_time(line);
    buffer_text(line, "\"");
    log_text(line, "level", log_level_names[level]);
    log_text(line, "event", event);
    return true;
}

static void append_name(buffer *line, const char *name) {
    buffer_text(line, ",\"");
    buffer_text(line, name);
    buffer_text(line, "\":");
}

void log_text(buffer *line, const char *name, const char *text) {
    if (text) {
        append_name(line, name);
        buffer_json_string(line, text);
    }
}

void log_number(buffer *line, const char *name, double value) {
    append_name(line, name);
    buffer_json_number(line, value);
}

void log_end(buffer *line) {
    buffer_text(line, "}\n");
    pthread_mutex_lock(&queue.lock);
    if (line->failed || line->size > BATCH_BYTES - queue.size) {
        queue.dropped++;
    } else {
        memcpy(batches[queue.filling] + queue.size, line->data, line->size);
        queue.size += line->size;
        pthread_cond_signal(&queue.changed);
    }
    pthread_mutex_unlock(&queue.lock);
    buffer_free(line);
}

void log_event(log_level level, const char *event, const char *detail) {
    buffer line;
    if (log_begin(&line, level, event)) {
        log_text(&line, "detail", detail);
        log_end(&line);
    }
}
