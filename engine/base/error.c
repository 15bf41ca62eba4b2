#include "engine/base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void spl_error_set(spl_error *error, spl_status status, const char *code, const char *format, ...) {
    // The arguments may quote the error that is being replaced.
    spl_error fresh = {.status = status, .code = code};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(fresh.detail, sizeof fresh.detail, format, arguments);
    va_end(arguments);
    *error = fresh;
}

void spl_error_place(spl_error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->place, sizeof error->place, format, arguments);
    va_end(arguments);
}

spl_warning *spl_warn(spl_warnings *warnings, const char *code, const char *format, ...) {
    for (size_t i = 0; i < warnings->count; i++) {
        if (strcmp(warnings->items[i].code, code) == 0) {
            return &warnings->items[i];
        }
    }
    warnings->count += warnings->count < SPL_MAX_WARNINGS;
    spl_warning *warning = &warnings->items[warnings->count - 1];
    memset(warning, 0, sizeof *warning);
    snprintf(warning->code, sizeof warning->code, "%s", code);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(warning->detail, sizeof warning->detail, format, arguments);
    va_end(arguments);
    return warning;
}

void spl_warning_add(spl_warning *warning, uint32_t index) {
    warning->count++;
    size_t at = warning->index_count;
    while (at > 0 && warning->indices[at - 1] > index) {
        at--;
    }
    if (at == SPL_WARNING_INDICES || (at > 0 && warning->indices[at - 1] == index)) {
        return;
    }
    warning->index_count += warning->index_count < SPL_WARNING_INDICES;
    memmove(warning->indices + at + 1, warning->indices + at,
            (warning->index_count - 1 - at) * sizeof index);
    warning->indices[at] = index;
}
