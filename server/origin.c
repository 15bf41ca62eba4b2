#include "server/origin.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <string.h>

static bool is_listed(const option_list *list, const char *text) {
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i], "*") == 0 || strcasecmp(list->items[i], text) == 0) {
            return true;
        }
    }
    return false;
}

// The scheme is not compared, because a proxy may have terminated TLS.
static bool has_authority(const char *origin, const char *host) {
    const char *separator = strstr(origin, "://");
    return separator && host && strcasecmp(separator + 3, host) == 0;
}

static bool is_own(const request_headers *headers) {
    // Scripts cannot set this header, and it survives a proxy that rewrites Host. Browsers send it
    // only to https and loopback addresses.
    if (headers->fetch_site) {
        return strcmp(headers->fetch_site, "same-origin") == 0;
    }
    // A foreign page can add X-Forwarded-Host only after a preflight, which lacks it.
    return has_authority(headers->origin, headers->host) ||
           has_authority(headers->origin, headers->forwarded_host);
}

origin_verdict origin_judge(const request_headers *headers, const option_list *allowed) {
    if (!headers->origin) {
        return ORIGIN_OWN;
    }
    if (is_plain_text(headers->origin, "-_.:/[]+") && is_listed(allowed, headers->origin)) {
        return ORIGIN_ALLOWED;
    }
    return is_own(headers) ? ORIGIN_OWN : ORIGIN_FOREIGN;
}

// Returns whether the ending was there.
static bool cut_ending(char *text, const char *ending) {
    size_t length = strlen(text), cut = strlen(ending);
    if (length < cut || strcasecmp(text + length - cut, ending) != 0) {
        return false;
    }
    text[length - cut] = '\0';
    return true;
}

bool origin_trusts_host(const char *host, const option_list *allowed) {
    char name[MAX_LISTED_LENGTH];
    if (!host || *host == '[') { // no browser, or an IPv6 address
        return true;
    }
    size_t length = strcspn(host, ":");
    if (length >= sizeof name) {
        return false;
    }
    memcpy(name, host, length);
    name[length] = '\0';
    // A name without a dot, such as localhost or a proxy's name for its upstream, is not public.
    struct in_addr address;
    return inet_pton(AF_INET, name, &address) == 1 || !strchr(name, '.') ||
           is_listed(allowed, name) || cut_ending(name, ".localhost");
}

bool origin_tidy(char *origin) {
    for (char *letter = origin; *letter; letter++) {
        *letter = (char)tolower((unsigned char)*letter);
    }
    cut_ending(origin, "/");
    if (strncmp(origin, "http://", 7) == 0) {
        cut_ending(origin, ":80");
    } else if (strncmp(origin, "https://", 8) == 0) {
        cut_ending(origin, ":443");
    }
    const char *separator = strstr(origin, "://");
    return separator && separator > origin && is_plain_text(separator + 3, "-_.:[]");
}

bool origin_tidy_host(char *host) {
    char *port = strchr(host, ':');
    if (port && !port[1 + strspn(port + 1, "0123456789")]) {
        *port = '\0';
    }
    return is_plain_text(host, "-_.");
}
