#include "engine/store/sql.h"

#include <errno.h>

#include "engine/base/error.h"

spl_sql spl_sql_open(const char *path, int flags) {
    spl_sql sql = {0};
    spl_sql_check(&sql, sqlite3_open_v2(path, &sql.db,
                                        flags | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE, NULL));
    return sql;
}

void spl_sql_close(spl_sql *sql) {
    sqlite3_close(sql->db);
    sql->db = NULL;
}

// SQLite knows ENOSPC from a write as a full disk, but not a quota or a limit on file size.
static bool ran_out_of_space(int result) {
    int primary = result & 0xff;
    return (primary == SQLITE_IOERR || primary == SQLITE_CANTOPEN) &&
           result != SQLITE_IOERR_NOMEM && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG);
}

bool spl_sql_check(spl_sql *sql, int result) {
    if (!sql->failure && result != SQLITE_OK && result != SQLITE_ROW && result != SQLITE_DONE) {
        sql->failure = ran_out_of_space(result) ? SQLITE_FULL : result;
    }
    return !sql->failure;
}

void spl_sql_script(spl_sql *sql, const char *text) {
    if (!sql->failure) {
        errno = 0;
        spl_sql_check(sql, sqlite3_exec(sql->db, text, NULL, NULL, NULL));
    }
}

static int bind_value(sqlite3_stmt *statement, int position, const spl_sql_value *value) {
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, position, value->integer);
    case SQLITE_FLOAT:
        return sqlite3_bind_double(statement, position, value->real);
    case SQLITE_TEXT:
        return sqlite3_bind_text(statement, position, value->bytes, -1, SQLITE_STATIC);
    default:
        return sqlite3_bind_blob64(statement, position, value->bytes, value->size, SQLITE_STATIC);
    }
}

sqlite3_stmt *spl_sql_query(spl_sql *sql, const char *text, const spl_sql_value *values) {
    sqlite3_stmt *statement = NULL;
    if (!sql->failure) {
        errno = 0;
        spl_sql_check(sql, sqlite3_prepare_v2(sql->db, text, -1, &statement, NULL));
    }
    for (int i = 0; !sql->failure && values && values[i].type; i++) {
        spl_sql_check(sql, bind_value(statement, i + 1, &values[i]));
    }
    return statement;
}

bool spl_sql_row(spl_sql *sql, sqlite3_stmt *statement) {
    if (sql->failure) {
        return false;
    }
    errno = 0;
    int result = sqlite3_step(statement);
    return spl_sql_check(sql, result) && result == SQLITE_ROW;
}

const char *spl_sql_text(spl_sql *sql, sqlite3_stmt *statement, int column) {
    const char *text = (const char *)sqlite3_column_text(statement, column);
    if (!text) {
        spl_sql_check(sql,
                      sqlite3_errcode(sql->db) == SQLITE_NOMEM ? SQLITE_NOMEM : SQLITE_CORRUPT);
    }
    return text ? text : "";
}

int64_t spl_sql_integer(spl_sql *sql, const char *text, const spl_sql_value *values) {
    sqlite3_stmt *statement = spl_sql_query(sql, text, values);
    int64_t result = spl_sql_row(sql, statement) ? sqlite3_column_int64(statement, 0) : 0;
    spl_sql_check(sql, sqlite3_finalize(statement));
    return result;
}

void spl_sql_run(spl_sql *sql, const char *text, const spl_sql_value *values) {
    spl_sql_integer(sql, text, values);
}

spl_status spl_sql_status(spl_sql *sql, spl_error *error) {
    int failure = sql->failure;
    if (!failure) {
        return SPL_OK;
    }
    sql->failure = SQLITE_OK;
    if (sql->db && !sqlite3_get_autocommit(sql->db)) {
        sqlite3_exec(sql->db, "ROLLBACK", NULL, NULL, NULL);
    }
    switch (failure == SQLITE_IOERR_NOMEM ? SQLITE_NOMEM : failure & 0xff) {
    case SQLITE_NOMEM:
        return SPL_FAIL_MEMORY(error);
    case SQLITE_FULL:
        return SPL_FAIL(error, SPL_DISK_FULL, "disk_full",
                        "The database's disk is full, so nothing was changed. Delete surfaces or "
                        "curves, or free space on the disk.");
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return SPL_FAIL(error, SPL_BUSY, "database_in_use",
                        "Another program has locked the database. Try again when it has finished.");
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return SPL_FAIL(error, SPL_STORAGE_FAILED, "database_damaged",
                        "The database file is damaged. Restore it from a backup.");
    default:
        return SPL_FAIL(error, SPL_STORAGE_FAILED, "storage_failed",
                        "The database failed: %s. Check its disk, and that the service may write "
                        "to its folder.",
                        sqlite3_errstr(failure));
    }
}
