// Delimited text in every encoding, and float64 points.
#include "tests/fuzz/readers.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_with(fuzz_stored, data, size, "application/x-www-form-urlencoded");
    fuzz_with(fuzz_curve, data, size, "text/csv");
    fuzz_with(fuzz_points, data, size, "application/octet-stream");
    return 0;
}
