#include "engine/base/embed.h"
#include "engine/store/migrations.h"

SPL_EMBED(spl_migration_001, "migrations/001_jobs.sql");

// Append only: a released migration never changes.
static const char *const migrations[] = {spl_migration_001};

int spl_schema_version(void) {
    return (int)(sizeof migrations / sizeof migrations[0]);
}

const char *spl_migration(int version) {
    return migrations[version - 1];
}
