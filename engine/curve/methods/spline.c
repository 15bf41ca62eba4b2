// Interpolation of any degree in the B-spline basis (de Boor, A Practical Guide to Splines, chapter
// XIII), in O(n degree^2).
//
// The collocation matrix is regular exactly when B-spline i is not zero at point i (Schoenberg and
// Whitney). It is totally positive, so elimination needs no pivoting and fills nothing in.
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/curve/basis.h"
#include "engine/curve/knot_form.h"
#include "engine/curve/method.h"

enum { DEFAULT_DEGREE = 3, ROWS_BETWEEN_CANCEL_CHECKS = 1024 };

// Rounding magnified this much still leaves nine digits.
static const double SAFE_GAIN = 1e7;

// Row i holds the `order` entries from column firsts[i] on.
typedef struct {
    size_t order;
    double *rows;
    uint32_t *firsts;
} band;

// Not-a-knot, as in SciPy: the inner points for an odd degree and the midpoints for an even one.
// Degree 0 holds each value until the next point.
static spl_status choose_knots(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                               spl_error *error) {
    size_t count = nodes->count;
    int usual = count > DEFAULT_DEGREE ? DEFAULT_DEGREE : (int)count - 1;
    curve->degree = job->has_degree ? job->degree : usual;
    SPL_TRY(spl_basis_check_degree(curve->degree, "/options/degree", error));
    size_t degree = (size_t)curve->degree;
    if (count <= degree) {
        return SPL_INVALID_AT(error, "too_few_points", "/options/degree",
                              "Degree %zu needs at least %zu points, and the job has %zu. Add "
                              "more, or lower the degree.",
                              degree, degree + 1, count);
    }
    double *knots = curve->knots = spl_alloc(count + degree + 1, sizeof *knots);
    if (!knots) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i <= degree; i++) {
        knots[i] = nodes->x[0];
        knots[count + i] = nodes->x[count - 1];
    }
    for (size_t i = degree + 1; i < count; i++) {
        const double *x = nodes->x + i - (degree + 1) / 2;
        knots[i] = degree % 2 || degree == 0 ? x[0] : x[-1] + (x[0] - x[-1]) / 2;
    }
    return SPL_OK;
}

static spl_status check_within_knots(const spl_nodes *nodes, const spl_curve *curve,
                                     spl_error *error) {
    double start = curve->knots[curve->degree], end = curve->knots[nodes->count];
    for (size_t i = 0; i < nodes->count; i++) {
        if (nodes->x[i] < start || nodes->x[i] > end) {
            return SPL_INVALID_ITEM(error, "outside_knots", "/data/x", nodes->rows[i],
                                    "Point %u, at %.15g, lies outside knots %d to %zu (%.15g to "
                                    "%.15g), which bound the curve. Move the end knots outwards.",
                                    nodes->rows[i], nodes->x[i], curve->degree, nodes->count, start,
                                    end);
        }
    }
    return SPL_OK;
}

static spl_status refuse_point(const spl_nodes *nodes, const spl_curve *curve, size_t i,
                               spl_error *error) {
    size_t last = i + (size_t)curve->degree + 1;
    return SPL_INVALID_ITEM(error, "schoenberg_whitney", "/data/x", nodes->rows[i],
                            "Point %u, at %.15g, breaks the Schoenberg-Whitney condition: it must "
                            "lie between knots %zu and %zu (%.15g and %.15g). Move the knots, or "
                            "leave them out.",
                            nodes->rows[i], nodes->x[i], i, last, curve->knots[i],
                            curve->knots[last]);
}

// Indexed by column.
static double *row_of(const band *matrix, size_t i) {
    return matrix->rows + (i * matrix->order - matrix->firsts[i]);
}

// Eliminates row i with the rows above. It keeps the factors left of the diagonal and the pivot on
// it, and divides the rest by the pivot.
static void eliminate(const band *matrix, size_t i) {
    double *row = row_of(matrix, i);
    for (size_t above = matrix->firsts[i]; above < i; above++) {
        const double *other = row_of(matrix, above);
        double factor = row[above];
        for (size_t j = above + 1; j < matrix->firsts[above] + matrix->order; j++) {
            row[j] -= factor * other[j];
        }
    }
    for (size_t j = i + 1; j < matrix->firsts[i] + matrix->order; j++) {
        row[j] /= row[i];
    }
}

static spl_status factorise(const band *matrix, const spl_nodes *nodes, const spl_curve *curve,
                            spl_error *error) {
    const double *knots = curve->knots;
    size_t count = nodes->count, degree = matrix->order - 1, span = degree;
    spl_basis basis = {knots, count + matrix->order, curve->degree};
    for (size_t i = 0; i < count; i++) {
        if ((i + 1) % ROWS_BETWEEN_CANCEL_CHECKS == 0 && spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        while (knots[span + 1] <= nodes->x[i] && knots[span + 1] < knots[count]) {
            span++;
        }
        matrix->firsts[i] = (uint32_t)(span - degree);
        spl_basis_local(&basis, span, nodes->x[i], 0, matrix->rows + i * matrix->order);
        if (i > span || i + degree < span || row_of(matrix, i)[i] == 0) {
            return refuse_point(nodes, curve, i, error);
        }
        eliminate(matrix, i);
    }
    return SPL_OK;
}

// Turns every `stride`th number from a value into a coefficient.
static void substitute(const band *matrix, size_t count, double *sides, size_t stride) {
    for (size_t i = 0; i < count; i++) {
        const double *row = row_of(matrix, i);
        for (size_t j = matrix->firsts[i]; j < i; j++) {
            sides[i * stride] -= row[j] * sides[j * stride];
        }
        sides[i * stride] /= row[i];
    }
    for (size_t i = count; i-- > 0;) {
        const double *row = row_of(matrix, i);
        for (size_t j = i + 1; j < matrix->firsts[i] + matrix->order; j++) {
            sides[i * stride] -= row[j] * sides[j * stride];
        }
    }
}

// Infinite if any is not finite.
static double largest(const double *numbers, size_t count) {
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        double size = isnan(numbers[i]) ? INFINITY : fabs(numbers[i]);
        most = size > most ? size : most;
    }
    return most;
}

// Errors of alternating sign are the ones that a totally positive system magnifies most, so this
// fits a spline to them and looks at it between the points.
static bool magnifies_errors(const band *matrix, const spl_nodes *nodes, const spl_curve *curve,
                             double *zigzag) {
    for (size_t i = 0; i < nodes->count; i++) {
        zigzag[i] = i % 2 ? -1 : 1;
    }
    substitute(matrix, nodes->count, zigzag, 1);
    spl_basis basis = {curve->knots, nodes->count + matrix->order, curve->degree};
    for (size_t i = 0; i + 1 < nodes->count; i++) {
        const double *coefficients = zigzag + matrix->firsts[i];
        if (largest(coefficients, matrix->order) <= SAFE_GAIN) {
            continue;
        }
        size_t span = matrix->firsts[i] + matrix->order - 1;
        double step = fmin(nodes->x[i + 1], curve->knots[span + 1]) - nodes->x[i];
        double values[SPL_CURVE_MAX_ORDER], sum = 0;
        spl_basis_local(&basis, span, nodes->x[i] + step / 4, 0, values);
        for (size_t j = 0; j < matrix->order; j++) {
            sum += values[j] * coefficients[j];
        }
        if (!(fabs(sum) <= SAFE_GAIN)) {
            return true;
        }
    }
    return false;
}

static spl_status collocate(const band *matrix, const spl_nodes *nodes, spl_curve *curve,
                            double *scratch, spl_error *error) {
    SPL_TRY(factorise(matrix, nodes, curve, error));
    for (size_t c = 0; c < curve->width; c++) {
        substitute(matrix, nodes->count, curve->controls + c, curve->width);
    }
    size_t numbers = nodes->count * curve->width;
    double coefficient = largest(curve->controls, numbers);
    if (isinf(coefficient)) {
        return SPL_INVALID_AT(error, "ill_conditioned", "/options/degree",
                              "Degree %d on these points is beyond double precision. Lower the "
                              "degree, or space the points and knots more evenly.",
                              curve->degree);
    }
    // Evaluation rounds in proportion to the coefficients, however small the data are.
    if (coefficient > SAFE_GAIN * largest(nodes->y, numbers) ||
        magnifies_errors(matrix, nodes, curve, scratch)) {
        spl_warn(&curve->warnings, "ill_conditioned",
                 "Degree %d on these points magnifies noise and rounding over ten million times, "
                 "so the curve may swing widely, most of all near its ends. Lower the degree.",
                 curve->degree)
            ->count = 1;
    }
    return SPL_OK;
}

static spl_status solve(const spl_nodes *nodes, spl_curve *curve, spl_error *error) {
    band matrix = {.order = (size_t)curve->degree + 1};
    matrix.rows = spl_alloc(nodes->count, matrix.order * sizeof *matrix.rows);
    matrix.firsts = spl_alloc(nodes->count, sizeof *matrix.firsts);
    double *scratch = spl_alloc(nodes->count, sizeof *scratch);
    spl_status status = matrix.rows && matrix.firsts && scratch
                            ? collocate(&matrix, nodes, curve, scratch, error)
                            : SPL_FAIL_MEMORY(error);
    spl_free(matrix.rows);
    spl_free(matrix.firsts);
    spl_free(scratch);
    return status;
}

static spl_status interpolate(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error) {
    if (job->knot_count > 0) {
        SPL_TRY(spl_curve_take_knots(curve, job, nodes->count, "/options/knots", error));
        SPL_TRY(check_within_knots(nodes, curve, error));
    } else {
        SPL_TRY(choose_knots(job, nodes, curve, error));
    }
    curve->control_count = nodes->count;
    curve->controls = spl_alloc_copy(nodes->y, nodes->count * nodes->width, sizeof(double));
    if (!curve->controls) {
        return SPL_FAIL_MEMORY(error);
    }
    if (curve->degree > 0 || job->knot_count > 0) {
        SPL_TRY(solve(nodes, curve, error));
    }
    SPL_TRY(spl_curve_from_knots(curve, error));
    size_t last = nodes->count - 1;
    if (nodes->x[last] == curve->knots[nodes->count]) {
        memcpy(curve->end_value, nodes->y + last * nodes->width, nodes->width * sizeof(double));
    }
    return SPL_OK;
}

const spl_curve_method spl_curve_spline = {
    .name = "spline",
    .summary = "Interpolation of any degree, on default knots or the caller's.",
    .values_name = "y",
    .takes = SPL_TAKES_X | SPL_TAKES_DEGREE | SPL_TAKES_KNOTS,
    .degree = SPL_CURVE_VARIES,
    .smoothness = SPL_CURVE_VARIES,
    .order = SPL_CURVE_VARIES,
    .interpolate = interpolate,
};
