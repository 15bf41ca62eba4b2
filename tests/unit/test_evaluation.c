// Location, rasterising and the vector kernels, held to plain de Casteljau and to each other.
#include <string.h>

#include "engine/base/kernels.h"
#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/mesh/predicates.h"
#include "engine/surface/sections.h"
#include "engine/surface/surface.h"
#include "tests/support/check.h"

enum { SITES = 600, WIDTH = 7, SIDE = 90, NODES = SIDE * SIDE };

typedef enum { UNIFORM, CLUSTERS, TRACKS, LATTICE, FRAGMENTS, LAYOUTS } layout;

static const spl_query EVERYTHING = {
    WIDTH,
    {SPL_VALUE, SPL_DX, SPL_DY, SPL_DXX, SPL_DXY, SPL_DYY, SPL_TRIANGLE},
    SPL_OUTSIDE_NULL,
    false,
    0};
static const spl_grid GRID = {{-0.125, 1.125, SIDE, false}, {0, 1, SIDE, false}};

static spl_error error;
static double vertices[2 * SITES], values[SITES], gradients[2 * SITES], hessians[3 * SITES];
static double nodes[2 * NODES], results[WIDTH * NODES], others[WIDTH * NODES];

static void place_site(layout kind, size_t i, uint64_t *seed) {
    double x = random_unit(seed), y = random_unit(seed);
    if (kind == CLUSTERS && i > 30) {
        double size = pow(100, -(double)(1 + i % 3));
        x = vertices[2 * (i % 3)] + x * size;
        y = vertices[2 * (i % 3) + 1] + y * size;
    } else if (kind == TRACKS) {
        y = (double)(i % 5) / 5 + x / 7;
    } else if (kind == LATTICE) {
        x = (double)(i % 25) / 24;
        y = floor((double)i / 25) / 23;
    }
    vertices[2 * i] = x;
    vertices[2 * i + 1] = y;
}

static spl_surface_job random_job(layout kind, const char *method) {
    uint64_t seed = 11;
    for (size_t i = 0; i < SITES; i++) {
        place_site(kind, i, &seed);
        values[i] = random_unit(&seed);
        for (size_t k = 0; k < 3; k++) {
            gradients[2 * i + k % 2] = 10 * random_unit(&seed) - 5;
            hessians[3 * i + k] = 100 * random_unit(&seed) - 50;
        }
    }
    // A short max_edge leaves holes, bays and islands.
    return (spl_surface_job){.method = method,
                             .vertex_count = SITES,
                             .vertices = vertices,
                             .values = values,
                             .gradients = gradients,
                             .hessians = hessians,
                             .max_edge = kind == FRAGMENTS ? 0.06 : 0};
}

static spl_surface *build(spl_surface_job job) {
    spl_surface *surface = NULL;
    assert_ok(spl_surface_build(&job, &surface, &error), &error);
    return surface;
}

static void list_nodes(const spl_grid *grid) {
    for (size_t i = 0; i < NODES; i++) {
        nodes[2 * i] = spl_axis_at(&grid->x, i % SIDE);
        nodes[2 * i + 1] = spl_axis_at(&grid->y, i / SIDE);
    }
}

static void check_piece(const spl_surface *surface, size_t triangle, size_t piece, uint64_t *seed) {
    static double net[SPL_MAX_NET_SIZE];
    const double *record = spl_surface_record(surface, triangle);
    double in_triangle[3][3], corners[3][2] = {{0}}, point[2] = {0};
    surface->element->piece_corners(record, piece, in_triangle);
    spl_piece_net(surface->element, surface->header.degree, record, piece, net);
    double at[3] = {0.02 + 0.47 * random_unit(seed), 0.02 + 0.47 * random_unit(seed)};
    at[2] = 1 - at[0] - at[1];
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t i = 0; i < 3; i++) {
            for (size_t k = 0; k < 3; k++) {
                corners[i][axis] +=
                    in_triangle[i][k] * spl_corner_xy(&surface->mesh, 3 * triangle + k)[axis];
            }
            point[axis] += at[i] * corners[i][axis];
        }
    }
    double expected[6], actual[WIDTH], alone;
    spl_net_derivatives(surface->header.degree, net, (const double(*)[2])corners, at, expected);
    assert_ok(spl_surface_points(surface, &EVERYTHING, 1, point, actual, &error), &error);
    assert_ok(spl_surface_points(surface, NULL, 1, point, &alone, &error), &error);
    assert_near(actual[SPL_TRIANGLE], (double)triangle, 0);
    assert_near(actual[SPL_VALUE], expected[SPL_VALUE], 1e-10);
    assert_near(alone, actual[SPL_VALUE], 0);
    for (size_t k = SPL_DX; k <= SPL_DYY; k++) {
        assert_near(actual[k], expected[k], 1e-6 * (1 + fabs(expected[k])));
    }

    // At a piece's corners rounding picks among several pieces.
    const int degree = surface->header.degree;
    const double ends[3] = {net[0], net[spl_net_index(degree, 0)], net[spl_net_index(0, degree)]};
    assert_ok(spl_surface_points(surface, NULL, 3, &corners[0][0], actual, &error), &error);
    for (size_t i = 0; i < 3; i++) {
        assert_near(actual[i], ends[i], 1e-10);
    }
    // And on its edges, between two.
    for (size_t i = 0; i < 3; i++) {
        const size_t next = (i + 1) % 3;
        double on_edge[3] = {0};
        on_edge[i] = at[i];
        on_edge[next] = 1 - at[i];
        for (size_t axis = 0; axis < 2; axis++) {
            point[axis] =
                corners[i][axis] + on_edge[next] * (corners[next][axis] - corners[i][axis]);
        }
        assert_ok(spl_surface_points(surface, NULL, 1, point, &alone, &error), &error);
        assert_near(alone, spl_net_sum(degree, net, on_edge), 1e-10);
    }
}

static void kernels_match_de_casteljau(void **state) {
    (void)state;
    const int degrees[] = {3, 4, 5, 12, 64};
    for (size_t method = 0; method < spl_element_count(); method++) {
        const spl_element *element = spl_element_at(method);
        for (size_t d = 0; d < (element->degree ? 1 : COUNT_OF(degrees)); d++) {
            spl_surface_job job = random_job(FRAGMENTS, element->name);
            job.degree = degrees[d];
            spl_surface *surface = build(job);
            uint64_t seed = 5;
            for (size_t triangle = 0; triangle < surface->mesh.triangle_count; triangle += 9) {
                for (size_t piece = 0; piece < element->piece_count; piece++) {
                    check_piece(surface, triangle, piece, &seed);
                }
            }
            spl_surface_free(surface);
        }
    }
}

static bool holds(const spl_mesh *mesh, size_t triangle, const double *point, double slack) {
    bool inside = true;
    for (uint32_t edge = (uint32_t)(3 * triangle); inside && edge < 3 * triangle + 3; edge++) {
        inside = spl_orient(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, spl_next_edge(edge)),
                            point) >= -slack;
    }
    return inside;
}

static void check_triangles(const spl_mesh *mesh, const double *found) {
    for (size_t i = 0; i < NODES; i++) {
        double triangle = found[WIDTH * i + SPL_TRIANGLE];
        if (!isnan(triangle)) {
            assert_true(holds(mesh, (size_t)triangle, nodes + 2 * i, 1e-15));
        }
        for (size_t t = 0; isnan(triangle) && t < mesh->triangle_count; t++) {
            require(!holds(mesh, t, nodes + 2 * i, 0));
        }
    }
}

static void points_and_grids_find_what_brute_force_finds(void **state) {
    (void)state;
    for (layout kind = 0; kind < LAYOUTS; kind++) {
        spl_surface *surface = build(random_job(kind, "linear"));
        spl_grid grid = GRID;
        if (kind == CLUSTERS) {
            grid.x = (spl_axis){vertices[2] - 1e-5, vertices[2] + 1e-4, SIDE, true};
            grid.y = (spl_axis){vertices[3] - 1e-5, vertices[3] + 1e-4, SIDE, true};
        }
        list_nodes(&grid);
        assert_ok(spl_surface_grid(surface, &EVERYTHING, &grid, NULL, results, &error), &error);
        assert_ok(spl_surface_points(surface, &EVERYTHING, NODES, nodes, others, &error), &error);
        check_triangles(&surface->mesh, results);
        check_triangles(&surface->mesh, others);
        for (size_t i = 0; i < NODES; i++) {
            if (!isnan(results[WIDTH * i]) || !isnan(others[WIDTH * i])) {
                assert_near(results[WIDTH * i], others[WIDTH * i], 1e-9);
            }
        }
        spl_surface_free(surface);
    }
}

static void painted_grids_match_point_queries(void **state) {
    (void)state;
    const spl_query filled = {.has_fill = true, .fill = -9};
    for (int run = 0; run < 2 * LAYOUTS; run++) {
        spl_surface_job job = random_job((layout)(run / 2), NULL);
        job.gradients = run % 2 ? NULL : job.gradients;
        spl_surface *surface = build(job);
        list_nodes(&GRID);
        assert_ok(spl_surface_grid(surface, &filled, &GRID, NULL, results, &error), &error);
        assert_ok(spl_surface_points(surface, &filled, NODES, nodes, others, &error), &error);
        for (size_t i = 0; i < NODES; i++) {
            assert_near(results[i], others[i], 1e-11 * (1 + fabs(others[i])));
        }
        spl_surface_free(surface);
    }
}

static void sites_get_their_own_values(void **state) {
    (void)state;
    for (layout kind = 0; kind < FRAGMENTS; kind++) {
        spl_surface *surface = build(random_job(kind, NULL));
        assert_ok(spl_surface_points(surface, NULL, SITES, vertices, results, &error), &error);
        assert_memory_equal(results, values, sizeof values);
        spl_surface_free(surface);
    }
}

static void a_window_repeats_the_whole_grid(void **state) {
    (void)state;
    // Many of these nodes lie on edges and vertices of the lattice.
    const spl_grid grid = {{0, 1, 73, false}, {0, 1, 70, false}};
    const spl_window window = {6, 21, 40, 31};
    spl_surface *surface = build(random_job(LATTICE, NULL));
    for (size_t width = 1; width <= WIDTH; width += WIDTH - 1) {
        const spl_query *query = width == 1 ? NULL : &EVERYTHING;
        assert_ok(spl_surface_grid(surface, query, &grid, NULL, results, &error), &error);
        assert_ok(spl_surface_grid(surface, query, &grid, &window, others, &error), &error);
        for (size_t row = 0; row < window.rows; row++) {
            assert_memory_equal(others + width * row * window.columns,
                                results +
                                    width * ((window.row + row) * grid.x.count + window.column),
                                width * window.columns * sizeof(double));
        }
    }
    spl_surface_free(surface);
}

static void both_kernel_builds_give_the_same_bits(void **state) {
    (void)state;
    for (size_t method = 0; method < spl_element_count(); method++) {
        for (int portable = 0; portable < 2; portable++) {
            spl_use_portable_kernels(portable);
            spl_surface_job job = random_job(UNIFORM, spl_element_at(method)->name);
            job.gradients = job.hessians = NULL;
            spl_surface *surface = build(job);
            assert_ok(spl_surface_grid(surface, &EVERYTHING, &GRID, NULL,
                                       portable ? others : results, &error),
                      &error);
            assert_ok(spl_surface_grid(surface, NULL, &GRID, NULL, nodes + (portable ? NODES : 0),
                                       &error),
                      &error);
            spl_surface_free(surface);
        }
        spl_use_portable_kernels(false);
        assert_memory_equal(results, others, sizeof results);
        assert_memory_equal(nodes, nodes + NODES, NODES * sizeof(double));
    }
}

static double distance_to_boundary(const spl_mesh *mesh, const double *p, double *closest) {
    double least = INFINITY;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const double *a = spl_corner_xy(mesh, edge), *b = spl_corner_xy(mesh, spl_next_edge(edge));
        double ex = b[0] - a[0], ey = b[1] - a[1];
        double t =
            fmax(0, fmin(1, ((p[0] - a[0]) * ex + (p[1] - a[1]) * ey) / (ex * ex + ey * ey)));
        double distance = hypot(a[0] + t * ex - p[0], a[1] + t * ey - p[1]);
        if (mesh->twins[edge] == SPL_NONE && distance < least) {
            least = distance;
            *closest = 1 + 2 * (a[0] + t * ex) + 3 * (a[1] + t * ey);
        }
    }
    return least;
}

static void outside_rules_use_the_closest_boundary_point(void **state) {
    (void)state;
    spl_surface_job job = random_job(FRAGMENTS, "linear");
    for (size_t i = 0; i < SITES; i++) {
        values[i] = 1 + 2 * vertices[2 * i] + 3 * vertices[2 * i + 1];
    }
    spl_surface *surface = build(job);
    spl_query nearest = EVERYTHING, linear = {.outside = SPL_OUTSIDE_LINEAR};
    nearest.outside = SPL_OUTSIDE_NEAREST;
    list_nodes(&GRID);
    assert_ok(spl_surface_grid(surface, &nearest, &GRID, NULL, results, &error), &error);
    assert_ok(spl_surface_points(surface, &linear, NODES, nodes, others, &error), &error);
    for (size_t i = 0; i < NODES; i += 7) {
        double plane = 1 + 2 * nodes[2 * i] + 3 * nodes[2 * i + 1], expected = plane;
        if (isnan(results[WIDTH * i + SPL_TRIANGLE])) {
            assert_true(distance_to_boundary(&surface->mesh, nodes + 2 * i, &expected) > 0);
        }
        assert_near(results[WIDTH * i], expected, 1e-12);
        assert_near(others[i], plane, 1e-10);
    }
    const double unusable[] = {NAN, 0.5, 0.5, INFINITY};
    linear.has_fill = true;
    linear.fill = -9;
    assert_ok(spl_surface_points(surface, &linear, 2, unusable, others, &error), &error);
    assert_true(others[0] == -9 && others[1] == -9);
    spl_surface_free(surface);
}

static void grids_far_from_the_scale_of_the_mesh_are_right(void **state) {
    (void)state;
    spl_surface *surface = build(random_job(LATTICE, NULL));
    const spl_axis axes[] = {
        {0.5, 0.5 + 1e-13, SIDE, false}, {-1e-100, 1e-100, SIDE, false}, {0.25, 1e40, SIDE, false}};
    for (size_t a = 0; a < COUNT_OF(axes); a++) {
        const spl_grid grid = {axes[a], axes[a]};
        const spl_query filled = {.has_fill = true, .fill = -9};
        list_nodes(&grid);
        assert_ok(spl_surface_grid(surface, &filled, &grid, NULL, results, &error), &error);
        assert_ok(spl_surface_points(surface, &filled, NODES, nodes, others, &error), &error);
        for (size_t i = 0; i < NODES; i++) {
            assert_near(results[i], others[i], 1e-9);
        }
    }
    spl_surface_free(surface);
}

static spl_status copy_through_sections(const spl_surface *surface, spl_surface **copy) {
    spl_section from[SPL_MAX_SECTIONS], to[SPL_MAX_SECTIONS];
    size_t count = spl_surface_sections(surface, from);
    SPL_TRY(spl_surface_restore_begin(from[0].data, from[0].size, copy, &error));
    assert_int_equal(spl_surface_sections(*copy, to), count);
    for (size_t i = 1; i < count; i++) {
        memcpy(to[i].data, from[i].data, to[i].size);
    }
    return spl_surface_restore_finish(*copy, &error);
}

static spl_status build_copy_and_query(const spl_surface_job *job) {
    spl_surface *surface = NULL, *copy = NULL;
    spl_status status = spl_surface_build(job, &surface, &error);
    if (status == SPL_OK) {
        status = copy_through_sections(surface, &copy);
    }
    if (status == SPL_OK) {
        status = spl_surface_points(copy, NULL, job->vertex_count, vertices, results, &error);
    }
    spl_surface_free(surface);
    spl_surface_free(copy);
    return status;
}

static void a_restored_surface_answers_and_every_allocation_may_fail(void **state) {
    (void)state;
    spl_surface_job job = random_job(CLUSTERS, NULL);
    job.vertex_count = 80;
    job.gradients = NULL;
    job.rescale = job.has_low = true;
    memcpy(vertices + 20, vertices + 22, 2 * sizeof(double));
    for (size_t nth = 1;; nth++) {
        spl_fail_allocation(nth);
        spl_status status = build_copy_and_query(&job);
        if (spl_allocations_until_failure() > 0) {
            spl_fail_allocation(0);
            assert_int_equal(status, SPL_OK);
            break;
        }
        assert_true(status == SPL_NO_MEMORY || status == SPL_OK);
    }
    assert_near(results[9], values[9], 0);
    assert_near(results[10], (values[10] + values[11]) / 2, 1e-15);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(kernels_match_de_casteljau),
        cmocka_unit_test(points_and_grids_find_what_brute_force_finds),
        cmocka_unit_test(painted_grids_match_point_queries),
        cmocka_unit_test(sites_get_their_own_values),
        cmocka_unit_test(a_window_repeats_the_whole_grid),
        cmocka_unit_test(both_kernel_builds_give_the_same_bits),
        cmocka_unit_test(outside_rules_use_the_closest_boundary_point),
        cmocka_unit_test(grids_far_from_the_scale_of_the_mesh_are_right),
        cmocka_unit_test(a_restored_surface_answers_and_every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
