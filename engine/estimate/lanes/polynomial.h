// A polynomial through the centre's value, fitted to a sample by weighted least squares. It is
// exact for polynomials of its degree, and its residuals tell how rough the data are.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_POLYNOMIAL_H
#define SPLINED_ENGINE_ESTIMATE_LANES_POLYNOMIAL_H

#include "engine/estimate/lanes/sample.h"
#include "engine/estimate/lanes/system.h"

enum { TOP_DEGREE = 5 };

// A member at distance r has the weight (CORE + r^2)^-4.
static const double CORE = 0.3;

typedef struct {
    jet at;
    lanes roughness; // weighted RMS residual per degree of freedom, over the data's weighted RMS
    lanes misfit;    // the same without weights, so that far members count in full
    lanes weakest;   // near 0 where the sites barely determine the polynomial
    lanes freedom;   // members beyond the number of terms
} polynomial_fit;

// The fit works on what a plane leaves of z, and on v = y - shear * x, which is orthogonal to x.
// Both keep the normal equations exact for planes, on slivers too.
typedef struct {
    lanes shear, slope_x, slope_v, variation;
    lanes weight[SPL_MAX_STENCIL], v[SPL_MAX_STENCIL], rest[SPL_MAX_STENCIL];
} fit_frame;

// Terms go x, v, xx, xv, vv, xxx... by degree, then by the power of v.
LANES_INLINE size_t term_index(int degree, int v_power) {
    return (size_t)(degree * (degree + 1) / 2 - 1 + v_power);
}

LANES_INLINE lanes ratio(lanes top, lanes bottom) {
    return top / (bottom + 1e-290);
}

LANES_INLINE void choose_frame(const sample *data, fit_frame *frame) {
    lanes xx = {0}, xy = {0}, xz = {0}, zz = {0}, vv = {0}, vz = {0};
    for (size_t i = 0; i < data->rows; i++) {
        lanes x = data->x[i], y = data->y[i], z = data->z[i];
        lanes weight = 1 / (CORE + x * x + y * y);
        weight *= weight;
        weight *= weight;
        frame->weight[i] = weight;
        xx += weight * x * x;
        xy += weight * x * y;
        xz += weight * x * z;
        zz += weight * z * z;
    }
    lanes shear = ratio(xy, xx), slope_x = ratio(xz, xx);
    for (size_t i = 0; i < data->rows; i++) {
        lanes v = frame->v[i] = data->y[i] - shear * data->x[i];
        lanes rest = frame->rest[i] = data->z[i] - slope_x * data->x[i];
        vv += frame->weight[i] * v * v;
        vz += frame->weight[i] * v * rest;
    }
    lanes slope_v = ratio(vz, vv);
    for (size_t i = 0; i < data->rows; i++) {
        frame->rest[i] -= slope_v * frame->v[i];
    }
    frame->shear = shear;
    frame->slope_x = slope_x;
    frame->slope_v = slope_v;
    frame->variation = zz;
}

// sums[b][a] is the sum of first * x^a * v^b, for a + b up to `top`. A pass for each b keeps its
// sums in registers. `first` is used up.
LANES_INLINE void sum_moments(const sample *data, const fit_frame *frame, lanes *first, int top,
                              lanes sums[][2 * TOP_DEGREE + 1]) {
    UNROLLED
    for (int b = 0; b <= top; b++) {
        lanes sum[2 * TOP_DEGREE + 1] = {0};
        for (size_t i = 0; i < data->rows; i++) {
            lanes term = first[i];
            first[i] = term * frame->v[i];
            UNROLLED
            for (int a = 0; a + b <= top; a++) {
                if (a + b > 0) {
                    sum[a] += term;
                }
                term *= data->x[i];
            }
        }
        UNROLLED
        for (int a = 0; a + b <= top; a++) {
            sums[b][a] = sum[a];
        }
    }
}

LANES_INLINE void set_normal_equations(const sample *data, const fit_frame *frame, int degree,
                                       linear_system *system) {
    lanes weights[SPL_MAX_STENCIL], weighted[SPL_MAX_STENCIL];
    lanes moments[2 * TOP_DEGREE + 1][2 * TOP_DEGREE + 1],
        right[TOP_DEGREE + 1][2 * TOP_DEGREE + 1];
    for (size_t i = 0; i < data->rows; i++) {
        weights[i] = frame->weight[i];
        weighted[i] = frame->weight[i] * frame->rest[i];
    }
    sum_moments(data, frame, weights, 2 * degree, moments);
    sum_moments(data, frame, weighted, degree, right);
    UNROLLED
    for (int d = 1; d <= degree; d++) {
        UNROLLED
        for (int b = 0; b <= d; b++) {
            system->at[term_index(degree + 1, 0)][term_index(d, b)] = right[b][d - b];
            UNROLLED
            for (int e = 1; e <= d; e++) {
                UNROLLED
                for (int c = 0; c <= e; c++) {
                    system->at[term_index(d, b)][term_index(e, c)] = moments[b + c][d + e - b - c];
                }
            }
        }
    }
}

// The terms of the highest degree that leaves a member over to test it; a plane at least.
LANES_INLINE lanes usable_terms(const sample *data, int degree) {
    lanes usable = lanes_of(2);
    UNROLLED
    for (int d = 2; d <= degree; d++) {
        lanes terms = lanes_of((double)term_index(d + 1, 0));
        usable = lanes_select(data->count > terms, terms, usable);
    }
    return usable;
}

LANES_INLINE lanes polynomial_at(const lanes *terms, int degree, lanes x, lanes v) {
    lanes total = {0};
    UNROLLED
    for (int b = degree; b >= 0; b--) {
        lanes inner = terms[term_index(degree, b)];
        UNROLLED
        for (int d = degree - 1; d >= b; d--) {
            inner = d > 0 ? inner * x + terms[term_index(d, b)] : inner * x;
        }
        total = b < degree ? total * v + inner : inner;
    }
    return total;
}

LANES_INLINE void measure_residuals(const sample *data, const fit_frame *frame, const lanes *terms,
                                    int degree, polynomial_fit *fit) {
    lanes weighted = {0}, plain = {0}, variation = {0};
    for (size_t i = 0; i < data->rows; i++) {
        lanes residual = frame->rest[i] - polynomial_at(terms, degree, data->x[i], frame->v[i]);
        residual *= residual;
        plain += residual;
        weighted += frame->weight[i] * residual;
        variation += data->z[i] * data->z[i];
    }
    lanes per_freedom = data->count / lanes_max(fit->freedom, lanes_of(1));
    fit->roughness = lanes_sqrt(ratio(weighted * per_freedom, frame->variation));
    fit->misfit = lanes_sqrt(ratio(plain, variation));
}

LANES_INLINE void fit_polynomial(const sample *data, int degree, polynomial_fit *fit) {
    fit_frame frame;
    linear_system system;
    lanes terms[MAX_UNKNOWNS], usable = usable_terms(data, degree);
    choose_frame(data, &frame);
    set_normal_equations(data, &frame, degree, &system);
    fit->weakest = eliminate(&system, term_index(degree + 1, 0), usable, 1e-10);
    substitute(&system, term_index(degree + 1, 0), terms);
    fit->freedom = data->count - usable;
    measure_residuals(data, &frame, terms, degree, fit);
    fit->at = (jet){
        {frame.slope_x + terms[0], frame.slope_v + terms[1], 2 * terms[2], terms[3], 2 * terms[4]}};
    undo_shear(frame.shear, &fit->at);
}

#endif
