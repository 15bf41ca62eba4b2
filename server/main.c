// Start-up, the patrol that the main thread keeps while serving, and shutdown.
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "engine/base/kernels.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "server/clock.h"
#include "server/daemon.h"
#include "server/listener.h"
#include "server/log.h"
#include "server/machine.h"
#include "server/metrics.h"

enum { EXIT_FAILED = 1, EXIT_USAGE = 2 };
enum { JOBS_PER_THREAD = 4, MIN_DEFAULT_JOBS = 16, SPARE_FILES = 128 };

static const double PATROL_SECONDS = 0.05, DRAIN_PATROL_SECONDS = 0.005;
static const double IDLE_SECONDS_BEFORE_TRIM = 5, FAREWELL_SECONDS = 0.25;

static sigset_t stop_signals(void) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    return signals;
}

// Sleeps, then checks on the clients. False if a signal to stop came instead.
static bool patrol(runtime *server, double seconds) {
    sigset_t signals = stop_signals();
    struct timespec pause = clock_timespec(seconds);
    if (sigtimedwait(&signals, NULL, &pause) > 0) {
        return false;
    }
    clients_patrol(&server->clients, seconds, server->options.client_timeout,
                   server->options.min_rate);
    return true;
}

static void serve_until_signal(runtime *server) {
    double trim_at = 0;
    uint64_t jobs_seen = 0;
    while (patrol(server, PATROL_SECONDS)) {
        slots_usage jobs = slots_read_usage(&server->jobs);
        if (jobs.in_use > 0 || jobs.finished != jobs_seen) {
            jobs_seen = jobs.finished;
            trim_at = clock_seconds() + IDLE_SECONDS_BEFORE_TRIM;
        } else if (clock_seconds() > trim_at) {
            machine_trim_malloc();
            trim_at = clock_seconds() + IDLE_SECONDS_BEFORE_TRIM;
        }
    }
}

// A further signal ends the wait.
static void await_requests(runtime *server, double seconds) {
    double deadline = clock_seconds() + seconds;
    while (server->in_flight > 0 && clock_seconds() < deadline &&
           patrol(server, DRAIN_PATROL_SECONDS)) {
    }
}

static void drain(runtime *server, http_daemon *daemon) {
    server->draining = true;
    daemon_stop_listening(daemon);
    log_event(LOG_INFO, "draining", NULL);
    await_requests(server, server->options.shutdown_timeout);
    if (server->in_flight > 0) {
        log_event(LOG_WARN, "cancelling", "Requests were still running at the end of the wait.");
    }
    clients_dismiss_all(&server->clients);
    await_requests(server, FAREWELL_SECONDS); // lets cancelled work say 503
    daemon_stop(daemon);
}

static void announce(const runtime *server, const listener *door) {
    buffer line;
    if (log_begin(&line, LOG_INFO, "started")) {
        log_text(&line, "version", SPL_VERSION);
        log_text(&line, "url", door->url);
        log_text(&line, "db", server->options.database);
        log_text(&line, "kernels", spl_using_avx2() ? "avx2" : "portable");
        log_number(&line, "threads", (double)spl_thread_count());
        log_number(&line, "memory", (double)server->options.memory);
        log_number(&line, "max_jobs", (double)server->options.max_jobs);
        log_number(&line, "max_connections", (double)server->options.max_connections);
        log_number(&line, "tokens", (double)server->tokens.count);
        log_end(&line);
    }
    printf("splined listening on %s\n", door->url);
    fflush(stdout);
}

static spl_status set_up_access(runtime *server, const listener *door, spl_error *error) {
    const options *chosen = &server->options;
    if (!chosen->token_file) {
        server->guards_host = door->loopback || chosen->allowed_hosts.count > 0;
        if (door->loopback || chosen->no_auth) {
            return SPL_OK;
        }
        return SPL_FAIL(error, SPL_INVALID, "bad_flag",
                        "Other machines can reach --host %.100s. Give a --token-file, or "
                        "--no-auth to let everyone in.",
                        chosen->host);
    }
    if (chosen->no_auth) {
        return SPL_FAIL(error, SPL_INVALID, "bad_flag",
                        "Give --token-file or --no-auth, not both.");
    }
    FILE *file = fopen(chosen->token_file, "re");
    if (!file) {
        return SPL_FAIL(error, SPL_INVALID, "bad_flag", "Cannot open --token-file %.300s: %s.",
                        chosen->token_file, strerror(errno));
    }
    spl_status status = tokens_read(file, &server->tokens, error);
    fclose(file);
    return status;
}

static void fit_to_machine(options *chosen) {
    if (chosen->max_jobs == 0) {
        size_t jobs = JOBS_PER_THREAD * spl_thread_count();
        chosen->max_jobs = jobs > MIN_DEFAULT_JOBS ? jobs : MIN_DEFAULT_JOBS;
    }
    size_t files = machine_allow_files(), spare = SURPLUS_CONNECTIONS + SPARE_FILES;
    if (files < chosen->max_connections + spare) {
        chosen->max_connections = files > 2 * spare ? files - spare : files / 2;
        log_event(LOG_WARN, "few_files", "The limit on open files lowered --max-connections.");
    }
}

// Whatever this opens, even when it fails, `run` closes.
static spl_status start(runtime *server, listener *door, spl_error *error) {
    options *chosen = &server->options;
    SPL_TRY(listener_resolve(door, chosen->host, chosen->port, error));
    SPL_TRY(set_up_access(server, door, error));
    SPL_TRY(listener_open(door, error));
    spl_use_portable_kernels(chosen->kernels == KERNELS_PORTABLE);
    SPL_TRY(spl_threads_start(chosen->threads, error));
    fit_to_machine(chosen);
    server->jobs.limit = chosen->max_jobs;
    uint64_t first_id = 0;
    getentropy(&first_id, sizeof first_id);
    server->next_request_id = first_id;
    server->metrics = metrics_create();
    if (!server->metrics) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_store_config storage = {.path = chosen->database,
                                .cache_bytes = chosen->cache_size,
                                .memory_bytes = chosen->memory};
    return spl_store_open(&storage, &server->store, error);
}

static spl_status serve(runtime *server, const listener *door, spl_error *error) {
    http_daemon *daemon = daemon_start(server, door->socket);
    if (!daemon) {
        return SPL_FAIL(error, SPL_NO_MEMORY, "cannot_listen",
                        "libmicrohttpd did not start. --log-level debug shows why.");
    }
    announce(server, door);
    serve_until_signal(server);
    drain(server, daemon);
    return SPL_OK;
}

static spl_status run(runtime *server, spl_error *error) {
    listener door = {.socket = -1};
    spl_status status = start(server, &door, error);
    if (status == SPL_OK) {
        status = serve(server, &door, error);
        spl_store_close(server->store);
        log_event(LOG_INFO, "stopped", NULL);
    }
    if (door.socket >= 0) {
        close(door.socket);
    }
    spl_free(server->metrics);
    tokens_free(&server->tokens);
    spl_threads_stop();
    return status;
}

int main(int argc, char **argv) {
    static runtime server = {.clients.lock = PTHREAD_MUTEX_INITIALIZER,
                             .jobs.lock = PTHREAD_MUTEX_INITIALIZER};
    options *chosen = &server.options;
    spl_error error;
    if (options_parse(argv + (argc > 0), chosen, &error) != SPL_OK) {
        fprintf(stderr, "splined: %s\nsplined --help lists the flags.\n", error.detail);
        return EXIT_USAGE;
    }
    if (chosen->help) {
        options_print_help(stdout);
        return 0;
    }
    if (chosen->version) {
        puts("splined " SPL_VERSION);
        return 0;
    }
    chosen->memory = chosen->memory ? chosen->memory : machine_default_memory();
    machine_tune_malloc(chosen->memory);
    // Every thread inherits the mask, which leaves these signals to the patrol.
    sigset_t signals = stop_signals();
    pthread_sigmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); // a write past the file size limit then fails like a full disk

    spl_status status = log_start((log_level)chosen->log_level, &error);
    if (status == SPL_OK) {
        status = run(&server, &error);
        log_stop();
    }
    if (status != SPL_OK) {
        fprintf(stderr, "splined: %s\n", error.detail);
    }
    return status == SPL_OK ? 0 : EXIT_FAILED;
}
