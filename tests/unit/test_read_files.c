// Gmsh, OBJ, GeoJSON, forms and query points; limits and failed allocations in every format.
#include "engine/base/memory.h"
#include "tests/unit/reading.h"

#define GMSH_2 "$MeshFormat\r\n2.2 0 8\r\n$EndMeshFormat\r\n"
#define NODES_2 "$Nodes\n4\n7 0 0 1\n3 1 0 2\n9 1 1 3\n1 0 1 4\n$EndNodes\n"
#define ELEMENTS_2 \
    "$Elements\n4\n1 1 2 0 1 7 3\n2 2 2 0 1 7 3 9\n3 2 2 5 1 7 3 9\n4 2 0 7 9 1\n$EndElements\n"
#define VIEW(name, rows) "$NodeData\n1\n\"" name "\"\n1\n0.0\n3\n0\n1\n2\n" rows "$EndNodeData\n"
#define GMSH_WITH_DATA \
    GMSH_2 NODES_2 ELEMENTS_2 VIEW("sea level", "9 30\n7 10\n") VIEW("t", "1 5\n3 6\n")
#define GMSH_4                                                                                    \
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 1 0\n1 0 0 0 1 1 0 0 0\n$EndEntities\n" \
    "$Nodes\n2 4 1 9\n0 1 0 1\n7\n0 0 1\n2 1 1 3\n3\n9\n1\n1 0 2 .5 .5\n1 1 3 .5 .5\n0 1 4 .5 "   \
    ".5\n"                                                                                        \
    "$EndNodes\n$Elements\n2 3 1 3\n0 1 15 1\n1 7\n2 1 2 2\n2 7 3 9\n3 7 9 1\n$EndElements\n"
#define OBJ                                                                                 \
    "# a square\nmtllib a.mtl\no square\nv 0 0 1\nv 1 0 2 1.0\nvt 0 0\nvn 0 0 1\nv 1 1 3\n" \
    "f -3/1/1 -2/1 -1//1\nf 1 3 \\\n 4 # ahead\nv 0 1 4\n"
#define FEATURE(position, properties)                                                  \
    "{\"type\":\"Feature\",\"geometry\":{\"type\":\"Point\",\"coordinates\":" position \
    "},\"properties\":{" properties "}}"
#define FEATURES(list) \
    "{\"type\":\"FeatureCollection\",\"bbox\":[0,0,1,1],\"features\":[\n" list "]}"
#define GEOJSON                                                                           \
    FEATURES(FEATURE("[1,2]", "\"id\":7,\"t\":5,\"n\":\"a\"") ",\n" FEATURE(              \
        "[3,4]", "\"t\":null") ",\n"                                                      \
                               "{\"geometry\":null,\"properties\":{\"t\":1}},\n" FEATURE( \
                                   "[5,6]", "\"t\":\"7.5\",\"list\":[1,{}]"))

#define FORM_TYPE "multipart/form-data; boundary=--b"
#define PART(attributes, content) \
    "----b\r\nContent-Disposition: form-data; " attributes "\r\n\r\n" content "\r\n"
#define FILE_PART PART("name=\"up\"; filename=\"a; name=b.csv\"", "a,b,c\r\n1,2,3")
#define FORM                          \
    PART("name=\"columns\"", "c,b,a") \
    FILE_PART PART("name=\"method\"", "wang") PART("name=\"bounds\"", "") "----b--\r\n"

static void mesh_files_give_the_same_square(void **state) {
    (void)state;
    static const char *const FILES[] = {GMSH_2 NODES_2 ELEMENTS_2, GMSH_4, OBJ};
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        surface_upload upload = surface_from(text_request(FILES[i], NULL));
        assert_true(upload.job.vertex_count == 4 && upload.job.triangle_count == 2);
        assert_numbers(upload.job.vertices, 0, 0, 1, 0, 1, 1, 0, 1);
        assert_numbers(upload.job.values, 1, 2, 3, 4);
        assert_indices(upload.job.triangles, 0, 1, 2, 0, 2, 3);
        assert_columns(&upload.report, "x|y|z");
        surface_upload_free(&upload);
    }
}

static void node_data_become_the_values(void **state) {
    (void)state;
    surface_upload upload = surface_from(text_request(GMSH_WITH_DATA, NULL));
    assert_numbers(upload.job.values, 10, NAN, 30, NAN);
    assert_columns(&upload.report, "x|y|sea level");
    assert_string_equal(only_warning(&upload.report), "unused_node_data");
    surface_upload_free(&upload);
    upload = surface_from(text_request(GMSH_WITH_DATA, "value=t"));
    assert_numbers(upload.job.values, NAN, 6, NAN, 5);
    surface_upload_free(&upload);
    upload = surface_from(text_request(GMSH_WITH_DATA, "value=z"));
    assert_numbers(upload.job.values, 1, 2, 3, 4);
    surface_upload_free(&upload);
}

// An L of area 3, with a corner in the middle of one side, from every corner in both windings.
static void concave_faces_are_cut_within_their_outline(void **state) {
    (void)state;
    for (int start = 0; start < 14; start++) {
        char text[200] = "v 0 9 0\nv 1 9 0\nv 2 9 0\nv 2 9 1\nv 1 9 1\nv 1 9 2\nv 0 9 2\nf";
        for (int i = 0; i < 7; i++) {
            sprintf(text + strlen(text), " %d", 1 + (start < 7 ? start + i : start - i) % 7);
        }
        surface_upload upload = surface_from(text_request(text, "columns=x,z,y"));
        assert_int_equal(upload.job.triangle_count, 5);
        double area = 0;
        for (size_t t = 0; t < 5; t++) {
            const double *a = upload.job.vertices + 2 * upload.job.triangles[3 * t];
            const double *b = upload.job.vertices + 2 * upload.job.triangles[3 * t + 1];
            const double *c = upload.job.vertices + 2 * upload.job.triangles[3 * t + 2];
            double piece = fabs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
            assert_true(piece > 0);
            area += piece;
        }
        assert_near(area, 3, 0);
        surface_upload_free(&upload);
    }
}

static void geojson_takes_a_property_or_z(void **state) {
    (void)state;
    surface_upload upload = surface_from(text_request(GEOJSON, NULL));
    assert_numbers(upload.job.vertices, 1, 2, 3, 4, NAN, NAN, 5, 6);
    assert_numbers(upload.job.values, 5, NAN, NAN, 7.5);
    assert_indices(upload.report.row_lines, 2, 3, 4, 5);
    assert_columns(&upload.report, "x|y|t");
    surface_upload_free(&upload);

    static const struct {
        const char *body, *query;
        double value;
    } CASES[] = {
        {FEATURES(FEATURE("[1,2,3]", "\"a\":4")), NULL, 3},
        {FEATURES(FEATURE("[1,2,0]", "\"a\":4")), NULL, 4},
        {FEATURES(FEATURE("[1,2,3]", "\"a\":4,\"b\":5")), "value=b", 5},
        {FEATURE("[1,2,3]", "\"a\":4"), "value=z", 3},
        {"{\"type\":\"MultiPoint\",\"coordinates\":[[1,2,6],[3,4,7]]}", NULL, 6},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        upload = surface_from(text_request(CASES[i].body, CASES[i].query));
        assert_numbers(upload.job.vertices, 1, 2);
        assert_numbers(upload.job.values, CASES[i].value);
        surface_upload_free(&upload);
    }
}

static void broken_files_are_refused(void **state) {
    (void)state;
    static const refusal CASES[] = {
        {"$MeshFormat\n4.1 1 8\n\1\2\3", NULL, SPL_UNREADABLE, "unsupported_format", 2, NULL,
         "binary"},
        {"$MeshFormat\n4 0 8\n", NULL, SPL_UNREADABLE, "unsupported_format", 2, NULL, "version 4 "},
        {GMSH_2 "$Nodes\n2\n1 0 0 0\n$EndNodes\n", NULL, SPL_UNREADABLE, "invalid_mesh_file", 7,
         NULL, "tag"},
        {GMSH_2 "$Nodes\n9999999\n", NULL, SPL_UNREADABLE, "invalid_mesh_file", 5, NULL, "follow"},
        {GMSH_2 "$Nodes\n2\n1 0 0 0\n1 1 1 1\n$EndNodes\n", NULL, SPL_INVALID, "invalid_mesh_file",
         7, NULL, "tag 1"},
        {GMSH_2 NODES_2 "$Elements\n1\n1 2 0 7 3 8\n", NULL, SPL_INVALID, "invalid_mesh_file", 13,
         NULL, "node 8"},
        {GMSH_2 NODES_2 "$Elements\n1\n1 4 0 7 3 9 1\n", NULL, SPL_INVALID, "unsupported_element",
         13, NULL, "volume"},
        {GMSH_2 NODES_2 "$Elements\n2\n1 2 0 7 3 9\n", NULL, SPL_UNREADABLE, "invalid_mesh_file",
         13, NULL, "stops"},
        {GMSH_WITH_DATA, "value=u", SPL_INVALID, "unknown_column", 0, NULL, "\"sea level\", \"t\""},
        {"v 0 0 0\nv 1 x 0\n", NULL, SPL_UNREADABLE, "invalid_mesh_file", 2, NULL, "x, y and z"},
        {OBJ "f 1 2 5\n", NULL, SPL_INVALID, "invalid_mesh_file", 13, NULL, "1 to 4"},
        {OBJ "f 1 2 0\n", NULL, SPL_INVALID, "invalid_mesh_file", 13, NULL, "vertex 0"},
        {OBJ "f 1 2 1 2\n", NULL, SPL_INVALID, "invalid_polygon", 13, NULL, "flat"},
        {"v 0 0 0v 1 0 0", NULL, SPL_UNREADABLE, "single_line", 1, NULL, "--data-binary"},
        {FEATURES(FEATURE("[1,2]", "\"a\":4,\"b\":5")), NULL, SPL_INVALID, "ambiguous_columns", 0,
         NULL, "a, b"},
        {GEOJSON, "value=u", SPL_INVALID, "unknown_column", 0, NULL, "properties: t."},
        {GEOJSON, "value=n", SPL_INVALID, "invalid_member", 0, "/features/0/properties/n",
         "number"},
        {FEATURES(FEATURE("[1]", "")), NULL, SPL_INVALID, "invalid_member", 0,
         "/features/0/geometry/coordinates", "[x, y]"},
        {FEATURES("{\"geometry\":{\"type\":\"Polygon\"}}"), NULL, SPL_INVALID, "invalid_member", 0,
         "/features/0/geometry/type", "Polygon"},
    };
    check_refusals(try_surface, CASES, COUNT_OF(CASES));
}

static void a_form_holds_a_file_and_parameters(void **state) {
    (void)state;
    surface_upload upload = surface_from(request_with(FORM, strlen(FORM), FORM_TYPE, "rescale"));
    assert_numbers(upload.job.vertices, 3, 2);
    assert_string_equal(upload.job.method, "wang");
    assert_true(upload.job.rescale && !upload.job.has_low);
    surface_upload_free(&upload);

    static const refusal CASES[] = {
        {FORM, "method=linear", SPL_INVALID, "invalid_parameter", 0, NULL, "twice"},
        {PART("name=nx", "5") FILE_PART "----b--", NULL, SPL_INVALID, "unknown_parameter", 0, NULL,
         "URL"},
        {FILE_PART FILE_PART "----b--", NULL, SPL_UNREADABLE, "invalid_form", 0, NULL,
         "more than one"},
        {PART("name=method", "wang") "----b--", NULL, SPL_UNREADABLE, "invalid_form", 0, NULL,
         "no file"},
        {FILE_PART, NULL, SPL_UNREADABLE, "invalid_form", 0, NULL, "closing boundary"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        const char *body = CASES[i].body;
        check_refusal(try_surface, request_with(body, strlen(body), FORM_TYPE, CASES[i].query),
                      &CASES[i]);
    }
}

static void check_points(test_request *made, size_t dimension, const double *expected, size_t count,
                         bool borrowed) {
    points_upload upload = {0};
    spl_error error;
    assert_ok(read_points_upload(&made->request, dimension, &upload, &error), &error);
    assert_int_equal(upload.points.count * dimension, count);
    assert_true(same_numbers(upload.points.coordinates, expected, count));
    assert_int_equal((const char *)upload.points.coordinates == made->request.body, borrowed);
    points_upload_free(&upload);
    free(made);
}

static void query_points_keep_their_places(void **state) {
    (void)state;
    const char *binary = "application/octet-stream";
    const double points[] = {0.5, 2, NAN, NAN, 3, 4};
    static const char *const PAIRS[] = {
        "{\"points\":[[0.5,2],null,[3,4]]}",
        "[[0.5,2],[null,null],[3,4]]",
        "0.5,2\nNA,NA\n3,4\n",
        "name;Lat;Lon\r\na;2;0,5\r\nb;;\r\n;;\r\nc;4;3\r\n",
        "0.5 2 9\nnan nan 9\n\n3 4 9.000000\n", // 32 bytes, like two binary points
        FEATURES(FEATURE("[0.5,2]", "") ",{\"geometry\":null}," FEATURE("[3,4,5]", "")),
    };
    for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
        check_points(text_request(PAIRS[i], NULL), 2, points, 6, false);
        check_points(request_with(PAIRS[i], strlen(PAIRS[i]), binary, NULL), 2, points, 6, false);
    }
    check_points(text_request("0.5,2", NULL), 2, points, 2, false);
    check_points(text_request("1\n1.125\n", NULL), 1, (const double[]){1, 1.125}, 2, false);
    check_points(text_request("{\"points\":[0.5,2,null]}", NULL), 1, points, 3, false);
    check_points(text_request("t\n0.5\n2\n\"\"\n", NULL), 1, points, 3, false);
    check_points(text_request("t\n0,5\n2\n", "decimal=comma"), 1, points, 2, false);
    check_points(text_request("0,5\n2\n", "decimal=comma"), 1, points, 2, false);

    check_points(request_with(points, sizeof points, binary, NULL), 2, points, 6, true);
    check_points(request_with(points, sizeof points, CURL_TYPE, NULL), 1, points, 6, true);
    check_points(request_with("", 0, binary, NULL), 2, points, 0, true);
    const double printable = 0x1.2345364756677p+4; // every byte is a character
    check_points(request_with(&printable, 8, binary, NULL), 1, &printable, 1, true);
    const double extremes[] = {1e300, -1e-300};
    check_points(request_with(extremes, 16, binary, NULL), 2, extremes, 2, true);

    refusal cut = {"", NULL, SPL_UNREADABLE, "invalid_length", 0, NULL, "40 bytes"};
    check_refusal(try_points, request_with(points, 40, binary, NULL), &cut);
    refusal joined = {"0.5,0.50.25,0.25", NULL, SPL_UNREADABLE, "single_line", 1, NULL, "curl -d"};
    check_refusals(try_points, &joined, 1);
}

static const struct {
    any_reader *reader;
    const char *body, *type;
    size_t items;
} BODIES[] = {
    {try_surface, GMSH_WITH_DATA, NULL, 4},
    {try_surface, GMSH_4, NULL, 4},
    {try_surface, OBJ, NULL, 4},
    {try_surface, GEOJSON, NULL, 4},
    {try_surface, FORM, FORM_TYPE, 1},
    {try_surface, "x,y,z\n1,2,3\n# a\n\n4,5,6\n", NULL, 2},
    {try_surface,
     "{\"method\":\"a\",\"mesh\":{\"vertices\":[[0,0],[1,0]],\"triangles\":[[0,1,2]],\"holes\":[[0]"
     "]},\"data\":{"
     "\"values\":[1,2],\"edges\":{\"pairs\":[[0,1]],\"dn\":[1]}},\"options\":{\"bounds\":[0,1]}}",
     NULL, 2},
    {try_surface, "{\"mesh\":{\"from\":\"a\"},\"data\":{\"values\":[1,2]}}", NULL, 2},
    {try_curve, "{\"data\":{\"x\":[0,1],\"y\":[1,2]},\"options\":{\"left\":1,\"knots\":[1]}}", NULL,
     2},
    {try_curve, "0,1,2.5\n1,2,3\n", NULL, 2},
    {try_points, "{\"points\":[[1,2],[3,4]]}", NULL, 2},
    {try_points, "\xfe\xff\x20\x0b\x01\x01\x0a\x0a", NULL, 0},
    {try_points, GEOJSON, NULL, 4},
    {try_points, "1,2\n3,4\n", NULL, 2},
};

static void every_format_obeys_the_limits(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(BODIES); i++) {
        for (size_t spare = 0; spare < 2 && BODIES[i].items > 0; spare++) {
            test_request *made =
                request_with(BODIES[i].body, strlen(BODIES[i].body), BODIES[i].type, NULL);
            size_t *limit =
                BODIES[i].reader == try_points ? &made->limits.points : &made->limits.vertices;
            *limit = BODIES[i].items - 1 + spare;
            spl_error error;
            assert_int_equal(BODIES[i].reader(&made->request, &error),
                             spare ? SPL_OK : SPL_TOO_LARGE);
            assert_true(spare || strstr(error.detail, "--max-"));
            free(made);
        }
    }
}

static void every_allocation_may_fail(void **state) {
    (void)state;
    for (size_t i = 0; i < COUNT_OF(BODIES); i++) {
        size_t nth = 0;
        for (bool refused = true; refused;) {
            test_request *made =
                request_with(BODIES[i].body, strlen(BODIES[i].body), BODIES[i].type, NULL);
            spl_error error;
            spl_fail_allocation(++nth);
            spl_status status = BODIES[i].reader(&made->request, &error);
            refused = spl_allocations_until_failure() == 0;
            spl_fail_allocation(0);
            assert_int_equal(status, refused           ? SPL_NO_MEMORY
                                     : BODIES[i].items ? SPL_OK
                                                       : SPL_UNREADABLE);
            free(made);
        }
        assert_true(nth > 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mesh_files_give_the_same_square),
        cmocka_unit_test(node_data_become_the_values),
        cmocka_unit_test(concave_faces_are_cut_within_their_outline),
        cmocka_unit_test(geojson_takes_a_property_or_z),
        cmocka_unit_test(broken_files_are_refused),
        cmocka_unit_test(a_form_holds_a_file_and_parameters),
        cmocka_unit_test(query_points_keep_their_places),
        cmocka_unit_test(every_format_obeys_the_limits),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
