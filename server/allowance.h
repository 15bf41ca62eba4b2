// One request's share of --memory.
#ifndef SPLINED_SERVER_ALLOWANCE_H
#define SPLINED_SERVER_ALLOWANCE_H

#include <stdatomic.h>

#include "engine/base/error.h"
#include "engine/store/store.h"

typedef struct {
    spl_store *store;
    size_t budget; // --memory
    atomic_size_t bytes;
} allowance;

// SPL_TOO_LARGE when the request's total could never fit, so that nobody is told to retry in vain.
static inline spl_status allowance_take(allowance *share, size_t bytes, spl_error *error) {
    if (bytes > share->budget - share->bytes) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "memory_limit",
                        "The request needs %.1f MiB of memory, and the service has %.1f MiB. Send "
                        "less at once, or raise --memory.",
                        ((double)share->bytes + (double)bytes) / (1 << 20),
                        (double)share->budget / (1 << 20));
    }
    SPL_TRY(spl_store_reserve(share->store, bytes, error));
    share->bytes += bytes;
    return SPL_OK;
}

static inline void allowance_return(allowance *share, size_t bytes) {
    if (bytes > 0) {
        share->bytes -= bytes;
        spl_store_unreserve(share->store, bytes);
    }
}

#endif
