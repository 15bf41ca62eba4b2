// One client of the soak. Its surfaces are quadratics with their gradients, which the methods it
// uses reproduce exactly, so every answer can be checked.
#ifndef SPLINED_TESTS_SOAK_CLIENT_H
#define SPLINED_TESTS_SOAK_CLIENT_H

#include <stdatomic.h>

#include "tests/http/wire.h"

typedef struct {
    atomic_size_t requests, created, deleted, values_checked, hang_ups, busy, faults;
} soak_tally;

typedef struct {
    service *server;
    soak_tally *tally;
    size_t number;
    uint64_t seed;
    CURL *connection;
    uint64_t own_job; // the seed of the job under this client's name, or 0
} soak_client;

// Does one thing, chosen at random.
void soak_step(soak_client *client);

#endif
