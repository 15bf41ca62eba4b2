#include "api/uploads.h"

#include <string.h>

#include "api/handlers.h"
#include "engine/surface/export.h"

static void finish_surface(void *upload) {
    surface_upload_free(upload);
}

static void finish_curve(void *upload) {
    curve_upload_free(upload);
}

static void finish_points(void *upload) {
    points_upload_free(upload);
}

static spl_status copy_mesh(api_call *call, const spl_surface *source, spl_surface_job *job,
                            spl_error *error) {
    spl_exported_mesh mesh;
    SPL_TRY(export_mesh(call->request, source, 0, false, &mesh, error));
    if (mesh.vertex_count != job->vertex_count) {
        size_t expected = mesh.vertex_count;
        spl_exported_mesh_free(&mesh);
        return SPL_INVALID_AT(
            error, "length_mismatch", "/data/values",
            "There are %zu values, but the surface in mesh.from was sent with %zu "
            "vertices. Give one value for each, in the same order.",
            job->vertex_count, expected);
    }
    job->vertices = mesh.vertices;
    job->triangle_count = mesh.triangle_count;
    job->triangles = mesh.triangles;
    job->breaklines = mesh.breaklines;
    return SPL_OK;
}

static spl_status take_mesh(api_call *call, surface_upload *upload, spl_error *error) {
    const spl_model *source;
    spl_status status =
        spl_store_get(call->store, SPL_KIND_SURFACE, upload->mesh_from, &source, error);
    if (status != SPL_OK) {
        spl_error_place(error, "/mesh/from");
        return status;
    }
    status = copy_mesh(call, source->surface, &upload->job, error);
    spl_store_release(call->store, source);
    return status;
}

spl_status upload_surface(api_call *call, bool wants_points, const surface_upload **upload,
                          spl_error *error) {
    surface_upload *kept = call_keep(call, sizeof *kept, finish_surface);
    if (!kept) {
        return SPL_FAIL_MEMORY(error);
    }
    *upload = kept;
    SPL_TRY(read_surface_upload(call->request, wants_points, kept, error));
    return kept->mesh_from ? take_mesh(call, kept, error) : SPL_OK;
}

// The reader checks a degree that is given. Past the default limit, the engine names the fault.
static spl_status check_implied_degree(const spl_curve_job *job, size_t limit, spl_error *error) {
    bool is_bezier = job->method && strcmp(job->method, "bezier") == 0;
    size_t order = is_bezier                      ? job->count
                   : job->knot_count > job->count ? job->knot_count - job->count
                                                  : 0;
    if (job->has_degree || order <= limit + 1 || order > API_DEFAULT_LIMITS.degree + 1) {
        return SPL_OK;
    }
    return SPL_FAIL(error, SPL_TOO_LARGE, "degree_too_high",
                    "These %s make a curve of degree %zu, above this service's limit of %zu. Send "
                    "fewer, or raise --max-degree.",
                    is_bezier ? "control points" : "knots", order - 1, limit);
}

spl_status upload_curve(api_call *call, const curve_upload **upload, spl_error *error) {
    curve_upload *kept = call_keep(call, sizeof *kept, finish_curve);
    if (!kept) {
        return SPL_FAIL_MEMORY(error);
    }
    *upload = kept;
    SPL_TRY(read_curve_upload(call->request, kept, error));
    return check_implied_degree(&kept->job, call->request->limits->degree, error);
}

spl_status upload_points(api_call *call, size_t dimension, const points_upload **upload,
                         spl_error *error) {
    points_upload *kept = call_keep(call, sizeof *kept, finish_points);
    *upload = kept;
    return kept ? read_points_upload(call->request, dimension, kept, error)
                : SPL_FAIL_MEMORY(error);
}
