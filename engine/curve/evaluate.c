// Values, derivatives and curvature at points, a block at a time.
#include <math.h>

#include "engine/base/parallel.h"
#include "engine/curve/curve.h"

enum { INLINE_POINTS = 1 << 16, GRAIN = 1 << 13 };

typedef struct {
    const spl_curve *curve;
    spl_curve_query query;
    size_t stride; // numbers for each point
    double slack;
    const double *points;
    double *results;
} evaluation;

// The few points of a block whose results are not the polynomial's.
typedef struct {
    size_t outside_count, end_count;
    uint8_t outside[SPL_CURVE_BLOCK], at_end[SPL_CURVE_BLOCK];
} exceptions;

// Where to evaluate an x that is not strictly inside the domain; NaN for nowhere.
static double resolve(const evaluation *e, double x, double start, double end) {
    if (x >= start - e->slack && x <= end + e->slack) {
        return fmin(fmax(x, start), end);
    }
    if (e->query.outside == SPL_CURVE_NULL || !isfinite(x - start)) {
        return NAN;
    }
    if (e->query.outside == SPL_CURVE_EXTEND) {
        return x;
    }
    double offset = fmod(x - start, end - start);
    return fmin(start + (offset < 0 ? offset + (end - start) : offset), end);
}

static void locate(const evaluation *e, const double *points, spl_curve_block *block,
                   exceptions *special) {
    const spl_curve *curve = e->curve;
    double start = curve->breaks[0], end = curve->breaks[curve->segment_count];
    special->outside_count = special->end_count = 0;
    for (size_t i = 0; i < block->count; i++) {
        double x = points[i];
        if (!(x >= start && x < end)) {
            x = resolve(e, x, start, end);
            if (isnan(x)) {
                special->outside[special->outside_count++] = (uint8_t)i;
                x = start;
            } else if (x == end) {
                special->at_end[special->end_count++] = (uint8_t)i;
            }
        }
        block->x[i] = x;
    }
    spl_break_index_find(&curve->index, block->count, block->x, block->segments);
    size_t pitch = curve->width * curve->piece_size;
    for (size_t i = 0; pitch > 0 && i < block->count; i++) {
        const double *piece = curve->pieces + block->segments[i] * pitch;
        __builtin_prefetch(piece);
        __builtin_prefetch(piece + pitch - 1);
    }
}

static void vanish(const spl_curve *curve, const spl_curve_block *block, size_t component,
                   int order, double *results, size_t stride) {
    (void)curve;
    (void)component;
    (void)order;
    for (size_t i = 0; i < block->count; i++) {
        results[i * stride] = 0;
    }
}

static void derivative(const spl_curve *curve, const spl_curve_block *block, int order,
                       double *results, size_t stride) {
    spl_curve_evaluator *evaluate = order <= curve->degree ? curve->form->evaluate : vanish;
    size_t component = 0;
    do {
        evaluate(curve, block, component, order, results + component, stride);
    } while (++component < curve->width);
}

static double length(const double *vector, size_t width) {
    double sum = 0;
    for (size_t c = 0; c < width; c++) {
        sum += vector[c] * vector[c];
    }
    return sqrt(sum);
}

// Of a graph or a plane curve, positive where it turns left; in space, unsigned. NaN at a
// standstill.
static double curvature_at(const double *d1, const double *d2, size_t width) {
    if (width == 1) {
        double speed = sqrt(1 + d1[0] * d1[0]);
        return d2[0] / speed / speed / speed;
    }
    double speed = length(d1, width);
    if (speed == 0) {
        return NAN;
    }
    if (width == 2) {
        return (d1[0] / speed * d2[1] - d1[1] / speed * d2[0]) / speed / speed;
    }
    double along = 0, across[SPL_CURVE_MAX_DIMENSION];
    for (size_t c = 0; c < width; c++) {
        along += d2[c] * (d1[c] / speed);
    }
    for (size_t c = 0; c < width; c++) {
        across[c] = (d2[c] - along * (d1[c] / speed)) / speed / speed;
    }
    return length(across, width);
}

static void curvature(const spl_curve *curve, const spl_curve_block *block, double *results,
                      size_t stride) {
    double d1[SPL_CURVE_BLOCK * SPL_CURVE_MAX_DIMENSION];
    double d2[SPL_CURVE_BLOCK * SPL_CURVE_MAX_DIMENSION];
    size_t width = curve->width;
    derivative(curve, block, 1, d1, width);
    derivative(curve, block, 2, d2, width);
    for (size_t i = 0; i < block->count; i++) {
        results[i * stride] = curvature_at(d1 + i * width, d2 + i * width, width);
    }
}

static void evaluate_block(const evaluation *e, size_t first, size_t count) {
    const spl_curve *curve = e->curve;
    spl_curve_block block = {.count = count};
    exceptions special;
    locate(e, e->points + first, &block, &special);
    double *results = e->results + first * e->stride, *column = results;
    for (size_t o = 0; o < e->query.output_count; o++) {
        spl_curve_output output = e->query.outputs[o];
        if (output == SPL_CURVE_CURVATURE) {
            curvature(curve, &block, column++, e->stride);
            continue;
        }
        derivative(curve, &block, (int)output - SPL_CURVE_VALUE, column, e->stride);
        for (size_t i = 0; output == SPL_CURVE_VALUE && i < special.end_count; i++) {
            for (size_t c = 0; c < curve->width; c++) {
                column[special.at_end[i] * e->stride + c] = curve->end_value[c];
            }
        }
        column += curve->width;
    }
    for (size_t i = 0; i < special.outside_count; i++) {
        for (size_t k = 0; k < e->stride; k++) {
            results[special.outside[i] * e->stride + k] = e->query.has_fill ? e->query.fill : NAN;
        }
    }
}

static void evaluate_range(void *context, size_t begin, size_t end) {
    for (size_t at = begin; at < end; at += SPL_CURVE_BLOCK) {
        evaluate_block(context, at, end - at < SPL_CURVE_BLOCK ? end - at : SPL_CURVE_BLOCK);
    }
}

static bool is_valid(const spl_curve_query *query) {
    bool valid =
        query->output_count <= SPL_MAX_OUTPUTS && (unsigned)query->outside <= SPL_CURVE_WRAP;
    for (size_t o = 0; valid && o < query->output_count; o++) {
        valid = (unsigned)query->outputs[o] <= SPL_CURVE_CURVATURE;
    }
    return valid;
}

spl_status spl_curve_points(const spl_curve *curve, const spl_curve_query *query, size_t count,
                            const double *points, double *results, spl_error *error) {
    if (!is_valid(query)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_query",
                        "The query has more than %d outputs, or an unknown output or outside rule.",
                        SPL_MAX_OUTPUTS);
    }
    evaluation e = {.curve = curve,
                    .query = *query,
                    .slack = spl_curve_slack(curve),
                    .points = points,
                    .results = results};
    if (e.query.output_count == 0) {
        e.query.outputs[e.query.output_count++] = SPL_CURVE_VALUE;
    }
    for (size_t o = 0; o < e.query.output_count; o++) {
        e.stride += e.query.outputs[o] == SPL_CURVE_CURVATURE ? 1 : curve->width;
    }
    size_t grain = count <= INLINE_POINTS ? INLINE_POINTS : GRAIN;
    return spl_parallel_for(count, grain, evaluate_range, &e, error);
}
