// Settles each chosen column's decimal mark. 1,5 and 1.234,5 show theirs; 1,234 and 1.234 do not,
// and take it from their column, else from the other columns, else are refused.
#include "api/read/table.h"
#include "engine/base/parallel.h"

enum { ROWS_PER_POLL = 1 << 14 };

typedef struct {
    text_span unclear; // the first cell that reads both ways
    char mark;         // shown by a cell, or 0
    bool has_integers; // cells with no mark at all
} mark_evidence;

static void weigh_cell(mark_evidence *evidence, text_span cell) {
    if (span_size(cell) > 0 && strspn(cell.begin, "-0123456789") >= span_size(cell)) {
        evidence->has_integers |= is_digit(cell.end[-1]);
        return;
    }
    double with_point = 0;
    double with_comma = 0;
    bool point = cell_number(cell, '.', &with_point);
    bool comma = cell_number(cell, ',', &with_comma);
    if (point != comma) {
        evidence->mark = point ? '.' : ',';
    } else if (point && with_point == with_comma) {
        evidence->has_integers = true;
    } else if (point && !evidence->unclear.begin) {
        evidence->unclear = cell;
    }
}

static spl_status gather_evidence(const table *sheet, mark_evidence *evidence, spl_error *error) {
    size_t open = sheet->chosen_count;
    const char *end = sheet->data.end;
    size_t rows = 0;
    for (const char *at = sheet->data.begin; at < end && open > 0;) {
        if (++rows % ROWS_PER_POLL == 0 && spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        if (comment_text(at, end)) {
            at = text_next_line(at, end);
            continue;
        }
        row_cursor row = row_start(at, end, sheet->delimiter);
        text_span cell;
        for (size_t column = 0; row_next_cell(&row, &cell); column++) {
            for (size_t i = 0; i < sheet->chosen_count; i++) {
                if (sheet->chosen[i] == column && !evidence[i].mark) {
                    weigh_cell(&evidence[i], cell);
                    open -= evidence[i].mark != 0;
                }
            }
        }
        at = row.at;
    }
    return SPL_OK;
}

// The mark of a column whose cells never show it, or 0 if both readings are likely.
static char infer_mark(const table *sheet, const mark_evidence *evidence, char elsewhere) {
    char written = memchr(evidence->unclear.begin, ',', span_size(evidence->unclear)) ? ',' : '.';
    if (elsewhere == written) {
        return written;
    }
    if (elsewhere) { // it groups thousands, or the file mixes two conventions
        bool groups = evidence->has_integers || (sheet->delimiter == ',' && written == ',');
        return (char)(groups ? elsewhere : 0);
    }
    // Semicolons go with decimal commas.
    bool usual = written == ',' ? sheet->delimiter == ';'
                                : sheet->delimiter != ';' || !evidence->has_integers;
    return (char)(usual ? written : 0);
}

static spl_status fail_unclear(const table *sheet, text_span cell, spl_error *error) {
    size_t line = source_line(sheet->source, cell.begin);
    return FAIL_AT_LINE(error, SPL_INVALID, "ambiguous_number", line,
                        "The mark in \"%s\" on line %zu could start the decimals or group "
                        "thousands, and no cell in its column shows which. Add decimal=comma or "
                        "decimal=point to say which sign starts the decimals.",
                        text_excerpt(cell).text, line);
}

spl_status table_find_decimal_marks(table *sheet, spl_error *error) {
    memset(sheet->marks, sheet->decimal_mark ? sheet->decimal_mark : '.', sizeof sheet->marks);
    // Between commas, a decimal comma needs quotes.
    char sign = sheet->delimiter == ',' ? '"' : ',';
    if (sheet->decimal_mark ||
        (sheet->delimiter != ';' && !memchr(sheet->data.begin, sign, span_size(sheet->data)))) {
        return SPL_OK;
    }
    mark_evidence evidence[READ_MAX_COLUMNS] = {0};
    SPL_TRY(gather_evidence(sheet, evidence, error));
    bool points = false;
    bool commas = false;
    for (size_t i = 0; i < sheet->chosen_count; i++) {
        points |= evidence[i].mark == '.';
        commas |= evidence[i].mark == ',';
    }
    char elsewhere = (char)(points == commas ? 0 : points ? '.' : ',');
    for (size_t i = 0; i < sheet->chosen_count; i++) {
        if (evidence[i].mark) {
            sheet->marks[i] = evidence[i].mark;
        } else if (evidence[i].unclear.begin) {
            sheet->marks[i] = infer_mark(sheet, &evidence[i], elsewhere);
            if (!sheet->marks[i]) {
                return fail_unclear(sheet, evidence[i].unclear, error);
            }
        }
    }
    return SPL_OK;
}
