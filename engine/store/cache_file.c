#include "engine/store/cache_file.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "engine/base/error.h"
#include "engine/base/parallel.h"
#include "engine/store/sql.h"
#include "engine/surface/sections.h"

enum {
    CHUNK_SIZE = 1 << 20,
    CHUNKS_PER_TASK = 8,
    SMALL_PAGE = 4 << 10,
    LARGE_PAGE = 64 << 10,
};

// The sections, cut into chunks that are numbered from 0. The header is chunk 0.
typedef struct {
    const char *path, *id;
    spl_section sections[SPL_MAX_SECTIONS];
    size_t section_count, chunk_count, bytes;
    atomic_int failure; // of any reading thread
} layout;

static size_t chunks_in(spl_section section) {
    return (section.size + CHUNK_SIZE - 1) / CHUNK_SIZE;
}

static void lay_out(layout *file, const spl_surface *surface) {
    file->section_count = spl_surface_sections(surface, file->sections);
    for (size_t i = 0; i < file->section_count; i++) {
        file->chunk_count += chunks_in(file->sections[i]);
        file->bytes += file->sections[i].size;
    }
}

static spl_section chunk_at(const layout *file, size_t number) {
    const spl_section *section = file->sections;
    while (number >= chunks_in(*section)) {
        number -= chunks_in(*section++);
    }
    size_t left = section->size - number * CHUNK_SIZE;
    return (spl_section){(char *)section->data + number * CHUNK_SIZE,
                         left < CHUNK_SIZE ? left : CHUNK_SIZE};
}

// Seeded so that a sound chunk of another surface, place or builder fails too.
static int64_t checksum(const char *id, size_t number, const void *bytes, size_t size) {
    uint64_t seed = XXH3_64bits_withSeed(id, strlen(id), SPL_BUILDER_VERSION) + number;
    return (int64_t)XXH3_64bits_withSeed(bytes, size, seed);
}

static size_t page_size(const layout *file) {
    return file->bytes > 8 * CHUNK_SIZE ? LARGE_PAGE : SMALL_PAGE;
}

// Each chunk may waste a page; the schema and the trees take a few more.
static size_t most_pages(const layout *file) {
    size_t pages = file->bytes / page_size(file);
    return pages + pages / 128 + 2 * file->chunk_count + 4;
}

size_t spl_cache_file_bound(const spl_surface *surface) {
    layout file = {0};
    lay_out(&file, surface);
    return most_pages(&file) * page_size(&file);
}

bool spl_cache_file_write(const char *path, const char *id, const spl_surface *surface) {
    layout file = {0};
    lay_out(&file, surface);
    char settings[96];
    snprintf(settings, sizeof settings, "PRAGMA page_size = %zu; PRAGMA max_page_count = %zu",
             page_size(&file), most_pages(&file));
    spl_sql sql = spl_sql_open(path, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);
    spl_sql_script(&sql, settings);
    spl_sql_script(&sql, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;"
                         "PRAGMA cache_size = 8; BEGIN; CREATE TABLE chunks "
                         "(number INTEGER PRIMARY KEY, checksum INTEGER, bytes BLOB)");
    for (size_t number = 0; !sql.failure && number < file.chunk_count; number++) {
        spl_section chunk = chunk_at(&file, number);
        spl_sql_run(&sql, "INSERT INTO chunks VALUES (?, ?, ?)",
                    SQL_VALUES(SQL_INTEGER(number),
                               SQL_INTEGER(checksum(id, number, chunk.data, chunk.size)),
                               SQL_BLOB(chunk.data, chunk.size)));
    }
    spl_sql_script(&sql, "COMMIT");
    spl_sql_close(&sql);
    return !sql.failure;
}

// A small page cache keeps the copy that SQLite makes within the processor's own.
static spl_sql open_to_read(const char *path) {
    spl_sql sql = spl_sql_open(path, SQLITE_OPEN_READONLY);
    spl_sql_script(&sql, "PRAGMA cache_size = 4; BEGIN");
    return sql;
}

static void read_chunk(spl_sql *sql, const layout *file, size_t number) {
    spl_section chunk = chunk_at(file, number);
    int64_t expected = spl_sql_integer(sql, "SELECT checksum FROM chunks WHERE number = ?",
                                       SQL_VALUES(SQL_INTEGER(number)));
    sqlite3_blob *blob = NULL;
    if (!sql->failure &&
        spl_sql_check(sql, sqlite3_blob_open(sql->db, "main", "chunks", "bytes", (int64_t)number, 0,
                                             &blob)) &&
        spl_sql_check(sql, sqlite3_blob_read(blob, chunk.data, (int)chunk.size, 0)) &&
        checksum(file->id, number, chunk.data, chunk.size) != expected) {
        sql->failure = SQLITE_CORRUPT;
    }
    sqlite3_blob_close(blob);
}

// Counts from the chunk after the header.
static void read_chunks(void *context, size_t begin, size_t end) {
    layout *file = context;
    spl_sql sql = open_to_read(file->path);
    for (size_t i = begin; i < end && !sql.failure && !file->failure; i++) {
        read_chunk(&sql, file, i + 1);
    }
    spl_sql_close(&sql);
    if (sql.failure) {
        file->failure = sql.failure;
    }
}

static spl_status fail_to_read(int failure, spl_error *error) {
    if (failure == SQLITE_NOMEM || failure == SQLITE_IOERR_NOMEM) {
        return SPL_FAIL_MEMORY(error);
    }
    return SPL_FAIL(error, SPL_UNREADABLE, "cache_unreadable", "The cached surface is unusable.");
}

static spl_status read_header(const layout *file, spl_surface **surface, spl_error *error) {
    spl_sql sql = open_to_read(file->path);
    sqlite3_stmt *row =
        spl_sql_query(&sql, "SELECT checksum, bytes FROM chunks WHERE number = 0", NULL);
    const void *bytes = spl_sql_row(&sql, row) ? sqlite3_column_blob(row, 1) : NULL;
    size_t size = bytes ? (size_t)sqlite3_column_bytes(row, 1) : 0;
    spl_status status = bytes && checksum(file->id, 0, bytes, size) == sqlite3_column_int64(row, 0)
                            ? spl_surface_restore_begin(bytes, size, surface, error)
                            : fail_to_read(sql.failure, error);
    sqlite3_finalize(row);
    spl_sql_close(&sql);
    return status;
}

static spl_status read_sections(layout *file, spl_surface *surface, spl_error *error) {
    lay_out(file, surface);
    SPL_TRY(spl_parallel_for(file->chunk_count - 1, CHUNKS_PER_TASK, read_chunks, file, error));
    return file->failure ? fail_to_read(file->failure, error)
                         : spl_surface_restore_finish(surface, error);
}

spl_status spl_cache_file_read(const char *path, const char *id, spl_surface **surface,
                               spl_error *error) {
    layout file = {.path = path, .id = id};
    spl_surface *restored = NULL;
    SPL_TRY(read_header(&file, &restored, error));
    spl_status status = read_sections(&file, restored, error);
    if (status != SPL_OK) {
        spl_surface_free(restored);
        return status;
    }
    *surface = restored;
    return SPL_OK;
}
