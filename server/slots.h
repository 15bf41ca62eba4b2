// A fixed number of slots for heavy work, handed out in order of arrival.
#ifndef SPLINED_SERVER_SLOTS_H
#define SPLINED_SERVER_SLOTS_H

#include <pthread.h>

#include "engine/splined.h"

typedef struct {
    pthread_mutex_t lock;
    size_t limit, in_use;
    uint64_t finished;
    struct slot_waiter *queue;
} job_slots;

// Waits up to `seconds`, then fails with SPL_BUSY. Heeds spl_cancelled.
spl_status slots_take(job_slots *slots, double seconds, spl_error *error);
void slots_return(job_slots *slots);

typedef struct {
    size_t in_use, waiting;
    uint64_t finished;
} slots_usage;

slots_usage slots_read_usage(job_slots *slots);

#endif
