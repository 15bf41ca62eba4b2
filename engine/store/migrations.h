// The files in migrations/. Number n takes a database from version n - 1 to version n.
#ifndef SPLINED_ENGINE_STORE_MIGRATIONS_H
#define SPLINED_ENGINE_STORE_MIGRATIONS_H

int spl_schema_version(void);
// `version` runs from 1 to spl_schema_version().
const char *spl_migration(int version);

#endif
