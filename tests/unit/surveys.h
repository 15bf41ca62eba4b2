// Sites as surveys lay them out, for the tests of estimation and bounds.
#ifndef SPLINED_TESTS_UNIT_SURVEYS_H
#define SPLINED_TESTS_UNIT_SURVEYS_H

#include "engine/surface/surface.h"
#include "tests/support/check.h"
#include "tests/support/samples.h"

enum { MAX_SITES = 5000 };

typedef enum { RANDOM, LATTICE, TURNED, TRACKS, LINES, CLUSTERS, RINGS, TWINS, LAYOUTS } layout;

typedef struct {
    size_t count;
    double xy[2 * MAX_SITES], values[MAX_SITES];
} survey;

static inline void survey_add(survey *sites, double x, double y, double value) {
    require(sites->count < MAX_SITES);
    sites->xy[2 * sites->count] = x;
    sites->xy[2 * sites->count + 1] = y;
    sites->values[sites->count++] = value;
}

// side * side sites in or near the unit square.
static inline void survey_lay_out(survey *sites, layout kind, size_t side, uint64_t *seed) {
    sites->count = 0;
    for (size_t i = 0; i < side * side; i++) {
        size_t row = i / side, line = i % 5, previous = i > 0 ? i - 1 : 0;
        double x = random_unit(seed), y = random_unit(seed);
        double u = (double)(i % side) / (double)(side - 1), v = (double)row / (double)(side - 1);
        double along = (double)i / (double)(side * side), radius = 0.1 * (double)(line + 1);
        const double places[LAYOUTS][2] = {
            [RANDOM] = {x, y},
            [LATTICE] = {u, v},
            [TURNED] = {0.8 * u - 0.6 * v + 0.4, 0.6 * u + 0.8 * v - 0.2},
            [TRACKS] = {along, 2 * radius + 0.04 * sin(7 * along + (double)line) + 1e-3 * y - 0.1},
            [LINES] = {along, (double)line / 4},
            [CLUSTERS] = {radius * 1.8 + 0.03 * x, (double)(line * 2 % 5) / 5 + 0.03 * y},
            [RINGS] = {0.5 + radius * cos(2 * M_PI * along), 0.5 + radius * sin(2 * M_PI * along)},
            [TWINS] = {i % 2 ? sites->xy[2 * previous] + 1e-5 * x : x,
                       i % 2 ? sites->xy[2 * previous + 1] + 1e-5 * y : y},
        };
        survey_add(sites, places[kind][0], places[kind][1], 0);
    }
}

static inline void survey_measure(survey *sites, const field *f) {
    for (size_t i = 0; i < sites->count; i++) {
        sites->values[i] = field_value(f, sites->xy[2 * i], sites->xy[2 * i + 1]);
    }
}

static inline spl_surface_job survey_job(const survey *sites, const char *method) {
    return (spl_surface_job){.method = method,
                             .vertex_count = sites->count,
                             .vertices = sites->xy,
                             .values = sites->values};
}

static inline spl_surface *survey_build(const survey *sites, const char *method) {
    spl_surface_job job = survey_job(sites, method);
    return sample_build(&job);
}

static inline double surface_value(const spl_surface *surface, double x, double y) {
    double value = NAN;
    spl_error error;
    spl_query query = {.outside = SPL_OUTSIDE_LINEAR};
    assert_ok(spl_surface_points(surface, &query, 1, (double[]){x, y}, &value, &error), &error);
    return value;
}

static inline void random_point_in(const spl_mesh *mesh, size_t triangle, uint64_t *seed,
                                   double point[2]) {
    double far = sqrt(random_unit(seed)), side = random_unit(seed);
    for (size_t axis = 0; axis < 2; axis++) {
        double a = spl_corner_xy(mesh, 3 * triangle)[axis];
        point[axis] = a + far * (side * (spl_corner_xy(mesh, 3 * triangle + 1)[axis] - a) +
                                 (1 - side) * (spl_corner_xy(mesh, 3 * triangle + 2)[axis] - a));
    }
}

// Probes every triangle, so slivers count in full. NaN if any value is.
static inline double worst_error(const spl_surface *surface, const field *f) {
    uint64_t seed = 5;
    double worst = 0, point[2];
    for (size_t i = 0; i < 3 * surface->mesh.triangle_count && !isnan(worst); i++) {
        random_point_in(&surface->mesh, i / 3, &seed, point);
        double error =
            fabs(surface_value(surface, point[0], point[1]) - field_value(f, point[0], point[1]));
        worst = error <= worst ? worst : error;
    }
    return worst;
}

#endif
