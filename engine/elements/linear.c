// The plane through each triangle's three values: C0, and never outside the data's range.
#include <string.h>

#include "engine/elements/splits.h"

static void build(const spl_triangle_data *data, int degree, double *record) {
    (void)degree;
    memcpy(record, data->value, sizeof data->value);
}

const spl_element spl_linear_element = {
    .name = "linear",
    .degree = 1,
    .smoothness = 0,
    .order = 2,
    .exact_degree = 1,
    .exact_degree_without_edges = 1,
    .can_be_bounded = true,
    .centre_rule = SPL_CENTRE_FIXED,
    .piece_count = 1,
    .layout = SPL_RECORD_INDEXED,
    .record_size = 3,
    .build = build,
    .piece_corners = spl_unsplit_corners,
    .piece_nets = spl_unsplit_net,
};
