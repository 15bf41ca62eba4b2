// Powell and Sabin's twelve-piece element (1977): quadratics on the split made by the medians and
// the triangle of midpoints, C1 everywhere. The split does not depend on the neighbours.
//
// Median k meets the triangle of midpoints at "crossing" k. With m the midpoint of edge k and p
// that of edge k - 1, pieces 4k to 4k + 3 are (corner, m, crossing), (crossing, m, centre),
// (corner, crossing, p) and (crossing, centre, p).
#include <math.h>

#include "engine/elements/geometry.h"

// The record has a block per corner and then the centre. A block holds the coefficients at the
// corner, at m and at the crossing, and those between two points.
enum {
    CORNER,
    MID,
    CROSSING,
    CORNER_MID,
    CORNER_CROSSING,
    CORNER_PREVIOUS,
    MID_CROSSING,
    MID_CENTRE,
    CROSSING_PREVIOUS,
    CROSSING_CENTRE,
    BLOCK_SIZE,
    CENTRE = 3 * BLOCK_SIZE,
};

#define AT(k, place) (BLOCK_SIZE * ((k) % 3) + (place))
// clang-format off
#define NETS(k)                                                                   \
    AT(k, CORNER), AT(k, CORNER_MID), AT(k, CORNER_CROSSING),                     \
        AT(k, MID), AT(k, MID_CROSSING), AT(k, CROSSING),                         \
    AT(k, CROSSING), AT(k, MID_CROSSING), AT(k, CROSSING_CENTRE),                 \
        AT(k, MID), AT(k, MID_CENTRE), CENTRE,                                    \
    AT(k, CORNER), AT(k, CORNER_CROSSING), AT(k, CORNER_PREVIOUS),                \
        AT(k, CROSSING), AT(k, CROSSING_PREVIOUS), AT((k) + 2, MID),              \
    AT(k, CROSSING), AT(k, CROSSING_CENTRE), AT(k, CROSSING_PREVIOUS),            \
        CENTRE, AT((k) + 2, MID_CENTRE), AT((k) + 2, MID)

#define ROW(k, own, next, previous) \
    {[(k) % 3] = (own), [((k) + 1) % 3] = (next), [((k) + 2) % 3] = (previous)}
#define MAPS(k)                                                        \
    {{ROW(k, 1, -1, -1), ROW(k, 0, 2, -2), ROW(k, 0, 0, 4)}},          \
    {{ROW(k, 4, -4, 0), ROW(k, 0, 2, -2), ROW(k, -3, 3, 3)}},          \
    {{ROW(k, 1, -1, -1), ROW(k, 0, 4, 0), ROW(k, 0, -2, 2)}},          \
    {{ROW(k, 4, 0, -4), ROW(k, -3, 3, 3), ROW(k, 0, -2, 2)}}
// clang-format on

static const uint8_t piece_nets[] = {NETS(0), NETS(1), NETS(2)};
static const spl_piece_map piece_maps[] = {MAPS(0), MAPS(1), MAPS(2)};

// The corners of pieces 0 to 3, in twelfths.
static const double twelfths[4][3][3] = {
    {{12, 0, 0}, {6, 6, 0}, {6, 3, 3}},
    {{6, 3, 3}, {6, 6, 0}, {4, 4, 4}},
    {{12, 0, 0}, {6, 3, 3}, {6, 0, 6}},
    {{6, 3, 3}, {4, 4, 4}, {6, 0, 6}},
};

// The coefficients in the tangent planes at an edge's midpoint and along the edge.
static void build_edge(const spl_triangle_data *data, size_t k, double *record) {
    size_t next = spl_after(k);
    spl_vector along = spl_edge_vector(data, k);
    double leave = 0.25 * spl_slope(data->gradient[k], along);
    double arrive = 0.25 * spl_slope(data->gradient[next], along);
    double slope_along = 2 * (data->value[next] - data->value[k] - leave - arrive);
    double slope_across = data->edge[k].first;
    if (isnan(slope_across)) {
        slope_across = spl_linear_midslope(data, k, spl_cross_vector(data, k));
    }
    double slope_to_centre = slope_across + (data->edge[k].foot - 0.5) * slope_along;
    double mid = leave + 0.25 * slope_along, from = data->value[k];

    record[AT(k, CORNER_MID)] = from + leave;
    record[AT(k, MID)] = from + mid;
    record[AT(next, CORNER_PREVIOUS)] = data->value[next] - arrive;
    record[AT(k, MID_CENTRE)] = from + (mid + 0.5 * slope_to_centre);
    record[AT(k, MID_CROSSING)] = from + (mid + 0.375 * slope_to_centre - 0.0625 * slope_along);
    record[AT(next, CROSSING_PREVIOUS)] =
        from + (mid + 0.375 * slope_to_centre + 0.0625 * slope_along);
}

static double halfway(double a, double b) {
    return a + 0.5 * (b - a);
}

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    (void)degree;
    for (size_t k = 0; k < 3; k++) {
        build_edge(data, k, record);
    }
    for (size_t k = 0; k < 3; k++) {
        double *block = record + AT(k, 0);
        block[CORNER] = data->value[k];
        block[CORNER_CROSSING] = halfway(block[CORNER_MID], block[CORNER_PREVIOUS]);
        block[CROSSING] = halfway(block[MID_CROSSING], block[CROSSING_PREVIOUS]);
        block[CROSSING_CENTRE] = halfway(block[MID_CENTRE], record[AT(k + 2, MID_CENTRE)]);
    }
    double first = record[AT(0, MID_CENTRE)];
    record[CENTRE] =
        first + ((record[AT(1, MID_CENTRE)] - first) + (record[AT(2, MID_CENTRE)] - first)) / 3;
}

static void piece_corners(const double *record, size_t piece, double corners[3][3]) {
    (void)record;
    for (size_t corner = 0; corner < 3; corner++) {
        for (size_t i = 0; i < 3; i++) {
            corners[corner][(piece / 4 + i) % 3] = twelfths[piece % 4][corner][i] / 12;
        }
    }
}

static size_t piece_at(const double at[3]) {
    size_t k = at[1] > at[0];
    k = at[2] > at[k] ? 2 : k;
    return 4 * k + 2 * (size_t)(at[spl_before(k)] > at[spl_after(k)]) + (at[k] < 0.5);
}

const spl_element spl_powell_sabin_12_element = {
    .name = "powell-sabin-12",
    .degree = 2,
    .smoothness = 1,
    .order = 3,
    .exact_degree = 2,
    .exact_degree_without_edges = 2,
    .vertex_derivatives = 1,
    .edge_derivatives = 1,
    .centre_rule = SPL_CENTRE_FIXED,
    .piece_count = 12,
    .layout = SPL_RECORD_INDEXED,
    .record_size = CENTRE + 1,
    .build = build,
    .piece_corners = piece_corners,
    .piece_at = piece_at,
    .piece_maps = piece_maps,
    .piece_nets = piece_nets,
};
