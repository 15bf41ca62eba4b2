// The watch over open connections. Each connection's thread only says what it is doing; a periodic
// patrol keeps the deadlines and notices hang-ups, so requests pay no system call for either.
#ifndef SPLINED_SERVER_CLIENTS_H
#define SPLINED_SERVER_CLIENTS_H

#include <pthread.h>
#include <stdatomic.h>

#include "engine/splined.h"

typedef enum {
    CLIENT_IDLE,         // has --client-timeout to send the next request's headers
    CLIENT_TRANSFERRING, // must keep up --min-rate, in either direction
    CLIENT_AWAITING,     // the service works on the request
    CLIENT_STREAMING,    // the service works on the next piece of the reply
} client_phase;

typedef enum { CLIENT_PRESENT, CLIENT_GONE, CLIENT_TOO_SLOW, CLIENT_DISMISSED } client_fate;

typedef struct client {
    int socket;
    _Atomic client_phase phase;
    _Atomic client_fate fate;
    atomic_uint turn; // counts requests and replies; each has deadlines of its own

    // The rest belongs to the patrol.
    struct client *previous, *next;
    unsigned turn_seen;
    double waited;        // seconds spent on this client in the current period
    uint64_t bytes_moved; // when the period began
    bool seemed_gone;
} client;

typedef struct {
    pthread_mutex_t lock;
    client *first;
    atomic_size_t count;
} client_list;

// The socket must stay open until clients_remove.
void clients_add(client_list *list, client *newcomer, int socket);
void clients_remove(client_list *list, client *leaver);

// Disconnects clients that are too slow, and marks those that have left.
void clients_patrol(client_list *list, double elapsed_seconds, double timeout, size_t min_rate);
// Cancels the work of every client, for shutdown.
void clients_dismiss_all(client_list *list);

static inline void client_set_phase(client *peer, client_phase phase) {
    atomic_store_explicit(&peer->phase, phase, memory_order_relaxed);
}

// Also restarts the deadlines.
static inline void client_begin_turn(client *peer, client_phase phase) {
    client_set_phase(peer, phase);
    atomic_fetch_add(&peer->turn, 1);
}

// For spl_set_cancel_check; takes a client.
bool client_is_lost(void *peer);

// After a reply that came before the whole request: discards input until the client closes or
// `seconds` pass. Closing with input unread would reset the connection and destroy the reply.
void client_linger(client *peer, double seconds);

#endif
