#include "engine/store/resident.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/queue.h>
#include <xxhash.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"
#include "engine/curve/footprint.h"
#include "engine/surface/sections.h"

enum { BUCKETS = 1 << 16 };

typedef struct resident resident;

// An id or a name in the table.
typedef struct key {
    char text[SPL_MAX_NAME_LENGTH + 1];
    resident *owner;
    LIST_ENTRY(key) in_bucket;
    LIST_ENTRY(key) of_owner; // names only
} key;

struct resident {
    spl_model model; // first, so that a model's address is its resident's
    size_t bytes, users;
    bool published;
    key id;
    LIST_HEAD(, key) names;
    TAILQ_ENTRY(resident) in_idle; // while it is published and has no users
    resident *next_to_free;
};

struct spl_residents {
    pthread_mutex_t lock;
    size_t budget, idle_bytes;
    uint64_t epoch;
    spl_store_stats stats;
    TAILQ_HEAD(, resident) idle; // least recently used first
    LIST_HEAD(bucket, key) buckets[BUCKETS];
};

// Waiting cannot free what the waiting thread itself has reserved.
static _Thread_local size_t reserved_by_this_thread;

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static void free_model(const spl_model *model) {
    if (model->kind == SPL_KIND_SURFACE) {
        spl_surface_free((spl_surface *)model->surface);
    } else {
        spl_curve_free((spl_curve *)model->curve);
    }
}

static void free_residents(resident *first) {
    for (resident *next; first; first = next) {
        next = first->next_to_free;
        for (key *name = LIST_FIRST(&first->names), *next_name; name; name = next_name) {
            next_name = LIST_NEXT(name, of_owner);
            spl_free(name);
        }
        free_model(&first->model);
        spl_free(first);
    }
}

// The functions from here to spl_residents_new run with the lock held.

static struct bucket *bucket_of(spl_residents *all, const char *text) {
    // The table's address differs from run to run, so names cannot be chosen to collide.
    return &all->buckets[XXH3_64bits_withSeed(text, strlen(text), (uintptr_t)all) % BUCKETS];
}

static key *look_up(spl_residents *all, spl_kind kind, const char *text) {
    key *found = LIST_FIRST(bucket_of(all, text));
    while (found && (found->owner->model.kind != kind || strcmp(found->text, text) != 0)) {
        found = LIST_NEXT(found, in_bucket);
    }
    return found;
}

static void enter(spl_residents *all, key *new_key, resident *owner, const char *text) {
    snprintf(new_key->text, sizeof new_key->text, "%s", text);
    new_key->owner = owner;
    struct bucket *bucket = bucket_of(all, text);
    LIST_INSERT_HEAD(bucket, new_key, in_bucket);
}

static void leave_idle(spl_residents *all, resident *one) {
    TAILQ_REMOVE(&all->idle, one, in_idle);
    all->idle_bytes -= one->bytes;
}

// Stops counting it, and adds it to the list that is freed once the lock is dropped.
static void retire(spl_residents *all, resident *one, resident **to_free) {
    all->stats.model_bytes -= one->bytes;
    all->stats.models_in_memory--;
    one->next_to_free = *to_free;
    *to_free = one;
}

static void withdraw(spl_residents *all, resident *one, resident **to_free) {
    one->published = false;
    LIST_REMOVE(&one->id, in_bucket);
    for (key *name = LIST_FIRST(&one->names); name; name = LIST_NEXT(name, of_owner)) {
        LIST_REMOVE(name, in_bucket);
    }
    if (one->users == 0) {
        leave_idle(all, one);
        retire(all, one, to_free);
    }
}

static size_t unused_bytes(const spl_residents *all) {
    return all->budget - all->stats.model_bytes - all->stats.reserved_bytes;
}

// Evicts nothing unless that is enough.
static bool make_room(spl_residents *all, size_t bytes, resident **to_free) {
    if (bytes > unused_bytes(all) + all->idle_bytes) {
        return false;
    }
    while (bytes > unused_bytes(all)) {
        withdraw(all, TAILQ_FIRST(&all->idle), to_free);
        all->stats.evictions++;
    }
    return true;
}

static spl_status refuse(const spl_residents *all, size_t bytes, spl_error *error) {
    const double mebibyte = 1 << 20;
    size_t own = smaller(reserved_by_this_thread, all->stats.reserved_bytes);
    if (bytes > all->budget - own) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "memory_limit",
                        "This needs about %.1f MiB of memory, and the limit is %.1f MiB. Ask for "
                        "less, or raise --memory.",
                        ((double)bytes + (double)own) / mebibyte, (double)all->budget / mebibyte);
    }
    return SPL_FAIL(error, SPL_BUSY, "memory_busy",
                    "Other requests are using the memory that this one needs. Try again shortly.");
}

static void unreserve(spl_residents *all, size_t bytes) {
    all->stats.reserved_bytes -= bytes;
    reserved_by_this_thread -= smaller(bytes, reserved_by_this_thread);
}

spl_residents *spl_residents_new(size_t budget) {
    spl_residents *all = spl_alloc_zero(1, sizeof *all);
    if (all) {
        pthread_mutex_init(&all->lock, NULL);
        all->budget = budget;
        TAILQ_INIT(&all->idle);
    }
    return all;
}

void spl_residents_free(spl_residents *all) {
    resident *to_free = NULL;
    while (all && !TAILQ_EMPTY(&all->idle)) {
        withdraw(all, TAILQ_FIRST(&all->idle), &to_free);
    }
    free_residents(to_free);
    spl_free(all);
}

static void unlock_and_free(spl_residents *all, resident *to_free) {
    pthread_mutex_unlock(&all->lock);
    free_residents(to_free);
}

spl_status spl_residents_reserve(spl_residents *all, size_t bytes, spl_error *error) {
    resident *to_free = NULL;
    pthread_mutex_lock(&all->lock);
    spl_status status = make_room(all, bytes, &to_free) ? SPL_OK : refuse(all, bytes, error);
    if (status == SPL_OK) {
        all->stats.reserved_bytes += bytes;
        reserved_by_this_thread += bytes;
    }
    unlock_and_free(all, to_free);
    return status;
}

void spl_residents_unreserve(spl_residents *all, size_t bytes) {
    pthread_mutex_lock(&all->lock);
    unreserve(all, bytes);
    pthread_mutex_unlock(&all->lock);
}

spl_status spl_residents_adopt(spl_residents *all, const spl_model *built, size_t reserved,
                               const spl_model **model, spl_error *error) {
    size_t bytes =
        sizeof(resident) + (built->kind == SPL_KIND_SURFACE ? spl_surface_bytes(built->surface)
                                                            : spl_curve_bytes(built->curve));
    resident *one = spl_alloc(1, sizeof *one), *to_free = NULL;
    pthread_mutex_lock(&all->lock);
    unreserve(all, reserved);
    spl_status status = !one                              ? SPL_FAIL_MEMORY(error)
                        : make_room(all, bytes, &to_free) ? SPL_OK
                                                          : refuse(all, bytes, error);
    if (status == SPL_OK) {
        all->stats.model_bytes += bytes;
        all->stats.models_in_memory++;
    }
    unlock_and_free(all, to_free);
    if (status != SPL_OK) {
        free_model(built);
        spl_free(one);
        return status;
    }
    *one = (resident){.model = *built, .bytes = bytes, .users = 1};
    *model = &one->model;
    return SPL_OK;
}

void spl_residents_publish(spl_residents *all, const spl_model *model) {
    resident *one = (resident *)model;
    pthread_mutex_lock(&all->lock);
    if (!one->published) {
        one->published = true;
        enter(all, &one->id, one, model->id);
    }
    pthread_mutex_unlock(&all->lock);
}

const spl_model *spl_residents_find(spl_residents *all, spl_kind kind, const char *text) {
    pthread_mutex_lock(&all->lock);
    key *found = look_up(all, kind, text);
    resident *one = found ? found->owner : NULL;
    if (one) {
        all->stats.memory_hits++;
        if (one->users++ == 0) {
            leave_idle(all, one);
        }
    }
    pthread_mutex_unlock(&all->lock);
    return one ? &one->model : NULL;
}

void spl_residents_release(spl_residents *all, const spl_model *model) {
    resident *one = (resident *)model, *to_free = NULL;
    pthread_mutex_lock(&all->lock);
    one->users--;
    if (one->users == 0 && one->published) {
        TAILQ_INSERT_TAIL(&all->idle, one, in_idle);
        all->idle_bytes += one->bytes;
    } else if (one->users == 0) {
        retire(all, one, &to_free);
    }
    unlock_and_free(all, to_free);
}

bool spl_residents_forget(spl_residents *all, spl_kind kind, const char *text) {
    resident *to_free = NULL;
    pthread_mutex_lock(&all->lock);
    all->epoch++;
    key *found = look_up(all, kind, text);
    bool known = found != NULL;
    if (found && found == &found->owner->id) {
        withdraw(all, found->owner, &to_free);
    } else if (found) {
        LIST_REMOVE(found, in_bucket);
        LIST_REMOVE(found, of_owner);
        found->owner->bytes -= sizeof *found;
        all->stats.model_bytes -= sizeof *found;
        all->idle_bytes -= found->owner->users == 0 ? sizeof *found : 0;
        spl_free(found);
    }
    unlock_and_free(all, to_free);
    return known;
}

uint64_t spl_residents_epoch(spl_residents *all) {
    pthread_mutex_lock(&all->lock);
    uint64_t epoch = all->epoch;
    pthread_mutex_unlock(&all->lock);
    return epoch;
}

void spl_residents_name(spl_residents *all, const spl_model *model, const char *text,
                        uint64_t epoch) {
    resident *one = (resident *)model, *to_free = NULL;
    key *name = spl_alloc(1, sizeof *name);
    pthread_mutex_lock(&all->lock);
    if (name && all->epoch == epoch && one->published && !look_up(all, model->kind, text) &&
        make_room(all, sizeof *name, &to_free)) {
        enter(all, name, one, text);
        LIST_INSERT_HEAD(&one->names, name, of_owner);
        one->bytes += sizeof *name;
        all->stats.model_bytes += sizeof *name;
        name = NULL;
    }
    unlock_and_free(all, to_free);
    spl_free(name);
}

spl_store_stats spl_residents_statistics(spl_residents *all) {
    pthread_mutex_lock(&all->lock);
    spl_store_stats stats = all->stats;
    pthread_mutex_unlock(&all->lock);
    return stats;
}
