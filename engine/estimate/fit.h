// Derivatives of one scalar field at the vertices, each from the values in sight of it.
#ifndef SPLINED_ENGINE_ESTIMATE_FIT_H
#define SPLINED_ENGINE_ESTIMATE_FIT_H

#include "engine/estimate/stencil.h"

// How far the data around a vertex can be believed.
typedef struct {
    float misfit; // of the polynomial, as a share of the data's variation; 0 if it is exact
    float leeway; // shares of the data's range by which a peak may rise beyond the usual limit
    double swing; // the most that the derivatives add to a coefficient; infinite if not known
} spl_verdict;

typedef struct {
    const spl_graph *graph;
    const double *values;
    const double *known_hessians; // may be NULL
    bool high_order;              // try quintics as well as cubics
    // The results, per vertex. The last two may be NULL.
    double *gradients, *hessians;
    spl_verdict *verdicts;
} spl_field_fit;

// Range tasks over the vertices, with the same results. The context is an spl_field_fit.
void spl_fit_field_portable(void *context, size_t begin, size_t end);
void spl_fit_field_avx2(void *context, size_t begin, size_t end);

#endif
