// Surface jobs: picks the reader for the body, then adds the method and the options.
#include <math.h>

#include "api/read/formats.h"
#include "api/read/mesh_file.h"
#include "api/read/options.h"
#include "api/read/table.h"
#include "engine/base/memory.h"

#define OPTIONS "duplicates", "max_edge", "rescale", "bounds", "degree", "max_degree", "preserve"

const char *const read_surface_params[] = {"method", OPTIONS,  TABLE_PARAMS,
                                           "value",  "nodata", NULL};

static spl_status read_bounds(const json_value *options, spl_surface_job *job, spl_error *error) {
    if (!option_given(options, "bounds")) {
        return SPL_OK;
    }
    const double *bounds = NULL;
    size_t count = 0;
    spl_status status = option_numbers(options, "bounds", true, &bounds, &count, error);
    if (status == SPL_OK && count == 2) {
        job->has_low = !isnan(bounds[0]);
        job->has_high = !isnan(bounds[1]);
        job->low = job->has_low ? bounds[0] : 0;
        job->high = job->has_high ? bounds[1] : 0;
    } else if (status == SPL_OK) {
        status = option_reject(options, "bounds", "low and high, with null for an open end", error);
    }
    spl_free(bounds);
    return status;
}

// The job takes 0 to mean that no degree was given.
static spl_status read_degree(const json_value *options, const char *name, int *degree,
                              spl_error *error) {
    bool given = false;
    SPL_TRY(option_degree(options, name, &given, degree, error));
    return given && *degree == 0 ? option_reject(options, name, "3 or more", error) : SPL_OK;
}

static spl_status read_options(const json_value *root, spl_surface_job *job, spl_error *error) {
    static const char *const NAMES[] = {OPTIONS, NULL};
    static const char *const DUPLICATES[] = {"mean", "first", "last", "min", "max", "error", NULL};
    static const char *const PRESERVE[] = {"monotonicity", "convexity", "both", NULL};
    json_value options = json_member(root, "options");
    SPL_TRY(option_name(root, "method", &job->method, error));
    SPL_TRY(json_object(&options, NAMES, error));

    int duplicates = SPL_DUPLICATES_MEAN;
    int preserve = SPL_PRESERVE_MONOTONICITY;
    SPL_TRY(option_choice(&options, "duplicates", DUPLICATES, &duplicates, error));
    SPL_TRY(option_choice(&options, "preserve", PRESERVE, &preserve, error));
    job->duplicates = (spl_duplicates)duplicates;
    job->preserve = (spl_preserve)preserve;

    SPL_TRY(option_number(&options, "max_edge", &job->max_edge, error));
    if (option_given(&options, "max_edge") && job->max_edge <= 0) {
        return option_reject(&options, "max_edge", "a length above 0", error);
    }
    SPL_TRY(option_flag(&options, "rescale", &job->rescale, error));
    SPL_TRY(read_bounds(&options, job, error));
    SPL_TRY(read_degree(&options, "degree", &job->degree, error));
    return read_degree(&options, "max_degree", &job->max_degree, error);
}

// A vertex without coordinates keeps its number, as one whose value is missing.
static spl_status mark_missing(const read_source *source, surface_upload *upload,
                               spl_error *error) {
    double nodata = NAN;
    SPL_TRY(params_number(&source->params, "nodata", &nodata, error));
    const double *vertices = upload->job.vertices;
    double *values = (double *)upload->job.values; // the upload owns them
    spl_warning *warning = NULL;
    for (size_t i = 0; i < upload->job.vertex_count; i++) {
        bool unplaced = vertices && (isnan(vertices[2 * i]) || isnan(vertices[2 * i + 1]));
        if (unplaced) {
            warning = warning ? warning
                              : spl_warn(&upload->report.warnings, "missing_coordinates",
                                         "Points without coordinates were left out.");
            spl_warning_add(warning, (uint32_t)i);
        }
        if (unplaced || values[i] == nodata) {
            values[i] = NAN;
        }
    }
    return SPL_OK;
}

static spl_status read_table(const read_source *source, surface_upload *upload, spl_error *error) {
    table_data data = {0};
    spl_status status = table_read(source, TABLE_SURFACE, &data, &upload->report, error);
    upload->job.vertex_count = data.count;
    upload->job.vertices = data.coordinates;
    upload->job.values = data.values;
    return status;
}

static spl_status read_mesh_file(const read_source *source, const json_value *root,
                                 surface_upload *upload, spl_error *error) {
    if (source->lines_lost) {
        return source_fail_lost_lines(error);
    }
    mesh_file mesh = {
        .source = source, .report = &upload->report, .vertex_limit = source_vertex_limit(source)};
    spl_status status = source->format == SOURCE_GMSH ? mesh_from_gmsh(&mesh, error)
                        : source->format == SOURCE_OBJ
                            ? mesh_from_obj(&mesh, error)
                            : mesh_from_geojson(&mesh, root, true, error);
    upload->job.vertex_count = mesh.vertex_count;
    upload->job.vertices = mesh.vertices;
    upload->job.values = mesh.values;
    upload->job.triangle_count = mesh.triangle_count;
    upload->job.triangles = mesh.triangles;
    return status;
}

static spl_status read_job(const read_source *source, json_value *root, bool wants_points,
                           surface_upload *upload, spl_error *error) {
    if (source->format == SOURCE_JSON) {
        SPL_TRY(json_parse(source, (text_span){source->text, source->end}, root, error));
    }
    upload->report.is_json_job = root->node && !json_is_geojson(root);
    if (upload->report.is_json_job) {
        source_warn_unused(source, (const char *const[]){TABLE_PARAMS, "value", NULL},
                           &upload->report);
        SPL_TRY(read_options(root, &upload->job, error));
        return surface_from_json(root, wants_points, upload, error);
    }
    if (wants_points) {
        return SPL_FAIL(error, SPL_INVALID, "missing_member",
                        "This route takes a JSON job with a \"points\" member. To evaluate a file, "
                        "post it to /v1/surfaces and the points to /v1/surfaces/{id}/points.");
    }
    SPL_TRY(read_options(&(json_value){.source = source}, &upload->job, error));
    return source->format == SOURCE_TABLE ? read_table(source, upload, error)
                                          : read_mesh_file(source, root, upload, error);
}

spl_status read_surface_upload(const api_request *request, bool wants_points,
                               surface_upload *upload, spl_error *error) {
    read_source source;
    json_value root = {.source = &source};
    spl_status status = source_open(&source, request, read_surface_params, false, error);
    if (status == SPL_OK) {
        status = read_job(&source, &root, wants_points, upload, error);
    }
    if (status == SPL_OK) {
        upload->report.row_count = upload->job.vertex_count;
        status = mark_missing(&source, upload, error);
    }
    json_free(&root);
    source_close(&source);
    return status;
}

void surface_upload_free(surface_upload *upload) {
    const spl_surface_job *job = &upload->job;
    const void *const owned[] = {job->method,
                                 job->vertices,
                                 job->triangles,
                                 job->values,
                                 job->gradients,
                                 job->hessians,
                                 job->edge_pairs,
                                 job->edge_dn,
                                 job->edge_dnn,
                                 job->breaklines.lengths,
                                 job->breaklines.indices,
                                 job->boundary.lengths,
                                 job->boundary.indices,
                                 job->holes.lengths,
                                 job->holes.indices,
                                 upload->mesh_from,
                                 upload->points.coordinates};
    for (size_t i = 0; i < sizeof owned / sizeof *owned; i++) {
        spl_free(owned[i]);
    }
    report_free(&upload->report);
    *upload = (surface_upload){0};
}
