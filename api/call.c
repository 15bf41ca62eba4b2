#include "api/call.h"

#include <stdalign.h>
#include <string.h>

#include "api/etag.h"
#include "engine/base/memory.h"

struct call_kept {
    call_kept *earlier;
    void (*finish)(void *kept);
    alignas(max_align_t) char memory[];
};

// Takes over from the call what the source needs.
typedef struct {
    api_stream stream;
    call_source *source;
    void *context;
    buffer head;
    bool head_sent;
    spl_store *store;
    const spl_model *model;
    call_kept *kept;
} call_streamer;

void *call_keep(api_call *call, size_t size, void (*finish)(void *kept)) {
    call_kept *kept = spl_alloc(1, sizeof *kept + size);
    if (!kept) {
        return NULL;
    }
    kept->earlier = call->kept;
    kept->finish = finish;
    call->kept = kept;
    return memset(kept->memory, 0, size);
}

static void finish_buffer(void *kept) {
    buffer_free(kept);
}

buffer *call_keep_buffer(api_call *call) {
    return call_keep(call, sizeof(buffer), finish_buffer);
}

static void let_go(call_kept *kept, spl_store *store, const spl_model *model) {
    while (kept) {
        call_kept *earlier = kept->earlier;
        if (kept->finish) {
            kept->finish(kept->memory);
        }
        spl_free(kept);
        kept = earlier;
    }
    if (model) {
        spl_store_release(store, model);
    }
}

spl_status call_load(api_call *call, spl_error *error) {
    return spl_store_get(call->store, call->route->kind, call->key, &call->model, error);
}

static bool is_get(const api_call *call) {
    return strcmp(call->route->method, "GET") == 0;
}

bool call_unchanged(api_call *call, const char *variant) {
    if (!call->model || !is_get(call)) {
        return false;
    }
    if (strcmp(call->key, call->model->id) != 0) {
        // A name may be pointed elsewhere at any time.
        api_reply_header_text(call->reply, "Cache-Control", "no-cache");
    }
    return etag_from_model(call->request, call->model->id, variant, call->reply);
}

static spl_status streamer_next(api_stream *stream, const char **bytes, size_t *size,
                                spl_error *error) {
    call_streamer *streamer = (call_streamer *)stream;
    *bytes = streamer->head.data;
    *size = streamer->head_sent ? 0 : streamer->head.size;
    streamer->head_sent = true;
    while (*size == 0) {
        const buffer *piece;
        SPL_TRY(streamer->source(streamer->context, &piece, error));
        if (!piece) {
            break;
        }
        if (piece->failed) {
            return SPL_FAIL_MEMORY(error);
        }
        *bytes = piece->data;
        *size = piece->size;
    }
    return SPL_OK;
}

static void streamer_close(api_stream *stream) {
    call_streamer *streamer = (call_streamer *)stream;
    let_go(streamer->kept, streamer->store, streamer->model);
    buffer_free(&streamer->head);
    spl_free(streamer);
}

spl_status call_stream(api_call *call, call_source *source, void *context, uint64_t length,
                       spl_error *error) {
    call_streamer *streamer = call->reply->body.failed ? NULL : spl_alloc(1, sizeof *streamer);
    if (!streamer) {
        return SPL_FAIL_MEMORY(error);
    }
    *streamer = (call_streamer){
        .stream = {.next = streamer_next, .close = streamer_close, .length = length},
        .source = source,
        .context = context,
        .head = call->reply->body,
        .store = call->store,
        .model = call->model,
        .kept = call->kept,
    };
    call->reply->stream = &streamer->stream;
    call->reply->body = (buffer){0};
    call->model = NULL;
    call->kept = NULL;
    return SPL_OK;
}

void call_run(api_call *call) {
    api_reply *reply = call->reply;
    reply->status = 200;
    spl_error error;
    spl_status status = call->route->handle(call, &error);
    if (status == SPL_OK && reply->body.failed) {
        status = SPL_FAIL_MEMORY(&error);
    }
    if (status != SPL_OK) {
        api_reply_error(reply, &error);
    } else if (is_get(call) && !call->model && !reply->stream) {
        etag_from_body(call->request, reply);
    }
    let_go(call->kept, call->store, call->model);
}
