#include <stdatomic.h>

#include "engine/base/parallel.h"
#include "tests/support/check.h"

enum { ITEMS = 5000, DEPTH = 3 };

static void count_visits(void *context, size_t begin, size_t end) {
    atomic_int *visits = context;
    for (size_t i = begin; i < end; i++) {
        visits[i]++;
    }
}

static void visit_in_a_nested_loop(void *context, size_t begin, size_t end) {
    spl_error error;
    spl_parallel_for(end - begin, 7, count_visits, (atomic_int *)context + begin, &error);
}

static void nested_loops_visit_each_item_once(void **state) {
    (void)state;
    static atomic_int visits[ITEMS];
    spl_error error;
    assert_ok(spl_parallel_for(ITEMS, 93, visit_in_a_nested_loop, visits, &error), &error);
    for (size_t i = 0; i < ITEMS; i++) {
        assert_int_equal(visits[i], 1);
    }
}

static void fill_slot(void *context, size_t item, size_t end) {
    (void)end;
    ((size_t *)context)[item % DEPTH] = item;
}

static void a_pipeline_delivers_in_order_and_stops_early(void **state) {
    (void)state;
    size_t slots[DEPTH];
    spl_pipeline *pipeline = spl_pipeline_start(ITEMS, DEPTH, fill_slot, slots);
    require(pipeline);
    for (size_t i = 0; i < ITEMS - 10; i++) {
        spl_pipeline_next(pipeline);
        assert_int_equal(slots[i % DEPTH], i);
    }
    spl_pipeline_stop(pipeline);
}

static bool always(void *context) {
    (void)context;
    return true;
}

static void a_cancelled_loop_says_so(void **state) {
    (void)state;
    static atomic_int visits[ITEMS];
    spl_error error;
    spl_set_cancel_check(always, NULL);
    assert_int_equal(spl_parallel_for(ITEMS, 1, count_visits, visits, &error), SPL_CANCELLED);
    spl_set_cancel_check(NULL, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nested_loops_visit_each_item_once),
        cmocka_unit_test(a_pipeline_delivers_in_order_and_stops_early),
        cmocka_unit_test(a_cancelled_loop_says_so),
    };
    spl_error error;
    int failures = spl_threads_start(4, &error) != SPL_OK;
    failures += cmocka_run_group_tests(tests, NULL, NULL);
    spl_threads_stop();
    return failures;
}
