#include "server/slots.h"

#include <math.h>

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "server/clock.h"

static const double CANCEL_CHECK_SECONDS = 0.1;

typedef struct slot_waiter {
    struct slot_waiter *next;
    pthread_cond_t woken;
    bool served;
} slot_waiter;

// The link that points at `waiter`; for NULL, the queue's end.
static slot_waiter **link_to(job_slots *slots, const slot_waiter *waiter) {
    slot_waiter **link = &slots->queue;
    while (*link != waiter) {
        link = &(*link)->next;
    }
    return link;
}

// Runs with the lock held.
static bool wait_in_queue(job_slots *slots, double seconds) {
    slot_waiter waiter = {.woken = PTHREAD_COND_INITIALIZER};
    *link_to(slots, NULL) = &waiter;
    double now = clock_seconds(), deadline = now + seconds;
    while (!waiter.served && now < deadline && !spl_cancelled()) {
        struct timespec until = clock_timespec(fmin(deadline, now + CANCEL_CHECK_SECONDS));
        pthread_cond_clockwait(&waiter.woken, &slots->lock, CLOCK_MONOTONIC, &until);
        now = clock_seconds();
    }
    if (!waiter.served) {
        *link_to(slots, &waiter) = waiter.next;
    }
    pthread_cond_destroy(&waiter.woken);
    return waiter.served;
}

spl_status slots_take(job_slots *slots, double seconds, spl_error *error) {
    pthread_mutex_lock(&slots->lock);
    bool taken = slots->in_use < slots->limit;
    if (taken) {
        slots->in_use++;
    } else {
        taken = wait_in_queue(slots, seconds);
    }
    pthread_mutex_unlock(&slots->lock);
    if (taken) {
        return SPL_OK;
    }
    if (spl_cancelled()) {
        return SPL_FAIL_CANCELLED(error);
    }
    return SPL_FAIL(error, SPL_BUSY, "too_many_jobs",
                    "Every job slot is in use. Try again shortly, or raise --max-jobs from %zu.",
                    slots->limit);
}

void slots_return(job_slots *slots) {
    pthread_mutex_lock(&slots->lock);
    slots->finished++;
    slot_waiter *first = slots->queue;
    if (first) {
        slots->queue = first->next;
        first->served = true;
        pthread_cond_signal(&first->woken);
    } else {
        slots->in_use--;
    }
    pthread_mutex_unlock(&slots->lock);
}

slots_usage slots_read_usage(job_slots *slots) {
    pthread_mutex_lock(&slots->lock);
    slots_usage usage = {.in_use = slots->in_use, .finished = slots->finished};
    for (const slot_waiter *waiter = slots->queue; waiter; waiter = waiter->next) {
        usage.waiting++;
    }
    pthread_mutex_unlock(&slots->lock);
    return usage;
}
