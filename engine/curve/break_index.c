#include "engine/curve/break_index.h"

#include "engine/base/error.h"
#include "engine/base/memory.h"

enum { MAX_DEPTH = 4, SCAN = SPL_BREAK_PADDING };

// A cell holds the first segment that reaches it or, with this bit, the number of its own table.
static const uint32_t HAS_TABLE = UINT32_C(1) << 31;

// Covers `count` breaks from `first_break` with as many cells.
typedef struct spl_break_table {
    double origin, scale;
    uint32_t first_break, count, first_cell;
} table;

// Never decreases with x, whatever the rounding: that alone makes the index exact.
static inline uint32_t cell_of(const table *t, double x) {
    double cell = (x - t->origin) * t->scale, last = t->count - 1;
    cell = cell > 0 ? cell : 0;
    return t->first_cell + (uint32_t)(cell < last ? cell : last);
}

static uint32_t add_table(spl_break_index *index, uint32_t first_break, uint32_t count) {
    const double *breaks = index->breaks + first_break;
    index->tables[index->table_count] = (table){
        .origin = breaks[0],
        .scale = count > 1 ? count / (breaks[count - 1] - breaks[0]) : 0,
        .first_break = first_break,
        .count = count,
        .first_cell = (uint32_t)index->cell_count,
    };
    index->cell_count += count;
    return (uint32_t)index->table_count++;
}

static void fill_cells(spl_break_index *index, table t, bool may_nest) {
    uint32_t *cells = index->cells;
    for (uint32_t i = 0; i < t.count; i++) {
        cells[t.first_cell + i] = 0;
    }
    for (uint32_t i = 0; i < t.count; i++) {
        cells[cell_of(&t, index->breaks[t.first_break + i])]++;
    }
    uint32_t next_break = t.first_break;
    for (uint32_t cell = t.first_cell; cell < t.first_cell + t.count; cell++) {
        uint32_t held = cells[cell];
        cells[cell] = may_nest && held > SCAN ? HAS_TABLE | add_table(index, next_break, held)
                                              : next_break - 1;
        next_break += held;
    }
}

static bool resize(spl_break_index *index, size_t table_count) {
    table *tables = spl_realloc(index->tables, table_count, sizeof *tables);
    index->tables = tables ? tables : index->tables;
    uint32_t *cells = tables ? spl_realloc(index->cells, index->cell_count, sizeof *cells) : NULL;
    index->cells = cells ? cells : index->cells;
    return cells != NULL;
}

spl_status spl_break_index_build(spl_break_index *index, const double *breaks, size_t segment_count,
                                 spl_error *error) {
    *index = (spl_break_index){.breaks = breaks, .segment_count = segment_count};
    if (!resize(index, 1)) {
        return SPL_FAIL_MEMORY(error);
    }
    add_table(index, 1, (uint32_t)segment_count);
    size_t filled = 0;
    for (int depth = 1; filled < index->table_count; depth++) {
        size_t level_end = index->table_count;
        size_t level_breaks = index->cell_count - index->tables[filled].first_cell;
        if (!resize(index, level_end + level_breaks / (SCAN + 1))) {
            return SPL_FAIL_MEMORY(error);
        }
        for (; filled < level_end; filled++) {
            fill_cells(index, index->tables[filled], depth < MAX_DEPTH);
        }
    }
    return resize(index, index->table_count) ? SPL_OK : SPL_FAIL_MEMORY(error);
}

void spl_break_index_free(spl_break_index *index) {
    spl_free(index->tables);
    spl_free(index->cells);
}

size_t spl_break_index_bytes(const spl_break_index *index) {
    return index->table_count * sizeof(table) + index->cell_count * sizeof(uint32_t);
}

// The last break at or before x, given that break `low` is one such.
static size_t search_from(const spl_break_index *index, size_t low, double x) {
    size_t step = 1;
    for (; low + step <= index->segment_count && index->breaks[low + step] <= x; step *= 2) {
        low += step;
    }
    for (step /= 2; step > 0; step /= 2) {
        low += low + step <= index->segment_count && index->breaks[low + step] <= x ? step : 0;
    }
    return low;
}

// Each pass prefetches what the next one reads, so the cache misses of a block overlap.
void spl_break_index_find(const spl_break_index *index, size_t count, const double *x,
                          uint32_t *segments) {
    const table top = index->tables[0];
    const uint32_t *cells = index->cells;
    const double *breaks = index->breaks;
    for (size_t i = 0; i < count; i++) {
        segments[i] = cell_of(&top, x[i]);
        __builtin_prefetch(cells + segments[i]);
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t entry = cells[segments[i]];
        while (entry & HAS_TABLE) {
            entry = cells[cell_of(&index->tables[entry & ~HAS_TABLE], x[i])];
        }
        segments[i] = entry;
        __builtin_prefetch(breaks + entry + 1);
        __builtin_prefetch(breaks + entry + SCAN);
    }
    size_t last = index->segment_count - 1;
    for (size_t i = 0; i < count; i++) {
        const double *next = breaks + segments[i] + 1;
        int passed = (next[0] <= x[i]) + (next[1] <= x[i]) + (next[2] <= x[i]) + (next[3] <= x[i]);
        size_t segment = segments[i] + (size_t)passed;
        if (passed == SCAN) {
            segment = search_from(index, segment, x[i]);
        }
        segments[i] = (uint32_t)(segment < last ? segment : last);
    }
}
