#include "server/options.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/text/names.h"
#include "api/text/number.h"
#include "engine/base/error.h"
#include "server/log.h"
#include "server/origin.h"

typedef enum { SWITCH, TEXT, CHOICE, COUNT, SIZE, SECONDS, LIST } flag_kind;

typedef struct {
    const char *name, *placeholder;
    flag_kind kind;
    size_t offset; // into `options`
    const char *help;
    double min, max;            // COUNT, SIZE and SECONDS
    const char *const *choices; // CHOICE
    bool (*tidy)(char *item);   // LIST: normalises an item, or returns false
    const char *example;        // LIST
} flag;

#define AT(member) offsetof(options, member)
#define ANY_AMOUNT 1e15
#define DAY 86400

static const char *const kernel_names[] = {"auto", "portable", NULL};

static const flag flags[] = {
    {"--host", "ADDRESS", TEXT, AT(host), .help = "IPv4 or IPv6 address, or name, to listen on"},
    {"--port", "N", COUNT, AT(port), "port to listen on; 0 picks a free one", .max = 65535},
    {"--db", "FILE", TEXT, AT(database), .help = "SQLite database, created if absent"},
    {"--threads", "N", COUNT, AT(threads), "threads that compute (default: one per core)",
     .max = 256},
    {"--kernels", "auto|portable", CHOICE, AT(kernels), "vector code to use",
     .choices = kernel_names},
    {"--memory", "SIZE", SIZE, AT(memory), "RAM for models and requests (default: half of it)",
     .min = 1 << 20, .max = ANY_AMOUNT},
    {"--cache-size", "SIZE", SIZE, AT(cache_size), "disk for cached coefficients",
     .max = ANY_AMOUNT},
    {"--max-body", "SIZE", SIZE, AT(limits.body_bytes), "request body, after inflating", .min = 1,
     .max = ANY_AMOUNT},
    {"--max-vertices", "N", COUNT, AT(limits.vertices), "vertices or nodes in a job", .min = 1,
     .max = 5e8},
    {"--max-points", "N", COUNT, AT(limits.points), "points in a query", .min = 1, .max = 4e9},
    {"--max-cells", "N", COUNT, AT(limits.grid_cells), "cells in a grid", .min = 1,
     .max = ANY_AMOUNT},
    {"--max-degree", "N", COUNT, AT(limits.degree), "degree of a spline", .min = 1, .max = 64},
    {"--max-nesting", "N", COUNT, AT(limits.nesting), "depth of JSON", .min = 1, .max = 512},
    {"--max-contour-points", "N", COUNT, AT(limits.contour_points), "points in a contour reply",
     .min = 1, .max = 4e9},
    {"--max-jobs", "N", COUNT, AT(max_jobs),
     "heavy requests at once (default: 4 a thread, 16 or more)", .min = 1, .max = 1e5},
    {"--max-connections", "N", COUNT, AT(max_connections), "open connections", .min = 1,
     .max = 1e5},
    {"--queue-timeout", "SECONDS", SECONDS, AT(queue_timeout), "wait for a free job slot",
     .max = DAY},
    {"--client-timeout", "SECONDS", SECONDS, AT(client_timeout), "wait for an idle or slow client",
     .min = 0.1, .max = DAY},
    {"--min-rate", "SIZE", SIZE, AT(min_rate), "bytes a second that a transfer must keep up",
     .min = 1, .max = 1e12},
    {"--shutdown-timeout", "SECONDS", SECONDS, AT(shutdown_timeout),
     "wait for running requests after SIGTERM", .max = DAY},
    {"--token-file", "FILE", TEXT, AT(token_file),
     .help = "lines of \"read-only TOKEN\" or \"read-write TOKEN\""},
    {"--no-auth", "", SWITCH, AT(no_auth), .help = "serve beyond loopback without tokens"},
    {"--cors-origin", "ORIGIN,...", LIST, AT(cors_origins), "web pages that may call it, or *",
     .tidy = origin_tidy, .example = "https://maps.example.com or *"},
    {"--allow-host", "NAME,...", LIST, AT(allowed_hosts),
     "Host names that a proxy may forward, or *", .tidy = origin_tidy_host,
     .example = "maps.example.com or *"},
    {"--log-level", "LEVEL", CHOICE, AT(log_level), "error, warn, info or debug",
     .choices = log_level_names},
    {"--help", "", SWITCH, AT(help), .help = "print this and exit"},
    {"--version", "", SWITCH, AT(version), .help = "print the version and exit"},
};

enum { FLAG_COUNT = sizeof flags / sizeof flags[0] };

static void set_defaults(options *chosen) {
    *chosen = (options){.host = "127.0.0.1",
                        .port = 8080,
                        .database = "splined.db",
                        .log_level = LOG_INFO,
                        .limits = API_DEFAULT_LIMITS,
                        .cache_size = (size_t)16 << 30,
                        .max_connections = 1024,
                        .queue_timeout = 2,
                        .client_timeout = 30,
                        .min_rate = 8 << 10,
                        .shutdown_timeout = 25};
}

#define BAD_FLAG(error, ...) SPL_FAIL(error, SPL_INVALID, "bad_flag", __VA_ARGS__)

// The factor for an ending such as "", "k", "MB" or "GiB"; NaN for any other.
static double size_unit(const char *ending) {
    static const char letters[] = "KMGT";
    const char *letter = *ending ? strchr(letters, toupper((unsigned char)*ending)) : NULL;
    ending += letter ? 1 + (ending[1] == 'i') : 0;
    if (*ending && strcasecmp(ending, "B") != 0) {
        return NAN;
    }
    return letter ? ldexp(1, 10 * (int)(letter - letters + 1)) : 1;
}

static spl_status set_number(const flag *which, const char *name, const char *text, void *field,
                             spl_error *error) {
    double value = NAN;
    const char *ending = number_parse(text, text + strlen(text), '.', &value);
    if (ending && which->kind == SIZE) {
        value = floor(value * size_unit(ending));
    } else if (!ending || *ending || (which->kind == COUNT && value != floor(value))) {
        value = NAN;
    }
    if (!(value >= which->min && value <= which->max)) {
        const char *wanted = which->kind == COUNT  ? "a whole number"
                             : which->kind == SIZE ? "a size in bytes, such as 512M or 4G,"
                                                   : "a number of seconds";
        return BAD_FLAG(error, "%s takes %s from %.15g to %.15g, not \"%.80s\".", name, wanted,
                        which->min, which->max, text);
    }
    if (which->kind == SECONDS) {
        *(double *)field = value;
    } else {
        *(size_t *)field = (size_t)value;
    }
    return SPL_OK;
}

static spl_status add_to_list(const flag *which, const char *name, const char *text,
                              option_list *list, spl_error *error) {
    while (*(text += strspn(text, ", "))) {
        if (list->count == MAX_LISTED) {
            return BAD_FLAG(error, "%s takes at most %d items.", name, MAX_LISTED);
        }
        int length = (int)strcspn(text, ", ");
        char *item = list->items[list->count++];
        if (snprintf(item, MAX_LISTED_LENGTH, "%.*s", length, text) >= MAX_LISTED_LENGTH ||
            (strcmp(item, "*") != 0 && !which->tidy(item))) {
            return BAD_FLAG(error, "%s takes items such as %s, not \"%.*s\".", name, which->example,
                            length, text);
        }
        text += length;
    }
    return SPL_OK;
}

// `name` is the flag or the variable, as the user wrote it.
static spl_status set_flag(const flag *which, const char *name, const char *text, options *chosen,
                           spl_error *error) {
    static const char *const truths[] = {"false", "true", "0", "1", NULL};
    void *field = (char *)chosen + which->offset;
    if (which->kind == TEXT) {
        *(const char **)field = text;
        return SPL_OK;
    }
    if (which->kind == LIST) {
        return add_to_list(which, name, text, field, error);
    }
    if (which->kind != SWITCH && which->kind != CHOICE) {
        return set_number(which, name, text, field, error);
    }
    const char *const *choices = which->kind == SWITCH ? truths : which->choices;
    int choice = names_find(choices, text);
    if (choice < 0) {
        names_reject(choices, text, name, "bad_flag", error);
        return SPL_INVALID;
    }
    if (which->kind == SWITCH) {
        *(bool *)field = choice % 2;
    } else {
        *(int *)field = choice;
    }
    return SPL_OK;
}

static const flag *find_flag(const char *argument, spl_error *error) {
    char name[64];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(argument, "="), argument);
    const char *names[FLAG_COUNT + 1] = {0};
    for (size_t i = 0; i < FLAG_COUNT; i++) {
        names[i] = flags[i].name;
    }
    int position = names_find(names, strcmp(name, "-h") == 0 ? "--help" : name);
    if (position < 0) {
        names_reject(names, name, "flag", "bad_flag", error);
        // Its list of known names has no room for them all.
        char *known = strstr(error->detail, " Known:");
        if (known) {
            *known = '\0';
        }
        return NULL;
    }
    return &flags[position];
}

static spl_status read_arguments(char *const *arguments, options *chosen, bool given[FLAG_COUNT],
                                 spl_error *error) {
    for (; *arguments; arguments++) {
        const flag *which = find_flag(*arguments, error);
        if (!which) {
            return SPL_INVALID;
        }
        const char *equals = strchr(*arguments, '=');
        const char *text = equals ? equals + 1 : which->kind == SWITCH ? "true" : *++arguments;
        if (!text || !*text || (!equals && strncmp(text, "--", 2) == 0)) {
            return BAD_FLAG(error, "%s needs a value: %s.", which->name, which->placeholder);
        }
        SPL_TRY(set_flag(which, which->name, text, chosen, error));
        given[which - flags] = true;
    }
    return SPL_OK;
}

static spl_status read_twin(const flag *which, options *chosen, spl_error *error) {
    char name[64];
    snprintf(name, sizeof name, "SPLINED_%s", which->name + 2);
    for (char *letter = name; *letter; letter++) {
        *letter = (char)(*letter == '-' ? '_' : toupper(*letter));
    }
    const char *text = getenv(name);
    return text && *text ? set_flag(which, name, text, chosen, error) : SPL_OK;
}

spl_status options_parse(char *const *arguments, options *chosen, spl_error *error) {
    set_defaults(chosen);
    bool given[FLAG_COUNT] = {0};
    SPL_TRY(read_arguments(arguments, chosen, given, error));
    for (size_t i = 0; i < FLAG_COUNT && !chosen->help && !chosen->version; i++) {
        // Deployment scripts often set SPLINED_VERSION, and do not mean --version by it.
        bool is_action = flags[i].offset == AT(help) || flags[i].offset == AT(version);
        if (!given[i] && !is_action) {
            SPL_TRY(read_twin(&flags[i], chosen, error));
        }
    }
    return SPL_OK;
}

static void print_default(FILE *out, const flag *which, const void *field) {
    if (which->kind == TEXT && *(const char *const *)field) {
        fprintf(out, " (default: %s)", *(const char *const *)field);
    } else if (which->kind == CHOICE) {
        fprintf(out, " (default: %s)", which->choices[*(const int *)field]);
    } else if (which->kind == SECONDS) {
        fprintf(out, " (default: %g)", *(const double *)field);
    } else if ((which->kind == COUNT || which->kind == SIZE) && *(const size_t *)field > 0) {
        size_t value = *(const size_t *)field, unit = 0;
        for (; which->kind == SIZE && value % 1024 == 0 && unit < 4; unit++) {
            value /= 1024;
        }
        fprintf(out, " (default: %zu%s)", value, (const char *[]){"", "K", "M", "G", "T"}[unit]);
    }
}

void options_print_help(FILE *out) {
    options defaults;
    set_defaults(&defaults);
    fputs("Usage: splined [FLAG]...\n"
          "An HTTP service that fits smooth splines to points, meshes and curves.\n\n",
          out);
    for (const flag *which = flags; which < flags + FLAG_COUNT; which++) {
        fprintf(out, "  %s %-*s %s", which->name, 26 - (int)strlen(which->name), which->placeholder,
                which->help);
        print_default(out, which, (const char *)&defaults + which->offset);
        fputc('\n', out);
    }
    fputs("\nA SIZE may end in K, M, G or T (powers of 1024). Every setting has a twin in the\n"
          "environment, such as SPLINED_MAX_BODY for --max-body; the flag wins.\n",
          out);
}
