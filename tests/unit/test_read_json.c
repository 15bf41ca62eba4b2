// JSON jobs and queries.
#include "tests/unit/reading.h"

#define MESH "\"mesh\":{\"vertices\":[[0,0],[1,0],[0,1]]}"
#define DATA "\"data\":{\"values\":[1,2,3]}"
#define WITH_MESH(members) "{\"mesh\":{\"vertices\":[[0,0],[1,0],[0,1]]," members "}," DATA "}"
#define WITH_VALUES(values) "{" MESH ",\"data\":{\"values\":" values "}}"
#define WITH_OPTIONS(members) "{" MESH "," DATA ",\"options\":{" members "}}"

static void a_surface_job_gives_every_member(void **state) {
    (void)state;
    surface_upload upload = surface_from(text_request(
        "\xef\xbb\xbf { \"method\" : \"tensio\\u006e\",\r\n"
        "\"data\":{\"values\":[0.1,null,-3e2,0.30000000000000004],"
        "\"gradients\":[[1,2],null,[5,6],[7,8]],\"hessians\":[[1,2,3],[4,5,6],[7,8,9],[0,0,1]],"
        "\"edges\":{\"pairs\":[[1,4]],\"dn\":[0.5],\"dnn\":[[6,7]]}},"
        "\"mesh\":{\"vertices\":[ [0,0] , [1,0],[ 0 , 1 ],[1,1]],\"triangles\":[[1,2,4.0],[1,4,3]],"
        "\"breaklines\":[[1,4],[2,3,4]],\"boundary\":[1,2,4,3],\"holes\":[],\"index_base\":1},"
        "\"options\":{\"duplicates\":\"max\",\"max_edge\":2.5,\"rescale\":true,\"bounds\":[null,9],"
        "\"degree\":7,\"max_degree\":30,\"preserve\":\"both\"}}",
        NULL));
    const spl_surface_job *job = &upload.job;
    assert_string_equal(job->method, "tension");
    assert_true(job->vertex_count == 4 && job->triangle_count == 2 && job->edge_count == 1);
    assert_numbers(job->vertices, 0, 0, 1, 0, 0, 1, 1, 1);
    assert_numbers(job->values, 0.1, NAN, -300, 0.30000000000000004);
    assert_numbers(job->gradients, 1, 2, NAN, NAN, 5, 6, 7, 8);
    assert_numbers(job->hessians, 1, 2, 3, 4, 5, 6, 7, 8, 9, 0, 0, 1);
    assert_numbers(job->edge_dn, 0.5);
    assert_numbers(job->edge_dnn, 6, 7);
    assert_indices(job->triangles, 0, 1, 3, 0, 3, 2);
    assert_indices(job->edge_pairs, 0, 3);
    assert_true(job->breaklines.count == 2 && job->boundary.count == 1 && job->holes.count == 0);
    assert_indices(job->breaklines.lengths, 2, 3);
    assert_indices(job->breaklines.indices, 0, 3, 1, 2, 3);
    assert_indices(job->boundary.indices, 0, 1, 3, 2);
    assert_true(job->duplicates == SPL_DUPLICATES_MAX && job->max_edge == 2.5 && job->rescale);
    assert_true(!job->has_low && job->has_high && job->high == 9);
    assert_true(job->degree == 7 && job->max_degree == 30 && job->preserve == SPL_PRESERVE_BOTH);
    assert_true(upload.report.is_json_job);
    surface_upload_free(&upload);
}

static void parameters_override_members(void **state) {
    (void)state;
    surface_upload upload =
        surface_from(text_request("{\"method\":\"wang\"," MESH "," DATA
                                  ",\"options\":{\"degree\":5,\"bounds\":[1,2],\"max_edge\":4}}",
                                  "method=linear&degree=auto&bounds=0,&columns=a,b,c"));
    assert_string_equal(upload.job.method, "linear");
    assert_true(upload.job.degree == 0 && upload.job.max_edge == 4);
    assert_true(upload.job.has_low && upload.job.low == 0 && !upload.job.has_high);
    assert_string_equal(only_warning(&upload.report), "unused_parameter");
    surface_upload_free(&upload);
}

static void a_one_shot_job_may_name_its_mesh(void **state) {
    (void)state;
    test_request *made = text_request(
        "{\"mesh\":{\"from\":\"caf\xe9\"}," DATA ",\"points\":[[1,2],[null,4]]}", NULL);
    surface_upload upload = {0};
    spl_error error;
    assert_ok(read_surface_upload(&made->request, true, &upload, &error), &error);
    assert_string_equal(upload.mesh_from, "caf\xc3\xa9");
    assert_true(upload.job.vertex_count == 3 && !upload.job.vertices && upload.points.count == 2);
    assert_numbers(upload.points.coordinates, 1, 2, NAN, 4);
    surface_upload_free(&upload);
    free(made);
}

static void syntax_errors_give_line_and_column(void **state) {
    (void)state;
    static const struct {
        const char *body;
        size_t line;
        const char *words;
    } CASES[] = {
        {"{\r\n\"mesh\": {\r\n  \"\xc3\xa9\": [1,]}}", 3, "line 3, column 11"},
        {"{" MESH ",}", 1, "double quotes"},
        {"// a job\n{}", 1, "no comments"},
        {"{'mesh':1}", 1, "straight double quotes"},
        {"{" MESH, 1, "stops"},
        {"{" MESH "} x", 1, "nothing after"},
        {"{\"a\nb\":1}", 1, "closing quote"},
        {"{\"\\uZZZZ\":1}", 1, "escape"},
        {WITH_VALUES("[1,NaN,3]"), 1, "write null"},
        {WITH_VALUES("[1,02,3]"), 1, "leading zeros"},
        {WITH_VALUES("[1,2.,3]"), 1, "a digit"},
        {WITH_VALUES("[1,.5,3]"), 1, "a value"},
        {WITH_VALUES("[1 2,3]"), 1, "a comma or ]"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        refusal expected = {CASES[i].body, NULL, SPL_UNREADABLE, "invalid_json",
                            CASES[i].line, NULL, CASES[i].words};
        check_refusals(try_surface, &expected, 1);
    }
}

typedef struct {
    const char *body, *code, *place, *words;
} unusable;

static void check_unusable(any_reader *reader, const unusable *cases, size_t count) {
    for (size_t i = 0; i < count; i++) {
        refusal expected = {cases[i].body,  NULL,          SPL_INVALID, cases[i].code, 0,
                            cases[i].place, cases[i].words};
        check_refusals(reader, &expected, 1);
    }
}

static void unusable_content_gives_a_pointer(void **state) {
    (void)state;
    static const unusable CASES[] = {
        {"[1,2]", "invalid_member", "", "an object"},
        {"{" DATA "}", "missing_member", "/mesh", "vertices"},
        {"{" MESH "}", "missing_member", "/data/values", "each vertex"},
        {"{" MESH "," DATA "," DATA "}", "duplicate_member", "/data", "twice"},
        {"{\"mesh\\u0000z\":1}", "unknown_member", "/mesh\xef\xbf\xbdz", "mesh"},
        {"{\"a/b~\":1}", "unknown_member", "/a~1b~0", "a/b~"},
        {"{" MESH "," DATA ",\"points\":[]}", "unknown_member", "/points", "points"},
        {WITH_MESH("\"triangle\":[]"), "unknown_member", "/mesh/triangle", "mean \"triangles\""},
        {WITH_MESH("\"triangles\":[[0,1,2],[0,1.5,2]]"), "invalid_member", "/mesh/triangles/1/1",
         "1.5"},
        {WITH_MESH("\"triangles\":[[0,1,-1]]"), "invalid_member", "/mesh/triangles/0/2", "from 0"},
        {WITH_MESH("\"triangles\":[[0,1,4294967296]]"), "invalid_member", "/mesh/triangles/0/2",
         "index"},
        {WITH_MESH("\"triangles\":[[0,1,2]],\"index_base\":1"), "invalid_member",
         "/mesh/triangles/0/0", "from 1"},
        {WITH_MESH("\"triangles\":[[0,1],[0,1,2,1]]"), "invalid_member", "/mesh/triangles/0",
         "[a, b, c]"},
        {WITH_MESH("\"triangles\":[0,1,2]"), "invalid_member", "/mesh/triangles/0", "[a, b, c]"},
        {WITH_MESH("\"holes\":[[0,1,2],[1,\"2\"]]"), "invalid_member", "/mesh/holes/1/1", "quotes"},
        {WITH_MESH("\"holes\":[[0,1,2],3]"), "invalid_member", "/mesh/holes/1", "array"},
        {WITH_MESH("\"index_base\":2"), "invalid_member", "/mesh/index_base", "0 to 1"},
        {WITH_MESH("\"from\":\"a\""), "invalid_member", "/mesh/vertices", "Keep one"},
        {WITH_VALUES("[1,2]"), "length_mismatch", "/data/values", "has 3"},
        {WITH_VALUES("[1,1e999,3]"), "invalid_member", "/data/values/1", "1e999"},
        {WITH_VALUES("[1,[2],3]"), "invalid_member", "/data/values/1", "[2]"},
        {WITH_VALUES("{}"), "invalid_member", "/data/values", "array"},
        {WITH_VALUES("[1,2,3],\"gradients\":[[1,1]]"), "length_mismatch", "/data/gradients",
         "has 1"},
        {WITH_OPTIONS("\"max_edge\":1e999"), "invalid_member", "/options/max_edge", "too large"},
        {WITH_OPTIONS("\"max_edge\":0"), "invalid_member", "/options/max_edge", "above 0"},
        {WITH_OPTIONS("\"degree\":3.5"), "invalid_member", "/options/degree", "whole"},
        {WITH_OPTIONS("\"degree\":0"), "invalid_member", "/options/degree", "3 or more"},
        {WITH_OPTIONS("\"bounds\":[1]"), "invalid_member", "/options/bounds", "low and high"},
        {WITH_OPTIONS("\"duplicates\":\"men\""), "invalid_member", "/options/duplicates",
         "mean \"mean\""},
    };
    check_unusable(try_surface, CASES, COUNT_OF(CASES));
}

static void curve_jobs_take_numbers_or_vectors(void **state) {
    (void)state;
    curve_upload upload = curve_from(text_request(
        "{\"data\":{\"x\":[0,1],\"y\":[[1,2],[3,4]],\"slopes\":[[5,6],[7,8]]},"
        "\"options\":{\"ends\":\"clamped\",\"left\":[1,-1],\"degree\":0,\"knots\":[0,0,1,1]}}",
        "right=2,3"));
    const spl_curve_job *job = &upload.job;
    assert_true(!job->method && job->count == 2 && job->dimension == 2 && job->knot_count == 4);
    assert_true(job->ends == SPL_ENDS_CLAMPED && job->has_degree && job->degree == 0);
    assert_numbers(job->y, 1, 2, 3, 4);
    assert_numbers(job->slopes, 5, 6, 7, 8);
    assert_numbers(job->left, 1, -1);
    assert_numbers(job->right, 2, 3);
    curve_upload_free(&upload);

    upload =
        curve_from(text_request("{\"method\":\"beta-spline\",\"data\":{\"control_points\":[1,2,3]},"
                                "\"options\":{\"beta1\":2,\"beta2\":3,\"closed\":true,\"left\":4}}",
                                NULL));
    assert_true(job->dimension == 0 && job->count == 3 && !job->x && !job->has_degree);
    assert_true(job->has_beta1 && job->beta1 == 2 && job->beta2 == 3 && job->closed);
    assert_numbers(job->left, 4);
    curve_upload_free(&upload);

    static const unusable CASES[] = {
        {"{\"data\":{\"x\":[0,1],\"y\":[1]}}", "length_mismatch", "/data/y", "/data/x has 2"},
        {"{\"data\":{\"y\":[[1,2],[3]]}}", "invalid_member", "/data/y/1", "2 numbers"},
        {"{\"data\":{\"y\":[1,true]}}", "invalid_member", "/data/y/1", "finite"},
        {"{\"data\":{\"control_points\":[1]}}", "invalid_member", "/data/control_points", "bezier"},
        {"{\"data\":{\"y\":[[1,2]]},\"options\":{\"left\":1}}", "invalid_member", "/options/left",
         "2 numbers"},
    };
    check_unusable(try_curve, CASES, COUNT_OF(CASES));
}

static void basis_and_subdivision_bodies(void **state) {
    (void)state;
    spl_error error;
    test_request *made =
        text_request("{\"knots\":[0,0,1,1],\"degree\":1,\"points\":[0.25],\"derivative\":2}", NULL);
    basis_upload basis = {0};
    assert_ok(read_basis_upload(&made->request, &basis, &error), &error);
    assert_true(basis.knot_count == 4 && basis.degree == 1 && basis.derivative == 2);
    assert_numbers(basis.knots, 0, 0, 1, 1);
    assert_numbers(basis.points.coordinates, 0.25);
    basis_upload_free(&basis);
    free(made);

    static const struct {
        const char *body;
        double at;
        size_t steps;
    } CASES[] = {{"", 0.5, 1}, {"{}", 0.5, 1}, {"{\"at\":0.25,\"steps\":3}", 0.25, 3}};
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        double at = 0;
        size_t steps = 0;
        made = text_request(CASES[i].body, NULL);
        assert_ok(read_subdivision(&made->request, &at, &steps, &error), &error);
        assert_true(at == CASES[i].at && steps == CASES[i].steps);
        free(made);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_surface_job_gives_every_member),
        cmocka_unit_test(parameters_override_members),
        cmocka_unit_test(a_one_shot_job_may_name_its_mesh),
        cmocka_unit_test(syntax_errors_give_line_and_column),
        cmocka_unit_test(unusable_content_gives_a_pointer),
        cmocka_unit_test(curve_jobs_take_numbers_or_vectors),
        cmocka_unit_test(basis_and_subdivision_bodies),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
