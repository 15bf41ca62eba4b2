// The tension element's automatic degree: Costantini and Manni's Algorithms 4.1 and 4.2. Where an
// edge's data are monotone or convex (Definitions 3.2 and 3.3), so is the piece on that edge, along
// every line parallel to it (Theorem 3.4).
//
// Beyond the paper: an edge that rises from a level tangent, as at the foot of a ramp, is not
// monotone by its strict definition, and its piece may never be. The edge itself is kept monotone.
#include <float.h>
#include <math.h>
#include <stdatomic.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/elements/geometry.h"
#include "engine/elements/nodal.h"

enum { LEAST_DEGREE = 3, TRIANGLES_PER_TASK = 4096 };

// Every difference of coefficients in (3.2) to (3.7), times the degree n, has the form
// growth * n + constant + first / (n - 1) + second / (n - 2).
typedef struct {
    double growth, constant, first, second;
} margin;

// In the net's outer row, n times the steps are leave, rise + excess / (n - 2) repeated, arrive.
// The row inside it adds twist / (n - 1) to each.
typedef struct {
    double rise, leave, arrive, excess, twist, foot;
    double tolerance; // less than this is rounding error, in the data or in estimated gradients
} edge_shape;

typedef struct {
    const spl_fit *fit;
    bool monotonicity, convexity;
    int max_degree;
    atomic_int degree;    // the highest needed so far; it only spares work
    uint8_t *unsatisfied; // per triangle, a bit per edge
} search;

static edge_shape shape_of(const spl_triangle_data *data, size_t k) {
    size_t next = spl_after(k);
    const double *from = data->gradient[k], *to = data->gradient[next];
    spl_vector along = spl_edge_vector(data, k), across = spl_cross_vector(data, k);
    edge_shape shape = {.rise = data->value[next] - data->value[k],
                        .leave = spl_slope(from, along),
                        .arrive = spl_slope(to, along),
                        .twist = spl_slope(to, across) - spl_slope(from, across),
                        .foot = data->edge[k].foot};
    shape.excess = 2 * shape.rise - shape.leave - shape.arrive;
    double steepness = fabs(from[0]) + fabs(from[1]) + fabs(to[0]) + fabs(to[1]);
    shape.tolerance = 1e-9 * steepness * (fabs(along.x) + fabs(along.y)) +
                      32 * DBL_EPSILON * (fabs(data->value[k]) + fabs(data->value[next]));
    return shape;
}

// n times the height of c(n-2,0,2) above the value at its corner (2.9 to 2.11).
static margin inner_height(const spl_triangle_data *data, const edge_shape shapes[3], size_t k) {
    const edge_shape *out = &shapes[k], *in = &shapes[spl_before(k)];
    double ahead = data->centre[spl_after(k)], behind = data->centre[spl_before(k)];
    double to_centre = spl_slope(data->gradient[k], spl_vector_to(data, k, data->centre));
    return (margin){
        .constant = to_centre + ahead * (out->leave + out->foot * (out->rise - out->leave)) -
                    behind * (in->arrive + (1 - in->foot) * (in->rise - in->arrive)),
        .first = ahead * out->twist - behind * in->twist,
        .second = ahead * out->foot * out->excess - behind * (1 - in->foot) * in->excess,
    };
}

// The least degree from `least` on, such that sign * m is not negative there or at any higher one
// that is allowed; max_degree + 1 if there is none. sign * m.growth is not negative.
static inline int threshold(margin m, double sign, double tolerance, int least, int max_degree) {
    if (least > max_degree) {
        return least;
    }
    double growth = sign * m.growth, constant = sign * m.constant + tolerance;
    double first = sign * m.first, second = sign * m.second;
    // Most margins hold at once: leaving out their positive fractions gives a bound that grows.
    double n = least;
    if ((growth * n + constant) * (n - 1) * (n - 2) + (first < 0 ? first : 0) * (n - 2) +
            (second < 0 ? second : 0) * (n - 1) >=
        0) {
        return least;
    }
    for (int degree = max_degree; degree >= least; degree--) {
        n = degree;
        if ((growth * n + constant) * (n - 1) * (n - 2) + first * (n - 2) + second * (n - 1) < 0) {
            return degree + 1;
        }
    }
    return least;
}

static int monotone_degree(const spl_triangle_data *data, const edge_shape shapes[3], size_t k,
                           int degree, int max_degree) {
    const edge_shape *e = &shapes[k];
    double sign = e->rise < 0 ? -1 : 1, tolerance = e->tolerance;
    double flattest = sign * e->leave < sign * e->arrive ? sign * e->leave : sign * e->arrive;
    if (sign * e->rise <= tolerance || flattest < -tolerance) {
        return degree;
    }
    degree = threshold((margin){0, e->rise, 0, e->excess}, sign, tolerance, degree, max_degree);
    if (flattest <= tolerance) {
        return degree;
    }
    margin from = inner_height(data, shapes, k), to = inner_height(data, shapes, spl_after(k));
    margin steps[] = {
        {0, e->leave + e->foot * (e->rise - e->leave), e->twist, e->foot * e->excess},
        {0, e->rise + e->foot * (e->arrive - e->rise), e->twist, (1 - e->foot) * e->excess},
        {e->rise, to.constant - from.constant, to.first - from.first, to.second - from.second},
    };
    for (size_t i = 0; i < sizeof steps / sizeof steps[0]; i++) {
        degree = threshold(steps[i], sign, tolerance, degree, max_degree);
    }
    // The second row has middle steps from degree 4 on.
    int least = degree > 4 ? degree : 4;
    int needed =
        threshold((margin){0, e->rise, e->twist, e->excess}, sign, tolerance, least, max_degree);
    return needed > least ? needed : degree;
}

// With the foot on the edge, (3.7) follows from (3.6).
static int convex_degree(const edge_shape *e, int degree, int max_degree) {
    double sign = e->arrive < e->leave ? -1 : 1;
    margin bends[] = {{0, e->rise - e->leave, 0, e->excess},
                      {0, e->arrive - e->rise, 0, -e->excess}};
    if (sign * bends[0].constant <= e->tolerance || sign * bends[1].constant <= e->tolerance) {
        return degree;
    }
    degree = threshold(bends[0], sign, e->tolerance, degree, max_degree);
    return threshold(bends[1], sign, e->tolerance, degree, max_degree);
}

static void search_range(void *context, size_t begin, size_t end) {
    search *s = context;
    int degree = atomic_load(&s->degree);
    for (size_t triangle = begin; triangle < end; triangle++) {
        spl_triangle_data data;
        spl_gather_triangle(s->fit, triangle, &data);
        edge_shape shapes[3] = {shape_of(&data, 0), shape_of(&data, 1), shape_of(&data, 2)};
        for (size_t k = 0; k < 3; k++) {
            if (s->monotonicity) {
                degree = monotone_degree(&data, shapes, k, degree, s->max_degree);
            }
            if (s->convexity) {
                degree = convex_degree(&shapes[k], degree, s->max_degree);
            }
            if (degree > s->max_degree) {
                s->unsatisfied[triangle] |= (uint8_t)(1U << k);
                degree = s->max_degree;
            }
        }
    }
    int known = atomic_load(&s->degree);
    while (known < degree && !atomic_compare_exchange_weak(&s->degree, &known, degree)) {
    }
}

static bool is_unsatisfied(const search *s, uint32_t edge) {
    return edge != SPL_NONE && (s->unsatisfied[edge / 3] >> (edge % 3) & 1);
}

static spl_status warn_of_unsatisfied(const search *s, spl_warnings *warnings, spl_error *error) {
    const spl_mesh *mesh = s->fit->mesh;
    bool *concerned = spl_alloc_zero(mesh->vertex_count, sizeof *concerned);
    if (!concerned) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t edge_count = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (is_unsatisfied(s, edge)) {
            uint32_t twin = mesh->twins[edge];
            edge_count += edge < twin || !is_unsatisfied(s, twin);
            concerned[mesh->corners[edge]] = concerned[mesh->corners[spl_next_edge(edge)]] = true;
        }
    }
    if (edge_count > 0) {
        spl_warning *warning = spl_warn(
            warnings, "max_degree_reached",
            "Degree %d does not keep the data's shape along %zu edge%s, between the listed "
            "vertices. Raise max_degree (at most 64), or set bounds to stop overshoot.",
            s->max_degree, edge_count, edge_count == 1 ? "" : "s");
        for (size_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
            if (concerned[vertex]) {
                spl_warning_add(warning, mesh->job_vertex[vertex]);
            }
        }
    }
    spl_free(concerned);
    return SPL_OK;
}

spl_status spl_choose_degree(const spl_fit *fit, spl_preserve preserve, int max_degree, int *degree,
                             spl_warnings *warnings, spl_error *error) {
    size_t count = fit->mesh->triangle_count;
    search s = {.fit = fit,
                .monotonicity = preserve != SPL_PRESERVE_CONVEXITY,
                .convexity = preserve != SPL_PRESERVE_MONOTONICITY,
                .max_degree = max_degree,
                .degree = LEAST_DEGREE,
                .unsatisfied = spl_alloc_zero(count, sizeof(uint8_t))};
    if (!s.unsatisfied) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = spl_parallel_for(count, TRIANGLES_PER_TASK, search_range, &s, error);
    if (status == SPL_OK) {
        *degree = atomic_load(&s.degree);
        status = warn_of_unsatisfied(&s, warnings, error);
    }
    spl_free(s.unsatisfied);
    return status;
}
