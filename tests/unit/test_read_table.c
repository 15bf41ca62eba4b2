// Delimited text: every way of saving a table gives the same numbers, or an error with its line.
#include "tests/unit/reading.h"

static const double VERTICES[] = {0.5, -1.25, 2, 3.5, 1234.5, 6};
static const double VALUES[] = {10, -20.5, 3000};

static void check_same_table(test_request *made, const char *text, const char *warning) {
    surface_upload upload = surface_from(made);
    if (upload.job.vertex_count != 3 || !same_numbers(upload.job.vertices, VERTICES, 6) ||
        !same_numbers(upload.job.values, VALUES, 3) ||
        strcmp(only_warning(&upload.report), warning) != 0) {
        fail_msg("Misread as %zu rows, warning \"%s\":\n%s", upload.job.vertex_count,
                 only_warning(&upload.report), text);
    }
    surface_upload_free(&upload);
}

#define ROWS "0.5,-1.25,10\n2,3.5,-20.5\n1234.5,6,3000\n"
#define SPACED "0.5 -1.25 10\n2 3.5 -20.5\n1234.5 6 3000\n"
#define SWAPPED "-1.25,0.5,10\n3.5,2,-20.5\n6,1234.5,3000\n"
#define NBSP "\xc2\xa0"

static void every_saved_form_gives_the_same_numbers(void **state) {
    (void)state;
    static const char *const FORMS[] = {
        ROWS,
        SPACED,
        "x,y,z\n0.5,-1.25,10\n2,3.5,-20.5\n1234.5,6,3000",
        "\xef\xbb\xbfX,Y,Z\r\n0.5,-1.25,10\r\n2,3.5,-20.5\r\n1234.5,6,3000\r\n\x1a",
        "x,y,z\r0.5,-1.25,10\r2,3.5,-20.5\r1234.5,6,3000\r",
        "x,y,z\r\r\n0.5,-1.25,10\r\r\n2,3.5,-20.5\r\r\n1234.5,6,3000\r\r\n",
        "0.5\t-1.25\t10\n2\t3.5\t-20.5\n1234.5\t6\t3000\n",
        "0.5|-1.25|10\n2|3.5|-20.5\n1234.5|6|3000\n",
        "   0.5 \t -1.25   10  \n2\t\t3.5 -20.5\n 1234.5 6\t3000\n",
        "0.5, -1.25, 10\n2 , 3.5 , -20.5\n1234.5,\t6,\t3000\n",
        "0,5;-1,25;10\n2;3,5;-20,5\n1234,5;6;3000\n",
        "0,5 -1,25 10\n2 3,5 -20,5\n1234,5 6 3000\n",
        "0,500\t-1,250\t10,000\n2,000\t3,500\t-20,500\n1234,500\t6,000\t3000,000\n",
        "\"0,5\",\"-1,25\",10\n2,\"3,5\",\"-20,5\"\n\"1234,5\",6,3000\n",
        "0.5,-1.25,10\n2,3.5,\"-20,5\"\n1234.5,6,3000\n",
        "0,5;-1,25;10\n2;3,5;-20,5\n1.234,5;6;3.000\n",
        "0.5,-1.25,10\n2,3.5,-20.5\n\"1,234.5\",6,\"3,000\"\n",
        "0,5;-1,25;10\n2;3,5;-20,5\n1 234,5;6;3" NBSP "000\n",
        "0.5;-1.25;10\n2;3.5;-20.5\n1'234.5;6;3'000\n",
        "sep=;\nx;y;z\n0.5;-1.25;10\n2;3.5;-20.5\n1234.5;6;3000\n",
        "\"x\",\"y\",\"z\"\n\"0.5\",\"-1.25\",\"10\"\n\"2\",\"3.5\",\"-20.5\"\n\"1234.5\",\"6\","
        "3e3\n",
        "x,y,z,\n0.5,-1.25,10,\n2,3.5,-20.5,\n1234.5,6,3000,,\n",
        ",,,\n,x,y,z\n,0.5,-1.25,10\n,,,\n,2,3.5,-20.5\n,1234.5,6,3000\n,,,\n",
        "+.5 -1.25D+00 1.d1\n2. 0.35E+01 -20.5\n1234.5 6 3e3\n",
        "0.5,\xe2\x88\x92"
        "1.25,10" NBSP "\n" NBSP "2,3.5,\x96"
        "20.5\xa0\n1234.5,6,3000\n",
        "0.5" NBSP "-1.25" NBSP "10\n2" NBSP "3.5" NBSP "-20.5\n1234.5" NBSP "6" NBSP "3000\n",
        "Survey 2024\nExported,2024-03-01\n\nx,y,z\n" ROWS,
        "North Sea survey, March 2024,\n,,\n" ROWS,
        "Survey of x and y in 2024\n" SPACED,
        "3\n" SPACED,
        "x,y,z\n-,-,-\n" ROWS,
        "x y z\n--- --- ---\n" SPACED,
        "```csv\n" ROWS "```\n",
        "Site survey results\n" SPACED,
        "# Point cloud export\n" SPACED,
        "# 1 2 3\n% a\n0.5 -1.25 10 # first 1\n> -Z5\n\n2 3.5 -20.5\n  // b\n1234.5 6 3000\n",
        "x,y,z\nm,m,[km]\n" ROWS,
        "x,y,z\n0.5,-1.25,10\n\xef\xbb\xbfx,y,z\n2,3.5,-20.5\n1234.5,6,3000\n",
        "Latitude,Longitude,Depth\n" SWAPPED,
        "latitude,longitude,depth\ndegrees_north,degrees_east,m\n" SWAPPED,
        "# made today\n# lat, lon, depth\n# more\n" SWAPPED,
        "# Columns: lat lon depth\n" SWAPPED,
        "decimalLatitude,decimalLongitude,t\n" SWAPPED,
        "POINT_Y,POINT_X,2020\n" SWAPPED,
        "N,E,H\n" SWAPPED,
        "Lat (\xb0),Lng (\xb0),H\xf6he\n" SWAPPED,
        "Northing (m) Easting (m) Water depth\n-1.25 0.5 10\n3.5 2 -20.5\n6 1234.5 3000\n",
        ",a,b,c\n0,0.5,-1.25,10\n1,2,3.5,-20.5\n2,1234.5,6,3000\n",
        ",0,1,2\n0,0.5,-1.25,10\n1,2,3.5,-20.5\n2,1234.5,6,3000\n",
        "Unnamed: 0,a,b,c\n0,0.5,-1.25,10\n1,2,3.5,-20.5\n2,1234.5,6,3000\n",
        "\"x\" \"y\" \"z\"\n\"1\" 0.5 -1.25 10\n\"2\" 2 3.5 -20.5\n\"3\" 1234.5 6 3000\n",
        "\"a\" \"b\" \"c\"\n\"1\" 0.5 -1.25 10\n\"2\" 2 3.5 -20.5\n\"3\" 1234.5 6 3000\n",
        "year,lon,lat,temp\n1999,0.5,-1.25,10\n1999,2,3.5,-20.5\n1999,1234.5,6,3000\n",
        "x,y,quality,depth\n0.5,-1.25,1,10\n2,3.5,1,-20.5\n1234.5,6,1,3000\n",
        "0F2,0.5,-1.25,10\n11R,2,3.5,-20.5\n2F5,1234.5,6,3000\n",
        "2024-01-01 10:00,0.5,-1.25,10\n2024-01-01 10:01,2,3.5,-20.5\n,1234.5,6,3000\n",
        "name,x,y,z\n\"a, \"\"b\"\"\nc\",0.5,-1.25,10\n6\" pipe,2,3.5,-20.5\n,1234.5,6,3000\n",
        "0.5 -1.25 10 Big Hill 2\n2 3.5 -20.5\n1234.5 6 3000 Well\n",
        "x,y,z,note\n0.5,-1.25,10\n2,3.5,-20.5,wet, cold\n1234.5,6,3000,\n",
    };
    for (size_t i = 0; i < COUNT_OF(FORMS); i++) {
        check_same_table(text_request(FORMS[i], NULL), FORMS[i], "");
    }
    static const char *const WITH_FOOTERS[] = {
        "x,y,z\n" ROWS "\nSource: a survey\n",
        "a,0.5,-1.25,10\nb,2,3.5,-20.5\nc,1234.5,6,3000\nTotal:,1237,8.25,2989.5\n"};
    for (size_t i = 0; i < COUNT_OF(WITH_FOOTERS); i++) {
        check_same_table(text_request(WITH_FOOTERS[i], NULL), WITH_FOOTERS[i], "skipped_text");
    }
}

static void wide_encodings_are_decoded(void **state) {
    (void)state;
    const char *text = "lat,lon,h\xf6he\r\n" SWAPPED;
    for (size_t form = 0; form < 6; form++) {
        size_t width = form < 4 ? 2 : 4;
        size_t low = form % 2 ? width - 1 : 0;
        bool marked = form >= 2;
        char wide[400] = {0};
        if (marked) {
            wide[low] = '\xff';
            wide[low ? low - 1 : 1] = '\xfe';
        }
        for (size_t i = 0; text[i]; i++) {
            wide[(i + marked) * width + low] = text[i];
        }
        size_t size = (strlen(text) + marked) * width;
        check_same_table(request_with(wide, size, NULL, NULL), text, "");
        surface_upload upload = surface_from(request_with(wide, size, NULL, NULL));
        assert_columns(&upload.report, "lon|lat|h\xc3\xb6he");
        surface_upload_free(&upload);
    }
}

static void columns_are_chosen_and_reported(void **state) {
    (void)state;
    static const struct {
        const char *body, *query, *columns;
        double first[3];
    } CASES[] = {
        {"a,b,c,d\n1,2,3,4\n", "columns=d,A,1", "d|a|b", {4, 1, 2}},
        {"1.5 2 3 4\n", "columns=3,2,0", "3|2|0", {4, 3, 1.5}},
        {"id,lat,lon,t,p\n7,2,3,4,5\n", "value=p", "lon|lat|p", {3, 2, 5}},
        {"x,y,2019,2020\n1,2,3,4\n", "columns=x,y,2020", "x|y|2020", {1, 2, 4}},
        {"x,y,temp\n1,2,\n", NULL, "x|y|temp", {1, 2, NAN}},
        {"x,z,temp\n1,2,3\n", NULL, "x|z|temp", {1, 2, 3}},
        {"a,b,wind_east,wind_north\n1,2,3,4\n", NULL, "a|b|wind_east", {1, 2, 3}},
        {"x;y;H\xf6he \x80\n1;2;3\n", NULL, "x|y|H\xc3\xb6he \xe2\x82\xac", {1, 2, 3}},
        {"1,234\t2,345\t3,456\n", "decimal=comma", "0|1|2", {1.234, 2.345, 3.456}},
        {"1,234\t2,345\t3,456\n", "decimal=point", "0|1|2", {1234, 2345, 3456}},
        {"1,234;2,345;3,456\n", NULL, "0|1|2", {1.234, 2.345, 3.456}},
        {"1,5,2,5,3,5\n", "delimiter=comma", "0|1|2", {1, 5, 2}},
        {"1.5-100 2 -9999\n", "nodata=-9999", "0|1|2", {1.5e-100, 2, NAN}},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        surface_upload upload = surface_from(text_request(CASES[i].body, CASES[i].query));
        assert_columns(&upload.report, CASES[i].columns);
        assert_true(same_numbers(upload.job.vertices, CASES[i].first, 2));
        assert_true(same_numbers(upload.job.values, CASES[i].first + 2, 1));
        surface_upload_free(&upload);
    }
}

static void missing_cells_keep_the_numbering(void **state) {
    (void)state;
    surface_upload upload = surface_from(
        text_request("x,y,z\n0,0,\n1,0,NA\n\n#N/A,1,5\n# no row\n2,2,nan\n3,,7\n4,4,8\n", NULL));
    assert_int_equal(upload.job.vertex_count, 6);
    assert_numbers(upload.job.values, NAN, NAN, NAN, NAN, NAN, 8);
    assert_indices(upload.report.row_lines, 2, 3, 5, 7, 8, 9);
    assert_string_equal(only_warning(&upload.report), "missing_coordinates");
    assert_indices(upload.report.warnings.items[0].indices, 2, 4);

    spl_error error;
    (void)SPL_INVALID_ITEM(&error, "any", "/mesh/vertices", 3, "Cause.");
    read_place_error(&upload.report, &error);
    assert_int_equal(error.line, 7);
    assert_string_equal(error.place, "");
    surface_upload_free(&upload);
}

static void faults_name_their_line(void **state) {
    (void)state;
    static const refusal CASES[] = {
        {"x,y,z\n" ROWS "1,2,abc\n", NULL, SPL_UNREADABLE, "invalid_cell", 5, NULL,
         "\"abc\" in column z"},
        {"1,2,abc\n" ROWS, NULL, SPL_UNREADABLE, "invalid_cell", 1, NULL, "abc"},
        {"1,b,c\n" ROWS, NULL, SPL_UNREADABLE, "invalid_cell", 1, NULL, "\"b\""},
        {"x,y,z\n1.2.3,b,c\n" ROWS, NULL, SPL_UNREADABLE, "invalid_cell", 2, NULL, "1.2.3"},
        {ROWS "a,b,c\n" ROWS, NULL, SPL_UNREADABLE, "invalid_cell", 4, NULL, "\"a\""},
        {ROWS "1,2,1e999\n", NULL, SPL_UNREADABLE, "invalid_cell", 4, NULL, "too large"},
        {ROWS "1,2,inf\n", NULL, SPL_UNREADABLE, "invalid_cell", 4, NULL, "finite"},
        {"x,y,t,p\n1,2,3 m,4\n5,6,7 m,8\n", NULL, SPL_UNREADABLE, "invalid_cell", 2, NULL, "unit"},
        {"1;2;3,5\n1;2;4.5\n", NULL, SPL_UNREADABLE, "invalid_cell", 2, NULL, "decimal="},
        {"1,2.5-,3,4\n1,3-,3,4\n", NULL, SPL_UNREADABLE, "invalid_cell", 1, NULL, "2.5-"},
        {"52.1N,1,2,3\n", NULL, SPL_UNREADABLE, "invalid_cell", 1, NULL, "52.1N"},
        {ROWS ">5,2,3\n", NULL, SPL_UNREADABLE, "invalid_cell", 4, NULL, ">5"},
        {"1,2,\"3,5\"\n1,2,3,5\n", NULL, SPL_UNREADABLE, "invalid_row", 2, NULL, "4 cells"},
        {ROWS "1,2\n", NULL, SPL_UNREADABLE, "invalid_row", 4, NULL, "2 cells"},
        {"1,2\n" ROWS, NULL, SPL_UNREADABLE, "invalid_row", 1, NULL, "2 cells"},
        {ROWS "1;2;3\n", NULL, SPL_UNREADABLE, "invalid_row", 4, NULL, "1 cell"},
        {ROWS "1,2,3,5\n", NULL, SPL_UNREADABLE, "invalid_row", 4, NULL, "4 cells"},
        {"x,y,z\n1,5,2,5,3,5\n", NULL, SPL_UNREADABLE, "invalid_row", 2, NULL, "decimal comma"},
        {"x,y,z\n0,2,3,5\n1,2,3,5\n", NULL, SPL_UNREADABLE, "invalid_row", 2, NULL, "4 cells"},
        {"1 2 3 4.5\n1 2 3 4.5\n1 3 4\n", NULL, SPL_UNREADABLE, "invalid_row", 3, NULL, "NA"},
        {"a,1,2,3\n\"b,1,2,3\nc,1,2,3\n", NULL, SPL_UNREADABLE, "invalid_row", 2, NULL, "quote"},
        {"a,1,2,3\n\",1,2,3\n\",1,2,3\n", NULL, SPL_UNREADABLE, "invalid_row", 2, NULL, "quote"},
        {"1,5,2,5,3,5\n2,5,3,25,4,0\n", NULL, SPL_INVALID, "ambiguous_columns", 1, NULL, "decimal"},
        {"1\t2\t3\n1\t2\t1,234\n", NULL, SPL_INVALID, "ambiguous_number", 2, NULL, "decimal=comma"},
        {"0,5;2;1.234\n", NULL, SPL_INVALID, "ambiguous_number", 1, NULL, "1.234"},
        {"id,x,y\n1,2,3\n", NULL, SPL_INVALID, "missing_column", 2, NULL, "id, x, y"},
        {"x,y,z\n" ROWS, "columns=x,y,w", SPL_INVALID, "unknown_column", 0, NULL, "x, y, z"},
        {ROWS, "columns=0,1", SPL_INVALID, "invalid_parameter", 0, NULL, "a value"},
        {ROWS, "columns=0,0,1", SPL_INVALID, "invalid_parameter", 0, NULL, "twice"},
        {"x,y,z,z\n1,2,3,4\n", "value=z", SPL_INVALID, "ambiguous_columns", 0, NULL, "position"},
        {"x,y,z\n", NULL, SPL_UNREADABLE, "no_data", 1, NULL, "no rows"},
        {" \n", NULL, SPL_UNREADABLE, "empty_body", 0, NULL, "empty"},
        {"x,y,z0,0,11,0,20,1,3", NULL, SPL_UNREADABLE, "single_line", 1, NULL, "--data-binary"},
        {"\x1f\x8b\x08\x08", NULL, SPL_UNREADABLE, "unsupported_format", 0, NULL, "gzip"},
        {"PK\x03\x04", NULL, SPL_UNREADABLE, "unsupported_format", 0, NULL, "as CSV"},
        {"ncols 3\nnrows 1\n1 2 3\n", NULL, SPL_UNREADABLE, "unsupported_format", 0, NULL, "Esri"},
        {"\x01\x02\x03\x04", NULL, SPL_UNREADABLE, "unsupported_format", 0, NULL, "binary"},
    };
    check_refusals(try_surface, CASES, COUNT_OF(CASES));
}

static void doubtful_rows_give_a_warning(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"name,x,y,z\na,1,2,3\n#7,4,5,6\nb,7,8,9\n", "commented_rows"},
        {"name,x,y,z\n#7,4,5,6\na,1,2,3\nb,7,8,9\n", "commented_rows"},
        {"x,y,z\nsome,more,words\n" ROWS, "skipped_text"},
        {"1 0.5 2 3\n2 4 5 6\n3 7 8 9\n", "numbered_rows"},
        {"0,1,2\n" ROWS ROWS ROWS, "numeric_header"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        surface_upload upload = surface_from(text_request(CASES[i][0], NULL));
        assert_string_equal(only_warning(&upload.report), CASES[i][1]);
        surface_upload_free(&upload);
    }
}

static void curves_take_scalars_vectors_and_routes(void **state) {
    (void)state;
    static const struct {
        const char *body, *query, *columns;
        size_t dimension;
        double x, y[3]; // of the first row; x is NaN for none
    } CASES[] = {
        {"0.5,1\n2,3\n", NULL, "0|1", 0, 0.5, {1}},
        {"y;x;error\n0,5;1;9\n", NULL, "x|y", 0, 1, {0.5}},
        {"t,x,y\n0,1,2\n", NULL, "t|x|y", 2, 0, {1, 2}},
        {"a,b,c\n0,1,2\n", "columns=c,a", "c|a", 0, 2, {0}},
        {"name,lat,lon\nA,1,2\n", "route=true", "lon|lat", 2, NAN, {2, 1}},
        {"0 1 2\n", "method=bezier", "0|1|2", 3, NAN, {0, 1, 2}},
        {"4\n5\n", "method=b-spline&degree=1&knots=0,0,1,1", "0", 0, NAN, {4}},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        curve_upload upload = curve_from(text_request(CASES[i].body, CASES[i].query));
        assert_columns(&upload.report, CASES[i].columns);
        assert_int_equal(upload.job.dimension, CASES[i].dimension);
        assert_true(isnan(CASES[i].x) ? !upload.job.x : same_numbers(upload.job.x, &CASES[i].x, 1));
        assert_true(
            same_numbers(upload.job.y, CASES[i].y, CASES[i].dimension ? CASES[i].dimension : 1));
        curve_upload_free(&upload);
    }
    const refusal dated = {
        "date,a,b\n2024-01-01,1,2\n", NULL, SPL_UNREADABLE, "invalid_cell", 2, NULL, "2024-01-01"};
    check_refusals(try_curve, &dated, 1);
}

static void the_shared_surveys_read_with_no_options(void **state) {
    (void)state;
    static const struct {
        const char *path, *columns;
        size_t vertices, triangles;
    } FILES[] = {
        {"../shared/data/texas-wind.csv", "longitude|latitude|air_temperature_c", 186, 0},
        {"../shared/data/shiptrack_sonar.xyz", "0|1|2", 7394, 0},
        {"../shared/data/contours_projected.xyz", "0|1|2", 4485, 0},
        {"../shared/data/mesh_cylinder_coarse.msh", "x|y|z", 1998, 3873},
    };
    static char bytes[300000];
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        FILE *file = fopen(FILES[i].path, "rb");
        if (!file) {
            print_message("Skipped: %s is absent.\n", FILES[i].path);
            skip();
            return;
        }
        size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        surface_upload upload = surface_from(request_with(bytes, size, CURL_TYPE, NULL));
        assert_columns(&upload.report, FILES[i].columns);
        assert_int_equal(upload.job.vertex_count, FILES[i].vertices);
        assert_int_equal(upload.job.triangle_count, FILES[i].triangles);
        assert_string_equal(only_warning(&upload.report), "");
        surface_upload_free(&upload);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_saved_form_gives_the_same_numbers),
        cmocka_unit_test(wide_encodings_are_decoded),
        cmocka_unit_test(columns_are_chosen_and_reported),
        cmocka_unit_test(missing_cells_keep_the_numbering),
        cmocka_unit_test(faults_name_their_line),
        cmocka_unit_test(doubtful_rows_give_a_warning),
        cmocka_unit_test(curves_take_scalars_vectors_and_routes),
        cmocka_unit_test(the_shared_surveys_read_with_no_options),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
