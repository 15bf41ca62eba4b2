// The only part that knows libmicrohttpd. Every connection has a thread, because with a pool one
// slow request stalls the others that share its worker.
#ifndef SPLINED_SERVER_DAEMON_H
#define SPLINED_SERVER_DAEMON_H

#include "server/runtime.h"

// Connections past --max-connections that are still accepted, to be told 503.
enum { SURPLUS_CONNECTIONS = 256 };

typedef struct MHD_Daemon http_daemon;

// NULL on failure.
http_daemon *daemon_start(runtime *server, int listening_socket);
// New clients are refused from now on; open connections go on.
void daemon_stop_listening(http_daemon *daemon);
// Breaks off all connections and waits for their threads. Close the listening socket afterwards.
void daemon_stop(http_daemon *daemon);

#endif
