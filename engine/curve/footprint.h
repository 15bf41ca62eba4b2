// How much memory a curve takes, for budgeting.
#ifndef SPLINED_ENGINE_CURVE_FOOTPRINT_H
#define SPLINED_ENGINE_CURVE_FOOTPRINT_H

#include "engine/splined.h"

size_t spl_curve_bytes(const spl_curve *curve);
// An upper estimate of the peak memory of building this job, the result included.
size_t spl_curve_build_bytes(const spl_curve_job *job);

#endif
