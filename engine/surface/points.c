// Scattered queries: each point walks from its seed triangle to its own. Much of the time goes to
// cache misses, so points are taken in the order in which their seeds lie in memory, and a whole
// block takes each step together, so that the misses overlap.
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/surface/kernels/kernels.h"
#include "engine/surface/sections.h"

// A walk can circle in a mesh that is not Delaunay; the careful search then takes over.
enum { LONGEST_WALK = 96 };
enum { POINTS_PER_TASK = 1 << 18, BUCKETS = 512 };

typedef struct {
    spl_evaluation evaluation;
    const spl_seeds *seeds;
    const double *points;
    double *results;
    atomic_bool out_of_memory;
} point_work;

// A task's points in the order of their seeds.
typedef struct {
    double *points, *results;
    uint32_t *seeds;
    uint32_t *places; // where each of the task's points went
} sorted_points;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t bytes_per_sorted_point(size_t width) {
    return (2 + width) * sizeof(double) + 2 * sizeof(uint32_t);
}

size_t spl_surface_points_bytes(size_t count, size_t output_count) {
    return smaller(count, POINTS_PER_TASK * spl_thread_count()) *
           bytes_per_sorted_point(output_count);
}

static void find_seeds(const point_work *work, const double *points, size_t count,
                       uint32_t *seeds) {
    const spl_frame *frame = &work->evaluation.surface->header.frame;
    const uint32_t *table = work->seeds->cells;
    for (size_t first = 0; first < count; first += SPL_BLOCK_SIZE) {
        int32_t cells[SPL_BLOCK_SIZE];
        size_t length = smaller(count - first, SPL_BLOCK_SIZE);
        spl_kernels()->find_cells(frame, work->seeds->grids, points + 2 * first, length, cells);
        for (size_t i = 0; i < length; i++) {
            seeds[first + i] = table[cells[i]];
        }
        for (size_t i = 0; work->seeds->grid_count > 1 && i < length; i++) {
            const double *point = points + 2 * (first + i);
            if (seeds[first + i] >= SPL_NESTED_GRID) {
                seeds[first + i] = table[spl_finest_cell(work->seeds, (size_t)cells[i],
                                                         spl_to_mesh(frame, 0, point[0]),
                                                         spl_to_mesh(frame, 1, point[1]))];
            }
        }
    }
}

// A counting sort on the leading bits of the seeds, which it finds in `sorted->places`.
static void sort_points(const double *points, size_t count, size_t triangle_count,
                        const sorted_points *sorted) {
    unsigned shift = 0;
    while (triangle_count >> shift >= BUCKETS) {
        shift++;
    }
    uint32_t next[BUCKETS + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        next[(sorted->places[i] >> shift) % BUCKETS + 1]++;
    }
    for (size_t bucket = 1; bucket < BUCKETS; bucket++) {
        next[bucket] += next[bucket - 1];
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t seed = sorted->places[i];
        size_t place = sorted->places[i] = next[(seed >> shift) % BUCKETS]++;
        sorted->seeds[place] = seed;
        memcpy(sorted->points + 2 * place, points + 2 * i, 2 * sizeof *points);
    }
}

static void load_block(const spl_surface *surface, const double *points, const uint32_t *seeds,
                       spl_block *block, spl_walkers *walkers) {
    const spl_frame frame = surface->header.frame;
    const uint32_t *corners = surface->mesh.corners;
    size_t count = block->count, walker_count = 0;
    for (size_t i = 0; i < count; i++) {
        block->x[i] = spl_to_mesh(&frame, 0, points[2 * i]);
        block->y[i] = spl_to_mesh(&frame, 1, points[2 * i + 1]);
        block->triangle[i] = seeds[i] == SPL_NONE ? SPL_UNSURE : seeds[i];
        if (seeds[i] != SPL_NONE) {
            spl_prefetch(corners + 3 * (size_t)seeds[i]);
            walkers->points[walker_count++] = (uint32_t)i;
        }
    }
    walkers->count = walker_count;
}

static void walk_block(const spl_surface *surface, spl_block *block, spl_walkers *walkers) {
    const spl_mesh *mesh = &surface->mesh;
    for (int step = 0; step < LONGEST_WALK && walkers->count > 0; step++) {
        size_t leaving = spl_kernels()->find_exits(surface, block, walkers), going_on = 0;
        for (size_t w = 0; w < leaving; w++) {
            uint32_t twin = mesh->twins[walkers->exits[w]];
            if (twin != SPL_NONE) {
                spl_prefetch(mesh->corners + twin);
                block->triangle[walkers->points[w]] = twin / 3;
                walkers->points[going_on++] = walkers->points[w];
            }
        }
        walkers->count = going_on;
    }
}

static void evaluate_seeded(const spl_evaluation *evaluation, const double *points,
                            const uint32_t *seeds, size_t count, double *results) {
    spl_block block;
    spl_walkers walkers;
    for (size_t first = 0; first < count; first += SPL_BLOCK_SIZE) {
        block.count = smaller(count - first, SPL_BLOCK_SIZE);
        load_block(evaluation->surface, points + 2 * first, seeds + first, &block, &walkers);
        walk_block(evaluation->surface, &block, &walkers);
        spl_evaluate_block(evaluation, &block, results + first * evaluation->query.output_count);
    }
}

static void evaluate_points(void *context, size_t begin, size_t end) {
    point_work *work = context;
    size_t count = end - begin, width = work->evaluation.query.output_count;
    const double *points = work->points + 2 * begin;
    double *results = work->results + width * begin;
    if (count <= SPL_BLOCK_SIZE) {
        uint32_t seeds[SPL_BLOCK_SIZE] = {0};
        find_seeds(work, points, count, seeds);
        evaluate_seeded(&work->evaluation, points, seeds, count, results);
        return;
    }
    sorted_points sorted = {.points = spl_alloc(count, bytes_per_sorted_point(width))};
    if (!sorted.points) {
        work->out_of_memory = true;
        return;
    }
    sorted.results = sorted.points + 2 * count;
    sorted.seeds = (uint32_t *)(sorted.results + width * count);
    sorted.places = sorted.seeds + count;
    find_seeds(work, points, count, sorted.places);
    sort_points(points, count, work->evaluation.surface->mesh.triangle_count, &sorted);
    evaluate_seeded(&work->evaluation, sorted.points, sorted.seeds, count, sorted.results);
    for (size_t column = 0; column < width; column++) {
        for (size_t i = 0; i < count; i++) {
            results[i * width + column] = sorted.results[sorted.places[i] * width + column];
        }
    }
    spl_free(sorted.points);
}

spl_status spl_surface_points(const spl_surface *surface, const spl_query *query, size_t count,
                              const double *points, double *results, spl_error *error) {
    point_work work = {.points = points, .results = results};
    SPL_TRY(spl_evaluation_start(surface, query, &work.evaluation, error));
    SPL_TRY(spl_surface_seeds(surface, &work.seeds, error));
    SPL_TRY(spl_parallel_for(count, POINTS_PER_TASK, evaluate_points, &work, error));
    return work.out_of_memory ? SPL_FAIL_MEMORY(error) : SPL_OK;
}
