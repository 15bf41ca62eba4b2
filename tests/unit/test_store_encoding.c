// The stored form of a job and its id, which may never change.
#include <string.h>

#include "engine/store/encoding.h"
#include "tests/unit/store_support.h"

static const spl_surface_job triangle = {
    .vertex_count = 3,
    .vertices = (const double[]){0, 0, 1, 0, 0, 1},
    .triangle_count = 1,
    .triangles = (const uint32_t[]){0, 1, 2},
    .values = (const double[]){0, 1, 2},
};
static const spl_curve_job segment = {
    .count = 2, .x = (const double[]){0, 1}, .y = (const double[]){0, 3}};

static spl_encoded_job encode(const spl_job *job) {
    spl_encoded_job encoded = {.size = spl_job_encoded_size(job)};
    encoded.bytes = malloc(encoded.size);
    require(encoded.bytes);
    memset(encoded.bytes, 0xa5, encoded.size);
    spl_job_encode(job, &encoded);
    return encoded;
}

static job_id id_of(spl_job job) {
    spl_encoded_job encoded = encode(&job);
    job_id id;
    spl_error error;
    assert_ok(spl_job_id(&encoded, id.text, &error), &error);
    free(encoded.bytes);
    return id;
}

static job_id surface_id(spl_surface_job job) {
    return id_of((spl_job){.kind = SPL_KIND_SURFACE, .surface = &job});
}

static job_id curve_id(spl_curve_job job) {
    return id_of((spl_job){.kind = SPL_KIND_CURVE, .curve = &job});
}

static bool same(job_id a, job_id b) {
    return strcmp(a.text, b.text) == 0;
}

// Worked out from the format's description, with Python's struct and hashlib.
static void ids_are_pinned(void **state) {
    (void)state;
    assert_true(same(surface_id(triangle), (job_id){"011e3cf241d26d752263ee1677b00c64"}));
    assert_true(same(curve_id(segment), (job_id){"d9eaff5145cfa55a1c4537b7e9560027"}));
}

static void spelling_out_defaults_keeps_the_id(void **state) {
    (void)state;
    spl_surface_job surface = triangle;
    surface.method = "clough-tocher";
    surface.max_degree = 20;
    surface.low = surface.high = 7; // not set
    surface.max_edge = -0.0;
    surface.values = (const double[]){-0.0, 1, 2};
    surface.edge_pairs = surface.holes.lengths = surface.holes.indices = triangle.triangles;
    assert_true(same(surface_id(surface), surface_id(triangle)));

    spl_curve_job curve = segment;
    curve.method = "cubic";
    curve.has_degree = curve.has_beta1 = true;
    curve.degree = 3;
    curve.beta1 = 1;
    assert_true(same(curve_id(curve), curve_id(segment)));

    spl_curve_job natural = segment;
    natural.ends = curve.ends = SPL_ENDS_NATURAL;
    curve.left = curve.right = (const double[]){-0.0};
    assert_true(same(curve_id(curve), curve_id(natural)));
}

static void every_nan_is_the_same_missing_value(void **state) {
    (void)state;
    spl_surface_job plain = triangle, odd = triangle;
    plain.values = (const double[]){0, NAN, 2};
    odd.values = (const double[]){0, -nan("0x123"), 2};
    assert_true(same(surface_id(plain), surface_id(odd)));
    assert_false(same(surface_id(plain), surface_id(triangle)));
}

static void assert_all_differ(const job_id *ids, size_t count) {
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (same(ids[i], ids[j])) {
                fail_msg("variants %zu and %zu share an id", j, i);
            }
        }
    }
}

static const double reals[12] = {5e-324, 1, 2};
static const uint32_t ones[3] = {1, 1, 1};

static void every_surface_member_changes_the_id(void **state) {
    (void)state;
    enum { VARIANTS = 25 };
    spl_surface_job *jobs = calloc(VARIANTS, sizeof *jobs);
    require(jobs);
    for (size_t i = 0; i < VARIANTS; i++) {
        jobs[i] = triangle;
    }
    jobs[1].method = "linear";
    jobs[2].vertices = jobs[3].values = jobs[4].gradients = jobs[5].hessians = reals;
    jobs[6].triangles = ones;
    jobs[7].triangles = NULL;
    jobs[8].triangle_count = 0;
    jobs[9].breaklines = jobs[10].boundary = jobs[11].holes = (spl_paths){1, ones, ones};
    for (size_t i = 12; i <= 14; i++) {
        jobs[i].edge_count = 1;
        jobs[i].edge_pairs = ones;
    }
    jobs[13].edge_dn = jobs[14].edge_dnn = reals;
    jobs[15].duplicates = SPL_DUPLICATES_LAST;
    jobs[16].rescale = jobs[17].has_low = jobs[18].has_high = true;
    jobs[19].has_low = jobs[20].has_high = true;
    jobs[19].low = jobs[20].high = jobs[21].max_edge = 1;
    jobs[22].degree = jobs[23].max_degree = 5;
    jobs[24].preserve = SPL_PRESERVE_BOTH;
    job_id ids[VARIANTS];
    for (size_t i = 0; i < VARIANTS; i++) {
        ids[i] = surface_id(jobs[i]);
    }
    free(jobs);
    assert_all_differ(ids, VARIANTS);
}

static void every_curve_member_changes_the_id(void **state) {
    (void)state;
    enum { VARIANTS = 17 };
    spl_curve_job *jobs = calloc(VARIANTS, sizeof *jobs);
    require(jobs);
    for (size_t i = 0; i < VARIANTS; i++) {
        jobs[i] = segment;
    }
    jobs[1].method = "spline";
    jobs[2].dimension = jobs[3].knot_count = 1;
    jobs[3].knots = jobs[4].x = jobs[5].y = jobs[6].slopes = jobs[7].left = jobs[8].right = reals;
    jobs[9].x = NULL;
    jobs[10].has_degree = jobs[11].has_degree = jobs[12].closed = true;
    jobs[11].degree = 4;
    jobs[13].has_beta1 = jobs[14].has_beta1 = true;
    jobs[14].beta1 = jobs[15].beta2 = 2;
    jobs[16].ends = SPL_ENDS_PERIODIC;
    job_id ids[VARIANTS];
    for (size_t i = 0; i < VARIANTS; i++) {
        ids[i] = curve_id(jobs[i]);
    }
    free(jobs);
    assert_all_differ(ids, VARIANTS);
}

static void decoding_gives_the_same_job(void **state) {
    (void)state;
    for (size_t i = 0; i < sample_job_count; i++) {
        spl_encoded_job encoded = encode(&sample_jobs[i].job);
        spl_decoded_job decoded;
        require(spl_job_decode(&encoded, &decoded));
        assert_true(same(id_of(decoded.job), id_of(sample_jobs[i].job)));
        free(encoded.bytes);
    }
}

// Under ASan, encoding what was decoded shows an array that reaches past the bytes.
static void damaged_bytes_never_decode_to_arrays_outside_them(void **state) {
    (void)state;
    size_t refused = 0;
    for (size_t i = 0; i < sample_job_count; i++) {
        spl_encoded_job encoded = encode(&sample_jobs[i].job);
        for (size_t at = 0; at < encoded.size; at++) {
            unsigned char flip = (unsigned char)(1 << at % 7);
            encoded.bytes[at] ^= flip;
            spl_decoded_job decoded;
            if (spl_job_decode(&encoded, &decoded)) {
                assert_true(spl_job_encoded_size(&decoded.job) <= encoded.size);
                id_of(decoded.job);
            } else {
                refused++;
            }
            encoded.bytes[at] ^= flip;
        }
        free(encoded.bytes);
    }
    assert_true(refused > 1000);
}

static void a_field_from_a_later_version_is_refused(void **state) {
    (void)state;
    spl_job job = {.kind = SPL_KIND_CURVE, .curve = &segment};
    uint64_t words[32] = {0};
    spl_encoded_job encoded = {(unsigned char *)words, spl_job_encoded_size(&job)};
    spl_job_encode(&job, &encoded);
    spl_decoded_job decoded;
    assert_true(spl_job_decode(&encoded, &decoded));
    words[encoded.size / 8] = 99;
    encoded.size += 16;
    assert_false(spl_job_decode(&encoded, &decoded));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ids_are_pinned),
        cmocka_unit_test(spelling_out_defaults_keeps_the_id),
        cmocka_unit_test(every_nan_is_the_same_missing_value),
        cmocka_unit_test(every_surface_member_changes_the_id),
        cmocka_unit_test(every_curve_member_changes_the_id),
        cmocka_unit_test(decoding_gives_the_same_job),
        cmocka_unit_test(damaged_bytes_never_decode_to_arrays_outside_them),
        cmocka_unit_test(a_field_from_a_later_version_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
