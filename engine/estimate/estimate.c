// From values to the derivatives that a method takes. docs/accuracy.md describes the whole.
#include "engine/estimate/estimate.h"

#include "engine/base/kernels.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/estimate/repair.h"

enum { GRAIN = 2048 };

static spl_status fit_field(spl_field_fit *field, spl_error *error) {
    return spl_parallel_for(field->graph->mesh->vertex_count, GRAIN,
                            spl_using_avx2() ? spl_fit_field_avx2 : spl_fit_field_portable, field,
                            error);
}

// Each component of the gradient is a field whose own gradient is a row of the Hessian.
static spl_status differentiate_gradients(spl_nodal *nodal, const spl_graph *graph, double *scratch,
                                          spl_error *error) {
    size_t count = graph->mesh->vertex_count;
    double *component = scratch, *row = scratch + count;
    spl_field_fit field = {
        .graph = graph, .values = component, .high_order = true, .gradients = row};
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t vertex = 0; vertex < count; vertex++) {
            component[vertex] = nodal->gradients[2 * vertex + axis];
        }
        SPL_TRY(fit_field(&field, error));
        for (size_t vertex = 0; vertex < count; vertex++) {
            nodal->hessians[3 * vertex + 2 * axis] = row[2 * vertex + axis];
            nodal->hessians[3 * vertex + 1] += row[2 * vertex + 1 - axis] / 2;
        }
    }
    return SPL_OK;
}

static spl_status hessians_from_gradients(spl_nodal *nodal, const spl_graph *graph,
                                          spl_error *error) {
    nodal->hessians = spl_alloc_zero(graph->mesh->vertex_count, 3 * sizeof(double));
    double *scratch = spl_alloc(graph->mesh->vertex_count, 3 * sizeof(double));
    spl_status status = nodal->hessians && scratch
                            ? differentiate_gradients(nodal, graph, scratch, error)
                            : SPL_FAIL_MEMORY(error);
    spl_free(scratch);
    return status;
}

static spl_status gradients_beside_hessians(spl_nodal *nodal, const spl_graph *graph,
                                            spl_error *error) {
    nodal->gradients = spl_alloc(graph->mesh->vertex_count, 2 * sizeof(double));
    spl_field_fit field = {.graph = graph,
                           .values = nodal->values,
                           .known_hessians = nodal->hessians,
                           .high_order = true,
                           .gradients = nodal->gradients};
    return nodal->gradients ? fit_field(&field, error) : SPL_FAIL_MEMORY(error);
}

static spl_status fit_and_repair(const spl_fit *fit, spl_field_fit *field, spl_error *error) {
    SPL_TRY(fit_field(field, error));
    SPL_TRY(spl_fair_long_edges(field, fit->element->vertex_derivatives >= 2, error));
    // To a method that takes edge data, Hessians give edges that are exact for cubics.
    if (fit->element->vertex_derivatives < 2 && fit->element->edge_derivatives == 0) {
        spl_free(fit->nodal->hessians);
        fit->nodal->hessians = NULL;
    }
    return spl_curb_overshoot(fit, field->verdicts, error);
}

static spl_status all_from_values(const spl_fit *fit, const spl_graph *graph, spl_error *error) {
    size_t count = fit->mesh->vertex_count;
    fit->nodal->gradients = spl_alloc(count, 2 * sizeof(double));
    fit->nodal->hessians = spl_alloc(count, 3 * sizeof(double));
    spl_field_fit field = {.graph = graph,
                           .values = fit->nodal->values,
                           .high_order = fit->element->vertex_derivatives >= 2,
                           .gradients = fit->nodal->gradients,
                           .hessians = fit->nodal->hessians,
                           .verdicts = spl_alloc(count, sizeof(spl_verdict))};
    spl_status status = field.gradients && field.hessians && field.verdicts
                            ? fit_and_repair(fit, &field, error)
                            : SPL_FAIL_MEMORY(error);
    spl_free(field.verdicts);
    return status;
}

spl_status spl_estimate(const spl_fit *fit, spl_error *error) {
    spl_nodal *nodal = fit->nodal;
    bool needs_gradients = fit->element->vertex_derivatives >= 1 && !nodal->gradients;
    bool needs_hessians = fit->element->vertex_derivatives >= 2 && !nodal->hessians;
    if (!needs_gradients && !needs_hessians) {
        return SPL_OK;
    }
    spl_graph graph;
    SPL_TRY(spl_graph_build(fit->mesh, &graph, error));
    spl_status status = !needs_gradients  ? hessians_from_gradients(nodal, &graph, error)
                        : nodal->hessians ? gradients_beside_hessians(nodal, &graph, error)
                                          : all_from_values(fit, &graph, error);
    spl_graph_free(&graph);
    return status;
}
