// The folder is its own index: a file is named for its id and the builder's version, and its
// modification time is when it was last written or loaded.
#include "engine/store/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "engine/base/memory.h"
#include "engine/store/cache_file.h"
#include "engine/store/encoding.h"
#include "engine/surface/sections.h"

enum {
    NAME_SIZE = SPL_ID_LENGTH + 24,
    PATH_SIZE = PATH_MAX + NAME_SIZE,
    FREE_SPACE_FOR_JOBS = 4 << 20,
};

typedef struct {
    char id[SPL_ID_LENGTH + 1];
    size_t size;
    int64_t used_at; // nanoseconds
} cached_file;

typedef struct {
    cached_file *files;
    size_t count, capacity;
} file_list;

static void name_file(const char *id, const char *ending, char name[NAME_SIZE]) {
    snprintf(name, NAME_SIZE, "%.*s.v%d.%s", SPL_ID_LENGTH, id, SPL_BUILDER_VERSION, ending);
}

static void find_file(const spl_cache *cache, const char *id, const char *ending,
                      char path[PATH_SIZE]) {
    char name[NAME_SIZE];
    name_file(id, ending, name);
    snprintf(path, PATH_SIZE, "%s/%s", cache->folder, name);
}

static size_t size_of(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 ? (size_t)status.st_size : 0;
}

static void append(file_list *list, const cached_file *file) {
    if (list->count == list->capacity) {
        size_t capacity = 2 * list->capacity + 64;
        cached_file *files = spl_realloc(list->files, capacity, sizeof *files);
        if (!files) {
            return;
        }
        list->files = files;
        list->capacity = capacity;
    }
    list->files[list->count++] = *file;
}

// The functions from here to spl_cache_open run with the lock held.

// Lists the finished files and counts their bytes afresh, since anyone may have deleted some.
// Files that are not named like ours are never touched.
static file_list survey(spl_cache *cache) {
    file_list list = {0};
    size_t stored = 0;
    DIR *folder = opendir(cache->folder);
    for (struct dirent *entry; folder && (entry = readdir(folder));) {
        cached_file file;
        snprintf(file.id, sizeof file.id, "%.*s", SPL_ID_LENGTH, entry->d_name);
        if (!spl_is_id(file.id) || strncmp(entry->d_name + SPL_ID_LENGTH, ".v", 2) != 0) {
            continue;
        }
        char finished[NAME_SIZE];
        name_file(file.id, "db", finished);
        struct stat status;
        if (strcmp(entry->d_name, finished) != 0) {
            if (cache->promised == 0) {
                unlinkat(dirfd(folder), entry->d_name, 0);
            }
        } else if (fstatat(dirfd(folder), entry->d_name, &status, 0) == 0) {
            file.size = (size_t)status.st_size;
            file.used_at = status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec;
            stored += file.size;
            append(&list, &file);
        }
    }
    if (folder) {
        closedir(folder);
    }
    cache->stored = stored;
    return list;
}

static void remove_file(spl_cache *cache, const char *id) {
    char path[PATH_SIZE];
    find_file(cache, id, "db", path);
    size_t size = size_of(path);
    if (unlink(path) == 0) {
        cache->stored -= size < cache->stored ? size : cache->stored;
    }
}

static int oldest_first(const void *a, const void *b) {
    const cached_file *first = a, *second = b;
    return (first->used_at > second->used_at) - (first->used_at < second->used_at);
}

static void shrink_to(spl_cache *cache, size_t bytes) {
    file_list list = survey(cache);
    if (list.count > 0 && cache->stored > bytes) {
        qsort(list.files, list.count, sizeof *list.files, oldest_first);
    }
    for (size_t i = 0; i < list.count && cache->stored > bytes; i++) {
        remove_file(cache, list.files[i].id);
    }
    spl_free(list.files);
}

static bool disk_has_room(const spl_cache *cache, size_t bytes) {
    struct statvfs disk;
    return statvfs(cache->folder, &disk) == 0 &&
           disk.f_bavail * disk.f_frsize >= cache->promised + bytes + FREE_SPACE_FOR_JOBS;
}

static bool promise_space(spl_cache *cache, size_t bytes) {
    if (bytes > cache->limit - cache->promised) {
        return false;
    }
    size_t room = cache->limit - cache->promised - bytes;
    if (cache->stored > room) {
        // A little more than is needed, so that the next saves need not read the folder again.
        shrink_to(cache, room - room / 16);
    }
    mkdir(cache->folder, 0755);
    if (cache->stored > room || !disk_has_room(cache, bytes)) {
        return false;
    }
    cache->promised += bytes;
    return true;
}

void spl_cache_open(spl_cache *cache, const char *database_path, size_t limit) {
    *cache = (spl_cache){.limit = limit, .lock = PTHREAD_MUTEX_INITIALIZER};
    snprintf(cache->folder, sizeof cache->folder, "%s%s-cache", *database_path == '/' ? "" : "./",
             database_path);
    shrink_to(cache, limit);
}

size_t spl_cache_size(spl_cache *cache, const char *id) {
    char path[PATH_SIZE];
    find_file(cache, id, "db", path);
    return size_of(path);
}

spl_status spl_cache_load(spl_cache *cache, const char *id, spl_surface **surface,
                          spl_error *error) {
    char path[PATH_SIZE];
    find_file(cache, id, "db", path);
    utimensat(AT_FDCWD, path, NULL, 0);
    return spl_cache_file_read(path, id, surface, error);
}

void spl_cache_save(spl_cache *cache, const char *id, const spl_surface *surface) {
    size_t bound = spl_cache_file_bound(surface);
    pthread_mutex_lock(&cache->lock);
    remove_file(cache, id);
    bool promised = promise_space(cache, bound);
    pthread_mutex_unlock(&cache->lock);
    if (!promised) {
        return;
    }
    char partial[PATH_SIZE], finished[PATH_SIZE];
    find_file(cache, id, "partial", partial);
    find_file(cache, id, "db", finished);
    bool written = spl_cache_file_write(partial, id, surface);
    pthread_mutex_lock(&cache->lock);
    if (written && rename(partial, finished) == 0) {
        cache->stored += size_of(finished);
    } else {
        unlink(partial);
    }
    cache->promised -= bound;
    pthread_mutex_unlock(&cache->lock);
}

void spl_cache_remove(spl_cache *cache, const char *id) {
    pthread_mutex_lock(&cache->lock);
    remove_file(cache, id);
    pthread_mutex_unlock(&cache->lock);
}

void spl_cache_free_space(spl_cache *cache, size_t bytes) {
    pthread_mutex_lock(&cache->lock);
    shrink_to(cache, cache->stored > bytes ? cache->stored - bytes : 0);
    pthread_mutex_unlock(&cache->lock);
}
