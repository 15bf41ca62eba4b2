// A body made of independent blocks, which the workers produce while earlier ones are being sent.
#ifndef SPLINED_API_WRITE_BLOCKS_H
#define SPLINED_API_WRITE_BLOCKS_H

#include "api/call.h"

typedef struct {
    size_t count;
    size_t block_bytes; // the most that one block needs, `scratch` included
    uint64_t length;    // of the whole body; 0 where it is not known
    // Appends block `index` to `out`, on any thread. `scratch` comes empty, and the caller checks
    // out->failed.
    spl_status (*produce)(const void *context, size_t index, buffer *scratch, buffer *out,
                          spl_error *error);
    const void *context; // from call_keep
} block_plan;

// Makes the reply what reply->body holds now, followed by the blocks: in memory if they are small,
// otherwise as a stream. This is the last thing that a handler does.
spl_status blocks_reply(api_call *call, const block_plan *plan, spl_error *error);

// For a source that transforms the blocks in order. The call keeps *reader; blocks_next is a
// call_source for it.
typedef struct block_reader block_reader;
spl_status blocks_open(api_call *call, const block_plan *plan, block_reader **reader,
                       spl_error *error);
spl_status blocks_next(void *reader, const buffer **bytes, spl_error *error);

#endif
