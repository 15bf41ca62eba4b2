#include "engine/base/memory.h"

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE = 4096, HUGE_PAGE = 2 << 20 };

static atomic_size_t countdown;

void spl_fail_allocation(size_t nth) {
    atomic_store(&countdown, nth);
}

size_t spl_allocations_until_failure(void) {
    return atomic_load(&countdown);
}

static bool may_allocate(size_t count, size_t size, size_t *bytes) {
    size_t left = atomic_load_explicit(&countdown, memory_order_relaxed);
    while (left > 0 && !atomic_compare_exchange_weak(&countdown, &left, left - 1)) {
    }
    if (left == 1 || __builtin_mul_overflow(count, size, bytes) || *bytes > PTRDIFF_MAX) {
        return false;
    }
    *bytes += *bytes == 0;
    return true;
}

// Faulting a large array in 4 KiB at a time can cost more than filling it.
static void *prefer_huge_pages(char *block, size_t bytes) {
    if (block && bytes >= HUGE_PAGE) {
        size_t into_page = (uintptr_t)block % PAGE;
        madvise(block - into_page, bytes + into_page, MADV_HUGEPAGE);
    }
    return block;
}

void *spl_alloc(size_t count, size_t size) {
    size_t bytes;
    return may_allocate(count, size, &bytes) ? prefer_huge_pages(malloc(bytes), bytes) : NULL;
}

void *spl_alloc_zero(size_t count, size_t size) {
    size_t bytes;
    return may_allocate(count, size, &bytes) ? prefer_huge_pages(calloc(1, bytes), bytes) : NULL;
}

void *spl_alloc_copy(const void *source, size_t count, size_t size) {
    void *block = spl_alloc(count, size);
    if (block && count > 0) {
        memcpy(block, source, count * size);
    }
    return block;
}

void *spl_realloc(void *block, size_t count, size_t size) {
    size_t bytes;
    return may_allocate(count, size, &bytes) ? prefer_huge_pages(realloc(block, bytes), bytes)
                                             : NULL;
}

void spl_free(const void *block) {
    free((void *)block);
}
