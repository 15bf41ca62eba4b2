#include "engine/curve/basis.h"

#include <math.h>

#include "engine/curve/curve.h"

spl_status spl_basis_check_degree(int degree, const char *place, spl_error *error) {
    if (degree < 0 || degree > SPL_CURVE_MAX_DEGREE) {
        return SPL_INVALID_AT(error, "invalid_degree", place,
                              "The degree is %d. Choose one from 0 to %d.", degree,
                              SPL_CURVE_MAX_DEGREE);
    }
    return SPL_OK;
}

spl_status spl_basis_check(const spl_basis *basis, const char *place, spl_error *error) {
    const double *knots = basis->knots;
    if (basis->knot_count < (size_t)basis->degree + 2) {
        return SPL_INVALID_AT(error, "knot_count", place,
                              "Degree %d needs at least %d knots, and there are %zu.",
                              basis->degree, basis->degree + 2, basis->knot_count);
    }
    for (size_t i = 0; i < basis->knot_count; i++) {
        if (!isfinite(knots[i] - knots[0])) {
            return SPL_INVALID_ITEM(error, "not_finite", place, i,
                                    "Knot %zu is missing or too large. Give a finite number.", i);
        }
        if (i > 0 && knots[i] < knots[i - 1]) {
            return SPL_INVALID_ITEM(error, "unsorted_knots", place, i,
                                    "Knot %zu (%.15g) is lower than knot %zu (%.15g). Knots may "
                                    "repeat but never decrease.",
                                    i, knots[i], i - 1, knots[i - 1]);
        }
    }
    if (knots[0] == knots[basis->knot_count - 1]) {
        return SPL_INVALID_AT(error, "empty_domain", place,
                              "All the knots are equal. Give at least two different ones.");
    }
    return SPL_OK;
}

// Each denominator covers the span, so the 0/0 of repeated knots never arises. Knots beyond the
// ends, which only functions outside the basis touch, repeat the end ones.
void spl_basis_local(const spl_basis *basis, size_t span, double x, int order, double *values) {
    size_t degree = (size_t)basis->degree, last = basis->knot_count - 1;
    values[0] = order <= basis->degree;
    for (size_t level = 1; level <= degree; level++) {
        bool differentiates = level + (size_t)order > degree;
        double carried = 0;
        for (size_t j = 0; j < level; j++) {
            size_t right = span + 1 + j;
            double low = basis->knots[right > level ? right - level : 0];
            double high = basis->knots[right < last ? right : last];
            double up = (differentiates ? (double)level : x - low) / (high - low);
            double down = differentiates ? -up : (high - x) / (high - low);
            double value = values[j];
            values[j] = carried + down * value;
            carried = up * value;
        }
        values[level] = carried;
    }
}

static size_t find_span(const spl_basis *basis, double x) {
    size_t low = 0, high = basis->knot_count - 1;
    double end = basis->knots[high];
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (basis->knots[middle] <= x && basis->knots[middle] < end) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return low;
}

void spl_basis_row(const spl_basis *basis, double x, int order, double *row) {
    size_t count = spl_basis_count(basis), degree = (size_t)basis->degree;
    for (size_t i = 0; i < count; i++) {
        row[i] = isnan(x) ? NAN : 0;
    }
    if (x >= basis->knots[0] && x <= basis->knots[basis->knot_count - 1]) {
        double values[SPL_CURVE_MAX_ORDER];
        size_t span = find_span(basis, x);
        spl_basis_local(basis, span, x, order, values);
        for (size_t j = 0; j <= degree; j++) {
            if (span + j >= degree && span + j - degree < count) {
                row[span + j - degree] = values[j] + 0.0; // turns -0 into 0
            }
        }
    }
}
