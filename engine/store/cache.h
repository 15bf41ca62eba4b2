// Built surfaces on disk: a folder of files beside the database, bounded in size. It is disposable,
// so no failure here is an error. Whoever passes an id holds the claim on it.
#ifndef SPLINED_ENGINE_STORE_CACHE_H
#define SPLINED_ENGINE_STORE_CACHE_H

#include <limits.h>
#include <pthread.h>
#include <stdatomic.h>

#include "engine/splined.h"

typedef struct {
    char folder[PATH_MAX];
    size_t limit;
    pthread_mutex_t lock; // over changes to the folder's entries and to the counts
    atomic_size_t stored; // bytes in finished files
    size_t promised;      // bytes set aside for files being written
} spl_cache;

// Clears out stale and half-written files. The caller must own the database.
void spl_cache_open(spl_cache *cache, const char *database_path, size_t limit);

// Of the surface's file; 0 if there is none.
size_t spl_cache_size(spl_cache *cache, const char *id);
// SPL_UNREADABLE if the surface must be built again.
spl_status spl_cache_load(spl_cache *cache, const char *id, spl_surface **surface,
                          spl_error *error);
void spl_cache_save(spl_cache *cache, const char *id, const spl_surface *surface);
void spl_cache_remove(spl_cache *cache, const char *id);
// Removes the oldest files until `bytes` are freed or none is left.
void spl_cache_free_space(spl_cache *cache, size_t bytes);

#endif
