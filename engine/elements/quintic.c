// Along an edge, a quintic's derivative towards the apex is a quartic and its second derivative a
// cubic. The vertex data fix their end coefficients and the edge data the middle ones, which in
// turn fix c221, and c212 and c122.
#include "engine/elements/quintic.h"

#include <math.h>

#include "engine/elements/geometry.h"

// The apex lies `foot` of the way along the edge, plus `across`.
typedef struct {
    size_t edge;
    spl_vector along, across;
    double foot;
    double scale; // `across` over the edge's cross direction
} frame;

// The six coefficients around a corner, from its Taylor polynomial: disc[k][j] lies j steps along
// `side` and k steps along `up`.
static void corner_disc(const spl_triangle_data *data, size_t corner, double value, spl_vector side,
                        spl_vector up, double disc[3][3]) {
    const double *hessian = data->hessian[corner];
    double step = 0.2 * spl_slope(data->gradient[corner], side);
    double rise = 0.2 * spl_slope(data->gradient[corner], up);
    disc[0][0] = value;
    disc[0][1] = value + step;
    disc[1][0] = value + rise;
    disc[0][2] = value + (2 * step + 0.05 * spl_bend(hessian, side, side));
    disc[1][1] = value + (step + rise + 0.05 * spl_bend(hessian, side, up));
    disc[2][0] = value + (2 * rise + 0.05 * spl_bend(hessian, up, up));
}

static double at_foot(const frame *f, const double pair[2]) {
    return pair[0] + f->foot * (pair[1] - pair[0]);
}

static void fill_first_row(const spl_triangle_data *data, const frame *f, spl_quintic_rows *rows) {
    size_t from = f->edge, to = spl_after(from);
    double given = data->edge[from].first;
    double mid = isnan(given) ? spl_cubic_midslope(data, from, f->across) : f->scale * given;
    double ends = 2 * spl_linear_midslope(data, from, f->across);
    double twist = spl_bend(data->hessian[from], f->along, f->across) -
                   spl_bend(data->hessian[to], f->along, f->across);
    double middle = (16 * mid - 5 * ends - twist) / 6;
    rows->row[1][2] = at_foot(f, &rows->row[0][2]) + 0.2 * middle;
}

static void fill_second_row(const spl_triangle_data *data, const frame *f, spl_quintic_rows *rows) {
    double start = spl_bend(data->hessian[f->edge], f->across, f->across);
    double end = spl_bend(data->hessian[spl_after(f->edge)], f->across, f->across);
    double line[2] = {(2 * start + end) / 3, (start + 2 * end) / 3}, excess[2];
    for (size_t i = 0; i < 2; i++) {
        double given = data->edge[f->edge].second[i];
        excess[i] = isnan(given) ? 0 : f->scale * f->scale * given - line[i];
    }
    for (size_t i = 0; i < 2; i++) {
        double middle = line[i] + 3 * excess[i] - 1.5 * excess[1 - i];
        double below[2] = {at_foot(f, &rows->row[0][i + 1]), at_foot(f, &rows->row[0][i + 2])};
        rows->row[2][i + 1] =
            2 * at_foot(f, &rows->row[1][i + 1]) - at_foot(f, below) + 0.05 * middle;
    }
}

void spl_quintic_edge_rows(const spl_triangle_data *data, size_t edge, const double apex[3],
                           bool second_derivatives, spl_quintic_rows *rows) {
    size_t next = spl_after(edge), far = spl_before(edge);
    frame f = {.edge = edge, .along = spl_edge_vector(data, edge)};
    spl_vector up = spl_vector_mix(apex[1], f.along, -apex[2], spl_edge_vector(data, far));
    f.scale = apex[2] / data->centre[far];
    f.foot = apex[1] + f.scale * (data->edge[edge].foot - data->centre[next]);
    f.across = spl_vector_mix(1, up, -f.foot, f.along);

    double start[3][3], end[3][3];
    spl_vector back = {-f.along.x, -f.along.y};
    corner_disc(data, edge, 0, f.along, up, start);
    corner_disc(data, next, data->value[next] - data->value[edge], back,
                spl_vector_mix(1, up, 1, back), end);
    for (size_t k = 0; k < 3; k++) {
        for (size_t j = 0; j + k < 3; j++) {
            rows->row[k][j] = start[k][j];
            rows->row[k][5 - k - j] = end[k][j];
        }
    }
    fill_first_row(data, &f, rows);
    if (second_derivatives) {
        fill_second_row(data, &f, rows);
    }
}
