// The inside of a built surface.
#ifndef SPLINED_ENGINE_SURFACE_SURFACE_H
#define SPLINED_ENGINE_SURFACE_SURFACE_H

#include "engine/elements/element.h"

// Mesh coordinates are (job coordinates - origin) * scale: the identity unless the job rescales.
typedef struct {
    double origin[2], scale[2];
} spl_frame;

static inline double spl_to_mesh(const spl_frame *frame, size_t axis, double coordinate) {
    return (coordinate - frame->origin[axis]) * frame->scale[axis];
}

// Plain data, cached byte for byte.
typedef struct {
    char method[32];
    int degree;
    size_t job_vertex_count, vertex_count, triangle_count;
    bool has_breaklines, has_job_triangles;
    spl_frame frame;
    double rounding; // one rounding error of a mesh coordinate
    double bbox[4];  // in job coordinates
    double value_range[2];
    double low, high; // infinite where not set
    spl_warnings warnings;
} spl_surface_header;

typedef struct spl_mesh_index spl_mesh_index;

struct spl_surface {
    spl_surface_header header;
    const spl_element *element;
    spl_mesh mesh;
    double *job_vertices; // all of them, in the job's order and coordinates
    double *records;      // element->record_size per triangle
    spl_mesh_index *index;
};

static inline const double *spl_surface_record(const spl_surface *surface, size_t triangle) {
    return surface->records + triangle * surface->element->record_size;
}

// The number by which the caller knows a triangle.
static inline uint32_t spl_job_triangle(const spl_surface *surface, uint32_t triangle) {
    return surface->mesh.job_triangle ? surface->mesh.job_triangle[triangle] : triangle;
}

#endif
