// GeoTIFF (TIFF 6.0 and OGC GeoTIFF 1.1): uncompressed float32, one band per output, north up, and
// BigTIFF past 4 GiB. The directory comes first and the length is known, so it streams; libtiff
// cannot write that way.
#include <math.h>
#include <string.h>

#include "api/write/epsg.h"
#include "api/write/raw.h"

typedef enum { ASCII = 2, SHORT = 3, LONG = 4, DOUBLE = 12, LONG8 = 16 } tiff_type;

enum {
    IMAGE_WIDTH = 256,
    IMAGE_LENGTH = 257,
    BITS_PER_SAMPLE = 258,
    COMPRESSION = 259,
    PHOTOMETRIC = 262,
    STRIP_OFFSETS = 273,
    SAMPLES_PER_PIXEL = 277,
    ROWS_PER_STRIP = 278,
    STRIP_BYTE_COUNTS = 279,
    PLANAR_CONFIGURATION = 284,
    EXTRA_SAMPLES = 338,
    SAMPLE_FORMAT = 339,
    PIXEL_SCALE = 33550,
    TIE_POINT = 33922,
    GEO_KEYS = 34735,
    GDAL_METADATA = 42112,
    GDAL_NO_DATA = 42113,
};

enum { UNCOMPRESSED = 1, BLACK_IS_ZERO = 1, INTERLEAVED = 1, UNSPECIFIED = 0, IEEE_FLOAT = 3 };
enum { MODEL_KEY = 1024, RASTER_KEY = 1025, GEOGRAPHIC_KEY = 2048, PROJECTED_KEY = 3072 };
enum { PROJECTED_MODEL = 1, GEOGRAPHIC_MODEL = 2, PIXEL_IS_AREA = 1 };
enum { LOWEST_EPSG = 1024, HIGHEST_EPSG = 32766 };

enum {
    DIRECTORY_BYTES = 512,     // the file's header and every entry; long values follow
    OTHER_VALUES_BYTES = 2048, // those beside the two tables of strips
    STRIP_BYTES = 64 << 10,
    MOST_STRIPS = 1 << 16,
};

typedef struct {
    size_t offset_size; // 4, or 8 in BigTIFF
    size_t entry_count;
    buffer entries, values;
    buffer value; // of the entry being made
} tiff_directory;

// The machine is little-endian, like the file.
static void put_integer(buffer *out, uint64_t number, size_t size) {
    buffer_append(out, &number, size);
}

static void pad_to(buffer *out, size_t size) {
    size_t missing = size - out->size;
    char *room = buffer_reserve(out, missing);
    if (room) {
        memset(room, 0, missing);
        out->size = size;
    }
}

static size_t size_of(tiff_type type) {
    return type == ASCII ? 1 : type == SHORT ? 2 : type == LONG ? 4 : 8;
}

// Makes an entry of directory->value. Tags must come in ascending order.
static void add_entry(tiff_directory *directory, unsigned tag, tiff_type type) {
    buffer *entries = &directory->entries, *values = &directory->values, *value = &directory->value;
    put_integer(entries, tag, 2);
    put_integer(entries, type, 2);
    put_integer(entries, value->size / size_of(type), directory->offset_size);
    if (value->size <= directory->offset_size) {
        pad_to(value, directory->offset_size);
        buffer_append(entries, value->data, value->size);
    } else {
        put_integer(entries, DIRECTORY_BYTES + values->size, directory->offset_size);
        buffer_append(values, value->data, value->size);
        pad_to(values, (values->size + 7) / 8 * 8);
    }
    value->size = 0;
    directory->entry_count++;
}

static void add_integers(tiff_directory *directory, unsigned tag, tiff_type type, uint64_t number,
                         size_t repeats) {
    for (size_t i = 0; i < repeats; i++) {
        put_integer(&directory->value, number, size_of(type));
    }
    add_entry(directory, tag, type);
}

static void add_bytes(tiff_directory *directory, unsigned tag, tiff_type type, const void *bytes,
                      size_t size) {
    buffer_append(&directory->value, bytes, size);
    add_entry(directory, tag, type);
}

typedef struct {
    size_t rows_each, count;
    uint64_t first_offset, bytes_each, total_bytes;
} tiff_strips;

static tiff_strips plan_strips(const reply_table *table) {
    size_t rows = table->window.rows;
    size_t row_bytes = table->window.columns * table->field_count * sizeof(float);
    size_t for_size = STRIP_BYTES / row_bytes, for_count = (rows + MOST_STRIPS - 1) / MOST_STRIPS;
    size_t each = for_size > for_count ? for_size : for_count;
    tiff_strips strips = {.rows_each = each < rows ? each : rows, .total_bytes = rows * row_bytes};
    strips.count = (rows + strips.rows_each - 1) / strips.rows_each;
    strips.bytes_each = strips.rows_each * row_bytes;
    strips.first_offset =
        DIRECTORY_BYTES + OTHER_VALUES_BYTES + 2 * strips.count * sizeof(uint64_t);
    return strips;
}

static void add_layout(tiff_directory *directory, const reply_table *table,
                       const tiff_strips *strips) {
    size_t bands = table->field_count;
    tiff_type offset_type = directory->offset_size == 8 ? LONG8 : LONG;
    add_integers(directory, IMAGE_WIDTH, LONG, table->window.columns, 1);
    add_integers(directory, IMAGE_LENGTH, LONG, table->window.rows, 1);
    add_integers(directory, BITS_PER_SAMPLE, SHORT, 32, bands);
    add_integers(directory, COMPRESSION, SHORT, UNCOMPRESSED, 1);
    add_integers(directory, PHOTOMETRIC, SHORT, BLACK_IS_ZERO, 1);
    for (size_t i = 0; i < strips->count; i++) {
        put_integer(&directory->value, strips->first_offset + i * strips->bytes_each,
                    directory->offset_size);
    }
    add_entry(directory, STRIP_OFFSETS, offset_type);
    add_integers(directory, SAMPLES_PER_PIXEL, SHORT, bands, 1);
    add_integers(directory, ROWS_PER_STRIP, LONG, strips->rows_each, 1);
    for (size_t i = 0; i < strips->count; i++) {
        uint64_t left = strips->total_bytes - i * strips->bytes_each;
        put_integer(&directory->value, left < strips->bytes_each ? left : strips->bytes_each,
                    directory->offset_size);
    }
    add_entry(directory, STRIP_BYTE_COUNTS, offset_type);
    add_integers(directory, PLANAR_CONFIGURATION, SHORT, INTERLEAVED, 1);
    if (bands > 1) {
        add_integers(directory, EXTRA_SAMPLES, SHORT, UNSPECIFIED, bands - 1);
    }
    add_integers(directory, SAMPLE_FORMAT, SHORT, IEEE_FLOAT, bands);
}

// 0 where the axis has no step of its own.
static double step_of(const spl_axis *axis) {
    size_t steps = axis->count - !axis->cell_centred;
    return steps ? (axis->max - axis->min) / (double)steps : 0;
}

// Each value is at the centre of its pixel, so with node registration the picture reaches half a
// pixel past the bbox.
static void add_placement(tiff_directory *directory, const reply_table *table) {
    const spl_axis *x = &table->grid.x, *y = &table->grid.y;
    double scale[3] = {step_of(x), step_of(y), 0};
    double fallback = fmax(scale[0], scale[1]);
    for (size_t k = 0; k < 2; k++) {
        scale[k] = scale[k] > 0 ? scale[k] : fallback > 0 ? fallback : 1;
    }
    const spl_window *window = &table->window;
    double tie[6] = {[3] = spl_axis_at(x, window->column) - scale[0] / 2,
                     [4] = spl_axis_at(y, window->row + window->rows - 1) + scale[1] / 2};
    if (x->cell_centred && x->max > x->min && y->max > y->min) { // without the rounding of halves
        tie[3] = x->min + (double)window->column * scale[0];
        tie[4] = y->max - (double)(y->count - window->row - window->rows) * scale[1];
    }
    add_bytes(directory, PIXEL_SCALE, DOUBLE, scale, sizeof scale);
    add_bytes(directory, TIE_POINT, DOUBLE, tie, sizeof tie);
}

static void add_system(tiff_directory *directory, size_t epsg) {
    bool geographic = epsg_is_geographic(epsg);
    const uint16_t keys[4][4] = {
        {1, 1, 1, 3}, // the version, and how many keys follow
        {MODEL_KEY, 0, 1, geographic ? GEOGRAPHIC_MODEL : PROJECTED_MODEL},
        {RASTER_KEY, 0, 1, PIXEL_IS_AREA},
        {geographic ? GEOGRAPHIC_KEY : PROJECTED_KEY, 0, 1, (uint16_t)epsg},
    };
    add_bytes(directory, GEO_KEYS, SHORT, keys, sizeof keys);
}

static void add_bands(tiff_directory *directory, const reply_table *table) {
    buffer_text(&directory->value, "<GDALMetadata>");
    for (size_t i = 0; i < table->field_count; i++) {
        buffer_printf(&directory->value,
                      "<Item name=\"DESCRIPTION\" sample=\"%zu\" role=\"description\">%s</Item>", i,
                      table->fields[i].name);
    }
    add_bytes(directory, GDAL_METADATA, ASCII, "</GDALMetadata>", sizeof "</GDALMetadata>");
    add_bytes(directory, GDAL_NO_DATA, ASCII, "nan", sizeof "nan");
}

// Frees the directory.
static void put_directory(tiff_directory *directory, uint64_t first_offset, buffer *out) {
    static const char CLASSIC[8] = {'I', 'I', 42, 0, 8};
    static const char BIG[16] = {'I', 'I', 43, 0, 8, 0, 0, 0, 16};
    bool big = directory->offset_size == 8;
    buffer_append(out, big ? BIG : CLASSIC, big ? sizeof BIG : sizeof CLASSIC);
    put_integer(out, directory->entry_count, big ? 8 : 2);
    buffer_append(out, directory->entries.data, directory->entries.size);
    pad_to(out, DIRECTORY_BYTES); // whose first zeros say that no other directory follows
    buffer_append(out, directory->values.data, directory->values.size);
    pad_to(out, first_offset);
    out->failed |= directory->entries.failed || directory->values.failed || directory->value.failed;
    buffer_free(&directory->entries);
    buffer_free(&directory->values);
    buffer_free(&directory->value);
}

spl_status write_geotiff(api_call *call, const reply_table *table, spl_error *error) {
    size_t epsg = 0;
    SPL_TRY(params_integer(call->params, "epsg", LOWEST_EPSG, HIGHEST_EPSG, &epsg, error));
    if (table->window.columns > INT32_MAX || table->window.rows > INT32_MAX) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "picture_too_large",
                        "A geotiff has at most %d pixels on a side. Ask for it in windows.",
                        INT32_MAX);
    }
    tiff_strips strips = plan_strips(table);
    SPL_TRY(api_admit(call->request, 3 * strips.first_offset, error));
    bool big = strips.first_offset + strips.total_bytes > UINT32_MAX;
    tiff_directory directory = {.offset_size = big ? 8 : 4};
    add_layout(&directory, table, &strips);
    add_placement(&directory, table);
    if (epsg) {
        add_system(&directory, epsg);
    }
    add_bands(&directory, table);
    put_directory(&directory, strips.first_offset, &call->reply->body);
    return raw_reply(call, table, RAW_F32_NORTH_UP, error);
}
