// The elements through the service: the published errors on Franke's function, and patches that
// give what /points gives.
#include <stdio.h>

#include "engine/elements/element.h"
#include "tests/http/surface_jobs.h"
#include "tests/support/samples.h"

enum { GRID_NODES = 100, MAX_DEGREE = 16 };

// A width of 0 gives plain numbers. One of `numbers` and `indices` is set.
static void add_rows(cJSON *object, const char *name, size_t count, size_t width,
                     const double *numbers, const uint32_t *indices) {
    if (!numbers && !indices) {
        return;
    }
    cJSON *rows = cJSON_AddArrayToObject(object, name), *row = rows;
    for (size_t i = 0; i < count * (width ? width : 1); i++) {
        if (width && i % width == 0) {
            row = cJSON_CreateArray();
            cJSON_AddItemToArray(rows, row);
        }
        char text[32]; // cJSON's own numbers may lose a bit
        snprintf(text, sizeof text, "%.17g", numbers ? numbers[i] : indices[i]);
        cJSON_AddItemToArray(row, cJSON_CreateRaw(text));
    }
}

static const char *create(service *server, const spl_surface_job *job) {
    cJSON *root = cJSON_CreateObject();
    cJSON *mesh = cJSON_AddObjectToObject(root, "mesh"),
          *data = cJSON_AddObjectToObject(root, "data");
    cJSON_AddStringToObject(root, "method", job->method);
    add_rows(mesh, "vertices", job->vertex_count, 2, job->vertices, NULL);
    add_rows(mesh, "triangles", job->triangle_count, 3, NULL, job->triangles);
    add_rows(data, "values", job->vertex_count, 0, job->values, NULL);
    add_rows(data, "gradients", job->vertex_count, 2, job->gradients, NULL);
    add_rows(data, "hessians", job->vertex_count, 3, job->hessians, NULL);
    if (job->edge_count > 0) {
        cJSON *edges = cJSON_AddObjectToObject(data, "edges");
        add_rows(edges, "pairs", job->edge_count, 2, NULL, job->edge_pairs);
        add_rows(edges, "dn", job->edge_count, 0, job->edge_dn, NULL);
        add_rows(edges, "dnn", job->edge_count, 2, job->edge_dnn, NULL);
    }
    if (job->degree) {
        cJSON_AddNumberToObject(cJSON_AddObjectToObject(root, "options"), "degree", job->degree);
    }
    char *text = cJSON_PrintUnformatted(root);
    http_reply *reply = http_post(server, text, "/v1/surfaces");
    cJSON_free(text);
    cJSON_Delete(root);
    return created_id(reply);
}

// On lattices of 3, 5, 9, 17 and 33 vertices a side, with exact data.
static const struct {
    const char *method;
    int edge_derivatives;
    double absolute[5]; // rounded to five digits
    double excess[5];   // the thesis's largest F - s, cut to three digits; 0 where it has none
} published[] = {
    {"powell-sabin",
     0,
     {4.9614e-1, 9.0353e-2, 2.4948e-2, 2.4404e-3, 2.2682e-4},
     {4.96e-1, 9.03e-2, 1.42e-2, 1.71e-3, 1.92e-4}},
    {"argyris",
     1,
     {3.2210e-1, 4.0575e-2, 4.0657e-3, 8.9638e-5, 1.8843e-6},
     {3.22e-1, 4.05e-2, 2.64e-3, 6.62e-5, 1.36e-6}},
    {"clough-tocher", 1, {4.9903e-1, 7.4992e-2, 2.1715e-2, 1.8615e-3, 1.4466e-4}, {0}},
    {"powell-sabin-12", 0, {4.9626e-1, 8.4862e-2, 2.3692e-2, 2.1631e-3, 1.8529e-4}, {0}},
    {"wang", 2, {3.2210e-1, 4.0604e-2, 4.0686e-3, 8.9707e-5, 1.8896e-6}, {0}},
};

static void assert_published_errors(service *server, size_t row, size_t column) {
    const spl_element *element = spl_element_find(published[row].method);
    field franke = field_franke();
    spl_surface_job job = sample_lattice(((size_t)2 << column) + 1);
    job.method = element->name;
    sample_field(&job, &franke, element->vertex_derivatives, published[row].edge_derivatives);
    const double *values =
        body_doubles(http_get(server, "/v1/surfaces/%s/grid?nx=%d&ny=%d&format=f64",
                              create(server, &job), GRID_NODES, GRID_NODES),
                     GRID_NODES * GRID_NODES);
    sample_free(&job);
    double absolute = 0, excess = 0;
    for (int j = 0; j < GRID_NODES; j++) {
        for (int i = 0; i < GRID_NODES; i++) {
            double error =
                field_value(&franke, i / (GRID_NODES - 1.0), j / (GRID_NODES - 1.0)) - *values++;
            require(!isnan(error));
            absolute = fmax(absolute, fabs(error));
            excess = fmax(excess, error);
        }
    }
    assert_near(absolute, published[row].absolute[column],
                0.5e-4 * pow(10, floor(log10(absolute))));
    if (published[row].excess[column] > 0) {
        double half_digit = 0.5e-2 * pow(10, floor(log10(excess)));
        assert_near(excess, published[row].excess[column] + half_digit, half_digit);
    }
}

static void the_published_table_reproduces(void **state) {
    field franke = field_franke();
    assert_near(field_value(&franke, 0.4, 0.6), 0.46816774, 5e-9);
    for (size_t row = 0; row < COUNT_OF(published); row++) {
        for (size_t column = 0; column < 5; column++) {
            assert_published_errors(*state, row, column);
        }
    }
}

// What a client would write from the documentation; it shares nothing with the engine.
static double de_casteljau(const cJSON *patch, const double at[3]) {
    int degree = cJSON_GetObjectItem(patch, "degree")->valueint;
    double c[MAX_DEGREE + 1][MAX_DEGREE + 1] = {{0}}; // by the first two indices
    const cJSON *next = cJSON_GetObjectItem(patch, "coefficients")->child;
    require(degree <= MAX_DEGREE);
    for (int i = degree; i >= 0; i--) {
        for (int j = degree - i; j >= 0; j--, next = next->next) {
            require(next);
            c[i][j] = next->valuedouble;
        }
    }
    assert_null(next);
    for (int n = degree - 1; n >= 0; n--) {
        for (int i = 0; i <= n; i++) {
            for (int j = 0; i + j <= n; j++) {
                c[i][j] = at[0] * c[i + 1][j] + at[1] * c[i][j + 1] + at[2] * c[i][j];
            }
        }
    }
    return c[0][0];
}

static void assert_patches_match_points(service *server, const char *id, int elevate, size_t count,
                                        uint64_t *seed) {
    http_reply *reply = http_get(server, "/v1/surfaces/%s/coefficients?elevate=%d", id, elevate);
    assert_int_equal(json_count(reply, "patches"), count);
    double *points = calloc(count, 4 * sizeof *points), *expected = points + 2 * count;
    require(points);
    size_t i = 0;
    const cJSON *patches = json_at(reply, "patches"), *patch;
    cJSON_ArrayForEach(patch, patches) {
        double u = random_unit(seed), v = random_unit(seed), at[3] = {u * v, u * (1 - v), 1 - u};
        for (int k = 0; k < 6; k++) {
            const cJSON *vertex = cJSON_GetArrayItem(cJSON_GetObjectItem(patch, "vertices"), k / 2);
            points[2 * i + (size_t)k % 2] +=
                at[k / 2] * cJSON_GetArrayItem(vertex, k % 2)->valuedouble;
        }
        expected[2 * i] = de_casteljau(patch, at);
        expected[2 * i++ + 1] = cJSON_GetObjectItem(patch, "triangle")->valuedouble;
    }
    char path[160];
    snprintf(path, sizeof path, "/v1/surfaces/%s/points?outputs=value,triangle&format=f64", id);
    http_request request = {.path = path,
                            .headers = STRINGS("Content-Type: application/octet-stream"),
                            .body = points,
                            .size = 2 * count * sizeof *points};
    const double *actual = body_doubles(http_send(server, request), 2 * count);
    for (i = 0; i < 2 * count; i++) {
        assert_near(actual[i], expected[i], 1e-12);
    }
    free(points);
}

static void patches_give_what_points_give(void **state) {
    uint64_t seed = 1;
    field franke = field_franke();
    for (size_t i = 0; i < 2 * spl_element_count(); i++) {
        const spl_element *element = spl_element_at(i / 2);
        spl_surface_job job = sample_scattered(30, &seed);
        job.method = element->name;
        job.degree = element->degree ? 0 : 11;
        sample_field(&job, &franke, i % 2 ? element->vertex_derivatives : 0, 0);
        const char *id = create(*state, &job);
        for (int elevate = 0; elevate <= 3; elevate += 3) {
            assert_patches_match_points(*state, id, elevate,
                                        job.triangle_count * element->piece_count, &seed);
        }
        sample_free(&job);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_published_table_reproduces),
        cmocka_unit_test(patches_give_what_points_give),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
