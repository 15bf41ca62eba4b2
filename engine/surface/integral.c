// Area and integral, exact from the B-coefficients. Sums are compensated (Neumaier) and taken over
// fixed blocks of triangles, so they depend neither on the mesh's size nor on the thread count.
#include <math.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/elements/geometry.h"
#include "engine/surface/surface.h"

enum { TRIANGLES_PER_BLOCK = 8192 };

typedef struct {
    double rounded, lost;
} sum;

typedef struct {
    sum area, integral;
} totals;

typedef struct {
    const spl_surface *surface;
    totals *blocks;
} summing;

static void add(sum *total, double term) {
    double next = total->rounded + term;
    total->lost += fabs(total->rounded) >= fabs(term) ? (total->rounded - next) + term
                                                      : (term - next) + total->rounded;
    total->rounded = next;
}

static void add_sum(sum *total, sum part) {
    add(total, part.rounded);
    total->lost += part.lost;
}

static void sum_block(void *context, size_t begin, size_t end) {
    const summing *work = context;
    const spl_surface *surface = work->surface;
    totals block = {0};
    for (size_t triangle = begin; triangle < end; triangle++) {
        const double *first = spl_corner_xy(&surface->mesh, 3 * triangle);
        double area =
            0.5 * spl_vector_cross(
                      spl_vector_between(first, spl_corner_xy(&surface->mesh, 3 * triangle + 1)),
                      spl_vector_between(first, spl_corner_xy(&surface->mesh, 3 * triangle + 2)));
        const double *record = spl_surface_record(surface, triangle);
        add(&block.area, area);
        add(&block.integral,
            area * spl_record_mean(surface->element, surface->header.degree, record));
    }
    work->blocks[begin / TRIANGLES_PER_BLOCK] = block;
}

spl_status spl_surface_integral(const spl_surface *surface, double *area, double *integral,
                                spl_error *error) {
    size_t count = surface->mesh.triangle_count, block_count = count / TRIANGLES_PER_BLOCK + 1;
    summing work = {surface, spl_alloc_zero(block_count, sizeof(totals))};
    if (!work.blocks) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = spl_parallel_for(count, TRIANGLES_PER_BLOCK, sum_block, &work, error);
    if (status == SPL_OK) {
        totals all = {0};
        for (size_t block = 0; block < block_count; block++) {
            add_sum(&all.area, work.blocks[block].area);
            add_sum(&all.integral, work.blocks[block].integral);
        }
        const double *scale = surface->header.frame.scale;
        *area = (all.area.rounded + all.area.lost) / scale[0] / scale[1];
        *integral = (all.integral.rounded + all.integral.lost) / scale[0] / scale[1];
    }
    spl_free(work.blocks);
    return status;
}
