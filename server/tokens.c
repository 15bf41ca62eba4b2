#include "server/tokens.h"

#include <errno.h>
#include <openssl/crypto.h>
#include <openssl/sha.h>
#include <string.h>

#include "api/text/names.h"
#include "engine/base/memory.h"
#include "server/headers.h"

enum { MAX_LINE = 1024 };

struct known_token {
    unsigned char digest[SHA256_DIGEST_LENGTH];
    api_access access;
};

api_access tokens_access(const token_set *tokens, const char *token, size_t length) {
    unsigned char digest[SHA256_DIGEST_LENGTH];
    if (!SHA256((const unsigned char *)token, length, digest)) {
        return API_PUBLIC;
    }
    unsigned access = API_PUBLIC; // 0; tokens are distinct, so at most one adds to it
    for (size_t i = 0; i < tokens->count; i++) {
        unsigned same = CRYPTO_memcmp(digest, tokens->items[i].digest, sizeof digest) == 0;
        access += same * tokens->items[i].access;
    }
    return (api_access)access;
}

#define BAD_FILE(error, ...) SPL_FAIL(error, SPL_INVALID, "bad_token_file", __VA_ARGS__)

static spl_status add_token(token_set *tokens, const char *token, api_access access,
                            spl_error *error) {
    struct known_token *items = spl_realloc(tokens->items, tokens->count + 1, sizeof *items);
    if (!items) {
        return SPL_FAIL_MEMORY(error);
    }
    tokens->items = items;
    items[tokens->count].access = access;
    if (!SHA256((const unsigned char *)token, strlen(token), items[tokens->count].digest)) {
        return SPL_FAIL_MEMORY(error);
    }
    tokens->count++;
    return SPL_OK;
}

static spl_status read_line(char *line, size_t number, token_set *tokens, spl_error *error) {
    static const char *const roles[] = {"read-only", "read-write", NULL};
    static const char blanks[] = " \t\r\n";
    char *rest = NULL;
    const char *first = strtok_r(line, blanks, &rest);
    if (!first || *first == '#') {
        return SPL_OK;
    }
    int role = names_find(roles, first);
    const char *token = role < 0 ? first : strtok_r(NULL, blanks, &rest);
    const char *extra = strtok_r(NULL, blanks, &rest);
    if (!token || (extra && *extra != '#') || !is_plain_text(token, "-._~+/=")) {
        return BAD_FILE(error,
                        "Line %zu of the token file must be \"read-only TOKEN\" or \"read-write "
                        "TOKEN\", the token made of letters, digits and -._~+/= only.",
                        number);
    }
    if (tokens_access(tokens, token, strlen(token)) != API_PUBLIC) {
        return BAD_FILE(error, "Line %zu of the token file repeats a token. Remove it.", number);
    }
    return add_token(tokens, token, role == 0 ? API_READS : API_WRITES, error);
}

spl_status tokens_read(FILE *file, token_set *tokens, spl_error *error) {
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    *tokens = (token_set){0};
    char line[MAX_LINE];
    for (size_t number = 1; fgets(line, sizeof line, file); number++) {
        if (!strchr(line, '\n') && !feof(file)) {
            return BAD_FILE(error, "Line %zu of the token file is too long, or not text.", number);
        }
        size_t skipped = strncmp(line, byte_order_mark, 3) == 0 ? 3 : 0;
        SPL_TRY(read_line(line + skipped, number, tokens, error));
    }
    if (ferror(file)) {
        return BAD_FILE(error, "The token file cannot be read: %s.", strerror(errno));
    }
    if (tokens->count == 0) {
        return BAD_FILE(error, "The token file holds no token. Add a line \"read-write TOKEN\".");
    }
    return SPL_OK;
}

void tokens_free(token_set *tokens) {
    spl_free(tokens->items);
    *tokens = (token_set){0};
}
