// What every method in the registry promises: exactness, smoothness and order of convergence.
#include <float.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/export.h"
#include "engine/surface/surface.h"
#include "tests/support/check.h"
#include "tests/support/samples.h"

static const double map_origin[2] = {500000, 5400000};
static const int order_of_output[6] = {0, 1, 1, 2, 2, 2};

// A method without a fixed degree is tried at one above its least.
static void use_method(spl_surface_job *job, const spl_element *element) {
    job->method = element->name;
    job->degree = element->degree ? 0 : 6;
}

// The largest error in the value and, scaled down, in the derivatives, at random points.
static double polynomial_error(const spl_element *element, int degree, int edge_derivatives,
                               bool shifted, uint64_t *seed) {
    field polynomial = field_random_polynomial(degree, seed);
    spl_surface_job job = sample_jittered(4, seed);
    use_method(&job, element);
    sample_field(&job, &polynomial, element->vertex_derivatives, edge_derivatives);
    sample_shift(&job, shifted * map_origin[0], shifted * map_origin[1]);
    spl_surface *surface = sample_build(&job);
    double worst = 0;
    for (size_t i = 0; i < 400; i++) {
        double x = floor(random_unit(seed) * 4096) / 4096,
               y = floor(random_unit(seed) * 4096) / 4096;
        double actual[6], exact[6];
        sample_jet_at(surface, x + shifted * map_origin[0], y + shifted * map_origin[1], actual);
        polynomial.jet(&polynomial, x, y, exact);
        for (size_t k = 0; k < 6; k++) {
            require(isfinite(actual[k]));
            worst = fmax(worst, fabs(actual[k] - exact[k]) / pow(100, order_of_output[k]));
        }
    }
    spl_surface_free(surface);
    sample_free(&job);
    return worst;
}

static void polynomials_are_exact_up_to_the_stated_degree(void **state) {
    (void)state;
    uint64_t seed = 1;
    for (size_t i = 0; i < 4 * spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i / 4);
        bool with_edges = i & 1, shifted = i & 2;
        int degree = with_edges ? element->exact_degree : element->exact_degree_without_edges;
        int edges = with_edges ? element->edge_derivatives : 0;
        assert_near(polynomial_error(element, degree, edges, shifted, &seed), 0, 1e-12);
        if (degree < 5) {
            assert_true(polynomial_error(element, degree + 1, edges, shifted, &seed) > 1e-7);
        }
    }
}

static void a_constant_is_exact_to_the_bit(void **state) {
    (void)state;
    uint64_t seed = 2;
    field constant = {.jet = field_polynomial_jet, .terms = {{1e9 + 0.1}}};
    spl_surface_job job = sample_scattered(40, &seed);
    for (size_t i = 0; i < 2 * spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i / 2);
        use_method(&job, element);
        sample_field(&job, &constant, i % 2 ? element->vertex_derivatives : 0, 0);
        spl_surface *surface = sample_build(&job);
        for (size_t patch = 0; patch < job.triangle_count * element->piece_count; patch++) {
            double corners[3][2], net[SPL_MAX_NET_SIZE];
            spl_surface_patch(surface, patch / element->piece_count, patch % element->piece_count,
                              7, corners, net);
            for (size_t k = 0; k < spl_net_size(7); k++) {
                assert_near(net[k], constant.terms[0][0], 0);
            }
        }
        spl_surface_free(surface);
    }
    sample_free(&job);
}

typedef struct {
    double corners[3][2], net[28];
    double height; // the least
} patch;

// In the order of the split mesh's triangles.
static patch *list_patches(const spl_surface *surface) {
    size_t pieces = surface->element->piece_count, count = surface->mesh.triangle_count * pieces;
    patch *patches = calloc(count, sizeof *patches);
    uint32_t *order = NULL;
    spl_error error;
    require(patches && spl_net_size(surface->header.degree) <= COUNT_OF(patches->net));
    assert_ok(spl_surface_triangle_order(surface, &order, &error), &error);
    for (size_t i = 0; i < count; i++) {
        double(*c)[2] = patches[i].corners, longest = 0;
        spl_surface_patch(surface, order[i / pieces], i % pieces, surface->header.degree, c,
                          patches[i].net);
        for (size_t k = 0; k < 3; k++) {
            longest =
                fmax(longest, hypot(c[k][0] - c[(k + 1) % 3][0], c[k][1] - c[(k + 1) % 3][1]));
        }
        patches[i].height = ((c[1][0] - c[0][0]) * (c[2][1] - c[0][1]) -
                             (c[2][0] - c[0][0]) * (c[1][1] - c[0][1])) /
                            longest;
        assert_true(patches[i].height > 0);
    }
    spl_free(order);
    return patches;
}

static void jet_on_side(const patch *p, int degree, size_t side, double t, double jet[6]) {
    double at[3] = {0, 0, 0};
    at[side] = 1 - t;
    at[(side + 1) % 3] = t;
    spl_net_derivatives(degree, p->net, p->corners, at, jet);
}

// The allowance is for rounding: of the coefficients, and of the corners' coordinates.
static void assert_sides_agree(const spl_surface *surface, const patch *patches, size_t side,
                               size_t other) {
    const patch *a = &patches[side / 3], *b = &patches[other / 3];
    double height = fmin(a->height, b->height), here[6], there[6];
    double misplacement = 64 * DBL_EPSILON * (1 + fabs(a->corners[0][1])) / height;
    for (size_t step = 0; step <= 5; step++) {
        jet_on_side(a, surface->header.degree, side % 3, (double)step / 5, here);
        jet_on_side(b, surface->header.degree, other % 3, 1 - (double)step / 5, there);
        double sizes[3] = {0, hypot(here[1], here[2]),
                           fabs(here[3]) + fabs(here[4]) + fabs(here[5])};
        for (size_t k = 0; k < 6 && order_of_output[k] <= surface->element->smoothness; k++) {
            int order = order_of_output[k];
            assert_near(here[k], there[k],
                        1e-12 / pow(height, order) + misplacement * sizes[order]);
        }
    }
}

static void assert_smooth(const spl_surface_job *job) {
    spl_surface *surface = sample_build(job);
    patch *patches = list_patches(surface);
    spl_exported_mesh mesh;
    spl_error error;
    assert_ok(spl_surface_export_mesh(surface, 0, true, &mesh, &error), &error);
    size_t shared = 0, sides = 3 * mesh.triangle_count;
    for (uint32_t side = 0; side < sides; side++) {
        uint32_t from = mesh.triangles[side], to = mesh.triangles[spl_next_edge(side)];
        for (uint32_t other = 0; other < side; other++) {
            if (mesh.triangles[other] == to && mesh.triangles[spl_next_edge(other)] == from) {
                assert_sides_agree(surface, patches, side, other);
                shared++;
            }
        }
    }
    // By Euler's formula, that was every edge inside the square.
    assert_int_equal(sides - shared, mesh.vertex_count + mesh.triangle_count - 1);
    spl_exported_mesh_free(&mesh);
    free(patches);
    spl_surface_free(surface);
}

// Data that belong to no smooth function, so that only the construction makes the surface smooth.
static void noise_jet(const field *self, double x, double y, double jet[6]) {
    (void)self;
    uint64_t seed = (uint64_t)(x * 1e9) * 1000003 + (uint64_t)(y * 1e9);
    for (size_t k = 0; k < 6; k++) {
        jet[k] = (random_unit(&seed) - 0.5) * pow(4, order_of_output[k]);
    }
}

typedef enum {
    ALL_DATA,
    VERTEX_DATA,
    SOME_DN,
    SOME_DNN,
    VALUES_AND_EDGES,
    VALUES,
    SMOOTH_VALUES,
    DATA_KINDS
} data_kind;

static void assert_smooth_with(spl_surface_job *job, const spl_element *element, data_kind kind,
                               bool shifted) {
    field f = kind == SMOOTH_VALUES ? field_franke() : (field){.jet = noise_jet};
    bool has_edges = kind != VERTEX_DATA && kind < VALUES;
    use_method(job, element);
    sample_field(job, &f, kind < VALUES_AND_EDGES ? element->vertex_derivatives : 0,
                 has_edges ? 2 : 0);
    spl_surface_job varied = *job;
    varied.edge_count /= kind == ALL_DATA ? 1 : 2;
    varied.edge_dn = kind == SOME_DNN ? NULL : job->edge_dn;
    varied.edge_dnn = kind == SOME_DN ? NULL : job->edge_dnn;
    sample_shift(job, shifted * map_origin[0], shifted * map_origin[1]);
    assert_smooth(&varied);
    sample_shift(job, -shifted * map_origin[0], -shifted * map_origin[1]);
}

static void every_edge_is_as_smooth_as_promised(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (size_t i = 0; i < spl_element_count(); i++) {
        for (size_t trial = 0; trial < 4 * (size_t)DATA_KINDS; trial++) {
            spl_surface_job job =
                trial & 1 ? sample_scattered(20, &seed) : sample_jittered(5, &seed);
            assert_smooth_with(&job, spl_element_at(i), (data_kind)(trial / 4), trial & 2);
            sample_free(&job);
        }
    }
}

static void given_data_are_interpolated(void **state) {
    (void)state;
    uint64_t seed = 4;
    field noise = {.jet = noise_jet};
    spl_surface_job job = sample_jittered(4, &seed);
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        use_method(&job, element);
        sample_field(&job, &noise, element->vertex_derivatives, element->edge_derivatives);
        spl_surface *surface = sample_build(&job);
        double actual[6], given[6];
        for (const double *p = job.vertices; p < job.vertices + 2 * job.vertex_count; p += 2) {
            sample_jet_at(surface, p[0], p[1], actual);
            noise_jet(&noise, p[0], p[1], given);
            for (size_t k = 0; k < 6 && order_of_output[k] <= element->vertex_derivatives; k++) {
                assert_near(actual[k], given[k], 1e-9);
            }
        }
        for (size_t edge = 0; edge < job.edge_count; edge++) {
            const double *a = job.vertices + 2 * job.edge_pairs[2 * edge];
            const double *b = job.vertices + 2 * job.edge_pairs[2 * edge + 1];
            double x = b[0] - a[0], y = b[1] - a[1], nx = -y / hypot(x, y), ny = x / hypot(x, y);
            sample_jet_at(surface, a[0] + x / 2, a[1] + y / 2, actual);
            assert_near(actual[1] * nx + actual[2] * ny, job.edge_dn[edge], 1e-11);
            if (job.edge_dnn) {
                sample_jet_at(surface, a[0] + x / 3, a[1] + y / 3, actual);
                assert_near(actual[3] * nx * nx + 2 * actual[4] * nx * ny + actual[5] * ny * ny,
                            job.edge_dnn[2 * edge], 1e-9);
            }
        }
        spl_surface_free(surface);
    }
    sample_free(&job);
}

static double franke_error(const spl_element *element, size_t n, bool with_edges) {
    field franke = field_franke();
    spl_surface_job job = sample_lattice(n);
    use_method(&job, element);
    sample_field(&job, &franke, element->vertex_derivatives,
                 with_edges ? element->edge_derivatives : 0);
    spl_surface *surface = sample_build(&job);
    double error = sample_max_error(surface, &franke, 200);
    spl_surface_free(surface);
    sample_free(&job);
    return error;
}

static void errors_fall_at_the_stated_order(void **state) {
    (void)state;
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        assert_near(log2(franke_error(element, 49, true) / franke_error(element, 97, true)),
                    element->order, 0.3);
        // Where edge data raise the order, the lower one sets in late, and is only a floor.
        double without = log2(franke_error(element, 49, false) / franke_error(element, 97, false));
        assert_true(without > element->exact_degree_without_edges + 1 - 0.3);
    }
}

static void zero_derivatives_stay_within_the_values(void **state) {
    (void)state;
    uint64_t seed = 5;
    spl_surface_job job = sample_scattered(300, &seed);
    sample_field(&job, &(field){.jet = noise_jet}, 1, 0);
    memset((double *)job.gradients, 0, 2 * job.vertex_count * sizeof(double));
    job.has_low = true;
    job.low = -1e6; // never reached, so nothing is shrunk
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        use_method(&job, element);
        spl_surface *surface = element->can_be_bounded ? sample_build(&job) : NULL;
        for (size_t t = 0; surface && t < job.triangle_count; t++) {
            double low = INFINITY, high = -INFINITY;
            for (size_t k = 0; k < 3; k++) {
                double value =
                    job.values[surface->mesh.job_vertex[surface->mesh.corners[3 * t + k]]];
                low = fmin(low, value);
                high = fmax(high, value);
            }
            for (size_t k = element->shape_size; k < element->record_size; k++) {
                assert_near(spl_surface_record(surface, t)[k], (low + high) / 2,
                            (high - low) / 2 + 1e-15);
            }
        }
        spl_surface_free(surface);
    }
    sample_free(&job);
}

static void assert_piece_holds(const spl_element *element, const double at[3]) {
    size_t piece = element->piece_at(at);
    double corners[3][3], back[3] = {0, 0, 0};
    require(piece < element->piece_count);
    element->piece_corners(NULL, piece, corners);
    for (size_t i = 0; i < 3; i++) {
        const double *row = element->piece_maps[piece].from_triangle[i];
        double local = row[0] * at[0] + row[1] * at[1] + row[2] * at[2];
        assert_true(local > -1e-12);
        for (size_t k = 0; k < 3; k++) {
            back[k] += local * corners[i][k];
        }
    }
    for (size_t k = 0; k < 3; k++) {
        assert_near(back[k], at[k], 1e-13);
    }
}

// The points lie on the pieces' corners and edges as well as inside, and just outside the triangle.
static void each_point_finds_its_piece(void **state) {
    (void)state;
    for (size_t i = 0; i < spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i);
        for (int j = 0; j <= 84 && element->piece_at; j++) {
            for (int k = 0; j + k <= 84; k++) {
                assert_piece_holds(element, (double[]){(84 - j - k) / 84.0, j / 84.0, k / 84.0});
                assert_piece_holds(element, (double[]){(84 - j - k) / 84.0 - 1e-16,
                                                       j / 84.0 - 2e-16, k / 84.0 + 3e-16});
            }
        }
    }
}

// The middle piece's edge k runs from inner point k to k + 1. Across it lies the piece
// (inner k, corner k + 1, inner k + 1), and inner point k + 1 is halfway from that corner to the
// third.
static void wang_is_c3_around_its_middle_piece(void **state) {
    (void)state;
    const spl_element *wang = spl_element_find("wang");
    uint64_t seed = 6;
    spl_surface_job job = sample_jittered(2, &seed);
    use_method(&job, wang);
    sample_field(&job, &(field){.jet = noise_jet}, 2, 2);
    spl_surface *surface = sample_build(&job);
    double net[21], middle[3][21], beside[3][21];
    spl_piece_net(wang, 5, spl_surface_record(surface, 0), 6, net);
    for (size_t edge = 0; edge < 3; edge++) {
        double outer[21];
        spl_piece_net(wang, 5, spl_surface_record(surface, 0), 2 * edge + 1, outer);
        for (int j = 0; j <= 5; j++) {
            for (int k = 0; j + k <= 5; k++) {
                int powers[3] = {5 - j - k, j, k};
                middle[edge][spl_net_index(j, k)] =
                    net[spl_net_index(powers[(4 - edge) % 3], powers[(5 - edge) % 3])];
                beside[edge][spl_net_index(j, k)] = outer[spl_net_index(k, powers[0])];
            }
        }
        assert_near(spl_net_join_defect(5, middle[edge], (double[]){0, 2, -1}, 3, beside[edge]), 0,
                    1e-12);
        assert_true(spl_net_join_defect(5, middle[edge], (double[]){0, 2, -1}, 4, beside[edge]) >
                    1e-4);
    }
    spl_surface_free(surface);
    sample_free(&job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polynomials_are_exact_up_to_the_stated_degree),
        cmocka_unit_test(a_constant_is_exact_to_the_bit),
        cmocka_unit_test(every_edge_is_as_smooth_as_promised),
        cmocka_unit_test(given_data_are_interpolated),
        cmocka_unit_test(errors_fall_at_the_stated_order),
        cmocka_unit_test(zero_derivatives_stay_within_the_values),
        cmocka_unit_test(each_point_finds_its_piece),
        cmocka_unit_test(wang_is_c3_around_its_middle_piece),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
