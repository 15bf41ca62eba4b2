// From a job's arrays to checked data on the mesh.
#ifndef SPLINED_ENGINE_SURFACE_JOB_H
#define SPLINED_ENGINE_SURFACE_JOB_H

#include "engine/elements/nodal.h"
#include "engine/surface/surface.h"

enum { SPL_DEFAULT_MAX_DEGREE = 20 };

// Checks all that does not need the mesh, and warns of what the method will ignore.
spl_status spl_check_job(const spl_surface_job *job, const spl_element **element,
                         spl_warnings *warnings, spl_error *error);

typedef struct {
    const spl_surface_job *job;
    const spl_element *element;
    const spl_mesh *mesh;
    const uint32_t *mesh_vertex; // per vertex of the job
    spl_frame frame;
} spl_meshed_job;

// Each allocates its arrays in `nodal` and fills them with what the method takes.
spl_status spl_take_vertex_data(const spl_meshed_job *meshed, spl_nodal *nodal,
                                spl_warnings *warnings, spl_error *error);
spl_status spl_take_edge_data(const spl_meshed_job *meshed, spl_nodal *nodal,
                              spl_warnings *warnings, spl_error *error);

#endif
