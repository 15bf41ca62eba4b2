// Real surveys and a real mesh, which are not part of the project. Each test skips without its
// file.
#include <stdio.h>
#include <unistd.h>

#include "tests/http/surface_jobs.h"

static http_reply *post_survey(service *server, const char *name, const char *path) {
    char file[128];
    snprintf(file, sizeof file, "../shared/data/%s", name);
    if (access(file, R_OK) != 0) {
        print_message("Skipped: %s is absent.\n", file);
        skip();
    }
    return post_file(server, file, path);
}

// The surface may leave the data's range by a tenth of it.
static void check_survey(service *server, const char *name, double vertices) {
    http_reply *made = post_survey(server, name, "/v1/surfaces");
    const char *id = created_id(made);
    assert_near(json_number(made, "vertices"), vertices, 0);
    double low = json_number(made, "value_range/0"), high = json_number(made, "value_range/1");
    double extremes[2];
    grid_extremes(server, id, 500, extremes);
    assert_near(extremes[0], low, 0.1 * (high - low));
    assert_near(extremes[1], high, 0.1 * (high - low));

    http_reply *grid = post_survey(server, name, "/v1/grid?nx=300&ny=200&format=csv");
    assert_status(grid, 200);
    size_t lines = 0;
    for (size_t i = 0; i < grid->size; i++) {
        lines += grid->body[i] == '\n';
    }
    assert_int_equal(lines, 1 + 300 * 200);
}

static void ship_tracks_with_conflicting_depths(void **state) {
    check_survey(*state, "shiptrack_sonar.xyz", 6632);
    find_warning(post_survey(*state, "shiptrack_sonar.xyz", "/v1/surfaces"), "duplicate_points");
}

static void contour_lines_in_map_coordinates(void **state) {
    check_survey(*state, "contours_projected.xyz", 4485);
}

static void weather_stations_with_several_fields(void **state) {
    check_survey(*state, "texas-wind.csv", 186);
    http_reply *made = post_survey(*state, "texas-wind.csv", "/v1/surfaces");
    assert_string_equal(json_text(made, "columns/0"), "longitude");
    assert_string_equal(json_text(made, "columns/1"), "latitude");
}

static void a_clockwise_gmsh_mesh_keeps_its_hole(void **state) {
    http_reply *made = post_survey(*state, "mesh_cylinder_coarse.msh", "/v1/surfaces");
    assert_near(json_number(made, "vertices"), 1998, 0);
    assert_near(json_number(made, "triangles"), 3873, 0);
    const double *values = body_doubles(
        http_get(*state, "/v1/surfaces/%s/grid?nx=400&ny=400&format=f64", created_id(made)),
        400 * 400);
    size_t outside = 0;
    for (size_t i = 0; i < 400 * 400; i++) {
        assert_true(isnan(values[i]) || values[i] == 0);
        outside += isnan(values[i]) != 0;
    }
    double box = (json_number(made, "bbox/2") - json_number(made, "bbox/0")) *
                 (json_number(made, "bbox/3") - json_number(made, "bbox/1"));
    double area =
        json_number(http_get(*state, "/v1/surfaces/%s/integral", created_id(made)), "area");
    assert_true(outside > 0);
    assert_near((double)outside / (400 * 400), 1 - area / box, 0.1 * (1 - area / box));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ship_tracks_with_conflicting_depths),
        cmocka_unit_test(contour_lines_in_map_coordinates),
        cmocka_unit_test(weather_stations_with_several_fields),
        cmocka_unit_test(a_clockwise_gmsh_mesh_keeps_its_hole),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
