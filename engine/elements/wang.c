// Wang's element (1992): quintics on seven pieces, C2 everywhere and C3 across the edges of the
// middle piece. The split is affine, so one constant table turns the 27 coefficients that the data
// fix into all 96. derive_wang.py describes the split and writes that table.
#include <string.h>

#include "engine/elements/geometry.h"
#include "engine/elements/quintic.h"
#include "engine/elements/wang_table.h"

enum { MIDDLE_PIECE = 6 };

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    (void)degree;
    // given[r] is what edge r sees: its own coefficients, then the other edges', less its value.
    double given[3][3 * WANG_GIVEN];
    for (size_t edge = 0; edge < 3; edge++) {
        spl_quintic_rows rows;
        spl_quintic_edge_rows(data, edge, wang_corners[0][2], true, &rows);
        for (size_t i = 0; i < WANG_GIVEN; i++) {
            double rise = rows.row[wang_given[i][1]][wang_given[i][0]];
            record[WANG_BLOCK_SIZE * edge + i] = data->value[edge] + rise;
            for (size_t turn = 0, r = edge; turn < 3; turn++, r = spl_before(r)) {
                given[r][WANG_GIVEN * turn + i] = (data->value[edge] - data->value[r]) + rise;
            }
        }
    }
    for (size_t i = 0; i < WANG_BLOCK_SIZE - WANG_GIVEN; i++) {
        double sum[3] = {0, 0, 0};
        for (size_t j = 0; j < sizeof given[0] / sizeof given[0][0]; j++) {
            SPL_EACH_CORNER
            for (size_t r = 0; r < 3; r++) {
                sum[r] += wang_rules[i].weights[j] * given[r][j];
            }
        }
        for (size_t r = 0; r < 3; r++) {
            record[WANG_BLOCK_SIZE * r + WANG_GIVEN + i] =
                data->value[r] + sum[r] / wang_rules[i].denominator;
        }
    }
}

static void piece_corners(const double *record, size_t piece, double corners[3][3]) {
    (void)record;
    memcpy(corners, wang_corners[piece], sizeof wang_corners[piece]);
}

// Corner k and inner points k and k + 1 lie on the line at[k + 1] = 2 at[k + 2]. Between that line
// and the next are pieces 2k and 2k + 1, which the line at[k] = 4 at[k + 2] parts.
static size_t piece_at(const double at[3]) {
    size_t found = MIDDLE_PIECE;
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        double own = at[k], next = at[spl_after(k)], far = at[spl_before(k)];
        bool between = (next >= 2 * far) & (far < 2 * own);
        found = between ? 2 * k + (own < 4 * far) : found;
    }
    return found;
}

const spl_element spl_wang_element = {
    .name = "wang",
    .degree = 5,
    .smoothness = 2,
    .order = 6,
    .exact_degree = 5,
    .exact_degree_without_edges = 3,
    .vertex_derivatives = 2,
    .edge_derivatives = 2,
    .centre_rule = SPL_CENTRE_FIXED,
    .piece_count = 7,
    .layout = SPL_RECORD_INDEXED,
    .record_size = 3 * WANG_BLOCK_SIZE,
    .build = build,
    .piece_corners = piece_corners,
    .piece_at = piece_at,
    .piece_maps = wang_maps,
    .piece_nets = wang_nets,
};
