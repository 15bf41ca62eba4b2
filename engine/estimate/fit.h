// Derivatives of one scalar field at the vertices, from local polynomial fits.
#ifndef SPLINED_ENGINE_ESTIMATE_FIT_H
#define SPLINED_ENGINE_ESTIMATE_FIT_H

#include "engine/estimate/stencil.h"

typedef struct {
    const spl_graph *graph;
    const double *values;
    double *gradients; // two per vertex
    double *hessians;  // three per vertex; may be NULL
} spl_field_fit;

// Range tasks over the vertices; the context is an spl_field_fit.
void spl_fit_field_portable(void *context, size_t begin, size_t end);

#endif
