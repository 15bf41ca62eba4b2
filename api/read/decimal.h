// A short cut in front of number_parse for the usual number in a file: up to 18 digits and no
// exponent. The results are the same, bit for bit.
//
// The digits are multiplied by a 64-bit reciprocal of the power of ten, which brackets the true
// value between two integers. Rounding is monotone, so if both give one double, that is the answer.
#ifndef SPLINED_API_READ_DECIMAL_H
#define SPLINED_API_READ_DECIMAL_H

#include <stdint.h>

#include "api/read/text.h"

enum { DECIMAL_MAX_DIGITS = 18, DECIMAL_READ_AHEAD = 8 };

typedef struct {
    uint64_t power;
    int bits;            // the least with 2^bits >= power
    uint64_t reciprocal; // 2^(63 + bits) / power, rounded down
} decimal_power;

#define DECIMAL_BITS(power) (63 - __builtin_clzll(2 * (uint64_t)(power)-1))
#define DECIMAL_POWER(power)                                                               \
    {                                                                                      \
        (uint64_t)(power), DECIMAL_BITS(power),                                            \
            (uint64_t)(((__uint128_t)1 << (63 + DECIMAL_BITS(power))) / (uint64_t)(power)) \
    }

static const decimal_power DECIMAL_POWERS[DECIMAL_MAX_DIGITS + 1] = {
    DECIMAL_POWER(1e0),  DECIMAL_POWER(1e1),  DECIMAL_POWER(1e2),  DECIMAL_POWER(1e3),
    DECIMAL_POWER(1e4),  DECIMAL_POWER(1e5),  DECIMAL_POWER(1e6),  DECIMAL_POWER(1e7),
    DECIMAL_POWER(1e8),  DECIMAL_POWER(1e9),  DECIMAL_POWER(1e10), DECIMAL_POWER(1e11),
    DECIMAL_POWER(1e12), DECIMAL_POWER(1e13), DECIMAL_POWER(1e14), DECIMAL_POWER(1e15),
    DECIMAL_POWER(1e16), DECIMAL_POWER(1e17), DECIMAL_POWER(1e18)};

// False when number / 10^fraction lies too near the middle between two doubles.
static inline bool decimal_divide(uint64_t number, ptrdiff_t fraction, bool negative,
                                  double *value) {
    const decimal_power *divisor = &DECIMAL_POWERS[fraction];
    int shift = __builtin_clzll(number | 1);
    int64_t below = (int64_t)((__uint128_t)(number << shift) * divisor->reciprocal >> 65);
    int64_t above = below + (number ? 2 : 0);
    uint64_t scale_bits = (uint64_t)negative << 63 | (uint64_t)(1023 + 2 - shift - divisor->bits)
                                                         << 52;
    double scale;
    memcpy(&scale, &scale_bits, sizeof scale);
    *value = (double)below * scale;
    return (double)below == (double)above;
}

// The number in eight digit values, the first in the lowest byte: pairs, then fours, then all.
static inline uint64_t decimal_join(uint64_t digits) {
    digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
    digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
    return (digits * 10000 + (digits >> 32)) & 0xffffffff;
}

// Appends the digits at `at` to *number, eight at a time, and returns their end.
static inline const char *decimal_append(const char *at, uint64_t *number) {
    for (;; at += 8) {
        uint64_t digits;
        memcpy(&digits, at, sizeof digits);
        digits ^= 0x3030303030303030;
        uint64_t others = ((digits + 0x7676767676767676) | digits) & 0x8080808080808080;
        if (others) {
            int count = __builtin_ctzll(others) / 8;
            digits = digits << (56 - 8 * count) << 8;
            *number = *number * DECIMAL_POWERS[count].power + decimal_join(digits);
            return at + count;
        }
        *number = *number * 100000000 + decimal_join(digits);
    }
}

// Returns the number's end, or NULL to leave it to number_parse. It takes no form that JSON
// forbids. DECIMAL_READ_AHEAD bytes must be readable from the number's end on.
__attribute__((always_inline)) static inline const char *decimal_parse(const char *at, char mark,
                                                                       double *value) {
    bool negative = *at == '-';
    const char *first = at + negative;
    uint64_t number = 0;
    for (at = first; is_digit(*at); at++) {
        number = 10 * number + (uint64_t)(*at - '0');
    }
    if (at == first || (*first == '0' && at - first > 1)) {
        return NULL;
    }
    ptrdiff_t whole = at - first - (*first == '0');
    ptrdiff_t fraction = 0;
    if (*at == mark) {
        const char *start = at + 1;
        at = decimal_append(start, &number);
        fraction = at - start;
    }
    if (whole + fraction > DECIMAL_MAX_DIGITS || !is_digit(at[-1]) || (*at | 0x20) == 'e') {
        return NULL;
    }
    return decimal_divide(number, fraction, negative, value) ? at : NULL;
}

#endif
