// The life of a job: put, get, name, list and delete, and the bounds on memory and disk.
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tests/unit/store_support.h"

static spl_status delete_surface(test_store *test, const char *key) {
    spl_error error;
    return spl_store_delete(test->store, SPL_KIND_SURFACE, key, &error);
}

static const spl_model *hold(test_store *test, const char *key) {
    const spl_model *model;
    spl_error error;
    assert_ok(spl_store_get(test->store, SPL_KIND_SURFACE, key, &model, &error), &error);
    return model;
}

static void put_samples(test_store *test, bool expect_created) {
    for (const sample_job *sample = sample_jobs; sample < sample_jobs + sample_job_count;
         sample++) {
        const spl_model *model;
        bool created;
        spl_error error;
        assert_ok(spl_store_put(test->store, &sample->job, sample->name, &model, &created, &error),
                  &error);
        assert_int_equal(created, expect_created);
        assert_sample_value(sample, model);
        spl_store_release(test->store, model);
    }
}

static void get_samples(test_store *test) {
    for (const sample_job *sample = sample_jobs; sample < sample_jobs + sample_job_count;
         sample++) {
        const spl_model *model;
        spl_error error;
        assert_ok(spl_store_get(test->store, sample->job.kind, sample->name, &model, &error),
                  &error);
        assert_sample_value(sample, model);
        spl_store_release(test->store, model);
    }
}

static void jobs_are_built_once_and_outlive_a_restart(void **state) {
    test_store *test = *state;
    put_samples(test, true);
    put_samples(test, false);
    assert_int_equal(spl_store_statistics(test->store).builds, sample_job_count);
    store_reopen(test);
    get_samples(test);
    store_reopen(test);
    put_samples(test, false);
    spl_store_stats stats = spl_store_statistics(test->store);
    assert_int_equal(stats.builds + stats.rebuilds, 0);
    assert_int_equal(stats.disk_loads, sample_job_count);
}

static void the_version_1_database_opens_with_the_same_ids_and_values(void **state) {
    test_store *test = *state;
    store_close(test);
    size_t size;
    char *bytes = read_whole_file("tests/data/version1.db", &size);
    write_whole_file(test->path, bytes, size);
    free(bytes);
    assert_int_equal(run_sql(test->path, "PRAGMA user_version"), 1);
    store_reopen(test);
    get_samples(test);
    put_samples(test, false);
}

static void a_job_that_fails_to_build_stores_nothing(void **state) {
    test_store *test = *state;
    put_plane(test->store, 10, 1, "site");
    plane_job *plane = plane_new(10, 2);
    plane->surface.method = "cubist";
    const spl_model *model;
    bool created;
    spl_error error;
    assert_int_equal(spl_store_put(test->store, &plane->job, "site", &model, &created, &error),
                     SPL_INVALID);
    free(plane);
    assert_string_equal(error.place, "/method");
    assert_near(stored_height(test->store, "site"), 1, 0);
    assert_int_equal(run_sql(test->path, "SELECT count(*) FROM job_chunks"), 1);
}

static void a_name_moves_and_leaves_its_old_job(void **state) {
    test_store *test = *state;
    job_id first = put_plane(test->store, 10, 1, "site");
    put_plane(test->store, 10, 2, "site");
    for (int pass = 0; pass < 2; pass++) {
        assert_near(stored_height(test->store, "site"), 2, 0);
        assert_near(stored_height(test->store, first.text), 1, 0);
        store_reopen(test);
    }
    spl_error error;
    assert_int_equal(try_put_plane(test->store, 10, 3, first.text, &first, &error), SPL_INVALID);
    assert_string_equal(error.code, "invalid_name");
}

static void a_job_goes_with_its_last_name_and_names_go_with_their_job(void **state) {
    test_store *test = *state;
    job_id id = put_plane(test->store, 10, 1, "a");
    put_plane(test->store, 10, 1, "b");
    assert_int_equal(delete_surface(test, "a"), SPL_OK);
    assert_int_equal(delete_surface(test, "a"), SPL_NOT_FOUND);
    assert_true(isnan(stored_height(test->store, "a")));
    assert_near(stored_height(test->store, "b"), 1, 0);
    assert_int_equal(delete_surface(test, "b"), SPL_OK);
    assert_true(isnan(stored_height(test->store, id.text)));

    put_plane(test->store, 10, 1, "a");
    assert_int_equal(delete_surface(test, id.text), SPL_OK);
    assert_int_equal(delete_surface(test, id.text), SPL_NOT_FOUND);
    put_plane(test->store, 10, 1, NULL);
    assert_true(isnan(stored_height(test->store, "a")));
}

static void surfaces_and_curves_are_kept_apart(void **state) {
    test_store *test = *state;
    job_id id = put_plane(test->store, 10, 1, "a");
    const char *keys[] = {"a", id.text};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const spl_model *model;
        spl_error error;
        assert_int_equal(spl_store_get(test->store, SPL_KIND_CURVE, keys[i], &model, &error),
                         SPL_NOT_FOUND);
        assert_int_equal(spl_store_delete(test->store, SPL_KIND_CURVE, keys[i], &error),
                         SPL_NOT_FOUND);
    }
    store_reopen(test);
    assert_near(stored_height(test->store, "a"), 1, 0);
}

static void deleting_frees_the_disk_but_not_a_model_in_use(void **state) {
    test_store *test = *state;
    job_id id = put_plane(test->store, 100000, 1, NULL);
    const spl_model *model = hold(test, id.text);
    assert_true(size_on_disk(test->path) > 2 * MEBIBYTE);
    assert_int_equal(delete_surface(test, id.text), SPL_OK);
    assert_true(size_on_disk(test->path) < MEBIBYTE / 4);
    assert_int_equal(size_on_disk(cache_path(test, NULL).text), 0);
    assert_near(plane_height(model), 1, 0);
    assert_int_equal(spl_store_statistics(test->store).models_in_memory, 1);
    spl_store_release(test->store, model);
    assert_int_equal(spl_store_statistics(test->store).model_bytes, 0);
}

typedef struct {
    test_store *test;
    spl_kind kind;
    job_id last;
    size_t jobs, names;
} listed;

static void check_listing(void *context, const spl_listing *listing) {
    listed *seen = context;
    assert_true(strcmp(listing->id, seen->last.text) > 0);
    snprintf(seen->last.text, sizeof seen->last.text, "%s", listing->id);
    seen->jobs++;
    seen->names += listing->name_count;
    const spl_model *model;
    spl_error error;
    const char *name = listing->names[listing->name_count - 1];
    assert_ok(spl_store_get(seen->test->store, seen->kind, name, &model, &error), &error);
    assert_string_equal(model->id, listing->id);
    if (seen->kind == SPL_KIND_SURFACE) {
        spl_surface_info built = spl_surface_describe(model->surface), row = listing->surface;
        assert_string_equal(row.method, built.method);
        assert_true(row.degree == built.degree && row.smoothness == built.smoothness);
        assert_int_equal(row.vertex_count, built.vertex_count);
        assert_int_equal(row.triangle_count, built.triangle_count);
        assert_memory_equal(row.bbox, built.bbox, sizeof row.bbox);
        assert_memory_equal(row.value_range, built.value_range, sizeof row.value_range);
    } else {
        spl_curve_info built = spl_curve_describe(model->curve), row = listing->curve;
        assert_string_equal(row.method, built.method);
        assert_true(row.degree == built.degree && row.dimension == built.dimension);
        assert_int_equal(row.segment_count, built.segment_count);
        assert_memory_equal(row.domain, built.domain, sizeof row.domain);
    }
    spl_store_release(seen->test->store, model);
}

// The visitor runs while the listing holds the database, so this also shows that a model in memory
// is found by name without it.
static void pages_list_every_job_once_as_it_was_built(void **state) {
    test_store *test = *state;
    put_samples(test, true);
    put_plane(test->store, 10, 1, "a");
    put_plane(test->store, 10, 1, "b");
    listed seen = {.test = test};
    for (seen.kind = SPL_KIND_SURFACE; seen.kind <= SPL_KIND_CURVE; seen.kind++) {
        seen.last = (job_id){""};
        for (bool more = true; more;) {
            job_id after = seen.last;
            size_t before = seen.jobs;
            spl_error error;
            assert_ok(spl_store_list(test->store, seen.kind, *after.text ? after.text : NULL, 4,
                                     check_listing, &seen, &more, &error),
                      &error);
            assert_in_range(seen.jobs - before, more ? 4 : 1, 4);
        }
    }
    assert_int_equal(seen.jobs, sample_job_count + 1);
    assert_int_equal(seen.names, sample_job_count + 2);
}

static void reserving_evicts_the_idle_model_that_was_used_longest_ago(void **state) {
    test_store *test = *state;
    put_plane(test->store, 100, 1, "a");
    put_plane(test->store, 100, 2, "b");
    put_plane(test->store, 100, 3, "c");
    const spl_model *held = hold(test, "a");
    stored_height(test->store, "c");
    stored_height(test->store, "b");
    size_t one_too_many =
        test->config.memory_bytes - spl_store_statistics(test->store).model_bytes + 1;
    spl_error error;
    assert_ok(spl_store_reserve(test->store, one_too_many, &error), &error);
    spl_store_unreserve(test->store, one_too_many);
    assert_int_equal(spl_store_reserve(test->store, test->config.memory_bytes, &error), SPL_BUSY);
    assert_int_equal(spl_store_statistics(test->store).evictions, 1);
    spl_store_release(test->store, held);

    stored_height(test->store, "a");
    stored_height(test->store, "b");
    assert_int_equal(spl_store_statistics(test->store).disk_loads, 0);
    assert_near(stored_height(test->store, "c"), 3, 0);
    assert_int_equal(spl_store_statistics(test->store).disk_loads, 1);
}

static void work_that_can_never_fit_is_too_large_and_not_busy(void **state) {
    test_store *test = *state;
    test->config.memory_bytes = MEBIBYTE;
    store_reopen(test);
    spl_error error;
    job_id id;
    assert_int_equal(spl_store_reserve(test->store, SIZE_MAX, &error), SPL_TOO_LARGE);
    assert_int_equal(try_put_plane(test->store, 10000, 1, NULL, &id, &error), SPL_TOO_LARGE);
    assert_ok(spl_store_reserve(test->store, MEBIBYTE / 2, &error), &error);
    assert_int_equal(spl_store_reserve(test->store, MEBIBYTE / 2 + 1, &error), SPL_TOO_LARGE);
    spl_store_unreserve(test->store, MEBIBYTE / 2);
}

static void memory_and_cache_stay_within_their_bounds(void **state) {
    test_store *test = *state;
    test->config.memory_bytes = test->config.cache_bytes = MEBIBYTE;
    store_reopen(test);
    job_id ids[30];
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        ids[i] = put_plane(test->store, 500, (double)i, NULL);
        spl_store_stats stats = spl_store_statistics(test->store);
        assert_in_range(stats.model_bytes, 1, MEBIBYTE);
        assert_in_range(stats.cache_bytes, 1, MEBIBYTE);
        assert_int_equal(stats.cache_bytes, size_on_disk(cache_path(test, NULL).text));
    }
    assert_int_equal(size_on_disk(cache_path(test, ids[0].text).text), 0);
    assert_int_not_equal(size_on_disk(cache_path(test, ids[28].text).text), 0);
    test->config.cache_bytes = 0;
    store_reopen(test);
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        assert_near(stored_height(test->store, ids[i].text), (double)i, 0);
    }
    assert_int_equal(spl_store_statistics(test->store).rebuilds, COUNT_OF(ids));
    assert_int_equal(size_on_disk(cache_path(test, NULL).text), 0);
}

int main(void) {
    alarm(600); // a deadlock must fail, not hang
    const struct CMUnitTest tests[] = {
        STORE_TEST(jobs_are_built_once_and_outlive_a_restart),
        STORE_TEST(the_version_1_database_opens_with_the_same_ids_and_values),
        STORE_TEST(a_job_that_fails_to_build_stores_nothing),
        STORE_TEST(a_name_moves_and_leaves_its_old_job),
        STORE_TEST(a_job_goes_with_its_last_name_and_names_go_with_their_job),
        STORE_TEST(surfaces_and_curves_are_kept_apart),
        STORE_TEST(deleting_frees_the_disk_but_not_a_model_in_use),
        STORE_TEST(pages_list_every_job_once_as_it_was_built),
        STORE_TEST(reserving_evicts_the_idle_model_that_was_used_longest_ago),
        STORE_TEST(work_that_can_never_fit_is_too_large_and_not_busy),
        STORE_TEST(memory_and_cache_stay_within_their_bounds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
