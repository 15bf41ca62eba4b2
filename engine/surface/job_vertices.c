// The job's values and derivatives in mesh order, with those of coincident vertices merged.
#include <math.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/surface/job.h"

enum { MOST_FIELDS = 3, GRAIN = 32768 };

typedef struct {
    const double *given;
    double *taken;
    size_t width;
    double to_mesh[3]; // derivatives change with the frame's scale
} field;

typedef struct {
    const spl_meshed_job *meshed;
    size_t field_count;
    field fields[MOST_FIELDS];
} transfer;

typedef struct {
    uint32_t vertex, row;
    double number; // scratch for averaging
} duplicate;

static void copy_row(const transfer *work, size_t vertex, size_t row) {
    for (const field *f = work->fields; f < work->fields + work->field_count; f++) {
        for (size_t k = 0; k < f->width; k++) {
            f->taken[vertex * f->width + k] = f->given[row * f->width + k] * f->to_mesh[k];
        }
    }
}

static void copy_first_rows(void *context, size_t begin, size_t end) {
    const transfer *work = context;
    for (size_t vertex = begin; vertex < end; vertex++) {
        copy_row(work, vertex, work->meshed->mesh->job_vertex[vertex]);
    }
}

static int by_vertex_and_row(const void *left, const void *right) {
    const duplicate *a = left, *b = right;
    if (a->vertex != b->vertex) {
        return a->vertex < b->vertex ? -1 : 1;
    }
    return (a->row > b->row) - (a->row < b->row);
}

static int by_number(const void *left, const void *right) {
    const duplicate *a = left, *b = right;
    return (a->number > b->number) - (a->number < b->number);
}

// Sums in ascending order, so that row order cannot change the last bit.
static void average_rows(const transfer *work, duplicate *group, size_t count) {
    for (const field *f = work->fields; f < work->fields + work->field_count; f++) {
        for (size_t k = 0; k < f->width; k++) {
            for (size_t i = 0; i < count; i++) {
                group[i].number = f->given[group[i].row * f->width + k];
            }
            qsort(group, count, sizeof *group, by_number);
            double excess = 0;
            for (size_t i = 1; i < count; i++) {
                excess += group[i].number - group[0].number;
            }
            f->taken[group->vertex * f->width + k] =
                (group[0].number + excess / (double)count) * f->to_mesh[k];
        }
    }
}

static size_t chosen_row(const spl_surface_job *job, const duplicate *group, size_t count) {
    size_t chosen = group[0].row;
    for (size_t i = 1; i < count; i++) {
        double excess = job->values[group[i].row] - job->values[chosen];
        if (job->duplicates == SPL_DUPLICATES_LAST ||
            (job->duplicates == SPL_DUPLICATES_MIN && excess < 0) ||
            (job->duplicates == SPL_DUPLICATES_MAX && excess > 0)) {
            chosen = group[i].row;
        }
    }
    return chosen;
}

static bool is_used(const spl_meshed_job *meshed, size_t row) {
    return meshed->mesh_vertex[row] != SPL_NONE && !isnan(meshed->job->values[row]);
}

// Lists the rows at shared vertices, grouped by vertex. `list` has room for twice the surplus.
static size_t list_duplicates(const spl_meshed_job *meshed, duplicate *list) {
    size_t count = 0;
    for (uint32_t row = 0; row < meshed->job->vertex_count; row++) {
        uint32_t vertex = meshed->mesh_vertex[row];
        if (is_used(meshed, row) && meshed->mesh->job_vertex[vertex] != row) {
            list[count++] = (duplicate){vertex, meshed->mesh->job_vertex[vertex], 0};
            list[count++] = (duplicate){vertex, row, 0};
        }
    }
    qsort(list, count, sizeof *list, by_vertex_and_row);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (kept == 0 || list[kept - 1].row != list[i].row) {
            list[kept++] = list[i];
        }
    }
    return kept;
}

static spl_status refuse_first_duplicate(const spl_meshed_job *meshed, spl_error *error) {
    size_t row = 0;
    while (!is_used(meshed, row) || meshed->mesh->job_vertex[meshed->mesh_vertex[row]] == row) {
        row++;
    }
    const double *xy = meshed->job->vertices + 2 * row;
    return SPL_INVALID_ITEM(error, "duplicate_points", "/mesh/vertices", row,
                            "Vertices %u and %zu are both at (%.15g, %.15g). Remove one, or set "
                            "duplicates to mean, first, last, min or max.",
                            meshed->mesh->job_vertex[meshed->mesh_vertex[row]], row, xy[0], xy[1]);
}

static spl_status merge_duplicates(const transfer *work, size_t surplus, spl_warnings *warnings,
                                   spl_error *error) {
    static const char *const kept[] = {"mean", "first", "last", "least", "greatest"};
    const spl_surface_job *job = work->meshed->job;
    if (job->duplicates == SPL_DUPLICATES_ERROR) {
        return refuse_first_duplicate(work->meshed, error);
    }
    duplicate *list = spl_alloc(2 * surplus, sizeof *list);
    if (!list) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t count = list_duplicates(work->meshed, list);
    spl_warning *warning = spl_warn(
        warnings, "duplicate_points",
        "%zu points share their position with another. Each position has the %s of its values.",
        count, kept[job->duplicates]);
    for (size_t begin = 0, end = 0; begin < count; begin = end) {
        while (end < count && list[end].vertex == list[begin].vertex) {
            spl_warning_add(warning, list[end++].row);
        }
        if (job->duplicates == SPL_DUPLICATES_MEAN) {
            average_rows(work, list + begin, end - begin);
        } else {
            copy_row(work, list[begin].vertex, chosen_row(job, list + begin, end - begin));
        }
    }
    spl_free(list);
    return SPL_OK;
}

spl_status spl_take_vertex_data(const spl_meshed_job *meshed, spl_nodal *nodal,
                                spl_warnings *warnings, spl_error *error) {
    const spl_surface_job *job = meshed->job;
    size_t vertex_count = meshed->mesh->vertex_count;
    double per_x = 1 / meshed->frame.scale[0], per_y = 1 / meshed->frame.scale[1];
    const field offered[MOST_FIELDS] = {
        {job->values, NULL, 1, {1}},
        {job->gradients, NULL, 2, {per_x, per_y}},
        {job->hessians, NULL, 3, {per_x * per_x, per_x * per_y, per_y * per_y}},
    };
    double **homes[MOST_FIELDS] = {&nodal->values, &nodal->gradients, &nodal->hessians};
    transfer work = {.meshed = meshed};
    for (int order = 0; order < MOST_FIELDS; order++) {
        if (offered[order].given && order <= meshed->element->vertex_derivatives) {
            field *added = &work.fields[work.field_count++];
            *added = offered[order];
            added->taken = *homes[order] = spl_alloc(vertex_count * added->width, sizeof(double));
            if (!added->taken) {
                return SPL_FAIL_MEMORY(error);
            }
        }
    }
    SPL_TRY(spl_parallel_for(vertex_count, GRAIN, copy_first_rows, &work, error));
    size_t used = 0;
    for (size_t row = 0; row < job->vertex_count; row++) {
        used += is_used(meshed, row);
    }
    return used > vertex_count ? merge_duplicates(&work, used - vertex_count, warnings, error)
                               : SPL_OK;
}
