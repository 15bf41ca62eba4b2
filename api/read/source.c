#include "api/read/source.h"

#include <math.h>
#include <strings.h>

#include "api/read/cell.h"
#include "engine/base/memory.h"

enum { SNIFFED_BYTES = 1024, UNADMITTED_BYTES = 1024 };

static text_span whole(const read_source *source) {
    return (text_span){source->text, source->end};
}

static text_span opening(const read_source *source) {
    size_t size = span_size(whole(source));
    return (text_span){source->text, source->text + (size < SNIFFED_BYTES ? size : SNIFFED_BYTES)};
}

static bool has_type(const api_request *request, const char *type) {
    return request->content_type && strncasecmp(request->content_type, type, strlen(type)) == 0;
}

// ---- Binary bodies

// Text read as doubles gives magnitudes below 1e-28 or, from letters, enormous ones.
static bool looks_like_float64(text_span span) {
    size_t count = span_size(span) / sizeof(double);
    size_t everyday = 0;
    for (size_t i = 0; i < count; i++) {
        double value;
        memcpy(&value, span.begin + i * sizeof value, sizeof value);
        everyday += value == 0 || !isfinite(value) || (fabs(value) > 1e-18 && fabs(value) < 1e14);
    }
    return 4 * everyday > 3 * count;
}

static bool looks_binary(text_span span) {
    size_t controls = 0;
    for (const char *at = span.begin; at < span.end; at++) {
        unsigned char byte = (unsigned char)*at;
        controls += byte < '\t' || (byte > '\r' && byte < ' ' && byte != 0x1b);
    }
    return controls > 1 && controls * 32 > span_size(span);
}

typedef struct {
    const char *magic, *what, *cure;
} foreign_format;

#define UNPACK "Unpack it and send the file inside."
#define EXPORT "Export the points as CSV, or the mesh as OBJ or Gmsh ASCII, and send that."

static const foreign_format FOREIGN_FORMATS[] = {
    {"\x1f\x8b\x08", "compressed with gzip", UNPACK},
    {"BZh9", "compressed with bzip2", UNPACK},
    {"\3757zXZ", "compressed with xz", UNPACK},
    {"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK},
    {"PK\x03\x04", "a zip archive or an .xlsx or .ods workbook",
     "Unpack it, or save the sheet as CSV, and send that."},
    {"\xd0\xcf\x11\xe0", "an .xls workbook", "Save the sheet as CSV and send that."},
    {"\x93NUMPY", "a NumPy .npy file",
     "Send text from numpy.savetxt or, for query points, the bytes of array.tobytes()."},
    {"\x89PNG", "a PNG image", EXPORT},
    {"\x89HDF", "an HDF5 or NetCDF file", EXPORT},
    {"%PDF-", "a PDF document", EXPORT},
    {"<?xml", "XML", EXPORT},
    {"<!DOCTYPE", "a web page", "Check that the download gave the data file itself."},
    {"<html", "a web page", "Check that the download gave the data file itself."},
    // These hold rows of numbers that are not x, y and a value.
    {"ncols ", "an Esri ASCII grid", EXPORT},
    {"NCOLS ", "an Esri ASCII grid", EXPORT},
    {"DSAA", "a Surfer grid", EXPORT},
    {"ply\n", "a PLY mesh", EXPORT},
    {"ply\r", "a PLY mesh", EXPORT},
    {"OFF\n", "an OFF mesh", EXPORT},
    {"OFF\r", "an OFF mesh", EXPORT},
    {"solid ", "an STL mesh", EXPORT},
    {"# vtk DataFile", "a VTK file", EXPORT},
};

static spl_status refuse_foreign_format(const read_source *source, spl_error *error) {
    for (size_t i = 0; i < sizeof FOREIGN_FORMATS / sizeof *FOREIGN_FORMATS; i++) {
        const foreign_format *format = &FOREIGN_FORMATS[i];
        if (span_starts_with(whole(source), format->magic)) {
            return SPL_FAIL(error, SPL_UNREADABLE, "unsupported_format",
                            "The body is %s, which is not read here. %s", format->what,
                            format->cure);
        }
    }
    return SPL_OK;
}

// ---- UTF-16 and UTF-32

typedef struct {
    size_t width; // of a code unit, in bytes
    bool big_endian;
} encoding;

static encoding find_encoding(text_span span) {
    size_t size = span_size(span);
    if (size >= 4 &&
        (!memcmp(span.begin, "\xff\xfe\0\0", 4) || !memcmp(span.begin, "\0\0\xfe\xff", 4))) {
        return (encoding){4, span.begin[0] == 0};
    }
    if (span_starts_with(span, "\xff\xfe") || span_starts_with(span, "\xfe\xff")) {
        return (encoding){2, span.begin[0] == '\xfe'};
    }
    // With no mark, UTF-16 shows as ASCII with a zero beside each character.
    size_t ascii[2] = {0, 0};
    for (size_t i = 0; i + 1 < size; i += 2) {
        ascii[0] += span.begin[i] != 0 && span.begin[i + 1] == 0;
        ascii[1] += span.begin[i] == 0 && span.begin[i + 1] != 0;
    }
    bool big_endian = ascii[1] > ascii[0];
    return (encoding){3 * ascii[big_endian] > size ? 2 : 1, big_endian};
}

static unsigned code_unit(const char *at, encoding from) {
    unsigned unit = 0;
    for (size_t i = 0; i < from.width; i++) {
        unit = unit << 8 | (unsigned char)at[from.big_endian ? i : from.width - 1 - i];
    }
    return unit;
}

static spl_status decode(read_source *source, encoding from, spl_error *error) {
    size_t size = span_size(whole(source));
    if (size % from.width != 0) {
        return SPL_FAIL(
            error, SPL_UNREADABLE, "invalid_encoding",
            "The body is UTF-%zu but stops in the middle of a character. Send it whole, "
            "with curl --data-binary, or save it as UTF-8.",
            8 * from.width);
    }
    char *out = source->decoded =
        source_alloc(source, size + size / 2 + API_BODY_PADDING, 1, error);
    if (!out) {
        return error->status;
    }
    for (const char *at = source->text; at < source->end; at += from.width) {
        unsigned code = code_unit(at, from);
        unsigned next = at + from.width < source->end ? code_unit(at + from.width, from) : 0;
        if (code >> 10 == 0x36 && next >> 10 == 0x37) {
            code = 0x10000 + ((code & 0x3ff) << 10 | (next & 0x3ff));
            at += from.width;
        }
        out = text_put_utf8(out, code >> 11 == 0x1b || code > 0x10ffff ? 0xfffd : code);
    }
    memset(out, 0, API_BODY_PADDING);
    source->text = source->decoded;
    source->end = out;
    return SPL_OK;
}

// Drops byte-order marks, and the NULs and Ctrl-Z that some programs end a file with.
static void trim(read_source *source) {
    while (span_starts_with(whole(source), "\xef\xbb\xbf")) {
        source->text += 3;
    }
    while (source->end > source->text && (source->end[-1] == '\0' || source->end[-1] == '\x1a')) {
        source->end--;
    }
    *source->end = '\0';
}

// ---- Text formats

static const char *skip_space(const char *at) {
    return at + strspn(at, " \t\r\n");
}

static bool starts_with_keyword(const char *at, const char *keyword) {
    size_t length = strlen(keyword);
    return strncmp(at, keyword, length) == 0 && is_blank(at[length]);
}

static bool looks_like_obj(const char *at, const char *end) {
    for (; at < end; at = text_next_line(at, end)) {
        at = skip_space(at);
        if (starts_with_keyword(at, "v")) {
            at = skip_space(at + 1);
            return is_digit(*at) || *at == '-' || *at == '+' || *at == '.';
        }
        // Before the first vertex come only comments and statements such as mtllib, o and g.
        if (*at != '#' && !(*at >= 'a' && *at <= 'w')) {
            return false;
        }
    }
    return false;
}

static source_format recognise(const read_source *source) {
    const char *first = skip_space(source->text);
    while (comment_text(first, source->end)) {
        first = skip_space(text_next_line(first, source->end));
    }
    bool opens_array = *first == '[' && strchr("[]{\"-0123456789n", *skip_space(first + 1));
    if (*first == '{' || opens_array || has_type(source->request, "application/json")) {
        return SOURCE_JSON;
    }
    if (*first == '$' && strstr(first, "$MeshFormat")) {
        return SOURCE_GMSH;
    }
    return looks_like_obj(first, source->end) ? SOURCE_OBJ : SOURCE_TABLE;
}

static spl_status open_text(read_source *source, spl_error *error) {
    trim(source);
    const char *first = skip_space(source->text);
    if (first == source->end) {
        return SPL_FAIL(error, SPL_UNREADABLE, "empty_body",
                        "The body is empty. Send the data with curl --data-binary @file.");
    }
    source->format = recognise(source);
    if (source->format != SOURCE_GMSH && looks_binary(opening(source))) {
        return SPL_FAIL(error, SPL_UNREADABLE, "unsupported_format",
                        "The body is binary data of a kind that is not read here. Send JSON, "
                        "delimited text, GeoJSON, OBJ or Gmsh ASCII; query points may also be "
                        "float64, sent as application/octet-stream.");
    }
    source->lines_lost = source->format != SOURCE_JSON &&
                         has_type(source->request, "application/x-www-form-urlencoded") &&
                         text_line_end(source->text, source->end) == source->end;
    return SPL_OK;
}

spl_status source_open(read_source *source, const api_request *request, const char *const *accepted,
                       bool takes_float64, spl_error *error) {
    *source = (read_source){
        .request = request, .text = request->body, .end = request->body + request->body_size};
    source->params.items = source->param_items;
    for (const char *const *name = accepted; *name; name++) {
        const char *value = params_text(&request->params, *name);
        if (value) {
            source->param_items[source->params.count++] = (api_param){*name, value};
        }
    }
    if (has_type(request, "multipart/form-data")) {
        SPL_TRY(multipart_unwrap(source, accepted, error));
    }
    text_span start = opening(source);
    // By chance, a double may start like a gzip file.
    if (!looks_like_float64(start) || span_starts_with(start, "\x93NUMPY")) {
        SPL_TRY(refuse_foreign_format(source, error));
    }
    encoding from = find_encoding(start);
    bool declared = has_type(request, "application/octet-stream");
    bool binary = declared ? looks_like_float64(start) || span_size(start) == 0 ||
                                 (from.width == 1 && looks_binary(start))
                           : looks_like_float64(start) && looks_binary(start);
    if (takes_float64 && binary) {
        source->format = SOURCE_FLOAT64;
        return SPL_OK;
    }
    if (from.width > 1) {
        SPL_TRY(decode(source, from, error));
    }
    return open_text(source, error);
}

void source_close(read_source *source) {
    spl_free(source->decoded);
}

// ---- Limits and messages

void *source_alloc(const read_source *source, size_t count, size_t size, spl_error *error) {
    size_t bytes;
    void *block = NULL;
    if (!__builtin_mul_overflow(count, size, &bytes)) {
        if (bytes > UNADMITTED_BYTES && api_admit(source->request, bytes, error) != SPL_OK) {
            return NULL;
        }
        block = spl_alloc(count, size);
    }
    if (!block) {
        (void)SPL_FAIL_MEMORY(error);
    }
    return block;
}

// Indices and line numbers are 32 bits wide, whatever the flags allow.
static size_t capped(size_t most) {
    return most < INT32_MAX ? most : INT32_MAX;
}

read_limit source_vertex_limit(const read_source *source) {
    return (read_limit){capped(source->request->limits->vertices), "too_many_vertices", "vertices",
                        "--max-vertices"};
}

read_limit source_triangle_limit(const read_source *source) {
    return (read_limit){2 * source_vertex_limit(source).most, "too_many_triangles", "triangles",
                        "--max-vertices"};
}

read_limit source_point_limit(const read_source *source) {
    return (read_limit){capped(source->request->limits->points), "too_many_points", "points",
                        "--max-points"};
}

spl_status limit_check(read_limit limit, size_t count, spl_error *error) {
    if (count > limit.most) {
        return SPL_FAIL(error, SPL_TOO_LARGE, limit.code,
                        "The body holds more than %zu %s. Send fewer, or start the service with a "
                        "higher %s.",
                        limit.most, limit.items, limit.flag);
    }
    return SPL_OK;
}

size_t source_line(const read_source *source, const char *at) {
    return 1 + text_count_line_ends((text_span){source->text, at});
}

spl_status source_fail_lost_lines(spl_error *error) {
    return FAIL_AT_LINE(error, SPL_UNREADABLE, "single_line", 1,
                        "The body is a single line that makes no sense as one row. curl -d strips "
                        "a file's line ends: use curl --data-binary @file, with the @. Parameters "
                        "such as x=1 belong in the URL.");
}

void source_warn_unused(const read_source *source, const char *const *names, read_report *report) {
    for (; *names; names++) {
        if (params_text(&source->params, *names)) {
            spl_warn(&report->warnings, "unused_parameter",
                     "The parameter %s has no effect on a body of this format.", *names)
                ->count++;
        }
    }
}
