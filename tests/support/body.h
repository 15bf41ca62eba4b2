// Requests for the readers, built as the server builds them.
#ifndef SPLINED_TESTS_SUPPORT_BODY_H
#define SPLINED_TESTS_SUPPORT_BODY_H

#include <stdlib.h>
#include <string.h>

#include "api/request.h"

enum { TEST_MAX_PARAMS = 8 };

typedef struct {
    api_request request;
    api_limits limits;
    api_param params[TEST_MAX_PARAMS];
    char query[256];
} test_request;

// `query` is "name=value&name=value", not percent-encoded. The caller frees the result.
static inline test_request *request_with(const void *body, size_t size, const char *type,
                                         const char *query) {
    test_request *made = calloc(1, sizeof *made + size + API_BODY_PADDING);
    if (!made) {
        abort();
    }
    made->limits = API_DEFAULT_LIMITS;
    made->request = (api_request){.content_type = type,
                                  .body = memcpy(made + 1, body, size),
                                  .body_size = size,
                                  .limits = &made->limits,
                                  .params = {.items = made->params}};
    strncpy(made->query, query ? query : "", sizeof made->query - 1);
    size_t *count = &made->request.params.count;
    for (char *rest = made->query; rest && *rest && *count < TEST_MAX_PARAMS; ++*count) {
        char *value = strsep(&rest, "&");
        made->params[*count].name = strsep(&value, "=");
        made->params[*count].value = value;
    }
    return made;
}

#endif
