// Delaunay triangulation, constraints and the validation of a caller's mesh.
#include <stdio.h>

#include "tests/support/mesh_trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *fault = run_trial(bytes, size);
    if (fault) {
        fprintf(stderr, "Mesh fault: %s\n", fault);
        abort();
    }
    return 0;
}
