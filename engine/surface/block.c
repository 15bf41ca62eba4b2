#include "engine/surface/block.h"

#include <math.h>

#include "engine/base/lanes.h"
#include "engine/surface/kernels/kernels.h"
#include "engine/surface/search.h"

// The points of a block that turned out to lie outside the mesh.
typedef struct {
    size_t count;
    struct {
        size_t index;
        bool extended; // by the nearest or linear rule
        double offset[2];
    } items[SPL_BLOCK_SIZE];
} outsiders;

static const int ORDER_OF[] = {
    [SPL_DX] = 1, [SPL_DY] = 1, [SPL_DXX] = 2, [SPL_DXY] = 2, [SPL_DYY] = 2, [SPL_TRIANGLE] = 0};

spl_status spl_evaluation_start(const spl_surface *surface, const spl_query *query,
                                spl_evaluation *evaluation, spl_error *error) {
    *evaluation = (spl_evaluation){surface, query ? *query : (spl_query){0}, 0};
    spl_query *own = &evaluation->query;
    if (own->output_count == 0) {
        own->outputs[own->output_count++] = SPL_VALUE;
    }
    bool valid =
        own->output_count <= SPL_MAX_OUTPUTS && (unsigned)own->outside <= SPL_OUTSIDE_LINEAR;
    for (size_t i = 0; valid && i < own->output_count; i++) {
        valid = (unsigned)own->outputs[i] <= SPL_TRIANGLE;
        if (valid && ORDER_OF[own->outputs[i]] > evaluation->order) {
            evaluation->order = ORDER_OF[own->outputs[i]];
        }
    }
    if (!valid) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_query",
                        "The query has an unknown output or outside rule, or too many outputs.");
    }
    if (own->outside == SPL_OUTSIDE_LINEAR && evaluation->order == 0) {
        evaluation->order = 1;
    }
    return SPL_OK;
}

static void place_point(const spl_evaluation *evaluation, spl_block *block, size_t i,
                        const spl_location *location) {
    block->triangle[i] = location->triangle;
    const double *corner[3];
    for (size_t k = 0; k < 3; k++) {
        block->at[k][i] = location->at[k];
        corner[k] = spl_corner_xy(&evaluation->surface->mesh, 3 * (size_t)location->triangle + k);
    }
    if (evaluation->order > 0) {
        double per_area = 1 / spl_precise_area(corner[0], corner[1], corner[2]);
        for (size_t k = 0; k < 3; k++) {
            const double *from = corner[(k + 1) % 3], *to = corner[(k + 2) % 3];
            block->at_slope[0][k][i] = (from[1] - to[1]) * per_area;
            block->at_slope[1][k][i] = (to[0] - from[0]) * per_area;
        }
    }
}

static void settle_doubt(const spl_evaluation *evaluation, spl_block *block, size_t i,
                         outsiders *outside) {
    const spl_surface *surface = evaluation->surface;
    const double point[2] = {block->x[i], block->y[i]};
    // Also false for NaN. Beyond this, squared distances would overflow.
    bool searchable = fabs(point[0]) < 1e150 && fabs(point[1]) < 1e150;
    spl_location location = {0};
    if (searchable && block->triangle[i] != SPL_NONE &&
        spl_search_inside(surface, point, block->triangle[i], &location)) {
        place_point(evaluation, block, i, &location);
        return;
    }
    bool extended = searchable && evaluation->query.outside != SPL_OUTSIDE_NULL &&
                    spl_search_boundary(surface, point, INFINITY, &location);
    if (extended) {
        place_point(evaluation, block, i, &location);
    } else {
        // The kernels compute every lane, so give them something harmless.
        block->triangle[i] = 0;
        block->at[0][i] = 1;
        block->at[1][i] = block->at[2][i] = 0;
    }
    outside->items[outside->count].index = i;
    outside->items[outside->count].extended = extended;
    outside->items[outside->count].offset[0] = location.offset[0];
    outside->items[outside->count++].offset[1] = location.offset[1];
}

void spl_round_into_bounds(const spl_surface_header *header, double *values, size_t count) {
    if (isinf(header->low) && isinf(header->high)) {
        return;
    }
    double slack = 1e-6 * fmax(fabs(header->value_range[0]), fabs(header->value_range[1]));
    for (size_t i = 0; i < count; i++) {
        if (values[i] < header->low && values[i] >= header->low - slack) {
            values[i] = header->low;
        } else if (values[i] > header->high && values[i] <= header->high + slack) {
            values[i] = header->high;
        }
    }
}

// A tangent plane levels off where it meets a bound.
static void follow_tangent_plane(const spl_surface_header *header, spl_block *block, size_t i,
                                 const double offset[2]) {
    double plane = block->outputs[SPL_VALUE][i] + block->outputs[SPL_DX][i] * offset[0] +
                   block->outputs[SPL_DY][i] * offset[1];
    double value = fmin(header->high, fmax(header->low, plane));
    block->outputs[SPL_VALUE][i] = value;
    for (size_t output = value == plane ? SPL_DXX : SPL_DX; output <= SPL_DYY; output++) {
        block->outputs[output][i] = 0;
    }
}

static void write_results(const spl_evaluation *evaluation, const spl_block *block,
                          double *results) {
    const double *scale = evaluation->surface->header.frame.scale;
    const double to_job[] = {
        1, scale[0], scale[1], scale[0] * scale[0], scale[0] * scale[1], scale[1] * scale[1]};
    size_t width = evaluation->query.output_count, count = block->count;
    for (size_t column = 0; column < width; column++) {
        spl_output output = evaluation->query.outputs[column];
        if (output == SPL_TRIANGLE) {
            for (size_t i = 0; i < count; i++) {
                results[i * width + column] =
                    spl_job_triangle(evaluation->surface, block->triangle[i]);
            }
        } else if (output == SPL_VALUE && width == 1) {
            memcpy(results, block->outputs[SPL_VALUE], count * sizeof *results);
        } else {
            for (size_t i = 0; i < count; i++) {
                results[i * width + column] = block->outputs[output][i] * to_job[output];
            }
        }
    }
}

// Even an extended point lies in no triangle.
static void write_outsider(const spl_query *query, bool extended, double *result) {
    for (size_t column = 0; column < query->output_count; column++) {
        if (query->outputs[column] == SPL_TRIANGLE) {
            result[column] = NAN;
        } else if (!extended) {
            result[column] = query->has_fill ? query->fill : NAN;
        }
    }
}

static bool all_outside(const spl_block *block) {
    size_t i = 0;
    while (i < block->count && block->triangle[i] == SPL_NONE) {
        i++;
    }
    return i == block->count;
}

void spl_evaluate_block(const spl_evaluation *evaluation, spl_block *block, double *results) {
    const spl_surface *surface = evaluation->surface;
    const spl_query *query = &evaluation->query;
    size_t width = query->output_count;
    if (query->outside == SPL_OUTSIDE_NULL && all_outside(block)) {
        for (size_t i = 0; i < block->count; i++) {
            write_outsider(query, false, results + i * width);
        }
        return;
    }
    for (size_t i = block->count; i % MAX_LANES != 0; i++) {
        block->triangle[i] = 0;
        block->x[i] = block->y[i] = 0;
    }

    const spl_kernel_set *kernels = spl_kernels();
    uint16_t doubts[SPL_BLOCK_SIZE];
    size_t doubt_count = kernels->barycentric(&surface->mesh, evaluation->order, block, doubts);
    outsiders outside;
    outside.count = 0;
    for (size_t i = 0; i < doubt_count; i++) {
        settle_doubt(evaluation, block, doubts[i], &outside);
    }
    kernels->evaluate(surface, evaluation->order, block);

    spl_round_into_bounds(&surface->header, block->outputs[SPL_VALUE], block->count);
    for (size_t i = 0; query->outside == SPL_OUTSIDE_LINEAR && i < outside.count; i++) {
        follow_tangent_plane(&surface->header, block, outside.items[i].index,
                             outside.items[i].offset);
    }
    write_results(evaluation, block, results);
    for (size_t i = 0; i < outside.count; i++) {
        write_outsider(query, outside.items[i].extended, results + outside.items[i].index * width);
    }
}
