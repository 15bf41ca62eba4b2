#include "api/write/accept.h"

#include <string.h>
#include <strings.h>

#include "api/text/number.h"

enum { NO_MATCH, ANY_TYPE, ANY_SUBTYPE, EXACT, EXACTNESS_STEPS };

static int match_range(const char *range, const char *media_type) {
    size_t length = strcspn(range, ";, \t");
    if (length == strcspn(media_type, ";") && strncasecmp(range, media_type, length) == 0) {
        return EXACT;
    }
    if (length == strcspn(media_type, "/") + 2 && range[length - 1] == '*' &&
        strncasecmp(range, media_type, length - 1) == 0) {
        return ANY_SUBTYPE;
    }
    return length == 3 && strncmp(range, "*/*", length) == 0 ? ANY_TYPE : NO_MATCH;
}

// In thousandths.
static int quality(const char *range, const char *end) {
    const char *at = range;
    while ((at = memchr(at, ';', (size_t)(end - at)))) {
        at += 1 + strspn(at + 1, " \t");
        double q;
        if (strncasecmp(at, "q=", 2) == 0 && number_parse(at + 2, end, '.', &q) && q < 1) {
            return q > 0 ? (int)(1000 * q) : 0;
        }
    }
    return 1000;
}

int accept_rank(const char *accept, const char *media_type) {
    int exactness = NO_MATCH;
    int thousandths = 0;
    while (*accept) {
        const char *range = accept + strspn(accept, ", \t");
        accept = range + strcspn(range, ",");
        int match = match_range(range, media_type);
        if (match > exactness) {
            exactness = match;
            thousandths = quality(range, accept);
        }
    }
    return thousandths > 0 ? thousandths * EXACTNESS_STEPS + exactness : 0;
}
