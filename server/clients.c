#include "server/clients.h"

#include <errno.h>
#include <linux/tcp.h>
#include <netinet/in.h>
#include <poll.h>
#include <sys/socket.h>

#include "server/clock.h"

enum { LINGER_SILENCE_MILLISECONDS = 5000 };

void clients_add(client_list *list, client *newcomer, int socket) {
    pthread_mutex_lock(&list->lock);
    *newcomer = (client){.socket = socket, .next = list->first};
    if (list->first) {
        list->first->previous = newcomer;
    }
    list->first = newcomer;
    list->count++;
    pthread_mutex_unlock(&list->lock);
}

void clients_remove(client_list *list, client *leaver) {
    pthread_mutex_lock(&list->lock);
    *(leaver->previous ? &leaver->previous->next : &list->first) = leaver->next;
    if (leaver->next) {
        leaver->next->previous = leaver->previous;
    }
    list->count--;
    pthread_mutex_unlock(&list->lock);
}

bool client_is_lost(void *peer) {
    return atomic_load_explicit(&((client *)peer)->fate, memory_order_relaxed) != CLIENT_PRESENT;
}

// The kernel's count, because its buffers hide megabytes of a slow reader's progress from us.
static uint64_t bytes_moved(const client *peer) {
    struct tcp_info info = {0};
    socklen_t size = sizeof info;
    getsockopt(peer->socket, IPPROTO_TCP, TCP_INFO, &info, &size);
    return info.tcpi_bytes_acked + info.tcpi_bytes_received;
}

// A client that has only closed its sending side looks like one that left. It gets the benefit of
// the doubt for one round, and for good once the reply flows, since a write then tells them apart.
static void notice_hang_up(client *peer, client_phase phase) {
    struct pollfd probe = {.fd = peer->socket, .events = phase == CLIENT_AWAITING ? POLLRDHUP : 0};
    bool seems_gone = poll(&probe, 1, 0) == 1;
    if (seems_gone && peer->seemed_gone) {
        peer->fate = CLIENT_GONE;
    }
    peer->seemed_gone = seems_gone;
}

static void keep_deadline(client *peer, client_phase phase, double timeout, size_t min_rate) {
    if (peer->waited < timeout) {
        return;
    }
    uint64_t moved = bytes_moved(peer);
    if (phase == CLIENT_IDLE || (double)(moved - peer->bytes_moved) < timeout * (double)min_rate) {
        peer->fate = CLIENT_TOO_SLOW;
        shutdown(peer->socket, SHUT_RDWR);
    }
    peer->waited = 0;
    peer->bytes_moved = moved;
}

void clients_patrol(client_list *list, double elapsed_seconds, double timeout, size_t min_rate) {
    pthread_mutex_lock(&list->lock);
    for (client *peer = list->first; peer; peer = peer->next) {
        unsigned turn = peer->turn;
        client_phase phase = peer->phase;
        if (turn != peer->turn_seen) {
            peer->turn_seen = turn;
            peer->waited = 0;
            peer->bytes_moved = bytes_moved(peer);
            peer->seemed_gone = false;
        } else if (phase == CLIENT_AWAITING || phase == CLIENT_STREAMING) {
            notice_hang_up(peer, phase);
        } else {
            peer->waited += elapsed_seconds;
            keep_deadline(peer, phase, timeout, min_rate);
        }
    }
    pthread_mutex_unlock(&list->lock);
}

void clients_dismiss_all(client_list *list) {
    pthread_mutex_lock(&list->lock);
    for (client *peer = list->first; peer; peer = peer->next) {
        peer->fate = CLIENT_DISMISSED;
    }
    pthread_mutex_unlock(&list->lock);
}

void client_linger(client *peer, double seconds) {
    shutdown(peer->socket, SHUT_WR);
    double deadline = clock_seconds() + seconds;
    struct pollfd input = {.fd = peer->socket, .events = POLLIN};
    char discarded[1 << 16];
    while (clock_seconds() < deadline && !client_is_lost(peer) &&
           poll(&input, 1, LINGER_SILENCE_MILLISECONDS) == 1) {
        ssize_t size = recv(peer->socket, discarded, sizeof discarded, MSG_DONTWAIT);
        if (size == 0 || (size < 0 && errno != EAGAIN)) {
            return;
        }
    }
}
