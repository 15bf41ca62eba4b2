// The curve routes, through the real binary.
#include <stdio.h>

#include "tests/http/harness.h"

// x^3, which the default cubic reproduces.
static const char CUBE[] = "{\"data\":{\"x\":[0,1,2,4],\"y\":[0,1,8,64]}}";
// (2u, 4u - 4u^2)
static const char ARCH[] =
    "{\"method\":\"bezier\",\"data\":{\"control_points\":[[0,0],[1,2],[2,0]]}}";

static const char *create(service *server, const char *job) {
    http_reply *reply = http_post(server, job, "/v1/curves");
    assert_status(reply, reply->status == 200 ? 200 : 201);
    return json_text(reply, "id");
}

static void periodic_ends_give_the_exact_fractions(void **state) {
    const char *id = create(*state, "{\"data\":{\"x\":[0,1,3,4,7],\"y\":[1,3,0,2,1]},"
                                    "\"options\":{\"ends\":\"periodic\"}}");
    http_reply *reply = http_post(*state, "{\"points\":[0.5,0,7,-6.5]}",
                                  "/v1/curves/%s/points?outputs=value,d1,d2&outside=wrap", id);
    assert_near(json_number(reply, "value/0"), 325.0 / 152, 1e-14);
    assert_near(json_number(reply, "value/3"), 325.0 / 152, 1e-14);
    assert_near(json_number(reply, "d1/1"), 193.0 / 114, 1e-14);
    assert_near(json_number(reply, "d1/2"), 193.0 / 114, 1e-14);
    assert_near(json_number(reply, "d2/1"), 77.0 / 19, 1e-14);
    assert_near(json_number(reply, "d2/2"), 77.0 / 19, 1e-14);

    id = create(*state,
                "{\"data\":{\"x\":[0,1,3],\"y\":[2,5,2]},\"options\":{\"ends\":\"periodic\"}}");
    reply = http_get(*state, "/v1/curves/%s/points?x=0&outputs=d1,d2", id);
    assert_near(json_number(reply, "d1/0"), 1.5, 1e-14);
    assert_near(json_number(reply, "d2/0"), 9, 1e-14);
}

static void the_last_knot_is_inside(void **state) {
    const char *id =
        create(*state, "{\"method\":\"b-spline\",\"options\":{\"degree\":2},"
                       "\"data\":{\"knots\":[0,0,0,1,2,2,2],\"coefficients\":[1,4,2,7]}}");
    assert_string_equal(http_get(*state, "/v1/curves/%s/points?x=2&outputs=value,d1", id)->body,
                        "{\"value\":[7],\"d1\":[10]}\n");
    http_reply *reply = http_post(
        *state, "{\"knots\":[0,0,0,1,2,2,2],\"degree\":2,\"points\":[2,1,3,null]}", "/v1/basis");
    assert_string_equal(reply->body, "{\"basis\":[[0,0,0,1],[0,0.5,0.5,0],[0,0,0,0],null]}\n");
    reply = http_post(*state,
                      "{\"knots\":[0,0,0,1,2,2,2],\"degree\":2,\"points\":[2],\"derivative\":1}",
                      "/v1/basis?format=csv");
    assert_string_equal(reply->body, "x,basis_0,basis_1,basis_2,basis_3\n2,0,0,-2,2\n");
}

static void errors_name_the_point_or_its_line(void **state) {
    http_reply *reply =
        http_post(*state, "{\"data\":{\"x\":[0,2,2,5],\"y\":[1,2,3,4]}}", "/v1/curves");
    assert_problem(reply, 422, "repeated_x");
    assert_contains(json_text(reply, "detail"), "1 and 2");
    assert_string_equal(json_text(reply, "pointer"), "/data/x/2");

    reply = http_post(*state, "t,v\n0,1\n\n2,2\n2,3\n5,4\n", "/v1/curves");
    assert_problem(reply, 422, "repeated_x");
    assert_near(json_number(reply, "line"), 5, 0);

    reply = http_post(*state,
                      "{\"method\":\"spline\",\"data\":{\"x\":[0,1,2,5],\"y\":[1,2,3,4]},"
                      "\"options\":{\"degree\":1,\"knots\":[0,0,3,4,5,5]}}",
                      "/v1/curves");
    assert_problem(reply, 422, "schoenberg_whitney");
    assert_string_equal(json_text(reply, "pointer"), "/data/x/2");

    reply = http_post(*state, "{\"knots\":[0,2,1,3],\"degree\":1,\"points\":[1]}", "/v1/basis");
    assert_problem(reply, 422, "unsorted_knots");
    assert_string_equal(json_text(reply, "pointer"), "/knots/2");
}

static void a_messy_file_gives_the_clean_curve(void **state) {
    http_reply *reply =
        http_post(*state, "Time;Level\r\n4;64,0\r\n3;NA\r\n2;8\r\n1;1\r\n0;0\r\n", "/v1/curves");
    assert_status(reply, 201);
    assert_contains(reply->body, "missing_values");
    assert_contains(reply->body, "unsorted_x");
    reply = http_get(*state, "/v1/curves/%s/points?x=3", json_text(reply, "id"));
    assert_near(json_number(reply, "value/0"), 27, 1e-13);
}

static void null_is_a_missing_number(void **state) {
    http_reply *reply = http_post(
        *state,
        "{\"method\":\"tension\",\"data\":{\"x\":[0,1,2,null,4],"
        "\"y\":[null,[1,2],[2,null],[0,0],[4,8]],\"slopes\":[null,[1,null],null,null,null]}}",
        "/v1/curves");
    assert_status(reply, 201);
    assert_contains(reply->body, "[0,2,3]");
    assert_string_equal(
        http_get(*state, "/v1/curves/%s/points?x=2.5", json_text(reply, "id"))->body,
        "{\"value\":[[2.5,5]]}\n");
    reply = http_post(*state, "{\"method\":\"bezier\",\"data\":{\"control_points\":[1,null]}}",
                      "/v1/curves");
    assert_problem(reply, 422, "not_finite");
}

static void outside_rules_apply(void **state) {
    const char *id = create(*state, CUBE);
    assert_true(isnan(json_number(http_get(*state, "/v1/curves/%s/points?x=5", id), "value/0")));
    assert_near(json_number(http_get(*state, "/v1/curves/%s/points?x=5&fill=-9", id), "value/0"),
                -9, 0);
    assert_near(
        json_number(http_get(*state, "/v1/curves/%s/points?x=5&outside=extend", id), "value/0"),
        125, 1e-12);
    assert_problem(http_get(*state, "/v1/curves/%s/points?x=5&outside=nearest", id), 422, NULL);
    assert_problem(http_get(*state, "/v1/curves/%s/points", id), 422, "missing_parameter");
}

static void every_format_carries_vectors(void **state) {
    const char *id = create(*state, ARCH);
    char path[128];
    snprintf(path, sizeof path, "/v1/curves/%s/grid?range=0.5,1.5&n=2&outputs=value,curvature", id);
    assert_string_equal(http_get(*state, "%s", path)->body,
                        "{\"x\":[0.5,1.5],\"value\":[[1,1],null],\"curvature\":[-2,null]}\n");
    assert_string_equal(http_get(*state, "%s&format=csv", path)->body,
                        "x,value_0,value_1,curvature\n0.5,1,1,-2\n1.5,,,\n");
    assert_string_equal(http_get(*state, "%s&format=ndjson", path)->body,
                        "{\"x\":0.5,\"value\":[1,1],\"curvature\":-2}\n"
                        "{\"x\":1.5,\"value\":null,\"curvature\":null}\n");
    const double doubles[] = {1, 1, -2, 7, 7, 7};
    const float floats[] = {1, 1, -2, 7, 7, 7};
    http_reply *reply = http_get(*state, "%s&fill=7&format=f64", path);
    assert_int_equal(reply->size, sizeof doubles);
    assert_memory_equal(reply->body, doubles, sizeof doubles);
    reply = http_get(*state, "%s&fill=7&format=f32", path);
    assert_int_equal(reply->size, sizeof floats);
    assert_memory_equal(reply->body, floats, sizeof floats);
    reply = http_get(*state, "%s&fill=7&format=npy", path);
    assert_contains(reply->body + 10, "(2, 3");
    assert_memory_equal(reply->body + reply->size - sizeof doubles, doubles, sizeof doubles);
    assert_problem(http_get(*state, "%s&format=png", path), 422, NULL);
}

static void a_long_grid_equals_its_points_sent_in_binary(void **state) {
    enum { COUNT = (1 << 17) + 1 };
    static double points[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        points[i] = 4.0 * (double)i / (COUNT - 1);
    }
    const char *id = create(*state, CUBE);
    char path[128];
    snprintf(path, sizeof path, "/v1/curves/%s/points?format=f64&outputs=value,d3", id);
    http_reply *listed = http_send(
        *state, (http_request){.path = path,
                               .headers = STRINGS("Content-Type: application/octet-stream"),
                               .body = points,
                               .size = sizeof points});
    http_reply *grid =
        http_get(*state, "/v1/curves/%s/grid?n=%d&format=f64&outputs=value,d3", id, COUNT);
    require(listed->size == 2 * sizeof points && grid->size == listed->size);
    assert_memory_equal(grid->body, listed->body, grid->size);
    const double *results = (const double *)grid->body;
    for (size_t i = 0; i < COUNT; i++) {
        assert_near(results[2 * i], pow(points[i], 3), 1e-13);
        assert_near(results[2 * i + 1], 6, 1e-13);
    }
    assert_int_equal(json_count(http_get(*state, "/v1/curves/%s/grid", id), "x"), 256);
    assert_problem(http_get(*state, "/v1/curves/%s/grid?range=3,1", id), 422, "invalid_parameter");
}

static void integrals_cover_the_domain_or_a_range(void **state) {
    const char *id = create(*state, CUBE);
    http_reply *reply = http_get(*state, "/v1/curves/%s/integral", id);
    assert_near(json_number(reply, "integral"), 64, 1e-13);
    assert_near(json_number(reply, "mean"), 16, 1e-13);
    reply = http_get(*state, "/v1/curves/%s/integral?range=3,", id);
    assert_near(json_number(reply, "integral"), (256 - 81) / 4.0, 1e-13);
    assert_problem(http_get(*state, "/v1/curves/%s/integral?range=0,5", id), 422, "outside_domain");
    reply = http_get(*state, "/v1/curves/%s/integral", create(*state, ARCH));
    assert_near(json_number(reply, "integral/0"), 1, 1e-15);
    assert_near(json_number(reply, "integral/1"), 2.0 / 3, 1e-15);
}

static void coefficients_come_as_segments_and_knots(void **state) {
    assert_string_equal(
        http_get(*state, "/v1/curves/%s/coefficients", create(*state, ARCH))->body,
        "{\"degree\":2,\"segments\":[{\"interval\":[0,1],\"degree\":2,\"control_points\":"
        "[[0,0],[1,2],[2,0]]}],\"knots\":[0,0,0,1,1,1],\"coefficients\":[[0,0],[1,2],[2,0]]}\n");
    const char *id = create(*state, "{\"method\":\"tension\",\"options\":{\"degree\":4},"
                                    "\"data\":{\"x\":[0,1],\"y\":[0,2],\"slopes\":[0,0]}}");
    assert_string_equal(
        http_get(*state, "/v1/curves/%s/coefficients", id)->body,
        "{\"degree\":4,\"segments\":[{\"interval\":[0,1],\"degree\":4,\"control_points\":"
        "[0,0,1,2,2]}]}\n");
}

static void subdivision_gives_matrices_and_polygons(void **state) {
    const char *id = create(*state, ARCH);
    assert_string_equal(
        http_post(*state, "{}", "/v1/curves/%s/subdivide", id)->body,
        "{\"left_matrix\":[[1,0,0],[0.5,0.5,0],[0.25,0.5,0.25]],"
        "\"right_matrix\":[[0.25,0.5,0.25],[0,0.5,0.5],[0,0,1]],\"in_convex_hull\":true,"
        "\"polygons\":[[[0,0],[0.5,1],[1,1]],[[1,1],[1.5,1],[2,0]]]}\n");

    // Long enough to be streamed in several blocks.
    http_reply *reply = http_post(*state, "{\"steps\":14}", "/v1/curves/%s/subdivide", id);
    assert_int_equal(json_count(reply, "polygons"), 1 << 14);
    double number = 0;
    for (const cJSON *polygon = json_at(reply, "polygons")->child; polygon;
         polygon = polygon->next) {
        assert_near(polygon->child->child->valuedouble, number++ / (1 << 13), 0);
    }
    assert_problem(http_post(*state, "{\"at\":1}", "/v1/curves/%s/subdivide", id), 422, NULL);
    assert_problem(http_post(*state, "{\"steps\":99}", "/v1/curves/%s/subdivide", id), 413, NULL);
    assert_problem(http_post(*state, "{}", "/v1/curves/%s/subdivide", create(*state, CUBE)), 422,
                   "cannot_subdivide");

    id = create(*state, "{\"method\":\"beta-spline\",\"options\":{\"beta1\":1.5},"
                        "\"data\":{\"control_points\":[[0,0],[1,3],[4,4],[6,1]]}}");
    reply = http_post(*state, "{\"at\":0.5,\"steps\":2}", "/v1/curves/%s/subdivide", id);
    assert_near(json_number(reply, "left_matrix/0/0"), 56.0 / 95, 1e-14);
    assert_near(json_number(reply, "right_matrix/0/3"), -1.0 / 2565, 1e-14);
    assert_true(cJSON_IsFalse(json_at(reply, "in_convex_hull")));
}

static void methods_lists_the_curves(void **state) {
    http_reply *reply = http_get(*state, "/v1/methods");
    assert_int_equal(json_count(reply, "curve_methods"), 8);
    assert_string_equal(json_text(reply, "curve_methods/2/name"), "cubic");
    assert_true(cJSON_IsTrue(json_at(reply, "curve_methods/2/default")));
    assert_string_equal(json_text(reply, "curve_methods/4/options/1"), "knots");
    assert_string_equal(json_text(reply, "curve_methods/5/data/0"), "knots");
}

static void a_curve_survives_a_restart_and_keeps_to_the_limits(void **state) {
    const char *id = create(*state, ARCH);
    http_reply *before = http_get(*state, "/v1/curves/%s/grid?n=9", id);
    assert_status(http_post(*state, ARCH, "/v1/curves"), 200);
    service_restart(*state, STRINGS("--max-points", "10", "--max-cells", "10"));
    assert_string_equal(http_get(*state, "/v1/curves/%s/grid?n=9", id)->body, before->body);
    assert_problem(http_get(*state, "/v1/curves/%s/grid?n=11", id), 413, "too_many_cells");
    assert_problem(http_post(*state, "{\"steps\":2}", "/v1/curves/%s/subdivide", id), 413,
                   "too_many_points");
    assert_problem(
        http_post(*state, "{\"knots\":[0,1,2,3,4],\"degree\":0,\"points\":[1,2,3]}", "/v1/basis"),
        413, "too_many_points");
    assert_problem(http_get(*state, "/v1/surfaces/%s", id), 404, NULL);
    assert_status(http_delete(*state, "/v1/curves/%s", id), 204);
    assert_problem(http_get(*state, "/v1/curves/%s/grid", id), 404, NULL);
}

static void an_implied_degree_keeps_to_the_limit(void **state) {
    service_restart(*state, STRINGS("--max-degree", "3"));
    static const char FOUR[] = "x,y\n0,1\n1,3\n2,2\n3,5\n",
                      FIVE[] = "x,y\n0,1\n1,3\n2,2\n3,5\n4,0\n";
    assert_status(http_post(*state, FOUR, "/v1/curves?method=bezier"), 201);
    assert_problem(http_post(*state, FIVE, "/v1/curves?method=bezier"), 413, "degree_too_high");
    const char *const methods[] = {"spline", "b-spline"};
    for (size_t i = 0; i < 2; i++) {
        assert_status(
            http_post(*state, FIVE, "/v1/curves?method=%s&knots=0,0,0,0,2,4,4,4,4", methods[i]),
            201);
        assert_problem(
            http_post(*state, FIVE, "/v1/curves?method=%s&knots=0,0,0,0,0,4,4,4,4,4", methods[i]),
            413, "degree_too_high");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(periodic_ends_give_the_exact_fractions),
        cmocka_unit_test(the_last_knot_is_inside),
        cmocka_unit_test(errors_name_the_point_or_its_line),
        cmocka_unit_test(a_messy_file_gives_the_clean_curve),
        cmocka_unit_test(null_is_a_missing_number),
        cmocka_unit_test(outside_rules_apply),
        cmocka_unit_test(every_format_carries_vectors),
        cmocka_unit_test(a_long_grid_equals_its_points_sent_in_binary),
        cmocka_unit_test(integrals_cover_the_domain_or_a_range),
        cmocka_unit_test(coefficients_come_as_segments_and_knots),
        cmocka_unit_test(subdivision_gives_matrices_and_polygons),
        cmocka_unit_test(methods_lists_the_curves),
        cmocka_unit_test(a_curve_survives_a_restart_and_keeps_to_the_limits),
        cmocka_unit_test(an_implied_degree_keeps_to_the_limit),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
