// /mesh, /coefficients, /contours and /integral.
#include <stdio.h>

#include "tests/http/surface_jobs.h"

static double item(const cJSON *array, int index) {
    return cJSON_GetArrayItem(array, index)->valuedouble;
}

static void a_mesh_keeps_the_callers_numbering(void **state) {
    const char *id = create_example(*state, "square.json");
    assert_string_equal(
        http_get(*state, "/v1/surfaces/%s/mesh", id)->body,
        "{\"vertices\":[[0,0],[1,0],[0,1],[1,1]],\"triangles\":[[0,1,3],[0,3,2]]}\n");
    http_reply *refined = http_get(*state, "/v1/surfaces/%s/mesh?refine=7", id);
    assert_int_equal(json_count(refined, "vertices"), 129 * 129);
    assert_int_equal(json_count(refined, "triangles"), 2 * 128 * 128);
    http_reply *split = http_get(*state, "/v1/surfaces/%s/mesh?split=true", id);
    assert_int_equal(json_count(split, "vertices"), 6);
    assert_int_equal(json_count(split, "triangles"), 6);
    assert_problem(http_get(*state, "/v1/surfaces/%s/mesh?refine=40", id), 413,
                   "too_many_triangles");
    assert_problem(http_get(*state, "/v1/surfaces/%s/mesh?refine=-1", id), 422,
                   "invalid_parameter");
}

static void a_mesh_is_fit_to_post_again(void **state) {
    const char *id = create_example(*state, "pond.json");
    http_reply *mesh = http_get(*state, "/v1/surfaces/%s/mesh", id);
    assert_int_equal(json_count(mesh, "breaklines"), 2);
    char job[4096];
    int length = snprintf(job, sizeof job, "{\"mesh\":%s,\"data\":{\"values\":[1", mesh->body);
    for (size_t i = 1; i < json_count(mesh, "vertices"); i++) {
        length += snprintf(job + length, sizeof job - (size_t)length, ",1");
    }
    snprintf(job + length, sizeof job - (size_t)length, "]}}");
    const char *again = created_id(http_post(*state, job, "/v1/surfaces"));
    http_reply *integral = http_get(*state, "/v1/surfaces/%s/integral", again);
    assert_near(json_number(integral, "integral"), 100 * 60 - 269, 1e-9); // less the pond
}

static void coefficients_come_by_triangle_and_can_be_elevated(void **state) {
    site sites[] = {{0, 0, 1}, {1, 0, 3}, {0, 1, 4}, {1, 1, 6}};
    const char *id =
        created_id(post_sites(*state, (site_job){SITES(sites), .method = "linear",
                                                 .mesh = "\"triangles\":[[1,3,2],[0,1,2]]"}));
    http_reply *all = http_get(*state, "/v1/surfaces/%s/coefficients", id);
    assert_int_equal(json_count(all, "patches"), 2);
    assert_near(json_number(all, "patches/0/triangle"), 0, 0);
    http_reply *one = http_get(*state, "/v1/surfaces/%s/coefficients?triangle=1&elevate=1", id);
    assert_int_equal(json_count(one, "patches"), 1);
    assert_near(json_number(one, "patches/0/triangle"), 1, 0);
    assert_near(json_number(one, "patches/0/degree"), 2, 0);
    assert_int_equal(json_count(one, "patches/0/coefficients"), 6);
    // A plane's coefficients are its values at the domain points.
    static const int ENDS[6][2] = {{0, 0}, {0, 1}, {0, 2}, {1, 1}, {1, 2}, {2, 2}};
    const cJSON *corners = json_at(one, "patches/0/vertices");
    for (int i = 0; i < 6; i++) {
        const cJSON *a = cJSON_GetArrayItem(corners, ENDS[i][0]);
        const cJSON *b = cJSON_GetArrayItem(corners, ENDS[i][1]);
        assert_near(item(json_at(one, "patches/0/coefficients"), i),
                    plane((item(a, 0) + item(b, 0)) / 2, (item(a, 1) + item(b, 1)) / 2), 1e-14);
    }
    assert_problem(http_get(*state, "/v1/surfaces/%s/coefficients?triangle=2", id), 422,
                   "unknown_triangle");
    assert_problem(http_get(*state, "/v1/surfaces/%s/coefficients?elevate=64", id), 422,
                   "invalid_parameter");
}

static void streamed_coefficients_cover_every_piece_in_order(void **state) {
    const char *id = create_example(*state, "hills.csv");
    double triangles = json_number(http_get(*state, "/v1/surfaces/%s", id), "triangles");
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/coefficients?elevate=2", id);
    size_t count = 0;
    const cJSON *patch;
    cJSON_ArrayForEach(patch, json_at(reply, "patches")) {
        assert_int_equal(cJSON_GetObjectItem(patch, "triangle")->valueint, count++ / 3);
        assert_int_equal(cJSON_GetArraySize(cJSON_GetObjectItem(patch, "coefficients")), 21);
    }
    assert_near((double)count, 3 * triangles, 0);
}

static void check_plane_contours(const http_reply *reply, size_t count, const double *levels) {
    assert_status(reply, 200);
    assert_string_equal(http_header(reply, "Content-Type"), "application/geo+json");
    assert_string_equal(json_text(reply, "type"), "FeatureCollection");
    assert_int_equal(json_count(reply, "features"), count);
    for (size_t i = 0; i < count; i++) {
        char at[64];
        snprintf(at, sizeof at, "features/%zu/properties/level", i);
        assert_near(json_number(reply, at), levels[i], 0);
        snprintf(at, sizeof at, "features/%zu/geometry/coordinates", i);
        assert_true(json_count(reply, at) >= 2);
        const cJSON *point;
        cJSON_ArrayForEach(point, json_at(reply, at)) {
            assert_near(plane(item(point, 0), item(point, 1)), levels[i], 5e-9);
        }
    }
}

static void contours_come_at_levels_or_round_multiples(void **state) {
    site sites[] = {{0.01, 0, 1.02}, {0.99, 0, 2.98}, {0.01, 1, 4.02}, {0.99, 1, 5.98}};
    const char *id = created_id(post_sites(*state, (site_job){SITES(sites)}));
    check_plane_contours(http_get(*state, "/v1/surfaces/%s/contours?levels=4.5,2,99,2", id), 2,
                         (double[]){2, 4.5});
    check_plane_contours(http_get(*state, "/v1/surfaces/%s/contours?interval=1.1", id), 5,
                         (double[]){1.1, 2.2, 3.3, 4.4, 5.5});
    check_plane_contours(http_get(*state, "/v1/surfaces/%s/contours", id), 9,
                         (double[]){1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5});
    const char *flat = created_id(http_post(*state, "0 0 2\n1 0 2\n0 1 2\n", "/v1/surfaces"));
    check_plane_contours(http_get(*state, "/v1/surfaces/%s/contours", flat), 0, NULL);

    static const char *const BAD[] = {"interval=0", "interval=-1",
                                      "levels=", "levels=1&interval=1"};
    for (size_t i = 0; i < COUNT_OF(BAD); i++) {
        assert_problem(http_get(*state, "/v1/surfaces/%s/contours?%s", id, BAD[i]), 422,
                       "invalid_parameter");
    }
    assert_problem(http_get(*state, "/v1/surfaces/%s/contours?interval=1e-320", id), 413,
                   "too_many_levels");
}

static void long_contours_are_streamed_whole(void **state) {
    const char *id = create_example(*state, "hills.csv");
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/contours?interval=1", id);
    assert_status(reply, 200);
    assert_null(http_header(reply, "Content-Length"));
    cJSON *collection = cJSON_Parse(reply->body);
    require(collection);
    double level = json_number(http_get(*state, "/v1/surfaces/%s", id), "value_range/0");
    const cJSON *feature;
    cJSON_ArrayForEach(feature, cJSON_GetObjectItem(collection, "features")) {
        double next = cJSON_GetObjectItem(feature, "properties")->child->valuedouble;
        assert_near(next, level + 0.5, 0.5);
        level = next;
    }
    assert_near(level, json_number(http_get(*state, "/v1/surfaces/%s", id), "value_range/1"), 1);
    cJSON_Delete(collection);
}

static void a_level_may_outgrow_the_memory_first_set_aside(void **state) {
    // Stripes: the level 0.5 runs up each of the 199 gaps between columns, through 400 triangles.
    static site sites[200 * 201];
    for (size_t i = 0; i < COUNT_OF(sites); i++) {
        size_t row = i / 200;
        sites[i] = (site){(double)(i % 200), (double)row, (double)(i % 2)};
    }
    const char *id = created_id(post_sites(*state, (site_job){SITES(sites), .method = "linear"}));
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/contours?levels=0.5", id);
    assert_int_equal(json_count(reply, "features"), 199);
    assert_int_equal(json_count(reply, "features/198/geometry/coordinates"), 401);
}

static void export_limits_give_a_real_413(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--max-contour-points", "150000", "--max-degree", "5"));
    const char *id = create_example(server, "hills.csv");
    // Too far past the limit to be reached while tracing ahead of the status.
    http_reply *reply = http_get(server, "/v1/surfaces/%s/contours?interval=0.1", id);
    assert_problem(reply, 413, "too_many_contour_points");
    assert_contains(json_text(reply, "detail"), "--max-contour-points");
    assert_problem(http_get(server, "/v1/surfaces/%s/coefficients?elevate=3", id), 413,
                   "degree_too_high");
    service_restart(server, STRINGS("--max-contour-points", "700"));
    assert_problem(http_get(server, "/v1/surfaces/%s/contours?levels=300,400,500", id), 413,
                   "too_many_contour_points");
    service_stop(server);
}

static void the_integral_of_a_plane_is_its_mean_times_the_area(void **state) {
    site sites[] = {{0, 0, 1}, {4, 0, 9}, {0, 3, 10}};
    const char *id = created_id(post_sites(*state, (site_job){SITES(sites)}));
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/integral", id);
    assert_near(json_number(reply, "area"), 6, 1e-14);
    assert_near(json_number(reply, "integral"), 40, 1e-12);
    assert_near(json_number(reply, "mean"), 20.0 / 3, 1e-13);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mesh_keeps_the_callers_numbering),
        cmocka_unit_test(a_mesh_is_fit_to_post_again),
        cmocka_unit_test(coefficients_come_by_triangle_and_can_be_elevated),
        cmocka_unit_test(streamed_coefficients_cover_every_piece_in_order),
        cmocka_unit_test(contours_come_at_levels_or_round_multiples),
        cmocka_unit_test(long_contours_are_streamed_whole),
        cmocka_unit_test(a_level_may_outgrow_the_memory_first_set_aside),
        cmocka_unit_test(export_limits_give_a_real_413),
        cmocka_unit_test(the_integral_of_a_plane_is_its_mean_times_the_area),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
