// Each job's data come from a polynomial that its method reproduces, with exact derivatives, so the
// expected values hold whatever later versions do to estimation.
#include "tests/unit/store_support.h"

#define REALS(...) ((const double[]){__VA_ARGS__})
#define INDICES(...) ((const uint32_t[]){__VA_ARGS__})
#define SURFACE(...)                                                    \
    {                                                                   \
        .kind = SPL_KIND_SURFACE, .surface = &(const spl_surface_job) { \
            __VA_ARGS__                                                 \
        }                                                               \
    }
#define CURVE(...)                                                \
    {                                                             \
        .kind = SPL_KIND_CURVE, .curve = &(const spl_curve_job) { \
            __VA_ARGS__                                           \
        }                                                         \
    }

// The unit square, cut from (0, 0) to (1, 1).
#define SQUARE                                                                         \
    .vertex_count = 4, .vertices = REALS(0, 0, 1, 0, 0, 1, 1, 1), .triangle_count = 2, \
    .triangles = INDICES(0, 1, 3, 0, 3, 2)
// 1 + x + 2y
#define PLANE .values = REALS(1, 2, 3, 4), .gradients = REALS(1, 2, 1, 2, 1, 2, 1, 2)
// x^2 + 3xy
#define QUADRATIC .values = REALS(0, 1, 0, 4), .gradients = REALS(0, 0, 2, 3, 3, 0, 5, 3)
// x^3 + 2y^3 + x^2 y
#define CUBIC                                                                                 \
    .values = REALS(0, 1, 2, 4), .gradients = REALS(0, 0, 3, 1, 0, 6, 5, 7), .edge_count = 5, \
    .edge_pairs = INDICES(0, 1, 1, 3, 3, 2, 2, 0, 0, 3),                                      \
    .edge_dn = REALS(0.25, -4, -6.25, 0, 0.5 * M_SQRT1_2)
#define CUBIC_HESSIANS .hessians = REALS(0, 0, 0, 6, 2, 0, 2, 0, 12, 8, 2, 12)
#define CUBIC_DNN \
    .edge_dnn = REALS(0, 0, 20.0 / 3, 22.0 / 3, 12, 12, 4.0 / 3, 2.0 / 3, 8.0 / 3, 16.0 / 3)
#define CUBIC_AT_POINT (0.125 + 2 * 0.015625 + 0.0625)

// t^3 - 2t, and 1 + 2t
#define NODES .count = 5, .x = REALS(0, 1, 2, 4, 5)
#define CUBIC_VALUES .y = REALS(0, -1, 4, 56, 115)
#define LINE_VALUES .y = REALS(1, 3, 5, 9, 11)

const sample_job sample_jobs[] = {
    {"linear", SURFACE(.method = "linear", SQUARE, PLANE), {0.5, 0.25}, {2}},
    {"powell-sabin", SURFACE(.method = "powell-sabin", SQUARE, QUADRATIC), {0.5, 0.25}, {0.625}},
    {"powell-sabin-12",
     SURFACE(.method = "powell-sabin-12", SQUARE, QUADRATIC),
     {0.5, 0.25},
     {0.625}},
    {"default", SURFACE(SQUARE, CUBIC), {0.5, 0.25}, {CUBIC_AT_POINT}},
    {"argyris",
     SURFACE(.method = "argyris", SQUARE, CUBIC, CUBIC_HESSIANS),
     {0.5, 0.25},
     {CUBIC_AT_POINT}},
    {"wang",
     SURFACE(.method = "wang", SQUARE, CUBIC, CUBIC_HESSIANS, CUBIC_DNN),
     {0.5, 0.25},
     {CUBIC_AT_POINT}},
    {"tension", SURFACE(.method = "tension", SQUARE, PLANE, .degree = 7), {0.5, 0.25}, {2}},
    {"tension-auto",
     SURFACE(.method = "tension", SQUARE, PLANE, .max_degree = 9, .preserve = SPL_PRESERVE_BOTH),
     {0.5, 0.25},
     {2}},
    // A square with a triangular hole and a breakline. Vertex 9 repeats vertex 0 with a lower
    // value, and vertex 10 has none.
    {"site",
     SURFACE(.method = "linear", .vertex_count = 11,
             .vertices = REALS(0, 0, 8, 0, 8, 4, 0, 4, 5, 1, 7, 1, 6, 3, 2, 1, 3, 3, 0, 0, 1, 2),
             .values = REALS(1, 9, 17, 9, 8, 10, 13, 5, 10, -5, NAN),
             .boundary = {1, INDICES(4), INDICES(0, 1, 2, 3)},
             .holes = {1, INDICES(3), INDICES(4, 5, 6)},
             .breaklines = {1, INDICES(2), INDICES(7, 8)}, .duplicates = SPL_DUPLICATES_MAX,
             .max_edge = 100, .rescale = true, .has_low = true, .low = -10, .has_high = true,
             .high = 20),
     {0.5, 0.25},
     {2}},

    {"linear", CURVE(.method = "linear", NODES, CUBIC_VALUES), {3}, {30}},
    {"monotone", CURVE(.method = "monotone", NODES, LINE_VALUES), {3}, {7}},
    {"default",
     CURVE(NODES, CUBIC_VALUES, .ends = SPL_ENDS_CLAMPED, .left = REALS(-2), .right = REALS(73)),
     {3},
     {21}},
    {"tension",
     CURVE(.method = "tension", NODES, LINE_VALUES, .slopes = REALS(2, 2, 2, 2, 2),
           .has_degree = true, .degree = 5),
     {3},
     {7}},
    {"spline",
     CURVE(.method = "spline", NODES, CUBIC_VALUES, .has_degree = true, .degree = 3,
           .knot_count = 9, .knots = REALS(0, 0, 0, 0, 2.5, 5, 5, 5, 5)),
     {3},
     {21}},
    // The blossom of t^2 at each pair of inner knots.
    {"b-spline",
     CURVE(.method = "b-spline", .count = 4, .y = REALS(0, 0, 3, 9), .has_degree = true,
           .degree = 2, .knot_count = 7, .knots = REALS(0, 0, 0, 1, 3, 3, 3)),
     {2},
     {4}},
    {"bezier",
     CURVE(.method = "bezier", .dimension = 2, .count = 3, .y = REALS(0, 0, 1, 2, 4, 0)),
     {0.5},
     {1.5, 1}},
    // At a joint the weights are 2 b1^3, 4 b1^2 + 4 b1 + b2, and 2, over their sum.
    {"beta-spline",
     CURVE(.method = "beta-spline", .dimension = 2, .count = 4,
           .y = REALS(0, 0, 43, 0, 43, 43, 0, 43), .has_beta1 = true, .beta1 = 2, .beta2 = 1,
           .closed = true),
     {0},
     {27, 2}},
};

const size_t sample_job_count = COUNT_OF(sample_jobs);

void assert_sample_value(const sample_job *sample, const spl_model *model) {
    double results[2] = {0};
    spl_error error;
    assert_int_equal(model->kind, sample->job.kind);
    assert_ok(
        model->kind == SPL_KIND_SURFACE
            ? spl_surface_points(model->surface, &(spl_query){0}, 1, sample->at, results, &error)
            : spl_curve_points(model->curve, &(spl_curve_query){0}, 1, sample->at, results, &error),
        &error);
    if (!(fabs(results[0] - sample->expected[0]) + fabs(results[1] - sample->expected[1]) <
          1e-12)) {
        fail_msg("%s gives %.17g, %.17g", sample->name, results[0], results[1]);
    }
}
