// Models that are held in memory and not stored.
#include <string.h>

#include "engine/base/memory.h"
#include "tests/unit/store_support.h"

enum { SITES = 100 };

static job_id hold_plane(spl_store *store, double height) {
    plane_job *plane = plane_new(SITES, height);
    const spl_model *model;
    spl_error error;
    assert_ok(spl_store_hold(store, &plane->job, &model, &error), &error);
    free(plane);
    job_id id;
    memcpy(id.text, model->id, sizeof id.text);
    spl_store_release(store, model);
    return id;
}

static void evict_all(const test_store *test) {
    spl_error error;
    assert_ok(spl_store_reserve(test->store, test->config.memory_bytes, &error), &error);
    spl_store_unreserve(test->store, test->config.memory_bytes);
}

static void a_held_model_leaves_nothing_on_disk(void **state) {
    test_store *test = *state;
    size_t before = size_on_disk(test->folder);
    job_id id = hold_plane(test->store, 1);
    assert_string_equal(hold_plane(test->store, 1).text, id.text);
    assert_int_equal(spl_store_statistics(test->store).builds, 1);
    assert_near(stored_height(test->store, id.text), 1, 0);
    assert_int_equal(size_on_disk(test->folder), before);
    store_reopen(test);
    assert_true(isnan(stored_height(test->store, id.text)));
}

static void an_evicted_model_is_gone_until_it_is_held_again(void **state) {
    test_store *test = *state;
    job_id id = hold_plane(test->store, 1);
    evict_all(test);
    assert_true(isnan(stored_height(test->store, id.text)));
    hold_plane(test->store, 1);
    assert_near(stored_height(test->store, id.text), 1, 0);
}

static void putting_a_held_job_stores_and_caches_it_without_another_build(void **state) {
    test_store *test = *state;
    job_id id = hold_plane(test->store, 1);
    plane_job *plane = plane_new(SITES, 1);
    const spl_model *model;
    bool created;
    spl_error error;
    assert_ok(spl_store_put(test->store, &plane->job, NULL, &model, &created, &error), &error);
    spl_store_release(test->store, model);
    free(plane);
    assert_true(created);
    assert_int_equal(spl_store_statistics(test->store).builds, 1);
    store_reopen(test);
    assert_near(stored_height(test->store, id.text), 1, 0);
    assert_int_equal(spl_store_statistics(test->store).disk_loads, 1);
}

static void holding_a_stored_job_loads_it_and_leaves_it_stored(void **state) {
    test_store *test = *state;
    job_id id = put_plane(test->store, SITES, 1, "kept");
    store_reopen(test);
    assert_string_equal(hold_plane(test->store, 1).text, id.text);
    spl_store_stats stats = spl_store_statistics(test->store);
    assert_int_equal(stats.builds + stats.rebuilds, 0);
    evict_all(test);
    assert_near(stored_height(test->store, "kept"), 1, 0);
}

static void deleting_drops_a_held_model_but_not_under_its_user(void **state) {
    test_store *test = *state;
    job_id id = hold_plane(test->store, 1);
    const spl_model *model;
    spl_error error;
    assert_ok(spl_store_get(test->store, SPL_KIND_SURFACE, id.text, &model, &error), &error);
    assert_int_equal(spl_store_delete(test->store, SPL_KIND_CURVE, id.text, &error), SPL_NOT_FOUND);
    assert_ok(spl_store_delete(test->store, SPL_KIND_SURFACE, id.text, &error), &error);
    assert_true(isnan(stored_height(test->store, id.text)));
    assert_int_equal(spl_store_delete(test->store, SPL_KIND_SURFACE, id.text, &error),
                     SPL_NOT_FOUND);
    assert_near(plane_height(model), 1, 0);
    spl_store_release(test->store, model);
    assert_int_equal(spl_store_statistics(test->store).model_bytes, 0);
}

static void fail_each_allocation(const test_store *test, const sample_job *sample) {
    size_t failures = 0;
    for (size_t nth = 1; nth == 1 || spl_allocations_until_failure() == 0; nth++) {
        spl_fail_allocation(nth);
        const spl_model *model;
        spl_error error;
        spl_status status = spl_store_hold(test->store, &sample->job, &model, &error);
        if (status == SPL_NO_MEMORY) {
            failures++;
            spl_store_stats stats = spl_store_statistics(test->store);
            assert_int_equal(stats.reserved_bytes + stats.model_bytes, 0);
            status = spl_store_hold(test->store, &sample->job, &model, &error);
        }
        assert_ok(status, &error);
        spl_store_release(test->store, model);
        evict_all(test);
    }
    spl_fail_allocation(0);
    assert_true(failures > 2);
}

static void every_allocation_may_fail(void **state) {
    fail_each_allocation(*state, &sample_jobs[0]);
    fail_each_allocation(*state, &sample_jobs[sample_job_count - 1]);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        STORE_TEST(a_held_model_leaves_nothing_on_disk),
        STORE_TEST(an_evicted_model_is_gone_until_it_is_held_again),
        STORE_TEST(putting_a_held_job_stores_and_caches_it_without_another_build),
        STORE_TEST(holding_a_stored_job_loads_it_and_leaves_it_stored),
        STORE_TEST(deleting_drops_a_held_model_but_not_under_its_user),
        STORE_TEST(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
