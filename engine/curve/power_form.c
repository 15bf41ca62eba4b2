#include "engine/curve/power_form.h"

#include <string.h>

#include "engine/base/memory.h"

enum { MAX_ORDER = SPL_POWER_MAX_DEGREE + 1 };

static inline double binomial(int n, int k) {
    static const double pascal[] = {1, 1, 1, 1, 2, 1, 1,  3,  3, 1, 1,
                                    4, 6, 4, 1, 1, 5, 10, 10, 5, 1};
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.UndefReturn): n is at most the form's degree
    return pascal[n * (n + 1) / 2 + k];
}

// Inlined so that a constant degree and order unroll it.
static inline __attribute__((always_inline)) void horner(const spl_curve *curve,
                                                         const spl_curve_block *block,
                                                         size_t component, int degree, int order,
                                                         double *restrict results, size_t stride) {
    static const double factorials[] = {1, 1, 2, 6};
    const double *breaks = curve->breaks, *pieces = spl_curve_piece(curve, 0, component);
    size_t pitch = curve->width * curve->piece_size;
    for (size_t i = 0; i < block->count; i++) {
        size_t segment = block->segments[i];
        const double *a = pieces + segment * pitch;
        double step = breaks[segment + 1] - breaks[segment];
        double u = (block->x[i] - breaks[segment]) / step;
        double sum = a[degree] * binomial(degree, order);
#pragma GCC unroll 5
        for (int k = degree - 1; k >= order; k--) {
            sum = sum * u + (order ? a[k] * binomial(k, order) : a[k]);
        }
        for (int k = 0; k < order; k++) {
            sum /= step;
        }
        results[i * stride] = sum * factorials[order];
    }
}

static void evaluate(const spl_curve *curve, const spl_curve_block *block, size_t component,
                     int order, double *results, size_t stride) {
    if (order == 0 && curve->degree == 3) {
        horner(curve, block, component, 3, 0, results, stride);
    } else if (order == 0) {
        horner(curve, block, component, curve->degree, 0, results, stride);
    } else {
        horner(curve, block, component, curve->degree, order, results, stride);
    }
}

static int to_ordinates(const spl_curve *curve, size_t segment, size_t component,
                        double *ordinates) {
    const double *a = spl_curve_piece(curve, segment, component);
    int degree = curve->degree;
    for (int j = 0; j <= degree; j++) {
        ordinates[j] = 0;
        for (int k = j; k >= 0; k--) {
            ordinates[j] += a[k] * binomial(j, k) / binomial(degree, k);
        }
    }
    // Neighbours share their end point exactly, unless a repeated knot lets the curve jump there.
    if (!curve->knots) {
        ordinates[degree] = spl_curve_value_at_break(curve, segment + 1, component);
    }
    return degree;
}

const spl_curve_form spl_power_form = {.evaluate = evaluate, .ordinates = to_ordinates};

double spl_power_blossom(const double *piece, int degree, const double *u) {
    double symmetric[MAX_ORDER] = {1}; // the elementary symmetric polynomials of u
    for (int i = 0; i < degree; i++) {
        for (int k = i + 1; k > 0; k--) {
            symmetric[k] += symmetric[k - 1] * u[i];
        }
    }
    double sum = 0;
    for (int k = degree; k >= 0; k--) {
        sum += piece[k] * symmetric[k] / binomial(degree, k);
    }
    return sum;
}

spl_status spl_curve_start_pieces(spl_curve *curve, const spl_nodes *nodes, size_t piece_size,
                                  spl_error *error) {
    size_t segments = nodes->count - 1, numbers = segments * nodes->width;
    SPL_TRY(spl_curve_alloc_breaks(curve, segments, error));
    SPL_TRY(spl_curve_alloc_pieces(curve, piece_size, error));
    memcpy(curve->breaks, nodes->x, nodes->count * sizeof(double));
    for (size_t i = 0; i < numbers; i++) {
        curve->pieces[i * piece_size] = nodes->y[i];
    }
    memcpy(curve->end_value, nodes->y + numbers, nodes->width * sizeof(double));
    return SPL_OK;
}

static void fill_cubics(spl_curve *curve, const spl_nodes *nodes, size_t component,
                        const double *slopes) {
    for (size_t i = 0; i < curve->segment_count; i++) {
        double step = spl_nodes_step(nodes, i), rise = spl_nodes_rise(nodes, i, component);
        double start = slopes[i] * step, end = slopes[i + 1] * step;
        double *a = spl_curve_piece(curve, i, component);
        a[1] = start;
        a[3] = (start - rise) + (end - rise);
        a[2] = (rise - start) - a[3];
    }
}

spl_status spl_curve_hermite(spl_curve *curve, const spl_curve_job *job, const spl_nodes *nodes,
                             spl_slope_rule *rule, spl_error *error) {
    curve->form = &spl_power_form;
    SPL_TRY(spl_curve_start_pieces(curve, nodes, 4, error));
    double *slopes = spl_alloc(nodes->count, sizeof *slopes);
    spl_status status = slopes ? SPL_OK : SPL_FAIL_MEMORY(error);
    for (size_t c = 0; c < nodes->width && status == SPL_OK; c++) {
        status = rule(job, nodes, c, slopes, error);
        if (status == SPL_OK) {
            fill_cubics(curve, nodes, c, slopes);
        }
    }
    spl_free(slopes);
    return status;
}
