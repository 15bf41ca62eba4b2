// Values of a Clough-Tocher surface along spans, with no choice of piece per node.
//
// Let t[k] be a point's barycentric coordinate k over the centre's, and u[k] = t[k] - min(t). One
// u is zero, and the other two run from the centre towards the corners of the point's piece. So
// one cubic in all three, expanded about the centre, gives every piece.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_PAINT_H
#define SPLINED_ENGINE_SURFACE_KERNELS_PAINT_H

#include "engine/surface/kernels/spans.h"
#include "engine/surface/kernels/three_split.h"

// Thinner triangles than this, for their length, lose too many digits here.
static const double THINNEST_PAINTED = 1e-4;

typedef struct {
    lanes x, y;         // corner 0
    lanes t_form[2][3]; // t[k] - t[2] per x, per y, and at corner 0
    lanes centre;
    // With u = u[k], v = u[k + 1] and w = u[k - 1]: the factors of u, uv, uu, uuu, uuv and uuw.
    lanes terms[3][6];
} lane_cubics;

LANES_INLINE void expand_cubics(const split_piece *net, lane_cubics *cubics) {
    lanes near[3], far[3], middle[3];
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        near[k] = 3 * (net->second_ring[k] - net->centre);
        far[k] = 3 * (net->first_ring[k] - net->centre);
        middle[k] = 6 * (net->edge[k][3] - net->centre);
    }
    cubics->centre = net->centre + net->base;
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        size_t next = (k + 1) % 3, previous = (k + 2) % 3;
        lanes own = net->weights[k], squared = own * own, shared = 2 * near[k] - far[k];
        lanes ahead = 3 * (net->edge[k][1] - net->centre),
              behind = 3 * (net->edge[previous][2] - net->centre);
        lanes *terms = cubics->terms[k];
        terms[0] = near[k] * own;
        terms[1] = (middle[k] - 2 * (near[k] + near[next])) * own * net->weights[next];
        terms[2] = -shared * squared;
        terms[3] = (net->edge[k][0] - net->centre - far[k] + near[k]) * squared * own;
        terms[4] = (ahead - middle[k] + shared + near[next]) * squared * net->weights[next];
        terms[5] = (behind - middle[previous] + shared + near[previous]) * squared *
                   net->weights[previous];
    }
}

// Returns a bit for each triangle that is fit to paint.
LANES_INLINE unsigned measure_triangles(const lane_triangles *triangles, const lanes weights[3],
                                        double least_height, lane_cubics *cubics) {
    const lanes *x = triangles->x, *y = triangles->y;
    lanes across[3], up[3], length = lanes_of(0);
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        across[k] = y[(k + 1) % 3] - y[(k + 2) % 3];
        up[k] = x[(k + 2) % 3] - x[(k + 1) % 3];
        length = lanes_max(length, lanes_abs(across[k]) + lanes_abs(up[k]));
    }
    lanes area = across[1] * up[2] - across[2] * up[1], per[3];
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        per[k] = 1 / (area * weights[k]);
    }
    cubics->x = x[0];
    cubics->y = y[0];
    UNROLLED
    for (size_t k = 0; k < 2; k++) {
        cubics->t_form[k][0] = across[k] * per[k] - across[2] * per[2];
        cubics->t_form[k][1] = up[k] * per[k] - up[2] * per[2];
    }
    cubics->t_form[0][2] = area * per[0];
    cubics->t_form[1][2] = lanes_of(0);
    return lanes_bits(area > length * lanes_max(THINNEST_PAINTED * length, lanes_of(least_height)));
}

LANES_INLINE lanes cubic_at(const lane_cubics *cubics, size_t lane, lanes t0, lanes t1) {
    lanes least = lanes_min(lanes_min(t0, t1), lanes_of(0));
    const lanes u[3] = {t0 - least, t1 - least, -least};
    lanes parts[3];
    UNROLLED
    for (size_t k = 0; k < 3; k++) {
        const lanes *terms = cubics->terms[k];
        lanes v = u[(k + 1) % 3], w = u[(k + 2) % 3];
        lanes squared =
            (terms[2][lane] + terms[3][lane] * u[k]) + (terms[4][lane] * v + terms[5][lane] * w);
        parts[k] = (terms[0][lane] + terms[1][lane] * v + squared * u[k]) * u[k];
    }
    return (parts[0] + parts[1]) + (parts[2] + cubics->centre[lane]);
}

LANES_INLINE void paint_triangle(const lane_cubics *cubics, const span_list *spans, size_t lane,
                                 spl_canvas *canvas) {
    const int32_t first_row = spans->first_row[lane], row_count = spans->row_count[lane];
    for (int32_t span = 0; span < row_count; span++) {
        int32_t column = spans->column[lane][span], end = column + spans->length[lane][span];
        lanes rise = lanes_of(canvas->y[first_row + span]) - cubics->y[lane];
        lanes t0 = cubics->t_form[0][1][lane] * rise + cubics->t_form[0][2][lane];
        lanes t1 = cubics->t_form[1][1][lane] * rise;
        lanes left = (double)spans->length[lane][span] - lanes_counting();
        do {
            lanes run = lanes_load(canvas->x + column) - cubics->x[lane];
            lanes value = cubic_at(cubics, lane, cubics->t_form[0][0][lane] * run + t0,
                                   cubics->t_form[1][0][lane] * run + t1);
            double *cells = canvas->values[first_row + span] + column;
            lanes_store(cells, lanes_select(left > 0, value, lanes_load(cells)));
            left -= (double)LANES;
            column += LANES;
        } while (column < end);
    }
}

// Returns a bit for each triangle that it painted.
LANES_INLINE unsigned paint_spans(const spl_surface *surface, const lane_triangles *triangles,
                                  const span_list *spans, spl_canvas *canvas) {
    const double *records[LANES];
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        records[lane] = spl_surface_record(surface, triangles->number[lane]);
    }
    split_piece net;
    lanes_gather_pair(records, 0, &net.weights[0], &net.weights[1]);
    net.weights[2] = 1 - net.weights[0] - net.weights[1];
    gather_edges(records, CUBIC_EDGE_SIZE, &net);
    net.base = net.edge[0][0];
    complete_net(CUBIC_EDGE_SIZE, &net);

    lane_cubics cubics;
    unsigned fit = measure_triangles(triangles, net.weights, canvas->least_height, &cubics);
    expand_cubics(&net, &cubics);
    for (size_t lane = 0; lane < LANES; lane++) {
        if (fit >> lane & 1) {
            paint_triangle(&cubics, spans, lane, canvas);
        }
    }
    return fit;
}

#endif
