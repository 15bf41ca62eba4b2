// Damaged files, files that are not ours, a full disk, and memory that runs out.
#include <malloc.h>
#include <sched.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "tests/unit/store_support.h"

// Enough for a job of several chunks, and for a cache file that several threads read.
enum { MANY_SITES = 100000 };

static void assert_rebuilt_once(test_store *test, const char *key, double height) {
    for (uint64_t pass = 0; pass < 2; pass++) {
        store_reopen(test);
        assert_near(stored_height(test->store, key), height, 0);
        assert_int_equal(spl_store_statistics(test->store).rebuilds, 1 - pass);
    }
}

static void damaged_coefficients_are_rebuilt(void **state) {
    test_store *test = *state;
    file_path other = cache_path(test, put_plane(test->store, 300, 2, NULL).text);
    file_path file = cache_path(test, put_plane(test->store, 300, 1, "a").text);
    const char *const damage[] = {
        "UPDATE chunks SET bytes = zeroblob(length(bytes)) WHERE number = 0",
        "UPDATE chunks SET bytes = zeroblob(length(bytes)) WHERE number = 6",
        "UPDATE chunks SET bytes = substr(bytes, 9) WHERE number = 6",
        "UPDATE chunks SET bytes = NULL",
        "DELETE FROM chunks WHERE number = 2",
        "DROP TABLE chunks",
    };
    for (size_t i = 0; i < COUNT_OF(damage); i++) {
        run_sql(file.text, "%s", damage[i]);
        assert_rebuilt_once(test, "a", 1);
    }
    require(truncate(file.text, 10000) == 0);
    assert_rebuilt_once(test, "a", 1);
    write_whole_file(file.text, "not a database", 14);
    assert_rebuilt_once(test, "a", 1);
    require(rename(other.text, file.text) == 0);
    assert_rebuilt_once(test, "a", 1);
    require(unlink(file.text) == 0 && rmdir(cache_path(test, NULL).text) == 0);
    assert_rebuilt_once(test, "a", 1);
}

static void one_wrong_bit_in_a_large_cache_file_is_noticed(void **state) {
    test_store *test = *state;
    file_path file = cache_path(test, put_plane(test->store, MANY_SITES, 1, "a").text);
    size_t size;
    char *bytes = read_whole_file(file.text, &size);
    bytes[size - MEBIBYTE / 4 - 100] ^= 1;
    write_whole_file(file.text, bytes, size);
    free(bytes);
    assert_rebuilt_once(test, "a", 1);
}

static void stale_cache_files_are_removed_and_strangers_left(void **state) {
    test_store *test = *state;
    job_id id = put_plane(test->store, 10, 1, "a");
    char stale[256], stranger[256];
    snprintf(stale, sizeof stale, "%s-cache/%s.v0.db", test->path, id.text);
    snprintf(stranger, sizeof stranger, "%s-cache/notes.txt", test->path);
    require(rename(cache_path(test, id.text).text, stale) == 0);
    write_whole_file(stranger, "mine", 4);
    assert_rebuilt_once(test, "a", 1);
    assert_int_equal(size_on_disk(stale), 0);
    assert_int_equal(size_on_disk(stranger), 4);
}

static void the_store_works_without_a_cache_folder(void **state) {
    test_store *test = *state;
    write_whole_file(cache_path(test, NULL).text, "in the way", 10);
    put_plane(test->store, 10, 1, "a");
    store_reopen(test);
    assert_near(stored_height(test->store, "a"), 1, 0);
}

static void a_damaged_job_is_a_clear_error_and_posting_it_repairs_it(void **state) {
    test_store *test = *state;
    test->config.cache_bytes = 0;
    const char *const damage[] = {
        "UPDATE job_chunks SET bytes = zeroblob(length(bytes)) WHERE number = 1",
        "DELETE FROM job_chunks WHERE number = 0",
        "UPDATE jobs SET size = size - 8",
    };
    job_id id = put_plane(test->store, 50000, 1, "a");
    for (size_t i = 0; i < COUNT_OF(damage); i++) {
        store_reopen(test);
        run_sql(test->path, "%s", damage[i]);
        const spl_model *model;
        spl_error error;
        assert_int_equal(spl_store_get(test->store, SPL_KIND_SURFACE, "a", &model, &error),
                         SPL_STORAGE_FAILED);
        assert_string_equal(error.code, "job_damaged");
        assert_non_null(strstr(error.detail, id.text));
        put_plane(test->store, 50000, 1, NULL);
        store_reopen(test);
        assert_near(stored_height(test->store, "a"), 1, 0);
    }
}

static void the_remains_of_an_interrupted_write_are_cleared(void **state) {
    test_store *test = *state;
    put_plane(test->store, 10, 1, "a");
    store_close(test);
    run_sql(test->path, "INSERT INTO job_chunks VALUES ('%032d', 0, 0, zeroblob(1048576))", 7);
    store_reopen(test);
    assert_int_equal(run_sql(test->path, "SELECT count(*) FROM job_chunks"), 1);
    assert_true(size_on_disk(test->path) < MEBIBYTE);
}

static void assert_refused_untouched(test_store *test, const char *code) {
    size_t size, size_after, all_files = size_on_disk(test->folder);
    char *before = read_whole_file(test->path, &size);
    spl_store *store;
    spl_error error;
    assert_int_not_equal(spl_store_open(&test->config, &store, &error), SPL_OK);
    assert_string_equal(error.code, code);
    char *after = read_whole_file(test->path, &size_after);
    assert_int_equal(size_on_disk(test->folder), all_files);
    assert_memory_equal(before, after, size);
    free(before);
    free(after);
}

static void databases_that_are_not_ours_to_use_are_refused_untouched(void **state) {
    test_store *test = *state;
    put_plane(test->store, 10, 1, "a");
    assert_refused_untouched(test, "database_in_use");
    store_close(test);
    run_sql(test->path, "PRAGMA user_version = 1000");
    assert_refused_untouched(test, "database_too_new");
    require(unlink(test->path) == 0);
    run_sql(test->path, "PRAGMA journal_mode = WAL; CREATE TABLE jobs (title)");
    assert_refused_untouched(test, "foreign_database");
    write_whole_file(test->path, "x,y,z\n", 6);
    assert_refused_untouched(test, "foreign_database");
}

static void a_newer_version_that_crashed_in_its_upgrade_is_refused_too(void **state) {
    test_store *test = *state;
    store_close(test);
    sqlite3 *db;
    require(sqlite3_open(test->path, &db) == SQLITE_OK);
    sqlite3_db_config(db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    require(sqlite3_exec(db, "PRAGMA user_version = 1000", NULL, NULL, NULL) == SQLITE_OK);
    sqlite3_close(db);
    assert_refused_untouched(test, "database_too_new");
}

// Returns how many jobs went in. Each is named for its height.
static size_t fill_disk(test_store *test, size_t sites, size_t first) {
    for (size_t count = first;; count++) {
        char name[32];
        snprintf(name, sizeof name, "%zu", count);
        job_id id;
        spl_error error;
        spl_status status = try_put_plane(test->store, sites, (double)count, name, &id, &error);
        if (status == SPL_DISK_FULL) {
            assert_true(isnan(stored_height(test->store, name)));
            return count;
        }
        assert_ok(status, &error);
        require(count < 1000);
    }
}

static void fill_disk_and_recover(test_store *test) {
    size_t large = fill_disk(test, 50000, 0), count = fill_disk(test, 1000, large);
    count = fill_disk(test, 100, count);
    assert_in_range(large, 2, count - 1);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < count; i++) {
            char name[32];
            snprintf(name, sizeof name, "%zu", i);
            assert_near(stored_height(test->store, name), (double)i, 0);
        }
        store_reopen(test);
    }
    fill_disk(test, 100, count);
    spl_error error;
    assert_ok(spl_store_delete(test->store, SPL_KIND_SURFACE, "0", &error), &error);
    assert_ok(spl_store_delete(test->store, SPL_KIND_SURFACE, "1", &error), &error);
    put_plane(test->store, 50000, -1, "again");
    store_reopen(test);
    assert_near(stored_height(test->store, "again"), -1, 0);
    assert_int_equal(run_sql(test->path, "SELECT count(*) FROM pragma_integrity_check "
                                         "WHERE integrity_check != 'ok'"),
                     0);
}

static void limit_file_size(rlim_t bytes) {
    struct rlimit limit;
    require(getrlimit(RLIMIT_FSIZE, &limit) == 0);
    limit.rlim_cur = bytes < limit.rlim_max ? bytes : limit.rlim_max;
    require(setrlimit(RLIMIT_FSIZE, &limit) == 0);
}

static void a_limit_on_file_size_counts_as_a_full_disk(void **state) {
    signal(SIGXFSZ, SIG_IGN);
    limit_file_size(3 * MEBIBYTE);
    fill_disk_and_recover(*state);
}

static int lift_limit(void **state) {
    limit_file_size(RLIM_INFINITY);
    return store_teardown(state);
}

static bool may_mount;

static void a_full_disk_drops_the_cache_and_then_refuses_jobs(void **state) {
    test_store *test = *state;
    store_close(test);
    if (!may_mount || mount("none", test->folder, "tmpfs", 0, "size=12m") != 0) {
        print_message("This user may not mount a small file system.\n");
        skip();
    }
    store_reopen(test);
    file_path cached = cache_path(test, put_plane(test->store, 30000, 7, NULL).text);
    assert_true(size_on_disk(cached.text) > 3 * MEBIBYTE);
    fill_disk_and_recover(test);
    assert_int_equal(size_on_disk(cached.text), 0);
}

static int unmount(void **state) {
    test_store *test = *state;
    umount2(test->folder, MNT_DETACH);
    return store_teardown(state);
}

static void ignore_listing(void *context, const spl_listing *listing) {
    (void)context, (void)listing;
}

static spl_status put_sample(spl_store *store, const sample_job *sample, spl_error *error) {
    const spl_model *model;
    bool created;
    spl_status status = spl_store_put(store, &sample->job, "a", &model, &created, error);
    spl_store_release(store, status == SPL_OK ? model : NULL);
    return status;
}

static spl_status take_step(test_store *test, const sample_job *sample, int step,
                            spl_error *error) {
    spl_kind kind = sample->job.kind;
    const spl_model *model = NULL;
    bool more;
    spl_status status;
    switch (step) {
    case 0:
        return put_sample(test->store, sample, error);
    case 1:
        store_close(test);
        return spl_store_open(&test->config, &test->store, error);
    case 2:
        status = spl_store_get(test->store, kind, "a", &model, error);
        if (status == SPL_OK) {
            size_t countdown = spl_allocations_until_failure();
            spl_fail_allocation(0);
            assert_sample_value(sample, model);
            spl_store_release(test->store, model);
            spl_fail_allocation(countdown);
        }
        return status;
    case 3:
        return spl_store_list(test->store, kind, NULL, 9, ignore_listing, NULL, &more, error);
    default:
        return spl_store_delete(test->store, kind, "a", error);
    }
}

// A step that failed must have changed nothing, so that it works when it is tried again.
static void fail_each_allocation(test_store *test, const sample_job *sample, size_t stride) {
    size_t failures = 0;
    for (size_t nth = 1; nth == 1 || spl_allocations_until_failure() == 0; nth += stride) {
        spl_fail_allocation(nth);
        for (int step = 0; step < 5; step++) {
            spl_error error;
            spl_status status = take_step(test, sample, step, &error);
            if (status == SPL_NO_MEMORY) {
                failures++;
                status = take_step(test, sample, step, &error);
            }
            assert_ok(status, &error);
        }
        spl_store_stats stats = spl_store_statistics(test->store);
        assert_int_equal(stats.reserved_bytes + stats.model_bytes + stats.cache_bytes, 0);
    }
    spl_fail_allocation(0);
    assert_true(failures > 10);
}

static void every_allocation_may_fail(void **state) {
    fail_each_allocation(*state, &sample_jobs[0], 1);
    fail_each_allocation(*state, &sample_jobs[sample_job_count - 1], 1);
}

static void *sqlite_alloc(int size) {
    return spl_alloc((size_t)size, 1);
}

static void *sqlite_realloc(void *block, int size) {
    return spl_realloc(block, (size_t)size, 1);
}

static int sqlite_block_size(void *block) {
    return (int)malloc_usable_size(block);
}

static void use_sqlite_allocator(test_store *test, const sqlite3_mem_methods *methods) {
    store_close(test);
    require(sqlite3_shutdown() == SQLITE_OK);
    require(sqlite3_config(SQLITE_CONFIG_MALLOC, methods) == SQLITE_OK);
    store_reopen(test);
}

// SQLite allocates thousands of times, so this takes a sample.
static void sqlites_allocations_may_fail_too(void **state) {
    test_store *test = *state;
    sqlite3_mem_methods usual;
    store_close(test);
    require(sqlite3_shutdown() == SQLITE_OK);
    require(sqlite3_config(SQLITE_CONFIG_GETMALLOC, &usual) == SQLITE_OK);
    sqlite3_mem_methods failing = usual;
    failing.xMalloc = sqlite_alloc;
    failing.xRealloc = sqlite_realloc;
    failing.xSize = sqlite_block_size;
    failing.xFree = free;
    use_sqlite_allocator(test, &failing);
    fail_each_allocation(test, &sample_jobs[0], 23);
    use_sqlite_allocator(test, &usual);
}

int main(void) {
    // Mounts in a namespace of this process's own end with it, and no one else sees them.
    may_mount = unshare(CLONE_NEWNS) == 0 && mount("none", "/", "", MS_REC | MS_PRIVATE, NULL) == 0;
    const struct CMUnitTest tests[] = {
        STORE_TEST(damaged_coefficients_are_rebuilt),
        STORE_TEST(one_wrong_bit_in_a_large_cache_file_is_noticed),
        STORE_TEST(stale_cache_files_are_removed_and_strangers_left),
        STORE_TEST(the_store_works_without_a_cache_folder),
        STORE_TEST(a_damaged_job_is_a_clear_error_and_posting_it_repairs_it),
        STORE_TEST(the_remains_of_an_interrupted_write_are_cleared),
        STORE_TEST(databases_that_are_not_ours_to_use_are_refused_untouched),
        STORE_TEST(a_newer_version_that_crashed_in_its_upgrade_is_refused_too),
        cmocka_unit_test_setup_teardown(a_limit_on_file_size_counts_as_a_full_disk, store_setup,
                                        lift_limit),
        cmocka_unit_test_setup_teardown(a_full_disk_drops_the_cache_and_then_refuses_jobs,
                                        store_setup, unmount),
        STORE_TEST(every_allocation_may_fail),
        STORE_TEST(sqlites_allocations_may_fail_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
