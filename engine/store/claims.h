// A lock for each id, held while it is built, loaded, named or deleted. Whoever gets it next finds
// the work done, or does it if the holder failed or was cancelled.
#ifndef SPLINED_ENGINE_STORE_CLAIMS_H
#define SPLINED_ENGINE_STORE_CLAIMS_H

#include <pthread.h>

#include "engine/splined.h"

// Lives on its holder's stack.
typedef struct spl_claim {
    const char *id;
    struct spl_claim *next;
} spl_claim;

typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t dropped;
    spl_claim *held;
} spl_claims;

void spl_claims_start(spl_claims *claims);
// Fails only when the waiting thread is cancelled.
spl_status spl_claim_take(spl_claims *claims, spl_claim *claim, const char *id, spl_error *error);
void spl_claim_drop(spl_claims *claims, spl_claim *claim);

#endif
