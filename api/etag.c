#include "api/etag.h"

#include <string.h>
#include <xxhash.h>

#include "engine/store/store.h"
#include "engine/surface/sections.h"

enum { HASH_DIGITS = 16 };

static uint64_t hash_text(const char *text, uint64_t seed) {
    return XXH64(text, strlen(text), seed);
}

// `prefix` is an id or empty. Clients choose the data, so only the id is trusted to tell one model
// from another.
static bool tag_reply(const api_request *request, const char *prefix, uint64_t hash,
                      api_reply *reply) {
    char tag[SPL_ID_LENGTH + HASH_DIGITS + sizeof "\"\""] = "\"";
    char *end = stpcpy(tag + 1, prefix);
    for (int i = 0; i < HASH_DIGITS; i++, hash >>= 4) {
        *end++ = "0123456789abcdef"[hash % 16];
    }
    // Searching before the closing quote is written also finds a weak or a gzipped form of the tag.
    const char *known = request->if_none_match;
    bool unchanged = known && (strstr(known, tag) || strcmp(known, "*") == 0);
    *end = '"';
    api_reply_header_text(reply, "ETag", tag);
    if (unchanged) {
        api_reply_free(reply);
        reply->status = 304;
        reply->content_type = NULL;
    }
    return unchanged;
}

bool etag_from_model(const api_request *request, const char *id, const char *variant,
                     api_reply *reply) {
    uint64_t hash = hash_text(SPL_VERSION, SPL_BUILDER_VERSION);
    hash = hash_text(variant, hash_text(request->path, hash));
    for (size_t i = 0; i < request->params.count; i++) {
        const api_param *param = &request->params.items[i];
        hash = hash_text(param->value ? param->value : "", hash_text(param->name, hash));
    }
    return tag_reply(request, id, hash, reply);
}

bool etag_from_body(const api_request *request, api_reply *reply) {
    api_reply_header_text(reply, "Cache-Control", "no-cache");
    return tag_reply(request, "", XXH64(reply->body.data, reply->body.size, 0), reply);
}
