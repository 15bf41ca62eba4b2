// The Clough-Tocher element (1965): three cubics around a centre, C1 everywhere. The record holds
// the twelve free coefficients; the conditions for C1 inside the triangle give the other seven.
#include <math.h>

#include "engine/elements/geometry.h"
#include "engine/elements/splits.h"

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    (void)degree;
    const double third = 1.0 / 3;
    record[0] = data->centre[0];
    record[1] = data->centre[1];
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        size_t next = spl_after(k);
        spl_vector along = spl_edge_vector(data, k);
        double from = data->value[k], to = data->value[next];
        double leave = third * spl_slope(data->gradient[k], along);
        double arrive = third * spl_slope(data->gradient[next], along);

        // The cross derivative is a quadratic along the edge; this is its middle coefficient.
        double across = spl_linear_midslope(data, k, spl_cross_vector(data, k));
        if (!isnan(data->edge[k].first)) {
            across = 2 * data->edge[k].first - across;
        }
        double above_foot = leave + data->edge[k].foot * (to - from - arrive - leave);

        double *net = record + 2 + 4 * k;
        net[0] = from;
        net[1] = from + leave;
        net[2] = to - arrive;
        net[3] = from + (above_foot + third * across);
    }
}

const spl_element spl_clough_tocher_element = {
    .name = "clough-tocher",
    .degree = 3,
    .smoothness = 1,
    .order = 4,
    .exact_degree = 3,
    .exact_degree_without_edges = 2,
    .vertex_derivatives = 1,
    .edge_derivatives = 1,
    .can_be_bounded = true,
    .centre_rule = SPL_CENTRE_FREE,
    .piece_count = 3,
    .layout = SPL_RECORD_CUBIC_SPLIT,
    .record_size = 14,
    .shape_size = 2,
    .build = build,
    .piece_corners = spl_three_split_corners,
};
