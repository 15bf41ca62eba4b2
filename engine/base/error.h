// Filling in errors and warnings.
#ifndef SPLINED_ENGINE_BASE_ERROR_H
#define SPLINED_ENGINE_BASE_ERROR_H

#include "engine/splined.h"

#define SPL_PRINTF(format_at) __attribute__((format(printf, (format_at), (format_at) + 1)))

void spl_error_set(spl_error *error, spl_status status, const char *code, const char *format, ...)
    SPL_PRINTF(4);
// Adds the path into the job to an error that is already set.
void spl_error_place(spl_error *error, const char *format, ...) SPL_PRINTF(2);

// These yield the status, for `return SPL_FAIL(...)`. As macros they let the analyser see it.
#define SPL_FAIL(error, status, code, ...) \
    (spl_error_set((error), (status), (code), __VA_ARGS__), (spl_status)(status))
#define SPL_FAIL_MEMORY(error) \
    SPL_FAIL(error, SPL_NO_MEMORY, "out_of_memory", "Memory ran out. Try again later.")
#define SPL_FAIL_CANCELLED(error) \
    SPL_FAIL(error, SPL_CANCELLED, "cancelled", "The work was cancelled before it was done.")
// SPL_INVALID at a fixed place, or at item `index` of the array at `place`.
#define SPL_INVALID_AT(error, code, place, ...)                \
    (spl_error_set((error), SPL_INVALID, (code), __VA_ARGS__), \
     spl_error_place((error), "%s", (place)), (spl_status)SPL_INVALID)
#define SPL_INVALID_ITEM(error, code, place, index, ...)       \
    (spl_error_set((error), SPL_INVALID, (code), __VA_ARGS__), \
     spl_error_place((error), "%s/%zu", (place), (size_t)(index)), (spl_status)SPL_INVALID)

// Returns a failed status to the caller; for code with nothing to clean up.
#define SPL_TRY(call)               \
    do {                            \
        spl_status tried_ = (call); \
        if (tried_ != SPL_OK) {     \
            return tried_;          \
        }                           \
    } while (0)

enum { SPL_MAX_WARNINGS = 12 };

typedef struct {
    size_t count;
    spl_warning items[SPL_MAX_WARNINGS];
} spl_warnings;

// Returns the warning with this code, adding it with a count of 0 if it is new.
spl_warning *spl_warn(spl_warnings *warnings, const char *code, const char *format, ...)
    SPL_PRINTF(3);
// Counts one more item, and lists its index if it is among the lowest.
void spl_warning_add(spl_warning *warning, uint32_t index);

#endif
