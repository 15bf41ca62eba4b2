// Jobs and names in the database. Whoever reads or changes a job's chunks holds the claim on its
// id.
#ifndef SPLINED_ENGINE_STORE_CATALOG_H
#define SPLINED_ENGINE_STORE_CATALOG_H

#include "engine/store/database.h"
#include "engine/store/encoding.h"

// *size is that of the encoded job, or 0 if there is none.
spl_status spl_catalog_find(spl_database *database, spl_kind kind, const char *id, size_t *size,
                            spl_error *error);
// `id` becomes "" if there is no such name.
spl_status spl_catalog_resolve(spl_database *database, spl_kind kind, const char *name,
                               char id[SPL_ID_LENGTH + 1], spl_error *error);
spl_status spl_catalog_list(spl_database *database, spl_kind kind, const char *after, size_t limit,
                            void (*visit)(void *context, const spl_listing *listing), void *context,
                            bool *more, spl_error *error);

// Fills job->bytes, unless it is NULL, and says whether all job->size of them were there and sound.
spl_status spl_catalog_read(spl_database *database, const char *id, const spl_encoded_job *job,
                            bool *sound, spl_error *error);

// Saving takes two steps, so that no one waits long for a large job. The first writes all chunks
// but the last, and makes nothing visible.
spl_status spl_catalog_stage(spl_database *database, const char *id, const spl_encoded_job *job,
                             spl_error *error);
// Completes `job` and points `name` at the model, in one durable step. Either may be NULL.
spl_status spl_catalog_commit(spl_database *database, const spl_model *model,
                              const spl_encoded_job *job, const char *name, spl_error *error);
// Removes the chunks of jobs that were never committed: this one's, or with NULL everyone's.
void spl_catalog_discard(spl_database *database, const char *id);

typedef enum { SPL_REMOVED_NOTHING, SPL_REMOVED_NAME, SPL_REMOVED_JOB } spl_removal;

// Removes the job and its names. With a `name`: only if that points at `id`, and only that name if
// the job has others.
spl_status spl_catalog_remove(spl_database *database, spl_kind kind, const char *id,
                              const char *name, spl_removal *removed, spl_error *error);

#endif
