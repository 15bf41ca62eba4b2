#include "tests/unit/store_support.h"

#include <ftw.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "engine/surface/sections.h"

void store_close(test_store *test) {
    spl_store_close(test->store);
    test->store = NULL;
}

void store_reopen(test_store *test) {
    store_close(test);
    spl_error error;
    assert_ok(spl_store_open(&test->config, &test->store, &error), &error);
}

int store_setup(void **state) {
    test_store *test = calloc(1, sizeof *test);
    require(test);
    *state = test;
    snprintf(test->folder, sizeof test->folder, "/tmp/splined-test-XXXXXX");
    require(mkdtemp(test->folder));
    snprintf(test->path, sizeof test->path, "%s/splined.db", test->folder);
    test->config = (spl_store_config){test->path, 256 * MEBIBYTE, 256 * MEBIBYTE};
    store_reopen(test);
    return 0;
}

static int remove_entry(const char *path, const struct stat *about, int type, struct FTW *walk) {
    (void)about, (void)type, (void)walk;
    return remove(path);
}

int store_teardown(void **state) {
    test_store *test = *state;
    size_t reserved = test->store ? spl_store_statistics(test->store).reserved_bytes : 0;
    store_close(test);
    nftw(test->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(test);
    return reserved != 0;
}

static int keep_first_column(void *result, int count, char **values, char **names) {
    (void)count, (void)names;
    *(int64_t *)result = values[0] ? strtoll(values[0], NULL, 10) : 0;
    return 0;
}

int64_t run_sql(const char *path, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sqlite3 *db;
    int64_t result = 0;
    if (sqlite3_open(path, &db) || sqlite3_exec(db, text, keep_first_column, &result, NULL)) {
        fail_msg("%s: %s", text, sqlite3_errmsg(db));
    }
    sqlite3_close(db);
    return result;
}

file_path cache_path(const test_store *test, const char *id) {
    file_path path;
    snprintf(path.text, sizeof path.text, id ? "%s-cache/%s.v%d.db" : "%s-cache", test->path, id,
             SPL_BUILDER_VERSION);
    return path;
}

static size_t walked_bytes;

static int add_size(const char *path, const struct stat *about, int type) {
    (void)path;
    walked_bytes += type == FTW_F ? (size_t)about->st_size : 0;
    return 0;
}

size_t size_on_disk(const char *path) {
    walked_bytes = 0;
    ftw(path, add_size, 8);
    return walked_bytes;
}

char *read_whole_file(const char *path, size_t *size) {
    *size = size_on_disk(path);
    char *bytes = malloc(*size + 1);
    FILE *file = fopen(path, "rb");
    require(bytes && file && fread(bytes, 1, *size, file) == *size);
    fclose(file);
    return bytes;
}

void write_whole_file(const char *path, const char *bytes, size_t size) {
    FILE *file = fopen(path, "wb");
    require(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

plane_job *plane_new(size_t sites, double height) {
    plane_job *plane = malloc(sizeof *plane + 3 * sites * sizeof(double));
    require(plane);
    double *xy = plane->numbers, *values = xy + 2 * sites;
    uint64_t seed = sites;
    for (size_t i = 0; i < sites; i++) {
        xy[2 * i] = i < 4 ? (double)(i & 1) : random_unit(&seed);
        xy[2 * i + 1] = i < 4 ? (double)(i >> 1) : random_unit(&seed);
        values[i] = height + xy[2 * i] + 2 * xy[2 * i + 1];
    }
    plane->surface = (spl_surface_job){
        .method = "linear", .vertex_count = sites, .vertices = xy, .values = values};
    plane->job = (spl_job){.kind = SPL_KIND_SURFACE, .surface = &plane->surface};
    return plane;
}

double plane_height(const spl_model *model) {
    const double points[] = {0.25, 0.375, 0.75, 0.625};
    double z[2];
    spl_error error;
    if (spl_surface_points(model->surface, &(spl_query){0}, 2, points, z, &error) != SPL_OK) {
        return NAN;
    }
    double height = round(z[0] - 1);
    return fabs(z[0] - 1 - height) + fabs(z[1] - 2 - height) < 1e-9 ? height : NAN;
}

double stored_height(spl_store *store, const char *key) {
    const spl_model *model;
    spl_error error;
    spl_status status = spl_store_get(store, SPL_KIND_SURFACE, key, &model, &error);
    if (status == SPL_NOT_FOUND) {
        return NAN;
    }
    assert_ok(status, &error);
    double height = plane_height(model);
    spl_store_release(store, model);
    require(!isnan(height));
    return height;
}

spl_status try_put_plane(spl_store *store, size_t sites, double height, const char *name,
                         job_id *id, spl_error *error) {
    plane_job *plane = plane_new(sites, height);
    const spl_model *model;
    bool created;
    spl_status status = spl_store_put(store, &plane->job, name, &model, &created, error);
    free(plane);
    if (status == SPL_OK) {
        memcpy(id->text, model->id, sizeof id->text);
        spl_store_release(store, model);
    }
    return status;
}

job_id put_plane(spl_store *store, size_t sites, double height, const char *name) {
    job_id id;
    spl_error error;
    assert_ok(try_put_plane(store, sites, height, name, &id, &error), &error);
    return id;
}
