// Data at the vertices and edges of a mesh, and their way into per-triangle records.
#ifndef SPLINED_ENGINE_ELEMENTS_NODAL_H
#define SPLINED_ENGINE_ELEMENTS_NODAL_H

#include "engine/elements/element.h"

// Derivatives along `direction`, which is any vector across the edge. NaN: not given.
typedef struct {
    double direction[2];
    double first;     // at the midpoint
    double second[2]; // at 1/3 and 2/3 of the way along the lower-numbered half-edge
} spl_edge_derivatives;

// Everything is in the mesh's numbering and coordinates. The holder frees the arrays.
typedef struct {
    double *values;
    double *gradients; // NULL for a method that takes none
    // For a method that takes no Hessians, any that are here supply the missing edge data: the
    // cross derivative along an edge is then the cubic that they and the gradients fix.
    double *hessians;
    uint32_t *edge_slot; // per half-edge: an index into `edges`, or SPL_NONE; NULL without any
    spl_edge_derivatives *edges;
    // Set when derivatives are estimated or bounded. Centres and cross directions are then chosen
    // to keep slivers tame instead of by the textbook: for a method that can be bounded, every
    // `foot` lies in [0, 1].
    bool tame_slivers;
} spl_nodal;

typedef struct {
    const spl_element *element;
    int degree;
    const spl_mesh *mesh;
    spl_nodal *nodal;
} spl_fit;

void spl_gather_triangle(const spl_fit *fit, size_t triangle, spl_triangle_data *data);
// Fills element->record_size doubles per triangle, on all threads.
spl_status spl_build_records(const spl_fit *fit, double *records, spl_error *error);

// For a method without a fixed degree: the least up to `max_degree` that keeps the data's shape
// along every edge, with a warning for the edges where none does. Ignores fit->degree.
spl_status spl_choose_degree(const spl_fit *fit, spl_preserve preserve, int max_degree, int *degree,
                             spl_warnings *warnings, spl_error *error);

#endif
