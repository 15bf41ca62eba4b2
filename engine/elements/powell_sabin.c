// The Powell-Sabin element (1977): six quadratics, C1 everywhere. Each edge is split at its foot,
// where the line between the two triangles' centres crosses it.
#include <string.h>

#include "engine/elements/geometry.h"

// The record: two coordinates of the centre, three feet, a block per edge, the centre's value.
enum { FEET = 2, BLOCKS = 5, BLOCK_SIZE = 6, CENTRE = BLOCKS + 3 * BLOCK_SIZE };
// A block: the coefficients at the edge's first corner and at its foot, and those between points.
enum { CORNER, CORNER_FOOT, FOOT, FOOT_NEXT, CORNER_CENTRE, FOOT_CENTRE };

#define AT(k, place) (BLOCKS + BLOCK_SIZE * ((k) % 3) + (place))
#define NETS(k)                                                                               \
    AT(k, CORNER), AT(k, CORNER_FOOT), AT(k, CORNER_CENTRE), AT(k, FOOT), AT(k, FOOT_CENTRE), \
        CENTRE, AT(k, FOOT), AT(k, FOOT_NEXT), AT(k, FOOT_CENTRE), AT((k) + 1, CORNER),       \
        AT((k) + 1, CORNER_CENTRE), CENTRE

static const uint8_t piece_nets[] = {NETS(0), NETS(1), NETS(2)};

static void build(const spl_triangle_data *data, int degree, double *restrict record) {
    (void)degree;
    double inner[3];
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        inner[k] = data->value[k] +
                   0.5 * spl_slope(data->gradient[k], spl_vector_to(data, k, data->centre));
    }
    record[0] = data->centre[0];
    record[1] = data->centre[1];
    SPL_EACH_CORNER
    for (size_t k = 0; k < 3; k++) {
        size_t next = spl_after(k);
        spl_vector along = spl_edge_vector(data, k);
        double foot = data->edge[k].foot;
        double leave = data->value[k] + 0.5 * foot * spl_slope(data->gradient[k], along);
        double arrive =
            data->value[next] - 0.5 * (1 - foot) * spl_slope(data->gradient[next], along);
        double *block = record + AT(k, 0);
        record[FEET + k] = foot;
        block[CORNER] = data->value[k];
        block[CORNER_FOOT] = leave;
        block[FOOT] = leave + foot * (arrive - leave);
        block[FOOT_NEXT] = arrive;
        block[CORNER_CENTRE] = inner[k];
        block[FOOT_CENTRE] = inner[k] + foot * (inner[next] - inner[k]);
    }
    record[CENTRE] = inner[0] + (data->centre[1] * (inner[1] - inner[0]) +
                                 data->centre[2] * (inner[2] - inner[0]));
}

static void piece_corners(const double *record, size_t piece, double corners[3][3]) {
    size_t k = piece / 2, half = piece % 2, next = spl_after(k);
    memset(corners, 0, 2 * sizeof corners[0]);
    corners[half][half ? next : k] = 1;
    corners[1 - half][k] = 1 - record[FEET + k];
    corners[1 - half][next] = record[FEET + k];
    spl_record_centre(record, corners[2]);
}

const spl_element spl_powell_sabin_element = {
    .name = "powell-sabin",
    .degree = 2,
    .smoothness = 1,
    .order = 3,
    .exact_degree = 2,
    .exact_degree_without_edges = 2,
    .vertex_derivatives = 1,
    .can_be_bounded = true,
    .centre_rule = SPL_CENTRE_JOINED,
    .piece_count = 6,
    .layout = SPL_RECORD_SIX_SPLIT,
    .record_size = CENTRE + 1,
    .shape_size = BLOCKS,
    .build = build,
    .piece_corners = piece_corners,
    .piece_nets = piece_nets,
};
