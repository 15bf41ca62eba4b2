#include "server/headers.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/error.h"

#define AT(member) offsetof(request_headers, member)
#define BLANKS " \t"

static const struct {
    const char *name;
    size_t offset;
    bool only_once; // of any other, the first is used
} known[] = {
    {"Host", AT(host), true},
    {"Accept", AT(accept), false},
    {"Accept-Encoding", AT(accept_encoding), false},
    {"Content-Length", AT(content_length), true},
    {"Content-Type", AT(content_type), false},
    {"Authorization", AT(authorization), true},
    {"Origin", AT(origin), true},
    {"Sec-Fetch-Site", AT(fetch_site), false},
    {"If-None-Match", AT(if_none_match), false},
    {"Transfer-Encoding", AT(transfer_encoding), true},
    {"Content-Encoding", AT(content_encoding), true},
    {"X-Request-Id", AT(request_id), false},
    {"X-Forwarded-Host", AT(forwarded_host), false},
    {"Access-Control-Request-Method", AT(preflight_method), false},
    {"Access-Control-Request-Headers", AT(preflight_headers), false},
};

bool is_plain_text(const char *text, const char *marks) {
    for (const char *at = text; *at; at++) {
        if (!isalnum((unsigned char)*at) && !strchr(marks, *at)) {
            return false;
        }
    }
    return *text != '\0';
}

void headers_add(request_headers *headers, const char *name, const char *value) {
    for (size_t i = 0; i < sizeof known / sizeof known[0]; i++) {
        if (strcasecmp(name, known[i].name) == 0) {
            const char **slot = (const char **)((char *)headers + known[i].offset);
            if (!*slot) {
                *slot = value;
            } else if (known[i].only_once) {
                headers->ambiguous = known[i].name;
            }
            return;
        }
    }
    if (!is_plain_text(name, "-_!#$%&'*+.^`|~")) {
        headers->ambiguous = name;
    }
}

#define BAD_HEADER(error, ...) SPL_FAIL(error, SPL_UNREADABLE, "bad_header", __VA_ARGS__)

spl_status headers_framing(const request_headers *headers, body_framing *framing,
                           spl_error *error) {
    const char *length = headers->content_length, *encoding = headers->transfer_encoding;
    *framing = (body_framing){.chunked = encoding != NULL};
    if (headers->ambiguous) {
        // The rest of a malformed name may be a value, and a secret.
        return BAD_HEADER(error, "The header \"%.*s\" is repeated or malformed. Send it once.",
                          (int)strcspn(headers->ambiguous, BLANKS), headers->ambiguous);
    }
    if (encoding && length) {
        return BAD_HEADER(error, "Send Content-Length or Transfer-Encoding, not both.");
    }
    if (encoding && strcasecmp(encoding, "chunked") != 0) {
        return BAD_HEADER(error, "The only Transfer-Encoding is chunked. For a compressed body "
                                 "send Content-Encoding: gzip.");
    }
    if (length) {
        if (!*length || length[strspn(length, "0123456789")]) {
            return BAD_HEADER(error, "Content-Length must be a number of bytes.");
        }
        framing->length = strtoull(length, NULL, 10); // saturates
    }
    return SPL_OK;
}

static bool is_word(const char *text, size_t length, const char *word) {
    return length == strlen(word) && strncasecmp(text, word, length) == 0;
}

static bool is_gzip(const char *text, size_t length) {
    return is_word(text, length, "gzip") || is_word(text, length, "x-gzip");
}

static size_t trimmed_length(const char *text) {
    size_t length = strlen(text);
    while (length > 0 && strchr(BLANKS, text[length - 1])) {
        length--;
    }
    return length;
}

content_coding headers_body_coding(const request_headers *headers) {
    const char *coding = headers->content_encoding;
    size_t length = coding ? trimmed_length(coding) : 0;
    if (length == 0 || is_word(coding, length, "identity")) {
        return CODING_NONE;
    }
    return is_gzip(coding, length) ? CODING_GZIP : CODING_UNKNOWN;
}

// `rest` follows a coding's name, as in "; q=0.5, br".
static bool has_weight(const char *rest) {
    rest += strspn(rest, BLANKS ";");
    return strncasecmp(rest, "q=", 2) != 0 || strtod(rest + 2, NULL) > 0;
}

bool headers_accept_gzip(const request_headers *headers) {
    bool accepts_any = false;
    for (const char *item = headers->accept_encoding; item; item = strchr(item, ',')) {
        item += strspn(item, BLANKS ",");
        size_t length = strcspn(item, BLANKS ",;");
        if (is_gzip(item, length)) {
            return has_weight(item + length);
        }
        if (is_word(item, length, "*")) {
            accepts_any = has_weight(item + length);
        }
    }
    return accepts_any;
}

const char *headers_bearer_token(const request_headers *headers, size_t *length) {
    static const char scheme[] = "Bearer ";
    const char *value = headers->authorization;
    if (!value || strncasecmp(value, scheme, strlen(scheme)) != 0) {
        return NULL;
    }
    value += strlen(scheme);
    value += strspn(value, BLANKS);
    *length = trimmed_length(value);
    return value;
}

const char *headers_request_id(const request_headers *headers) {
    const char *id = headers->request_id;
    return id && strlen(id) <= MAX_REQUEST_ID_LENGTH && is_plain_text(id, "-_.:/+=") ? id : NULL;
}
