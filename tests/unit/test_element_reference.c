// Every job in tests/data/elements.json gives the values listed beside it.
#include <cjson/cJSON.h>
#include <stdio.h>

#include "tests/support/check.h"
#include "tests/support/samples.h"

enum { MAX_NUMBERS = 256, MAX_FILE_SIZE = 1 << 17 };

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

// Flattens an array of numbers or of rows. NULL if there is no array.
static const double *numbers(const cJSON *array, double flat[MAX_NUMBERS]) {
    size_t count = 0;
    const cJSON *row;
    cJSON_ArrayForEach(row, array) {
        for (const cJSON *item = row->child ? row->child : row; item;
             item = row->child ? item->next : NULL) {
            require(count < MAX_NUMBERS);
            flat[count++] = item->valuedouble;
        }
    }
    return array ? flat : NULL;
}

static const uint32_t *indices(const cJSON *array, uint32_t flat[MAX_NUMBERS]) {
    double wide[MAX_NUMBERS] = {0};
    numbers(array, wide);
    for (size_t i = 0; i < MAX_NUMBERS; i++) {
        flat[i] = (uint32_t)wide[i];
    }
    return array ? flat : NULL;
}

static spl_surface *build(const cJSON *job) {
    const cJSON *mesh = member(job, "mesh"), *data = member(job, "data"),
                *edges = member(data, "edges");
    const cJSON *degree = member(member(job, "options"), "degree");
    double reals[6][MAX_NUMBERS];
    uint32_t triangles[MAX_NUMBERS], pairs[MAX_NUMBERS];
    return sample_build(&(spl_surface_job){
        .method = cJSON_GetStringValue(member(job, "method")),
        .vertex_count = (size_t)cJSON_GetArraySize(member(mesh, "vertices")),
        .vertices = numbers(member(mesh, "vertices"), reals[0]),
        .triangle_count = (size_t)cJSON_GetArraySize(member(mesh, "triangles")),
        .triangles = indices(member(mesh, "triangles"), triangles),
        .values = numbers(member(data, "values"), reals[1]),
        .gradients = numbers(member(data, "gradients"), reals[2]),
        .hessians = numbers(member(data, "hessians"), reals[3]),
        .edge_count = (size_t)cJSON_GetArraySize(member(edges, "pairs")),
        .edge_pairs = indices(member(edges, "pairs"), pairs),
        .edge_dn = numbers(member(edges, "dn"), reals[4]),
        .edge_dnn = numbers(member(edges, "dnn"), reals[5]),
        .degree = degree ? degree->valueint : 0,
    });
}

static void every_reference_job_matches(void **state) {
    (void)state;
    static char text[MAX_FILE_SIZE];
    FILE *file = fopen("tests/data/elements.json", "r");
    require(file);
    size_t size = fread(text, 1, sizeof text, file);
    fclose(file);
    cJSON *cases = cJSON_ParseWithLength(text, size);
    assert_int_equal(cJSON_GetArraySize(cases), 8);
    const cJSON *item;
    cJSON_ArrayForEach(item, cases) {
        spl_surface *surface = build(member(item, "job"));
        double points[MAX_NUMBERS] = {0}, expected[MAX_NUMBERS] = {0}, jet[6];
        size_t count = (size_t)cJSON_GetArraySize(member(item, "points"));
        require(count > 0 && numbers(member(item, "points"), points) &&
                numbers(member(item, "value"), expected));
        for (size_t i = 0; i < count; i++) {
            sample_jet_at(surface, points[2 * i], points[2 * i + 1], jet);
            assert_near(jet[0], expected[i], cJSON_GetNumberValue(member(item, "tolerance")));
        }
        spl_surface_free(surface);
    }
    cJSON_Delete(cases);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_reference_job_matches)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
