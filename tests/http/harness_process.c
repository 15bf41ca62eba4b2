// The harness's side that starts and stops the binary.
#include "tests/http/harness.h"

#include <fcntl.h>
#include <ftw.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MAX_ARGUMENTS = 64, START_MILLISECONDS = 60000 };

char *service_log(const service *server) {
    int file = open(server->log, O_RDONLY | O_CLOEXEC);
    struct stat about;
    require(file >= 0 && fstat(file, &about) == 0);
    char *text = calloc((size_t)about.st_size + 1, 1);
    require(text && read(file, text, (size_t)about.st_size) == about.st_size);
    close(file);
    return text;
}

// cmocka does not count a failure in a group's teardown, so this ends the program itself.
static _Noreturn void give_up(const service *server, const char *why) {
    fflush(stdout);
    fprintf(stderr, "%s\nThe service %s; its log is above.\n", service_log(server), why);
    _exit(1);
}

static _Noreturn void become_service(const service *server, const char *const *arguments,
                                     int output, pid_t parent) {
    int log = open(server->log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent && log >= 0 &&
        dup2(output, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0) {
        execv(arguments[0], (char *const *)arguments);
        perror(arguments[0]);
    }
    _exit(127);
}

static void await_ready_line(service *server, int output) {
    char line[128] = "";
    size_t size = 0;
    while (!strchr(line, '\n')) {
        struct pollfd waiting = {.fd = output, .events = POLLIN};
        if (size + 1 == sizeof line || poll(&waiting, 1, START_MILLISECONDS) != 1 ||
            read(output, line + size++, 1) != 1) {
            give_up(server, "did not start");
        }
    }
    require(sscanf(line, "splined listening on %63s", server->url) == 1);
    server->port = (int)strtol(strrchr(line, ':') + 1, NULL, 10);
}

void service_restart(service *server, const char *const *flags) {
    service_terminate(server);
    const char *binary = getenv("SPLINED_BINARY");
    const char *arguments[MAX_ARGUMENTS] = {binary ? binary : "build/splined", "--port", "0",
                                            "--db", server->database};
    for (size_t count = 5; flags && *flags; count++) {
        require(count + 1 < MAX_ARGUMENTS);
        arguments[count] = *flags++;
    }
    int output[2];
    require(pipe2(output, O_CLOEXEC) == 0);
    pid_t parent = getpid();
    server->pid = fork();
    require(server->pid >= 0);
    if (server->pid == 0) {
        become_service(server, arguments, output[1], parent);
    }
    close(output[1]);
    await_ready_line(server, output[0]);
    close(output[0]);
}

service *service_start(const char *const *flags) {
    require(curl_global_init(CURL_GLOBAL_DEFAULT) == CURLE_OK);
    service *server = calloc(1, sizeof *server);
    char directory[] = "/tmp/splined-test-XXXXXX";
    require(server && mkdtemp(directory));
    snprintf(server->directory, sizeof server->directory, "%s", directory);
    snprintf(server->database, sizeof server->database, "%s/splined.db", directory);
    snprintf(server->log, sizeof server->log, "%s/log", directory);
    service_restart(server, flags);
    return server;
}

static int end_with(service *server, int signal_number) {
    int status = 0;
    kill(server->pid, signal_number);
    require(waitpid(server->pid, &status, 0) == server->pid);
    server->pid = 0;
    return status;
}

void service_kill(service *server) {
    require(server->pid > 0);
    int status = end_with(server, SIGKILL);
    if (!WIFSIGNALED(status) || WTERMSIG(status) != SIGKILL) {
        give_up(server, "had ended before it was killed");
    }
}

void service_terminate(service *server) {
    if (server->pid > 0 && end_with(server, SIGTERM) != 0) {
        give_up(server, "did not exit with status 0");
    }
}

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk) {
    (void)about, (void)type, (void)walk;
    return remove(path);
}

void service_stop(service *server) {
    service_terminate(server);
    while (server->replies) {
        http_free(server, server->replies);
    }
    nftw(server->directory, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(server);
    curl_global_cleanup();
}

int service_setup(void **state) {
    *state = service_start(NULL);
    return 0;
}

int service_teardown(void **state) {
    service_stop(*state);
    return 0;
}
