// cmocka with the headers that it needs, assertions on doubles, and seeded random numbers.
#ifndef SPLINED_TESTS_SUPPORT_CHECK_H
#define SPLINED_TESTS_SUPPORT_CHECK_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "engine/splined.h"

// Like assert_true, but the analyser knows that a failure does not return.
#define require(condition)              \
    do {                                \
        if (!(condition)) {             \
            fail_msg("%s", #condition); \
            abort();                    \
        }                               \
    } while (0)

// cmocka's own assert_float_equal rounds to float. NaN fails.
#define assert_near(actual, expected, tolerance) \
    check_near((actual), (expected), (tolerance), #actual, __FILE__, __LINE__)

static inline void check_near(double actual, double expected, double tolerance, const char *text,
                              const char *file, int line) {
    if (!(fabs(actual - expected) <= tolerance)) {
        print_error("%s is %.17g, not %.17g within %g\n", text, actual, expected, tolerance);
        _fail(file, line);
    }
}

#define assert_ok(call, error)                          \
    do {                                                \
        if ((call) != SPL_OK) {                         \
            fail_msg("%s: %s", #call, (error)->detail); \
            abort();                                    \
        }                                               \
    } while (0)

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

// Uniform in [0, 1), from a 64-bit linear congruential generator with a mixed output.
static inline double random_unit(uint64_t *seed) {
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (*seed ^ (*seed >> 32)) * 0xd6e8feb86659fd93U;
    return (double)(mixed >> 11) * 0x1p-53;
}

#endif
