// Derivatives by kriging (Gaussian process regression) on a sample, for data that no polynomial
// follows. The covariance at distance r is 1 / (1 + r^2 / reach^2), with a nugget for noise, and
// the mean is unknown: working on differences from the centre removes it.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_KRIGING_H
#define SPLINED_ENGINE_ESTIMATE_LANES_KRIGING_H

#include "engine/estimate/lanes/sample.h"
#include "engine/estimate/lanes/system.h"

typedef struct {
    lanes reach_squared;
    lanes nugget;
} kriging_model;

typedef struct {
    jet at;
    lanes log_variance; // base 2, of the likeliest amplitude squared, in the sample's units
    // Twice the log of the data's improbability at that amplitude, per member, less a constant.
    lanes surprise;
} kriging_fit;

// Within 0.005, and unlike the library's the same on every processor.
LANES_INLINE lanes rough_log2(lanes positive) {
    const int64_t mantissa_bits = ((int64_t)1 << 52) - 1;
    lanes exponent = (lanes)(((lane_mask)positive >> 52) | (lane_mask)lanes_of(0x1p52)) - 0x1p52;
    lanes fraction = (lanes)(((lane_mask)positive & mantissa_bits) | (lane_mask)lanes_of(1)) - 1;
    return exponent - 1023 + fraction + 0.346 * fraction * (1 - fraction);
}

LANES_INLINE lanes covariance(lanes reach_squared, lanes x, lanes y) {
    return reach_squared / (reach_squared + x * x + y * y);
}

static void set_covariances(const sample *data, const kriging_model *model, size_t size,
                            lanes *to_centre, linear_system *system) {
    lanes reach_squared = model->reach_squared;
    for (size_t i = 0; i < size; i++) {
        lanes x = data->x[i], y = data->y[i];
        to_centre[i] = covariance(reach_squared, x, y);
        lanes own = 1 + model->nugget - to_centre[i];
        for (size_t j = 0; j < i; j++) {
            system->at[i][j] =
                covariance(reach_squared, x - data->x[j], y - data->y[j]) - to_centre[j] + own;
        }
        system->at[i][i] = 2 * own;
        system->at[size][i] = data->z[i];
    }
}

static void measure_likelihood(const linear_system *system, size_t size, lanes count,
                               kriging_fit *fit) {
    lanes energy = lanes_of(1e-290), per_determinant = lanes_of(1);
    for (size_t i = 0; i < size; i++) {
        lanes per_pivot = system->per_pivot[i];
        energy += system->at[size][i] * system->at[size][i] * per_pivot;
        per_determinant *= lanes_select(per_pivot > 0, per_pivot, lanes_of(1));
    }
    fit->log_variance = rough_log2(energy / count);
    fit->surprise = fit->log_variance - rough_log2(per_determinant) / count;
}

// Uses the first members only, which are the nearest in edges.
static void krige(const sample *data, const kriging_model *model, kriging_fit *fit) {
    size_t size = data->rows < MAX_UNKNOWNS ? data->rows : MAX_UNKNOWNS;
    lanes count = lanes_min(data->count, lanes_of(MAX_UNKNOWNS));
    lanes to_centre[MAX_UNKNOWNS], weights[MAX_UNKNOWNS];
    linear_system system;
    set_covariances(data, model, size, to_centre, &system);
    eliminate(&system, size, count, 0);
    measure_likelihood(&system, size, count, fit);
    substitute(&system, size, weights);

    lanes rate = 2 / model->reach_squared;
    jet at = {0};
    for (size_t i = 0; i < size; i++) {
        lanes x = data->x[i], y = data->y[i], weight = rate * weights[i];
        lanes pull = weight * to_centre[i] * to_centre[i], bend = 2 * rate * pull * to_centre[i];
        at.of[DX] += pull * x;
        at.of[DY] += pull * y;
        at.of[DXX] += weight - pull + bend * x * x;
        at.of[DXY] += bend * x * y;
        at.of[DYY] += weight - pull + bend * y * y;
    }
    fit->at = at;
}

#endif
