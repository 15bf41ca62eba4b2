// The database is in WAL mode. All writes and checkpoints use one connection, because SQLite before
// 3.51.3 can lose a commit that races with another connection's checkpoint.
//
// On a full disk a DELETE must still work, and it needs room in the log. So no transaction commits
// before the main file has grown to hold it. A checkpoint then always succeeds, and the log starts
// again from the top of the space that it already has.
#include "engine/store/database.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"
#include "engine/store/migrations.h"

enum {
    APPLICATION_ID = 0x53504c44, // "SPLD"
    GROWTH_STEP = 64 << 10,
    LOG_RESERVE = 512 << 10,
    BUSY_MILLISECONDS = 2000,
};

// The first two take effect only on a new file.
static const char file_settings[] = "PRAGMA page_size = 16384; PRAGMA auto_vacuum = INCREMENTAL";
static const char writer_settings[] = "PRAGMA journal_mode = WAL; PRAGMA secure_delete = OFF;"
                                      "PRAGMA wal_autocheckpoint = 256;"
                                      "PRAGMA journal_size_limit = 8388608";

struct spl_database {
    int lock_file; // closed last: closing it drops SQLite's own locks
    spl_sql reader, writer;
    pthread_mutex_t reader_lock;
    // A plain mutex would let a large job take the writer again before a waiting small one woke.
    pthread_mutex_t turn_lock;
    pthread_cond_t turn_passed;
    uint64_t next_ticket, serving;
};

spl_sql *spl_read_begin(spl_database *database) {
    pthread_mutex_lock(&database->reader_lock);
    return &database->reader;
}

spl_status spl_read_end(spl_database *database, spl_error *error) {
    spl_status status = spl_sql_status(&database->reader, error);
    pthread_mutex_unlock(&database->reader_lock);
    return status;
}

static void take_turn(spl_database *database) {
    pthread_mutex_lock(&database->turn_lock);
    uint64_t ticket = database->next_ticket++;
    while (database->serving != ticket) {
        pthread_cond_wait(&database->turn_passed, &database->turn_lock);
    }
    pthread_mutex_unlock(&database->turn_lock);
}

static void pass_turn(spl_database *database) {
    pthread_mutex_lock(&database->turn_lock);
    database->serving++;
    pthread_cond_broadcast(&database->turn_passed);
    pthread_mutex_unlock(&database->turn_lock);
}

// `which` is SQLITE_FCNTL_FILE_POINTER or SQLITE_FCNTL_JOURNAL_POINTER.
static bool allocate_file(spl_sql *sql, int which, sqlite3_int64 size) {
    sqlite3_file *file = NULL;
    int step = GROWTH_STEP;
    sqlite3_file_control(sql->db, "main", which, &file);
    return file && file->pMethods &&
           file->pMethods->xFileControl(file, SQLITE_FCNTL_CHUNK_SIZE, &step) == SQLITE_OK &&
           file->pMethods->xFileControl(file, SQLITE_FCNTL_SIZE_HINT, &size) == SQLITE_OK;
}

static void checkpoint(spl_sql *sql) {
    sqlite3_wal_checkpoint_v2(sql->db, "main", SQLITE_CHECKPOINT_PASSIVE, NULL, NULL);
}

spl_sql *spl_write_begin(spl_database *database, spl_write_mode mode) {
    take_turn(database);
    spl_sql_script(&database->writer, mode == SPL_WRITE_DURABLE
                                          ? "PRAGMA synchronous = FULL; BEGIN IMMEDIATE"
                                          : "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE");
    return &database->writer;
}

spl_status spl_write_end(spl_database *database, spl_error *error) {
    spl_sql *sql = &database->writer;
    int64_t size = spl_sql_integer(sql, "PRAGMA page_count", NULL) *
                   spl_sql_integer(sql, "PRAGMA page_size", NULL);
    if (!sql->failure && !allocate_file(sql, SQLITE_FCNTL_FILE_POINTER, size)) {
        sql->failure = SQLITE_FULL;
    }
    spl_sql_script(sql, "COMMIT");
    spl_status status = spl_sql_status(sql, error);
    if (status == SPL_DISK_FULL) {
        checkpoint(sql);
    }
    pass_turn(database);
    return status;
}

void spl_database_shrink(spl_database *database) {
    spl_error ignored;
    int64_t before, after;
    bool shrunk = false;
    int failures = 0;
    do {
        spl_sql *sql = spl_write_begin(database, SPL_WRITE_PROVISIONAL);
        before = spl_sql_integer(sql, "PRAGMA freelist_count", NULL);
        spl_sql_script(sql, "PRAGMA incremental_vacuum(16)");
        after = spl_sql_integer(sql, "PRAGMA freelist_count", NULL);
        // A log that is out of room has been emptied by then, so a second try can succeed.
        failures = spl_write_end(database, &ignored) == SPL_OK ? 0 : failures + 1;
        shrunk |= after < before;
    } while (failures == 1 || (failures == 0 && after > 0 && after < before));
    if (shrunk) {
        take_turn(database);
        checkpoint(&database->writer);
        pass_turn(database);
    }
}

static spl_status refuse_foreign(const char *path, spl_error *error) {
    return SPL_FAIL(error, SPL_STORAGE_FAILED, "foreign_database",
                    "%s is not a splined database, and was left as it is. Name another file.",
                    path);
}

static spl_status check_identity(const char *path, int64_t application, int64_t version,
                                 bool has_schema, spl_error *error) {
    bool blank = application == 0 && version == 0 && !has_schema;
    if (!blank && (application != APPLICATION_ID || version < 1)) {
        return refuse_foreign(path, error);
    }
    if (version > spl_schema_version()) {
        return SPL_FAIL(error, SPL_STORAGE_FAILED, "database_too_new",
                        "%s has format version %lld, and this splined knows up to %d. It was left "
                        "as it is. Upgrade splined.",
                        path, (long long)version, spl_schema_version());
    }
    return SPL_OK;
}

static int64_t big_endian(const unsigned char *bytes) {
    return (int64_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

// Merely opening a file with SQLite can recover its journal or create one, so look first.
static spl_status check_header(int file, const char *path, spl_error *error) {
    enum { SCHEMA_COOKIE_AT = 40, VERSION_AT = 60, APPLICATION_AT = 68, HEADER_SIZE = 100 };
    static const char magic[] = "SQLite format 3";
    unsigned char header[HEADER_SIZE];
    ssize_t size = pread(file, header, sizeof header, 0);
    if (size == 0) {
        return SPL_OK;
    }
    if (size != HEADER_SIZE || memcmp(header, magic, sizeof magic) != 0) {
        return refuse_foreign(path, error);
    }
    return check_identity(path, big_endian(header + APPLICATION_AT),
                          big_endian(header + VERSION_AT),
                          big_endian(header + SCHEMA_COOKIE_AT) != 0, error);
}

static spl_status fail_to_open(const char *path, spl_error *error) {
    char reason[128];
    return SPL_FAIL(error, SPL_STORAGE_FAILED, "storage_failed",
                    "The database %s cannot be opened: %s. Name a file in a folder that exists and "
                    "that this user may write to.",
                    path, strerror_r(errno, reason, sizeof reason));
}

// flock is independent of SQLite's locks, so a backup program can still read the file.
static spl_status lock_file(spl_database *database, const char *path, spl_error *error) {
    database->lock_file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0644);
    if (database->lock_file < 0) {
        return fail_to_open(path, error);
    }
    if (flock(database->lock_file, LOCK_EX | LOCK_NB) != 0) {
        return errno != EWOULDBLOCK
                   ? fail_to_open(path, error)
                   : SPL_FAIL(error, SPL_BUSY, "database_in_use",
                              "%s is in use by another splined. Stop that one, or name another "
                              "file.",
                              path);
    }
    return SPL_OK;
}

static spl_status migrate(spl_sql *sql, const char *path, spl_error *error) {
    // The log of a newer version that crashed may say more than the header did.
    int64_t application = spl_sql_integer(sql, "PRAGMA application_id", NULL);
    int64_t version = spl_sql_integer(sql, "PRAGMA user_version", NULL);
    bool has_schema = spl_sql_integer(sql, "SELECT count(*) FROM sqlite_schema", NULL) > 0;
    SPL_TRY(spl_sql_status(sql, error));
    SPL_TRY(check_identity(path, application, version, has_schema, error));

    spl_sql_script(sql, version == 0 ? file_settings : "");
    spl_sql_script(sql, "BEGIN IMMEDIATE");
    for (int next = (int)version + 1; next <= spl_schema_version(); next++) {
        char stamp[96];
        snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d",
                 APPLICATION_ID, next);
        spl_sql_script(sql, spl_migration(next));
        spl_sql_script(sql, stamp);
    }
    spl_sql_script(sql, "COMMIT");
    return spl_sql_status(sql, error);
}

static spl_status connect_to(const char *path, spl_sql *sql, spl_error *error) {
    *sql = spl_sql_open(path, SQLITE_OPEN_READWRITE);
    SPL_TRY(spl_sql_status(sql, error));
    sqlite3_busy_timeout(sql->db, BUSY_MILLISECONDS);
    sqlite3_db_config(sql->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    return SPL_OK;
}

static spl_status open_file(spl_database *database, const char *path, spl_error *error) {
    SPL_TRY(lock_file(database, path, error));
    SPL_TRY(check_header(database->lock_file, path, error));
    // SQLite would read a relative name such as ":memory:" or "file:x" as something else.
    char absolute[PATH_MAX];
    if (!realpath(path, absolute)) {
        return fail_to_open(path, error);
    }
    spl_sql *writer = &database->writer;
    SPL_TRY(connect_to(absolute, writer, error));
    SPL_TRY(migrate(writer, path, error));
    sqlite3_db_config(writer->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
    spl_sql_script(writer, writer_settings);
    spl_sql_script(writer, "BEGIN IMMEDIATE"); // opens the log
    if (!writer->failure) {
        allocate_file(writer, SQLITE_FCNTL_JOURNAL_POINTER, LOG_RESERVE);
    }
    spl_sql_script(writer, "COMMIT");
    SPL_TRY(spl_sql_status(writer, error));

    SPL_TRY(connect_to(absolute, &database->reader, error));
    spl_sql_script(&database->reader, "PRAGMA query_only = ON; SELECT 1 FROM jobs LIMIT 1");
    return spl_sql_status(&database->reader, error);
}

spl_status spl_database_open(const char *path, spl_database **database, spl_error *error) {
    spl_database *opened = spl_alloc(1, sizeof *opened);
    if (!opened) {
        return SPL_FAIL_MEMORY(error);
    }
    *opened = (spl_database){.lock_file = -1,
                             .reader_lock = PTHREAD_MUTEX_INITIALIZER,
                             .turn_lock = PTHREAD_MUTEX_INITIALIZER,
                             .turn_passed = PTHREAD_COND_INITIALIZER};
    spl_status status = open_file(opened, path, error);
    if (status != SPL_OK) {
        spl_database_close(opened);
        return status;
    }
    *database = opened;
    return SPL_OK;
}

void spl_database_close(spl_database *database) {
    if (!database) {
        return;
    }
    spl_sql_close(&database->reader);
    spl_sql_close(&database->writer);
    if (database->lock_file >= 0) {
        close(database->lock_file);
    }
    spl_free(database);
}
