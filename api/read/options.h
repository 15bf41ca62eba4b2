// A job's options. Each is a member of a JSON object, overridden by the parameter of the same name.
// A getter leaves its result alone when neither is given.
#ifndef SPLINED_API_READ_OPTIONS_H
#define SPLINED_API_READ_OPTIONS_H

#include "api/read/json.h"

// In each, `options` is absent when the body is not a JSON job.
bool option_given(const json_value *options, const char *name);
spl_status option_number(const json_value *options, const char *name, double *value,
                         spl_error *error);
spl_status option_flag(const json_value *options, const char *name, bool *value, spl_error *error);
spl_status option_choice(const json_value *options, const char *name, const char *const *choices,
                         int *choice, spl_error *error);
// A whole number within --max-degree. "auto" counts as none.
spl_status option_degree(const json_value *options, const char *name, bool *given, int *degree,
                         spl_error *error);
// The caller frees *copy.
spl_status option_name(const json_value *options, const char *name, const char **copy,
                       spl_error *error);
// A number or a list of them; null becomes NaN if `nullable`. The caller frees *values.
spl_status option_numbers(const json_value *options, const char *name, bool nullable,
                          const double **values, size_t *count, spl_error *error);
// Fails with "<the option> must be <wanted>".
spl_status option_reject(const json_value *options, const char *name, const char *wanted,
                         spl_error *error);

#endif
