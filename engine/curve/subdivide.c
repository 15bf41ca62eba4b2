#include "engine/curve/subdivide.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/curve/method.h"

// product = matrix * factor, where the matrix is square and the others have `columns` columns.
static void multiply(const double *matrix, const double *factor, size_t order, size_t columns,
                     double *product) {
    for (size_t i = 0; i < order; i++) {
        for (size_t c = 0; c < columns; c++) {
            double sum = 0;
            for (size_t k = 0; k < order; k++) {
                sum += matrix[i * order + k] * factor[k * columns + c];
            }
            product[i * columns + c] = sum;
        }
    }
}

// Runs de Casteljau's algorithm on the rows of a matrix, in place, and keeps one side.
static void cut_rows(double *rows, size_t order, double at, bool keep_left) {
    for (size_t level = 1; level < order; level++) {
        for (size_t i = 0; i < order - level; i++) {
            double *low = rows + (keep_left ? order - 2 - i : i) * order, *high = low + order;
            for (size_t c = 0; c < order; c++) {
                (keep_left ? high : low)[c] = (1 - at) * low[c] + at * high[c];
            }
        }
    }
}

static void swap_rows(double *matrix, size_t order, size_t a, size_t b) {
    for (size_t c = 0; c < order; c++) {
        double kept = matrix[a * order + c];
        matrix[a * order + c] = matrix[b * order + c];
        matrix[b * order + c] = kept;
    }
}

// Replaces `sides` by matrix^-1 * sides, by Gauss-Jordan elimination, and spoils the matrix.
// Returns the smallest pivot.
static double solve(double *matrix, double *sides, size_t order) {
    double smallest = 1;
    for (size_t k = 0; k < order; k++) {
        size_t best = k;
        for (size_t i = k + 1; i < order; i++) {
            best = fabs(matrix[i * order + k]) > fabs(matrix[best * order + k]) ? i : best;
        }
        swap_rows(matrix, order, k, best);
        swap_rows(sides, order, k, best);
        double pivot = matrix[k * order + k];
        smallest = fmin(smallest, fabs(pivot));
        for (size_t c = 0; c < order; c++) {
            matrix[k * order + c] /= pivot;
            sides[k * order + c] /= pivot;
        }
        for (size_t i = 0; i < order; i++) {
            double factor = i == k ? 0 : matrix[i * order + k];
            for (size_t c = 0; c < order; c++) {
                matrix[i * order + c] -= factor * matrix[k * order + c];
                sides[i * order + c] -= factor * sides[k * order + c];
            }
        }
    }
    return smallest;
}

static spl_status find_matrix(spl_subdivision *s, double at, bool left, spl_error *error) {
    double to_bezier[SPL_CURVE_MAX_ORDER * SPL_CURVE_MAX_ORDER];
    double *matrix = left ? s->left : s->right;
    size_t size = s->order * s->order;
    s->curve->method->bezier_matrix(s->curve, to_bezier);
    memcpy(matrix, to_bezier, size * sizeof *matrix);
    cut_rows(matrix, s->order, at, left);
    double pivot = solve(to_bezier, matrix, s->order);
    if (!(pivot > 1e-10)) {
        return SPL_FAIL(error, SPL_INVALID, "singular_basis",
                        "With this bias and tension the basis functions are as good as dependent, "
                        "so no polygon traces a part of a segment. Choose milder ones.");
    }
    // A pivot of 1 means that nothing was eliminated, and the smallest weight is then genuine.
    double rounding = pivot < 1 ? 4 * DBL_EPSILON / pivot : 0;
    for (size_t i = 0; i < size; i++) {
        matrix[i] = fabs(matrix[i]) <= rounding ? 0 : matrix[i];
        s->in_convex_hull &= matrix[i] >= 0 || s->steps == 0;
    }
    return SPL_OK;
}

spl_status spl_subdivision_start(spl_subdivision *subdivision, const spl_curve *curve, double at,
                                 size_t steps, spl_error *error) {
    if (!curve->method->bezier_matrix) {
        return SPL_FAIL(error, SPL_INVALID, "cannot_subdivide",
                        "A \"%s\" curve has no control polygon to subdivide; \"bezier\" and "
                        "\"beta-spline\" curves have. Post one of its segments as a \"bezier\".",
                        curve->method->name);
    }
    if (!(at > 0 && at < 1)) {
        return SPL_INVALID_AT(error, "invalid_option", "/at",
                              "\"at\" is %.15g. It is the share of each segment that goes to the "
                              "left part, so choose it strictly between 0 and 1.",
                              at);
    }
    if (steps > SPL_MAX_SUBDIVISION_STEPS) {
        spl_error_set(error, SPL_TOO_LARGE, "too_many_steps",
                      "Each step doubles the polygons, and %zu are too many. Take at most %d.",
                      steps, SPL_MAX_SUBDIVISION_STEPS);
        spl_error_place(error, "/steps");
        return SPL_TOO_LARGE;
    }
    size_t order = (size_t)curve->degree + 1;
    *subdivision = (spl_subdivision){
        .order = order,
        .polygon_count = curve->segment_count << steps,
        .left = spl_alloc(order * order, sizeof(double)),
        .right = spl_alloc(order * order, sizeof(double)),
        .in_convex_hull = true,
        .curve = curve,
        .steps = steps,
        .scratch_size = (steps + 1) * order * curve->width,
    };
    if (!subdivision->left || !subdivision->right) {
        return SPL_FAIL_MEMORY(error);
    }
    SPL_TRY(find_matrix(subdivision, at, true, error));
    return find_matrix(subdivision, at, false, error);
}

// The bits of a polygon's number are its path from the segment: 0 left, 1 right. Only the steps
// from the lowest set bit on differ from the previous polygon's, and the scratch holds one polygon
// for each step.
const double *spl_subdivision_polygon(const spl_subdivision *subdivision, size_t number,
                                      bool follows, double *scratch) {
    const spl_curve *curve = subdivision->curve;
    size_t steps = subdivision->steps;
    size_t size = subdivision->order * curve->width;
    for (size_t step = 0; step <= steps; step++) {
        size_t path = number >> (steps - step);
        double *polygon = scratch + step * size;
        if (follows && path << (steps - step) != number) {
            continue;
        }
        if (step > 0) {
            multiply(path & 1 ? subdivision->right : subdivision->left, polygon - size,
                     subdivision->order, curve->width, polygon);
            continue;
        }
        for (size_t i = 0; i < size; i++) {
            polygon[i] =
                curve->controls[(path * curve->width + i) % (curve->control_count * curve->width)];
        }
    }
    return scratch + steps * size;
}

void spl_subdivision_free(spl_subdivision *subdivision) {
    spl_free(subdivision->left);
    spl_free(subdivision->right);
}
