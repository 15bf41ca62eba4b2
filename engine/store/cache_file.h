// One built surface as one SQLite file of checksummed chunks. It is written once and never synced:
// whatever a crash does to it, the checksums tell.
#ifndef SPLINED_ENGINE_STORE_CACHE_FILE_H
#define SPLINED_ENGINE_STORE_CACHE_FILE_H

#include "engine/splined.h"

// The file will be no larger than this.
size_t spl_cache_file_bound(const spl_surface *surface);
// `path` must not exist.
bool spl_cache_file_write(const char *path, const char *id, const spl_surface *surface);
// SPL_UNREADABLE for a file that is missing, damaged, stale or another surface's.
spl_status spl_cache_file_read(const char *path, const char *id, spl_surface **surface,
                               spl_error *error);

#endif
