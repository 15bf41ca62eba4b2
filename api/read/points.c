// Query points.
#include "api/read/formats.h"
#include "api/read/mesh_file.h"
#include "api/read/table.h"
#include "engine/base/memory.h"

const char *const read_points_params[] = {TABLE_PARAMS, NULL};

spl_status points_from_json(const json_value *array, size_t dimension, read_points *points,
                            spl_error *error) {
    json_shape shape = {.nullable = true, .limit = source_point_limit(array->source)};
    if (dimension == 2) {
        shape.width = 2;
        shape.item = "[x, y]";
    }
    SPL_TRY(json_require(
        array, dimension == 2 ? "[x, y] for each point" : "a number for each point", error));
    return json_numbers(array, shape, &points->coordinates, &points->count, error);
}

static spl_status read_float64(const read_source *source, size_t dimension, read_points *points,
                               spl_error *error) {
    size_t size = (size_t)(source->end - source->text);
    size_t point_size = dimension * sizeof(double);
    if (size % point_size != 0) {
        return SPL_FAIL(error, SPL_UNREADABLE, "invalid_length",
                        "The body has %zu bytes, which is no whole number of points of %zu bytes. "
                        "Send %s as little-endian float64, with curl --data-binary.",
                        size, point_size, dimension == 2 ? "x, y pairs" : "the numbers");
    }
    points->count = size / point_size;
    SPL_TRY(limit_check(source_point_limit(source), points->count, error));
    // A file in a form may start at any byte, so it moves to the aligned start of the body.
    if (source->text != source->request->body) {
        memmove(source->request->body, source->text, size);
    }
    points->coordinates = (const double *)(const void *)source->request->body;
    points->borrowed = true;
    return SPL_OK;
}

static spl_status read_json(const read_source *source, json_value *root, size_t dimension,
                            points_upload *upload, spl_error *error) {
    static const char *const MEMBERS[] = {"points", NULL};
    SPL_TRY(json_parse(source, (text_span){source->text, source->end}, root, error));
    if (dimension == 2 && json_is_geojson(root)) {
        mesh_file mesh = {.source = source,
                          .report = &upload->report,
                          .vertex_limit = source_point_limit(source)};
        spl_status status = mesh_from_geojson(&mesh, root, false, error);
        upload->points = (read_points){.count = mesh.vertex_count, .coordinates = mesh.vertices};
        spl_free(mesh.values);
        return status;
    }
    upload->report.is_json_job = true;
    if (cJSON_IsArray(root->node)) {
        return points_from_json(root, dimension, &upload->points, error);
    }
    SPL_TRY(json_object(root, MEMBERS, error));
    json_value points = json_member(root, "points");
    return points_from_json(&points, dimension, &upload->points, error);
}

static spl_status read_any(const read_source *source, json_value *root, size_t dimension,
                           points_upload *upload, spl_error *error) {
    if (source->format == SOURCE_TABLE) {
        table_data data = {0};
        table_purpose purpose = dimension == 2 ? TABLE_POINTS : TABLE_CURVE_POINTS;
        spl_status status = table_read(source, purpose, &data, &upload->report, error);
        upload->points = (read_points){.count = data.count, .coordinates = data.coordinates};
        return status;
    }
    source_warn_unused(source, read_points_params, &upload->report);
    if (source->format == SOURCE_FLOAT64) {
        return read_float64(source, dimension, &upload->points, error);
    }
    if (source->format == SOURCE_JSON) {
        return read_json(source, root, dimension, upload, error);
    }
    return SPL_FAIL(
        error, SPL_INVALID, "unsupported_format",
        "The body is a mesh. Send the query points as JSON, delimited text or float64.");
}

spl_status read_points_upload(const api_request *request, size_t dimension, points_upload *upload,
                              spl_error *error) {
    read_source source;
    json_value root = {0};
    spl_status status = source_open(&source, request, read_points_params, true, error);
    if (status == SPL_OK) {
        status = read_any(&source, &root, dimension, upload, error);
    }
    upload->report.row_count = upload->points.count;
    json_free(&root);
    source_close(&source);
    return status;
}

void points_upload_free(points_upload *upload) {
    if (!upload->points.borrowed) {
        spl_free(upload->points.coordinates);
    }
    report_free(&upload->report);
    *upload = (points_upload){0};
}
