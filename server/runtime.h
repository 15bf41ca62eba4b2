// What all the requests of a running service share.
#ifndef SPLINED_SERVER_RUNTIME_H
#define SPLINED_SERVER_RUNTIME_H

#include "api/api.h"
#include "server/clients.h"
#include "server/options.h"
#include "server/slots.h"
#include "server/tokens.h"

typedef struct {
    options options;
    token_set tokens;
    bool guards_host; // against DNS rebinding
    spl_store *store;
    struct route_metrics *metrics;
    client_list clients;
    job_slots jobs;

    _Atomic uint64_t next_request_id; // starts at random
    atomic_size_t in_flight;
    atomic_bool draining;
} runtime;

#endif
