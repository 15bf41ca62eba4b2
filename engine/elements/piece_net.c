// From a record to its pieces' coefficients and its mean. Equation numbers are Costantini and
// Manni's; their net at degree 3 is Clough and Tocher's.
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

// The coefficients on the inner edges, which C1 conditions fix (2.10, 2.11).
typedef struct {
    double first[3], second[3]; // c(n-1,0,1) and c(n-2,0,2) of each piece
    double apex;
} spokes;

static spokes spokes_of(const spl_element *element, const double *record) {
    spokes s;
    double centre[3];
    spl_record_centre(record, centre);
    for (size_t r = 0; r < 3; r++) {
        side own = side_of(element, record, r), before = side_of(element, record, spl_before(r));
        double ahead = centre[spl_after(r)], behind = centre[spl_before(r)];
        double first = own.corner + (ahead * (own.edge[0] - own.corner) +
                                     behind * (before.edge[1] - own.corner));
        s.first[r] = first;
        s.second[r] =
            first + (ahead * (own.inside[0] - first) + behind * (before.inside[1] - first));
    }
    s.apex = s.second[0] +
             (centre[1] * (s.second[1] - s.second[0]) + centre[2] * (s.second[2] - s.second[0]));
    return s;
}

static void three_split_net(const spl_element *element, int n, const double *record, size_t piece,
                            double *net) {
    spokes s = spokes_of(element, record);
    size_t next = spl_after(piece);
    side own = side_of(element, record, piece);
    net[0] = own.corner;
    fill_row(net, 0, n - 1, own.edge);
    net[spl_net_index(n, 0)] = side_of(element, record, next).corner;
    net[spl_net_index(0, 1)] = s.first[piece];
    fill_row(net, 1, n - 2, own.inside);
    net[spl_net_index(n - 1, 1)] = s.first[next];

    // The rest lie in one plane (2.5).
    double per_i = (s.second[piece] - s.apex) / (n - 2),
           per_j = (s.second[next] - s.apex) / (n - 2);
    for (int k = 2; k <= n; k++) {
        for (int j = 0; j <= n - k; j++) {
            net[spl_net_index(j, k)] = s.apex + ((n - j - k) * per_i + j * per_j);
        }
    }
}

void spl_piece_net(const spl_element *element, int degree, const double *record, size_t piece,
                   double *net) {
    if (!element->piece_nets) {
        three_split_net(element, degree, record, piece, net);
        return;
    }
    size_t size = spl_net_size(degree);
    for (size_t i = 0; i < size; i++) {
        net[i] = record[element->piece_nets[piece * size + i]];
    }
}

// The sums of each piece's coefficients, less `base` each, without listing them.
static void three_split_sums(const spl_element *element, int n, const double *record, double base,
                             double sums[3]) {
    spokes s = spokes_of(element, record);
    for (size_t r = 0; r < 3; r++) {
        size_t next = spl_after(r);
        side own = side_of(element, record, r);
        double ends = (own.corner - base) + (side_of(element, record, next).corner - base) +
                      (s.first[r] - base) + (s.first[next] - base);
        double edge = (own.edge[0] - base) + (own.edge[1] - base);
        double inside = (own.inside[0] - base) + (own.inside[1] - base);
        double plane = (s.second[r] - base) + (s.second[next] - base) + (s.apex - base);
        sums[r] = ends + 0.5 * (n - 1) * edge + 0.5 * (n - 2) * inside + n * (n - 1) * plane / 6;
    }
}

static double share_of_triangle(const spl_element *element, const double *record, size_t piece) {
    double c[3][3];
    element->piece_corners(record, piece, c);
    return (c[1][1] - c[0][1]) * (c[2][2] - c[0][2]) - (c[2][1] - c[0][1]) * (c[1][2] - c[0][2]);
}

// All Bernstein polynomials of one degree have the same integral.
double spl_record_mean(const spl_element *element, int degree, const double *record) {
    size_t size = spl_net_size(degree);
    double base = record[element->shape_size], sums[SPL_MAX_PIECES] = {0}, total = 0;
    if (!element->piece_nets) {
        three_split_sums(element, degree, record, base, sums);
    }
    for (size_t piece = 0; piece < element->piece_count; piece++) {
        for (size_t i = 0; element->piece_nets && i < size; i++) {
            sums[piece] += record[element->piece_nets[piece * size + i]] - base;
        }
        total += share_of_triangle(element, record, piece) * sums[piece];
    }
    return base + total / (double)size;
}
