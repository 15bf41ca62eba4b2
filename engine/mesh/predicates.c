// The exact stages of the predicates, in integers so that nothing can underflow.
//
// Neighbours on a lattice have differences that are exact and share a 61-bit scale; those take a
// few machine multiplications. Anything else takes as many words as its exponents span.
#include "engine/mesh/predicates.h"

#include <float.h>
#include <limits.h>
#include <stdint.h>
#include <string.h>

#include "engine/mesh/filters.h"

__extension__ typedef __int128 int128;
__extension__ typedef unsigned __int128 uint128;

enum { FRACTION_BITS = 52, EXPONENT_BIAS = 1023, NARROW_BITS = 61 };

static uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static int biased_exponent(double value) {
    return (int)(bits_of(value) >> FRACTION_BITS & 0x7ff);
}

// ---- Narrow integers

// The x and y of `count` points less those of the point after them, on one scale, if that is exact.
static inline bool narrow_differences(const double *const *points, int count, int64_t *scaled) {
    double differences[6], largest = 0;
    bool exact = true;
#pragma GCC unroll 6
    for (int i = 0; i < 2 * count; i++) {
        double to = points[i / 2][i % 2], from = points[count][i % 2];
        differences[i] = to - from;
        // Taking the operand of greater magnitude back out is exact, so it shows any rounding.
        exact &= (differences[i] + from == to) & (to - differences[i] == from);
        largest = fabs(differences[i]) > largest ? fabs(differences[i]) : largest;
    }
    int shift = NARROW_BITS - 1 - (biased_exponent(largest) - EXPONENT_BIAS);
    if (!exact || shift < 0 || shift > EXPONENT_BIAS) {
        return false;
    }
    uint64_t scale_bits = (uint64_t)(shift + EXPONENT_BIAS) << FRACTION_BITS;
    double scale;
    memcpy(&scale, &scale_bits, sizeof scale);
#pragma GCC unroll 6
    for (int i = 0; i < 2 * count; i++) {
        scaled[i] = (int64_t)(differences[i] * scale);
        exact &= (double)scaled[i] == differences[i] * scale;
    }
    return exact;
}

static int128 narrow_cross(const int64_t *u, const int64_t *v) {
    return (int128)u[0] * v[1] - (int128)u[1] * v[0];
}

static int narrow_incircle(const int64_t *scaled) {
    // Lifts and cross products are under 2^123. Split at bit 62, their partial products leave room
    // to be summed by weight.
    enum { SPLIT = 62 };
    const int64_t mask = ((int64_t)1 << SPLIT) - 1;
    int128 low = 0, middle = 0, high = 0;
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        const int64_t *p = scaled + 2 * i;
        int128 lift = (int128)p[0] * p[0] + (int128)p[1] * p[1];
        int128 cross = narrow_cross(scaled + 2 * ((i + 1) % 3), scaled + 2 * ((i + 2) % 3));
        int64_t lift_low = (int64_t)(lift & mask), lift_high = (int64_t)(lift >> SPLIT);
        int64_t cross_low = (int64_t)(cross & mask), cross_high = (int64_t)(cross >> SPLIT);
        low += (int128)lift_low * cross_low;
        middle += (int128)lift_low * cross_high + (int128)lift_high * cross_low;
        high += (int128)lift_high * cross_high;
    }
    middle += low >> SPLIT;
    high += middle >> SPLIT;
    return high < 0 ? -1 : high > 0 || ((middle | low) & mask) != 0;
}

// ---- Wide integers: two's complement, modulo 2^(64 * words)

// Doubles span 2098 bits, and the incircle determinant has degree four.
enum { MAX_WORDS = 4 * (2098 + 2) / 64 + 1 };

typedef uint64_t wide[MAX_WORDS];

// The magnitude of `value` is the result times 2^(*exponent - 1075).
static uint64_t significand_of(double value, int *exponent) {
    int biased = biased_exponent(value);
    *exponent = biased ? biased : 1;
    uint64_t leading_one = (uint64_t)1 << FRACTION_BITS;
    return (bits_of(value) & (leading_one - 1)) | (biased ? leading_one : 0);
}

// Adds factor * term * 2^(64 * offset) to sum, or subtracts it.
static void accumulate(wide sum, const wide term, uint64_t factor, int offset, bool subtract,
                       int words) {
    uint64_t carry = 0;
    for (int i = offset; i < words; i++) {
        uint128 product = (uint128)term[i - offset] * factor + carry;
        bool wrapped = subtract ? __builtin_sub_overflow(sum[i], (uint64_t)product, &sum[i])
                                : __builtin_add_overflow(sum[i], (uint64_t)product, &sum[i]);
        carry = (uint64_t)(product >> 64) + wrapped;
    }
}

static void accumulate_product(wide sum, const wide a, const wide b, bool subtract, int words) {
    for (int i = 0; i < words; i++) {
        if (b[i]) {
            accumulate(sum, a, b[i], i, subtract, words);
        }
    }
}

static void accumulate_double(wide sum, double value, int unit_exponent, int words) {
    if (value != 0) {
        int exponent;
        wide term;
        memset(term, 0, (size_t)words * sizeof *term);
        term[0] = significand_of(value, &exponent);
        int shift = exponent - unit_exponent;
        accumulate(sum, term, (uint64_t)1 << shift % 64, shift / 64, value < 0, words);
    }
}

// Like narrow_differences. Returns how many words a determinant of this degree needs.
static int wide_differences(const double *const *points, int count, int degree, wide *scaled) {
    int lowest = INT_MAX, highest = 0;
    for (int i = 0; i < 2 * (count + 1); i++) {
        if (points[i / 2][i % 2] != 0) {
            int exponent;
            significand_of(points[i / 2][i % 2], &exponent);
            lowest = exponent < lowest ? exponent : lowest;
            highest = exponent > highest ? exponent : highest;
        }
    }
    int span = (highest > lowest ? highest - lowest : 0) + DBL_MANT_DIG;
    int words = degree * (span + 2) / 64 + 1;
    for (int i = 0; i < 2 * count; i++) {
        memset(scaled[i], 0, (size_t)words * sizeof **scaled);
        accumulate_double(scaled[i], points[i / 2][i % 2], lowest, words);
        accumulate_double(scaled[i], -points[count][i % 2], lowest, words);
    }
    return words;
}

static void wide_cross(wide cross, wide *u, wide *v, int words) {
    memset(cross, 0, (size_t)words * sizeof *cross);
    accumulate_product(cross, u[0], v[1], false, words);
    accumulate_product(cross, u[1], v[0], true, words);
}

static int wide_sign(const wide value, int words) {
    for (int i = words - 1; i >= 0; i--) {
        if (value[i]) {
            return i == words - 1 && value[i] >> 63 ? -1 : 1;
        }
    }
    return 0;
}

static int wide_orient(const double *const *points) {
    wide scaled[4], cross;
    int words = wide_differences(points, 2, 2, scaled);
    wide_cross(cross, scaled, scaled + 2, words);
    return wide_sign(cross, words);
}

static int wide_incircle(const double *const *points) {
    wide scaled[6], lift, cross, sum;
    int words = wide_differences(points, 3, 4, scaled);
    memset(sum, 0, (size_t)words * sizeof *sum);
    for (int i = 0; i < 3; i++) {
        memset(lift, 0, (size_t)words * sizeof *lift);
        accumulate_product(lift, scaled[2 * i], scaled[2 * i], false, words);
        accumulate_product(lift, scaled[2 * i + 1], scaled[2 * i + 1], false, words);
        wide_cross(cross, scaled + 2 * ((i + 1) % 3), scaled + 2 * ((i + 2) % 3), words);
        accumulate_product(sum, lift, cross, false, words);
    }
    return wide_sign(sum, words);
}

// ---- The predicates

int spl_orient_exact(const double *a, const double *b, const double *c) {
    if ((a[0] == c[0] || b[1] == c[1]) && (a[1] == c[1] || b[0] == c[0])) {
        return 0;
    }
    const double *points[] = {a, b, c};
    int64_t scaled[4];
    if (!narrow_differences(points, 2, scaled)) {
        return wide_orient(points);
    }
    int128 cross = narrow_cross(scaled, scaled + 2);
    return (cross > 0) - (cross < 0);
}

// Whether a, b, c, d are in turn the corners of an upright rectangle, as a lattice's ties are.
static bool is_rectangle(const double *a, const double *b, const double *c, const double *d) {
    return (a[0] == b[0] && b[1] == c[1] && c[0] == d[0] && d[1] == a[1]) ||
           (a[1] == b[1] && b[0] == c[0] && c[1] == d[1] && d[0] == a[0]);
}

int spl_incircle_exact(const double *a, const double *b, const double *c, const double *d) {
    if (is_rectangle(a, b, c, d) || is_rectangle(a, b, d, c)) {
        return 0;
    }
    const double *points[] = {a, b, c, d};
    int64_t scaled[6];
    return narrow_differences(points, 3, scaled) ? narrow_incircle(scaled) : wide_incircle(points);
}

static const double *greater_point(const double *a, const double *b) {
    return a[0] > b[0] || (a[0] == b[0] && a[1] > b[1]) ? a : b;
}

bool spl_in_circle_exact(const double *a, const double *b, const double *c, const double *d) {
    int sign = spl_incircle_exact(a, b, c, d);
    if (sign != 0) {
        return sign > 0;
    }
    // Lifting a corner a little raises the plane of a, b, c on that corner's side of the other two.
    const double *lifted = greater_point(greater_point(a, b), greater_point(c, d));
    return lifted != d &&
           spl_turns_left(lifted == a ? d : a, lifted == b ? d : b, lifted == c ? d : c);
}

static double with_sign(double estimate, int sign) {
    return sign == 0 ? 0 : sign * fmax(fabs(estimate), DBL_MIN);
}

double spl_orient(const double *a, const double *b, const double *c) {
    double estimate;
    bool certain = spl_orient_estimate(a, b, c, &estimate);
    return certain ? estimate : with_sign(estimate, spl_orient_exact(a, b, c));
}

double spl_incircle(const double *a, const double *b, const double *c, const double *d) {
    double estimate;
    bool certain = spl_incircle_estimate(a, b, c, d, &estimate);
    return certain ? estimate : with_sign(estimate, spl_incircle_exact(a, b, c, d));
}
