// The command line, and what the process does before it serves.
#include <netinet/in.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/http/wire.h"

static char output[8192];

// Runs the binary to its end, on a database that cannot be opened unless `arguments` names one.
static int run(const char *arguments) {
    const char *binary = getenv("SPLINED_BINARY");
    char command[512];
    snprintf(command, sizeof command, "%s --port 0 --db /dev/null/db %s 2>&1",
             binary ? binary : "build/splined", arguments);
    FILE *pipe = popen(command, "r");
    require(pipe);
    output[fread(output, 1, sizeof output - 1, pipe)] = '\0';
    int status = pclose(pipe);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

static void help_and_version_need_no_database(void **state) {
    (void)state;
    assert_int_equal(run("--version"), 0);
    assert_string_equal(output, "splined " SPL_VERSION "\n");
    assert_int_equal(run("--help"), 0);
    assert_contains(output, "(default: 8080)");
    assert_contains(output, "(default: 2G)");
}

static void the_manual_names_every_flag(void **state) {
    (void)state;
    static char manual[1 << 16];
    FILE *file = fopen("docs/operations.md", "r");
    require(file && fread(manual, 1, sizeof manual - 1, file) > 0);
    fclose(file);
    assert_int_equal(run("--help"), 0);
    size_t count = 0;
    for (const char *line = output; (line = strstr(line, "\n  --")); line++, count++) {
        char row[64] = "| `";
        require(sscanf(line, "%50s", row + strlen(row)) == 1);
        assert_contains(manual, row);
    }
    assert_true(count > 20);
}

static void mistakes_name_the_flag_and_the_cure(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"--prot 80", "Did you mean \"--port\"?"},
        {"--port", "--port needs a value"},
        {"--host --no-auth", "--host needs a value"},
        {"--port 65536", "from 0 to 65535"},
        {"--port=-1", "from 0 to 65535"},
        {"--threads 1.5", "whole number"},
        {"--memory 4X", "such as 512M"},
        {"--memory nan", "such as 512M"},
        {"--client-timeout 5m", "seconds"},
        {"--kernels potable", "Did you mean \"portable\"?"},
        {"--cors-origin example.com", "such as https://"},
        {"--cors-origin https://example.com/app", "such as https://"},
        {"--allow-host https://example.com", "such as maps.example.com"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(run(cases[i][0]), 2);
        assert_contains(output, cases[i][1]);
    }
    assert_int_equal(run("--token-file /dev/null/tokens"), 1);
    assert_contains(output, "Cannot open --token-file");
    assert_int_equal(run("--token-file /dev/null"), 1);
    assert_contains(output, "holds no token");
    assert_int_equal(run(""), 1);
    assert_contains(output, "/dev/null/db");
}

static void the_environment_sets_what_flags_do_not(void **state) {
    (void)state;
    setenv("SPLINED_MAX_JOBS", "3", 1);
    setenv("SPLINED_MEMORY", "1G", 1);
    setenv("SPLINED_VERSION", "2.3", 1);
    service *server =
        service_start(STRINGS("--memory=1.5MiB", "--threads", "3", "--kernels", "portable"));
    assert_near(metric(server, "splined_jobs_limit"), 3, 0);
    assert_near(metric(server, "splined_memory_limit_bytes"), 3 << 19, 0);
    await_log(server, "\"kernels\":\"portable\",\"threads\":3,");
    service_stop(server);
    setenv("SPLINED_MAX_JOBS", "many", 1);
    assert_int_equal(run(""), 2);
    assert_contains(output, "SPLINED_MAX_JOBS takes a whole number");
    unsetenv("SPLINED_MAX_JOBS");
    unsetenv("SPLINED_MEMORY");
    unsetenv("SPLINED_VERSION");
}

// The port is taken, so that no test ever listens beyond loopback.
static void another_address_needs_tokens_or_consent(void **state) {
    (void)state;
    service *server = service_start(NULL);
    char arguments[128];
    snprintf(arguments, sizeof arguments, "http://127.0.0.1:%d", server->port);
    assert_string_equal(server->url, arguments);
    snprintf(arguments, sizeof arguments, "--host 0.0.0.0 --port %d", server->port);
    assert_int_equal(run(arguments), 1);
    assert_contains(output, "Give a --token-file, or --no-auth");
    snprintf(arguments, sizeof arguments, "--host 0.0.0.0 --port %d --no-auth", server->port);
    assert_int_equal(run(arguments), 1);
    assert_contains(output, "Address already in use");
    service_stop(server);
}

static void it_listens_on_ipv6(void **state) {
    (void)state;
    int probe = socket(AF_INET6, SOCK_STREAM, 0);
    struct sockaddr_in6 address = {.sin6_family = AF_INET6, .sin6_addr = IN6ADDR_LOOPBACK_INIT};
    bool has_ipv6 = bind(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    if (!has_ipv6) {
        print_message("This machine has no IPv6 loopback address.\n");
        skip();
    }
    service *server = service_start(STRINGS("--host", "::1"));
    assert_contains(server->url, "http://[::1]:");
    assert_status(http_get(server, "/healthz"), 200);
    await_log(server, "\"client\":\"::1\"");
    service_stop(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(help_and_version_need_no_database),
        cmocka_unit_test(the_manual_names_every_flag),
        cmocka_unit_test(mistakes_name_the_flag_and_the_cure),
        cmocka_unit_test(the_environment_sets_what_flags_do_not),
        cmocka_unit_test(another_address_needs_tokens_or_consent),
        cmocka_unit_test(it_listens_on_ipv6),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
