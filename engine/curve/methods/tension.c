// The variable-degree curve of Costantini and Manni (1996), equations 1.1 and 1.2: C1, the cubic
// Hermite curve at degree 3, and ever closer to straight lines as the degree n grows.
//
// A segment's Bezier ordinates lie on one line but for the first and the last, so it equals
//     start + inner u + head ((1 - u)^n - 1) + tail u^n
// and takes four numbers at any degree. It is monotone or convex when that net of three lines is.
// Without a given degree, each segment takes the least for which the net has its data's shape.
#include <float.h>
#include <math.h>

#include "engine/base/memory.h"
#include "engine/curve/method.h"
#include "engine/curve/power_form.h"

enum { START, INNER, HEAD, TAIL, PIECE_SIZE };
enum { MIN_DEGREE = 3 };

static double power(double base, int exponent) {
    double result = 1;
    for (; exponent > 0; exponent /= 2) {
        result *= exponent % 2 ? base : 1;
        base *= base;
    }
    return result;
}

static void evaluate(const spl_curve *curve, const spl_curve_block *block, size_t component,
                     int order, double *results, size_t stride) {
    for (size_t i = 0; i < block->count; i++) {
        size_t segment = block->segments[i];
        const double *piece = spl_curve_piece(curve, segment, component);
        int n = curve->degrees[segment];
        double step = curve->breaks[segment + 1] - curve->breaks[segment];
        double u = (block->x[i] - curve->breaks[segment]) / step;
        double falling = power(1 - u, n - order), tail = piece[TAIL] * power(u, n - order);
        if (order == 0) {
            results[i * stride] =
                piece[START] + (piece[INNER] * u + piece[HEAD] * (falling - 1) + tail);
            continue;
        }
        double sum = tail + piece[HEAD] * (order % 2 ? -falling : falling);
        for (int k = 0; k < order; k++) {
            sum = (sum * (n - k) + (order == 1 ? piece[INNER] : 0)) / step;
        }
        results[i * stride] = sum;
    }
}

static int to_ordinates(const spl_curve *curve, size_t segment, size_t component,
                        double *ordinates) {
    const double *piece = spl_curve_piece(curve, segment, component);
    int n = curve->degrees[segment];
    ordinates[0] = piece[START];
    for (int j = 1; j < n; j++) {
        ordinates[j] = piece[START] + (piece[INNER] * j / n - piece[HEAD]);
    }
    ordinates[n] = spl_curve_value_at_break(curve, segment + 1, component);
    return n;
}

static const spl_curve_form tension_form = {.evaluate = evaluate, .ordinates = to_ordinates};

// The slope of the parabola through three points, or 0 at an extreme. It lies between the secants,
// so convex points stay convex, and is capped so that the highest degree keeps them monotone.
static double estimate_slope(const spl_nodes *nodes, size_t node, size_t component) {
    size_t last = nodes->count - 1;
    double before = spl_nodes_secant(nodes, node > 0 ? node - 1 : 0, component);
    double after = spl_nodes_secant(nodes, node < last ? node : last - 1, component);
    if ((before > 0) != (after > 0)) {
        return 0;
    }
    double slope;
    if (node == 0 || node == last) {
        slope = spl_nodes_end_slope(nodes, node == last, component);
    } else {
        double share = spl_nodes_step(nodes, node) / (nodes->x[node + 1] - nodes->x[node - 1]);
        slope = after + share * (before - after);
    }
    double cap = SPL_CURVE_MAX_DEGREE * fmin(fabs(before), fabs(after)) / 2;
    return fabs(slope) > cap ? copysign(cap, slope) : slope;
}

// One component's data on a segment, with the slopes taken along u.
typedef struct {
    double rise, first, second;
    double rounding; // of the values
} segment_data;

static double slope_at(const spl_curve_job *job, const spl_nodes *nodes, size_t node,
                       size_t component) {
    double given = job->slopes ? job->slopes[nodes->rows[node] * nodes->width + component] : NAN;
    return isnan(given) ? estimate_slope(nodes, node, component) : given;
}

static segment_data data_of(const spl_curve_job *job, const spl_nodes *nodes, size_t segment,
                            size_t component) {
    double step = spl_nodes_step(nodes, segment), rise = spl_nodes_rise(nodes, segment, component);
    double shift = fabs(rise) * (fabs(nodes->x[segment]) / step); // what rounding x does to y
    double size = fabs(nodes->y[segment * nodes->width + component]) + fabs(rise) + shift;
    return (segment_data){
        .rise = rise,
        .first = slope_at(job, nodes, segment, component) * step,
        .second = slope_at(job, nodes, segment + 1, component) * step,
        .rounding = 8 * DBL_EPSILON * size,
    };
}

// The net's middle line has the slope (n rise - first - second) / (n - 2). For monotone data it
// must not oppose the rise, and for convex or concave data it must lie between the end slopes.
static double degree_needed(segment_data d) {
    double needed = MIN_DEGREE;
    if (d.rise != 0 && d.first / d.rise >= 0 && d.second / d.rise >= 0) {
        needed = fmax(needed, (d.first + d.second) / d.rise);
    }
    double early = d.rise - d.first, late = d.second - d.rise;
    double lesser = fmin(fabs(early), fabs(late));
    if ((early > 0) == (late > 0) && lesser > d.rounding) {
        needed = fmax(needed, fabs(early + late) / lesser);
    }
    return ceil(needed * (1 - 1e-12));
}

static int least_degree(const segment_data *data, uint32_t row, spl_curve *curve) {
    double needed = MIN_DEGREE;
    for (size_t c = 0; c < curve->width; c++) {
        needed = fmax(needed, degree_needed(data[c]));
    }
    if (needed <= SPL_CURVE_MAX_DEGREE) {
        return (int)needed;
    }
    spl_warning_add(spl_warn(&curve->warnings, "shape_not_kept",
                             "The segments that start at these points would need a degree above "
                             "%d to be as monotone or convex as their data.",
                             SPL_CURVE_MAX_DEGREE),
                    row);
    return SPL_CURVE_MAX_DEGREE;
}

static void fill_segment(const spl_curve_job *job, const spl_nodes *nodes, size_t segment,
                         spl_curve *curve) {
    size_t width = curve->width;
    segment_data data[SPL_CURVE_MAX_DIMENSION];
    for (size_t c = 0; c < width; c++) {
        data[c] = data_of(job, nodes, segment, c);
    }
    int n = job->has_degree ? job->degree : least_degree(data, nodes->rows[segment], curve);
    for (size_t c = 0; c < width; c++) {
        double *piece = spl_curve_piece(curve, segment, c);
        piece[INNER] = (n * data[c].rise - data[c].first - data[c].second) / (n - 2);
        piece[HEAD] = (piece[INNER] - data[c].first) / n;
        piece[TAIL] = (data[c].second - piece[INNER]) / n;
    }
    curve->degrees[segment] = (uint8_t)n;
    curve->degree = n > curve->degree ? n : curve->degree;
}

static spl_status interpolate(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error) {
    if (job->has_degree && (job->degree < MIN_DEGREE || job->degree > SPL_CURVE_MAX_DEGREE)) {
        return SPL_INVALID_AT(error, "invalid_degree", "/options/degree",
                              "The degree is %d. Choose one from %d to %d, or \"auto\".",
                              job->degree, MIN_DEGREE, SPL_CURVE_MAX_DEGREE);
    }
    curve->form = &tension_form;
    SPL_TRY(spl_curve_start_pieces(curve, nodes, PIECE_SIZE, error));
    curve->degrees = spl_alloc(curve->segment_count, sizeof *curve->degrees);
    if (!curve->degrees) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < curve->segment_count; i++) {
        fill_segment(job, nodes, i, curve);
    }
    return SPL_OK;
}

const spl_curve_method spl_curve_tension = {
    .name = "tension",
    .summary = "Keeps the data monotone and convex by raising the degree where they need it.",
    .values_name = "y",
    .takes = SPL_TAKES_X | SPL_TAKES_SLOPES | SPL_TAKES_DEGREE,
    .degree = SPL_CURVE_VARIES,
    .smoothness = 1,
    .order = 2,
    .interpolate = interpolate,
};
