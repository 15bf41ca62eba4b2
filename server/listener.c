#include "server/listener.h"

#include <errno.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/error.h"

static bool is_loopback(const struct sockaddr_storage *address) {
    if (address->ss_family == AF_INET) {
        return ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 == 127;
    }
    const struct in6_addr *six = &((const struct sockaddr_in6 *)address)->sin6_addr;
    return IN6_IS_ADDR_LOOPBACK(six) || (IN6_IS_ADDR_V4MAPPED(six) && six->s6_addr[12] == 127);
}

spl_status listener_resolve(listener *door, const char *host, size_t port, spl_error *error) {
    char name[256], service[8];
    const char *bare = host + (*host == '[');
    snprintf(name, sizeof name, "%.*s", (int)strcspn(bare, "]"), bare);
    snprintf(service, sizeof service, "%zu", port);
    struct addrinfo wanted = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV}, *found;
    int failure = getaddrinfo(name, service, &wanted, &found);
    if (failure) {
        return SPL_FAIL(error, SPL_INVALID, "bad_flag", "--host \"%s\" is not an address: %s.",
                        name, gai_strerror(failure));
    }
    const struct addrinfo *chosen = found;
    for (const struct addrinfo *other = found->ai_next; other; other = other->ai_next) {
        if (chosen->ai_family != AF_INET && other->ai_family == AF_INET) {
            chosen = other;
        }
    }
    *door = (listener){.address_size = chosen->ai_addrlen, .socket = -1};
    memcpy(&door->address, chosen->ai_addr, chosen->ai_addrlen);
    door->loopback = is_loopback(&door->address);
    freeaddrinfo(found);
    return SPL_OK;
}

static void write_url(listener *door) {
    char host[96] = "", port[8] = "";
    getnameinfo((struct sockaddr *)&door->address, door->address_size, host, sizeof host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    bool six = door->address.ss_family == AF_INET6;
    snprintf(door->url, sizeof door->url, six ? "http://[%s]:%s" : "http://%s:%s", host, port);
}

spl_status listener_open(listener *door, spl_error *error) {
    struct sockaddr *address = (struct sockaddr *)&door->address;
    int opened = socket(address->sa_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool listening =
        opened >= 0 && setsockopt(opened, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(opened, address, door->address_size) == 0 && listen(opened, SOMAXCONN) == 0 &&
        getsockname(opened, address, &door->address_size) == 0;
    int cause = errno;
    write_url(door);
    if (!listening) {
        if (opened >= 0) {
            close(opened);
        }
        return SPL_FAIL(error, SPL_BUSY, "cannot_listen",
                        "Cannot listen on %s: %s. Choose another --port or --host.", door->url,
                        strerror(cause));
    }
    door->socket = opened;
    return SPL_OK;
}
