#include "engine/base/parallel.h"

#include <pthread.h>
#include <sched.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"

enum { MAX_THREADS = 256 };

// A parallel loop is a pipeline whose items may all start at once.
struct spl_pipeline {
    spl_range_task *task;
    void *context;
    size_t count, grain;
    size_t started, allowed, running; // in items
    size_t depth, taken;
    bool done[SPL_MAX_PIPELINE_DEPTH];
    pthread_cond_t item_done;
    spl_pipeline *next;
};

static struct {
    pthread_mutex_t lock;
    pthread_cond_t work_arrived;
    spl_pipeline *queue;
    pthread_t workers[MAX_THREADS];
    size_t worker_count;
    bool stopping;
} pool = {.lock = PTHREAD_MUTEX_INITIALIZER, .work_arrived = PTHREAD_COND_INITIALIZER};

static _Thread_local bool (*cancel_check)(void *context);
static _Thread_local void *cancel_context;

void spl_set_cancel_check(bool (*check)(void *context), void *context) {
    cancel_check = check;
    cancel_context = context;
}

bool spl_cancelled(void) {
    return cancel_check && cancel_check(cancel_context);
}

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// The next three run with the lock held.

static void enqueue(spl_pipeline *work) {
    spl_pipeline **end = &pool.queue;
    while (*end) {
        end = &(*end)->next;
    }
    work->next = NULL;
    *end = work;
}

static void dequeue(spl_pipeline *work) {
    spl_pipeline **at = &pool.queue;
    while (*at && *at != work) {
        at = &(*at)->next;
    }
    *at = work->next;
}

static void run_item(spl_pipeline *work) {
    size_t item = work->started++;
    work->running++;
    pthread_mutex_unlock(&pool.lock);
    size_t begin = item * work->grain;
    work->task(work->context, begin, smaller(begin + work->grain, work->count));
    pthread_mutex_lock(&pool.lock);
    work->running--;
    work->done[item % SPL_MAX_PIPELINE_DEPTH] = true;
    pthread_cond_signal(&work->item_done);
}

static void *work_until_stopped(void *unused) {
    (void)unused;
    pthread_mutex_lock(&pool.lock);
    while (!pool.stopping) {
        spl_pipeline *work = pool.queue;
        while (work && work->started >= work->allowed) {
            work = work->next;
        }
        if (work) {
            // To the back, so that a large job cannot starve the others.
            dequeue(work);
            enqueue(work);
            run_item(work);
        } else {
            pthread_cond_wait(&pool.work_arrived, &pool.lock);
        }
    }
    pthread_mutex_unlock(&pool.lock);
    return NULL;
}

static size_t usable_cores(void) {
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

spl_status spl_threads_start(size_t count, spl_error *error) {
    spl_threads_stop();
    count = smaller(count ? count : usable_cores(), MAX_THREADS);
    while (pool.worker_count + 1 < count) {
        if (pthread_create(&pool.workers[pool.worker_count], NULL, work_until_stopped, NULL)) {
            spl_threads_stop();
            return SPL_FAIL(error, SPL_NO_MEMORY, "out_of_threads",
                            "The system refused to start %zu threads. Ask for fewer.", count);
        }
        pool.worker_count++;
    }
    return SPL_OK;
}

void spl_threads_stop(void) {
    pthread_mutex_lock(&pool.lock);
    pool.stopping = true;
    pthread_cond_broadcast(&pool.work_arrived);
    pthread_mutex_unlock(&pool.lock);
    while (pool.worker_count > 0) {
        pthread_join(pool.workers[--pool.worker_count], NULL);
    }
    pool.stopping = false;
}

size_t spl_thread_count(void) {
    return pool.worker_count + 1;
}

static void publish(spl_pipeline *work) {
    pthread_cond_init(&work->item_done, NULL);
    pthread_mutex_lock(&pool.lock);
    enqueue(work);
    pthread_cond_broadcast(&pool.work_arrived);
    pthread_mutex_unlock(&pool.lock);
}

static void withdraw(spl_pipeline *work) {
    pthread_mutex_lock(&pool.lock);
    dequeue(work);
    while (work->running > 0) {
        pthread_cond_wait(&work->item_done, &pool.lock);
    }
    pthread_mutex_unlock(&pool.lock);
    pthread_cond_destroy(&work->item_done);
}

spl_status spl_parallel_for(size_t count, size_t grain, spl_range_task *task, void *context,
                            spl_error *error) {
    if (count <= grain) {
        if (count > 0) {
            task(context, 0, count);
        }
        return SPL_OK;
    }
    spl_pipeline work = {.task = task, .context = context, .count = count, .grain = grain};
    work.allowed = (count + grain - 1) / grain;
    publish(&work);
    bool finished = false;
    while (!finished && !spl_cancelled()) {
        pthread_mutex_lock(&pool.lock);
        if (work.started < work.allowed) {
            run_item(&work);
        }
        finished = work.started == work.allowed;
        pthread_mutex_unlock(&pool.lock);
    }
    withdraw(&work);
    return finished ? SPL_OK : SPL_FAIL_CANCELLED(error);
}

spl_pipeline *spl_pipeline_start(size_t count, size_t depth, spl_range_task *task, void *context) {
    spl_pipeline *work = spl_alloc(1, sizeof *work);
    if (work) {
        *work = (spl_pipeline){.task = task, .context = context, .count = count, .grain = 1};
        work->depth = smaller(depth, SPL_MAX_PIPELINE_DEPTH);
        work->allowed = smaller(count, work->depth);
        publish(work);
    }
    return work;
}

void spl_pipeline_next(spl_pipeline *pipeline) {
    pthread_mutex_lock(&pool.lock);
    size_t item = pipeline->taken++;
    pipeline->allowed = smaller(pipeline->count, item + pipeline->depth);
    if (pipeline->started < pipeline->allowed) {
        pthread_cond_signal(&pool.work_arrived);
    }
    bool *done = &pipeline->done[item % SPL_MAX_PIPELINE_DEPTH];
    while (!*done) {
        if (pipeline->started < pipeline->allowed) {
            run_item(pipeline);
        } else {
            pthread_cond_wait(&pipeline->item_done, &pool.lock);
        }
    }
    *done = false;
    pthread_mutex_unlock(&pool.lock);
}

void spl_pipeline_stop(spl_pipeline *pipeline) {
    if (pipeline) {
        withdraw(pipeline);
        spl_free(pipeline);
    }
}
