// From a request's body, in any form that users save, to arrays.
#ifndef SPLINED_API_READ_READ_H
#define SPLINED_API_READ_READ_H

#include "api/request.h"
#include "engine/base/error.h"

enum { READ_MAX_COLUMNS = 16 };

// How a file was understood, for the reply and for placing later errors.
typedef struct {
    size_t column_count;                // 0 unless columns or properties were chosen
    char columns[READ_MAX_COLUMNS][96]; // UTF-8 header names, or 0-based positions as text
    size_t row_count;
    uint32_t *row_lines; // the 1-based line of each vertex or node; NULL when there is none
    size_t triangle_count;
    uint32_t *triangle_lines; // the same for the triangles of a mesh file
    bool is_json_job;         // JSON Pointers into the job mean something to the sender
    spl_warnings warnings;
} read_report;

typedef struct {
    size_t count;
    const double *coordinates; // NaN in a row whose coordinates are missing
    bool borrowed;             // they lie in the request's body
} read_points;

// The query parameters that each reader takes, NULL-ended.
extern const char *const read_surface_params[];
extern const char *const read_curve_params[];
extern const char *const read_points_params[];

// Each upload starts as {0}, owns its arrays, and is freed by its own function even after a
// failure. Job indices are 0-based whatever the file's were.
typedef struct {
    spl_surface_job job;
    // mesh.from: job.vertex_count is then the number of values, and the handler moves the vertices,
    // triangles and breaklines into the job.
    char *mesh_from;
    read_points points; // the "points" member of a one-shot job
    read_report report;
} surface_upload;

spl_status read_surface_upload(const api_request *request, bool wants_points,
                               surface_upload *upload, spl_error *error);
void surface_upload_free(surface_upload *upload);

typedef struct {
    spl_curve_job job;
    read_report report;
} curve_upload;

spl_status read_curve_upload(const api_request *request, curve_upload *upload, spl_error *error);
void curve_upload_free(curve_upload *upload);

typedef struct {
    read_points points;
    read_report report;
} points_upload;

// `dimension` is 2 for a surface and 1 for a curve.
spl_status read_points_upload(const api_request *request, size_t dimension, points_upload *upload,
                              spl_error *error);
void points_upload_free(points_upload *upload);

// The body of POST /v1/basis.
typedef struct {
    size_t knot_count;
    double *knots;
    int degree, derivative;
    read_points points;
} basis_upload;

spl_status read_basis_upload(const api_request *request, basis_upload *upload, spl_error *error);
void basis_upload_free(basis_upload *upload);

// The body of POST /v1/curves/{id}/subdivide; an empty one gives 0.5 and 1.
spl_status read_subdivision(const api_request *request, double *at, size_t *steps,
                            spl_error *error);

// Unless the job was JSON, replaces the place in an engine error by the line of the file.
void read_place_error(const read_report *report, spl_error *error);

#endif
