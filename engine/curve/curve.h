// A built curve: polynomial segments between ascending breaks, held in one of three forms.
#ifndef SPLINED_ENGINE_CURVE_CURVE_H
#define SPLINED_ENGINE_CURVE_CURVE_H

#include "engine/base/error.h"
#include "engine/curve/break_index.h"

enum {
    SPL_CURVE_MAX_DEGREE = 64,
    SPL_CURVE_MAX_ORDER = SPL_CURVE_MAX_DEGREE + 1,
    SPL_CURVE_MAX_DIMENSION = 32,
    SPL_CURVE_BLOCK = 128,
};

typedef struct {
    size_t count;
    double x[SPL_CURVE_BLOCK];
    uint32_t segments[SPL_CURVE_BLOCK];
} spl_curve_block;

// Writes one component's derivative, of an order up to the degree, to results[i * stride].
typedef void spl_curve_evaluator(const spl_curve *curve, const spl_curve_block *block,
                                 size_t component, int order, double *results, size_t stride);

typedef struct {
    spl_curve_evaluator *evaluate;
    // Writes one component's Bezier ordinates on a segment and returns their degree.
    int (*ordinates)(const spl_curve *curve, size_t segment, size_t component, double *ordinates);
} spl_curve_form;

struct spl_curve {
    const struct spl_curve_method *method;
    const spl_curve_form *form;
    int degree;       // the highest of any segment
    size_t dimension; // as in the job
    size_t width;     // numbers in one value: the dimension, or 1 for scalars

    size_t segment_count;
    double *breaks; // one more than the segments, then padding
    spl_break_index index;

    // `piece_size` numbers for each segment and component. The first is the value at the start.
    double *pieces;
    size_t piece_size;
    uint8_t *degrees; // of each segment; NULL when all have `degree`
    // Kept apart so that the last datum comes back exactly, like the others.
    double end_value[SPL_CURVE_MAX_DIMENSION];

    // The control points or B-spline coefficients, for the methods that are defined by them.
    size_t control_count;
    double *controls;
    double *knots;   // control_count + degree + 1 of them; NULL unless it is a B-spline
    uint32_t *spans; // the knot at which each segment starts, when evaluation needs it
    double beta1, beta2;

    spl_warnings warnings;
};

// For methods; spl_curve_free releases whatever they leave. The first sets `segment_count`.
spl_status spl_curve_alloc_breaks(spl_curve *curve, size_t segment_count, spl_error *error);
spl_status spl_curve_alloc_pieces(spl_curve *curve, size_t piece_size, spl_error *error);

static inline double *spl_curve_piece(const spl_curve *curve, size_t segment, size_t component) {
    return curve->pieces + (segment * curve->width + component) * curve->piece_size;
}

// For a continuous curve that has pieces.
static inline double spl_curve_value_at_break(const spl_curve *curve, size_t at, size_t component) {
    return at < curve->segment_count ? *spl_curve_piece(curve, at, component)
                                     : curve->end_value[component];
}

// How far outside the domain a point may lie through rounding alone.
double spl_curve_slack(const spl_curve *curve);

#endif
