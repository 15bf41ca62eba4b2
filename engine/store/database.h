// The database file: owning it, migrating it, and taking turns on its two connections.
#ifndef SPLINED_ENGINE_STORE_DATABASE_H
#define SPLINED_ENGINE_STORE_DATABASE_H

#include "engine/store/sql.h"

typedef struct spl_database spl_database;

// Creates the file if need be. Leaves untouched one that is foreign, newer or in use.
spl_status spl_database_open(const char *path, spl_database **database, spl_error *error);
// Accepts NULL.
void spl_database_close(spl_database *database);

// Reads never wait for writes. Keep them short: they wait for each other.
spl_sql *spl_read_begin(spl_database *database);
spl_status spl_read_end(spl_database *database, spl_error *error);

typedef enum {
    SPL_WRITE_DURABLE,     // on disk, with all before it, when it ends
    SPL_WRITE_PROVISIONAL, // a power cut may undo it until a durable one follows
} spl_write_mode;

// One transaction. Writers are served in order of arrival.
spl_sql *spl_write_begin(spl_database *database, spl_write_mode mode);
spl_status spl_write_end(spl_database *database, spl_error *error);

// Gives free pages back to the file system, as far as it can.
void spl_database_shrink(spl_database *database);

#endif
