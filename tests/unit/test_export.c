// Exported meshes and patches, and integrals.
#include <string.h>

#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/export.h"
#include "engine/surface/surface.h"
#include "tests/support/check.h"
#include "tests/support/samples.h"

static spl_exported_mesh export_mesh(const spl_surface *surface, int refine, bool split) {
    spl_exported_mesh mesh;
    spl_error error;
    assert_ok(spl_surface_export_mesh(surface, refine, split, &mesh, &error), &error);
    return mesh;
}

// Building validates the mesh. The values are arbitrary.
static spl_surface *post_again(const spl_exported_mesh *mesh, const char *method) {
    return sample_build(&(spl_surface_job){.method = method,
                                           .vertex_count = mesh->vertex_count,
                                           .vertices = mesh->vertices,
                                           .triangle_count = mesh->triangle_count,
                                           .triangles = mesh->triangles,
                                           .values = mesh->vertices,
                                           .gradients = method ? mesh->vertices : NULL,
                                           .breaklines = mesh->breaklines});
}

static size_t boundary_edges(const spl_surface *surface) {
    size_t count = 0;
    for (size_t edge = 0; edge < 3 * surface->mesh.triangle_count; edge++) {
        count += surface->mesh.twins[edge] == SPL_NONE;
    }
    return count;
}

static void refined_and_split_meshes_are_valid_jobs(void **state) {
    (void)state;
    uint64_t seed = 1;
    field franke = field_franke();
    for (size_t i = 0; i < 6 * spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i / 6);
        int refine = (int)(i % 3);
        bool split = i % 2;
        spl_surface_job job = sample_scattered(15, &seed);
        job.method = element->name;
        job.rescale = i % 4 == 0;
        sample_field(&job, &franke, 0, 0);
        sample_shift(&job, 500000, 5400000);
        spl_surface *surface = sample_build(&job);
        spl_exported_mesh mesh = export_mesh(surface, refine, split);
        assert_int_equal(mesh.triangle_count,
                         job.triangle_count * (split ? element->piece_count : 1) << 2 * refine);
        assert_memory_equal(mesh.vertices, job.vertices, 2 * job.vertex_count * sizeof(double));

        spl_surface *again = post_again(&mesh, "linear");
        double area = 0, integral = 0;
        spl_error error;
        assert_ok(spl_surface_integral(again, &area, &integral, &error), &error);
        assert_near(area, 1, 1e-12);
        assert_int_equal(again->mesh.vertex_count, mesh.vertex_count);
        assert_int_equal(boundary_edges(again), (split && element->degree == 2 ? 8 : 4) << refine);
        spl_surface_free(again);
        spl_exported_mesh_free(&mesh);
        spl_surface_free(surface);
        sample_free(&job);
    }
}

static void the_split_of_a_refined_mesh_is_the_methods_own(void **state) {
    (void)state;
    uint64_t seed = 2;
    field franke = field_franke();
    spl_surface_job job = sample_jittered(4, &seed);
    sample_field(&job, &franke, 1, 0);
    for (size_t i = 0; i < spl_element_count(); i++) {
        job.method = spl_element_at(i)->name;
        spl_surface *surface = sample_build(&job);
        spl_exported_mesh refined = export_mesh(surface, 1, false),
                          both = export_mesh(surface, 1, true);
        spl_surface *fine = post_again(&refined, job.method);
        spl_exported_mesh split = export_mesh(fine, 0, true);
        assert_int_equal(split.triangle_count, both.triangle_count);
        for (size_t k = 0; k < 2 * both.vertex_count; k += 2) {
            double nearest = INFINITY;
            for (size_t m = 0; m < 2 * split.vertex_count; m += 2) {
                nearest = fmin(nearest, fabs(both.vertices[k] - split.vertices[m]) +
                                            fabs(both.vertices[k + 1] - split.vertices[m + 1]));
            }
            assert_near(nearest, 0, 1e-13);
        }
        spl_exported_mesh_free(&split);
        spl_exported_mesh_free(&both);
        spl_exported_mesh_free(&refined);
        spl_surface_free(fine);
        spl_surface_free(surface);
    }
    sample_free(&job);
}

// Vertex 0 has no value, which drops the first triangle; the diagonal 2-4 is a breakline.
static spl_surface *surface_with_gaps(void) {
    return sample_build(&(spl_surface_job){.vertex_count = 5,
                                           .vertices = (double[]){-1, 0, 0, 0, 1, 0, 1, 1, 0, 1},
                                           .triangle_count = 3,
                                           .triangles = (uint32_t[]){0, 1, 4, 2, 3, 4, 1, 2, 4},
                                           .breaklines = {1, (uint32_t[]){2}, (uint32_t[]){2, 4}},
                                           .values = (double[]){NAN, 1, 2, 3, 4}});
}

static void the_jobs_numbering_and_breaklines_come_back(void **state) {
    (void)state;
    spl_surface *surface = surface_with_gaps();
    spl_exported_mesh mesh = export_mesh(surface, 0, false);
    const uint32_t *corner = mesh.triangles;
    assert_int_equal(mesh.vertex_count, 5);
    assert_int_equal(mesh.triangle_count, 2);
    assert_int_equal(corner[0] * corner[1] * corner[2], 2 * 3 * 4);
    assert_int_equal(corner[3] * corner[4] * corner[5], 1 * 2 * 4);
    require(mesh.breaklines.count == 1 && mesh.breaklines.lengths[0] == 2);
    assert_int_equal(mesh.breaklines.indices[0] * mesh.breaklines.indices[1], 2 * 4);
    spl_surface_free(post_again(&mesh, NULL));
    spl_exported_mesh_free(&mesh);
    spl_error error;
    assert_int_equal(spl_surface_export_mesh(surface, 40, true, &mesh, &error), SPL_TOO_LARGE);
    spl_surface_free(surface);
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    spl_surface *surface = surface_with_gaps();
    for (size_t nth = 1, remaining = 0; remaining == 0; nth++) {
        spl_exported_mesh mesh;
        spl_error error;
        double area, integral;
        spl_fail_allocation(nth);
        spl_status status = spl_surface_export_mesh(surface, 0, false, &mesh, &error);
        if (status == SPL_OK) {
            spl_exported_mesh_free(&mesh);
            status = spl_surface_integral(surface, &area, &integral, &error);
        }
        remaining = spl_allocations_until_failure();
        spl_fail_allocation(0);
        assert_int_equal(status, remaining ? SPL_OK : SPL_NO_MEMORY);
    }
    spl_surface_free(surface);
}

static double integral_of(const spl_surface_job *job, double expected_area) {
    spl_surface *surface = sample_build(job);
    double area = 0, integral = 0;
    spl_error error;
    assert_ok(spl_surface_integral(surface, &area, &integral, &error), &error);
    assert_near(area, expected_area, 1e-15 * expected_area);
    spl_surface_free(surface);
    return integral;
}

// Over [0, 3] x [0, 1], so that rescaling changes the axes unequally.
static void polynomials_integrate_exactly(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (size_t trial = 0; trial < 3 * spl_element_count(); trial++) {
        const spl_element *element = spl_element_at(trial / 3);
        field f = field_random_polynomial(element->exact_degree, &seed);
        spl_surface_job job = sample_jittered(5, &seed);
        for (size_t i = 0; i < job.vertex_count; i++) {
            ((double *)job.vertices)[2 * i] *= 3;
        }
        job.method = element->name;
        job.rescale = trial % 3 == 1;
        sample_field(&job, &f, element->vertex_derivatives, element->edge_derivatives);
        sample_shift(&job, trial % 3 == 2 ? 500000 : 0, trial % 3 == 2 ? 5400000 : 0);
        double exact = 0;
        for (int i = 0; i < 6; i++) {
            for (int j = 0; j < 6; j++) {
                exact += f.terms[i][j] * pow(3, i + 1) / ((i + 1) * (j + 1));
            }
        }
        assert_near(integral_of(&job, 3), exact, 1e-12);
        sample_free(&job);
    }
}

static void the_integral_is_that_of_the_patches(void **state) {
    (void)state;
    uint64_t seed = 4;
    field franke = field_franke();
    spl_surface_job job = sample_scattered(12, &seed);
    sample_field(&job, &franke, 1, 0);
    job.method = "tension";
    for (job.degree = 4; job.degree <= SPL_MAX_DEGREE; job.degree *= 4) {
        spl_surface *surface = sample_build(&job);
        double total = 0, c[3][2], net[SPL_MAX_NET_SIZE];
        for (size_t patch = 0; patch < 3 * job.triangle_count; patch++) {
            spl_surface_patch(surface, patch / 3, patch % 3, SPL_MAX_DEGREE, c, net);
            double area = ((c[1][0] - c[0][0]) * (c[2][1] - c[0][1]) -
                           (c[2][0] - c[0][0]) * (c[1][1] - c[0][1])) /
                          2;
            for (size_t i = 0; i < SPL_MAX_NET_SIZE; i++) {
                total += area * net[i] / SPL_MAX_NET_SIZE;
            }
        }
        assert_near(integral_of(&job, 1), total, 1e-12);
        spl_surface_free(surface);
    }
    sample_free(&job);
}

static void a_long_sum_is_accurate_at_any_thread_count(void **state) {
    (void)state;
    spl_surface_job job = sample_lattice(150);
    sample_field(&job, &(field){.jet = field_polynomial_jet, .terms = {{0.1, 1}, {1}}}, 1, 0);
    double alone = integral_of(&job, 1);
    assert_near(alone, 1.1, 5e-16);
    spl_error error;
    assert_ok(spl_threads_start(3, &error), &error);
    assert_near(integral_of(&job, 1), alone, 0);
    spl_threads_stop();
    sample_free(&job);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(refined_and_split_meshes_are_valid_jobs),
        cmocka_unit_test(the_split_of_a_refined_mesh_is_the_methods_own),
        cmocka_unit_test(the_jobs_numbering_and_breaklines_come_back),
        cmocka_unit_test(every_allocation_may_fail),
        cmocka_unit_test(polynomials_integrate_exactly),
        cmocka_unit_test(the_integral_is_that_of_the_patches),
        cmocka_unit_test(a_long_sum_is_accurate_at_any_thread_count),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
