// The C2 cubic spline (de Boor, A Practical Guide to Splines, chapter IV), in O(n).
//
// The unknowns are the slopes m at the nodes. With secants s and w = h[i] / (h[i-1] + h[i]), equal
// second derivatives at node i mean
//     w m[i-1] + 2 m[i] + (1 - w) m[i+1] = 3 (w s[i-1] + (1 - w) s[i]),
// and each end adds one equation. Clamped to a function's own slopes, the error is at most
// 5 h^4 max|f''''| / 384 (Hall, 1968).
#include <math.h>

#include "engine/base/memory.h"
#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

// lower m[i-1] + diagonal m[i] + upper m[i+1] = side
typedef struct {
    double lower, diagonal, upper, side;
} equation;

typedef struct {
    const spl_nodes *nodes;
    size_t component;
    bool without_data; // take every secant as 0
    double *uppers;    // scratch, one for each node
} problem;

static double secant(const problem *p, size_t segment) {
    return p->without_data ? 0 : spl_nodes_secant(p->nodes, segment, p->component);
}

static inline equation joint(const problem *p, size_t before, size_t after) {
    double h0 = spl_nodes_step(p->nodes, before), h1 = spl_nodes_step(p->nodes, after);
    double lower = h1 / (h0 + h1), upper = h0 / (h0 + h1);
    return (equation){lower, 2, upper, 3 * (lower * secant(p, before) + upper * secant(p, after))};
}

// Each end's equation has its neighbour's weight in both `lower` and `upper`.
static equation end_equation(double own, double neighbour, double side) {
    return (equation){neighbour, own, neighbour, side};
}

static equation not_a_knot(const problem *p, bool last) {
    size_t count = p->nodes->count, near = last ? count - 2 : 0, far = last ? near - 1 : 1;
    if (count == 2) {
        return end_equation(1, 0, secant(p, near));
    }
    if (count == 3) { // one parabola
        return end_equation(1, 1, 2 * secant(p, near));
    }
    double h0 = spl_nodes_step(p->nodes, near), h1 = spl_nodes_step(p->nodes, far);
    double own = h0 / (h0 + h1), other = h1 / (h0 + h1);
    return end_equation(other, 1, (2 + own) * other * secant(p, near) + own * own * secant(p, far));
}

static equation open_end(const problem *p, const spl_curve_job *job, bool last) {
    const double *given = last ? job->right : job->left;
    double derivative = given ? given[p->component] : 0;
    if (job->ends == SPL_ENDS_CLAMPED) {
        return end_equation(1, 0, derivative);
    }
    if (job->ends == SPL_ENDS_NATURAL) {
        size_t segment = last ? p->nodes->count - 2 : 0;
        double bend = derivative * spl_nodes_step(p->nodes, segment) / 2;
        return end_equation(2, 1, 3 * secant(p, segment) + (last ? bend : -bend));
    }
    return not_a_knot(p, last);
}

// Thomas's algorithm. The inner equations are diagonally dominant, so it needs no pivoting.
static void solve(const problem *p, equation first, equation last, double *slopes) {
    size_t end = p->nodes->count - 1;
    p->uppers[0] = first.upper / first.diagonal;
    slopes[0] = first.side / first.diagonal;
    for (size_t i = 1; i <= end; i++) {
        equation e = i < end ? joint(p, i - 1, i) : last;
        double pivot = e.diagonal - e.lower * p->uppers[i - 1];
        p->uppers[i] = e.upper / pivot;
        slopes[i] = (e.side - e.lower * slopes[i - 1]) / pivot;
    }
    for (size_t i = end; i-- > 0;) {
        slopes[i] -= p->uppers[i] * slopes[i + 1];
    }
}

// The spline clamped to 0, plus as much of the response to end slopes of 1 as makes the seam C2.
static void solve_periodic(const problem *p, double *response, double *slopes) {
    size_t end = p->nodes->count - 1;
    problem unloaded = *p;
    unloaded.without_data = true;
    solve(p, end_equation(1, 0, 0), end_equation(1, 0, 0), slopes);
    solve(&unloaded, end_equation(1, 0, 1), end_equation(1, 0, 1), response);
    equation seam = joint(p, end - 1, 0);
    double slope = (seam.side - seam.lower * slopes[end - 1] - seam.upper * slopes[1]) /
                   (seam.diagonal + seam.lower * response[end - 1] + seam.upper * response[1]);
    for (size_t i = 0; i <= end; i++) {
        slopes[i] += slope * response[i];
    }
}

static spl_status find_slopes(const spl_curve_job *job, const spl_nodes *nodes, size_t component,
                              double *slopes, spl_error *error) {
    bool periodic = job->ends == SPL_ENDS_PERIODIC;
    double *scratch = spl_alloc(nodes->count, (periodic ? 2 : 1) * sizeof *scratch);
    if (!scratch) {
        return SPL_FAIL_MEMORY(error);
    }
    problem p = {.nodes = nodes, .component = component, .uppers = scratch};
    if (periodic) {
        solve_periodic(&p, scratch + nodes->count, slopes);
    } else {
        solve(&p, open_end(&p, job, false), open_end(&p, job, true), slopes);
    }
    spl_free(scratch);
    return SPL_OK;
}

static spl_status check_end(const spl_curve_job *job, const double *derivative, size_t width,
                            const char *place, spl_error *error) {
    if (derivative && job->ends != SPL_ENDS_NATURAL && job->ends != SPL_ENDS_CLAMPED) {
        return SPL_INVALID_AT(error, "unused_option", place,
                              "\"left\" and \"right\" need \"ends\" to be \"clamped\", for first "
                              "derivatives, or \"natural\", for second ones.");
    }
    for (size_t c = 0; derivative && c < width; c++) {
        if (!isfinite(derivative[c])) {
            return SPL_INVALID_AT(error, "not_finite", place,
                                  "The derivative at this end is missing or infinite. Give a "
                                  "finite number.");
        }
    }
    return SPL_OK;
}

static spl_status interpolate(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error) {
    if ((unsigned)job->ends > SPL_ENDS_PERIODIC) {
        return SPL_INVALID_AT(error, "invalid_option", "/options/ends",
                              "The ends must be not-a-knot, natural, clamped or periodic.");
    }
    SPL_TRY(check_end(job, job->left, nodes->width, "/options/left", error));
    SPL_TRY(check_end(job, job->right, nodes->width, "/options/right", error));
    bool periodic = job->ends == SPL_ENDS_PERIODIC;
    uint32_t last = nodes->rows[nodes->count - 1];
    if (periodic && !spl_nodes_ends_meet(nodes)) {
        return SPL_INVALID_ITEM(error, "not_periodic", "/data/y", last,
                                "Periodic ends need the same value at the first and last points, "
                                "and points %u and %u differ. Repeat the first value one period "
                                "after the first x.",
                                nodes->rows[0], last);
    }
    SPL_TRY(spl_curve_hermite(curve, job, nodes, find_slopes, error));
    for (size_t c = 0; periodic && c < curve->width; c++) {
        curve->end_value[c] = nodes->y[c];
    }
    return SPL_OK;
}

const spl_curve_method spl_curve_cubic = {
    .name = "cubic",
    .summary = "The classic cubic spline, with not-a-knot, natural, clamped or periodic ends.",
    .values_name = "y",
    .takes = SPL_TAKES_X | SPL_TAKES_ENDS,
    .degree = 3,
    .smoothness = 2,
    .order = 4,
    .interpolate = interpolate,
};
