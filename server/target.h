// The request line's target, split into a path and decoded parameters.
#ifndef SPLINED_SERVER_TARGET_H
#define SPLINED_SERVER_TARGET_H

#include "api/params.h"

enum { MAX_PARAMS = 64 };

typedef struct {
    const char *path; // still percent-encoded; set on failure too
    size_t param_count;
    api_param params[MAX_PARAMS];
} request_target;

// Works in place. A broken escape, or one for NUL, is SPL_UNREADABLE.
spl_status target_parse(char *text, request_target *target, spl_error *error);

#endif
