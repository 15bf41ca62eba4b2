// Which web pages and host names may reach the service.
#ifndef SPLINED_SERVER_ORIGIN_H
#define SPLINED_SERVER_ORIGIN_H

#include "server/headers.h"
#include "server/options.h"

typedef enum {
    ORIGIN_OWN, // no Origin, or a page that this service served
    ORIGIN_ALLOWED,
    ORIGIN_FOREIGN,
} origin_verdict;

origin_verdict origin_judge(const request_headers *headers, const option_list *allowed);

// The guard against DNS rebinding, where a foreign site points its own name at this machine and so
// becomes the same origin. True for a Host that no such site can own, or that is listed.
bool origin_trusts_host(const char *host, const option_list *allowed);

// These put a flag's item into the form that browsers send, or return false.
bool origin_tidy(char *origin);
bool origin_tidy_host(char *host);

#endif
