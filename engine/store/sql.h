// A SQLite connection that remembers its first failure and does nothing after it. A failed
// statement may have rolled its transaction back, and the next must not then commit on its own.
#ifndef SPLINED_ENGINE_STORE_SQL_H
#define SPLINED_ENGINE_STORE_SQL_H

#include <sqlite3.h>

#include "engine/splined.h"

// For one thread at a time.
typedef struct {
    sqlite3 *db;
    int failure; // an extended result code, or SQLITE_OK
} spl_sql;

// Text and blobs are not copied: they must outlive the statement.
typedef struct {
    int type; // SQLITE_INTEGER and so on; 0 ends a list
    int64_t integer;
    double real;
    const void *bytes;
    size_t size;
} spl_sql_value;

// clang-format off
#define SQL_INTEGER(value) {.type = SQLITE_INTEGER, .integer = (int64_t)(value)}
#define SQL_REAL(value) {.type = SQLITE_FLOAT, .real = (value)}
#define SQL_TEXT(value) {.type = SQLITE_TEXT, .bytes = (value)}
#define SQL_BLOB(value, length) {.type = SQLITE_BLOB, .bytes = (value), .size = (length)}
// clang-format on
#define SQL_VALUES(...) ((const spl_sql_value[]){__VA_ARGS__, {0}})

// Close it even if it failed to open.
spl_sql spl_sql_open(const char *path, int flags);
void spl_sql_close(spl_sql *sql);

// Records the result of a direct call to SQLite. True if nothing has failed so far.
bool spl_sql_check(spl_sql *sql, int result);

// Any number of statements without parameters.
void spl_sql_script(spl_sql *sql, const char *text);
// One statement. `values` may be NULL, here and below.
void spl_sql_run(spl_sql *sql, const char *text, const spl_sql_value *values);
// The first column of the first row; 0 without one.
int64_t spl_sql_integer(spl_sql *sql, const char *text, const spl_sql_value *values);
// Step through the result with spl_sql_row, then pass it to sqlite3_finalize. Both accept the NULL
// that a failure gives.
sqlite3_stmt *spl_sql_query(spl_sql *sql, const char *text, const spl_sql_value *values);
bool spl_sql_row(spl_sql *sql, sqlite3_stmt *statement);
// "" after a failure.
const char *spl_sql_text(spl_sql *sql, sqlite3_stmt *statement, int column);

// Reports the failure, if any, rolls back what it interrupted, and makes the connection usable.
spl_status spl_sql_status(spl_sql *sql, spl_error *error);

#endif
