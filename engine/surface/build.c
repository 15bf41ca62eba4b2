// A job's way to a surface: mesh, nodal data, estimated derivatives, B-coefficients, index.
#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <stdio.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/estimate/estimate.h"
#include "engine/surface/index.h"
#include "engine/surface/job.h"

// Below this extent, the areas of triangles and their inverses leave the range of a double.
static const double SMALLEST_EXTENT = 1e-60;

// Of the vertices that have a value, and if `mesh_vertex` is given, are in use.
static spl_box job_box(const spl_surface_job *job, const uint32_t *mesh_vertex) {
    spl_box box = SPL_EMPTY_BOX;
    for (size_t i = 0; i < job->vertex_count; i++) {
        if (!isnan(job->values[i]) && (!mesh_vertex || mesh_vertex[i] != SPL_NONE)) {
            spl_box_add(&box, job->vertices + 2 * i);
        }
    }
    return box;
}

static double rounding_in(const spl_frame *frame, const spl_box *box) {
    double largest = 0;
    for (int axis = 0; axis < 2; axis++) {
        largest = fmax(largest, fmax(-box->min[axis], box->max[axis]) * frame->scale[axis]);
    }
    return DBL_EPSILON * largest;
}

static spl_status choose_frame(const spl_surface_job *job, spl_surface_header *header,
                               spl_error *error) {
    spl_box box = job_box(job, NULL);
    header->frame = (spl_frame){.scale = {1, 1}};
    for (int axis = 0; axis < 2; axis++) {
        double extent = box.max[axis] - box.min[axis];
        if (extent > 0 && extent < SMALLEST_EXTENT) {
            return SPL_INVALID_AT(error, "number_out_of_range", "/mesh/vertices",
                                  "The points span only %g in %c. Use units in which they span "
                                  "at least %g.",
                                  extent, "xy"[axis], SMALLEST_EXTENT);
        }
        if (job->rescale && extent > 0) {
            header->frame.origin[axis] = box.min[axis];
            header->frame.scale[axis] = 1 / extent;
        }
    }
    header->rounding = rounding_in(&header->frame, &box);
    return SPL_OK;
}

static spl_status build_mesh(const spl_surface_job *job, spl_surface *surface,
                             uint32_t *mesh_vertex, spl_error *error) {
    spl_surface_header *header = &surface->header;
    SPL_TRY(choose_frame(job, header, error));
    spl_mesh_request request = {.job = job, .xy = job->vertices, .rounding = header->rounding};
    double *rescaled = NULL;
    if (job->rescale) {
        request.xy = rescaled = spl_alloc(job->vertex_count, 2 * sizeof(double));
        if (!rescaled) {
            return SPL_FAIL_MEMORY(error);
        }
        for (size_t i = 0; i < 2 * job->vertex_count; i++) {
            rescaled[i] = spl_to_mesh(&header->frame, i % 2, job->vertices[i]);
        }
    }
    spl_mesh mesh = {0};
    spl_status status = spl_mesh_build(&request, &mesh, mesh_vertex, &header->warnings, error);
    spl_free(rescaled);
    SPL_TRY(status);

    surface->mesh = mesh;
    spl_box box = job_box(job, mesh_vertex);
    for (int axis = 0; axis < 2; axis++) {
        header->bbox[axis] = box.min[axis];
        header->bbox[2 + axis] = box.max[axis];
    }
    header->rounding = rounding_in(&header->frame, &box);
    header->vertex_count = mesh.vertex_count;
    header->triangle_count = mesh.triangle_count;
    header->has_breaklines = mesh.on_breakline != NULL;
    header->has_job_triangles = mesh.job_triangle != NULL;
    return SPL_OK;
}

static spl_status mesh_the_job(const spl_surface_job *job, spl_surface *surface, spl_nodal *nodal,
                               spl_error *error) {
    uint32_t *mesh_vertex = spl_alloc(job->vertex_count, sizeof *mesh_vertex);
    if (!mesh_vertex) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = build_mesh(job, surface, mesh_vertex, error);
    spl_meshed_job meshed = {job, surface->element, &surface->mesh, mesh_vertex,
                             surface->header.frame};
    if (status == SPL_OK) {
        status = spl_take_vertex_data(&meshed, nodal, &surface->header.warnings, error);
    }
    if (status == SPL_OK) {
        status = spl_take_edge_data(&meshed, nodal, &surface->header.warnings, error);
    }
    spl_free(mesh_vertex);
    return status;
}

static void measure_values(const double *values, spl_surface_header *header) {
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < header->vertex_count; i++) {
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    header->value_range[0] = low;
    header->value_range[1] = high;
}

static spl_status fit_records(const spl_surface_job *job, spl_surface *surface, spl_nodal *nodal,
                              spl_error *error) {
    spl_surface_header *header = &surface->header;
    const spl_element *element = surface->element;
    spl_fit fit = {element, element->degree ? element->degree : job->degree, &surface->mesh, nodal};
    bool bounded = job->has_low || job->has_high;
    bool incomplete = (element->vertex_derivatives >= 1 && !nodal->gradients) ||
                      (element->vertex_derivatives >= 2 && !nodal->hessians);
    nodal->tame_slivers = bounded || incomplete;
    if (incomplete) {
        SPL_TRY(spl_estimate(&fit, error));
    }
    if (fit.degree == 0) {
        int max_degree = job->max_degree ? job->max_degree : SPL_DEFAULT_MAX_DEGREE;
        int degree = 0;
        SPL_TRY(
            spl_choose_degree(&fit, job->preserve, max_degree, &degree, &header->warnings, error));
        fit.degree = degree;
    }
    header->degree = fit.degree;
    surface->records = spl_alloc(header->triangle_count, element->record_size * sizeof(double));
    if (!surface->records) {
        return SPL_FAIL_MEMORY(error);
    }
    SPL_TRY(spl_build_records(&fit, surface->records, error));
    return bounded ? spl_enforce_bounds(&fit, header->low, header->high, surface->records, error)
                   : SPL_OK;
}

typedef struct {
    const spl_surface *surface;
    atomic_size_t first_overflow;
} overflow_search;

static void find_overflow(void *context, size_t begin, size_t end) {
    overflow_search *search = context;
    size_t size = search->surface->element->record_size;
    for (size_t triangle = begin; triangle < end; triangle++) {
        const double *record = spl_surface_record(search->surface, triangle);
        double sum = 0;
        for (size_t i = 0; i < size; i++) {
            sum += record[i];
        }
        if (!isfinite(sum)) {
            size_t first = atomic_load(&search->first_overflow);
            while (triangle < first &&
                   !atomic_compare_exchange_weak(&search->first_overflow, &first, triangle)) {
            }
            return;
        }
    }
}

// A coefficient that overflowed would otherwise read as a point outside the mesh.
static spl_status require_finite_records(const spl_surface *surface, spl_error *error) {
    overflow_search search = {surface, SIZE_MAX};
    SPL_TRY(spl_parallel_for(surface->mesh.triangle_count, 16384, find_overflow, &search, error));
    size_t triangle = search.first_overflow;
    if (triangle == SIZE_MAX) {
        return SPL_OK;
    }
    const uint32_t *corners = surface->mesh.corners + 3 * triangle;
    const uint32_t *rows = surface->mesh.job_vertex;
    return SPL_INVALID_ITEM(error, "numerical_overflow", "/mesh/vertices", rows[corners[0]],
                            "The triangle on vertices %u, %u and %u is too small or too thin for "
                            "its data. Remove or merge one of them.",
                            rows[corners[0]], rows[corners[1]], rows[corners[2]]);
}

static spl_status build(const spl_surface_job *job, spl_surface *surface, spl_nodal *nodal,
                        spl_error *error) {
    spl_surface_header *header = &surface->header;
    SPL_TRY(spl_check_job(job, &surface->element, &header->warnings, error));
    snprintf(header->method, sizeof header->method, "%s", surface->element->name);
    header->job_vertex_count = job->vertex_count;
    header->low = job->has_low ? job->low : -INFINITY;
    header->high = job->has_high ? job->high : INFINITY;
    SPL_TRY(mesh_the_job(job, surface, nodal, error));
    measure_values(nodal->values, header);
    SPL_TRY(fit_records(job, surface, nodal, error));
    SPL_TRY(require_finite_records(surface, error));
    surface->job_vertices = spl_alloc_copy(job->vertices, job->vertex_count, 2 * sizeof(double));
    if (!surface->job_vertices) {
        return SPL_FAIL_MEMORY(error);
    }
    return spl_index_build(&surface->mesh, &surface->index, error);
}

spl_status spl_surface_build(const spl_surface_job *job, spl_surface **surface, spl_error *error) {
    *surface = spl_alloc_zero(1, sizeof **surface);
    if (!*surface) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_nodal nodal = {0};
    spl_status status = build(job, *surface, &nodal, error);
    spl_free(nodal.values);
    spl_free(nodal.gradients);
    spl_free(nodal.hessians);
    spl_free(nodal.edge_slot);
    spl_free(nodal.edges);
    if (status != SPL_OK) {
        spl_surface_free(*surface);
        *surface = NULL;
    }
    return status;
}

void spl_surface_free(spl_surface *surface) {
    if (surface) {
        spl_index_free(surface->index);
        spl_mesh_free(&surface->mesh);
        spl_free(surface->job_vertices);
        spl_free(surface->records);
        spl_free(surface);
    }
}

spl_surface_info spl_surface_describe(const spl_surface *surface) {
    const spl_surface_header *header = &surface->header;
    return (spl_surface_info){
        .method = surface->element->name,
        .degree = header->degree,
        .smoothness = surface->element->smoothness,
        .vertex_count = header->vertex_count,
        .triangle_count = header->triangle_count,
        .bbox = {header->bbox[0], header->bbox[1], header->bbox[2], header->bbox[3]},
        .value_range = {header->value_range[0], header->value_range[1]},
        .warning_count = header->warnings.count,
        .warnings = header->warnings.items,
    };
}
