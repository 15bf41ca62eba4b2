// The Argyris element (1968): one quintic per triangle, C1 across edges and C2 at the vertices.
#include "engine/bezier/triangle.h"
#include "engine/elements/quintic.h"
#include "engine/elements/splits.h"

// Where the coefficient that is c(5 - j - k, j, k) as seen from `edge` lies in the record.
static size_t turned_index(size_t edge, int j, int k) {
    int powers[3];
    powers[edge] = 5 - j - k;
    powers[(edge + 1) % 3] = j;
    powers[(edge + 2) % 3] = k;
    return spl_net_index(powers[1], powers[2]);
}

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    (void)degree;
    static const double far_corner[3] = {0, 0, 1};
    // Each edge supplies the six coefficients around its first corner, and c221.
    static const int steps[7][2] = {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}, {2, 1}};
    for (size_t edge = 0; edge < 3; edge++) {
        spl_quintic_rows rows;
        spl_quintic_edge_rows(data, edge, far_corner, false, &rows);
        for (size_t i = 0; i < 7; i++) {
            int j = steps[i][0], k = steps[i][1];
            record[turned_index(edge, j, k)] = data->value[edge] + rows.row[k][j];
        }
    }
}

const spl_element spl_argyris_element = {
    .name = "argyris",
    .degree = 5,
    .smoothness = 1,
    .order = 6,
    .exact_degree = 5,
    .exact_degree_without_edges = 4,
    .vertex_derivatives = 2,
    .edge_derivatives = 1,
    .centre_rule = SPL_CENTRE_FIXED,
    .piece_count = 1,
    .layout = SPL_RECORD_INDEXED,
    .record_size = 21,
    .build = build,
    .piece_corners = spl_unsplit_corners,
    .piece_nets = spl_unsplit_net,
};
