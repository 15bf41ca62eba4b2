// Sorts points along a Hilbert curve and merges those that coincide.
//
// Points that share a cell of the 65536 x 65536 grid over their bounding square are sorted again
// on a grid of their own, so clusters of any tightness stay in a local order. Rounding to a cell
// is monotonic, so every halving of the curve parts its points strictly along one axis.
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/mesh/draft.h"

enum { AXIS_BITS = 16, KEY_BITS = 2 * AXIS_BITS, LANES = 8, FEW = 48, COINCIDENT = UINT16_MAX };

// The predicates' limit.
static const double LARGEST_COORDINATE = 1e60;

typedef int16_t lanes __attribute__((vector_size(LANES * sizeof(int16_t))));

// A run of the points being sorted. An item is a key above a point's index.
typedef struct {
    const double *xy;
    uint64_t *items, *spare;
    spl_cut *cuts;
    size_t count;
    unsigned depth;
    double origin[2], side;
} run;

static const double *point_of(const run *points, size_t item) {
    return points->xy + 2 * (size_t)(uint32_t)points->items[item];
}

static uint32_t key_of(uint64_t item) {
    return (uint32_t)(item >> 32);
}

static void find_square(run *points) {
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < points->count; i++) {
        const double *p = point_of(points, i);
        for (int axis = 0; axis < 2; axis++) {
            low[axis] = p[axis] < low[axis] ? p[axis] : low[axis];
            high[axis] = p[axis] > high[axis] ? p[axis] : high[axis];
        }
    }
    memcpy(points->origin, low, sizeof low);
    points->side = fmax(high[0] - low[0], high[1] - low[1]);
}

static int16_t cell_of(const run *points, const double *p, int axis) {
    return (int16_t)(int)((p[axis] - points->origin[axis]) / points->side * (UINT16_MAX + 0.999));
}

// Two more bits of each key, from the top bits of x and y.
static lanes descend(lanes key, lanes *x, lanes *y) {
    typedef uint16_t bits __attribute__((vector_size(sizeof(lanes))));
    lanes east = *x < 0, north = *y < 0;
    lanes turn = ~north & (east ^ *x ^ *y);
    *x = (lanes)((bits)(*x ^ turn) << 1);
    *y = (lanes)((bits)(*y ^ turn) << 1);
    return (lanes)((bits)key << 2) | (east & 2) | ((east ^ north) & 1);
}

static void compute_keys(void *context, size_t begin, size_t end) {
    const run *points = context;
    for (; begin < end; begin += LANES) {
        size_t count = end - begin < LANES ? end - begin : LANES;
        lanes x = {0}, y = {0}, halves[2] = {{0}, {0}};
        for (size_t i = 0; i < count; i++) {
            x[i] = cell_of(points, point_of(points, begin + i), 0);
            y[i] = cell_of(points, point_of(points, begin + i), 1);
        }
        for (int half = 0; half < 2; half++) {
            for (int level = 0; level < AXIS_BITS / 2; level++) {
                halves[half] = descend(halves[half], &x, &y);
            }
        }
        for (size_t i = 0; i < count; i++) {
            uint64_t key = (uint64_t)(uint16_t)halves[0][i] << 16 | (uint16_t)halves[1][i];
            points->items[begin + i] = key << 32 | (uint32_t)points->items[begin + i];
        }
    }
}

static void insertion_sort(uint64_t *items, size_t count) {
    for (size_t i = 1; i < count; i++) {
        uint64_t item = items[i];
        size_t at = i;
        for (; at > 0 && items[at - 1] > item; at--) {
            items[at] = items[at - 1];
        }
        items[at] = item;
    }
}

// Stable, so equal points stay in the job's order. The even number of passes ends in `items`.
static void radix_sort(uint64_t *items, uint64_t *spare, size_t count) {
    enum { PASSES = 4, DIGITS = 256 };
    uint32_t starts[PASSES][DIGITS] = {{0}};
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (int pass = 0; pass < PASSES; pass++) {
            starts[pass][(uint8_t)(key_of(items[i]) >> 8 * pass)]++;
        }
    }
    for (int pass = 0; pass < PASSES; pass++) {
        for (uint32_t digit = 0, total = 0; digit < DIGITS; digit++) {
            total += starts[pass][digit];
            starts[pass][digit] = total - starts[pass][digit];
        }
        const uint64_t *from = pass % 2 ? spare : items;
        uint64_t *to = pass % 2 ? items : spare;
        for (size_t i = 0; i < count; i++) {
            to[starts[pass][(uint8_t)(key_of(from[i]) >> 8 * pass)]++] = from[i];
        }
    }
}

static spl_cut cut_between(uint32_t key, uint32_t next_key, unsigned depth) {
    unsigned shared = (unsigned)__builtin_clz(key ^ next_key);
    // The curve swaps the axes in its first and last quadrants, whose two bits are equal.
    uint64_t swaps = ~(key ^ key >> 1) & 0x55555555U;
    unsigned swapped = (unsigned)__builtin_parityll(swaps >> (KEY_BITS - (shared & ~1U)));
    return (spl_cut)(2 * (depth + shared + 1) + ((shared & 1) ^ swapped));
}

// Sorts two or more points and sets the cuts between them. Each level shrinks the square 65536
// times, so there are at most 80.
static spl_status sort_run(run points, spl_error *error) {
    find_square(&points);
    if (points.side == 0) {
        for (size_t i = 1; i < points.count; i++) {
            points.cuts[i] = COINCIDENT;
        }
        return SPL_OK;
    }
    SPL_TRY(spl_parallel_for(points.count, SPL_MESH_GRAIN, compute_keys, &points, error));
    if (points.count <= FEW) {
        insertion_sort(points.items, points.count);
    } else {
        radix_sort(points.items, points.spare, points.count);
    }
    for (size_t begin = 0, end = 1; begin < points.count; begin = end++) {
        uint32_t key = key_of(points.items[begin]);
        while (end < points.count && key_of(points.items[end]) == key) {
            end++;
        }
        if (end < points.count) {
            points.cuts[end] = cut_between(key, key_of(points.items[end]), points.depth);
        }
        if (end - begin > 1) {
            run cell = {.xy = points.xy,
                        .items = points.items + begin,
                        .spare = points.spare,
                        .cuts = points.cuts + begin,
                        .count = end - begin,
                        .depth = points.depth + KEY_BITS};
            SPL_TRY(sort_run(cell, error));
        }
    }
    return SPL_OK;
}

typedef struct {
    const run *points;
    spl_mesh *mesh;
    uint32_t *site_of;
    uint32_t *sites_before; // per task
} gathering;

static void gather_sites(void *context, size_t begin, size_t end) {
    enum { AHEAD = 24 };
    const gathering *work = context;
    const run *points = work->points;
    size_t count = work->sites_before[begin / SPL_MESH_GRAIN];
    for (size_t i = begin; i < end; i++) {
        if (i + AHEAD < end) {
            __builtin_prefetch(point_of(points, i + AHEAD));
            __builtin_prefetch(work->site_of + (uint32_t)points->items[i + AHEAD], 1);
        }
        uint32_t index = (uint32_t)points->items[i];
        if (points->cuts[i] != COINCIDENT) {
            // Adding zero turns -0 into 0.
            work->mesh->xy[2 * count] = point_of(points, i)[0] + 0.0;
            work->mesh->xy[2 * count + 1] = point_of(points, i)[1] + 0.0;
            work->mesh->job_vertex[count++] = index;
        }
        work->site_of[index] = (uint32_t)count - 1;
    }
}

static spl_status merge_coincident(const run *points, spl_mesh *mesh, uint32_t *site_of,
                                   spl_error *error) {
    gathering work = {points, mesh, site_of,
                      spl_alloc(points->count / SPL_MESH_GRAIN + 1, sizeof(uint32_t))};
    if (!work.sites_before) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_cut *cuts = points->cuts;
    uint32_t count = 0;
    for (size_t i = 0; i < points->count; i++) {
        if (i % SPL_MESH_GRAIN == 0) {
            work.sites_before[i / SPL_MESH_GRAIN] = count;
        }
        count += cuts[i] != COINCIDENT;
    }
    mesh->vertex_count = count;
    spl_status status = spl_parallel_for(points->count, SPL_MESH_GRAIN, gather_sites, &work, error);
    spl_free(work.sites_before);
    for (size_t i = 0, kept = 0; count < points->count && i <= points->count; i++) {
        cuts[kept] = cuts[i];
        kept += cuts[i] != COINCIDENT;
    }
    return status;
}

spl_status spl_sort_sites(const double *xy, size_t count, spl_mesh *mesh, uint32_t *site_of,
                          spl_cut **cuts, spl_error *error) {
    *mesh = (spl_mesh){.xy = spl_alloc(count, 2 * sizeof(double)),
                       .job_vertex = spl_alloc(count, sizeof(uint32_t))};
    *cuts = spl_alloc_zero(count + 1, sizeof **cuts);
    // The coordinates are written last, so until then their array serves the sort.
    run points = {.xy = xy,
                  .items = spl_alloc(count, sizeof(uint64_t)),
                  .spare = (void *)mesh->xy,
                  .cuts = *cuts};
    if (!mesh->xy || !mesh->job_vertex || !*cuts || !points.items) {
        spl_free(points.items);
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        if (fabs(xy[2 * i]) <= LARGEST_COORDINATE && fabs(xy[2 * i + 1]) <= LARGEST_COORDINATE) {
            points.items[points.count++] = i;
        } else {
            site_of[i] = SPL_NONE;
        }
    }
    spl_status status = points.count > 1 ? sort_run(points, error) : SPL_OK;
    if (status == SPL_OK) {
        status = merge_coincident(&points, mesh, site_of, error);
    }
    spl_free(points.items);
    return status;
}

spl_status spl_refuse_position(uint32_t index, spl_error *error) {
    return SPL_INVALID_ITEM(
        error, "number_out_of_range", "/mesh/vertices", index,
        "Vertex %u has no value, but a triangle or path uses it, so it needs finite "
        "coordinates of at most %g in magnitude.",
        index, LARGEST_COORDINATE);
}
