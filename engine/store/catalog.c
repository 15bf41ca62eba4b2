#include "engine/store/catalog.h"

#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "engine/base/error.h"
#include "engine/base/memory.h"

// Part of the format.
enum { CHUNK_SIZE = 1 << 20 };

static size_t chunk_count(const spl_encoded_job *job) {
    return (job->size + CHUNK_SIZE - 1) / CHUNK_SIZE;
}

static size_t chunk_size(const spl_encoded_job *job, size_t number) {
    size_t left = job->size - number * CHUNK_SIZE;
    return left < CHUNK_SIZE ? left : CHUNK_SIZE;
}

// ---- Reading

spl_status spl_catalog_find(spl_database *database, spl_kind kind, const char *id, size_t *size,
                            spl_error *error) {
    *size = (size_t)spl_sql_integer(spl_read_begin(database),
                                    "SELECT max(size, 1) FROM jobs WHERE kind = ? AND id = ?",
                                    SQL_VALUES(SQL_TEXT(spl_kind_name(kind)), SQL_TEXT(id)));
    return spl_read_end(database, error);
}

spl_status spl_catalog_resolve(spl_database *database, spl_kind kind, const char *name,
                               char id[SPL_ID_LENGTH + 1], spl_error *error) {
    spl_sql *sql = spl_read_begin(database);
    sqlite3_stmt *row = spl_sql_query(
        sql, "SELECT id FROM names JOIN jobs USING (kind, id) WHERE kind = ? AND name = ?",
        SQL_VALUES(SQL_TEXT(spl_kind_name(kind)), SQL_TEXT(name)));
    const char *found = spl_sql_row(sql, row) ? spl_sql_text(sql, row, 0) : "";
    snprintf(id, SPL_ID_LENGTH + 1, "%s", spl_is_id(found) ? found : "");
    sqlite3_finalize(row);
    return spl_read_end(database, error);
}

static bool read_chunk(spl_sql *sql, const char *id, const spl_encoded_job *job, size_t number) {
    sqlite3_stmt *row =
        spl_sql_query(sql, "SELECT checksum, bytes FROM job_chunks WHERE id = ? AND number = ?",
                      SQL_VALUES(SQL_TEXT(id), SQL_INTEGER(number)));
    size_t size = chunk_size(job, number);
    const void *bytes = spl_sql_row(sql, row) ? sqlite3_column_blob(row, 1) : NULL;
    bool sound = bytes && (size_t)sqlite3_column_bytes(row, 1) == size &&
                 XXH3_64bits(bytes, size) == (uint64_t)sqlite3_column_int64(row, 0);
    if (sound && job->bytes) {
        memcpy(job->bytes + number * CHUNK_SIZE, bytes, size);
    }
    spl_sql_check(sql, sqlite3_finalize(row));
    return sound;
}

spl_status spl_catalog_read(spl_database *database, const char *id, const spl_encoded_job *job,
                            bool *sound, spl_error *error) {
    *sound = true;
    for (size_t number = 0; *sound && number < chunk_count(job); number++) {
        *sound = read_chunk(spl_read_begin(database), id, job, number);
        SPL_TRY(spl_read_end(database, error));
    }
    return SPL_OK;
}

// The columns of a listing, in the order of the statements that write and read them.
enum { ID, METHOD, DEGREE, X_MIN, X_MAX };
enum { Y_MIN = X_MAX + 1, Y_MAX, VALUE_MIN, VALUE_MAX, SMOOTHNESS, VERTICES, TRIANGLES };
enum { DIMENSION = X_MAX + 1, SEGMENTS };
#define SURFACE_COLUMNS                                                                  \
    "id, method, degree, x_min, x_max, y_min, y_max, value_min, value_max, smoothness, " \
    "vertex_count, triangle_count"
#define CURVE_COLUMNS "id, method, degree, x_min, x_max, dimension, segment_count"

static spl_surface_info listed_surface(spl_sql *sql, sqlite3_stmt *row) {
    return (spl_surface_info){
        .method = spl_sql_text(sql, row, METHOD),
        .degree = sqlite3_column_int(row, DEGREE),
        .smoothness = sqlite3_column_int(row, SMOOTHNESS),
        .vertex_count = (size_t)sqlite3_column_int64(row, VERTICES),
        .triangle_count = (size_t)sqlite3_column_int64(row, TRIANGLES),
        .bbox = {sqlite3_column_double(row, X_MIN), sqlite3_column_double(row, Y_MIN),
                 sqlite3_column_double(row, X_MAX), sqlite3_column_double(row, Y_MAX)},
        .value_range = {sqlite3_column_double(row, VALUE_MIN),
                        sqlite3_column_double(row, VALUE_MAX)},
    };
}

static spl_curve_info listed_curve(spl_sql *sql, sqlite3_stmt *row) {
    return (spl_curve_info){
        .method = spl_sql_text(sql, row, METHOD),
        .degree = sqlite3_column_int(row, DEGREE),
        .dimension = (size_t)sqlite3_column_int64(row, DIMENSION),
        .segment_count = (size_t)sqlite3_column_int64(row, SEGMENTS),
        .domain = {sqlite3_column_double(row, X_MIN), sqlite3_column_double(row, X_MAX)},
    };
}

static size_t count_names(spl_sql *sql, const char *id) {
    return (size_t)spl_sql_integer(sql, "SELECT count(*) FROM names WHERE id = ?",
                                   SQL_VALUES(SQL_TEXT(id)));
}

// The caller frees listing->names: one block, the pointers and then the text.
static void list_names(spl_sql *sql, spl_listing *listing) {
    enum { NAME_SIZE = SPL_MAX_NAME_LENGTH + 1 };
    size_t count = count_names(sql, listing->id);
    if (count == 0) {
        return;
    }
    const char **names = spl_alloc(count, sizeof *names + NAME_SIZE);
    if (!names) {
        spl_sql_check(sql, SQLITE_NOMEM);
        return;
    }
    listing->names = names;
    sqlite3_stmt *row = spl_sql_query(sql, "SELECT name FROM names WHERE id = ? ORDER BY name",
                                      SQL_VALUES(SQL_TEXT(listing->id)));
    while (listing->name_count < count && spl_sql_row(sql, row)) {
        char *name = (char *)(names + count) + listing->name_count * NAME_SIZE;
        snprintf(name, NAME_SIZE, "%s", spl_sql_text(sql, row, 0));
        names[listing->name_count++] = name;
    }
    sqlite3_finalize(row);
}

spl_status spl_catalog_list(spl_database *database, spl_kind kind, const char *after, size_t limit,
                            void (*visit)(void *context, const spl_listing *listing), void *context,
                            bool *more, spl_error *error) {
    spl_sql *sql = spl_read_begin(database);
    sqlite3_stmt *row = spl_sql_query(
        sql,
        kind == SPL_KIND_SURFACE
            ? "SELECT " SURFACE_COLUMNS " FROM jobs WHERE kind = 'surface' AND id > ? ORDER BY id"
            : "SELECT " CURVE_COLUMNS " FROM jobs WHERE kind = 'curve' AND id > ? ORDER BY id",
        SQL_VALUES(SQL_TEXT(after ? after : "")));
    *more = spl_sql_row(sql, row);
    for (size_t visited = 0; *more && visited < limit; visited++) {
        spl_listing listing = {.id = spl_sql_text(sql, row, ID)};
        if (kind == SPL_KIND_SURFACE) {
            listing.surface = listed_surface(sql, row);
        } else {
            listing.curve = listed_curve(sql, row);
        }
        list_names(sql, &listing);
        if (!sql->failure) {
            visit(context, &listing);
        }
        spl_free(listing.names);
        *more = spl_sql_row(sql, row);
    }
    sqlite3_finalize(row);
    return spl_read_end(database, error);
}

// ---- Writing

static void write_chunk(spl_sql *sql, const char *id, const spl_encoded_job *job, size_t number) {
    const unsigned char *bytes = job->bytes + number * CHUNK_SIZE;
    size_t size = chunk_size(job, number);
    spl_sql_run(sql, "REPLACE INTO job_chunks (id, number, checksum, bytes) VALUES (?, ?, ?, ?)",
                SQL_VALUES(SQL_TEXT(id), SQL_INTEGER(number), SQL_INTEGER(XXH3_64bits(bytes, size)),
                           SQL_BLOB(bytes, size)));
}

static void write_surface_row(spl_sql *sql, const spl_model *model, size_t size) {
    spl_surface_info info = spl_surface_describe(model->surface);
    spl_sql_run(sql,
                "REPLACE INTO jobs (kind, size, " SURFACE_COLUMNS ") "
                "VALUES ('surface', ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                SQL_VALUES(SQL_INTEGER(size), SQL_TEXT(model->id), SQL_TEXT(info.method),
                           SQL_INTEGER(info.degree), SQL_REAL(info.bbox[0]), SQL_REAL(info.bbox[2]),
                           SQL_REAL(info.bbox[1]), SQL_REAL(info.bbox[3]),
                           SQL_REAL(info.value_range[0]), SQL_REAL(info.value_range[1]),
                           SQL_INTEGER(info.smoothness), SQL_INTEGER(info.vertex_count),
                           SQL_INTEGER(info.triangle_count)));
}

static void write_curve_row(spl_sql *sql, const spl_model *model, size_t size) {
    spl_curve_info info = spl_curve_describe(model->curve);
    spl_sql_run(sql,
                "REPLACE INTO jobs (kind, size, " CURVE_COLUMNS ") "
                "VALUES ('curve', ?, ?, ?, ?, ?, ?, ?, ?)",
                SQL_VALUES(SQL_INTEGER(size), SQL_TEXT(model->id), SQL_TEXT(info.method),
                           SQL_INTEGER(info.degree), SQL_REAL(info.domain[0]),
                           SQL_REAL(info.domain[1]), SQL_INTEGER(info.dimension),
                           SQL_INTEGER(info.segment_count)));
}

spl_status spl_catalog_stage(spl_database *database, const char *id, const spl_encoded_job *job,
                             spl_error *error) {
    for (size_t number = 0; number + 1 < chunk_count(job); number++) {
        write_chunk(spl_write_begin(database, SPL_WRITE_PROVISIONAL), id, job, number);
        SPL_TRY(spl_write_end(database, error));
    }
    return SPL_OK;
}

spl_status spl_catalog_commit(spl_database *database, const spl_model *model,
                              const spl_encoded_job *job, const char *name, spl_error *error) {
    spl_sql *sql = spl_write_begin(database, SPL_WRITE_DURABLE);
    if (job) {
        write_chunk(sql, model->id, job, chunk_count(job) - 1);
        (model->kind == SPL_KIND_SURFACE ? write_surface_row : write_curve_row)(sql, model,
                                                                                job->size);
    }
    if (name) {
        spl_sql_run(
            sql,
            "INSERT INTO names (kind, name, id) VALUES (?1, ?2, ?3) "
            "ON CONFLICT DO UPDATE SET id = ?3 WHERE id != ?3",
            SQL_VALUES(SQL_TEXT(spl_kind_name(model->kind)), SQL_TEXT(name), SQL_TEXT(model->id)));
    }
    return spl_write_end(database, error);
}

#define UNCOMMITTED \
    "NOT EXISTS (SELECT 1 FROM jobs WHERE kind IN ('surface', 'curve') AND id = job_chunks.id)"

void spl_catalog_discard(spl_database *database, const char *id) {
    spl_error ignored; // the next start tries again
    spl_sql *sql = spl_write_begin(database, SPL_WRITE_PROVISIONAL);
    if (id) {
        spl_sql_run(sql, "DELETE FROM job_chunks WHERE id = ? AND " UNCOMMITTED,
                    SQL_VALUES(SQL_TEXT(id)));
    } else {
        // The inner query reads the small index, where a scan would read every chunk.
        spl_sql_script(sql, "DELETE FROM job_chunks WHERE id IN "
                            "(SELECT DISTINCT id FROM job_chunks WHERE " UNCOMMITTED ")");
    }
    spl_write_end(database, &ignored);
    spl_database_shrink(database);
}

static spl_removal remove_rows(spl_sql *sql, const char *kind, const char *id, const char *name) {
    if (name) {
        spl_sql_run(sql, "DELETE FROM names WHERE kind = ? AND name = ? AND id = ?",
                    SQL_VALUES(SQL_TEXT(kind), SQL_TEXT(name), SQL_TEXT(id)));
        if (sqlite3_changes(sql->db) == 0) {
            return SPL_REMOVED_NOTHING;
        }
        if (count_names(sql, id) > 0) {
            return SPL_REMOVED_NAME;
        }
    }
    spl_sql_run(sql, "DELETE FROM jobs WHERE kind = ? AND id = ?",
                SQL_VALUES(SQL_TEXT(kind), SQL_TEXT(id)));
    if (sqlite3_changes(sql->db) == 0) {
        return SPL_REMOVED_NOTHING;
    }
    spl_sql_run(sql, "DELETE FROM names WHERE id = ?", SQL_VALUES(SQL_TEXT(id)));
    spl_sql_run(sql, "DELETE FROM job_chunks WHERE id = ?", SQL_VALUES(SQL_TEXT(id)));
    return SPL_REMOVED_JOB;
}

spl_status spl_catalog_remove(spl_database *database, spl_kind kind, const char *id,
                              const char *name, spl_removal *removed, spl_error *error) {
    spl_sql *sql = spl_write_begin(database, SPL_WRITE_DURABLE);
    *removed = remove_rows(sql, spl_kind_name(kind), id, name);
    return spl_write_end(database, error);
}
