#include "engine/estimate/estimate.h"

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/estimate/fit.h"

enum { GRAIN = 2048 };

spl_status spl_estimate(const spl_fit *fit, spl_error *error) {
    spl_nodal *nodal = fit->nodal;
    size_t count = fit->mesh->vertex_count;
    bool needs_gradients = fit->element->vertex_derivatives >= 1 && !nodal->gradients;
    bool needs_hessians = fit->element->vertex_derivatives >= 2 && !nodal->hessians;
    if (!needs_gradients && !needs_hessians) {
        return SPL_OK;
    }
    spl_graph graph;
    SPL_TRY(spl_graph_build(fit->mesh, &graph, error));
    spl_field_fit field = {
        .graph = &graph,
        .values = nodal->values,
        .gradients = spl_alloc(count, 2 * sizeof(double)),
        .hessians = needs_hessians ? spl_alloc(count, 3 * sizeof(double)) : NULL,
    };
    spl_status status = field.gradients && (field.hessians || !needs_hessians)
                            ? spl_parallel_for(count, GRAIN, spl_fit_field_portable, &field, error)
                            : (spl_status)SPL_FAIL_MEMORY(error);
    if (needs_gradients) {
        nodal->gradients = field.gradients;
    } else {
        spl_free(field.gradients);
    }
    if (needs_hessians) {
        nodal->hessians = field.hessians;
    }
    spl_graph_free(&graph);
    return status;
}
