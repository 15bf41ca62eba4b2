// The B-form toolbox: evaluation, derivatives, degree elevation, subdivision and smooth joins.
// De Casteljau's steps and degree elevation add weighted differences to one coefficient, so
// constants stay exact.
#include "engine/bezier/triangle.h"

#include <math.h>
#include <string.h>

static size_t heaviest(const double weights[3]) {
    size_t best = weights[1] > weights[0] ? 1 : 0;
    return weights[2] > weights[best] ? 2 : best;
}

static double combine(const double values[3], const double weights[3], size_t pivot) {
    double base = values[pivot];
    return base + (weights[0] * (values[0] - base) + weights[1] * (values[1] - base) +
                   weights[2] * (values[2] - base));
}

// One step of de Casteljau's algorithm, in place: the net loses a degree.
static void reduce(int degree, double *net, const double at[3]) {
    size_t pivot = heaviest(at);
    size_t index = 0;
    for (size_t row = 0; row < (size_t)degree; row++) {
        for (size_t k = 0; k <= row; k++, index++) {
            double values[3] = {net[index], net[index + row + 1], net[index + row + 2]};
            net[index] = combine(values, at, pivot);
        }
    }
}

double spl_net_value(int degree, const double *net, const double at[3]) {
    double work[SPL_MAX_NET_SIZE];
    memcpy(work, net, spl_net_size(degree) * sizeof *work);
    for (int n = degree; n > 0; n--) {
        reduce(n, work, at);
    }
    return work[0];
}

// Four partial sums, so that no addition waits for the one before.
static double weighted_sum(const double *values, const double *a, const double *b, int count) {
    double sums[4] = {0, 0, 0, 0};
    int i = 0;
    for (; i + 4 <= count; i += 4) {
#pragma GCC unroll 4
        for (int lane = 0; lane < 4; lane++) {
            sums[lane] += values[i + lane] * (a[i + lane] * b[i + lane]);
        }
    }
    double total = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (; i < count; i++) {
        total += values[i] * (a[i] * b[i]);
    }
    return total;
}

// The next of x^p / p!, cut off before products of them turn subnormal and slow.
static double next_power(double power, double factor) {
    return power * factor > 1e-120 ? power * factor : 0;
}

double spl_net_sum(int degree, const double *net, const double at[3]) {
    double first[SPL_MAX_DEGREE + 1], second[SPL_MAX_DEGREE + 1], third[SPL_MAX_DEGREE + 1];
    double factorial = 1;
    first[degree] = second[degree] = third[0] = 1; // the first two hold falling powers
    for (int p = 1; p <= degree; p++) {
        double share = 1.0 / p;
        factorial *= p;
        first[degree - p] = next_power(first[degree - p + 1], at[0] * share);
        second[degree - p] = next_power(second[degree - p + 1], at[1] * share);
        third[p] = next_power(third[p - 1], at[2] * share);
    }
    double total = 0;
    for (int row = 0; row <= degree; row++) {
        total += factorial * first[row] *
                 weighted_sum(net + spl_net_index(row, 0), second + degree - row, third, row + 1);
    }
    return total;
}

void spl_net_derivatives(int degree, const double *net, const double corners[3][2],
                         const double at[3], double results[6]) {
    double work[SPL_MAX_NET_SIZE];
    memset(work, 0, 6 * sizeof *work);
    for (size_t i = 0; i < spl_net_size(degree); i++) {
        work[i] = net[i] - net[0];
    }
    // Derivatives along the sides from corner 0: u towards corner 1 and v towards corner 2.
    double u = 0, v = 0, uu = 0, uv = 0, vv = 0;
    for (int n = degree; n > 0; n--) {
        if (n == 2) {
            double factor = degree * (degree - 1);
            uu = factor * (work[3] - 2 * work[1] + work[0]);
            uv = factor * (work[4] - work[1] - work[2] + work[0]);
            vv = factor * (work[5] - 2 * work[2] + work[0]);
        } else if (n == 1) {
            u = degree * (work[1] - work[0]);
            v = degree * (work[2] - work[0]);
        }
        reduce(n, work, at);
    }
    double x1 = corners[1][0] - corners[0][0], y1 = corners[1][1] - corners[0][1];
    double x2 = corners[2][0] - corners[0][0], y2 = corners[2][1] - corners[0][1];
    double area = x1 * y2 - x2 * y1;
    double ux = y2 / area, uy = -x2 / area, vx = -y1 / area, vy = x1 / area;
    results[0] = net[0] + work[0];
    results[1] = u * ux + v * vx;
    results[2] = u * uy + v * vy;
    results[3] = uu * ux * ux + 2 * uv * ux * vx + vv * vx * vx;
    results[4] = uu * ux * uy + uv * (ux * vy + uy * vx) + vv * vx * vy;
    results[5] = uu * uy * uy + 2 * uv * uy * vy + vv * vy * vy;
}

// Raises the net to degree n in place, from its end, where nothing is read again.
static void elevate_once(int n, double *net) {
    double share = 1.0 / n;
    for (int row = n; row >= 0; row--) {
        for (int k = row; k >= 0; k--) {
            int j = row - k;
            double weights[3] = {(n - row) * share, j * share, k * share};
            double values[3] = {row < n ? net[spl_net_index(j, k)] : 0,
                                j > 0 ? net[spl_net_index(j - 1, k)] : 0,
                                k > 0 ? net[spl_net_index(j, k - 1)] : 0};
            net[spl_net_index(j, k)] = combine(values, weights, heaviest(weights));
        }
    }
}

void spl_net_elevate(int degree, const double *net, int new_degree, double *raised) {
    memmove(raised, net, spl_net_size(degree) * sizeof *raised);
    for (int n = degree + 1; n <= new_degree; n++) {
        elevate_once(n, raised);
    }
}

// After k steps, the three borders of de Casteljau's net are row k of the three parts.
void spl_net_subdivide(int degree, const double *net, const double at[3], double *parts) {
    size_t size = spl_net_size(degree);
    double work[SPL_MAX_NET_SIZE];
    memcpy(work, net, size * sizeof *work);
    for (int k = 0; k <= degree; k++) {
        int n = degree - k;
        for (int j = 0; j <= n; j++) {
            double *part = parts + spl_net_index(j, k);
            part[0] = work[spl_net_index(j, 0)];
            part[size] = work[spl_net_index(n - j, j)];
            part[2 * size] = work[spl_net_index(0, n - j)];
        }
        reduce(n, work, at);
    }
}

// De Casteljau's algorithm on each row, two steps per pass.
void spl_net_bisect(int degree, const double *net, double *first, double *second) {
    for (int row = 0; row <= degree; row++) {
        double work[SPL_MAX_DEGREE + 1];
        memcpy(work, net + spl_net_index(row, 0), (size_t)(row + 1) * sizeof *work);
        for (int last = row; last >= 0; last -= 2) {
            first[spl_net_index(degree - row, last)] = work[0];
            second[spl_net_index(last, degree - row)] = work[last];
            if (last == 0) {
                break;
            }
            double pair = work[0] + work[1];
            first[spl_net_index(degree - row, last - 1)] = 0.5 * pair;
            for (int k = 0; k + 2 <= last; k++) {
                double next_pair = work[k + 1] + work[k + 2];
                work[k] = 0.25 * (pair + next_pair);
                pair = next_pair;
            }
            second[spl_net_index(last - 1, degree - row)] = 0.5 * pair;
        }
    }
}

void spl_net_join(int degree, const double *net, const double apex[3], int order,
                  double *neighbour) {
    double work[SPL_MAX_NET_SIZE];
    memcpy(work, net, spl_net_size(degree) * sizeof *work);
    for (int k = 0; k <= order && k <= degree; k++) {
        int n = degree - k;
        for (int j = 0; j <= n; j++) {
            neighbour[spl_net_index(j, k)] = work[spl_net_index(n - j, 0)];
        }
        reduce(n, work, apex);
    }
}

double spl_net_join_defect(int degree, const double *net, const double apex[3], int order,
                           const double *neighbour) {
    double smooth[SPL_MAX_NET_SIZE];
    size_t size = spl_net_size(degree);
    memcpy(smooth, neighbour, size * sizeof *smooth);
    spl_net_join(degree, net, apex, order, smooth);
    double defect = 0;
    for (size_t i = 0; i < size; i++) {
        double difference = fabs(smooth[i] - neighbour[i]);
        if (difference > defect || isnan(difference)) {
            defect = difference;
        }
    }
    return defect;
}
