// Two passes over estimated derivatives, for what a fit at one vertex cannot see.
#ifndef SPLINED_ENGINE_ESTIMATE_REPAIR_H
#define SPLINED_ENGINE_ESTIMATE_REPAIR_H

#include "engine/elements/nodal.h"
#include "engine/estimate/fit.h"

// Tilts the gradients at the ends of long edges beside the boundary, so that those edges follow the
// data that they pass. `field` holds finished fits, with Hessians and verdicts.
spl_status spl_fair_long_edges(const spl_field_fit *field, bool quintic_edges, spl_error *error);

// Shrinks derivatives until the surface leaves the data's range by less than a tenth of it, plus
// the leeway that the verdicts grant. Linear in the size of the mesh.
spl_status spl_curb_overshoot(const spl_fit *fit, const spl_verdict *verdicts, spl_error *error);

#endif
