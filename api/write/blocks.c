#include "api/write/blocks.h"

#include "engine/base/parallel.h"

enum {
    IN_MEMORY_BYTES = 256 << 10, // below this a stream costs more than it saves
    READ_AHEAD_BYTES = 32 << 20,
};

typedef struct {
    buffer scratch, out;
    spl_status status;
    spl_error error;
} block_slot;

struct block_reader {
    block_plan plan;
    spl_pipeline *pipeline;
    size_t taken, depth;
    block_slot slots[];
};

static void produce_in_slot(void *context, size_t index, size_t end) {
    (void)end;
    block_reader *reader = context;
    block_slot *slot = &reader->slots[index % reader->depth];
    slot->scratch.size = slot->out.size = 0;
    slot->status =
        reader->plan.produce(reader->plan.context, index, &slot->scratch, &slot->out, &slot->error);
    if (slot->status == SPL_OK && slot->out.failed) {
        slot->status = SPL_FAIL_MEMORY(&slot->error);
    }
}

static void close_reader(void *kept) {
    block_reader *reader = kept;
    spl_pipeline_stop(reader->pipeline);
    for (size_t i = 0; i < reader->depth; i++) {
        buffer_free(&reader->slots[i].scratch);
        buffer_free(&reader->slots[i].out);
    }
}

// One block being sent and one for each thread, with one to spare.
static size_t choose_depth(const block_plan *plan) {
    size_t depth = spl_thread_count() == 1 ? 1 : spl_thread_count() + 2;
    size_t limits[] = {SPL_MAX_PIPELINE_DEPTH, plan->count,
                       READ_AHEAD_BYTES / (plan->block_bytes + 1)};
    for (size_t i = 0; i < sizeof limits / sizeof limits[0]; i++) {
        depth = limits[i] < depth ? limits[i] : depth;
    }
    return depth > 0 ? depth : 1;
}

spl_status blocks_open(api_call *call, const block_plan *plan, block_reader **reader,
                       spl_error *error) {
    size_t depth = choose_depth(plan);
    SPL_TRY(api_admit(call->request, depth * plan->block_bytes, error));
    *reader = call_keep(call, sizeof **reader + depth * sizeof(block_slot), close_reader);
    if (!*reader) {
        return SPL_FAIL_MEMORY(error);
    }
    (*reader)->plan = *plan;
    (*reader)->depth = depth;
    return SPL_OK;
}

spl_status blocks_next(void *reader, const buffer **bytes, spl_error *error) {
    block_reader *self = reader;
    *bytes = NULL;
    if (self->taken == self->plan.count) {
        return SPL_OK;
    }
    if (!self->pipeline) {
        self->pipeline = spl_pipeline_start(self->plan.count, self->depth, produce_in_slot, self);
        if (!self->pipeline) {
            return SPL_FAIL_MEMORY(error);
        }
    }
    spl_pipeline_next(self->pipeline);
    const block_slot *slot = &self->slots[self->taken++ % self->depth];
    if (slot->status != SPL_OK) {
        *error = slot->error;
        return slot->status;
    }
    *bytes = &slot->out;
    return SPL_OK;
}

static spl_status produce_in_memory(const block_plan *plan, buffer *body, spl_error *error) {
    buffer scratch = {0};
    spl_status status = SPL_OK;
    for (size_t i = 0; i < plan->count && status == SPL_OK; i++) {
        scratch.size = 0;
        status = plan->produce(plan->context, i, &scratch, body, error);
    }
    buffer_free(&scratch);
    return status;
}

spl_status blocks_reply(api_call *call, const block_plan *plan, spl_error *error) {
    if (plan->count <= IN_MEMORY_BYTES / (plan->block_bytes + 1)) {
        return produce_in_memory(plan, &call->reply->body, error);
    }
    block_reader *reader;
    SPL_TRY(blocks_open(call, plan, &reader, error));
    return call_stream(call, blocks_next, reader, plan->length ? plan->length : API_UNKNOWN_LENGTH,
                       error);
}
