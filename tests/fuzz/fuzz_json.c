// JSON jobs, queries and GeoJSON.
#include "tests/fuzz/readers.h"

static void fuzz_small_bodies(const api_request *request) {
    basis_upload upload = {0};
    spl_error error = {0};
    if (succeeded(read_basis_upload(request, &upload, &error), &error)) {
        check_numbers(upload.knots, upload.knot_count);
        check_numbers(upload.points.coordinates, upload.points.count);
    }
    basis_upload_free(&upload);
    double at;
    size_t steps;
    if (succeeded(read_subdivision(request, &at, &steps, &error), &error)) {
        PROMISE(isfinite(at));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    void (*const readers[])(const api_request *) = {fuzz_stored, fuzz_one_shot, fuzz_curve,
                                                    fuzz_points, fuzz_small_bodies};
    for (size_t i = 0; i < sizeof readers / sizeof *readers; i++) {
        fuzz_with(readers[i], data, size, "application/json");
    }
    return 0;
}
