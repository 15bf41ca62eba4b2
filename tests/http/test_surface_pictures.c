// PNG, read back with libpng, and the frame of a GeoTIFF. GDAL reads the rest in tests/peers.
#include <png.h>

#include "tests/http/surface_jobs.h"

typedef struct {
    size_t width, height;
    uint8_t (*pixels)[4];
} picture;

// The caller frees `pixels`.
static picture decode(const http_reply *reply) {
    assert_status(reply, 200);
    assert_string_equal(http_header(reply, "Content-Type"), "image/png");
    png_image image = {.version = PNG_IMAGE_VERSION};
    require(png_image_begin_read_from_memory(&image, reply->body, reply->size));
    image.format = PNG_FORMAT_RGBA;
    picture read = {image.width, image.height, calloc((size_t)image.width * image.height, 4)};
    require(read.pixels && png_image_finish_read(&image, NULL, read.pixels, 0, NULL));
    return read;
}

static const uint8_t *pixel(const picture *image, size_t column, size_t row_from_top) {
    return image->pixels[row_from_top * image->width + column];
}

static void gray_is_the_value_north_up_and_clear_outside(void **state) {
    http_reply *reply =
        http_post(*state, PLANE_JOB,
                  "/v1/grid?format=png&colormap=gray&bbox=0,0,2,1&nx=600&registration=cell");
    assert_string_equal(http_header(reply, "Splined-Range"), "1,6");
    picture image = decode(reply);
    require(image.width == 600 && image.height == 300);
    for (size_t row = 0; row < 300; row++) {
        for (size_t column = 0; column < 600; column++) {
            const uint8_t *color = pixel(&image, column, row);
            double value = plane(((double)column + 0.5) / 300, 1 - ((double)row + 0.5) / 300);
            assert_int_equal(color[3], column < 300 ? 255 : 0);
            assert_near(color[1], column < 300 ? (value - 1) / 5 * 255 : 0, 0.7);
        }
    }
    free(image.pixels);
}

static void ranges_clamp_reverse_and_colour_the_fill(void **state) {
    static const uint8_t LOW[] = {0x44, 0x01, 0x54, 255}, HIGH[] = {0xfd, 0xe7, 0x25, 255};
    static const char ROW[] = "/v1/grid?format=png&bbox=0,0,2,0&nx=3"; // 1, 3 and outside
    picture clamped = decode(http_post(*state, PLANE_JOB, "%s&range=1.5,2.5&fill=9", ROW));
    assert_memory_equal(clamped.pixels[0], LOW, 4);
    assert_memory_equal(clamped.pixels[1], HIGH, 4);
    assert_memory_equal(clamped.pixels[2], HIGH, 4);
    picture reversed = decode(http_post(*state, PLANE_JOB, "%s&range=3,1", ROW));
    assert_memory_equal(reversed.pixels[0], HIGH, 4);
    assert_memory_equal(reversed.pixels[1], LOW, 4);
    assert_string_equal(
        http_header(http_post(*state, PLANE_JOB, "%s&range=0,", ROW), "Splined-Range"), "0,6");
    http_reply *slope = http_post(*state, PLANE_JOB, "%s&outputs=dy", ROW);
    assert_near(strtod(http_header(slope, "Splined-Range"), NULL), 3, 1e-12);
    free(clamped.pixels);
    free(reversed.pixels);
}

static void flat_data_take_the_middle_colour_with_no_relief(void **state) {
    picture image = decode(http_post(*state, "0 0 0.3\n1 0 0.3\n0 1 0.3\n1 1 0.3\n0.3 0.4 0.3\n",
                                     "/v1/grid?format=png&colormap=gray&nx=9&hillshade=true"));
    for (size_t i = 0; i < 81; i++) {
        assert_near(image.pixels[i][0], 127.5, 0.5);
    }
    free(image.pixels);
}

// Shading alone: the range is so wide that every value has the same gray.
static picture shaded_hill(service *server, double x_unit, double y_unit, double value_unit) {
    site sites[25];
    for (size_t i = 0; i < 25; i++) {
        size_t row = i / 5;
        double x = (double)(i % 5) - 2, y = (double)row - 2;
        sites[i] = (site){x * x_unit, y * y_unit, -(x * x + y * y) * value_unit};
    }
    const char *id =
        created_id(post_sites(server, (site_job){SITES(sites), .options = "\"rescale\":true"}));
    return decode(http_get(
        server, "/v1/surfaces/%s/grid?format=png&colormap=gray&range=-1e30,1e30&nx=41&hillshade",
        id));
}

static void hillshade_is_lit_from_the_north_west_in_any_units(void **state) {
    picture plain = shaded_hill(*state, 1, 1, 1);
    assert_near(pixel(&plain, 20, 20)[0], 127.5, 0.5);
    assert_true(pixel(&plain, 10, 10)[0] > 145 && pixel(&plain, 30, 30)[0] < 85);
    assert_near(pixel(&plain, 30, 10)[0], pixel(&plain, 10, 30)[0], 1);
    picture scaled = shaded_hill(*state, 1e-3, 5e4, 1e-7);
    for (size_t i = 0; i < 41 * 41; i++) {
        assert_near(scaled.pixels[i][0], plain.pixels[i][0], 1);
    }
    free(plain.pixels);
    free(scaled.pixels);
}

static void a_zoomed_tile_matches_the_whole_picture(void **state) {
    const char *id = create_example(*state, "hills.csv");
    static const char STYLE[] = "grid?format=png&hillshade=true&colormap=magma";
    picture whole = decode(http_get(*state, "/v1/surfaces/%s/%s&nx=31", id, STYLE));
    picture tile =
        decode(http_get(*state, "/v1/surfaces/%s/%s&nx=41&bbox=0,1000,1000,2000", id, STYLE));
    for (size_t i = 0; i < 11 * 11 * 4; i++) {
        size_t column = i / 4 % 11, row = i / 44;
        assert_near(pixel(&tile, 4 * column, 4 * row)[i % 4], pixel(&whole, column, row)[i % 4], 1);
    }
    free(whole.pixels);
    free(tile.pixels);
}

static void a_geotiff_ends_with_its_rows_from_the_north(void **state) {
    http_reply *reply = http_post(*state, PLANE_JOB, "/v1/grid?format=geotiff&nx=2");
    assert_status(reply, 200);
    assert_contains(http_header(reply, "Content-Disposition"), "filename=\"grid.tif\"");
    assert_memory_equal(reply->body, "II*\0", 4);
    const float rows[] = {4, 6, 1, 3};
    assert_memory_equal(reply->body + reply->size - sizeof rows, rows, sizeof rows);
}

static void unfit_picture_parameters_are_refused(void **state) {
    static const char *const QUERIES[] = {
        "png&colormap=jet",  "png&range=1",    "png&hillshade=-1",  "png&hillshade=much",
        "png&outputs=dx,dy", "geotiff&epsg=0", "geotiff&epsg=wgs84"};
    for (size_t i = 0; i < COUNT_OF(QUERIES); i++) {
        assert_problem(http_post(*state, PLANE_JOB, "/v1/grid?format=%s", QUERIES[i]), 422,
                       "invalid_parameter");
    }
    assert_problem(http_post(*state, PLANE_JOB, "/v1/grid?format=png&nx=65536&ny=1"), 413,
                   "picture_too_large");
    assert_problem(http_post(*state, PLANE_JOB, "/v1/grid?format=geotiff&nx=3e9&ny=1"), 413,
                   "picture_too_large");
    free(
        decode(http_post(*state, PLANE_JOB, "/v1/grid?format=png&nx=65535&ny=1&hillshade")).pixels);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(gray_is_the_value_north_up_and_clear_outside),
        cmocka_unit_test(ranges_clamp_reverse_and_colour_the_fill),
        cmocka_unit_test(flat_data_take_the_middle_colour_with_no_relief),
        cmocka_unit_test(hillshade_is_lit_from_the_north_west_in_any_units),
        cmocka_unit_test(a_zoomed_tile_matches_the_whole_picture),
        cmocka_unit_test(a_geotiff_ends_with_its_rows_from_the_north),
        cmocka_unit_test(unfit_picture_parameters_are_refused),
    };
    return cmocka_run_group_tests(tests, service_setup, service_teardown);
}
