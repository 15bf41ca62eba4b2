// The command line and its environment twins.
#ifndef SPLINED_SERVER_OPTIONS_H
#define SPLINED_SERVER_OPTIONS_H

#include <stdio.h>

#include "api/request.h"

enum { MAX_LISTED = 32, MAX_LISTED_LENGTH = 256 };

typedef struct {
    size_t count;
    char items[MAX_LISTED][MAX_LISTED_LENGTH];
} option_list;

typedef enum { KERNELS_AUTO, KERNELS_PORTABLE } kernel_choice;

typedef struct {
    const char *host, *database, *token_file;
    size_t port, threads;
    int kernels;   // a kernel_choice
    int log_level; // a log_level
    api_limits limits;
    size_t memory, cache_size;
    size_t max_jobs, max_connections;
    size_t min_rate;                                        // bytes a second
    double client_timeout, queue_timeout, shutdown_timeout; // seconds
    option_list cors_origins, allowed_hosts;
    bool no_auth, help, version;
} options;

// Takes the defaults, then the environment, then the NULL-terminated `arguments`, and keeps
// pointers into both. `threads`, `memory` and `max_jobs` stay 0 where the machine decides.
spl_status options_parse(char *const *arguments, options *chosen, spl_error *error);
void options_print_help(FILE *out);

#endif
