#include "server/gate.h"

#include <string.h>

static bool refuse(exchange *call, unsigned status, const char *code, const char *detail) {
    api_reply_problem(&call->reply, status, code, detail);
    return false;
}

static bool is_readable(exchange *call) {
    spl_error error;
    if (headers_framing(&call->headers, &call->framing, &error) != SPL_OK) {
        call->closes = true;
    } else if (target_parse(call->target_text, &call->target, &error) == SPL_OK) {
        return true;
    }
    api_reply_error(&call->reply, &error);
    return false;
}

static bool is_from_welcome_site(exchange *call) {
    char detail[384];
    const request_headers *headers = &call->headers;
    if (call->server->guards_host &&
        !origin_trusts_host(headers->host, &call->server->options.allowed_hosts)) {
        snprintf(detail, sizeof detail,
                 "The service does not answer to the name \"%.200s\". Use its address, or start it "
                 "with that name in --allow-host.",
                 headers->host);
        return refuse(call, 403, "host_not_allowed", detail);
    }
    if (call->origin == ORIGIN_FOREIGN) {
        snprintf(detail, sizeof detail,
                 "Pages from \"%.200s\" may not call the service. Start it with that origin in "
                 "--cors-origin.",
                 headers->origin);
        return refuse(call, 403, "origin_not_allowed", detail);
    }
    return true;
}

static bool answers_preflight(exchange *call) {
    if (strcmp(call->method, "OPTIONS") != 0 || call->origin != ORIGIN_ALLOWED ||
        !call->headers.preflight_method) {
        return false;
    }
    api_reply *reply = &call->reply;
    const char *asked = call->headers.preflight_headers;
    reply->status = 204;
    api_reply_header(reply, "Access-Control-Allow-Methods", "GET, HEAD, POST, PUT, DELETE");
    // The page is trusted, so it may add headers of its own, such as those for tracing.
    if (asked && *asked) {
        api_reply_header(reply, "Access-Control-Allow-Headers", "%s", asked);
    }
    api_reply_header(reply, "Access-Control-Max-Age", "7200");
    return true;
}

static bool finds_route(exchange *call) {
    call->route = api_find_route(call->method, call->target.path, &call->reply);
    return call->route != NULL;
}

static bool is_authorised(exchange *call) {
    const token_set *tokens = &call->server->tokens;
    if (tokens->count == 0 || call->route->access == API_PUBLIC) {
        return true;
    }
    size_t length = 0;
    const char *token = headers_bearer_token(&call->headers, &length);
    api_access granted = token ? tokens_access(tokens, token, length) : API_PUBLIC;
    if (granted >= call->route->access) {
        return true;
    }
    const char *challenge = "";
    if (!token) {
        refuse(call, 401, "token_required", "Send a token, as \"Authorization: Bearer TOKEN\".");
    } else if (granted == API_PUBLIC) {
        refuse(call, 401, "invalid_token", "The token is not known. Ask the operator for one.");
        challenge = ", error=\"invalid_token\"";
    } else {
        refuse(call, 403, "read_only_token",
               "The token is read-only, and this request would change what is stored. Use a "
               "read-write token.");
        challenge = ", error=\"insufficient_scope\"";
    }
    api_reply_header(&call->reply, "WWW-Authenticate", "Bearer realm=\"splined\"%s", challenge);
    return false;
}

static bool has_known_coding(exchange *call) {
    if (headers_body_coding(&call->headers) != CODING_UNKNOWN) {
        return true;
    }
    refuse(call, 415, "unsupported_encoding",
           "The only Content-Encoding that is read is gzip. Use it, or send the body as it is.");
    api_reply_header(&call->reply, "Accept-Encoding", "gzip");
    return false;
}

static bool has_room(exchange *call) {
    bool draining = call->server->draining;
    // A busy or draining service is still alive: a supervisor must not be told to kill it.
    if ((!call->surplus && !draining) || strcmp(call->route->pattern, "/healthz") == 0) {
        return true;
    }
    if (draining) {
        return refuse(call, 503, "shutting_down",
                      "The service is shutting down. Try again, or try another replica.");
    }
    return refuse(call, 503, "too_many_connections",
                  "Too many connections are open. Try again shortly, or raise --max-connections.");
}

bool gate_passes(exchange *call) {
    call->origin = origin_judge(&call->headers, &call->server->options.cors_origins);
    call->closes = call->surplus;
    return is_readable(call) && is_from_welcome_site(call) && !answers_preflight(call) &&
           finds_route(call) && is_authorised(call) && has_known_coding(call) && has_room(call);
}
