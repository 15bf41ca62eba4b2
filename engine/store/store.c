// Joins the parts: the catalog alone says what is stored. The cache follows it, and so does memory,
// except for held models: being in memory never means being stored.
//
// Locks are taken in this order: the claim on one id, `changing`, then the parts' own. A model in
// memory is found without the first two.
#include "engine/store/store.h"

#include <stdio.h>
#include <string.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/curve/footprint.h"
#include "engine/store/cache.h"
#include "engine/store/catalog.h"
#include "engine/store/claims.h"
#include "engine/store/resident.h"
#include "engine/surface/sections.h"

// Tries at a write on a full disk: as it is, with some of the cache gone, and with all of it gone.
enum { WRITE_TRIES = 3, SPACE_TO_FREE = 16 << 20 };

struct spl_store {
    spl_database *database;
    spl_cache cache;
    spl_residents *residents;
    spl_claims claims;
    pthread_mutex_t changing; // makes a commit and its effect on memory one step
    atomic_uint_least64_t disk_loads, builds, rebuilds;
};

spl_status spl_store_open(const spl_store_config *config, spl_store **store, spl_error *error) {
    spl_store *opened = spl_alloc_zero(1, sizeof *opened);
    if (!opened) {
        return SPL_FAIL_MEMORY(error);
    }
    pthread_mutex_init(&opened->changing, NULL);
    spl_claims_start(&opened->claims);
    opened->residents = spl_residents_new(config->memory_bytes);
    spl_status status = opened->residents
                            ? spl_database_open(config->path, &opened->database, error)
                            : SPL_FAIL_MEMORY(error);
    if (status == SPL_DISK_FULL) {
        spl_cache_open(&opened->cache, config->path, 0);
        status = spl_database_open(config->path, &opened->database, error);
    }
    if (status != SPL_OK) {
        spl_store_close(opened);
        return status;
    }
    spl_cache_open(&opened->cache, config->path, config->cache_bytes);
    spl_catalog_discard(opened->database, NULL);
    *store = opened;
    return SPL_OK;
}

void spl_store_close(spl_store *store) {
    if (store) {
        spl_database_close(store->database);
        spl_residents_free(store->residents);
        spl_free(store);
    }
}

// ---- Making a model. These run under the claim on its id.

static spl_status allocate_encoded(spl_store *store, spl_encoded_job *job, spl_error *error) {
    SPL_TRY(spl_store_reserve(store, job->size, error));
    job->bytes = spl_alloc(job->size, 1);
    if (!job->bytes) {
        spl_store_unreserve(store, job->size);
        return SPL_FAIL_MEMORY(error);
    }
    return SPL_OK;
}

static void free_encoded(spl_store *store, const spl_encoded_job *job) {
    spl_free(job->bytes);
    spl_store_unreserve(store, job->size);
}

static spl_status fail_damaged(const spl_model *wanted, spl_error *error) {
    return SPL_FAIL(error, SPL_STORAGE_FAILED, "job_damaged",
                    "The stored job of %s %s is damaged. Post the job again to repair it, delete "
                    "it, or restore a backup.",
                    spl_kind_name(wanted->kind), wanted->id);
}

// Even the first build starts from the stored form, so a rebuild gives the same bits.
static spl_status build(spl_store *store, spl_model wanted, const spl_encoded_job *encoded,
                        const spl_model **model, spl_error *error) {
    spl_decoded_job job;
    if (!spl_job_decode(encoded, &job) || job.job.kind != wanted.kind) {
        return fail_damaged(&wanted, error);
    }
    bool is_surface = wanted.kind == SPL_KIND_SURFACE;
    size_t bytes =
        is_surface ? spl_surface_build_bytes(&job.surface) : spl_curve_build_bytes(&job.curve);
    SPL_TRY(spl_store_reserve(store, bytes, error));
    spl_surface *surface = NULL;
    spl_curve *curve = NULL;
    spl_status status = is_surface ? spl_surface_build(&job.surface, &surface, error)
                                   : spl_curve_build(&job.curve, &curve, error);
    if (status != SPL_OK) {
        spl_store_unreserve(store, bytes);
        return status;
    }
    wanted.surface = surface;
    wanted.curve = curve;
    return spl_residents_adopt(store->residents, &wanted, bytes, model, error);
}

// SPL_UNREADABLE if the cache does not have it.
static spl_status load_cached(spl_store *store, spl_model wanted, const spl_model **model,
                              spl_error *error) {
    size_t bytes = spl_cache_size(&store->cache, wanted.id);
    if (bytes == 0) {
        return SPL_UNREADABLE;
    }
    SPL_TRY(spl_store_reserve(store, bytes, error));
    spl_surface *surface;
    spl_status status = spl_cache_load(&store->cache, wanted.id, &surface, error);
    if (status != SPL_OK) {
        spl_store_unreserve(store, bytes);
        return status;
    }
    wanted.surface = surface;
    SPL_TRY(spl_residents_adopt(store->residents, &wanted, bytes, model, error));
    store->disk_loads++;
    return SPL_OK;
}

// Curves are not cached: building one is as quick as loading it would be.
static spl_status rebuild(spl_store *store, spl_model wanted, const spl_encoded_job *job,
                          const spl_model **model, spl_error *error) {
    SPL_TRY(build(store, wanted, job, model, error));
    if (wanted.kind == SPL_KIND_SURFACE) {
        store->rebuilds++;
        spl_cache_save(&store->cache, wanted.id, (*model)->surface);
    } else {
        store->disk_loads++;
    }
    return SPL_OK;
}

static spl_status read_job(spl_store *store, const spl_model *wanted, const spl_encoded_job *job,
                           spl_error *error) {
    bool sound;
    SPL_TRY(spl_catalog_read(store->database, wanted->id, job, &sound, error));
    char id[SPL_ID_LENGTH + 1] = "";
    if (sound) {
        SPL_TRY(spl_job_id(job, id, error));
    }
    return strcmp(id, wanted->id) == 0 ? SPL_OK : fail_damaged(wanted, error);
}

static spl_status rebuild_stored(spl_store *store, spl_model wanted, size_t size,
                                 const spl_model **model, spl_error *error) {
    spl_encoded_job job = {.size = size};
    SPL_TRY(allocate_encoded(store, &job, error));
    spl_status status = read_job(store, &wanted, &job, error);
    if (status == SPL_OK) {
        status = rebuild(store, wanted, &job, model, error);
    }
    free_encoded(store, &job);
    return status;
}

// ---- Getting

// Leaves *model NULL if there is no such job.
static spl_status load_claimed(spl_store *store, spl_model wanted, const spl_model **model,
                               spl_error *error) {
    *model = spl_residents_find(store->residents, wanted.kind, wanted.id);
    size_t size = 0;
    if (!*model) {
        SPL_TRY(spl_catalog_find(store->database, wanted.kind, wanted.id, &size, error));
    }
    if (size == 0) {
        return SPL_OK;
    }
    spl_status status = load_cached(store, wanted, model, error);
    SPL_TRY(status == SPL_UNREADABLE ? rebuild_stored(store, wanted, size, model, error) : status);
    spl_residents_publish(store->residents, *model);
    return SPL_OK;
}

static spl_status load(spl_store *store, spl_model wanted, const spl_model **model,
                       spl_error *error) {
    *model = spl_residents_find(store->residents, wanted.kind, wanted.id);
    if (*model) {
        return SPL_OK;
    }
    spl_claim claim;
    SPL_TRY(spl_claim_take(&store->claims, &claim, wanted.id, error));
    spl_status status = load_claimed(store, wanted, model, error);
    spl_claim_drop(&store->claims, &claim);
    return status;
}

static spl_status fail_not_found(spl_kind kind, const char *key, spl_error *error) {
    const char *noun = spl_kind_name(kind);
    return SPL_FAIL(error, SPL_NOT_FOUND, "not_found",
                    "There is no %s \"%.*s\". Post its job again, or list the %ss.", noun,
                    SPL_MAX_NAME_LENGTH, key, noun);
}

// Sets wanted->id from an id, or from a name that points at a job.
static spl_status resolve(spl_store *store, const char *key, spl_model *wanted, spl_error *error) {
    if (spl_is_id(key)) {
        memcpy(wanted->id, key, sizeof wanted->id);
    } else {
        SPL_TRY(spl_catalog_resolve(store->database, wanted->kind, key, wanted->id, error));
    }
    return *wanted->id ? SPL_OK : fail_not_found(wanted->kind, key, error);
}

spl_status spl_store_get(spl_store *store, spl_kind kind, const char *key, const spl_model **model,
                         spl_error *error) {
    *model = spl_residents_find(store->residents, kind, key);
    // A name may move on, and its old job be deleted, between the two steps.
    while (!*model) {
        uint64_t epoch = spl_residents_epoch(store->residents);
        spl_model wanted = {.kind = kind};
        SPL_TRY(resolve(store, key, &wanted, error));
        SPL_TRY(load(store, wanted, model, error));
        if (spl_is_id(key)) {
            return *model ? SPL_OK : fail_not_found(kind, key, error);
        }
        if (*model) {
            spl_residents_name(store->residents, *model, key, epoch);
        }
    }
    return SPL_OK;
}

void spl_store_release(spl_store *store, const spl_model *model) {
    if (model) {
        spl_residents_release(store->residents, model);
    }
}

// ---- Putting and holding

// True if the write that ended with `status` is worth another try, for which it has made room.
static bool made_room(spl_store *store, spl_status status, int *tries, size_t bytes) {
    if (status != SPL_DISK_FULL || ++*tries == WRITE_TRIES) {
        return false;
    }
    spl_cache_free_space(&store->cache, *tries == 1 ? bytes + SPACE_TO_FREE : SIZE_MAX);
    return true;
}

// Makes `job` and `name` durable, and then the model visible. Either may be NULL.
static spl_status commit(spl_store *store, const spl_model *model, const spl_encoded_job *job,
                         const char *name, spl_error *error) {
    if (job) {
        SPL_TRY(spl_catalog_stage(store->database, model->id, job, error));
    }
    pthread_mutex_lock(&store->changing);
    spl_status status = spl_catalog_commit(store->database, model, job, name, error);
    if (status == SPL_OK) {
        spl_residents_publish(store->residents, model);
    }
    if (status == SPL_OK && name) {
        spl_residents_forget(store->residents, model->kind, name);
        spl_residents_name(store->residents, model, name, spl_residents_epoch(store->residents));
    }
    pthread_mutex_unlock(&store->changing);
    return status;
}

typedef struct {
    spl_cache *cache;
    const spl_model *model;
} cache_task;

static void save_to_cache(void *context, size_t begin, size_t end) {
    const cache_task *task = context;
    if (begin < end && task->model->surface) {
        spl_cache_save(task->cache, task->model->id, task->model->surface);
    }
}

// Committing mostly waits for the disk, so a worker fills the cache meanwhile.
static spl_status commit_and_cache(spl_store *store, const spl_model *model,
                                   const spl_encoded_job *job, const char *name, spl_error *error) {
    cache_task task = {&store->cache, model};
    spl_pipeline *saving = spl_pipeline_start(1, 1, save_to_cache, &task);
    if (!saving) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = commit(store, model, job, name, error);
    spl_pipeline_next(saving);
    spl_pipeline_stop(saving);
    return status;
}

// `job` is NULL if it is stored already.
static spl_status save(spl_store *store, const spl_model *model, const spl_encoded_job *job,
                       const char *name, spl_error *error) {
    spl_status status = job ? commit_and_cache(store, model, job, name, error)
                            : commit(store, model, NULL, name, error);
    for (int tries = 0; made_room(store, status, &tries, job ? job->size : 0);) {
        status = commit(store, model, job, name, error);
    }
    if (status != SPL_OK && job) {
        spl_cache_remove(&store->cache, model->id);
        spl_catalog_discard(store->database, model->id);
    }
    return status;
}

// Finds or makes the model, and says whether its job is on disk and sound.
static spl_status obtain(spl_store *store, spl_model wanted, const spl_encoded_job *job,
                         const spl_model **model, bool *created, bool *stored, spl_error *error) {
    *model = spl_residents_find(store->residents, wanted.kind, wanted.id);
    size_t size;
    SPL_TRY(spl_catalog_find(store->database, wanted.kind, wanted.id, &size, error));
    *created = size == 0;
    *stored = size == job->size;
    if (*stored) {
        spl_encoded_job only_check = {.size = size};
        SPL_TRY(spl_catalog_read(store->database, wanted.id, &only_check, stored, error));
    }
    if (*model) {
        return SPL_OK;
    }
    if (!*stored) {
        SPL_TRY(build(store, wanted, job, model, error));
        store->builds++;
        return SPL_OK;
    }
    spl_status status = load_cached(store, wanted, model, error);
    SPL_TRY(status == SPL_UNREADABLE ? rebuild(store, wanted, job, model, error) : status);
    spl_residents_publish(store->residents, *model);
    return SPL_OK;
}

typedef struct {
    bool durable;
    const char *name; // only if durable; may be NULL
} keeping;

static spl_status keep_encoded(spl_store *store, spl_kind kind, const spl_encoded_job *job,
                               keeping how, const spl_model **model, bool *created,
                               spl_error *error) {
    spl_model wanted = {.kind = kind};
    SPL_TRY(spl_job_id(job, wanted.id, error));
    spl_claim claim;
    SPL_TRY(spl_claim_take(&store->claims, &claim, wanted.id, error));
    bool stored = false;
    spl_status status = obtain(store, wanted, job, model, created, &stored, error);
    if (status == SPL_OK && !how.durable) {
        spl_residents_publish(store->residents, *model);
    } else if (status == SPL_OK && (!stored || how.name)) {
        status = save(store, *model, stored ? NULL : job, how.name, error);
    }
    spl_claim_drop(&store->claims, &claim);
    return status;
}

static spl_status keep(spl_store *store, const spl_job *job, keeping how, const spl_model **model,
                       bool *created, spl_error *error) {
    spl_encoded_job encoded = {.size = spl_job_encoded_size(job)};
    SPL_TRY(allocate_encoded(store, &encoded, error));
    spl_job_encode(job, &encoded);
    spl_status status = keep_encoded(store, job->kind, &encoded, how, model, created, error);
    free_encoded(store, &encoded);
    if (status != SPL_OK) {
        spl_store_release(store, *model);
        *model = NULL;
    }
    return status;
}

static spl_status check_name(const char *name, spl_error *error) {
    if (!*name || strlen(name) > SPL_MAX_NAME_LENGTH || spl_is_id(name)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_name",
                        "A name has 1 to %d bytes and must not look like an id. Choose another.",
                        SPL_MAX_NAME_LENGTH);
    }
    return SPL_OK;
}

spl_status spl_store_put(spl_store *store, const spl_job *job, const char *name,
                         const spl_model **model, bool *created, spl_error *error) {
    *model = NULL;
    SPL_TRY(name ? check_name(name, error) : SPL_OK);
    return keep(store, job, (keeping){.durable = true, .name = name}, model, created, error);
}

spl_status spl_store_hold(spl_store *store, const spl_job *job, const spl_model **model,
                          spl_error *error) {
    *model = NULL;
    bool created;
    return keep(store, job, (keeping){.durable = false}, model, &created, error);
}

// ---- Deleting

static spl_status remove_once(spl_store *store, const spl_model *target, const char *name,
                              spl_removal *removed, spl_error *error) {
    pthread_mutex_lock(&store->changing);
    spl_status status =
        spl_catalog_remove(store->database, target->kind, target->id, name, removed, error);
    if (status == SPL_OK && *removed != SPL_REMOVED_NOTHING) {
        spl_residents_forget(store->residents, target->kind,
                             *removed == SPL_REMOVED_JOB ? target->id : name);
    } else if (status == SPL_OK && !name &&
               spl_residents_forget(store->residents, target->kind, target->id)) {
        *removed = SPL_REMOVED_JOB; // it was only held
    }
    pthread_mutex_unlock(&store->changing);
    return status;
}

static spl_status remove_id(spl_store *store, const spl_model *target, const char *name,
                            spl_removal *removed, spl_error *error) {
    spl_claim claim;
    SPL_TRY(spl_claim_take(&store->claims, &claim, target->id, error));
    spl_status status;
    int tries = 0;
    do {
        status = remove_once(store, target, name, removed, error);
    } while (made_room(store, status, &tries, 0));
    if (status == SPL_OK && *removed == SPL_REMOVED_JOB) {
        spl_cache_remove(&store->cache, target->id);
    }
    spl_claim_drop(&store->claims, &claim);
    return status;
}

spl_status spl_store_delete(spl_store *store, spl_kind kind, const char *key, spl_error *error) {
    const char *name = spl_is_id(key) ? NULL : key;
    spl_model target = {.kind = kind};
    spl_removal removed = SPL_REMOVED_NOTHING;
    while (removed == SPL_REMOVED_NOTHING) { // a name may move while this waits for the claim
        SPL_TRY(resolve(store, key, &target, error));
        SPL_TRY(remove_id(store, &target, name, &removed, error));
        if (!name && removed == SPL_REMOVED_NOTHING) {
            return fail_not_found(kind, key, error);
        }
    }
    spl_database_shrink(store->database);
    return SPL_OK;
}

// ---- The rest

spl_status spl_store_list(spl_store *store, spl_kind kind, const char *after, size_t limit,
                          void (*visit)(void *context, const spl_listing *listing), void *context,
                          bool *more, spl_error *error) {
    return spl_catalog_list(store->database, kind, after, limit, visit, context, more, error);
}

spl_status spl_store_reserve(spl_store *store, size_t bytes, spl_error *error) {
    return spl_residents_reserve(store->residents, bytes, error);
}

void spl_store_unreserve(spl_store *store, size_t bytes) {
    spl_residents_unreserve(store->residents, bytes);
}

spl_store_stats spl_store_statistics(spl_store *store) {
    spl_store_stats stats = spl_residents_statistics(store->residents);
    stats.disk_loads = store->disk_loads;
    stats.builds = store->builds;
    stats.rebuilds = store->rebuilds;
    stats.cache_bytes = store->cache.stored;
    return stats;
}
