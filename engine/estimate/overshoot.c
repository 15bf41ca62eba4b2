// The last word on overshoot. A triangle that strays too far beyond the data's range scales down
// the derivatives at its corners. Its neighbours share them and are checked again. Within a round,
// order is immaterial. B-coefficients clear most triangles; the rest are probed, because on a long
// edge the coefficients lie far beyond the surface.
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/bezier/triangle.h"
#include "engine/estimate/repair.h"

enum { GRAIN = 4096, PROBES_PER_DEGREE = 3, GENTLE_ROUNDS = 6, MAX_ROUNDS = 16 };

// As a share of the data's range. It leaves room within a tenth for what lies between probes.
static const double ALLOWANCE = 0.085;

// A triangle's share is stored in steps, which also cuts each shrink a little deeper than it needs.
enum { WHOLE = 255 };

typedef struct {
    spl_fit fit;
    const spl_verdict *verdicts;
    double low, high;
    int round;
    uint8_t *vertex_keeps;   // in the last round
    uint8_t *triangle_keeps; // in this one
} curbing;

static inline double smaller(double a, double b) {
    return a < b ? a : b;
}

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

// A generous test that saves building nearly all the triangles. It does not hold for a fixed split,
// where a needle can magnify its data without limit.
static inline bool may_stray(const curbing *work, const uint32_t *corner, double low, double high) {
    const double *values = work->fit.nodal->values;
    const spl_verdict *verdicts = work->verdicts;
    uint32_t a = corner[0], b = corner[1], c = corner[2];
    double swing = larger(verdicts[a].swing, larger(verdicts[b].swing, verdicts[c].swing));
    return larger(values[a], larger(values[b], values[c])) + swing > high ||
           smaller(values[a], smaller(values[b], values[c])) - swing < low ||
           work->fit.element->centre_rule == SPL_CENTRE_FIXED;
}

static bool strays(const double *coefficients, size_t count, double low, double high) {
    bool outside = false;
    for (size_t i = 0; i < count; i++) {
        outside |= coefficients[i] < low || coefficients[i] > high;
    }
    return outside;
}

// `flat` is the same piece without derivatives. Where even that is outside, nothing can be done.
static double share_for_piece(int degree, const double *net, const double *flat, double low,
                              double high) {
    int steps = PROBES_PER_DEGREE * degree;
    double keep = 1;
    for (int j = 0; j <= steps; j++) {
        for (int k = 0; j + k <= steps; k++) {
            double at[3] = {(double)(steps - j - k) / steps, (double)j / steps, (double)k / steps};
            double value = spl_net_value(degree, net, at);
            if (value < low || value > high) {
                double base = spl_net_value(degree, flat, at);
                double share = ((value > high ? high : low) - base) / (value - base);
                keep = share >= 0 && share < keep ? share : keep;
            }
        }
    }
    return keep;
}

static void build(const spl_fit *fit, size_t triangle, double *record) {
    spl_triangle_data data;
    spl_gather_triangle(fit, triangle, &data);
    fit->element->build(&data, fit->degree, record);
}

// How much of the derivatives keeps the triangle within [low, high].
static double share_to_keep(const curbing *work, size_t triangle, double low, double high) {
    const spl_element *element = work->fit.element;
    int degree = work->fit.degree;
    double record[SPL_MAX_RECORD_SIZE], flat[SPL_MAX_RECORD_SIZE], keep = 1;
    build(&work->fit, triangle, record);
    if (!strays(record + element->shape_size, element->record_size - element->shape_size, low,
                high)) {
        return 1;
    }
    spl_nodal values_alone = {.values = work->fit.nodal->values,
                              .tame_slivers = work->fit.nodal->tame_slivers};
    build(&(spl_fit){element, degree, work->fit.mesh, &values_alone}, triangle, flat);
    for (size_t piece = 0; piece < element->piece_count; piece++) {
        double net[SPL_MAX_NET_SIZE], flat_net[SPL_MAX_NET_SIZE];
        spl_piece_net(element, degree, record, piece, net);
        if (strays(net, spl_net_size(degree), low, high)) {
            spl_piece_net(element, degree, flat, piece, flat_net);
            keep = fmin(keep, share_for_piece(degree, net, flat_net, low, high));
        }
    }
    return keep < 1 && work->round >= GENTLE_ROUNDS ? 0 : keep;
}

static void check_triangles(void *context, size_t begin, size_t end) {
    const curbing *work = context;
    const spl_verdict *verdicts = work->verdicts;
    const uint8_t *kept = work->vertex_keeps;
    for (size_t triangle = begin; triangle < end; triangle++) {
        const uint32_t *corner = work->fit.mesh->corners + 3 * triangle;
        work->triangle_keeps[triangle] = WHOLE;
        if ((kept[corner[0]] & kept[corner[1]] & kept[corner[2]]) == WHOLE) {
            continue;
        }
        double leeway = smaller(verdicts[corner[0]].leeway,
                                smaller(verdicts[corner[1]].leeway, verdicts[corner[2]].leeway));
        double margin = (ALLOWANCE + leeway) * (work->high - work->low);
        double low = work->low - margin, high = work->high + margin;
        if (may_stray(work, corner, low, high)) {
            work->triangle_keeps[triangle] =
                (uint8_t)(WHOLE * share_to_keep(work, triangle, low, high));
        }
    }
}

static void scale(double *numbers, size_t count, double share) {
    for (size_t i = 0; i < count; i++) {
        numbers[i] *= share;
    }
}

// Returns whether anything shrank.
static bool shrink(curbing *work) {
    const spl_mesh *mesh = work->fit.mesh;
    const spl_nodal *nodal = work->fit.nodal;
    bool any = false;
    memset(work->vertex_keeps, WHOLE, mesh->vertex_count);
    for (size_t triangle = 0; triangle < mesh->triangle_count; triangle++) {
        uint8_t share = work->triangle_keeps[triangle];
        for (size_t k = 0; share < WHOLE && k < 3; k++) {
            uint8_t *own = work->vertex_keeps + mesh->corners[3 * triangle + k];
            *own = share < *own ? share : *own;
            any = true;
        }
    }
    for (size_t vertex = 0; any && vertex < mesh->vertex_count; vertex++) {
        if (work->vertex_keeps[vertex] < WHOLE) {
            double share = (double)work->vertex_keeps[vertex] / WHOLE;
            scale(nodal->gradients + 2 * vertex, 2, share);
            if (nodal->hessians) {
                scale(nodal->hessians + 3 * vertex, 3, share);
            }
        }
    }
    return any;
}

static spl_status run_rounds(curbing *work, spl_error *error) {
    const spl_mesh *mesh = work->fit.mesh;
    work->low = work->high = work->fit.nodal->values[0];
    for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        work->low = smaller(work->low, work->fit.nodal->values[vertex]);
        work->high = larger(work->high, work->fit.nodal->values[vertex]);
    }
    do {
        SPL_TRY(spl_parallel_for(mesh->triangle_count, GRAIN, check_triangles, work, error));
    } while (shrink(work) && ++work->round < MAX_ROUNDS);
    return SPL_OK;
}

spl_status spl_curb_overshoot(const spl_fit *fit, const spl_verdict *verdicts, spl_error *error) {
    // Edge data that the caller gave may overshoot as they please.
    spl_nodal nodal = *fit->nodal;
    nodal.edge_slot = NULL;
    curbing work = {
        // Raising a degree that is free only pulls the surface towards the linear one.
        .fit = {fit->element, fit->element->degree ? fit->element->degree : 3, fit->mesh, &nodal},
        .verdicts = verdicts,
        .vertex_keeps = spl_alloc_zero(fit->mesh->vertex_count, 1),
        .triangle_keeps = spl_alloc(fit->mesh->triangle_count, 1),
    };
    spl_status status = work.vertex_keeps && work.triangle_keeps ? run_rounds(&work, error)
                                                                 : SPL_FAIL_MEMORY(error);
    spl_free(work.vertex_keeps);
    spl_free(work.triangle_keeps);
    return status;
}
