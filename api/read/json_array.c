// Arrays of numbers, scanned straight from the text on all cores. The text is cut into chunks
// between items; counting commas and brackets tells each chunk where its numbers go. If any chunk
// balks, one careful serial pass finds the first fault, so errors never depend on the chunks.
#include <math.h>
#include <stdio.h>

#include "api/read/decimal.h"
#include "api/read/json.h"
#include "api/read/json_syntax.h"
#include "api/text/number.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { CHUNK_BYTES = 128 << 10 };

typedef struct {
    text_span text; // whole items, each with the comma after it, but for the array's last
    size_t first, count;
    bool failed;
} chunk;

typedef struct {
    const json_value *array;
    json_shape shape;
    bool of_indices;
    text_span text; // between the brackets
    size_t chunk_count, count;
    chunk *chunks;
    void *out; // doubles, or uint32_t for indices
} array_scan;

static size_t numbers_per_item(const array_scan *scan) {
    return scan->shape.width ? scan->shape.width : 1;
}

// Returns the end of a finite JSON number, or NULL. number_parse alone would take 01, 1. and nan.
static const char *scan_finite(const char *at, const char *end, double *value) {
    const char *digit = at + (*at == '-');
    if (!is_digit(*digit) || (*digit == '0' && is_digit(digit[1]))) {
        return NULL;
    }
    do {
        digit++;
    } while (is_digit(*digit));
    if (*digit == '.' && !is_digit(digit[1])) {
        return NULL;
    }
    at = number_parse(at, end, '.', value);
    return at && isfinite(*value) ? at : NULL;
}

static bool is_null(const char *at) {
    return *at == 'n' && strncmp(at, "null", 4) == 0;
}

// Stores the number in `slot`, unless there is nowhere to store. Returns the next mark, or NULL.
static inline const char *scan_number(const array_scan *scan, const char *at, size_t slot) {
    double value = 0;
    const char *end = decimal_parse(at, '.', &value);
    if (!end) {
        value = NAN;
        end =
            scan->shape.nullable && is_null(at) ? at + 4 : scan_finite(at, scan->text.end, &value);
    }
    if (!end) {
        return NULL;
    }
    if (scan->of_indices) {
        value -= scan->shape.index_base;
        if (!(value >= 0 && value < UINT32_MAX) || value != (uint32_t)value) {
            return NULL;
        }
        if (scan->out) {
            ((uint32_t *)scan->out)[slot] = (uint32_t)value;
        }
    } else if (scan->out) {
        ((double *)scan->out)[slot] = value;
    }
    return json_skip_space(end);
}

static inline const char *scan_item(const array_scan *scan, const char *at, size_t index) {
    size_t width = scan->shape.width;
    if (width == 0) {
        return scan_number(scan, at, index);
    }
    if (*at != '[') {
        const char *next = NULL;
        for (size_t i = 0; i < width && is_null(at); i++) {
            next = scan_number(scan, at, index * width + i);
        }
        return next;
    }
    for (size_t i = 0; i < width; i++) {
        at = scan_number(scan, json_skip_space(at + 1), index * width + i);
        if (!at || *at != (i + 1 < width ? ',' : ']')) {
            return NULL;
        }
    }
    return json_skip_space(at + 1);
}

// ---- The first fault

static spl_status reject_item(const array_scan *scan, const char *place, const char *at,
                              const char *wanted, spl_error *error) {
    text_span found = {at, at};
    SPL_TRY(json_skip_value(scan->array->source, &found.end, error));
    while (is_blank(found.end[-1]) || is_line_end(found.end[-1])) {
        found.end--;
    }
    const char *advice = *at == '"' ? " Write numbers without quotes." : "";
    return SPL_INVALID_AT(error, "invalid_member", place, "%s must be %s, not %s.%s", place, wanted,
                          text_excerpt(found).text, advice);
}

static spl_status reject_number(const array_scan *scan, const char *place, const char *at,
                                spl_error *error) {
    const char *wanted = scan->shape.nullable ? "a finite number or null" : "a finite number";
    if (scan->of_indices) {
        wanted = scan->shape.index_base
                     ? "a vertex index: a whole number from 1, as index_base is 1"
                     : "a vertex index: a whole number from 0";
    }
    return reject_item(scan, place, at, wanted, error);
}

static spl_status explain_item(const array_scan *scan, const char *at, size_t index,
                               spl_error *error) {
    char place[sizeof scan->array->place + 48];
    size_t length = (size_t)snprintf(place, sizeof place, "%s/%zu", scan->array->place, index);
    if (scan->shape.width == 0) {
        return reject_number(scan, place, at, error);
    }
    const char *mark = at;
    for (size_t i = 0; i < scan->shape.width && *mark == (i == 0 ? '[' : ','); i++) {
        const char *number = json_skip_space(mark + 1);
        if (*number == ']') {
            break;
        }
        mark = scan_number(scan, number, 0);
        if (!mark) {
            snprintf(place + length, sizeof place - length, "/%zu", i);
            return reject_number(scan, place, number, error);
        }
    }
    return reject_item(scan, place, at, scan->shape.item, error);
}

static spl_status explain(array_scan scan, spl_error *error) {
    SPL_TRY(json_check(scan.array->source, error));
    scan.out = NULL;
    const char *at = scan.text.begin;
    for (size_t index = 0;; index++) {
        const char *next = scan_item(&scan, at, index);
        if (!next || *next != ',') {
            return explain_item(&scan, at, index, error);
        }
        at = json_skip_space(next + 1);
    }
}

// ---- Chunks

static void cut_chunks(array_scan *scan) {
    const char *end = scan->text.end;
    for (const char *at = scan->text.begin; at < end;) {
        const char *cut = NULL;
        if (end - at > CHUNK_BYTES) {
            const char *from = at + CHUNK_BYTES;
            cut = memchr(from, scan->shape.width ? '[' : ',', (size_t)(end - from));
        }
        if (cut && *cut == ',') {
            cut = json_skip_space(cut + 1);
        }
        scan->chunks[scan->chunk_count++] = (chunk){.text = {at, cut ? cut : end}};
        at = cut ? cut : end;
    }
}

static void count_chunks(void *context, size_t begin, size_t end) {
    const array_scan *scan = context;
    for (chunk *part = scan->chunks + begin; part < scan->chunks + end; part++) {
        size_t commas = text_count_byte(part->text, ',') + (part->text.end == scan->text.end);
        size_t inner = 0;
        if (scan->shape.width > 1) {
            inner = text_count_byte(part->text, '[') * (scan->shape.width - 1);
        }
        part->count = commas > inner ? commas - inner : 0;
    }
}

static bool scan_chunk(const array_scan *scan, const chunk *part) {
    const char *at = part->text.begin;
    for (size_t index = part->first; index < part->first + part->count; index++) {
        at = scan_item(scan, at, index);
        if (at == scan->text.end) {
            return index + 1 == scan->count;
        }
        if (!at || *at != ',') {
            return false;
        }
        at = json_skip_space(at + 1);
    }
    return at == part->text.end && at != scan->text.end;
}

__attribute__((flatten)) static void scan_chunks(void *context, size_t begin, size_t end) {
    const array_scan scan = *(const array_scan *)context;
    for (chunk *part = scan.chunks + begin; part < scan.chunks + end; part++) {
        part->failed = !scan_chunk(&scan, part);
    }
}

static spl_status count_and_scan(array_scan *scan, spl_error *error) {
    cut_chunks(scan);
    SPL_TRY(spl_parallel_for(scan->chunk_count, 4, count_chunks, scan, error));
    for (size_t i = 0; i < scan->chunk_count; i++) {
        scan->chunks[i].first = scan->count;
        scan->count += scan->chunks[i].count;
    }
    SPL_TRY(limit_check(scan->shape.limit, scan->count, error));
    // A number takes two bytes at least, and only a short item may be a bare null.
    if (scan->count * numbers_per_item(scan) > span_size(scan->text) + 1) {
        return explain(*scan, error);
    }
    size_t size = scan->of_indices ? sizeof(uint32_t) : sizeof(double);
    scan->out =
        source_alloc(scan->array->source, scan->count, numbers_per_item(scan) * size, error);
    if (!scan->out) {
        return error->status;
    }
    SPL_TRY(spl_parallel_for(scan->chunk_count, 1, scan_chunks, scan, error));
    for (size_t i = 0; i < scan->chunk_count; i++) {
        if (scan->chunks[i].failed) {
            return explain(*scan, error);
        }
    }
    return SPL_OK;
}

static spl_status open_array(array_scan *scan, spl_error *error) {
    if (!cJSON_IsArray(scan->array->node)) {
        char wanted[96];
        snprintf(wanted, sizeof wanted, "an array of %s",
                 scan->shape.item ? scan->shape.item : "numbers");
        return json_reject(scan->array, wanted, error);
    }
    text_span text = json_array_text(scan->array);
    scan->text = (text_span){json_skip_space(text.begin + 1), text.end - 1};
    return SPL_OK;
}

static spl_status scan_array(array_scan *scan, spl_error *error) {
    SPL_TRY(open_array(scan, error));
    scan->chunks = spl_alloc(span_size(scan->text) / CHUNK_BYTES + 1, sizeof(chunk));
    if (!scan->chunks) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = count_and_scan(scan, error);
    spl_free(scan->chunks);
    return status;
}

spl_status json_numbers(const json_value *array, json_shape shape, const double **numbers,
                        size_t *count, spl_error *error) {
    array_scan scan = {.array = array, .shape = shape};
    spl_status status = array->node ? scan_array(&scan, error) : SPL_OK;
    *numbers = scan.out;
    *count = scan.count;
    return status;
}

spl_status json_indices(const json_value *array, json_shape shape, const uint32_t **indices,
                        size_t *count, spl_error *error) {
    array_scan scan = {.array = array, .shape = shape, .of_indices = true};
    spl_status status = array->node ? scan_array(&scan, error) : SPL_OK;
    *indices = scan.out;
    *count = scan.count;
    return status;
}

size_t json_first_width(const json_value *array) {
    if (!cJSON_IsArray(array->node)) {
        return 0;
    }
    text_span text = json_array_text(array);
    const char *first = json_skip_space(text.begin + 1);
    while (is_null(first) && *json_skip_space(first + 4) == ',') {
        first = json_skip_space(json_skip_space(first + 4) + 1);
    }
    if (*first != '[') {
        return 0;
    }
    const char *close = memchr(first, ']', (size_t)(text.end - first));
    return 1 + text_count_byte((text_span){first, close ? close : first}, ',');
}

spl_status json_same_length(const json_value *array, size_t count, const char *other_place,
                            size_t other_count, spl_error *error) {
    if (array->node && count != other_count) {
        return SPL_INVALID_AT(error, "length_mismatch", array->place,
                              "%s has %zu items but %s has %zu. Give one for each.", array->place,
                              count, other_place, other_count);
    }
    return SPL_OK;
}

// ---- Paths

// Reads the well-formed array at *at into the slots from `first` on, and steps over it.
static spl_status scan_path(const array_scan *scan, const char *place, const char **at,
                            size_t first, uint32_t *length, spl_error *error) {
    if (**at != '[') {
        return reject_item(scan, place, *at, "an array of vertex indices", error);
    }
    const char *next = json_skip_space(*at + 1);
    for (*length = 0; *next != ']'; ++*length) {
        const char *number = json_skip_space(next + (*next == ','));
        next = scan_number(scan, number, first + *length);
        if (!next) {
            char item[160];
            snprintf(item, sizeof item, "%.128s/%u", place, *length);
            return reject_number(scan, item, number, error);
        }
    }
    *at = json_skip_space(next + 1);
    return SPL_OK;
}

static spl_status scan_paths(const array_scan *scan, uint32_t *lengths, size_t *count,
                             spl_error *error) {
    const char *at = scan->text.begin;
    if (*at != '[') {
        at = json_array_text(scan->array).begin;
        *count = 1;
        return scan_path(scan, scan->array->place, &at, 0, lengths, error);
    }
    for (size_t first = 0; *at != ']'; first += lengths[(*count)++]) {
        char place[128];
        snprintf(place, sizeof place, "%s/%zu", scan->array->place, *count);
        at = json_skip_space(at + (*at == ','));
        SPL_TRY(scan_path(scan, place, &at, first, &lengths[*count], error));
    }
    return SPL_OK;
}

spl_status json_paths(const json_value *array, json_shape shape, spl_paths *paths,
                      spl_error *error) {
    if (!array->node) {
        return SPL_OK;
    }
    array_scan scan = {.array = array, .shape = shape, .of_indices = true};
    SPL_TRY(open_array(&scan, error));
    if (span_size(scan.text) == 0) {
        return SPL_OK;
    }
    const char *past = json_array_text(array).begin;
    SPL_TRY(json_skip_value(array->source, &past, error));
    if (past != json_skip_space(scan.text.end + 1)) {
        SPL_TRY(json_check(array->source, error));
    }
    size_t most = text_count_byte(scan.text, ',') + 1;
    SPL_TRY(limit_check(shape.limit, most, error));
    paths->indices = scan.out = source_alloc(array->source, most, sizeof(uint32_t), error);
    if (!scan.out) {
        return error->status;
    }
    size_t most_paths = text_count_byte(scan.text, '[') + 1;
    uint32_t *lengths = source_alloc(array->source, most_paths + 1, sizeof *lengths, error);
    paths->lengths = lengths;
    return lengths ? scan_paths(&scan, lengths, &paths->count, error) : error->status;
}
