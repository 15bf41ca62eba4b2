// How a vertex gets its derivatives. A cubic is fitted first, and where it follows the data that is
// all. Elsewhere two kriging models compete by likelihood: one for smooth data that are sampled too
// thinly for a cubic, one for rough or noisy data. Last, the result is limited to what the data
// around it can support.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_VERTICES_H
#define SPLINED_ENGINE_ESTIMATE_LANES_VERTICES_H

#include "engine/estimate/lanes/kriging.h"
#include "engine/estimate/lanes/polynomial.h"
#include "engine/estimate/lanes/stretch.h"

// Two rings of a lattice's edge, which lie on three lines only, have one member fewer.
enum { CUBIC_MEMBERS = 15, QUINTIC_MEMBERS = 35 };

// The constants below were set by measurement on test functions, terrain and surveys together.

// Over doubt_in: how far each polynomial is believed.
static const ramp CUBIC_HOLDS = {0.003, 0.01}, QUINTIC_HOLDS = {0.001, 0.004};
// Over the cubic's roughness: whether the smooth model is tried, and how loose the limit is.
static const ramp MAY_BE_SMOOTH = {0.3, 0.4}, LOOSE_LIMIT = {0.02, 0.25};
// Over the smooth model's surprise less the rough one's: its share, and its licence to form peaks.
static const ramp SMOOTH_WINS = {-0.4, 0.2}, SMOOTH_WINS_CLEARLY = {-0.8, -0.3};
// Over the smooth model's log_variance. Close sites on a plateau favour that model too, but it then
// needs a huge amplitude to climb the cliff beside them.
static const ramp UNSTRAINED = {-0.5, 1.5};
// Bezier ordinates may always leave the range of a vertex's neighbours by this share of it.
static const double LEAST_MARGIN = 0.15;
// The leeway for data that are clearly smooth.
static const double SMOOTH_LEEWAY = 0.5;
// The most doubt at which an evened-out sample is preferred.
static const double SMOOTH_WHEN_STRETCHED = 0.15;
// Pivots, as shares of their diagonal, below which a stencil grows and residuals lose credit.
static const double DEGENERATE = 1e-6, WELL_POSED = 1e-3;

typedef struct {
    const spl_field_fit *fit;
    spl_visits visits;
    size_t first, end; // the vertices in the lanes; the last one fills any lanes left over
    spl_stencil stencils[LANES];
} batch;

typedef struct {
    jet at;
    lanes misfit, leeway, swing; // as in spl_verdict
} estimate;

static void collect(batch *work, size_t lane, uint32_t wanted) {
    size_t vertex = work->first + lane < work->end ? work->first + lane : work->end - 1;
    spl_stencil_collect(work->fit->graph, &work->visits, (uint32_t)vertex, wanted,
                        &work->stencils[lane]);
}

// Sites on too few lines or circles get one more ring.
LANES_INLINE void sample_and_fit(batch *work, int degree, uint32_t members, sample *data,
                                 polynomial_fit *polynomial) {
    for (size_t lane = 0; lane < LANES; lane++) {
        collect(work, lane, members);
    }
    for (bool may_grow = true;; may_grow = false) {
        take_sample(work->fit, work->stencils, data);
        fit_polynomial(data, degree, polynomial);
        unsigned weak = lanes_bits(polynomial->weakest < DEGENERATE);
        if (!weak || !may_grow) {
            return;
        }
        for (size_t lane = 0; lane < LANES; lane++) {
            if (weak >> lane & 1) {
                collect(work, lane, work->stencils[lane].count + 1);
            }
        }
    }
}

// Residuals understate the error where the sites barely determine the polynomial, and can be small
// by chance where few members are left to test it.
LANES_INLINE lanes understatement(const polynomial_fit *polynomial) {
    lanes amplified = lanes_sqrt(WELL_POSED / lanes_max(polynomial->weakest, lanes_of(1e-10)));
    return lanes_max(amplified, lanes_select(polynomial->freedom < 4, lanes_of(1e4), lanes_of(1)));
}

LANES_INLINE lanes doubt_in(const polynomial_fit *polynomial) {
    return understatement(polynomial) * lanes_max(polynomial->roughness, 0.05 * polynomial->misfit);
}

// The rougher the data, the more of them is taken for noise.
LANES_INLINE kriging_model rough_model(lanes roughness) {
    return (kriging_model){.reach_squared = lanes_of(8),
                           .nugget = roughness * roughness * roughness + 1e-7};
}

// The rougher the data, the narrower their features.
LANES_INLINE kriging_model smooth_model(lanes roughness) {
    return (kriging_model){.reach_squared = 0.5 / (0.01 + roughness), .nugget = lanes_of(1e-9)};
}

// Blends kriging into the cubic's derivatives by `share`.
static void add_kriging(const sample *data, lanes roughness, lanes share, estimate *result) {
    kriging_fit rough, smooth;
    kriging_model model = rough_model(roughness);
    krige(data, &model, &rough);
    lanes chance = lanes_select(share > 0, fade(roughness, MAY_BE_SMOOTH), lanes_of(0));
    if (lanes_bits(chance > 0)) {
        model = smooth_model(roughness);
        krige(data, &model, &smooth);
        lanes lag = smooth.surprise - rough.surprise;
        lanes licence = fade(lag, SMOOTH_WINS_CLEARLY) * fade(smooth.log_variance, UNSTRAINED);
        result->leeway += SMOOTH_LEEWAY * share * chance * licence;
        blend_into(&rough.at, &smooth.at, chance * fade(lag, SMOOTH_WINS));
    }
    blend_into(&result->at, &rough.at, share);
}

// Scales the gradient until the Bezier ordinates on the centre's edges stay near the range of its
// neighbours, and the Hessian until it bends no edge far more. `slack` widens that range, in shares
// of the whole sample's. Without it a plateau stays flat. Returns the swing, in the values' units.
static lanes limit(const sample *data, lanes slack, jet *at) {
    lanes up = lanes_of(1e-290), down = up, bend = up, high = {0}, low = {0};
    for (size_t i = 0; i < data->adjacent_rows; i++) {
        lane_mask adjacent = data->adjacent > (double)i;
        lanes x = lanes_select(adjacent, data->x[i], lanes_of(0));
        lanes y = lanes_select(adjacent, data->y[i], lanes_of(0));
        lanes z = lanes_select(adjacent, data->z[i], lanes_of(0));
        high = lanes_max(z, high);
        low = lanes_min(z, low);
        lanes rise = at->of[DX] * x + at->of[DY] * y;
        up = lanes_max(rise, up);
        down = lanes_max(-rise, down);
        bend = lanes_max(lanes_abs(quadratic_part(at, x, y)), bend);
    }
    lanes margin = LEAST_MARGIN * (high - low) + slack;
    lanes keep = lanes_min(3 * (margin + high) / up, 3 * (margin - low) / down);
    keep = lanes_min(keep, lanes_of(1));
    lanes keep_bend = lanes_min(10 * margin / bend, keep);
    UNROLLED
    for (size_t k = 0; k < DERIVATIVES; k++) {
        at->of[k] *= k < DXX ? keep : keep_bend;
    }
    lanes swing = (keep * lanes_max(up, down) + 3 * keep_bend * bend) * data->range;
    // A fan this large may be a sample of a larger one.
    return lanes_select(data->adjacent > 0.5 * SPL_MAX_FAN, lanes_of(INFINITY), swing);
}

// None for a misfit of a hundredth or more, and no end of it for an exact polynomial.
LANES_INLINE lanes leeway_for(lanes misfit) {
    return lanes_max(0.001 / (misfit + 1e-20) - 0.1, lanes_of(0));
}

LANES_INLINE void restore_units(const sample *data, jet *at) {
    UNROLLED
    for (size_t k = 0; k < DERIVATIVES; k++) {
        at->of[k] *= k < DXX ? data->per_length : data->per_length * data->per_length;
        at->of[k] *= data->range;
    }
}

// Where the axes are in unlike units, distance misleads. Sites that are spread far more one way
// than the other are evened out, if the data then look smooth. Returns whether any lane was.
static bool try_stretching(sample *data, polynomial_fit *cubic, stretch *map) {
    lane_mask doubted = doubt_in(cubic) > CUBIC_HOLDS.full;
    if (!lanes_bits(doubted)) {
        return false;
    }
    lane_mask chosen = doubted & find_stretch(data, map);
    if (!lanes_bits(chosen)) {
        return false;
    }
    sample even = *data;
    polynomial_fit trial;
    apply_stretch(map, &even);
    fit_polynomial(&even, 3, &trial);
    chosen &= doubt_in(&trial) < SMOOTH_WHEN_STRETCHED;
    if (!lanes_bits(chosen)) {
        return false;
    }
    confine_stretch(map, chosen);
    apply_stretch(map, data);
    fit_polynomial(data, 3, cubic);
    return true;
}

static void estimate_batch(batch *work, estimate *result) {
    sample data;
    polynomial_fit cubic;
    sample_and_fit(work, 3, CUBIC_MEMBERS, &data, &cubic);
    stretch map;
    bool stretched = try_stretching(&data, &cubic, &map);
    result->at = cubic.at;
    result->misfit = understatement(&cubic) * cubic.misfit;
    result->leeway = leeway_for(result->misfit);
    lanes share = 1 - fade(doubt_in(&cubic), CUBIC_HOLDS);
    if (lanes_bits(share > 0)) {
        add_kriging(&data, cubic.roughness, share, result);
    }
    lanes slack = fade(cubic.roughness, LOOSE_LIMIT) + result->leeway;
    result->swing = limit(&data, slack, &result->at);
    if (stretched) {
        undo_stretch(&map, &result->at);
    }
    restore_units(&data, &result->at);
}

// Overrules the cubic where a quintic follows the data of a wider stencil.
static void refine_batch(batch *work, estimate *result) {
    sample data;
    polynomial_fit quintic;
    sample_and_fit(work, 5, QUINTIC_MEMBERS, &data, &quintic);
    lanes misfit = understatement(&quintic) * quintic.misfit, leeway = leeway_for(misfit);
    lanes share = fade(doubt_in(&quintic), QUINTIC_HOLDS);
    lanes swing = limit(&data, 1 + leeway, &quintic.at);
    restore_units(&data, &quintic.at);
    blend_into(&result->at, &quintic.at, share);
    result->misfit = lanes_min(misfit, result->misfit);
    result->swing = lanes_max(swing, result->swing);
    result->leeway = lanes_max(leeway, result->leeway);
}

static void store_batch(const batch *work, const estimate *result) {
    const spl_field_fit *fit = work->fit;
    for (size_t lane = 0; lane < LANES && work->first + lane < work->end; lane++) {
        size_t vertex = work->first + lane;
        fit->gradients[2 * vertex] = result->at.of[DX][lane];
        fit->gradients[2 * vertex + 1] = result->at.of[DY][lane];
        for (size_t k = 0; k < 3 && fit->hessians; k++) {
            fit->hessians[3 * vertex + k] = result->at.of[DXX + k][lane];
        }
        if (fit->verdicts) {
            fit->verdicts[vertex] = (spl_verdict){.misfit = (float)result->misfit[lane],
                                                  .swing = result->swing[lane],
                                                  .leeway = (float)result->leeway[lane]};
        }
    }
}

static void fit_vertices(const spl_field_fit *fit, size_t begin, size_t end) {
    batch work = {.fit = fit, .end = end};
    for (work.first = begin; work.first < end; work.first += LANES) {
        estimate result;
        estimate_batch(&work, &result);
        if (fit->high_order) {
            refine_batch(&work, &result);
        }
        store_batch(&work, &result);
    }
}

#endif
