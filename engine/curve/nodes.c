#include "engine/curve/nodes.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"

static void keep_complete_rows(const spl_curve_job *job, spl_nodes *nodes, spl_warnings *warnings) {
    for (uint32_t row = 0; row < job->count; row++) {
        bool missing = job->x && isnan(job->x[row]);
        for (size_t c = 0; c < nodes->width; c++) {
            missing |= isnan(job->y[row * nodes->width + c]) != 0;
        }
        if (missing) {
            spl_warning_add(spl_warn(warnings, "missing_values",
                                     "Points with a missing number were left out; the curve "
                                     "bridges the gaps."),
                            row);
        } else {
            nodes->rows[nodes->count++] = row;
        }
    }
}

static int compare_rows(const void *first, const void *second, void *context) {
    const double *x = context;
    uint32_t a = *(const uint32_t *)first, b = *(const uint32_t *)second;
    return x[a] != x[b] ? (x[a] > x[b]) - (x[a] < x[b]) : (a > b) - (a < b);
}

static void sort_rows(const double *x, spl_nodes *nodes, spl_warnings *warnings) {
    uint32_t *rows = nodes->rows;
    spl_warning *unsorted = NULL;
    for (size_t i = 1; i < nodes->count; i++) {
        if (x[rows[i]] < x[rows[i - 1]]) {
            if (!unsorted) {
                unsorted = spl_warn(warnings, "unsorted_x",
                                    "Some x are lower than the one before, so the points were "
                                    "sorted by x. For a route that turns back, give its points as "
                                    "vectors in y and leave x out.");
            }
            spl_warning_add(unsorted, rows[i]);
        }
    }
    if (unsorted) {
        qsort_r(rows, nodes->count, sizeof *rows, compare_rows, (void *)x);
    }
}

static void copy_value(const spl_curve_job *job, uint32_t row, spl_nodes *nodes, size_t node) {
    for (size_t c = 0; c < nodes->width; c++) {
        nodes->y[node * nodes->width + c] = job->y[row * nodes->width + c];
    }
}

static spl_status place_at_x(const spl_curve_job *job, spl_nodes *nodes, spl_warnings *warnings,
                             spl_error *error) {
    sort_rows(job->x, nodes, warnings);
    for (size_t i = 0; i < nodes->count; i++) {
        uint32_t row = nodes->rows[i];
        nodes->x[i] = job->x[row];
        copy_value(job, row, nodes, i);
        if (i > 0 && nodes->x[i] == nodes->x[i - 1]) {
            return SPL_INVALID_ITEM(error, "repeated_x", "/data/x", row,
                                    "Points %u and %u have the same x, %.15g. Remove one, or "
                                    "replace both by their mean.",
                                    nodes->rows[i - 1], row, nodes->x[i]);
        }
    }
    return SPL_OK;
}

// Returns false, and adds nothing, if the point is where the route already ends.
static bool extend_route(const spl_curve_job *job, uint32_t row, spl_nodes *nodes) {
    size_t node = nodes->count;
    copy_value(job, row, nodes, node);
    nodes->x[node] = 0;
    if (node > 0) {
        double chord = 0;
        for (size_t c = 0; c < nodes->width; c++) {
            chord = hypot(chord, spl_nodes_rise(nodes, node - 1, c));
        }
        nodes->x[node] = nodes->x[node - 1] + chord;
        if (nodes->x[node] == nodes->x[node - 1] && isfinite(nodes->x[node])) {
            return false;
        }
    }
    nodes->rows[nodes->count++] = row;
    return true;
}

static void place_along_route(const spl_curve_job *job, spl_nodes *nodes, spl_warnings *warnings) {
    size_t candidates = nodes->count;
    nodes->count = 0;
    for (size_t i = 0; i < candidates; i++) {
        uint32_t row = nodes->rows[i];
        if (!extend_route(job, row, nodes)) {
            spl_warning_add(spl_warn(warnings, "repeated_points",
                                     "Points that repeat the one before were left out of the "
                                     "route."),
                            row);
        }
    }
    if (job->ends == SPL_ENDS_PERIODIC && nodes->count > 1 && !spl_nodes_ends_meet(nodes) &&
        extend_route(job, nodes->rows[0], nodes)) {
        spl_warning_add(spl_warn(warnings, "route_closed",
                                 "The route did not end where it began, so a last segment leads "
                                 "back to its first point."),
                        nodes->rows[nodes->count - 2]);
    }
}

spl_status spl_nodes_prepare(const spl_curve_job *job, spl_nodes *nodes, spl_warnings *warnings,
                             spl_error *error) {
    if (!job->x && job->dimension == 0) {
        return SPL_INVALID_AT(error, "missing_x", "/data/x",
                              "Plain numbers in \"y\" need an \"x\" each. Only a route, whose "
                              "\"y\" are vectors, can do without.");
    }
    size_t room = job->count + 1; // for the point that closes a route
    nodes->width = job->dimension ? job->dimension : 1;
    nodes->x = spl_alloc(room, sizeof *nodes->x);
    nodes->y = spl_alloc(room * nodes->width, sizeof *nodes->y);
    nodes->rows = spl_alloc(room, sizeof *nodes->rows);
    if (!nodes->x || !nodes->y || !nodes->rows) {
        return SPL_FAIL_MEMORY(error);
    }
    keep_complete_rows(job, nodes, warnings);
    if (job->x) {
        SPL_TRY(place_at_x(job, nodes, warnings, error));
    } else {
        place_along_route(job, nodes, warnings);
    }
    if (nodes->count < 2) {
        return SPL_INVALID_AT(error, "too_few_points", "/data/y",
                              "A curve needs at least 2 distinct points with no missing number, "
                              "and the job has %zu.",
                              nodes->count);
    }
    if (!isfinite(nodes->x[nodes->count - 1] - nodes->x[0])) {
        return SPL_INVALID_AT(error, "overflow", "/data",
                              "The points span too much for double precision. Rescale them.");
    }
    return SPL_OK;
}

void spl_nodes_free(spl_nodes *nodes) {
    spl_free(nodes->x);
    spl_free(nodes->y);
    spl_free(nodes->rows);
}

bool spl_nodes_ends_meet(const spl_nodes *nodes) {
    size_t width = nodes->width;
    for (size_t c = 0; c < width; c++) {
        double first = nodes->y[c], last = nodes->y[(nodes->count - 1) * width + c], reach = 0;
        for (size_t i = 1; i < nodes->count; i++) {
            reach = fmax(reach, fabs(nodes->y[i * width + c] - first));
        }
        if (fabs(last - first) > 1e-12 * reach + 4 * DBL_EPSILON * fabs(first)) {
            return false;
        }
    }
    return true;
}

double spl_nodes_end_slope(const spl_nodes *nodes, bool last, size_t component) {
    size_t near = last ? nodes->count - 2 : 0;
    double secant = spl_nodes_secant(nodes, near, component);
    if (nodes->count == 2) {
        return secant;
    }
    size_t far = last ? near - 1 : 1;
    double step = spl_nodes_step(nodes, near), share = step / (step + spl_nodes_step(nodes, far));
    double slope = secant + share * (secant - spl_nodes_secant(nodes, far, component));
    return secant != 0 && (slope > 0) == (secant > 0) ? slope : 0;
}
