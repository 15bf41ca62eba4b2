// Creating, naming, listing and deleting, and the checks that all routes share.
#include <stdio.h>

#include "tests/http/surface_jobs.h"

static http_reply *put(service *server, const char *path, const char *body) {
    return http_send(server, (http_request){.method = "PUT", .path = path, .body = body});
}

static http_reply *get_unless(service *server, const char *path, const char *tag) {
    char header[200];
    snprintf(header, sizeof header, "If-None-Match: \"other\", %s", tag);
    return http_send(server, (http_request){.path = path, .headers = STRINGS(header)});
}

static void create_describes_the_surface(void **state) {
    http_reply *made = post_file(*state, "api/examples/square.json", "/v1/surfaces");
    assert_status(made, 201);
    assert_string_equal(json_text(made, "method"), "clough-tocher");
    assert_contains(made->body, "\"degree\":3,\"smoothness\":1,\"vertices\":4,\"triangles\":2,"
                                "\"bbox\":[0,0,1,1],\"value_range\":[0,3],\"warnings\":[]}");
    const char *location = http_header(made, "Location");
    require(location);
    assert_string_equal(location + strlen("/v1/surfaces/"), json_text(made, "id"));
    assert_string_equal(http_get(*state, "%s", location)->body, made->body);
}

static void the_same_content_is_a_cache_hit_in_any_form(void **state) {
    http_reply *first = http_post(*state, "x,y,z\n0,0,7\n1,0,8\n0,1,9.5\n", "/v1/surfaces");
    assert_status(first, 201);
    assert_contains(first->body, "\"columns\":[\"x\",\"y\",\"z\"]");
    http_reply *again = http_post(*state,
                                  "{\"data\": {\"values\": [7.0, 8e0, 9.50]},"
                                  " \"mesh\": {\"vertices\": [[0,0],[1,0],[0,1]]}}",
                                  "/v1/surfaces");
    assert_status(again, 200);
    assert_string_equal(json_text(again, "id"), json_text(first, "id"));
    assert_status(http_post(*state, "0,0,7\n1,0,8\n0,1,9.5\n", "/v1/surfaces?method=linear"), 201);
}

static void a_surface_answers_the_same_after_a_restart(void **state) {
    const char *id = create_example(*state, "hills.csv");
    http_reply *before = http_get(*state, "/v1/surfaces/%s/grid?format=f64", id);
    service_restart(*state, NULL);
    http_reply *after = http_get(*state, "/v1/surfaces/%s/grid?format=f64", id);
    assert_memory_equal(body_doubles(after, 256 * 171), before->body, before->size);
    assert_string_equal(http_header(after, "ETag"), http_header(before, "ETag"));
}

static void a_name_works_as_an_id_and_can_move(void **state) {
    static const char POINT[] = "/v1/surfaces/Site-4_b.v2/points?x=0&y=0";
    assert_status(put(*state, "/v1/surfaces/Site-4_b.v2", "0 0 11\n1 0 2\n0 1 3\n"), 201);
    http_reply *first = http_get(*state, "%s", POINT);
    assert_near(json_number(first, "value/0"), 11, 1e-12);
    assert_string_equal(http_header(first, "Cache-Control"), "no-cache");
    assert_status(get_unless(*state, POINT, http_header(first, "ETag")), 304);

    const char *id =
        created_id(put(*state, "/v1/surfaces/Site%2d4_b.v2", "0 0 12\n1 0 2\n0 1 3\n"));
    http_reply *second = get_unless(*state, POINT, http_header(first, "ETag"));
    assert_status(second, 200);
    assert_near(json_number(second, "value/0"), 12, 1e-12);
    assert_string_equal(json_text(http_get(*state, "/v1/surfaces/Site-4_b.v2"), "id"), id);
    assert_contains(http_get(*state, "/v1/surfaces")->body, "\"names\":[\"Site-4_b.v2\"]");
    assert_status(http_delete(*state, "/v1/surfaces/Site-4_b.v2"), 204);
    assert_problem(http_get(*state, "%s", POINT), 404, "not_found");
}

static void unfit_names_are_refused(void **state) {
    static const char *const NAMES[] = {"0123456789abcdef0123456789abcdef",
                                        "a%20b",
                                        "a%2Fb",

                                        "caf%C3%A9",
                                        ".hidden",
                                        "%25",
                                        "%22%3E%3Cb%3E"};
    char path[256];
    for (size_t i = 0; i < COUNT_OF(NAMES); i++) {
        snprintf(path, sizeof path, "/v1/surfaces/%s", NAMES[i]);
        assert_problem(put(*state, path, PLANE_JOB), 422, "invalid_name");
    }
    snprintf(path, sizeof path, "/v1/surfaces/%0129d", 0);
    assert_problem(put(*state, path, PLANE_JOB), 422, "invalid_name");
    snprintf(path, sizeof path, "/v1/surfaces/%0128d", 0);
    created_id(put(*state, path, PLANE_JOB));
    assert_problem(http_get(*state, "%s0", path), 404, "not_found");
}

static void pages_list_each_surface_once(void **state) {
    (void)state;
    service *server = service_start(NULL);
    assert_string_equal(http_get(server, "/v1/surfaces")->body,
                        "{\"surfaces\":[],\"next\":null}\n");
    for (int i = 0; i < 5; i++) {
        site sites[] = {{0, 0, i}, {1, 0, 0}, {0, 1, 0}};
        created_id(post_sites(server, (site_job){SITES(sites)}));
    }
    const char *after = "";
    double tops = 0;
    for (size_t page = 0; page < 3; page++) {
        http_reply *reply = http_get(server, "/v1/surfaces?limit=2&after=%s", after);
        assert_int_equal(json_count(reply, "surfaces"), page < 2 ? 2 : 1);
        tops += exp2(json_number(reply, "surfaces/0/value_range/1"));
        if (page < 2) {
            tops += exp2(json_number(reply, "surfaces/1/value_range/1"));
            after = json_text(reply, "next");
        } else {
            assert_true(cJSON_IsNull(json_at(reply, "next")));
        }
    }
    assert_near(tops, 1 + 2 + 4 + 8 + 16, 0);
    assert_problem(http_get(server, "/v1/surfaces?limit=0"), 422, "invalid_parameter");
    assert_problem(http_get(server, "/v1/surfaces?after=2"), 422, "invalid_parameter");
    service_stop(server);
}

static void delete_removes_it_once(void **state) {
    const char *id = create_example(*state, "step.json");
    assert_status(http_delete(*state, "/v1/surfaces/%s", id), 204);
    assert_problem(http_delete(*state, "/v1/surfaces/%s", id), 404, "not_found");
    static const char *const ROUTES[] = {
        "", "/grid", "/mesh", "/coefficients", "/contours", "/integral", "/points?x=0&y=0"};
    for (size_t i = 0; i < COUNT_OF(ROUTES); i++) {
        assert_problem(http_get(*state, "/v1/surfaces/%s%s", id, ROUTES[i]), 404, "not_found");
    }
}

static void curves_have_the_same_life_cycle_apart_from_surfaces(void **state) {
    http_reply *made =
        put(*state, "/v1/curves/route", "{\"data\":{\"x\":[2,3,5],\"y\":[[0,0],[1,1],[2,0]]}}");
    assert_status(made, 201);
    assert_contains(made->body, "\"dimension\":2,\"segments\":2,\"domain\":[2,5]");
    assert_string_equal(http_get(*state, "%s", http_header(made, "Location"))->body, made->body);
    assert_string_equal(json_text(http_get(*state, "/v1/curves"), "curves/0/names/0"), "route");
    assert_problem(http_get(*state, "/v1/surfaces/route"), 404, "not_found");
    assert_problem(http_get(*state, "/v1/surfaces/%s", json_text(made, "id")), 404, "not_found");
    assert_status(http_delete(*state, "/v1/curves/route"), 204);
    assert_int_equal(json_count(http_get(*state, "/v1/curves"), "curves"), 0);
}

static void every_get_has_a_tag_of_its_own(void **state) {
    static const char *const ROUTES[] = {"/v1/methods",
                                         "/v1/surfaces",
                                         "/v1/surfaces/p",
                                         "/v1/surfaces/p/grid",
                                         "/v1/surfaces/p/grid?nx=2",
                                         "/v1/surfaces/p/grid?ny=2",
                                         "/v1/surfaces/p/grid?format=png",
                                         "/v1/surfaces/p/mesh",
                                         "/v1/surfaces/p/coefficients",
                                         "/v1/surfaces/p/contours",
                                         "/v1/surfaces/p/integral"};
    created_id(put(*state, "/v1/surfaces/p", PLANE_JOB));
    const char *previous = "\"none\"";
    for (size_t i = 0; i < COUNT_OF(ROUTES); i++) {
        http_reply *fresh = get_unless(*state, ROUTES[i], previous);
        assert_status(fresh, 200);
        previous = http_header(fresh, "ETag");
        require(previous);
        http_reply *known = get_unless(*state, ROUTES[i], previous);
        assert_status(known, 304);
        assert_int_equal(known->size, 0);
        assert_string_equal(http_header(known, "ETag"), previous);
    }
    http_reply *as_csv = http_send(
        *state, (http_request){.path = ROUTES[3], .headers = STRINGS("Accept: text/csv")});
    http_reply *as_json = http_get(*state, "%s", ROUTES[3]);
    assert_string_not_equal(http_header(as_csv, "ETag"), http_header(as_json, "ETag"));
}

static void wrong_routes_and_methods_are_named(void **state) {
    assert_problem(http_get(*state, "/v1/surface"), 404, "unknown_route");
    assert_problem(http_get(*state, "/v1/surfaces//grid"), 404, "unknown_route");
    assert_problem(http_get(*state, "/v1/surfaces/a/grid/b"), 404, "unknown_route");
    http_reply *wrong = http_delete(*state, "/v1/surfaces/a/points");
    assert_problem(wrong, 405, "method_not_allowed");
    assert_string_equal(http_header(wrong, "Allow"), "GET, HEAD, POST");
    assert_string_equal(http_header(http_get(*state, "/v1/grid"), "Allow"), "POST");
}

static void unknown_and_repeated_parameters_are_refused(void **state) {
    http_reply *unknown = http_post(*state, PLANE_JOB, "/v1/grid?fromat=csv");
    assert_problem(unknown, 422, "unknown_parameter");
    assert_contains(json_text(unknown, "detail"), "Did you mean \"format\"");
    assert_problem(http_get(*state, "/v1/methods?a=1"), 422, "unknown_parameter");
    assert_problem(http_post(*state, PLANE_JOB, "/v1/grid?nx=2&nx=3"), 422, "repeated_parameter");
}

static void a_bad_job_names_its_place_and_stores_nothing(void **state) {
    size_t before = json_count(http_get(*state, "/v1/surfaces"), "surfaces");
    assert_problem(http_post(*state, "{\"mesh\": {", "/v1/surfaces"), 400, NULL);
    site sites[] = {{0, 0, 1}, {1, 0, 2}, {0, 1, 3}};
    http_reply *reply = post_sites(*state, (site_job){SITES(sites), .method = "argiris"});
    assert_problem(reply, 422, NULL);
    assert_string_equal(json_text(reply, "pointer"), "/method");
    assert_contains(json_text(reply, "detail"), "argyris");
    static const char *const PATHS[] = {"/v1/surfaces", "/v1/grid"};
    for (size_t i = 0; i < COUNT_OF(PATHS); i++) {
        reply = http_post(*state, "x,y,z\n0,0,1\n\n1,0,9\n0,1,1\n", "%s?bounds=0,2", PATHS[i]);
        assert_problem(reply, 422, "value_out_of_bounds");
        assert_near(json_number(reply, "line"), 4, 0);
    }
    assert_int_equal(json_count(http_get(*state, "/v1/surfaces"), "surfaces"), before);
}

static void methods_tell_what_a_surface_then_is(void **state) {
    http_reply *reply = http_get(*state, "/v1/methods");
    assert_int_equal(json_count(reply, "methods"), 7);
    assert_contains(reply->body, "{\"name\":\"clough-tocher\",\"default\":true,\"degree\":3,"
                                 "\"smoothness\":1,\"order\":4,\"pieces\":3,\"bounds\":true,"
                                 "\"data\":[\"values\",\"gradients\",\"edges.dn\"]}");
    const cJSON *method;
    cJSON_ArrayForEach(method, json_at(reply, "methods")) {
        http_reply *made = http_post(*state, "0 0 1\n1 0 2\n0 1 3\n", "/v1/surfaces?method=%s",
                                     cJSON_GetObjectItem(method, "name")->valuestring);
        const cJSON *degree = cJSON_GetObjectItem(method, "degree");
        assert_true(cJSON_IsNull(degree) || degree->valuedouble == json_number(made, "degree"));
        assert_near(json_number(made, "smoothness"),
                    cJSON_GetObjectItem(method, "smoothness")->valuedouble, 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(create_describes_the_surface),
        cmocka_unit_test(the_same_content_is_a_cache_hit_in_any_form),
        cmocka_unit_test(a_surface_answers_the_same_after_a_restart),
        cmocka_unit_test(a_name_works_as_an_id_and_can_move),
        cmocka_unit_test(unfit_names_are_refused),
        cmocka_unit_test(pages_list_each_surface_once),
        cmocka_unit_test(delete_removes_it_once),
        cmocka_unit_test(curves_have_the_same_life_cycle_apart_from_surfaces),
        cmocka_unit_test(every_get_has_a_tag_of_its_own),
        cmocka_unit_test(wrong_routes_and_methods_are_named),
        cmocka_unit_test(unknown_and_repeated_parameters_are_refused),
        cmocka_unit_test(a_bad_job_names_its_place_and_stores_nothing),
        cmocka_unit_test(methods_tell_what_a_surface_then_is),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
