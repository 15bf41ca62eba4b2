// Derivatives from values, and shrinking them to meet bounds.
#ifndef SPLINED_ENGINE_ESTIMATE_ESTIMATE_H
#define SPLINED_ENGINE_ESTIMATE_ESTIMATE_H

#include "engine/elements/nodal.h"

// Allocates and fills whichever of the gradients and Hessians the method takes and fit->nodal
// lacks, and may add Hessians or edge data to improve the edges. Changes nothing that was given.
// fit->degree is 0 when the degree is still to be chosen.
spl_status spl_estimate(const spl_fit *fit, spl_error *error);

// Rebuilds `records` with derivatives shrunk until every B-coefficient lies in [low, high];
// fit->nodal stays as it is. The values lie within the bounds; either bound may be infinite.
spl_status spl_enforce_bounds(const spl_fit *fit, double low, double high, double *records,
                              spl_error *error);

#endif
