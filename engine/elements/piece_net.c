// From a record to all the coefficients of one piece. Equation numbers are Costantini and Manni's;
// their net at degree 3 is Clough and Tocher's.
#include "engine/bezier/triangle.h"
#include "engine/elements/geometry.h"

// The free coefficients of the piece on one edge.
typedef struct {
    double corner;
    double edge[2];   // c(n-1,1,0), c(1,n-1,0)
    double inside[2]; // c(n-2,1,1), c(1,n-2,1)
} side;

static side side_of(const spl_element *element, const double *record, size_t edge) {
    size_t stride = element->layout == SPL_RECORD_TENSION ? 5 : 4;
    const double *own = record + 2 + stride * edge;
    return (side){own[0], {own[1], own[2]}, {own[3], own[stride - 1]}};
}

// Fills c(., 1, k) to c(., count, k) with evenly spaced values (2.6).
static void fill_row(double *net, int k, int count, const double ends[2]) {
    for (int j = 1; j < count; j++) {
        net[spl_net_index(j, k)] = ends[0] + (ends[1] - ends[0]) * (j - 1) / (count - 1);
    }
    net[spl_net_index(count, k)] = ends[1];
}

static void three_split_net(const spl_element *element, int n, const double *record, size_t piece,
                            double *net) {
    double centre[3], first[3], second[3]; // c(n-1,0,1) and c(n-2,0,2) of each piece (2.10, 2.11)
    spl_record_centre(record, centre);
    for (size_t r = 0; r < 3; r++) {
        side own = side_of(element, record, r), before = side_of(element, record, spl_before(r));
        double ahead = centre[spl_after(r)], behind = centre[spl_before(r)];
        first[r] = own.corner +
                   (ahead * (own.edge[0] - own.corner) + behind * (before.edge[1] - own.corner));
        second[r] = first[r] +
                    (ahead * (own.inside[0] - first[r]) + behind * (before.inside[1] - first[r]));
    }
    double apex =
        second[0] + (centre[1] * (second[1] - second[0]) + centre[2] * (second[2] - second[0]));

    size_t next = spl_after(piece);
    side own = side_of(element, record, piece);
    net[0] = own.corner;
    fill_row(net, 0, n - 1, own.edge);
    net[spl_net_index(n, 0)] = side_of(element, record, next).corner;
    net[spl_net_index(0, 1)] = first[piece];
    fill_row(net, 1, n - 2, own.inside);
    net[spl_net_index(n - 1, 1)] = first[next];

    // The rest lie in one plane (2.5).
    double per_i = (second[piece] - apex) / (n - 2), per_j = (second[next] - apex) / (n - 2);
    for (int k = 2; k <= n; k++) {
        for (int j = 0; j <= n - k; j++) {
            net[spl_net_index(j, k)] = apex + ((n - j - k) * per_i + j * per_j);
        }
    }
}

void spl_piece_net(const spl_element *element, int degree, const double *record, size_t piece,
                   double *net) {
    if (element->layout != SPL_RECORD_INDEXED) {
        three_split_net(element, degree, record, piece, net);
        return;
    }
    size_t size = spl_net_size(degree);
    for (size_t i = 0; i < size; i++) {
        net[i] = record[element->piece_nets[piece * size + i]];
    }
}
