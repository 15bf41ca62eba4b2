// A job is a run of fields in order of tag: a 64-bit tag, a 64-bit length, and that many bytes
// padded with zeros to a multiple of 8. A member at its default has no field, so a member added
// later, under a new tag, leaves the ids of all earlier jobs as they are.
//
// One list of fields per kind serves measuring, writing and reading.
#include "engine/store/encoding.h"

#include <math.h>
#include <openssl/evp.h>
#include <string.h>

#include "engine/base/error.h"

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Arrays are stored little-endian and used in place."
#endif

enum { WORD = 8, FIELD_HEADER = 2 * WORD, DEFAULT_MAX_DEGREE = 20 };
enum { STORED_SURFACE = 1, STORED_CURVE = 2 };

static const uint64_t stored_nan = 0x7ff8000000000000;

typedef struct {
    enum { MEASURING, WRITING, READING } mode;
    unsigned char *bytes;
    size_t size, at;
    bool failed;
} codec;

// Saturates, so that an absurd count can match no real length.
static size_t times(size_t a, size_t b) {
    size_t product;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

static size_t padded(size_t length) {
    return (length + WORD - 1) / WORD * WORD;
}

// Returns where the payload goes; NULL while measuring.
static void *add_field(codec *c, uint64_t tag, size_t length) {
    if (length > PTRDIFF_MAX || c->at > PTRDIFF_MAX - length) {
        c->failed = true;
        return NULL;
    }
    size_t start = c->at;
    c->at += FIELD_HEADER + padded(length);
    if (c->mode == MEASURING) {
        return NULL;
    }
    uint64_t header[2] = {tag, length};
    memset(c->bytes + c->at - WORD, 0, WORD);
    memcpy(c->bytes + start, header, sizeof header);
    return c->bytes + start + FIELD_HEADER;
}

// Returns the payload if the next field has this tag, else NULL.
static const void *take_field(codec *c, uint64_t tag, size_t *length) {
    uint64_t header[2];
    if (c->failed || c->size - c->at < FIELD_HEADER) {
        return NULL;
    }
    memcpy(header, c->bytes + c->at, sizeof header);
    size_t left = c->size - c->at - FIELD_HEADER;
    if (header[0] != tag || header[1] > left || padded(header[1]) > left) {
        return NULL;
    }
    const unsigned char *payload = c->bytes + c->at + FIELD_HEADER;
    *length = header[1];
    c->at += FIELD_HEADER + padded(*length);
    return payload;
}

static const void *take_exactly(codec *c, uint64_t tag, size_t wanted) {
    size_t length;
    const void *payload = take_field(c, tag, &length);
    c->failed |= payload && length != wanted;
    return c->failed ? NULL : payload;
}

// Every NaN becomes the same NaN, and -0 becomes 0.
static uint64_t canonical_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? stored_nan : value == 0 ? 0 : bits;
}

// Each of the field functions takes the member's value, and returns it or the value read.

static uint64_t word(codec *c, uint64_t tag, uint64_t value) {
    if (c->mode == READING) {
        const uint64_t *payload = take_exactly(c, tag, WORD);
        return payload ? *payload : 0;
    }
    uint64_t *payload = value != 0 ? add_field(c, tag, WORD) : NULL;
    if (payload) {
        *payload = value;
    }
    return value;
}

static int integer(codec *c, uint64_t tag, int value) {
    return (int)(int64_t)word(c, tag, (uint64_t)(int64_t)value);
}

static double real(codec *c, uint64_t tag, double value) {
    uint64_t bits = word(c, tag, canonical_bits(value));
    memcpy(&value, &bits, sizeof value);
    return value;
}

// Stored with its NUL.
static const char *text(codec *c, uint64_t tag, const char *value) {
    if (c->mode == READING) {
        size_t length;
        const char *payload = take_field(c, tag, &length);
        c->failed |= !payload || length == 0 || payload[length - 1] != '\0';
        return payload;
    }
    size_t length = value ? strlen(value) + 1 : 0;
    char *payload = value ? add_field(c, tag, length) : NULL;
    if (payload) {
        memcpy(payload, value, length);
    }
    return value;
}

static const double *reals(codec *c, uint64_t tag, const double *values, size_t count) {
    size_t length = times(count, sizeof *values);
    if (c->mode == READING) {
        return take_exactly(c, tag, length);
    }
    uint64_t *payload = values ? add_field(c, tag, length) : NULL;
    for (size_t i = 0; payload && i < count; i++) {
        payload[i] = canonical_bits(values[i]);
    }
    return values;
}

static const uint32_t *indices(codec *c, uint64_t tag, const uint32_t *values, size_t count) {
    size_t length = times(count, sizeof *values);
    if (c->mode == READING) {
        return take_exactly(c, tag, length);
    }
    void *payload = values ? add_field(c, tag, length) : NULL;
    if (payload) {
        memcpy(payload, values, length);
    }
    return values;
}

// Takes three tags.
static spl_paths paths(codec *c, uint64_t tag, spl_paths value) {
    value.count = word(c, tag, value.count);
    if (value.count == 0) {
        return (spl_paths){0};
    }
    value.lengths = indices(c, tag + 1, value.lengths, value.count);
    size_t total = 0;
    for (size_t i = 0; value.lengths && i < value.count; i++) {
        total += value.lengths[i];
    }
    value.indices = indices(c, tag + 2, value.indices, total);
    return value;
}

static void surface_fields(codec *c, spl_surface_job *job) {
    job->method = text(c, 2, job->method);
    job->vertex_count = word(c, 3, job->vertex_count);
    job->vertices = reals(c, 4, job->vertices, times(job->vertex_count, 2));
    job->triangle_count = word(c, 5, job->triangle_count);
    job->triangles = indices(c, 6, job->triangles, times(job->triangle_count, 3));
    job->breaklines = paths(c, 7, job->breaklines);
    job->boundary = paths(c, 10, job->boundary);
    job->holes = paths(c, 13, job->holes);
    job->values = reals(c, 16, job->values, job->vertex_count);
    job->gradients = reals(c, 17, job->gradients, times(job->vertex_count, 2));
    job->hessians = reals(c, 18, job->hessians, times(job->vertex_count, 3));
    job->edge_count = word(c, 19, job->edge_count);
    job->edge_pairs = indices(c, 20, job->edge_pairs, times(job->edge_count, 2));
    job->edge_dn = reals(c, 21, job->edge_dn, job->edge_count);
    job->edge_dnn = reals(c, 22, job->edge_dnn, times(job->edge_count, 2));
    job->duplicates = (spl_duplicates)word(c, 23, job->duplicates);
    job->max_edge = real(c, 24, job->max_edge);
    job->rescale = word(c, 25, job->rescale);
    job->has_low = word(c, 26, job->has_low);
    job->low = real(c, 27, job->low);
    job->has_high = word(c, 28, job->has_high);
    job->high = real(c, 29, job->high);
    job->degree = integer(c, 30, job->degree);
    job->max_degree = integer(c, 31, job->max_degree);
    job->preserve = (spl_preserve)word(c, 32, job->preserve);
}

static size_t numbers_per_item(const spl_curve_job *job) {
    return job->dimension ? job->dimension : 1;
}

static void curve_fields(codec *c, spl_curve_job *job) {
    job->method = text(c, 2, job->method);
    job->dimension = word(c, 3, job->dimension);
    job->count = word(c, 4, job->count);
    job->x = reals(c, 5, job->x, job->count);
    job->y = reals(c, 6, job->y, times(job->count, numbers_per_item(job)));
    job->slopes = reals(c, 7, job->slopes, times(job->count, numbers_per_item(job)));
    job->knot_count = word(c, 8, job->knot_count);
    job->knots = reals(c, 9, job->knots, job->knot_count);
    job->has_degree = word(c, 10, job->has_degree);
    job->degree = integer(c, 11, job->degree);
    job->ends = (spl_ends)word(c, 12, job->ends);
    job->left = reals(c, 13, job->left, numbers_per_item(job));
    job->right = reals(c, 14, job->right, numbers_per_item(job));
    job->has_beta1 = word(c, 15, job->has_beta1);
    job->beta1 = real(c, 16, job->beta1);
    job->beta2 = real(c, 17, job->beta2);
    job->closed = word(c, 18, job->closed);
}

// These two give one spelling to each default that has several.

static spl_surface_job canonical_surface(spl_surface_job job) {
    job.method = job.method ? job.method : "clough-tocher";
    job.triangle_count = job.triangles ? job.triangle_count : 0;
    if (job.edge_count == 0) {
        job.edge_pairs = NULL;
        job.edge_dn = job.edge_dnn = NULL;
    }
    job.low = job.has_low ? job.low : 0;
    job.high = job.has_high ? job.high : 0;
    job.max_degree = job.max_degree == DEFAULT_MAX_DEGREE ? 0 : job.max_degree;
    return job;
}

static const double *unless_zero(const double *values, size_t count) {
    for (size_t i = 0; values && i < count; i++) {
        if (values[i] != 0) {
            return values;
        }
    }
    return NULL;
}

// Spelt out here, not asked of the methods, because ids must outlast any change to those.
static bool states_default_degree(const spl_curve_job *job) {
    const char *method = job->method;
    if (strcmp(method, "linear") == 0) {
        return job->degree == 1;
    }
    return job->degree == 3 && (strcmp(method, "cubic") == 0 || strcmp(method, "monotone") == 0 ||
                                strcmp(method, "beta-spline") == 0 ||
                                (strcmp(method, "spline") == 0 && !job->knots && job->count > 3));
}

static spl_curve_job canonical_curve(spl_curve_job job) {
    job.method = job.method ? job.method : "cubic";
    if (job.ends == SPL_ENDS_NATURAL || job.ends == SPL_ENDS_CLAMPED) {
        job.left = unless_zero(job.left, numbers_per_item(&job));
        job.right = unless_zero(job.right, numbers_per_item(&job));
    }
    job.knots = job.knot_count > 0 ? job.knots : NULL;
    job.has_degree &= !states_default_degree(&job);
    job.degree = job.has_degree ? job.degree : 0;
    job.has_beta1 &= job.beta1 != 1;
    job.beta1 = job.has_beta1 ? job.beta1 : 0;
    return job;
}

static void job_fields(codec *c, spl_decoded_job *job) {
    uint64_t kind = word(c, 1, job->job.kind == SPL_KIND_CURVE ? STORED_CURVE : STORED_SURFACE);
    if (kind == STORED_SURFACE) {
        job->job = (spl_job){.kind = SPL_KIND_SURFACE, .surface = &job->surface};
        surface_fields(c, &job->surface);
    } else if (kind == STORED_CURVE) {
        job->job = (spl_job){.kind = SPL_KIND_CURVE, .curve = &job->curve};
        curve_fields(c, &job->curve);
    } else {
        c->failed = true;
    }
}

static void emit(codec *c, const spl_job *job) {
    spl_decoded_job canonical = {.job.kind = job->kind};
    if (job->kind == SPL_KIND_SURFACE) {
        canonical.surface = canonical_surface(*job->surface);
    } else {
        canonical.curve = canonical_curve(*job->curve);
    }
    job_fields(c, &canonical);
}

size_t spl_job_encoded_size(const spl_job *job) {
    codec c = {.mode = MEASURING};
    emit(&c, job);
    return c.failed ? SIZE_MAX : c.at;
}

void spl_job_encode(const spl_job *job, const spl_encoded_job *encoded) {
    emit(&(codec){.mode = WRITING, .bytes = encoded->bytes, .size = encoded->size}, job);
}

bool spl_job_decode(const spl_encoded_job *encoded, spl_decoded_job *decoded) {
    codec c = {.mode = READING, .bytes = encoded->bytes, .size = encoded->size};
    *decoded = (spl_decoded_job){0};
    job_fields(&c, decoded);
    return !c.failed && c.at == c.size;
}

static const char hexadecimal[] = "0123456789abcdef";

spl_status spl_job_id(const spl_encoded_job *encoded, char id[SPL_ID_LENGTH + 1],
                      spl_error *error) {
    unsigned char digest[EVP_MAX_MD_SIZE];
    if (!EVP_Digest(encoded->bytes, encoded->size, digest, NULL, EVP_sha256(), NULL)) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < SPL_ID_LENGTH / 2; i++) {
        id[2 * i] = hexadecimal[digest[i] >> 4];
        id[2 * i + 1] = hexadecimal[digest[i] & 15];
    }
    id[SPL_ID_LENGTH] = '\0';
    return SPL_OK;
}

bool spl_is_id(const char *text) {
    return strspn(text, hexadecimal) == SPL_ID_LENGTH && text[SPL_ID_LENGTH] == '\0';
}

const char *spl_kind_name(spl_kind kind) {
    return kind == SPL_KIND_SURFACE ? "surface" : "curve";
}
