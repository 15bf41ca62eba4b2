#include "engine/store/claims.h"

#include <string.h>
#include <time.h>

#include "engine/base/error.h"
#include "engine/base/parallel.h"

enum { SECOND = 1000000000, CANCEL_CHECK_NANOSECONDS = SECOND / 20 };

void spl_claims_start(spl_claims *claims) {
    *claims = (spl_claims){.lock = PTHREAD_MUTEX_INITIALIZER, .dropped = PTHREAD_COND_INITIALIZER};
}

static spl_claim **find(spl_claims *claims, const char *id) {
    spl_claim **at = &claims->held;
    while (*at && strcmp((*at)->id, id) != 0) {
        at = &(*at)->next;
    }
    return at;
}

static void wait_briefly(spl_claims *claims) {
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += CANCEL_CHECK_NANOSECONDS;
    until.tv_sec += until.tv_nsec / SECOND;
    until.tv_nsec %= SECOND;
    pthread_cond_timedwait(&claims->dropped, &claims->lock, &until);
}

spl_status spl_claim_take(spl_claims *claims, spl_claim *claim, const char *id, spl_error *error) {
    do {
        pthread_mutex_lock(&claims->lock);
        if (*find(claims, id)) {
            wait_briefly(claims);
        }
        bool taken = !*find(claims, id);
        if (taken) {
            *claim = (spl_claim){.id = id, .next = claims->held};
            claims->held = claim;
        }
        pthread_mutex_unlock(&claims->lock);
        if (taken) {
            return SPL_OK;
        }
    } while (!spl_cancelled());
    return SPL_FAIL_CANCELLED(error);
}

void spl_claim_drop(spl_claims *claims, spl_claim *claim) {
    pthread_mutex_lock(&claims->lock);
    *find(claims, claim->id) = claim->next;
    pthread_cond_broadcast(&claims->dropped);
    pthread_mutex_unlock(&claims->lock);
}
