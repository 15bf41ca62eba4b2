// One request's share of --memory, taken and returned on the request's own thread.
#ifndef SPLINED_SERVER_ALLOWANCE_H
#define SPLINED_SERVER_ALLOWANCE_H

#include "engine/base/error.h"
#include "engine/store/store.h"

typedef struct {
    spl_store *store;
    size_t bytes;
} allowance;

static inline spl_status allowance_take(allowance *share, size_t bytes, spl_error *error) {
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
