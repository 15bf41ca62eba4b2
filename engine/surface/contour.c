// Level lines of the spline: blocks of triangles are traced in parallel, then joined in order.
//
// The lines bound the ground that is at or above the level, so a plateau on the level is outlined
// where it falls away. At the data's lowest value they bound the ground at or below it instead.
#include <float.h>
#include <math.h>
#include <stdatomic.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/contour_parts.h"

// A fifth of a pixel when the surface is drawn 2,000 pixels wide.
static const double MAX_SAG_OF_EXTENT = 1e-4;

enum { COEFFICIENTS_PER_BLOCK = 16384, LEAST_BLOCK_SIZE = 16, SPARE_CHORDS = 1 << 16 };

typedef struct {
    spl_level level;
    size_t block_size, block_count;
    spl_arcs *blocks;
    atomic_size_t chord_count;
    size_t max_chords; // joining drops some, so this only guards memory
} tracing;

static spl_level describe_level(const spl_surface *surface, double level) {
    const spl_surface_header *header = &surface->header;
    double range = header->value_range[1] - header->value_range[0];
    double extent = fmax((header->bbox[2] - header->bbox[0]) * header->frame.scale[0],
                         (header->bbox[3] - header->bbox[1]) * header->frame.scale[1]);
    double blur = fmin(1e-13 * range + 16 * DBL_EPSILON * fabs(level), 2e-10 * range);
    return (spl_level){.surface = surface,
                       .level = level,
                       .sign = level <= header->value_range[0] + blur ? -1 : 1,
                       .blur = blur,
                       .max_sag = MAX_SAG_OF_EXTENT * extent};
}

static void trace_block(void *context, size_t begin, size_t end) {
    tracing *work = context;
    if (atomic_load(&work->chord_count) <= work->max_chords) {
        spl_arcs arcs = {0};
        spl_trace_triangles(&work->level, begin, end, &arcs);
        work->blocks[begin / work->block_size] = arcs;
        atomic_fetch_add(&work->chord_count, arcs.point_count - arcs.arc_count);
    }
}

static void free_arcs(spl_arcs *arcs) {
    spl_free(arcs->arcs);
    spl_free(arcs->xy);
    *arcs = (spl_arcs){0};
}

static spl_status merge_blocks(tracing *work, spl_arcs *all, spl_error *error) {
    for (size_t i = 0; i < work->block_count; i++) {
        all->out_of_memory |= work->blocks[i].out_of_memory;
        all->arc_capacity += work->blocks[i].arc_count;
        all->point_capacity += work->blocks[i].point_count;
    }
    all->arcs = spl_alloc(all->arc_capacity, sizeof *all->arcs);
    all->xy = spl_alloc(all->point_capacity, 2 * sizeof *all->xy);
    if (all->out_of_memory || !all->arcs || !all->xy) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < work->block_count; i++) {
        spl_arcs *block = &work->blocks[i];
        for (size_t arc = 0; arc < block->arc_count; arc++) {
            all->arcs[all->arc_count] = block->arcs[arc];
            all->arcs[all->arc_count++].first_point += all->point_count;
        }
        if (block->point_count > 0) {
            memcpy(all->xy + 2 * all->point_count, block->xy,
                   2 * block->point_count * sizeof *all->xy);
        }
        all->point_count += block->point_count;
        free_arcs(block);
    }
    return SPL_OK;
}

static spl_status fail_too_large(double level, spl_error *error) {
    return SPL_FAIL(
        error, SPL_TOO_LARGE, "contours_too_large",
        "The contours pass the limit on their points at level %g. Ask for fewer levels at a time.",
        level);
}

static spl_status trace_and_join(tracing *work, spl_contour *contour, spl_error *error) {
    size_t count = work->level.surface->mesh.triangle_count;
    SPL_TRY(spl_parallel_for(count, work->block_size, trace_block, work, error));
    if (atomic_load(&work->chord_count) > work->max_chords) {
        return fail_too_large(work->level.level, error);
    }
    spl_arcs all = {0};
    spl_status status = merge_blocks(work, &all, error);
    if (status == SPL_OK) {
        status = spl_join_arcs(&work->level, &all, contour, error);
    }
    free_arcs(&all);
    return status;
}

// Checks the limit, and hands back the room that joining did not need.
static spl_status finish(spl_contour *contour, double level, size_t max_points, spl_error *error) {
    size_t point_count = 0;
    for (size_t line = 0; line < contour->line_count; line++) {
        point_count += contour->lengths[line];
    }
    if (point_count > max_points) {
        return fail_too_large(level, error);
    }
    size_t *lengths = spl_realloc(contour->lengths, contour->line_count, sizeof *lengths);
    contour->lengths = lengths ? lengths : contour->lengths;
    double *xy = spl_realloc(contour->xy, point_count, 2 * sizeof *xy);
    contour->xy = xy ? xy : contour->xy;
    return lengths && xy ? SPL_OK : SPL_FAIL_MEMORY(error);
}

spl_status spl_surface_contour(const spl_surface *surface, double level, size_t max_points,
                               spl_contour *contour, spl_error *error) {
    *contour = (spl_contour){0};
    if (!isfinite(level)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_level",
                        "A contour level must be a finite number.");
    }
    tracing work = {
        .level = describe_level(surface, level),
        .block_size =
            COEFFICIENTS_PER_BLOCK / spl_net_size(surface->header.degree) + LEAST_BLOCK_SIZE,
        .max_chords = max_points < SIZE_MAX / 4 ? 2 * max_points + SPARE_CHORDS : SIZE_MAX,
    };
    work.block_count = surface->mesh.triangle_count / work.block_size + 1;
    work.blocks = spl_alloc_zero(work.block_count, sizeof *work.blocks);
    if (!work.blocks) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = trace_and_join(&work, contour, error);
    for (size_t i = 0; i < work.block_count; i++) {
        free_arcs(&work.blocks[i]);
    }
    spl_free(work.blocks);
    if (status == SPL_OK) {
        status = finish(contour, level, max_points, error);
    }
    if (status != SPL_OK) {
        spl_contour_free(contour);
    }
    return status;
}

void spl_contour_free(spl_contour *contour) {
    spl_free(contour->lengths);
    spl_free(contour->xy);
    *contour = (spl_contour){0};
}
