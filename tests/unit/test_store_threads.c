// Calls that overlap. cmocka's assertions work on the main thread only, so the others count faults.
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "engine/base/parallel.h"
#include "tests/unit/store_support.h"

enum { THREADS = 6, SITES = 30000, ROUNDS = 150 };

typedef struct {
    spl_store *store;
    const plane_job *plane;
    size_t budget;
    atomic_int created, faults, next_thread;
    atomic_bool done;
    sem_t paused, resume;
    spl_status paused_status;
} shared;

static void start_threads(pthread_t *threads, size_t count, void *(*work)(void *), shared *all) {
    for (size_t i = 0; i < count; i++) {
        require(pthread_create(&threads[i], NULL, work, all) == 0);
    }
}

static void join_threads(pthread_t *threads, size_t count) {
    for (size_t i = 0; i < count; i++) {
        pthread_join(threads[i], NULL);
    }
}

static void run_threads(void *(*work)(void *), shared *all) {
    pthread_t threads[THREADS];
    start_threads(threads, THREADS, work, all);
    join_threads(threads, THREADS);
    assert_int_equal(all->faults, 0);
}

static spl_status put_shared(shared *all) {
    const spl_model *model;
    bool created;
    spl_error error;
    spl_status status = spl_store_put(all->store, &all->plane->job, "a", &model, &created, &error);
    if (status == SPL_OK) {
        all->created += created;
        all->faults += plane_height(model) != 1;
        spl_store_release(all->store, model);
    }
    return status;
}

static void *put_same_job(void *context) {
    shared *all = context;
    all->faults += put_shared(all) != SPL_OK;
    return NULL;
}

// -1 if it is not found; NaN for any other failure.
static double height_of(shared *all, const char *key) {
    const spl_model *model;
    spl_error error;
    spl_status status;
    do {
        status = spl_store_get(all->store, SPL_KIND_SURFACE, key, &model, &error);
    } while (status == SPL_BUSY);
    if (status != SPL_OK) {
        return status == SPL_NOT_FOUND ? -1 : NAN;
    }
    double height = plane_height(model);
    spl_store_release(all->store, model);
    return height;
}

static void *get_same_job(void *context) {
    shared *all = context;
    all->faults += height_of(all, "a") != 1;
    return NULL;
}

static void identical_puts_build_once_and_identical_gets_load_once(void **state) {
    test_store *test = *state;
    plane_job *plane = plane_new(SITES, 1);
    shared all = {.store = test->store, .plane = plane};
    run_threads(put_same_job, &all);
    assert_int_equal(all.created, 1);
    assert_int_equal(spl_store_statistics(test->store).builds, 1);
    store_reopen(test);
    all.store = test->store;
    run_threads(get_same_job, &all);
    assert_int_equal(spl_store_statistics(test->store).disk_loads, 1);
    free(plane);
}

// Holds a build at its first check until told to go on, and then cancels it.
static bool pause_then_cancel(void *context) {
    shared *all = context;
    if (!atomic_exchange(&all->done, true)) {
        sem_post(&all->paused);
        sem_wait(&all->resume);
    }
    return true;
}

static void *put_and_be_cancelled(void *context) {
    shared *all = context;
    spl_set_cancel_check(pause_then_cancel, all);
    all->paused_status = put_shared(all);
    return NULL;
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void a_stalled_build_holds_up_only_its_own_id_and_its_end_fails_no_one(void **state) {
    test_store *test = *state;
    plane_job *plane = plane_new(SITES, 1);
    shared all = {.store = test->store, .plane = plane};
    sem_init(&all.paused, 0, 0);
    sem_init(&all.resume, 0, 0);
    pthread_t builder, waiters[THREADS];
    start_threads(&builder, 1, put_and_be_cancelled, &all);
    sem_wait(&all.paused);
    start_threads(waiters, THREADS, put_same_job, &all);

    put_plane(test->store, 10, 2, "b");
    assert_near(stored_height(test->store, "b"), 2, 0);
    spl_set_cancel_check(always, NULL);
    spl_status impatient = put_shared(&all);
    spl_set_cancel_check(NULL, NULL);

    sem_post(&all.resume);
    join_threads(&builder, 1);
    join_threads(waiters, THREADS);
    assert_int_equal(impatient, SPL_CANCELLED);
    assert_int_equal(all.paused_status, SPL_CANCELLED);
    assert_int_equal(all.faults, 0);
    assert_int_equal(all.created, 1);
    free(plane);
}

static void *follow_name(void *context) {
    shared *all = context;
    for (double last = 0; !all->done; usleep(50)) {
        // Evicting every idle model sends the next get to the database.
        spl_error error;
        if (spl_store_reserve(all->store, all->budget, &error) == SPL_OK) {
            spl_store_unreserve(all->store, all->budget);
        }
        double height = height_of(all, "a");
        all->faults += !(height >= last);
        last = height;
    }
    return NULL;
}

static void a_name_that_moves_is_never_missing_or_stale(void **state) {
    test_store *test = *state;
    job_id previous = put_plane(test->store, 10, 0, "a");
    shared all = {.store = test->store, .budget = test->config.memory_bytes};
    pthread_t readers[THREADS];
    start_threads(readers, THREADS, follow_name, &all);
    for (int round = 1; round <= ROUNDS; round++) {
        job_id current = previous;
        spl_error error;
        while (try_put_plane(test->store, 10, round, "a", &current, &error) == SPL_BUSY) {
        }
        all.faults += height_of(&all, "a") != round;
        all.faults += spl_store_delete(test->store, SPL_KIND_SURFACE, previous.text, &error) != 0;
        all.faults += height_of(&all, previous.text) != -1;
        previous = current;
    }
    all.done = true;
    join_threads(readers, THREADS);
    assert_int_equal(all.faults, 0);
}

static const char *const names[] = {"a", "b", "c", "d"};

// Name i only ever points at the heights i and i + 1, so names share jobs.
static void *mix_calls(void *context) {
    shared *all = context;
    uint64_t seed = (uint64_t)all->next_thread++;
    for (int round = 0; round < ROUNDS; round++) {
        int which = (int)(4 * random_unit(&seed)), action = (int)(5 * random_unit(&seed));
        spl_error error;
        job_id id;
        if (action < 2) {
            spl_status status =
                try_put_plane(all->store, 2000, which + action, names[which], &id, &error);
            all->faults += status != SPL_OK && status != SPL_BUSY;
        } else if (action == 2) {
            spl_status status =
                spl_store_delete(all->store, SPL_KIND_SURFACE, names[which], &error);
            all->faults += status != SPL_OK && status != SPL_NOT_FOUND;
        } else {
            const spl_model *model;
            spl_status status =
                spl_store_get(all->store, SPL_KIND_SURFACE, names[which], &model, &error);
            if (status == SPL_OK) {
                all->faults += fabs(plane_height(model) - which - 0.5) != 0.5;
                spl_store_release(all->store, model);
            }
            all->faults += status != SPL_OK && status != SPL_NOT_FOUND && status != SPL_BUSY;
        }
    }
    return NULL;
}

static void memory_agrees_with_the_disk_after_mixed_calls_under_pressure(void **state) {
    test_store *test = *state;
    test->config.memory_bytes = 2 * MEBIBYTE;
    test->config.cache_bytes = MEBIBYTE;
    store_reopen(test);
    shared all = {.store = test->store};
    run_threads(mix_calls, &all);
    spl_store_stats stats = spl_store_statistics(test->store);
    assert_true(stats.evictions > 0 && stats.reserved_bytes == 0);
    assert_int_equal(stats.cache_bytes, size_on_disk(cache_path(test, NULL).text));
    double heights[COUNT_OF(names)];
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        heights[i] = height_of(&all, names[i]);
    }
    store_reopen(test);
    all.store = test->store;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        assert_near(height_of(&all, names[i]), heights[i], 0);
    }
}

int main(void) {
    alarm(600); // a deadlock must fail, not hang
    spl_error error;
    if (spl_threads_start(3, &error) != SPL_OK) {
        return 1;
    }
    const struct CMUnitTest tests[] = {
        STORE_TEST(identical_puts_build_once_and_identical_gets_load_once),
        STORE_TEST(a_stalled_build_holds_up_only_its_own_id_and_its_end_fails_no_one),
        STORE_TEST(a_name_that_moves_is_never_missing_or_stale),
        STORE_TEST(memory_agrees_with_the_disk_after_mixed_calls_under_pressure),
    };
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    spl_threads_stop();
    return failed;
}
