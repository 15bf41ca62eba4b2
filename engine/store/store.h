// Jobs on disk, built models in memory, and the memory budget. Every call is thread-safe.
#ifndef SPLINED_ENGINE_STORE_STORE_H
#define SPLINED_ENGINE_STORE_STORE_H

#include "engine/splined.h"

enum { SPL_ID_LENGTH = 32, SPL_MAX_NAME_LENGTH = 128 };

typedef enum { SPL_KIND_SURFACE, SPL_KIND_CURVE } spl_kind;

// The member that `kind` names is set, here and in spl_model.
typedef struct {
    spl_kind kind;
    const spl_surface_job *surface;
    const spl_curve_job *curve;
} spl_job;

typedef struct {
    spl_kind kind;
    char id[SPL_ID_LENGTH + 1]; // lower-case hexadecimal
    const spl_surface *surface;
    const spl_curve *curve;
} spl_model;

typedef struct {
    const char *path;
    size_t cache_bytes;  // of coefficients on disk
    size_t memory_bytes; // of models in memory and reservations together
} spl_store_config;

typedef struct spl_store spl_store;

spl_status spl_store_open(const spl_store_config *config, spl_store **store, spl_error *error);
// Every model must have been released.
void spl_store_close(spl_store *store);

// Builds and saves the job unless it is there already, and points `name` (may be NULL) at it.
// Returns once the job is durable. Reserves the memory of the build itself. Release *model.
spl_status spl_store_put(spl_store *store, const spl_job *job, const char *name,
                         const spl_model **model, bool *created, spl_error *error);
// As spl_store_put, but saves nothing: unless the job is stored, its id finds the model only until
// that is evicted or deleted. Release *model.
spl_status spl_store_hold(spl_store *store, const spl_job *job, const spl_model **model,
                          spl_error *error);
// `key` is an id or a name. Loads or rebuilds the model if it is not in memory. Release *model.
spl_status spl_store_get(spl_store *store, spl_kind kind, const char *key, const spl_model **model,
                         spl_error *error);
// Accepts NULL.
void spl_store_release(spl_store *store, const spl_model *model);
// By id: removes the job and its names. By name: removes the name, and the job too unless another
// name points at it. A model that is only held is dropped. Models in use stay valid until released.
spl_status spl_store_delete(spl_store *store, spl_kind kind, const char *key, spl_error *error);

// What is known of a job without loading it. Valid only during the visit.
typedef struct {
    const char *id;
    spl_surface_info surface; // without warnings
    spl_curve_info curve;     // without warnings
    size_t name_count;
    const char *const *names;
} spl_listing;

// Visits up to `limit` jobs whose ids follow `after` (may be NULL), in order of id.
spl_status spl_store_list(spl_store *store, spl_kind kind, const char *after, size_t limit,
                          void (*visit)(void *context, const spl_listing *listing), void *context,
                          bool *more, spl_error *error);

// Admits working memory before it is allocated, evicting idle models to make room. SPL_BUSY when
// it does not fit now, SPL_TOO_LARGE when it never can.
spl_status spl_store_reserve(spl_store *store, size_t bytes, spl_error *error);
void spl_store_unreserve(spl_store *store, size_t bytes);

typedef struct {
    uint64_t memory_hits, disk_loads, builds, rebuilds, evictions;
    size_t models_in_memory, model_bytes, reserved_bytes, cache_bytes;
} spl_store_stats;

spl_store_stats spl_store_statistics(spl_store *store);

#endif
