// The listening socket.
#ifndef SPLINED_SERVER_LISTENER_H
#define SPLINED_SERVER_LISTENER_H

#include <sys/socket.h>

#include "engine/splined.h"

typedef struct {
    struct sockaddr_storage address;
    socklen_t address_size;
    bool loopback;
    int socket;
    char url[128]; // with the port that was picked
} listener;

// Sets the address and `loopback`. A name with both kinds of address gives its IPv4 one.
spl_status listener_resolve(listener *door, const char *host, size_t port, spl_error *error);
// Sets `socket`, which the caller closes, and `url`.
spl_status listener_open(listener *door, spl_error *error);

#endif
