// Costantini and Manni, "On a class of polynomial triangular macro-elements" (1996): three pieces
// of any degree n >= 3, C1 everywhere, that tend to the plane through the values as n grows.
// The record holds the fifteen free coefficients, from equations 2.8 and 2.9.
#include "engine/elements/geometry.h"
#include "engine/elements/splits.h"

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    double per_row = 1.0 / degree, per_second_row = 1.0 / (degree - 1);
    double per_middle = 1.0 / (degree - 2);
    record[0] = data->centre[0];
    record[1] = data->centre[1];
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        size_t next = spl_after(k);
        spl_vector along = spl_edge_vector(data, k), across = spl_cross_vector(data, k);
        double from = data->value[k], to = data->value[next], foot = data->edge[k].foot;
        double leave = per_row * spl_slope(data->gradient[k], along);
        double arrive = per_row * spl_slope(data->gradient[next], along);
        double middle_step = per_middle * (to - from - leave - arrive);
        double across_from = per_row * spl_slope(data->gradient[k], across);
        double across_to = per_row * spl_slope(data->gradient[next], across);
        double across_step = per_second_row * (across_to - across_from);

        double *net = record + 2 + 5 * k;
        net[0] = from;
        net[1] = from + leave;
        net[2] = to - arrive;
        net[3] = from + (leave + foot * middle_step + across_from + across_step);
        net[4] = degree == 3 ? net[3]
                             : to - (arrive + (1 - foot) * middle_step - across_to + across_step);
    }
}

// The orders are those that hold at every degree. At degree 3 each is one higher.
const spl_element spl_tension_element = {
    .name = "tension",
    .smoothness = 1,
    .order = 2,
    .exact_degree = 1,
    .exact_degree_without_edges = 1,
    .vertex_derivatives = 1,
    .can_be_bounded = true,
    .centre_rule = SPL_CENTRE_OVER_EDGES,
    .piece_count = 3,
    .layout = SPL_RECORD_TENSION,
    .record_size = 17,
    .shape_size = 2,
    .build = build,
    .piece_corners = spl_three_split_corners,
};
