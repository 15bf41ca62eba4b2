// The route table. It is searched in order, so the route that must be cheapest comes first.
#include "api/curve_handlers.h"
#include "api/handlers.h"
#include "api/query.h"
#include "api/read/read.h"
#include "api/write/format.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define TAKES(...) ((const char *const *const[]){__VA_ARGS__, NULL})
#define NO_PARAMS ((const char *const *const[]){NULL})
#define HEAVY true
#define LIGHT false
#define SURFACE SPL_KIND_SURFACE
#define CURVE SPL_KIND_CURVE

static const api_route ROUTES[] = {
    {"GET", "/v1/surfaces/{id}/points", API_READS, LIGHT, handle_surface_point,
     TAKES(NAMES("x", "y"), evaluation_params), SURFACE},
    {"POST", "/v1/surfaces/{id}/points", API_READS, HEAVY, handle_surface_points,
     TAKES(evaluation_params, read_points_params), SURFACE},
    {"GET", "/v1/surfaces/{id}/grid", API_READS, HEAVY, handle_surface_grid,
     TAKES(grid_params, evaluation_params, picture_params), SURFACE},
    {"GET", "/v1/surfaces/{id}/mesh", API_READS, HEAVY, handle_surface_mesh,
     TAKES(NAMES("refine", "split", "format")), SURFACE},
    {"GET", "/v1/surfaces/{id}/coefficients", API_READS, HEAVY, handle_surface_coefficients,
     TAKES(NAMES("triangle", "elevate", "format")), SURFACE},
    {"GET", "/v1/surfaces/{id}/contours", API_READS, HEAVY, handle_surface_contours,
     TAKES(NAMES("levels", "interval", "format")), SURFACE},
    {"GET", "/v1/surfaces/{id}/integral", API_READS, HEAVY, handle_surface_integral,
     TAKES(NAMES("format")), SURFACE},
    {"POST", "/v1/grid", API_READS, HEAVY, handle_one_shot_grid,
     TAKES(grid_params, evaluation_params, picture_params, read_surface_params), SURFACE},
    {"POST", "/v1/points", API_READS, HEAVY, handle_one_shot_points,
     TAKES(evaluation_params, read_surface_params), SURFACE},
    {"GET", "/v1/methods", API_READS, LIGHT, handle_methods, NO_PARAMS, SURFACE},

    {"GET", "/v1/curves/{id}/points", API_READS, LIGHT, handle_curve_point,
     TAKES(NAMES("x"), evaluation_params), CURVE},
    {"POST", "/v1/curves/{id}/points", API_READS, HEAVY, handle_curve_points,
     TAKES(evaluation_params, read_points_params), CURVE},
    {"GET", "/v1/curves/{id}/grid", API_READS, HEAVY, handle_curve_grid,
     TAKES(NAMES("range", "n", "registration"), evaluation_params), CURVE},
    {"GET", "/v1/curves/{id}/coefficients", API_READS, HEAVY, handle_curve_coefficients,
     TAKES(NAMES("format")), CURVE},
    {"GET", "/v1/curves/{id}/integral", API_READS, HEAVY, handle_curve_integral,
     TAKES(NAMES("range", "format")), CURVE},
    {"POST", "/v1/curves/{id}/subdivide", API_READS, HEAVY, handle_curve_subdivide, NO_PARAMS,
     CURVE},
    {"POST", "/v1/basis", API_READS, HEAVY, handle_basis, TAKES(NAMES("format")), CURVE},

    {"GET", "/v1/surfaces", API_READS, LIGHT, handle_list, TAKES(NAMES("limit", "after")), SURFACE},
    {"POST", "/v1/surfaces", API_WRITES, HEAVY, handle_create, TAKES(read_surface_params), SURFACE},
    {"GET", "/v1/surfaces/{id}", API_READS, LIGHT, handle_describe, NO_PARAMS, SURFACE},
    {"PUT", "/v1/surfaces/{name}", API_WRITES, HEAVY, handle_create, TAKES(read_surface_params),
     SURFACE},
    {"DELETE", "/v1/surfaces/{id}", API_WRITES, LIGHT, handle_delete, NO_PARAMS, SURFACE},

    {"GET", "/v1/curves", API_READS, LIGHT, handle_list, TAKES(NAMES("limit", "after")), CURVE},
    {"POST", "/v1/curves", API_WRITES, HEAVY, handle_create, TAKES(read_curve_params), CURVE},
    {"GET", "/v1/curves/{id}", API_READS, LIGHT, handle_describe, NO_PARAMS, CURVE},
    {"PUT", "/v1/curves/{name}", API_WRITES, HEAVY, handle_create, TAKES(read_curve_params), CURVE},
    {"DELETE", "/v1/curves/{id}", API_WRITES, LIGHT, handle_delete, NO_PARAMS, CURVE},

    {"POST", "/v1/temporary/surfaces", API_READS, HEAVY, handle_hold, TAKES(read_surface_params),
     SURFACE},
    {"POST", "/v1/temporary/curves", API_READS, HEAVY, handle_hold, TAKES(read_curve_params),
     CURVE},

    {"GET", "/openapi.yaml", API_PUBLIC, LIGHT, handle_openapi, NO_PARAMS, SURFACE},
    {"GET", "/", API_PUBLIC, LIGHT, NULL, NO_PARAMS, SURFACE},
    {"GET", "/assets/{file}", API_PUBLIC, LIGHT, NULL, NO_PARAMS, SURFACE},
    {"GET", "/healthz", API_PUBLIC, LIGHT, NULL, NO_PARAMS, SURFACE},
    {"GET", "/readyz", API_PUBLIC, LIGHT, NULL, NO_PARAMS, SURFACE},
    {"GET", "/metrics", API_READS, LIGHT, NULL, NO_PARAMS, SURFACE},
};

size_t api_route_count(void) {
    return sizeof ROUTES / sizeof ROUTES[0];
}

const api_route *api_route_at(size_t index) {
    return &ROUTES[index];
}
