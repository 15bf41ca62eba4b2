// Reads the rows of a table on all cores. The text is cut into chunks at line ends, and each chunk
// gets a slot for each of its lines. A plain row takes a short path; any other is read with care.
#include <ctype.h>
#include <math.h>

#include "api/read/decimal.h"
#include "api/read/table.h"
#include "api/text/number.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { CHUNK_BYTES = 64 << 10, UNUSED = -1 };

typedef enum { ROW_DATA, ROW_SKIPPED, ROW_BAD_CELL, ROW_BAD_WIDTH, ROW_OPEN_QUOTE } row_verdict;

typedef struct {
    row_verdict verdict;
    const char *next;
    size_t width;  // of a bad row
    size_t column; // of a bad cell
    text_span cell;
    bool is_hollow; // skipped, though it has delimiters
} row_result;

typedef struct {
    size_t count, first_line;
} line_tally;

typedef struct {
    text_span text;
    size_t first_line, lines, first_slot, count;
    const char *stop; // past text.end if a quoted cell ran over it
    row_result fault; // ROW_DATA if there is none
    size_t fault_line;
    line_tally hollow, commented;
} chunk;

typedef struct {
    const table *sheet;
    signed char role[TABLE_MAX_WIDTH]; // the position in sheet->chosen, or UNUSED
    size_t least_width;                // a row must have this many cells
    size_t chunk_count;
    chunk *chunks;
    table_data *data;
    uint32_t *lines;
} row_reader;

static int role_of(const row_reader *reader, size_t column) {
    return column < TABLE_MAX_WIDTH ? reader->role[column] : UNUSED;
}

// ---- One row

// Steps over a cell that cannot be a comment or hide a delimiter or a line end, or returns NULL.
static inline const char *skip_plain_cell(const char *at, char delimiter) {
    bool quoted = *at == '"';
    bool is_empty = delimiter != ' ' && (*at == delimiter || is_line_end(*at));
    if (!quoted && !is_empty && !isalnum((unsigned char)*at) && *at != '-') {
        return NULL;
    }
    char stop = (char)(quoted ? '"' : delimiter);
    for (at += quoted; *at != stop && (unsigned char)*at >= ' ';) {
        at++;
    }
    return !quoted ? at : *at == '"' ? at + 1 : NULL;
}

// Reads a row of plain numbers, exactly as wide as the table. Returns the next row, or NULL.
static inline const char *read_plain_row(const row_reader *reader, const char *at,
                                         double *numbers) {
    const table *sheet = reader->sheet;
    char delimiter = sheet->delimiter;
    for (size_t column = 0;;) {
        while (*at == ' ') {
            at++;
        }
        int role = role_of(reader, column);
        if (role == UNUSED) {
            at = skip_plain_cell(at, delimiter);
        } else if (sheet->marks[role] != delimiter) {
            const char *end = decimal_parse(at, sheet->marks[role], &numbers[role]);
            at = end ? end : number_parse(at, sheet->data.end, sheet->marks[role], &numbers[role]);
        } else {
            return NULL;
        }
        if (!at || (role != UNUSED && !isfinite(numbers[role]))) {
            return NULL;
        }
        if (++column == sheet->width) {
            while (*at == ' ') {
                at++;
            }
            return is_line_end(*at) ? text_past_line_end(at, sheet->data.end) : NULL;
        }
        if (*at++ != delimiter) {
            return NULL;
        }
    }
}

static bool repeats_header(const table *sheet, const char *at) {
    text_span header = {sheet->header.begin, text_line_end(sheet->header.begin, sheet->header.end)};
    text_span line = {at, text_line_end(at, sheet->data.end)};
    line.begin += span_starts_with(line, "\xef\xbb\xbf") ? 3 : 0;
    return header.begin && span_size(line) == span_size(header) &&
           memcmp(line.begin, header.begin, span_size(line)) == 0;
}

static bool read_cell(text_span cell, char mark, double *number) {
    if (cell_number(cell, mark, number)) {
        return isfinite(*number);
    }
    *number = NAN;
    return cell_is_missing(cell);
}

// Two stray quotes, such as ditto marks, would turn the rows between them into one cell.
static bool swallows_rows(const table *sheet, text_span text) {
    text_span first = {text.begin, text_line_end(text.begin, text.end)};
    text_span second = {text_past_line_end(first.end, text.end), NULL};
    second.end = text_line_end(second.begin, text.end);
    return span_size(second) > 0 && text_count_byte(first, sheet->delimiter) + 1 == sheet->width &&
           text_count_byte(second, sheet->delimiter) + 1 == sheet->width &&
           strpbrk(text_excerpt(second).text, "0123456789");
}

static row_result read_cells(const row_reader *reader, const char *at, double *numbers) {
    const table *sheet = reader->sheet;
    row_result result = {.verdict = ROW_DATA};
    row_cursor row = row_start(at, sheet->data.end, sheet->delimiter);
    size_t filled = 0;
    bool tail_is_text = false; // so surplus cells are a remark, and not a sign of shifted columns
    for (text_span cell; row_next_cell(&row, &cell); result.width++) {
        int role = role_of(reader, result.width);
        if (role != UNUSED && !read_cell(cell, sheet->marks[role], &numbers[role]) &&
            result.verdict == ROW_DATA) {
            result.verdict = ROW_BAD_CELL;
            result.column = result.width;
            result.cell = cell;
        }
        if (result.width == sheet->numeric_width) {
            tail_is_text = cell_classify(cell) == CELL_TEXT;
        }
        filled =
            span_size(cell) > 0 || (row.quoted && sheet->width == 1) ? result.width + 1 : filled;
    }
    result.next = row.at;
    if (row.unclosed || swallows_rows(sheet, (text_span){at, row.at})) {
        result.verdict = ROW_OPEN_QUOTE;
    } else if (filled == 0) {
        result.verdict = ROW_SKIPPED;
        result.is_hollow = result.width > 1;
    } else if (result.width < reader->least_width || (filled > sheet->width && !tail_is_text)) {
        result.verdict = ROW_BAD_WIDTH;
    }
    return result;
}

static void tally(line_tally *lines, size_t line) {
    lines->first_line = lines->count++ ? lines->first_line : line;
}

// A label such as "#12" in a column of text makes a row look like a comment.
static bool comment_may_be_data(const row_reader *reader, const char *at) {
    const table *sheet = reader->sheet;
    double numbers[READ_MAX_COLUMNS];
    return role_of(reader, 0) == UNUSED && !column_is_numeric(&sheet->columns[0]) &&
           !is_blank(at[1]) && read_cells(reader, at, numbers).verdict == ROW_DATA;
}

static row_result read_unusual_row(const row_reader *reader, chunk *part, const char *at,
                                   size_t line, double *numbers) {
    const table *sheet = reader->sheet;
    if (comment_text(at, sheet->data.end)) {
        if (comment_may_be_data(reader, at)) {
            tally(&part->commented, line);
        }
        return (row_result){.verdict = ROW_SKIPPED, .next = text_next_line(at, sheet->data.end)};
    }
    row_result result = read_cells(reader, at, numbers);
    if (result.verdict == ROW_BAD_CELL && repeats_header(sheet, at)) {
        result.verdict = ROW_SKIPPED;
    }
    if (result.is_hollow) {
        tally(&part->hollow, line);
    }
    return result;
}

// ---- Chunks

static inline void store_row(const row_reader *reader, size_t slot, size_t line,
                             const double *numbers) {
    const table_data *data = reader->data;
    size_t coordinates = reader->sheet->coordinate_count;
    for (size_t i = 0; i < coordinates; i++) {
        data->coordinates[slot * coordinates + i] = numbers[i];
    }
    for (size_t i = 0; i < data->value_width; i++) {
        data->values[slot * data->value_width + i] = numbers[coordinates + i];
    }
    if (reader->lines) {
        reader->lines[slot] = (uint32_t)line;
    }
}

static void read_chunk(const row_reader *reader, chunk *shared) {
    chunk part = *shared;
    size_t line = part.first_line;
    double numbers[READ_MAX_COLUMNS] = {0};
    const char *at = part.text.begin;
    while (at < part.text.end) {
        const char *next = read_plain_row(reader, at, numbers);
        if (next) {
            store_row(reader, part.first_slot + part.count++, line++, numbers);
            at = next;
            continue;
        }
        row_result row = read_unusual_row(reader, &part, at, line, numbers);
        if (row.verdict == ROW_DATA) {
            store_row(reader, part.first_slot + part.count++, line, numbers);
        } else if (row.verdict != ROW_SKIPPED) {
            part.fault = row;
            part.fault_line = line;
            break;
        }
        line += text_count_line_ends((text_span){at, row.next});
        at = row.next;
    }
    part.stop = at;
    *shared = part;
}

static void read_chunks(void *context, size_t begin, size_t end) {
    const row_reader *reader = context;
    for (size_t i = begin; i < end; i++) {
        read_chunk(reader, &reader->chunks[i]);
    }
}

static void count_lines(void *context, size_t begin, size_t end) {
    const row_reader *reader = context;
    for (chunk *part = reader->chunks + begin; part < reader->chunks + end; part++) {
        part->lines = text_count_line_ends(part->text) + !is_line_end(part->text.end[-1]);
    }
}

// Adds up the lines in *slots.
static spl_status cut_chunks(row_reader *reader, size_t *slots, spl_error *error) {
    text_span text = reader->sheet->data;
    for (const char *at = text.begin; at < text.end;) {
        const char *cut =
            text.end - at > CHUNK_BYTES ? text_next_line(at + CHUNK_BYTES, text.end) : text.end;
        reader->chunks[reader->chunk_count++] = (chunk){.text = {at, cut}};
        at = cut;
    }
    SPL_TRY(spl_parallel_for(reader->chunk_count, 8, count_lines, reader, error));
    size_t first_line = source_line(reader->sheet->source, text.begin);
    for (chunk *part = reader->chunks; part < reader->chunks + reader->chunk_count; part++) {
        part->first_slot = *slots;
        part->first_line = first_line + *slots;
        *slots += part->lines;
    }
    return SPL_OK;
}

static spl_status allocate(row_reader *reader, size_t slots, spl_error *error) {
    const table *sheet = reader->sheet;
    table_data *data = reader->data;
    if (sheet->coordinate_count > 0) {
        data->coordinates =
            source_alloc(sheet->source, slots, sheet->coordinate_count * sizeof(double), error);
        if (!data->coordinates) {
            return error->status;
        }
    }
    if (data->value_width == 0) {
        return SPL_OK;
    }
    data->values = source_alloc(sheet->source, slots, data->value_width * sizeof(double), error);
    if (!data->values) {
        return error->status;
    }
    reader->lines = source_alloc(sheet->source, slots, sizeof(uint32_t), error);
    sheet->report->row_lines = reader->lines;
    return reader->lines ? SPL_OK : error->status;
}

// A chunk that began inside a quoted cell is read again from where that cell's row ends.
static void restart_chunk(const row_reader *reader, chunk *part, const char *start) {
    size_t skipped = text_count_line_ends((text_span){part->text.begin, start});
    *part = (chunk){.text = {start, part->text.end},
                    .first_line = part->first_line + skipped,
                    .first_slot = part->first_slot};
    read_chunk(reader, part);
}

static void move_slots(void *array, size_t slot_size, const chunk *part, size_t to) {
    if (array && to != part->first_slot) {
        memmove((char *)array + to * slot_size, (char *)array + part->first_slot * slot_size,
                part->count * slot_size);
    }
}

// ---- Faults

static spl_status reject_cell(const table *sheet, const row_result *fault, size_t line,
                              spl_error *error) {
    char label[96];
    table_column_label(sheet, fault->column, label, sizeof label);
    cell_kind kind = cell_classify(fault->cell);
    const char *cure = "Correct it, leave it empty or write NA if it is missing, or pick other "
                       "columns with columns=.";
    if (kind == CELL_QUANTITY) {
        cure = "Write the number alone, without a unit or other sign.";
    } else if (kind == CELL_NUMBER) {
        cure = "It is too large, or its decimal mark is not that of its column. Correct it, or "
               "name the mark with decimal=comma or decimal=point.";
    }
    return FAIL_AT_LINE(error, SPL_UNREADABLE, "invalid_cell", line,
                        "Line %zu has \"%s\" in column %s, where a finite number belongs. %s", line,
                        text_excerpt(fault->cell).text, label, cure);
}

static spl_status reject_row(const table *sheet, const chunk *part, spl_error *error) {
    size_t line = part->fault_line;
    if (part->fault.verdict == ROW_BAD_CELL) {
        return reject_cell(sheet, &part->fault, line, error);
    }
    if (part->fault.verdict == ROW_OPEN_QUOTE) {
        return FAIL_AT_LINE(
            error, SPL_UNREADABLE, "invalid_row", line,
            "Line %zu opens a quote that its row does not close. Close or remove it.", line);
    }
    text_span text = {part->stop, text_line_end(part->stop, sheet->data.end)};
    const char *cure = "Mark a missing number with NA, and start a remark with #.";
    if (part->fault.width > sheet->width) {
        cure = "Put quotes around a cell that holds the delimiter, as a decimal comma may be, or "
               "save the file with semicolons.";
    }
    return FAIL_AT_LINE(error, SPL_UNREADABLE, "invalid_row", line,
                        "Line %zu, \"%s\", has %zu cell%s where the table has %zu. %s", line,
                        text_excerpt(text).text, part->fault.width,
                        part->fault.width == 1 ? "" : "s", sheet->width, cure);
}

static void warn_of_skipped_rows(const row_reader *reader, const chunk *part) {
    spl_warnings *warnings = &reader->sheet->report->warnings;
    if (part->commented.count > 0) {
        spl_warn(warnings, "commented_rows",
                 "Rows that look like data were skipped as comments, the first on line %zu. Put "
                 "quotes around a label that starts with #.",
                 part->commented.first_line)
            ->count += part->commented.count;
    }
    if (part->hollow.count > 0 && reader->data->value_width == 0) {
        spl_warn(warnings, "empty_rows",
                 "Rows of empty cells get no result, the first on line %zu. Write NA in a row "
                 "that must keep its place.",
                 part->hollow.first_line)
            ->count += part->hollow.count;
    }
}

// Closes the gaps between the chunks' rows, stopping at the first fault in the file.
static spl_status join_chunks(const row_reader *reader, spl_error *error) {
    table_data *data = reader->data;
    const char *expected = reader->sheet->data.begin;
    for (chunk *part = reader->chunks; part < reader->chunks + reader->chunk_count; part++) {
        if (expected >= part->text.end) {
            continue;
        }
        if (expected != part->text.begin) {
            if (spl_cancelled()) {
                return SPL_FAIL_CANCELLED(error);
            }
            restart_chunk(reader, part, expected);
        }
        if (part->fault.verdict != ROW_DATA) {
            return reject_row(reader->sheet, part, error);
        }
        warn_of_skipped_rows(reader, part);
        move_slots(data->coordinates, reader->sheet->coordinate_count * sizeof(double), part,
                   data->count);
        move_slots(data->values, data->value_width * sizeof(double), part, data->count);
        move_slots(reader->lines, sizeof(uint32_t), part, data->count);
        data->count += part->count;
        expected = part->stop;
    }
    return SPL_OK;
}

static spl_status read_all(row_reader *reader, read_limit limit, spl_error *error) {
    size_t slots = 0;
    SPL_TRY(cut_chunks(reader, &slots, error));
    // Not every line is a row, so the exact check comes after reading.
    SPL_TRY(limit_check(limit, slots > 1000 ? (slots - 1000) / 2 : 0, error));
    SPL_TRY(allocate(reader, slots, error));
    SPL_TRY(spl_parallel_for(reader->chunk_count, 1, read_chunks, reader, error));
    SPL_TRY(join_chunks(reader, error));
    return limit_check(limit, reader->data->count, error);
}

spl_status table_read_rows(const table *sheet, read_limit limit, table_data *data,
                           spl_error *error) {
    row_reader reader = {.sheet = sheet, .data = data};
    memset(reader.role, UNUSED, sizeof reader.role);
    // Between blanks, a short row does not show which of its cells is missing.
    reader.least_width = splits_on_blanks(sheet->delimiter) ? sheet->numeric_width : 0;
    for (size_t i = 0; i < sheet->chosen_count; i++) {
        reader.role[sheet->chosen[i]] = (signed char)i;
        if (sheet->chosen[i] >= reader.least_width) {
            reader.least_width = sheet->chosen[i] + 1;
        }
    }
    data->value_width = sheet->chosen_count - sheet->coordinate_count;
    reader.chunks = spl_alloc(span_size(sheet->data) / CHUNK_BYTES + 1, sizeof(chunk));
    if (!reader.chunks) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = read_all(&reader, limit, error);
    spl_free(reader.chunks);
    return status;
}
