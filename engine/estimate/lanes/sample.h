// The data around several vertices, one in each lane, in units that depend on neither the place nor
// the scale of coordinates and values.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_SAMPLE_H
#define SPLINED_ENGINE_ESTIMATE_LANES_SAMPLE_H

#include <float.h>

#include "engine/base/lanes.h"
#include "engine/estimate/fit.h"

// A lane with fewer members than `rows` is padded with its centre: zeros, which change no sum. So
// a vertex's result never depends on its fellow lanes.
typedef struct {
    size_t rows, adjacent_rows;
    lanes count, adjacent;
    lanes per_length, range; // x and y are offsets times the first, z differences over the second
    lanes x[SPL_MAX_STENCIL], y[SPL_MAX_STENCIL], z[SPL_MAX_STENCIL];
} sample;

enum { DX, DY, DXX, DXY, DYY, DERIVATIVES };

// At the centre, in a sample's units.
typedef struct {
    lanes of[DERIVATIVES];
} jet;

// Where a weight is still 1, and where it has fallen to 0.
typedef struct {
    double full, none;
} ramp;

// 0 for NaN.
LANES_INLINE lanes fade(lanes measure, ramp over) {
    lanes weight = (over.none - measure) * (1 / (over.none - over.full));
    return lanes_min(lanes_max(weight, lanes_of(0)), lanes_of(1));
}

// A share of exactly 0 or 1 ignores the other jet, whatever it holds.
LANES_INLINE void blend_into(jet *result, const jet *other, lanes share) {
    UNROLLED
    for (size_t k = 0; k < DERIVATIVES; k++) {
        result->of[k] = lanes_select(share < 1, (1 - share) * result->of[k], lanes_of(0)) +
                        lanes_select(share > 0, share * other->of[k], lanes_of(0));
    }
}

LANES_INLINE lanes quadratic_part(const jet *at, lanes x, lanes y) {
    return x * (0.5 * at->of[DXX] * x + at->of[DXY] * y) + 0.5 * at->of[DYY] * y * y;
}

// From derivatives in x and v = y - shear * x to those in x and y.
LANES_INLINE void undo_shear(lanes shear, jet *at) {
    lanes mixed = at->of[DXY];
    at->of[DX] -= shear * at->of[DY];
    at->of[DXY] -= shear * at->of[DYY];
    at->of[DXX] -= shear * (mixed + at->of[DXY]);
}

static void gather_offsets(const spl_field_fit *fit, const spl_stencil stencils[LANES],
                           sample *data) {
    const double *xy = fit->graph->mesh->xy, *place[LANES], *value[LANES];
    data->rows = data->adjacent_rows = 0;
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        const spl_stencil *own = &stencils[lane];
        data->count[lane] = own->count;
        data->adjacent[lane] = own->adjacent;
        data->rows = own->count > data->rows ? own->count : data->rows;
        data->adjacent_rows =
            own->adjacent > data->adjacent_rows ? own->adjacent : data->adjacent_rows;
        place[lane] = xy + 2 * (size_t)own->centre;
        value[lane] = fit->values + own->centre;
    }
    lanes x0, y0, z0 = lanes_gather(value, 0);
    lanes_gather_pair(place, 0, &x0, &y0);
    for (size_t i = 0; i < data->rows; i++) {
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            size_t member =
                stencils[lane].members[i < stencils[lane].count ? i : stencils[lane].count];
            place[lane] = xy + 2 * member;
            value[lane] = fit->values + member;
        }
        lanes x, y;
        lanes_gather_pair(place, 0, &x, &y);
        data->x[i] = x - x0;
        data->y[i] = y - y0;
        data->z[i] = lanes_gather(value, 0) - z0;
    }
}

static void remove_known_curvature(const double *hessians, const spl_stencil stencils[LANES],
                                   sample *data) {
    jet known = {0};
    for (size_t lane = 0; lane < LANES; lane++) {
        for (size_t k = 0; k < 3; k++) {
            known.of[DXX + k][lane] = hessians[3 * (size_t)stencils[lane].centre + k];
        }
    }
    for (size_t i = 0; i < data->rows; i++) {
        data->z[i] -= quadratic_part(&known, data->x[i], data->y[i]);
    }
}

// The unit of length is a mean of the distances that a few long edges do not inflate.
static void normalise(sample *data) {
    lanes roots = {0}, low = {0}, high = {0};
    for (size_t i = 0; i < data->rows; i++) {
        roots += lanes_sqrt(lanes_sqrt(data->x[i] * data->x[i] + data->y[i] * data->y[i]));
        low = lanes_min(data->z[i], low);
        high = lanes_max(data->z[i], high);
    }
    lanes per_root = data->count / roots, per_length = per_root * per_root;
    data->per_length = per_length;
    data->range = lanes_max(high - low, lanes_of(DBL_MIN));
    lanes per_range = 1 / data->range;
    for (size_t i = 0; i < data->rows; i++) {
        data->x[i] *= per_length;
        data->y[i] *= per_length;
        data->z[i] *= per_range;
    }
}

static void take_sample(const spl_field_fit *fit, const spl_stencil stencils[LANES], sample *data) {
    gather_offsets(fit, stencils, data);
    if (fit->known_hessians) {
        remove_known_curvature(fit->known_hessians, stencils, data);
    }
    normalise(data);
}

#endif
