// Query parameters, already percent-decoded. A getter leaves its result alone when the parameter is
// absent, and fails with SPL_INVALID, naming the parameter, when it is malformed.
#ifndef SPLINED_API_PARAMS_H
#define SPLINED_API_PARAMS_H

#include "engine/splined.h"

typedef struct {
    const char *name, *value;
} api_param;

typedef struct {
    const api_param *items;
    size_t count;
} api_params;

// NULL when absent.
const char *params_text(const api_params *params, const char *name);
// Finite. A space stands for "+", which a URL turns into one.
spl_status params_number(const api_params *params, const char *name, double *value,
                         spl_error *error);
spl_status params_integer(const api_params *params, const char *name, size_t min, size_t max,
                          size_t *value, spl_error *error);
// true, false, 1 or 0; a bare name is true.
spl_status params_flag(const api_params *params, const char *name, bool *value, spl_error *error);
// The position in the NULL-terminated `choices`.
spl_status params_choice(const api_params *params, const char *name, const char *const *choices,
                         int *choice, spl_error *error);

typedef struct {
    size_t min_count, max_count;
    bool allow_empty; // an empty or "null" item becomes NaN
} params_list_rule;

// Comma-separated numbers. *count is 0 when the parameter is absent.
spl_status params_numbers(const api_params *params, const char *name, params_list_rule rule,
                          double *values, size_t *count, spl_error *error);

#endif
