// Scattered queries: each point walks from its seed triangle to its own. A whole block takes each
// step together, so that the cache misses of its points overlap.
#include "engine/base/parallel.h"
#include "engine/surface/block.h"
#include "engine/surface/seeds.h"

// A walk can circle in a mesh that is not Delaunay; the careful search then takes over.
enum { LONGEST_WALK = 96, POINTS_PER_TASK = 65536 };

typedef struct {
    spl_evaluation evaluation;
    const spl_seeds *seeds;
    const double *points;
    double *results;
} point_work;

typedef struct {
    size_t count;
    uint16_t points[SPL_BLOCK_SIZE];
} walkers;

static void seed_block(const point_work *work, const double *points, spl_block *block,
                       walkers *walking) {
    const spl_surface *surface = work->evaluation.surface;
    const spl_frame frame = surface->header.frame;
    const spl_seed_grid top = work->seeds->grids[0];
    size_t cells[SPL_BLOCK_SIZE], count = block->count, walker_count = 0;
    for (size_t i = 0; i < count; i++) {
        double x = block->x[i] = spl_to_mesh(&frame, 0, points[2 * i]);
        double y = block->y[i] = spl_to_mesh(&frame, 1, points[2 * i + 1]);
        cells[i] = spl_seed_cell(&top, x, y);
        __builtin_prefetch(work->seeds->cells + cells[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t seed =
            work->seeds->cells[spl_finest_cell(work->seeds, cells[i], block->x[i], block->y[i])];
        block->triangle[i] = seed == SPL_NONE ? SPL_UNSURE : seed;
        __builtin_prefetch(surface->mesh.corners + (seed == SPL_NONE ? 0 : 3 * (size_t)seed));
        walking->points[walker_count] = (uint16_t)i;
        walker_count += seed != SPL_NONE;
    }
    walking->count = walker_count;
}

// Lists the walkers that are not home yet, each with the half-edge that it is farthest beyond.
static size_t find_exits(const spl_mesh *mesh, const spl_block *block, walkers *walking,
                         uint32_t *exits) {
    size_t leaving = 0, count = walking->count;
    for (size_t w = 0; w < count; w++) {
        uint16_t i = walking->points[w];
        uint32_t first_edge = 3 * block->triangle[i];
        const double *a = spl_corner_xy(mesh, first_edge), *b = spl_corner_xy(mesh, first_edge + 1),
                     *c = spl_corner_xy(mesh, first_edge + 2);
        double x = block->x[i], y = block->y[i];
        double ax = a[0] - x, ay = a[1] - y, bx = b[0] - x, by = b[1] - y, cx = c[0] - x,
               cy = c[1] - y;
        double ab = ax * by - ay * bx, bc = bx * cy - by * cx, ca = cx * ay - cy * ax;
        double least = bc < ab ? bc : ab;
        uint32_t last_is_least = ca < least;
        uint32_t edge = first_edge + (((uint32_t)(bc < ab) & ~last_is_least) | last_is_least << 1);
        least = ca < least ? ca : least;
        __builtin_prefetch(mesh->twins + edge);
        exits[leaving] = edge;
        walking->points[leaving] = i;
        leaving += least < 0;
    }
    return leaving;
}

static void walk_block(const spl_mesh *mesh, spl_block *block, walkers *walking) {
    for (int step = 0; step < LONGEST_WALK && walking->count > 0; step++) {
        uint32_t exits[SPL_BLOCK_SIZE];
        size_t leaving = find_exits(mesh, block, walking, exits), staying = 0;
        for (size_t w = 0; w < leaving; w++) {
            uint32_t twin = mesh->twins[exits[w]];
            if (twin != SPL_NONE) {
                __builtin_prefetch(mesh->corners + twin);
                block->triangle[walking->points[w]] = twin / 3;
                walking->points[staying++] = walking->points[w];
            }
        }
        walking->count = staying;
    }
}

static void prefetch_records(const spl_surface *surface, const spl_block *block) {
    size_t last = surface->element->record_size - 1;
    for (size_t i = 0; i < block->count; i++) {
        const double *record =
            spl_surface_record(surface, block->triangle[i] < SPL_UNSURE ? block->triangle[i] : 0);
        __builtin_prefetch(record, 0, 2);
        __builtin_prefetch(record + last / 2, 0, 2);
        __builtin_prefetch(record + last, 0, 2);
    }
}

static void evaluate_points(void *context, size_t begin, size_t end) {
    const point_work *work = context;
    const spl_surface *surface = work->evaluation.surface;
    spl_block block;
    walkers walking;
    for (size_t first = begin; first < end; first += SPL_BLOCK_SIZE) {
        block.count = end - first < SPL_BLOCK_SIZE ? end - first : SPL_BLOCK_SIZE;
        seed_block(work, work->points + 2 * first, &block, &walking);
        walk_block(&surface->mesh, &block, &walking);
        prefetch_records(surface, &block);
        spl_evaluate_block(&work->evaluation, &block,
                           work->results + first * work->evaluation.query.output_count);
    }
}

spl_status spl_surface_points(const spl_surface *surface, const spl_query *query, size_t count,
                              const double *points, double *results, spl_error *error) {
    point_work work = {.points = points, .results = results};
    SPL_TRY(spl_evaluation_start(surface, query, &work.evaluation, error));
    SPL_TRY(spl_surface_seeds(surface, &work.seeds, error));
    return spl_parallel_for(count, POINTS_PER_TASK, evaluate_points, &work, error);
}
