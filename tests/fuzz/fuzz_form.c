// multipart/form-data.
#include "tests/fuzz/readers.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *type = "multipart/form-data; boundary=b";
    fuzz_with(fuzz_stored, data, size, type);
    fuzz_with(fuzz_points, data, size, type);
    // The first line serves as the Content-Type too.
    char own_type[96] = "multipart/form-data";
    size_t length = strlen(own_type);
    for (size_t i = 0; i < size && data[i] != '\n' && length + 1 < sizeof own_type; i++) {
        own_type[length++] = (char)data[i];
    }
    fuzz_with(fuzz_curve, data, size, own_type);
    return 0;
}
