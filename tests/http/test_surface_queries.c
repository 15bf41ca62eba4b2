// Points and grids: their parameters, their shapes and their limits.
#include <stdio.h>

#include "tests/http/surface_jobs.h"

static const char *create_plane(service *server) {
    return created_id(http_post(server, PLANE_JOB, "/v1/surfaces"));
}

// x^2 + xy with its exact derivatives, which Argyris reproduces.
static const char *create_quadratic(service *server) {
    site sites[] = {{0, 0, 0}, {2, 0, 4}, {0, 2, 0}, {2, 2, 8}};
    return created_id(
        post_sites(server, (site_job){SITES(sites), .method = "argyris",
                                      .mesh = "\"triangles\":[[0,3,2],[0,1,3]]",
                                      .data = "\"gradients\":[[0,0],[4,2],[2,0],[6,2]],"
                                              "\"hessians\":[[2,1,0],[2,1,0],[2,1,0],[2,1,0]]"}));
}

static void a_point_gives_every_output_in_the_order_asked(void **state) {
    const char *id = create_quadratic(*state);
    http_reply *reply = http_get(
        *state, "/v1/surfaces/%s/points?x=1.5&y=25e-2&outputs=triangle,dyy,dxy,dxx,dy,dx,value",
        id);
    static const char *const NAMES[] = {"triangle", "dyy", "dxy", "dxx", "dy", "dx", "value"};
    static const double EXPECTED[] = {1, 0, 1, 2, 1.5, 3.25, 2.625};
    const cJSON *member = json_at(reply, "")->child;
    for (size_t i = 0; i < COUNT_OF(NAMES); i++, member = member->next) {
        assert_string_equal(member->string, NAMES[i]);
        assert_int_equal(cJSON_GetArraySize(member), 1);
        assert_near(member->child->valuedouble, EXPECTED[i], 1e-12);
    }
    assert_null(member);
}

static void points_come_as_json_text_or_binary(void **state) {
    const char *id = create_plane(*state);
    http_reply *json =
        http_post(*state, "{\"points\":[[1,0.5],[3,3],[0,0]]}", "/v1/surfaces/%s/points", id);
    assert_near(json_number(json, "value/0"), 4.5, 1e-14);
    assert_true(isnan(json_number(json, "value/1")));
    assert_near(json_number(json, "value/2"), 1, 1e-14);

    http_reply *text =
        http_post(*state, "id,lat,lon\na,0.5,1\nb,3,3\nc,0,0\n", "/v1/surfaces/%s/points", id);
    assert_true(cJSON_Compare(json_at(text, "value"), json_at(json, "value"), true));
    assert_string_equal(http_header(text, "Splined-Columns"), "lon,lat");
    assert_string_equal(json_text(text, "columns/1"), "lat");

    char path[128];
    snprintf(path, sizeof path, "/v1/surfaces/%s/points", id);
    const double points[] = {1, 0.5, 3, 3, 0, 0};
    http_reply *binary = http_send(
        *state, (http_request){.path = path,
                               .headers = STRINGS("Content-Type: application/octet-stream"),
                               .body = points,
                               .size = sizeof points});
    assert_string_equal(binary->body, json->body);
}

static void no_points_give_empty_results(void **state) {
    static const char NONE[] = "{\"points\":[]}";
    const char *id = create_plane(*state);
    assert_string_equal(http_post(*state, NONE, "/v1/surfaces/%s/points?outputs=dx,dy", id)->body,
                        "{\"dx\":[],\"dy\":[]}\n");
    assert_string_equal(http_post(*state, NONE, "/v1/surfaces/%s/points?format=csv", id)->body,
                        "x,y,value\n");
    body_doubles(http_post(*state, NONE, "/v1/surfaces/%s/points?format=f32", id), 0);
}

static void fill_replaces_null_but_not_a_triangle(void **state) {
    const char *id = create_plane(*state);
    assert_string_equal(
        http_get(*state, "/v1/surfaces/%s/points?x=5&y=5&fill=-99&outputs=value,triangle", id)
            ->body,
        "{\"value\":[-99],\"triangle\":[null]}\n");
    assert_string_equal(http_get(*state, "/v1/surfaces/%s/points?x=5&y=5&fill=NaN", id)->body,
                        "{\"value\":[null]}\n");
}

static void check_plane_grid(const http_reply *reply, size_t nx, const double *x, size_t ny,
                             const double *y) {
    assert_status(reply, 200);
    assert_int_equal(json_count(reply, "x"), nx);
    assert_int_equal(json_count(reply, "y"), ny);
    assert_int_equal(json_count(reply, "value"), ny);
    char at[64];
    for (size_t j = 0; j < ny; j++) {
        snprintf(at, sizeof at, "y/%zu", j);
        assert_near(json_number(reply, at), y[j], 0);
        for (size_t i = 0; i < nx; i++) {
            snprintf(at, sizeof at, "x/%zu", i);
            assert_near(json_number(reply, at), x[i], 0);
            snprintf(at, sizeof at, "value/%zu/%zu", j, i);
            assert_near(json_number(reply, at), plane(x[i], y[j]), 1e-13);
        }
    }
}

static void grids_sample_nodes_or_cell_centres(void **state) {
    const char *id = create_plane(*state);
    check_plane_grid(http_get(*state, "/v1/surfaces/%s/grid?nx=3&ny=2", id), 3,
                     (double[]){0, 0.5, 1}, 2, (double[]){0, 1});
    http_reply *cells =
        http_get(*state, "/v1/surfaces/%s/grid?nx=2&ny=1&registration=cell&bbox=0,0.5,1,1", id);
    check_plane_grid(cells, 2, (double[]){0.25, 0.75}, 1, (double[]){0.75});
    assert_string_equal(http_header(cells, "Splined-Bbox"), "0,0.5,1,1");
    check_plane_grid(http_get(*state, "/v1/surfaces/%s/grid?nx=3&bbox=0,0.25,1,0.25", id), 3,
                     (double[]){0, 0.5, 1}, 1, (double[]){0.25});
}

static void missing_counts_keep_cells_square(void **state) {
    static const char *const CASES[][2] = {
        {"bbox=0,0,3,2", "171,256"},
        {"bbox=0,0,2,3", "256,171"},
        {"bbox=0,0,3,2&nx=31", "21,31"},
        {"bbox=0,0,3,2&ny=21", "21,31"},
        {"bbox=0,0,3,2&nx=30&registration=cell", "20,30"},
        {"bbox=0,0,1e6,1", "2,256"},
        {"bbox=0,0,0,1", "256,1"},
        {"bbox=1,1,1,1", "1,1"},
        {"nx=4&outputs=dx,dy", "4,4,2"},
    };
    const char *id = create_plane(*state);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        http_reply *reply = http_get(*state, "/v1/surfaces/%s/grid?format=f32&%s", id, CASES[i][0]);
        assert_status(reply, 200);
        assert_string_equal(http_header(reply, "Splined-Shape"), CASES[i][1]);
    }
    http_reply *rescaled = http_post(*state, "0 0 1\n1000 0 2\n0 1 3\n", "/v1/grid?rescale=true");
    assert_string_equal(http_header(rescaled, "Splined-Shape"), "256,256");
}

static void a_window_has_exactly_the_values_of_the_whole(void **state) {
    const char *id = create_example(*state, "hills.csv");
    static const char GRID[] = "nx=301&ny=401&bbox=-10,-10,2990,1990&format=f64";
    const double *whole =
        body_doubles(http_get(*state, "/v1/surfaces/%s/grid?%s", id, GRID), 301 * 401);
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/grid?%s&window=7,100,290,301", id, GRID);
    const double *part = body_doubles(reply, 290 * 301);
    for (size_t j = 0; j < 301; j++) {
        assert_memory_equal(part + 290 * j, whole + 301 * (100 + j) + 7, 290 * sizeof(double));
    }
    assert_string_equal(http_header(reply, "Splined-Shape"), "301,290");
    assert_string_equal(http_header(reply, "Splined-Bbox"), "60,490,2950,1990");
    check_plane_grid(
        http_get(*state, "/v1/surfaces/%s/grid?nx=5&window=1,3,2,2", create_plane(*state)), 2,
        (double[]){0.25, 0.5}, 2, (double[]){0.75, 1});
}

static void one_shots_answer_like_a_stored_surface_and_store_nothing(void **state) {
    (void)state;
    service *server = service_start(NULL);
    http_reply *grid = post_file(server, "api/examples/hills.csv", "/v1/grid?format=csv");
    assert_string_equal(http_header(grid, "Splined-Columns"), "x,y,elevation");
    assert_null(http_header(grid, "ETag"));
    http_reply *points = http_post(server,
                                   "{\"mesh\":{\"vertices\":[[0,0],[1,0],[0,1]]},"
                                   "\"data\":{\"values\":[1,3,4]},\"points\":[[0.25,0.5],[1,1]]}",
                                   "/v1/points");
    assert_near(json_number(points, "value/0"), 3, 1e-14);
    assert_true(isnan(json_number(points, "value/1")));
    assert_problem(http_post(server, PLANE_JOB, "/v1/points"), 422, NULL);
    assert_int_equal(json_count(http_get(server, "/v1/surfaces"), "surfaces"), 0);
    const char *id = create_example(server, "hills.csv");
    assert_string_equal(http_get(server, "/v1/surfaces/%s/grid?format=csv", id)->body, grid->body);
    service_stop(server);
}

static void one_shots_carry_columns_and_warnings_as_text(void **state) {
    http_reply *reply = http_post(*state, "x,y,\"\xc3\xa9, 5% <b>\"\n0,0,1\n1,0,2\n0,1,3\n0,1,5\n",
                                  "/v1/grid?nx=2");
    assert_status(reply, 200);
    assert_string_equal(http_header(reply, "Splined-Columns"), "x,y,%C3%A9%2C 5%25 <b>");
    assert_string_equal(json_text(reply, "columns/2"), "\xc3\xa9, 5% <b>");
    assert_contains(http_header(reply, "Splined-Warnings"), "duplicate_points=");
    find_warning(reply, "duplicate_points");
}

static void malformed_parameters_are_named(void **state) {
    static const char *const CASES[][2] = {
        {"grid?nx=0", "nx"},
        {"grid?ny=2.5", "ny"},
        {"grid?bbox=0,0,1", "bbox"},
        {"grid?bbox=1,0,0,1", "xmax"},
        {"grid?bbox=0,-1e308,1,1e308", "ymax"},
        {"grid?bbox=0,1,1,1&ny=5", "ny=1"},
        {"grid?bbox=0,0,nan,1", "bbox"},
        {"grid?registration=cel", "\"cell\""},
        {"grid?nx=4&window=3,0,2,1", "4 columns"},
        {"grid?window=0,0,0,1", "window"},
        {"grid?window=-1,0,1,1", "window"},
        {"grid?outputs=value,dz", "\"dz\""},
        {"grid?outputs=dx,dx", "twice"},
        {"grid?outputs=", "output"},
        {"grid?outside=near", "nearest"},
        {"grid?fill=low", "fill"},
        {"grid?format=tiff", "\"geotiff\""},
        {"points?x=0&y=0&format=png", "grid"},
        {"points?x=0,1&y=0", "x"},
        {"points?x=0&y=inf", "y"},
    };
    const char *id = create_plane(*state);
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        http_reply *reply = http_get(*state, "/v1/surfaces/%s/%s", id, CASES[i][0]);
        assert_problem(reply, 422, "invalid_parameter");
        assert_contains(json_text(reply, "detail"), CASES[i][1]);
    }
    assert_problem(http_get(*state, "/v1/surfaces/%s/points?x=0", id), 422, "missing_parameter");
}

static void limits_give_413_and_name_their_flag(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--max-cells", "100", "--max-points", "2"));
    const char *id = create_plane(server);
    assert_status(http_get(server, "/v1/surfaces/%s/grid?nx=10", id), 200);
    assert_status(http_get(server, "/v1/surfaces/%s/grid?nx=1e6&window=999990,5,10,10", id), 200);
    static const char *const GRIDS[] = {"", "nx=11", "nx=101&ny=1", "nx=4294967296&ny=4294967296",
                                        "nx=2&bbox=0,0,1e-300,1e300"};
    for (size_t i = 0; i < COUNT_OF(GRIDS); i++) {
        http_reply *reply = http_get(server, "/v1/surfaces/%s/grid?%s", id, GRIDS[i]);
        assert_problem(reply, 413, "too_many_cells");
        assert_contains(json_text(reply, "detail"), "--max-cells");
    }
    assert_problem(http_post(server, "0,0\n0,0\n0,0\n", "/v1/surfaces/%s/points", id), 413, NULL);
    service_stop(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_gives_every_output_in_the_order_asked),
        cmocka_unit_test(points_come_as_json_text_or_binary),
        cmocka_unit_test(no_points_give_empty_results),
        cmocka_unit_test(fill_replaces_null_but_not_a_triangle),
        cmocka_unit_test(grids_sample_nodes_or_cell_centres),
        cmocka_unit_test(missing_counts_keep_cells_square),
        cmocka_unit_test(a_window_has_exactly_the_values_of_the_whole),
        cmocka_unit_test(one_shots_answer_like_a_stored_surface_and_store_nothing),
        cmocka_unit_test(one_shots_carry_columns_and_warnings_as_text),
        cmocka_unit_test(malformed_parameters_are_named),
        cmocka_unit_test(limits_give_413_and_name_their_flag),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
