// The job's edge derivatives, attached to the half-edges that they name.
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/surface/job.h"

static const char PLACE[] = "/data/edges/pairs";

typedef struct {
    uint64_t ends; // the two mesh vertices, lower first
    uint32_t row;
    bool found;
} named_edge;

static uint64_t ends_of(uint64_t a, uint64_t b) {
    return a < b ? a << 32 | b : b << 32 | a;
}

static int by_ends(const void *left, const void *right) {
    const named_edge *a = left, *b = right;
    return (a->ends > b->ends) - (a->ends < b->ends);
}

static spl_status list_edges(const spl_meshed_job *meshed, named_edge *list, size_t *count,
                             spl_warnings *warnings, spl_error *error) {
    const spl_surface_job *job = meshed->job;
    for (uint32_t row = 0; row < job->edge_count; row++) {
        uint32_t a = job->edge_pairs[2 * row], b = job->edge_pairs[2 * row + 1];
        if (a >= job->vertex_count || b >= job->vertex_count) {
            return SPL_INVALID_ITEM(error, "index_out_of_range", PLACE, row,
                                    "Edge %u names vertex %u, but there are only %zu vertices.",
                                    row, a > b ? a : b, job->vertex_count);
        }
        if (meshed->mesh_vertex[a] == SPL_NONE || meshed->mesh_vertex[b] == SPL_NONE) {
            spl_warning_add(spl_warn(warnings, "ignored_edges",
                                     "These edges end at a vertex that is not in use."),
                            row);
        } else {
            list[(*count)++] =
                (named_edge){ends_of(meshed->mesh_vertex[a], meshed->mesh_vertex[b]), row, false};
        }
    }
    qsort(list, *count, sizeof *list, by_ends);
    for (size_t i = 1; i < *count; i++) {
        if (list[i].ends == list[i - 1].ends) {
            return SPL_INVALID_ITEM(error, "repeated_edge", PLACE, list[i].row,
                                    "Pairs %u and %u name the same edge. Give each edge once.",
                                    list[i - 1].row, list[i].row);
        }
    }
    return SPL_OK;
}

static spl_edge_derivatives derivatives_of(const spl_meshed_job *meshed, size_t row,
                                           uint32_t lower_half_edge) {
    const spl_surface_job *job = meshed->job;
    const uint32_t *pair = job->edge_pairs + 2 * row;
    const double *a = job->vertices + 2 * (size_t)pair[0], *b = job->vertices + 2 * (size_t)pair[1];
    double length = hypot(b[0] - a[0], b[1] - a[1]);
    spl_edge_derivatives edge = {
        .direction = {(a[1] - b[1]) / length * meshed->frame.scale[0],
                      (b[0] - a[0]) / length * meshed->frame.scale[1]},
        .first = job->edge_dn ? job->edge_dn[row] : NAN,
        .second = {NAN, NAN},
    };
    if (job->edge_dnn && meshed->element->edge_derivatives >= 2) {
        bool reversed = meshed->mesh->corners[lower_half_edge] != meshed->mesh_vertex[pair[0]];
        edge.second[0] = job->edge_dnn[2 * row + reversed];
        edge.second[1] = job->edge_dnn[2 * row + !reversed];
    }
    return edge;
}

static void attach_edges(const spl_meshed_job *meshed, named_edge *list, size_t count,
                         spl_nodal *nodal) {
    const spl_mesh *mesh = meshed->mesh;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (mesh->twins[edge] < edge) {
            nodal->edge_slot[edge] = nodal->edge_slot[mesh->twins[edge]];
            continue;
        }
        named_edge key = {.ends = ends_of(mesh->corners[edge], mesh->corners[spl_next_edge(edge)])};
        named_edge *named = bsearch(&key, list, count, sizeof *list, by_ends);
        nodal->edge_slot[edge] = named ? named->row : SPL_NONE;
        if (named) {
            named->found = true;
            nodal->edges[named->row] = derivatives_of(meshed, named->row, edge);
        }
    }
}

static spl_status require_all_found(const spl_surface_job *job, const named_edge *list,
                                    size_t count, spl_error *error) {
    size_t row = SPL_NONE;
    for (size_t i = 0; i < count; i++) {
        if (!list[i].found && list[i].row < row) {
            row = list[i].row;
        }
    }
    if (row == SPL_NONE) {
        return SPL_OK;
    }
    return SPL_INVALID_ITEM(error, "not_an_edge", PLACE, row,
                            "Pair %zu names vertices %u and %u, which no edge of the mesh joins.",
                            row, job->edge_pairs[2 * row], job->edge_pairs[2 * row + 1]);
}

spl_status spl_take_edge_data(const spl_meshed_job *meshed, spl_nodal *nodal,
                              spl_warnings *warnings, spl_error *error) {
    const spl_surface_job *job = meshed->job;
    int taken = meshed->element->edge_derivatives;
    if (job->edge_count == 0 || !((job->edge_dn && taken >= 1) || (job->edge_dnn && taken >= 2))) {
        return SPL_OK;
    }
    nodal->edge_slot = spl_alloc(3 * meshed->mesh->triangle_count, sizeof *nodal->edge_slot);
    nodal->edges = spl_alloc_zero(job->edge_count, sizeof *nodal->edges);
    named_edge *list = spl_alloc(job->edge_count, sizeof *list);
    size_t count = 0;
    spl_status status = nodal->edge_slot && nodal->edges && list
                            ? list_edges(meshed, list, &count, warnings, error)
                            : SPL_FAIL_MEMORY(error);
    if (status == SPL_OK) {
        attach_edges(meshed, list, count, nodal);
        status = require_all_found(job, list, count, error);
    }
    spl_free(list);
    return status;
}
