// The one worker pool. The calling thread always takes part, so work goes on when every worker is
// busy, and tasks may start parallel work of their own.
#ifndef SPLINED_ENGINE_BASE_PARALLEL_H
#define SPLINED_ENGINE_BASE_PARALLEL_H

#include "engine/splined.h"

// Includes the caller. Use it to size scratch space, never to decide a result.
size_t spl_thread_count(void);

typedef void spl_range_task(void *context, size_t begin, size_t end);

// Covers [0, count) with ranges that start at multiples of `grain`, at any thread count. Keep a
// range to a few milliseconds. Fails only when cancelled; some ranges have then not run.
spl_status spl_parallel_for(size_t count, size_t grain, spl_range_task *task, void *context,
                            spl_error *error);

// Runs items 0, 1, 2... ahead of a consumer that takes them in order. At most `depth` items are
// started and not yet released, so item i may own slot i % depth. The task gets [i, i + 1).
typedef struct spl_pipeline spl_pipeline;

enum { SPL_MAX_PIPELINE_DEPTH = 64 };

// NULL when memory runs out.
spl_pipeline *spl_pipeline_start(size_t count, size_t depth, spl_range_task *task, void *context);
// Releases the previous item and returns once the next is done, working while it waits.
// Call it at most `count` times.
void spl_pipeline_next(spl_pipeline *pipeline);
// Waits for running items, drops the rest and frees the pipeline. Accepts NULL.
void spl_pipeline_stop(spl_pipeline *pipeline);

// Sets what spl_cancelled asks on this thread; NULL clears it. It is asked often.
void spl_set_cancel_check(bool (*check)(void *context), void *context);
// For long serial loops. Always false on a pool worker.
bool spl_cancelled(void);

#endif
