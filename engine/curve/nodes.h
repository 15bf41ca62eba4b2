// The data of an interpolating job, made fit for a method: complete rows at ascending x.
#ifndef SPLINED_ENGINE_CURVE_NODES_H
#define SPLINED_ENGINE_CURVE_NODES_H

#include "engine/base/error.h"

typedef struct {
    size_t count; // at least 2
    size_t width; // numbers in one value
    double *x, *y;
    uint32_t *rows; // the caller's index of each node
} spl_nodes;

// Drops rows with a missing number and sorts the rest by x, warning of both. Without x it measures
// chord lengths, drops points that repeat the one before, and closes a periodic route.
// Start from {0}, and free it even after a failure.
spl_status spl_nodes_prepare(const spl_curve_job *job, spl_nodes *nodes, spl_warnings *warnings,
                             spl_error *error);
void spl_nodes_free(spl_nodes *nodes);

// Whether the first and last values agree but for rounding.
bool spl_nodes_ends_meet(const spl_nodes *nodes);

static inline double spl_nodes_step(const spl_nodes *nodes, size_t segment) {
    return nodes->x[segment + 1] - nodes->x[segment];
}

static inline double spl_nodes_rise(const spl_nodes *nodes, size_t segment, size_t component) {
    const double *y = nodes->y + segment * nodes->width + component;
    return y[nodes->width] - y[0];
}

static inline double spl_nodes_secant(const spl_nodes *nodes, size_t segment, size_t component) {
    return spl_nodes_rise(nodes, segment, component) / spl_nodes_step(nodes, segment);
}

// The slope at the first or last node of the parabola through the three nearest, or 0 where that
// runs against the data. With two nodes it is the secant.
double spl_nodes_end_slope(const spl_nodes *nodes, bool last, size_t component);

#endif
