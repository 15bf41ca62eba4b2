// From a method and a path to a handler, with the checks that every route shares.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/call.h"
#include "api/text/names.h"

enum { MAX_ROUTE_PARAMS = 47 };

// A pattern has at most one variable; *variable is where it starts in the path.
static bool path_matches(const char *pattern, const char *path, const char **variable) {
    while (*pattern) {
        if (*pattern == '{') {
            size_t length = strcspn(path, "/");
            if (length == 0) {
                return false;
            }
            *variable = path;
            path += length;
            pattern += strcspn(pattern, "/");
        } else if (*pattern++ != *path++) {
            return false;
        }
    }
    return *path == '\0';
}

static void refuse(const char *method, const char *path, api_reply *reply) {
    char allowed[64] = "";
    for (size_t i = 0; i < api_route_count(); i++) {
        const api_route *route = api_route_at(i);
        const char *variable;
        if (path_matches(route->pattern, path, &variable)) {
            size_t used = strlen(allowed);
            snprintf(allowed + used, sizeof allowed - used, "%s%s%s", used ? ", " : "",
                     route->method, strcmp(route->method, "GET") == 0 ? ", HEAD" : "");
        }
    }
    char detail[400];
    if (*allowed) {
        snprintf(detail, sizeof detail, "%.200s does not take %.20s. It takes %s.", path, method,
                 allowed);
        api_reply_problem(reply, 405, "method_not_allowed", detail);
        api_reply_header_text(reply, "Allow", allowed);
    } else {
        snprintf(detail, sizeof detail, "There is no route %.200s. /openapi.yaml lists them all.",
                 path);
        api_reply_problem(reply, 404, "unknown_route", detail);
    }
}

const api_route *api_find_route(const char *method, const char *path, api_reply *reply) {
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (size_t i = 0; i < api_route_count(); i++) {
        const api_route *route = api_route_at(i);
        const char *variable;
        if (strcmp(route->method, wanted) == 0 && path_matches(route->pattern, path, &variable)) {
            return route;
        }
    }
    refuse(method, path, reply);
    return NULL;
}

// A malformed escape or an escaped NUL stays as written; no valid key has a "%".
static void decode_key(const char *text, char *key, size_t capacity) {
    size_t length = 0;
    for (; *text && *text != '/' && length + 1 < capacity; text++) {
        long byte = 0;
        if (*text == '%' && isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2])) {
            byte = strtol((char[]){text[1], text[2], '\0'}, NULL, 16);
        }
        key[length++] = (char)(byte ? byte : *text);
        text += byte ? 2 : 0;
    }
    key[length] = '\0';
}

static spl_status check_params(const api_route *route, const api_params *params, spl_error *error) {
    const char *known[MAX_ROUTE_PARAMS + 1];
    size_t count = 0;
    for (const char *const *const *list = route->params; list && *list; list++) {
        for (const char *const *name = *list; *name && count < MAX_ROUTE_PARAMS; name++) {
            known[count++] = *name;
        }
    }
    known[count] = NULL;
    uint64_t seen = 0;
    for (size_t i = 0; i < params->count; i++) {
        const char *name = params->items[i].name;
        int found = names_find(known, name);
        if (found < 0) {
            names_reject(known, name, "parameter", "unknown_parameter", error);
            return SPL_INVALID;
        }
        if (seen >> found & 1) {
            return SPL_FAIL(error, SPL_INVALID, "repeated_parameter",
                            "The parameter %s is given more than once. Give it once; the items of "
                            "a list are separated by commas.",
                            name);
        }
        seen |= (uint64_t)1 << found;
    }
    return SPL_OK;
}

void api_handle(spl_store *store, const api_route *route, const api_request *request,
                api_reply *reply) {
    spl_error error;
    if (check_params(route, &request->params, &error) != SPL_OK) {
        api_reply_error(reply, &error);
        return;
    }
    api_call call = {.store = store,
                     .route = route,
                     .request = request,
                     .params = &request->params,
                     .reply = reply};
    const char *variable = "";
    path_matches(route->pattern, request->path, &variable);
    decode_key(variable, call.key, sizeof call.key);
    call_run(&call);
}
