// A store in a temporary folder, and jobs whose answers are known, for the tests of engine/store.
#ifndef SPLINED_TESTS_UNIT_STORE_SUPPORT_H
#define SPLINED_TESTS_UNIT_STORE_SUPPORT_H

#include "engine/store/store.h"
#include "tests/support/check.h"

enum { MEBIBYTE = 1 << 20 };

typedef struct {
    char folder[64], path[96];
    spl_store_config config; // for the next reopen
    spl_store *store;
} test_store;

// cmocka fixtures that keep an open test_store in *state. The second checks that no memory is
// still reserved.
int store_setup(void **state);
int store_teardown(void **state);
#define STORE_TEST(test) cmocka_unit_test_setup_teardown(test, store_setup, store_teardown)

void store_close(test_store *test);
void store_reopen(test_store *test);

// Runs statements on a connection of its own; returns the first column of the last row.
int64_t run_sql(const char *path, const char *format, ...) __attribute__((format(printf, 2, 3)));

typedef struct {
    char text[192];
} file_path;

// Of a surface's cache file, or with NULL of the cache's folder.
file_path cache_path(const test_store *test, const char *id);
// 0 if it is absent. For a folder, the total of its files.
size_t size_on_disk(const char *path);
// The caller frees it.
char *read_whole_file(const char *path, size_t *size);
void write_whole_file(const char *path, const char *bytes, size_t size);

// ---- Surfaces z = height + x + 2y at random sites in the unit square, with its corners

typedef struct {
    spl_job job;
    spl_surface_job surface;
    double numbers[];
} plane_job;

typedef struct {
    char text[SPL_ID_LENGTH + 1];
} job_id;

// The caller frees it.
plane_job *plane_new(size_t sites, double height);
// NaN for a model that is no such plane.
double plane_height(const spl_model *model);
// NaN if it is not found.
double stored_height(spl_store *store, const char *key);
spl_status try_put_plane(spl_store *store, size_t sites, double height, const char *name,
                         job_id *id, spl_error *error);
job_id put_plane(spl_store *store, size_t sites, double height, const char *name);

// ---- Jobs of every method that use every member between them. tests/data/version1.db holds them,
// so add to the list but never change an entry.

typedef struct {
    const char *name;
    spl_job job;
    double at[2], expected[2]; // a curve takes one number, and a vector curve gives two
} sample_job;

extern const sample_job sample_jobs[];
extern const size_t sample_job_count;

void assert_sample_value(const sample_job *sample, const spl_model *model);

#endif
