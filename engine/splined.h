// libsplined: smooth splines through scattered points, meshes and curve data.
//
// Start structs from {0} or designated initialisers: zero is always the default, and later releases
// may add members. Built objects are immutable, so threads may share them. A call that fails
// fills *error and returns error->status.
#ifndef SPLINED_H
#define SPLINED_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define SPL_VERSION "1.0.0"

// ---- Errors and warnings

typedef enum {
    SPL_OK = 0,
    SPL_INVALID = 1, // readable but unusable
    SPL_UNREADABLE = 2,
    SPL_TOO_LARGE = 3,
    SPL_NO_MEMORY = 4,
    SPL_CANCELLED = 5,
    SPL_NOT_FOUND = 6,
    SPL_BUSY = 7,
    SPL_DISK_FULL = 8,
    SPL_STORAGE_FAILED = 9,
} spl_status;

typedef struct {
    spl_status status;
    const char *code; // stable and static, such as "collinear_points"
    char detail[512]; // the cause and the cure
    char place[128];  // path into the job, such as "/mesh/triangles/3", or ""
    size_t line;      // 1-based line of a text input, or 0
} spl_error;

enum { SPL_WARNING_INDICES = 16 };

typedef struct {
    char code[32];
    char detail[256];
    size_t count;       // how many items it concerns
    size_t index_count; // how many of them are listed, lowest first
    uint32_t indices[SPL_WARNING_INDICES];
} spl_warning;

// ---- Threads

// Lets builds and large queries use `count` threads, the caller's included; 0 means one per core.
// Without this call all work stays on the calling thread. Results never depend on the count.
// Call neither function while other calls are running.
spl_status spl_threads_start(size_t count, spl_error *error);
void spl_threads_stop(void);

// ---- Surfaces

typedef enum {
    SPL_DUPLICATES_MEAN,
    SPL_DUPLICATES_FIRST,
    SPL_DUPLICATES_LAST,
    SPL_DUPLICATES_MIN,
    SPL_DUPLICATES_MAX,
    SPL_DUPLICATES_ERROR,
} spl_duplicates;

typedef enum { SPL_PRESERVE_MONOTONICITY, SPL_PRESERVE_CONVEXITY, SPL_PRESERVE_BOTH } spl_preserve;

// Paths or rings of vertex indices, one after another in `indices`.
typedef struct {
    size_t count;
    const uint32_t *lengths;
    const uint32_t *indices;
} spl_paths;

// The build copies what it needs. Indices are 0-based.
typedef struct {
    const char *method; // NULL: "clough-tocher"

    size_t vertex_count;
    const double *vertices; // x, y
    size_t triangle_count;
    const uint32_t *triangles; // three indices, either winding; NULL: Delaunay
    spl_paths breaklines;      // become edges; beside `triangles` they must be edges already
    spl_paths boundary;        // at most one ring; Delaunay only
    spl_paths holes;           // rings; Delaunay only

    const double *values;    // NaN: missing
    const double *gradients; // dx, dy; NULL: estimated
    const double *hessians;  // dxx, dxy, dyy; NULL: estimated

    // For an edge (a, b), n is the unit vector b - a turned 90 degrees anticlockwise.
    size_t edge_count;
    const uint32_t *edge_pairs; // a, b
    const double *edge_dn;      // along n at the midpoint; may be NULL
    const double *edge_dnn;     // twice along n at 1/3 and at 2/3; may be NULL

    spl_duplicates duplicates;
    double max_edge; // drops Delaunay triangles that have a longer edge; 0: keep all
    bool rescale;    // triangulate and fit in the unit box
    bool has_low, has_high;
    double low, high; // the surface stays within the bounds that are set

    int degree;     // "tension" only: 3 to 64; 0: the least that keeps the data's shape
    int max_degree; // 0: 20
    spl_preserve preserve;
} spl_surface_job;

typedef struct spl_surface spl_surface;

typedef struct {
    const char *method;
    int degree;
    int smoothness;                      // 0, 1 or 2 continuous derivatives
    size_t vertex_count, triangle_count; // in use
    double bbox[4];                      // xmin, ymin, xmax, ymax
    double value_range[2];               // of the data in use
    size_t warning_count;
    const spl_warning *warnings; // live as long as the surface
} spl_surface_info;

// The caller frees *surface with spl_surface_free.
spl_status spl_surface_build(const spl_surface_job *job, spl_surface **surface, spl_error *error);
void spl_surface_free(spl_surface *surface);
spl_surface_info spl_surface_describe(const spl_surface *surface);

typedef enum { SPL_VALUE, SPL_DX, SPL_DY, SPL_DXX, SPL_DXY, SPL_DYY, SPL_TRIANGLE } spl_output;

typedef enum {
    SPL_OUTSIDE_NULL,    // NaN, or the fill
    SPL_OUTSIDE_NEAREST, // the outputs at the closest boundary point
    SPL_OUTSIDE_LINEAR,  // that point's tangent plane
} spl_outside;

enum { SPL_MAX_OUTPUTS = 16 };

typedef struct {
    size_t output_count; // 0: the value alone
    spl_output outputs[SPL_MAX_OUTPUTS];
    spl_outside outside;
    bool has_fill;
    double fill; // replaces NaN outside, except for SPL_TRIANGLE
} spl_query;

// `points` holds x, y pairs; one that is not finite lies outside under every rule. `results`
// receives the outputs of each point together.
spl_status spl_surface_points(const spl_surface *surface, const spl_query *query, size_t count,
                              const double *points, double *results, spl_error *error);

typedef struct {
    double min, max;
    size_t count;
    bool cell_centred; // false: the first node is at min and the last at max
} spl_axis;

typedef struct {
    spl_axis x, y;
} spl_grid;

typedef struct {
    size_t column, row, columns, rows;
} spl_window;

double spl_axis_at(const spl_axis *axis, size_t index);

// Evaluates a window of the grid (NULL: all of it), x fastest and y ascending. A node gets the
// same result in any window.
spl_status spl_surface_grid(const spl_surface *surface, const spl_query *query,
                            const spl_grid *grid, const spl_window *window, double *results,
                            spl_error *error);

// Exact, from the B-coefficients.
spl_status spl_surface_integral(const spl_surface *surface, double *area, double *integral,
                                spl_error *error);

// ---- Curves

typedef enum {
    SPL_ENDS_NOT_A_KNOT,
    SPL_ENDS_NATURAL,
    SPL_ENDS_CLAMPED,
    SPL_ENDS_PERIODIC,
} spl_ends;

// The build copies what it needs.
typedef struct {
    const char *method; // NULL: "cubic"
    size_t dimension;   // 0: scalars; otherwise the length of each vector

    size_t count;
    const double *x;      // NULL with vectors: chord length
    const double *y;      // `count` data values, B-spline coefficients or control points
    const double *slopes; // shaped like y; "tension" only; may be NULL
    size_t knot_count;
    const double *knots;

    bool has_degree; // false: the method's default, or for "tension" the least that keeps shape
    int degree;
    spl_ends ends;
    const double *left, *right; // one value or vector each: the derivative there; NULL: zero
    bool has_beta1;             // false: 1
    double beta1, beta2;
    bool closed;
} spl_curve_job;

typedef struct spl_curve spl_curve;

typedef struct {
    const char *method;
    int degree;
    size_t dimension; // as in the job
    size_t segment_count;
    double domain[2];
    size_t warning_count;
    const spl_warning *warnings; // live as long as the curve
} spl_curve_info;

// The caller frees *curve with spl_curve_free.
spl_status spl_curve_build(const spl_curve_job *job, spl_curve **curve, spl_error *error);
void spl_curve_free(spl_curve *curve);
spl_curve_info spl_curve_describe(const spl_curve *curve);

typedef enum {
    SPL_CURVE_VALUE,
    SPL_CURVE_D1,
    SPL_CURVE_D2,
    SPL_CURVE_D3,
    SPL_CURVE_CURVATURE,
} spl_curve_output;

typedef enum { SPL_CURVE_NULL, SPL_CURVE_EXTEND, SPL_CURVE_WRAP } spl_curve_outside;

typedef struct {
    size_t output_count; // 0: the value alone
    spl_curve_output outputs[SPL_MAX_OUTPUTS];
    spl_curve_outside outside;
    bool has_fill;
    double fill;
} spl_curve_query;

// `results` receives the outputs of each point together: one number for curvature and for scalar
// curves, `dimension` numbers otherwise.
spl_status spl_curve_points(const spl_curve *curve, const spl_curve_query *query, size_t count,
                            const double *points, double *results, spl_error *error);

// Exact, from `from` to `to` within the domain; one number per dimension.
spl_status spl_curve_integral(const spl_curve *curve, double from, double to, double *integral,
                              spl_error *error);

#ifdef __cplusplus
}
#endif

#endif
