// The steps from a job to its mesh, and the account of what was left out on the way.
#include "engine/mesh/mesh.h"

#include <math.h>

#include "engine/base/memory.h"
#include "engine/mesh/draft.h"

// Half-edges are numbered in 32 bits.
enum { MAX_VERTICES = 1 << 29, MAX_TRIANGLES = 1 << 30 };

typedef struct {
    const spl_mesh_request *request;
    const spl_surface_job *job;
    spl_mesh *mesh;
    uint32_t *site_of; // per vertex of the job
    spl_cut *cuts;     // until the sites are triangulated
    bool any_missing;
    spl_warnings *warnings;
    spl_error *error;
} build;

static bool is_missing(const spl_surface_job *job, size_t vertex) {
    return job->values && isnan(job->values[vertex]);
}

static bool site_is_missing(const build *work, uint32_t site) {
    return is_missing(work->job, work->mesh->job_vertex[site]);
}

// Lets each site stand for the first of its vertices that has a value, if any has.
static void prefer_vertices_with_values(build *work) {
    for (uint32_t i = 0; i < work->job->vertex_count; i++) {
        if (is_missing(work->job, i)) {
            work->any_missing = true;
        } else if (work->any_missing && site_is_missing(work, work->site_of[i])) {
            work->mesh->job_vertex[work->site_of[i]] = i;
        }
    }
}

// Keeps the sites whose entry in `kept` is not zero, in order, and turns it into their new index.
static void keep_sites(build *work, uint32_t *kept) {
    spl_mesh *mesh = work->mesh;
    uint32_t count = 0;
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        kept[v] = kept[v] ? count++ : SPL_NONE;
    }
    if (count == mesh->vertex_count) {
        return;
    }
    for (size_t v = 0; v < mesh->vertex_count; v++) {
        if (kept[v] != SPL_NONE) {
            mesh->xy[2 * (size_t)kept[v]] = mesh->xy[2 * v];
            mesh->xy[2 * (size_t)kept[v] + 1] = mesh->xy[2 * v + 1];
            mesh->job_vertex[kept[v]] = mesh->job_vertex[v];
        }
    }
    mesh->vertex_count = count;
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        mesh->corners[edge] = kept[mesh->corners[edge]];
    }
    for (size_t i = 0; i < work->job->vertex_count; i++) {
        work->site_of[i] = work->site_of[i] == SPL_NONE ? SPL_NONE : kept[work->site_of[i]];
    }
}

// Of the cuts between two sites that become neighbours, the shallowest is the one that parts them.
static void keep_cuts(spl_cut *cuts, const uint32_t *kept, size_t site_count) {
    size_t count = 0;
    spl_cut shallowest = 0;
    for (size_t v = 0; v < site_count; v++) {
        shallowest = cuts[v] < shallowest ? cuts[v] : shallowest;
        if (kept[v]) {
            cuts[count++] = shallowest;
            shallowest = UINT16_MAX;
        }
    }
    cuts[count] = 0;
}

// A site on a path stays for now even without a value: skipping it would move the path.
static spl_status remove_missing_sites(build *work) {
    uint32_t *kept = spl_alloc(work->mesh->vertex_count, sizeof *kept);
    if (!kept) {
        return SPL_FAIL_MEMORY(work->error);
    }
    for (uint32_t v = 0; v < work->mesh->vertex_count; v++) {
        kept[v] = !site_is_missing(work, v);
    }
    spl_flag_path_sites(work->job, work->site_of, kept);
    keep_cuts(work->cuts, kept, work->mesh->vertex_count);
    keep_sites(work, kept);
    spl_free(kept);
    return SPL_OK;
}

static spl_status remove_unused_sites(build *work) {
    const spl_mesh *mesh = work->mesh;
    uint32_t *kept = spl_alloc_zero(mesh->vertex_count, sizeof *kept);
    if (!kept) {
        return SPL_FAIL_MEMORY(work->error);
    }
    for (size_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        kept[mesh->corners[edge]] = true;
    }
    keep_sites(work, kept);
    spl_free(kept);
    return SPL_OK;
}

static spl_status drop_triangles_without_values(build *work) {
    spl_mesh *mesh = work->mesh;
    spl_warning *dropped = NULL;
    bool any_left = false;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const uint32_t *corners = mesh->corners + 3 * t;
        if (spl_is_void(mesh, t)) {
            continue;
        }
        if (!site_is_missing(work, corners[0]) && !site_is_missing(work, corners[1]) &&
            !site_is_missing(work, corners[2])) {
            any_left = true;
            continue;
        }
        if (!dropped) {
            dropped = spl_warn(work->warnings, "dropped_triangles",
                               "Triangles were dropped because a corner has no value. The surface "
                               "has a gap there.");
        }
        if (mesh->job_triangle) {
            spl_warning_add(dropped, mesh->job_triangle[t]);
        } else {
            dropped->count++;
        }
        spl_drop_triangle(mesh, t);
    }
    if (!any_left) {
        return SPL_INVALID_AT(work->error, "no_triangles", "/data/values",
                              "Every triangle has a corner without a value, so nothing is left. "
                              "Give more values.");
    }
    return SPL_OK;
}

static spl_status triangulate(build *work) {
    spl_mesh *mesh = work->mesh;
    const spl_surface_job *job = work->job;
    double tolerance = SPL_THIN_ROUNDINGS * work->request->rounding;
    if (work->any_missing) {
        SPL_TRY(remove_missing_sites(work));
    }
    SPL_TRY(spl_require_area(mesh, tolerance, work->error));
    SPL_TRY(spl_delaunay(mesh, work->cuts, work->error));
    bool has_paths = job->breaklines.count + job->boundary.count + job->holes.count > 0;
    if (has_paths) {
        SPL_TRY(spl_apply_paths(job, mesh, work->site_of, tolerance, work->error));
    } else {
        SPL_TRY(spl_peel_slivers(mesh, NULL, tolerance, work->error));
    }
    if (work->any_missing) {
        SPL_TRY(drop_triangles_without_values(work));
    }
    if (job->max_edge > 0) {
        SPL_TRY(spl_drop_long_edges(mesh, job, work->error));
    }
    if (has_paths || job->max_edge > 0) {
        SPL_TRY(spl_drop_lone_slivers(mesh, tolerance, work->error));
    }
    return spl_order_triangles(mesh, work->error);
}

static spl_status adopt(build *work) {
    SPL_TRY(spl_adopt_triangles(work->request, work->mesh, work->site_of, work->error));
    if (work->job->breaklines.count > 0) {
        SPL_TRY(spl_mark_breaklines(work->job, work->mesh, work->site_of, work->error));
    }
    if (work->job->max_edge > 0) {
        spl_warn(work->warnings, "ignored_max_edge",
                 "max_edge trims a Delaunay triangulation. This job brings its own triangles, and "
                 "all were kept.")
            ->count = 1;
    }
    if (!work->any_missing) {
        return SPL_OK;
    }
    SPL_TRY(drop_triangles_without_values(work));
    return spl_order_triangles(work->mesh, work->error);
}

static void warn_of_vertices_left_out(build *work) {
    spl_warning *missing = NULL, *unused = NULL;
    for (uint32_t i = 0; i < work->job->vertex_count; i++) {
        if (is_missing(work->job, i)) {
            work->site_of[i] = SPL_NONE;
            if (!missing) {
                missing = spl_warn(work->warnings, "missing_values",
                                   "Vertices without a value were left out.");
            }
            spl_warning_add(missing, i);
        } else if (work->site_of[i] == SPL_NONE) {
            if (!unused) {
                unused = spl_warn(work->warnings, "unused_vertices",
                                  "Vertices that belong to no triangle were left out, and their "
                                  "values have no effect.");
            }
            spl_warning_add(unused, i);
        }
    }
}

static spl_status run_steps(build *work) {
    const spl_surface_job *job = work->job;
    if (job->vertex_count > MAX_VERTICES || job->triangle_count > MAX_TRIANGLES) {
        return SPL_FAIL(work->error, SPL_TOO_LARGE, "mesh_too_large",
                        "A mesh holds at most %d vertices and %d triangles. Split it into tiles.",
                        MAX_VERTICES, MAX_TRIANGLES);
    }
    SPL_TRY(spl_sort_sites(work->request->xy, job->vertex_count, work->mesh, work->site_of,
                           &work->cuts, work->error));
    SPL_TRY(spl_check_paths(job, work->site_of, work->error));
    prefer_vertices_with_values(work);
    SPL_TRY(job->triangles ? adopt(work) : triangulate(work));
    SPL_TRY(remove_unused_sites(work));
    warn_of_vertices_left_out(work);
    return SPL_OK;
}

spl_status spl_mesh_build(const spl_mesh_request *request, spl_mesh *mesh, uint32_t *mesh_vertex,
                          spl_warnings *warnings, spl_error *error) {
    *mesh = (spl_mesh){0};
    build work = {.request = request,
                  .job = request->job,
                  .mesh = mesh,
                  .site_of = mesh_vertex,
                  .warnings = warnings,
                  .error = error};
    spl_status status = run_steps(&work);
    spl_free(work.cuts);
    if (status != SPL_OK) {
        spl_mesh_free(mesh);
    }
    return status;
}

void spl_mesh_free(spl_mesh *mesh) {
    spl_free(mesh->xy);
    spl_free(mesh->corners);
    spl_free(mesh->twins);
    spl_free(mesh->on_breakline);
    spl_free(mesh->job_vertex);
    spl_free(mesh->job_triangle);
    *mesh = (spl_mesh){0};
}
