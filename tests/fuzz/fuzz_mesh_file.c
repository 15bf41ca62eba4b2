// Gmsh and OBJ files.
#include "tests/fuzz/readers.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fuzz_with(fuzz_stored, data, size, NULL);
    return 0;
}
