// Printing numbers in bulk into room that is already reserved.
#ifndef SPLINED_API_WRITE_PRINT_H
#define SPLINED_API_WRITE_PRINT_H

#include <math.h>
#include <string.h>

#include "api/text/number.h"

enum {
    PRINT_NUMBERS = 1 << 15, // per block of text
    PRINT_BYTES = 26,        // the longest number and its separator
    PRINT_SLACK = 64,        // printing may scribble this far past its end
};

static inline char *print_json_number(char *at, double value) {
    if (isfinite(value)) {
        return number_print(at, value);
    }
    memcpy(at, "null", sizeof "null");
    return at + strlen("null");
}

// A plain number for a length of 0, otherwise an array, which is null as a whole where all of it
// is. It takes at most PRINT_BYTES per number, and two more.
static inline char *print_json_field(char *at, const double *values, size_t length) {
    size_t missing = 0;
    while (missing < length && isnan(values[missing])) {
        missing++;
    }
    if (missing == length) {
        return print_json_number(at, values[0]);
    }
    for (size_t i = 0; i < length; i++) {
        *at++ = i ? ',' : '[';
        at = print_json_number(at, values[i]);
    }
    *at++ = ']';
    return at;
}

#endif
