// The server's own parsers. The input is a target on the first line, then header lines; the whole
// of it is also tried as a token file.
#include <assert.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "server/origin.h"
#include "server/target.h"
#include "server/tokens.h"

// Whatever the text, escaping every byte must give a parameter that decodes to it.
static void check_round_trip(const char *text) {
    char *url = malloc(3 * strlen(text) + sizeof "/?a="), *end = url;
    assert(url);
    end = stpcpy(end, "/?a=");
    for (const char *at = text; *at; at++) {
        end += sprintf(end, "%%%02x", (unsigned char)*at);
    }
    request_target target;
    spl_error error;
    spl_status status = target_parse(url, &target, &error);
    assert(status == SPL_OK && target.param_count == 1);
    assert(strcmp(target.params[0].value, text) == 0);
    free(url);
}

static void parse_target(char *text) {
    check_round_trip(text);
    size_t room = strlen(text) + 1;
    bool has_nul = strstr(text, "%00");
    request_target target;
    spl_error error;
    spl_status status = target_parse(text, &target, &error);
    assert(!has_nul || status == SPL_UNREADABLE);
    assert(!strchr(target.path, '?') && target.param_count <= MAX_PARAMS);
    for (size_t i = 0; i < target.param_count; i++) {
        assert(strlen(target.params[i].name) + strlen(target.params[i].value) < room);
    }
}

static const char *or_empty(const char *text) {
    return text ? text : "";
}

static void judge_headers(const request_headers *headers) {
    static const option_list origins = {1, {"https://a.example"}}, hosts = {1, {"a.example"}};
    body_framing framing;
    spl_error error;
    if (headers_framing(headers, &framing, &error) == SPL_OK) {
        assert(!(framing.chunked && headers->content_length));
    }
    if (origin_judge(headers, &origins) == ORIGIN_ALLOWED) {
        assert(strcasecmp(or_empty(headers->origin), origins.items[0]) == 0);
    }
    assert(origin_trusts_host(headers->host, &hosts) || headers->host);
    assert(headers_body_coding(headers) != CODING_GZIP ||
           strcasestr(or_empty(headers->content_encoding), "gzip"));
    assert(!headers_accept_gzip(headers) || strpbrk(or_empty(headers->accept_encoding), "zZ*"));
    size_t length = 0;
    const char *token = headers_bearer_token(headers, &length);
    assert(!token || length <= strlen(token));
    for (const char *id = headers_request_id(headers); id && *id; id++) {
        assert(isgraph((unsigned char)*id) && *id != '"');
    }
}

static void read_as_token_file(char *text, size_t size) {
    FILE *file = fmemopen(text, size, "r");
    assert(file);
    token_set tokens;
    spl_error error;
    if (tokens_read(file, &tokens, &error) == SPL_OK) {
        assert(tokens.count > 0 && tokens_access(&tokens, "", 0) == API_PUBLIC);
    }
    tokens_free(&tokens);
    fclose(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = calloc(size + 1, 1), *rest = text;
    assert(text);
    memcpy(text, data, size);
    read_as_token_file(text, size);
    parse_target(strsep(&rest, "\n"));
    request_headers headers = {0};
    while (rest) {
        char *value = strsep(&rest, "\n");
        const char *name = strsep(&value, ":");
        headers_add(&headers, name, value ? value + strspn(value, " ") : "");
    }
    judge_headers(&headers);
    free(text);
    return 0;
}
