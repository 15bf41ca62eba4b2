// Making surfaces and asking them things, for the HTTP tests.
#ifndef SPLINED_TESTS_HTTP_SURFACE_JOBS_H
#define SPLINED_TESTS_HTTP_SURFACE_JOBS_H

#include "tests/http/harness.h"

// The plane 1 + 2x + 3y on the unit square.
#define PLANE_JOB \
    "{\"mesh\":{\"vertices\":[[0,0],[1,0],[0,1],[1,1]]},\"data\":{\"values\":[1,3,4,6]}}"

static inline double plane(double x, double y) {
    return 1 + 2 * x + 3 * y;
}

typedef struct {
    double x, y, value; // NaN: missing
} site;

// The texts are JSON members without braces, and may be NULL.
typedef struct {
    const site *sites;
    size_t count;
    const char *method, *mesh, *data, *options;
} site_job;

#define SITES(array) .sites = (array), .count = COUNT_OF(array)

// Each returns the reply to POST /v1/surfaces, or to `path` with a file as the body.
http_reply *post_sites(service *server, site_job job);
http_reply *post_file(service *server, const char *file, const char *path);

// The id in a 200 or 201; anything else fails the test.
const char *created_id(const http_reply *reply);
// Creates a surface from a file in api/examples.
const char *create_example(service *server, const char *name);

// NaN outside.
double value_at(service *server, const char *id, double x, double y);
// The least and the greatest value on a grid over the bbox.
void grid_extremes(service *server, const char *id, size_t side, double extremes[2]);

// A body of float64, which must hold `count` of them.
const double *body_doubles(const http_reply *reply, size_t count);
// The warning with this code; its absence fails the test.
const cJSON *find_warning(const http_reply *reply, const char *code);

#endif
