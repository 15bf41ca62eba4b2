// Every member of a job reaches the engine and has its effect.
#include <stdio.h>

#include "tests/http/surface_jobs.h"

static const site SQUARE[] = {{0, 0, 1}, {1, 0, 3}, {0, 1, 4}, {1, 1, 6}};

static double area_of(service *server, site_job job) {
    const char *id = created_id(post_sites(server, job));
    return json_number(http_get(server, "/v1/surfaces/%s/integral", id), "area");
}

static void each_duplicates_rule_picks_its_value(void **state) {
    static const char ROWS[] = "0 0 0\n4 0 0\n0 4 0\n1 1 3\n1 1 1\n1 1 10\n1 1 2\n";
    static const char *const RULES[] = {"mean", "first", "last", "min", "max"};
    static const double EXPECTED[] = {4, 3, 2, 1, 10};
    for (size_t i = 0; i < COUNT_OF(RULES); i++) {
        const char *id =
            created_id(http_post(*state, ROWS, "/v1/surfaces?duplicates=%s", RULES[i]));
        assert_near(value_at(*state, id, 1, 1), EXPECTED[i], 1e-12);
    }
    assert_problem(http_post(*state, ROWS, "/v1/surfaces?duplicates=error"), 422,
                   "duplicate_points");
}

static void max_edge_and_boundary_trim_the_hull(void **state) {
    site sites[] = {{0, 0, 1}, {1, 0, 3}, {0, 1, 4}, {1, 1, 6}, {9, 0.5, 0}};
    assert_near(area_of(*state, (site_job){SITES(sites)}), 5, 1e-12);
    assert_near(area_of(*state, (site_job){SITES(sites), .options = "\"max_edge\":2"}), 1, 1e-12);
    assert_near(area_of(*state, (site_job){SITES(sites), .mesh = "\"boundary\":[0,1,3]"}), 0.5,
                1e-12);
}

static void indices_may_start_at_one(void **state) {
    http_reply *from_one = post_sites(
        *state, (site_job){SITES(SQUARE), .mesh = "\"index_base\":1,\"triangles\":[[2,4,3]]"});
    http_reply *from_zero =
        post_sites(*state, (site_job){SITES(SQUARE), .mesh = "\"triangles\":[[1,3,2]]"});
    assert_string_equal(created_id(from_one), created_id(from_zero));
}

static void bounds_hold_or_are_refused(void **state) {
    static const char SPIKE[] = "0 0 0\n1 0 0\n2 0 0\n3 0 0\n0 1 0\n1 1 9\n2 1 0\n3 1 0\n"
                                "0 2 0\n1 2 0\n2 2 0\n3 2 0\n";
    static const char *const BOUNDED[] = {"linear", "powell-sabin", "clough-tocher", "tension"};
    for (size_t i = 0; i < COUNT_OF(BOUNDED); i++) {
        double extremes[2];
        http_reply *made = http_post(*state, SPIKE, "/v1/surfaces?bounds=0,&method=%s", BOUNDED[i]);
        grid_extremes(*state, created_id(made), 151, extremes);
        assert_near(extremes[0], 0, 1e-14);
    }
    assert_problem(http_post(*state, SPIKE, "/v1/surfaces?bounds=0,&method=argyris"), 422,
                   "bounds_unsupported");
    assert_problem(http_post(*state, SPIKE, "/v1/surfaces?bounds=,8"), 422, "value_out_of_bounds");
}

static void edge_data_set_the_slope_across_an_edge(void **state) {
    site_job job = {SITES(SQUARE), .data = "\"edges\":{\"pairs\":[[0,1]],\"dn\":[-7]}"};
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/points?x=0.5&y=0&outputs=dy",
                                 created_id(post_sites(*state, job)));
    assert_near(json_number(reply, "dy/0"), -7, 1e-11);
    job.method = "linear";
    assert_int_equal(json_count(post_sites(*state, job), "warnings"), 1);
}

static void tension_takes_a_degree_or_finds_one(void **state) {
    site_job fixed = {SITES(SQUARE), .method = "tension", .options = "\"degree\":9"};
    assert_near(json_number(post_sites(*state, fixed), "degree"), 9, 0);
    // End slopes of 5 over a rise of 1 need degree 10 to be monotone.
    site ramp[] = {{0, 0, 0}, {1, 0, 1}, {0, 1, 0}, {1, 1, 1}};
    site_job chosen = {SITES(ramp), .method = "tension",
                       .data = "\"gradients\":[[5,0],[5,0],[5,0],[5,0]]",
                       .options = "\"degree\":\"auto\",\"preserve\":\"monotonicity\""};
    assert_near(json_number(post_sites(*state, chosen), "degree"), 10.5, 0.5);
    chosen.options = "\"max_degree\":6";
    http_reply *capped = post_sites(*state, chosen);
    assert_near(json_number(capped, "degree"), 6, 0);
    find_warning(capped, "max_degree_reached");
}

static void a_mesh_is_used_again_with_new_values(void **state) {
    // A duplicate, a hole and a breakline must all carry over.
    site sites[17];
    for (size_t i = 0; i < 17; i++) {
        size_t row = i % 16 / 4;
        sites[i] = (site){(double)(i % 4), (double)row, 0};
    }
    site_job job = {SITES(sites), .mesh = "\"holes\":[[5,6,10,9]],\"breaklines\":[[2,7]]"};
    const char *source = created_id(post_sites(*state, job));
    char text[512];
    snprintf(text, sizeof text,
             "{\"mesh\":{\"from\":\"%s\"},\"data\":{\"values\":"
             "[0,3,5,7,4,6,8,10,7,9,11,13,10,12,14,16,2]}}",
             source);
    const char *id = created_id(http_post(*state, text, "/v1/surfaces"));
    assert_string_equal(http_get(*state, "/v1/surfaces/%s/mesh", id)->body,
                        http_get(*state, "/v1/surfaces/%s/mesh", source)->body);
    assert_near(json_number(http_post(*state, text, "/v1/grid?nx=7"), "value/1/1"), 3.5, 1e-11);

    snprintf(text, sizeof text, "{\"mesh\":{\"from\":\"%s\"},\"data\":{\"values\":[1,2,3]}}",
             source);
    http_reply *too_few = http_post(*state, text, "/v1/surfaces");
    assert_problem(too_few, 422, "length_mismatch");
    assert_contains(json_text(too_few, "detail"), "17 vertices");

    assert_status(http_delete(*state, "/v1/surfaces/%s", source), 204);
    http_reply *gone = http_post(*state, text, "/v1/surfaces");
    assert_problem(gone, 404, "not_found");
    assert_string_equal(json_text(gone, "pointer"), "/mesh/from");
    service_restart(*state, NULL);
    assert_near(value_at(*state, id, 0.5, 0.5), 3.5, 1e-11);
    assert_true(isnan(value_at(*state, id, 1.5, 1.5)));
}

static void columns_are_picked_by_name_or_position(void **state) {
    static const char TABLE[] = "depth,wind,north,east\n1,7,0,0\n3,7,0,1\n4,7,1,0\n";
    http_reply *by_name = http_post(*state, TABLE, "/v1/surfaces?columns=east,north,depth");
    assert_contains(by_name->body, "\"columns\":[\"east\",\"north\",\"depth\"]");
    assert_near(value_at(*state, created_id(by_name), 0.5, 0.25), 2.75, 1e-12);
    assert_string_equal(created_id(http_post(*state, TABLE, "/v1/surfaces?columns=3,2,0")),
                        created_id(by_name));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_duplicates_rule_picks_its_value),
        cmocka_unit_test(max_edge_and_boundary_trim_the_hull),
        cmocka_unit_test(indices_may_start_at_one),
        cmocka_unit_test(bounds_hold_or_are_refused),
        cmocka_unit_test(edge_data_set_the_slope_across_an_edge),
        cmocka_unit_test(tension_takes_a_degree_or_finds_one),
        cmocka_unit_test(a_mesh_is_used_again_with_new_values),
        cmocka_unit_test(columns_are_picked_by_name_or_position),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
