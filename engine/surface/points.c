// Scattered queries: each point walks from its seed triangle to its own. The time goes to cache
// misses, so points are taken in the order in which their seeds lie in memory, and a whole block
// takes each step together, so that the misses overlap.
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/surface/block.h"
#include "engine/surface/seeds.h"

// A walk can circle in a mesh that is not Delaunay; the careful search then takes over.
enum { LONGEST_WALK = 96 };
enum { POINTS_PER_TASK = 65536, BUCKET_BITS = 11, BUCKETS = 1 << BUCKET_BITS };

typedef struct {
    spl_evaluation evaluation;
    const spl_seeds *seeds;
    const double *points;
    double *results;
    atomic_bool out_of_memory;
} point_work;

typedef struct {
    uint32_t triangle, point;
} start;

typedef struct {
    size_t count;
    uint16_t points[SPL_BLOCK_SIZE];
} walkers;

static size_t block_length(size_t first, size_t end) {
    return end - first < SPL_BLOCK_SIZE ? end - first : SPL_BLOCK_SIZE;
}

static void find_starts(const point_work *work, const double *points, size_t count, start *starts) {
    const spl_frame frame = work->evaluation.surface->header.frame;
    const spl_seed_grid top = work->seeds->grids[0];
    for (size_t first = 0; first < count; first += SPL_BLOCK_SIZE) {
        size_t cells[SPL_BLOCK_SIZE], length = block_length(first, count);
        double x[SPL_BLOCK_SIZE], y[SPL_BLOCK_SIZE];
        for (size_t i = 0; i < length; i++) {
            x[i] = spl_to_mesh(&frame, 0, points[2 * (first + i)]);
            y[i] = spl_to_mesh(&frame, 1, points[2 * (first + i) + 1]);
            cells[i] = spl_seed_cell(&top, x[i], y[i]);
            spl_prefetch(work->seeds->cells + cells[i]);
        }
        for (size_t i = 0; i < length; i++) {
            size_t cell = spl_finest_cell(work->seeds, cells[i], x[i], y[i]);
            starts[first + i] = (start){work->seeds->cells[cell], (uint32_t)(first + i)};
        }
    }
}

// A counting sort on the leading bits of the triangle's number. SPL_NONE falls in the last bucket.
static void sort_starts(const start *starts, size_t count, size_t triangle_count, start *sorted) {
    unsigned shift = 0;
    while (triangle_count >> shift >= BUCKETS) {
        shift++;
    }
    uint32_t next[BUCKETS + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        next[(starts[i].triangle >> shift) % BUCKETS + 1]++;
    }
    for (size_t bucket = 1; bucket < BUCKETS; bucket++) {
        next[bucket] += next[bucket - 1];
    }
    for (size_t i = 0; i < count; i++) {
        sorted[next[(starts[i].triangle >> shift) % BUCKETS]++] = starts[i];
    }
}

static void load_block(const spl_surface *surface, const double *points, const start *starts,
                       spl_block *block, walkers *walking) {
    const spl_frame frame = surface->header.frame;
    size_t count = block->count, walker_count = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t seed = starts[i].triangle;
        block->x[i] = spl_to_mesh(&frame, 0, points[2 * (size_t)starts[i].point]);
        block->y[i] = spl_to_mesh(&frame, 1, points[2 * (size_t)starts[i].point + 1]);
        block->triangle[i] = seed == SPL_NONE ? SPL_UNSURE : seed;
        spl_prefetch(surface->mesh.corners + (seed == SPL_NONE ? 0 : 3 * (size_t)seed));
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
        spl_prefetch(mesh->twins + edge);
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
                spl_prefetch(mesh->corners + twin);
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
        spl_prefetch(record);
        spl_prefetch(record + last / 2);
        spl_prefetch(record + last);
    }
}

static void evaluate_from(const point_work *work, size_t begin, const start *starts, size_t count) {
    const spl_surface *surface = work->evaluation.surface;
    size_t width = work->evaluation.query.output_count;
    double *results = work->results + begin * width;
    spl_block block;
    walkers walking;
    for (size_t first = 0; first < count; first += SPL_BLOCK_SIZE) {
        size_t length = block.count = block_length(first, count);
        load_block(surface, work->points + 2 * begin, starts + first, &block, &walking);
        walk_block(&surface->mesh, &block, &walking);
        prefetch_records(surface, &block);
        double outputs[SPL_BLOCK_SIZE * SPL_MAX_OUTPUTS];
        spl_evaluate_block(&work->evaluation, &block, outputs);
        for (size_t column = 0; column < width; column++) {
            for (size_t i = 0; i < length; i++) {
                results[starts[first + i].point * width + column] = outputs[i * width + column];
            }
        }
    }
}

static void evaluate_points(void *context, size_t begin, size_t end) {
    point_work *work = context;
    size_t count = end - begin;
    if (count <= SPL_BLOCK_SIZE) {
        start starts[SPL_BLOCK_SIZE];
        find_starts(work, work->points + 2 * begin, count, starts);
        evaluate_from(work, begin, starts, count);
        return;
    }
    start *starts = spl_alloc(2 * count, sizeof *starts);
    if (!starts) {
        work->out_of_memory = true;
        return;
    }
    find_starts(work, work->points + 2 * begin, count, starts);
    sort_starts(starts, count, work->evaluation.surface->mesh.triangle_count, starts + count);
    evaluate_from(work, begin, starts + count, count);
    spl_free(starts);
}

spl_status spl_surface_points(const spl_surface *surface, const spl_query *query, size_t count,
                              const double *points, double *results, spl_error *error) {
    point_work work = {.points = points, .results = results};
    SPL_TRY(spl_evaluation_start(surface, query, &work.evaluation, error));
    SPL_TRY(spl_surface_seeds(surface, &work.seeds, error));
    SPL_TRY(spl_parallel_for(count, POINTS_PER_TASK, evaluate_points, &work, error));
    return work.out_of_memory ? SPL_FAIL_MEMORY(error) : SPL_OK;
}
