// Bearer tokens. Only their SHA-256 digests are kept, and no message quotes one.
#ifndef SPLINED_SERVER_TOKENS_H
#define SPLINED_SERVER_TOKENS_H

#include <stdio.h>

#include "api/api.h"

typedef struct {
    size_t count;
    struct known_token *items;
} token_set;

// Each line is "read-only TOKEN", "read-write TOKEN", a bare read-write token, a # comment or
// empty. Call tokens_free after a failure too.
spl_status tokens_read(FILE *file, token_set *tokens, spl_error *error);
void tokens_free(token_set *tokens);

// The most that `token` may do: API_PUBLIC if it is unknown. The time taken says nothing of which
// token matched, or how nearly.
api_access tokens_access(const token_set *tokens, const char *token, size_t length);

#endif
