// Every allocation of the product passes through here, so that tests can fail each one in turn.
#ifndef SPLINED_ENGINE_BASE_MEMORY_H
#define SPLINED_ENGINE_BASE_MEMORY_H

#include <stddef.h>

// Each returns NULL when memory runs out or count * size overflows, and never for a count of 0.
void *spl_alloc(size_t count, size_t size);
void *spl_alloc_zero(size_t count, size_t size);
void *spl_alloc_copy(const void *source, size_t count, size_t size);
// Leaves `block` intact on failure.
void *spl_realloc(void *block, size_t count, size_t size);
// Takes const so that owners of a job's read-only arrays need no cast.
void spl_free(const void *block);

// The empty statement keeps gcc from deleting a function that does nothing but prefetch.
static inline void spl_prefetch(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}

// For tests: refuses the nth allocation from now (1 is the next), once; 0 disarms.
void spl_fail_allocation(size_t nth);
// For tests: how many allocations remain before the refusal; 0 once it has happened.
size_t spl_allocations_until_failure(void);

#endif
