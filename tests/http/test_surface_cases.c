// Small inputs that break other tools, each with its right answer. Those on the plane
// 1 + 2x + 3y are run with every method.
#include <stdio.h>

#include "engine/elements/element.h"
#include "tests/http/surface_jobs.h"

#define FOR_EACH_METHOD(method) \
    for (size_t each_ = 0;      \
         each_ < spl_element_count() && ((method) = spl_element_at(each_)->name); each_++)

static const char *create(service *server, site_job job) {
    return created_id(post_sites(server, job));
}

static void put_on_plane(site *sites, size_t count) {
    for (size_t i = 0; i < count; i++) {
        sites[i].value = plane(sites[i].x, sites[i].y);
    }
}

// Row by row from the origin, on the plane.
static void make_lattice(site *sites, size_t columns, size_t rows) {
    for (size_t j = 0; j < rows; j++) {
        for (size_t i = 0; i < columns; i++) {
            sites[j * columns + i] = (site){(double)i, (double)j, plane((double)i, (double)j)};
        }
    }
}

// Order number `rank` of the `count` factorial there are.
static void permute(site *sites, size_t count, size_t rank) {
    for (size_t i = count; i > 1; rank /= i--) {
        site last = sites[i - 1];
        sites[i - 1] = sites[rank % i];
        sites[rank % i] = last;
    }
}

static void a_point_on_the_hull_is_inside(void **state) {
    site sites[] = {{0, 0, 0}, {7, 3, 0}, {3.5, 1.501, 0}};
    put_on_plane(sites, 3);
    const char *method;
    FOR_EACH_METHOD(method) {
        const char *id = create(*state, (site_job){SITES(sites), .method = method});
        assert_near(value_at(*state, id, 2.1, 0.9), 7.9, 1e-9);
    }
}

static void a_thin_triangle_has_its_own_vertex(void **state) {
    site sites[] = {{0.1, 0.2, 1}, {9.7, 6.3, 2}, {4.9, 3.251, 3}};
    assert_near(value_at(*state, create(*state, (site_job){SITES(sites)}), 4.9, 3.251), 3, 1e-9);
}

static void map_coordinates_lose_no_vertex(void **state) {
    site sites[25];
    make_lattice(sites, 5, 5);
    for (site *at = sites; at < sites + 25; at++) {
        *at = (site){500000 + 0.1 * at->x, 5400000 + 0.1 * at->y, at->x * at->x + at->y * at->y};
    }
    http_reply *made = post_sites(*state, (site_job){SITES(sites)});
    assert_near(json_number(made, "vertices"), 25, 0);
    assert_near(value_at(*state, created_id(made), sites[12].x, sites[12].y), 8, 1e-9);
}

static void duplicates_are_averaged_in_any_order(void **state) {
    for (size_t rank = 0; rank < 120; rank += 7) {
        site sites[] = {{0, 0, 0}, {4, 0, 0}, {0, 4, 0}, {1, 1, 10}, {1, 1, 20}};
        if (rank == 0) {
            http_reply *made = post_sites(*state, (site_job){SITES(sites)});
            find_warning(made, "duplicate_points");
            assert_contains(made->body, "\"indices\":[3,4]");
        }
        permute(sites, 5, rank);
        assert_near(value_at(*state, create(*state, (site_job){SITES(sites)}), 1, 1), 15, 1e-12);
    }
}

static void numbering_survives_a_merge(void **state) {
    site sites[] = {{0, 0, 0}, {1, 0, 0}, {1, 0, 0}, {0, 1, 0}};
    http_reply *mesh =
        http_get(*state, "/v1/surfaces/%s/mesh", create(*state, (site_job){SITES(sites)}));
    assert_int_equal(json_count(mesh, "triangles"), 1);
    assert_near(exp2(json_number(mesh, "triangles/0/0")) +
                    exp2(json_number(mesh, "triangles/0/1")) +
                    exp2(json_number(mesh, "triangles/0/2")),
                1 + 2 + 8, 0);
}

static void a_collinear_run_keeps_every_site(void **state) {
    site sites[] = {{0, 0, 0}, {1, 0, 5}, {2, 0, 1}, {3, 0, 4}, {1.5, 2, 2}};
    const char *id = create(*state, (site_job){SITES(sites), .method = "linear"});
    assert_near(value_at(*state, id, 1.5, 0), 3, 1e-13);
}

static void sites_on_one_line_are_refused(void **state) {
    site sites[] = {{0, 0, 0}, {1, 2, 0}, {2, 4, 0}, {3, 6, 0}};
    assert_problem(post_sites(*state, (site_job){SITES(sites)}), 422, "collinear_points");
}

static void a_turned_lattice_is_covered_and_reproduced(void **state) {
    const double angles[] = {atan2(0.6, 0.8), 0.01, M_PI / 4, 1, M_PI / 2};
    const char *method;
    FOR_EACH_METHOD(method) {
        for (size_t a = 0; a < COUNT_OF(angles); a++) {
            double c = a ? cos(angles[a]) : 0.8, s = a ? sin(angles[a]) : 0.6;
            site sites[25];
            make_lattice(sites, 5, 5);
            for (site *at = sites; at < sites + 25; at++) {
                *at = (site){c * at->x - s * at->y, s * at->x + c * at->y, 0};
            }
            put_on_plane(sites, 25);
            const char *id = create(*state, (site_job){SITES(sites), .method = method});
            assert_near(json_number(http_get(*state, "/v1/surfaces/%s/integral", id), "area"), 16,
                        1e-12);
            static const double AT[][2] = {{1.3, 2.9}, {2.5, 0}, {4, 0.7}};
            for (size_t i = 0; i < COUNT_OF(AT); i++) {
                double x = c * AT[i][0] - s * AT[i][1], y = s * AT[i][0] + c * AT[i][1];
                assert_near(value_at(*state, id, x, y), plane(x, y), 1e-10);
            }
        }
    }
}

static void ties_are_broken_the_same_in_every_row_order(void **state) {
    double first = NAN;
    for (size_t rank = 0; rank < 24; rank++) {
        site sites[] = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 1}};
        permute(sites, 4, rank);
        const char *id = create(*state, (site_job){SITES(sites), .method = "linear"});
        double centre = value_at(*state, id, 0.5, 0.5);
        first = rank == 0 ? centre : first;
        assert_near(centre, first, 0);
    }
    assert_true(first == 0 || first == 0.5);
}

static void distant_points_do_not_turn_a_diagonal(void **state) {
    double first = NAN;
    for (size_t n = 3; n <= 12; n++) {
        site sites[144];
        make_lattice(sites, n, n);
        for (size_t i = 0; i < n * n; i++) {
            sites[i].value = sites[i].x * sites[i].y;
        }
        const char *id =
            create(*state, (site_job){.sites = sites, .count = n * n, .method = "linear"});
        double value = value_at(*state, id, 1.5, 1.5);
        first = n == 3 ? value : first;
        assert_near(value, first, 1e-14);
    }
}

static void slivers_and_near_duplicates_do_not_overshoot(void **state) {
    static const site ODD[] = {{5, 0.001, 1}, {5.001, 5, 1}};
    for (size_t i = 0; i < COUNT_OF(ODD); i++) {
        site sites[] = {{0, 0, 0}, {10, 0, 0}, {0, 10, 0}, {10, 10, 0}, {5, 5, 0}, ODD[i]};
        double extremes[2];
        grid_extremes(*state, create(*state, (site_job){SITES(sites)}), 401, extremes);
        assert_near(extremes[0], 0.5, 0.75);
        assert_near(extremes[1], 0.5, 0.75);
    }
}

static void a_bounded_step_stays_within_and_smooth(void **state) {
    site sites[18];
    make_lattice(sites, 6, 3);
    for (size_t i = 0; i < 18; i++) {
        sites[i].value = sites[i].x >= 3;
    }
    const char *id = create(*state, (site_job){SITES(sites), .options = "\"bounds\":[0,1]"});
    double extremes[2];
    grid_extremes(*state, id, 301, extremes);
    assert_near(extremes[0], 0, 1e-15);
    assert_near(extremes[1], 1, 1e-15);
    // A kink would be a jump between neighbouring slopes along this line, which crosses every kind
    // of edge.
    const double *slopes = body_doubles(
        http_get(*state, "/v1/surfaces/%s/grid?bbox=0,0.7,5,0.7&nx=50001&outputs=dx,dy&format=f64",
                 id),
        2 * 50001);
    for (size_t i = 2; i < 2 * 50001; i++) {
        assert_near(slopes[i], slopes[i - 2], 0.005);
    }
}

static void rescaling_changes_the_triangles_of_unequal_axes(void **state) {
    site sites[] = {{-1000, 0.5, 0}, {0, 0.5, 0}, {1000, 0.5, 0},
                    {2000, 0.5, 0},  {500, 0, 1}, {500, 1, 1}};
    site_job job = {SITES(sites), .method = "linear"};
    assert_near(value_at(*state, create(*state, job), 500, 0.5), 1, 1e-12);
    job.options = "\"rescale\":true";
    assert_near(value_at(*state, create(*state, job), 500, 0.5), 0, 1e-12);
}

static void a_missing_value_spoils_nothing_else(void **state) {
    site sites[25];
    make_lattice(sites, 5, 5);
    sites[0].value = NAN;
    const char *method;
    FOR_EACH_METHOD(method) {
        http_reply *made = post_sites(*state, (site_job){SITES(sites), .method = method});
        find_warning(made, "missing_values");
        assert_near(value_at(*state, created_id(made), 3.5, 3.25), 17.75, 1e-11);
    }
}

static void quadratics_are_found_from_values(void **state) {
    site sites[25];
    make_lattice(sites, 5, 5);
    for (size_t i = 0; i < 25; i++) {
        sites[i].value = sites[i].x * (sites[i].x + sites[i].y);
    }
    http_reply *reply = http_get(*state, "/v1/surfaces/%s/points?x=1.5&y=2.25&outputs=value,dx,dy",
                                 create(*state, (site_job){SITES(sites)}));
    assert_near(json_number(reply, "value/0"), 5.625, 1e-9);
    assert_near(json_number(reply, "dx/0"), 5.25, 1e-9);
    assert_near(json_number(reply, "dy/0"), 1.5, 1e-9);
}

static void a_concave_mesh_leaves_its_notch_out(void **state) {
    site sites[] = {{0, 0, 0}, {2, 0, 0}, {2, 1, 0}, {1, 1, 0}, {1, 2, 0}, {0, 2, 0}};
    put_on_plane(sites, 6);
    site_job job = {SITES(sites), .mesh = "\"triangles\":[[0,1,2],[0,2,3],[0,3,5],[3,4,5]]"};
    FOR_EACH_METHOD(job.method) {
        const char *id = create(*state, job);
        assert_near(value_at(*state, id, 0.5, 1.5), 6.5, 1e-11);
        assert_true(isnan(value_at(*state, id, 1.4, 1.4)));
    }
}

static void points_are_found_across_a_hole(void **state) {
    site sites[16];
    make_lattice(sites, 4, 4);
    site_job job = {SITES(sites), .mesh = "\"holes\":[[5,6,10,9]]"};
    FOR_EACH_METHOD(job.method) {
        http_reply *reply = http_post(*state, "{\"points\":[[0.5,1.5],[2.5,1.5],[1.5,1.5]]}",
                                      "/v1/surfaces/%s/points", create(*state, job));
        assert_near(json_number(reply, "value/0"), 6.5, 1e-11);
        assert_near(json_number(reply, "value/1"), 10.5, 1e-11);
        assert_true(isnan(json_number(reply, "value/2")));
    }
}

static void a_breakline_becomes_an_edge(void **state) {
    site sites[] = {{0, 0, 10}, {10, 0, 10}, {5, 1, 0}, {5, -1, 0}};
    site_job job = {SITES(sites), .method = "linear"};
    assert_near(value_at(*state, create(*state, job), 5, 0), 0, 1e-13);
    job.mesh = "\"breaklines\":[[0,1]]";
    assert_near(value_at(*state, create(*state, job), 5, 0), 10, 1e-13);
}

static void an_unused_vertex_has_no_effect(void **state) {
    site sites[] = {{9, 9, 99}, {0, 0, 1}, {1, 0, 3}, {0, 1, 4}};
    const char *id = create(*state, (site_job){SITES(sites), .mesh = "\"triangles\":[[1,2,3]]"});
    assert_near(value_at(*state, id, 0.25, 0.25), 2.25, 1e-12);
}

static void a_broken_mesh_names_its_triangles(void **state) {
    site sites[] = {{0, 0, 0}, {2, 0, 0}, {0, 2, 0}, {2, 2, 0}, {1, 1, 0}};
    static const char *const CASES[][2] = {
        {"\"triangles\":[[0,1,2],[1,5,2]]", "index_out_of_range"},
        {"\"triangles\":[[0,1,2],[1,4,2]]", "flat_triangle"},
        {"\"triangles\":[[0,1,2],[2,1,0]]", "repeated_triangle"},
        {"\"triangles\":[[0,1,2],[0,1,3]]", "overlapping_triangles"},
        {"\"triangles\":[[1,3,4],[0,1,2],[4,3,2]]", "hanging_vertex"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        http_reply *reply = post_sites(*state, (site_job){SITES(sites), .mesh = CASES[i][0]});
        assert_problem(reply, 422, CASES[i][1]);
        assert_contains(json_text(reply, "pointer"), "/mesh/triangles/1");
    }
}

static void outside_is_null_nearest_or_the_tangent_plane(void **state) {
    site sites[4];
    make_lattice(sites, 2, 2);
    const char *method;
    FOR_EACH_METHOD(method) {
        const char *id = create(*state, (site_job){SITES(sites), .method = method});
        static const char QUERY[] = "points?x=2&y=0.25&outside";
        assert_true(isnan(value_at(*state, id, 2, 0.25)));
        assert_near(
            json_number(http_get(*state, "/v1/surfaces/%s/%s=nearest", id, QUERY), "value/0"), 3.75,
            1e-12);
        assert_near(
            json_number(http_get(*state, "/v1/surfaces/%s/%s=linear", id, QUERY), "value/0"), 5.75,
            1e-12);
    }
}

static void a_mostly_empty_grid_is_right_inside_and_out(void **state) {
    static site sites[2000];
    uint64_t seed = 11;
    for (size_t i = 0; i < COUNT_OF(sites); i++) {
        double radius = i < 100 ? 1 : sqrt(random_unit(&seed));
        double angle = 2 * M_PI * (i < 100 ? (double)i / 100 : random_unit(&seed));
        sites[i] = (site){radius * cos(angle), radius * sin(angle), 0};
    }
    put_on_plane(sites, COUNT_OF(sites));
    const double *values =
        body_doubles(http_get(*state, "/v1/surfaces/%s/grid?bbox=-2,-2,2,2&nx=401&format=f64",
                              create(*state, (site_job){SITES(sites)})),
                     401 * 401);
    for (int j = 0; j < 401; j++) {
        for (int i = 0; i < 401; i++, values++) {
            double x = i / 100.0 - 2, y = j / 100.0 - 2;
            if (hypot(x, y) < 0.999) {
                assert_near(*values, plane(x, y), 1e-9);
            } else if (hypot(x, y) > 1.001) {
                assert_true(isnan(*values));
            }
        }
    }
}

static void a_lattice_has_two_triangles_a_square(void **state) {
    static site sites[60 * 60];
    make_lattice(sites, 60, 60);
    const char *method;
    FOR_EACH_METHOD(method) {
        http_reply *made = post_sites(*state, (site_job){SITES(sites), .method = method});
        assert_near(json_number(made, "triangles"), 2 * 59 * 59, 0);
        assert_near(value_at(*state, created_id(made), 31.3, 58.9), plane(31.3, 58.9), 1e-9);
    }
}

static void a_huge_grid_fits_a_small_memory_or_is_refused(void **state) {
    (void)state;
    service *server = service_start(STRINGS("--memory", "64M"));
    char path[160];
    const char *id = created_id(http_post(server, PLANE_JOB, "/v1/surfaces"));
    snprintf(path, sizeof path, "/v1/surfaces/%s/grid?nx=50000&ny=50000&format=f64", id);
    http_reply *head = http_send(server, (http_request){.method = "HEAD", .path = path});
    assert_status(head, 200);
    assert_string_equal(http_header(head, "Content-Length"), "20000000000");
    const double *corner = body_doubles(http_get(server, "%s&window=49999,49999,1,1", path), 1);
    assert_near(*corner, 6, 1e-13);
    assert_problem(http_get(server, "/v1/surfaces/%s/grid?nx=500000&ny=500000", id), 413,
                   "too_many_cells");
    service_stop(server);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_point_on_the_hull_is_inside),
        cmocka_unit_test(a_thin_triangle_has_its_own_vertex),
        cmocka_unit_test(map_coordinates_lose_no_vertex),
        cmocka_unit_test(duplicates_are_averaged_in_any_order),
        cmocka_unit_test(numbering_survives_a_merge),
        cmocka_unit_test(a_collinear_run_keeps_every_site),
        cmocka_unit_test(sites_on_one_line_are_refused),
        cmocka_unit_test(a_turned_lattice_is_covered_and_reproduced),
        cmocka_unit_test(ties_are_broken_the_same_in_every_row_order),
        cmocka_unit_test(distant_points_do_not_turn_a_diagonal),
        cmocka_unit_test(slivers_and_near_duplicates_do_not_overshoot),
        cmocka_unit_test(a_bounded_step_stays_within_and_smooth),
        cmocka_unit_test(rescaling_changes_the_triangles_of_unequal_axes),
        cmocka_unit_test(a_missing_value_spoils_nothing_else),
        cmocka_unit_test(quadratics_are_found_from_values),
        cmocka_unit_test(a_concave_mesh_leaves_its_notch_out),
        cmocka_unit_test(points_are_found_across_a_hole),
        cmocka_unit_test(a_breakline_becomes_an_edge),
        cmocka_unit_test(an_unused_vertex_has_no_effect),
        cmocka_unit_test(a_broken_mesh_names_its_triangles),
        cmocka_unit_test(outside_is_null_nearest_or_the_tangent_plane),
        cmocka_unit_test(a_mostly_empty_grid_is_right_inside_and_out),
        cmocka_unit_test(a_lattice_has_two_triangles_a_square),
        cmocka_unit_test(a_huge_grid_fits_a_small_memory_or_is_refused),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
