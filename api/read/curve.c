// Curve jobs, and the bodies of the basis and subdivide routes.
#include <stdio.h>

#include "api/read/formats.h"
#include "api/read/options.h"
#include "api/read/table.h"
#include "engine/base/memory.h"

#define OPTIONS "degree", "ends", "left", "right", "beta1", "beta2", "closed", "knots"

const char *const read_curve_params[] = {"method", OPTIONS, TABLE_PARAMS, "route", NULL};
static const char *const NO_PARAMS[] = {NULL};

// The member of "data" that holds a method's y, coefficients or control points.
static const char *ordinate_member(const char *method) {
    if (method && strcmp(method, "b-spline") == 0) {
        return "coefficients";
    }
    bool by_polygon = method && (!strcmp(method, "bezier") || !strcmp(method, "beta-spline"));
    return by_polygon ? "control_points" : "y";
}

static spl_status read_end(const json_value *options, const char *name, size_t dimension,
                           const double **derivative, spl_error *error) {
    size_t count = 0;
    SPL_TRY(option_numbers(options, name, false, derivative, &count, error));
    if (*derivative && count != (dimension ? dimension : 1)) {
        char wanted[64] = "one number, as the data are";
        if (dimension > 1) {
            snprintf(wanted, sizeof wanted, "a vector of %zu numbers, as the data are", dimension);
        }
        return option_reject(options, name, wanted, error);
    }
    return SPL_OK;
}

static spl_status read_options(const json_value *root, spl_curve_job *job, spl_error *error) {
    static const char *const NAMES[] = {OPTIONS, NULL};
    static const char *const ENDS[] = {"not-a-knot", "natural", "clamped", "periodic", NULL};
    json_value options = json_member(root, "options");
    SPL_TRY(json_object(&options, NAMES, error));
    SPL_TRY(option_degree(&options, "degree", &job->has_degree, &job->degree, error));
    int ends = SPL_ENDS_NOT_A_KNOT;
    SPL_TRY(option_choice(&options, "ends", ENDS, &ends, error));
    job->ends = (spl_ends)ends;
    SPL_TRY(read_end(&options, "left", job->dimension, &job->left, error));
    SPL_TRY(read_end(&options, "right", job->dimension, &job->right, error));
    job->has_beta1 = option_given(&options, "beta1");
    SPL_TRY(option_number(&options, "beta1", &job->beta1, error));
    SPL_TRY(option_number(&options, "beta2", &job->beta2, error));
    SPL_TRY(option_flag(&options, "closed", &job->closed, error));

    // Knots are data to "b-spline" and an option to "spline"; either place serves both.
    json_value data = json_member(root, "data");
    bool in_data = json_member(&data, "knots").node;
    if (in_data && json_member(&options, "knots").node) {
        return SPL_INVALID_AT(error, "duplicate_member", "/options/knots",
                              "The knots are given in both /data and /options. Keep one.");
    }
    return option_numbers(in_data ? &data : &options, "knots", false, &job->knots, &job->knot_count,
                          error);
}

// Finds the one member that holds the ordinates.
static spl_status find_ordinates(const json_value *data, const char *method, json_value *found,
                                 spl_error *error) {
    static const char *const NAMES[] = {"y", "coefficients", "control_points"};
    const char *expected = ordinate_member(method);
    for (size_t i = 0; i < 3; i++) {
        json_value member = json_member(data, NAMES[i]);
        if (member.node && strcmp(NAMES[i], expected) != 0) {
            return SPL_INVALID_AT(error, "invalid_member", member.place,
                                  "The method \"%.40s\" does not take %s. Give /data/%s, or choose "
                                  "%s.",
                                  method ? method : "cubic", member.place, expected,
                                  i == 0   ? "a method that interpolates, such as \"cubic\""
                                  : i == 1 ? "the method \"b-spline\""
                                           : "the method \"bezier\" or \"beta-spline\"");
        }
    }
    *found = json_member(data, expected);
    return json_require(found, "a number or a vector for each point", error);
}

static spl_status read_json_data(const json_value *root, spl_curve_job *job, spl_error *error) {
    static const char *const MEMBERS[] = {
        "x", "y", "slopes", "knots", "coefficients", "control_points", NULL};
    json_value data = json_member(root, "data");
    json_value y;
    SPL_TRY(json_object(&data, MEMBERS, error));
    SPL_TRY(find_ordinates(&data, job->method, &y, error));

    job->dimension = json_first_width(&y);
    char item[64];
    snprintf(item, sizeof item, "%zu numbers in brackets, like the first point", job->dimension);
    // The engine decides what a missing number means to each method.
    json_shape plain = {.nullable = true, .limit = source_vertex_limit(root->source)};
    json_shape like_y = {job->dimension, job->dimension ? item : NULL, true, plain.limit, 0};
    SPL_TRY(json_numbers(&y, like_y, &job->y, &job->count, error));

    size_t count = 0;
    json_value x = json_member(&data, "x");
    SPL_TRY(json_numbers(&x, plain, &job->x, &count, error));
    SPL_TRY(json_same_length(&y, job->count, x.place, x.node ? count : job->count, error));
    json_value slopes = json_member(&data, "slopes");
    SPL_TRY(json_numbers(&slopes, like_y, &job->slopes, &count, error));
    return json_same_length(&slopes, count, y.place, job->count, error);
}

static spl_status read_table_data(const read_source *source, curve_upload *upload,
                                  spl_error *error) {
    spl_curve_job *job = &upload->job;
    bool route = false;
    SPL_TRY(params_flag(&source->params, "route", &route, error));
    bool without_x = route || strcmp(ordinate_member(job->method), "y") != 0;
    table_data data = {0};
    spl_status status =
        table_read(source, without_x ? TABLE_ROUTE : TABLE_CURVE, &data, &upload->report, error);
    job->count = data.count;
    job->dimension = data.value_width > 1 ? data.value_width : 0;
    job->x = data.coordinates;
    job->y = data.values;
    return status;
}

static spl_status read_job(const read_source *source, json_value *root, curve_upload *upload,
                           spl_error *error) {
    static const char *const MEMBERS[] = {"data", "method", "options", NULL};
    if (source->format == SOURCE_JSON) {
        upload->report.is_json_job = true;
        source_warn_unused(source, (const char *const[]){TABLE_PARAMS, "route", NULL},
                           &upload->report);
        SPL_TRY(json_parse(source, (text_span){source->text, source->end}, root, error));
        SPL_TRY(json_object(root, MEMBERS, error));
    } else if (source->format != SOURCE_TABLE) {
        return SPL_FAIL(error, SPL_INVALID, "unsupported_format",
                        "The body is a mesh. Post it to /v1/surfaces, or send a curve's points as "
                        "JSON or delimited text.");
    }
    SPL_TRY(option_name(root, "method", &upload->job.method, error));
    SPL_TRY(root->node ? read_json_data(root, &upload->job, error)
                       : read_table_data(source, upload, error));
    upload->report.row_count = upload->job.count;
    return read_options(root, &upload->job, error);
}

spl_status read_curve_upload(const api_request *request, curve_upload *upload, spl_error *error) {
    read_source source;
    json_value root = {.source = &source};
    spl_status status = source_open(&source, request, read_curve_params, false, error);
    if (status == SPL_OK) {
        status = read_job(&source, &root, upload, error);
    }
    json_free(&root);
    source_close(&source);
    return status;
}

void curve_upload_free(curve_upload *upload) {
    const spl_curve_job *job = &upload->job;
    const void *const owned[] = {job->method, job->x,    job->y,    job->slopes,
                                 job->knots,  job->left, job->right};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        spl_free(owned[i]);
    }
    report_free(&upload->report);
    *upload = (curve_upload){0};
}

// ---- Basis and subdivide

// Opens a body that can only be a JSON object with these members.
static spl_status open_object(const api_request *request, const char *const *members,
                              read_source *source, json_value *root, spl_error *error) {
    SPL_TRY(source_open(source, request, NO_PARAMS, false, error));
    SPL_TRY(json_parse(source, (text_span){source->text, source->end}, root, error));
    return json_object(root, members, error);
}

static spl_status read_basis(const json_value *root, basis_upload *upload, spl_error *error) {
    json_value knots = json_member(root, "knots");
    SPL_TRY(json_require(&knots, "the knots in ascending order", error));
    const double *numbers = NULL;
    spl_status status = option_numbers(root, "knots", false, &numbers, &upload->knot_count, error);
    upload->knots = (double *)numbers;
    SPL_TRY(status);

    json_value degree = json_member(root, "degree");
    bool given = false;
    SPL_TRY(json_require(&degree, "the degree of the B-splines", error));
    SPL_TRY(option_degree(root, "degree", &given, &upload->degree, error));
    if (!given) {
        return json_reject(&degree, "a whole number", error);
    }
    json_value derivative = json_member(root, "derivative");
    SPL_TRY(json_integer(&derivative, 0, INT16_MAX, &upload->derivative, error));
    json_value points = json_member(root, "points");
    return points_from_json(&points, 1, &upload->points, error);
}

spl_status read_basis_upload(const api_request *request, basis_upload *upload, spl_error *error) {
    static const char *const MEMBERS[] = {"knots", "degree", "points", "derivative", NULL};
    read_source source;
    json_value root = {0};
    spl_status status = open_object(request, MEMBERS, &source, &root, error);
    if (status == SPL_OK) {
        status = read_basis(&root, upload, error);
    }
    json_free(&root);
    source_close(&source);
    return status;
}

void basis_upload_free(basis_upload *upload) {
    spl_free(upload->knots);
    spl_free(upload->points.coordinates);
    *upload = (basis_upload){0};
}

static spl_status read_steps(const json_value *root, double *at, size_t *steps, spl_error *error) {
    json_value member = json_member(root, "steps");
    int count = 1;
    SPL_TRY(json_integer(&member, 0, INT32_MAX, &count, error));
    *steps = (size_t)count;
    return option_number(root, "at", at, error);
}

spl_status read_subdivision(const api_request *request, double *at, size_t *steps,
                            spl_error *error) {
    static const char *const MEMBERS[] = {"at", "steps", NULL};
    *at = 0.5;
    *steps = 1;
    if (strspn(request->body, " \t\r\n") == request->body_size) {
        return SPL_OK;
    }
    read_source source;
    json_value root = {0};
    spl_status status = open_object(request, MEMBERS, &source, &root, error);
    if (status == SPL_OK) {
        status = read_steps(&root, at, steps, error);
    }
    json_free(&root);
    source_close(&source);
    return status;
}
