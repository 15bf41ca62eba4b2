#include "engine/surface/sections.h"

#include <string.h>

#include "engine/base/memory.h"
#include "engine/surface/index.h"
#include "engine/surface/surface.h"

enum {
    HEADER,
    XY,
    CORNERS,
    TWINS,
    JOB_VERTEX,
    JOB_VERTICES,
    RECORDS,
    BREAKLINES,
    JOB_TRIANGLE,
    SECTION_KINDS
};

// Measured peaks of what a build holds beside its result, with a margin.
enum { SCRATCH_PER_VERTEX = 200, SCRATCH_PER_EDGE_DATUM = 72, FIXED_SCRATCH = 1 << 16 };

static void measure_sections(const spl_surface_header *header, const spl_element *element,
                             size_t sizes[SECTION_KINDS]) {
    size_t vertices = header->vertex_count, triangles = header->triangle_count;
    sizes[HEADER] = sizeof *header;
    sizes[XY] = 2 * vertices * sizeof(double);
    sizes[CORNERS] = sizes[TWINS] = 3 * triangles * sizeof(uint32_t);
    sizes[JOB_VERTEX] = vertices * sizeof(uint32_t);
    sizes[JOB_VERTICES] = 2 * header->job_vertex_count * sizeof(double);
    sizes[RECORDS] = triangles * element->record_size * sizeof(double);
    sizes[BREAKLINES] = header->has_breaklines ? 3 * triangles : 0;
    sizes[JOB_TRIANGLE] = header->has_job_triangles ? triangles * sizeof(uint32_t) : 0;
}

size_t spl_surface_sections(const spl_surface *surface, spl_section sections[SPL_MAX_SECTIONS]) {
    const spl_mesh *mesh = &surface->mesh;
    void *data[SECTION_KINDS] = {
        [HEADER] = (void *)&surface->header, [XY] = mesh->xy,
        [CORNERS] = mesh->corners,           [TWINS] = mesh->twins,
        [JOB_VERTEX] = mesh->job_vertex,     [JOB_VERTICES] = surface->job_vertices,
        [RECORDS] = surface->records,        [BREAKLINES] = mesh->on_breakline,
        [JOB_TRIANGLE] = mesh->job_triangle,
    };
    size_t sizes[SECTION_KINDS];
    measure_sections(&surface->header, surface->element, sizes);
    size_t count = 0;
    for (size_t kind = 0; kind < SECTION_KINDS; kind++) {
        if (sizes[kind] > 0) {
            sections[count++] = (spl_section){data[kind], sizes[kind]};
        }
    }
    return count;
}

static bool allocate_sections(spl_surface *surface) {
    size_t sizes[SECTION_KINDS];
    measure_sections(&surface->header, surface->element, sizes);
    void *data[SECTION_KINDS] = {0};
    bool complete = true;
    for (size_t kind = XY; kind < SECTION_KINDS; kind++) {
        if (sizes[kind] > 0) {
            data[kind] = spl_alloc(sizes[kind], 1);
            complete = complete && data[kind];
        }
    }
    surface->mesh = (spl_mesh){
        .vertex_count = surface->header.vertex_count,
        .triangle_count = surface->header.triangle_count,
        .xy = data[XY],
        .corners = data[CORNERS],
        .twins = data[TWINS],
        .on_breakline = data[BREAKLINES],
        .job_vertex = data[JOB_VERTEX],
        .job_triangle = data[JOB_TRIANGLE],
    };
    surface->job_vertices = data[JOB_VERTICES];
    surface->records = data[RECORDS];
    return complete;
}

spl_status spl_surface_restore_begin(const void *header, size_t size, spl_surface **surface,
                                     spl_error *error) {
    *surface = NULL;
    spl_surface *restored = spl_alloc_zero(1, sizeof *restored);
    if (!restored) {
        return SPL_FAIL_MEMORY(error);
    }
    if (size == sizeof restored->header) {
        memcpy(&restored->header, header, size);
        restored->header.method[sizeof restored->header.method - 1] = '\0';
        restored->element = spl_element_find(restored->header.method);
    }
    spl_status status = SPL_OK;
    if (!restored->element) {
        status =
            SPL_FAIL(error, SPL_UNREADABLE, "stale_cache", "Another version cached this surface.");
    } else if (!allocate_sections(restored)) {
        status = SPL_FAIL_MEMORY(error);
    }
    if (status == SPL_OK) {
        *surface = restored;
    } else {
        spl_surface_free(restored);
    }
    return status;
}

spl_status spl_surface_restore_finish(spl_surface *surface, spl_error *error) {
    return spl_index_build(&surface->mesh, &surface->index, error);
}

static size_t bytes_held(const spl_surface_header *header, const spl_element *element) {
    size_t sizes[SECTION_KINDS];
    measure_sections(header, element, sizes);
    size_t total = spl_index_bytes(header->triangle_count);
    for (size_t kind = 0; kind < SECTION_KINDS; kind++) {
        total += sizes[kind];
    }
    return total;
}

size_t spl_surface_bytes(const spl_surface *surface) {
    return bytes_held(&surface->header, surface->element);
}

size_t spl_surface_build_bytes(const spl_surface_job *job) {
    const spl_element *element = spl_element_find(job->method);
    spl_surface_header header = {
        .job_vertex_count = job->vertex_count,
        .vertex_count = job->vertex_count,
        .triangle_count = job->triangles ? job->triangle_count : 2 * job->vertex_count,
        .has_breaklines = job->breaklines.count > 0,
        .has_job_triangles = job->triangles != NULL,
    };
    return (element ? bytes_held(&header, element) : 0) + SCRATCH_PER_VERTEX * job->vertex_count +
           SCRATCH_PER_EDGE_DATUM * job->edge_count + FIXED_SCRATCH;
}
