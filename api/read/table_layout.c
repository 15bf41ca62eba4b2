// Finds which columns hold numbers, the header, and where the data start and stop. A row that may
// be damaged data is left in, so that reading it gives an error.
#include <ctype.h>
#include <strings.h>

#include "api/read/table.h"

enum { MAX_FOOTER_LINES = 8, MAX_HEADER_CANDIDATES = 64 };

// A row, as it looks against the numeric columns.
typedef struct {
    text_span line;
    const char *next;
    bool is_comment;
    size_t width, filled;
    size_t numbers, missing, damaged, words, units;
} row_look;

static row_look look_at(const table *sheet, const char *at) {
    const char *end = sheet->data.end;
    row_look look = {.line = {at, text_line_end(at, end)}, .is_comment = comment_text(at, end)};
    if (look.is_comment) {
        look.next = text_past_line_end(look.line.end, end);
        return look;
    }
    row_cursor row = row_start(at, end, sheet->delimiter);
    for (text_span cell; row_next_cell(&row, &cell); look.width++) {
        look.filled = span_size(cell) > 0 ? look.width + 1 : look.filled;
        if (look.width < sheet->numeric_width && column_is_numeric(&sheet->columns[look.width])) {
            cell_kind kind = cell_classify(cell);
            look.numbers += kind == CELL_NUMBER || kind == CELL_QUANTITY;
            look.missing += kind == CELL_MISSING;
            look.damaged += kind == CELL_DIGITS;
            look.words += kind == CELL_TEXT;
            look.units += kind == CELL_TEXT && column_name_is_unit(cell);
        }
    }
    look.next = row.at;
    return look;
}

static bool is_sound_data(const table *sheet, const row_look *look) {
    return look->width >= sheet->numeric_width && look->words + look->damaged == 0 &&
           look->numbers + look->missing > 0;
}

static bool starts_numeric(const row_look *look) {
    return is_digit(look->line.begin[*look->line.begin == '-']);
}

static bool is_units_row(const row_look *look) {
    return look->units > 0 && 2 * look->units >= look->words + look->numbers + look->damaged;
}

// ---- Columns

static bool is_integer(text_span cell, bool may_have_sign) {
    cell.begin += may_have_sign && span_starts_with(cell, "-");
    return span_size(cell) > 0 && strspn(cell.begin, "0123456789") == span_size(cell);
}

static void tally_cell(table_column *column, text_span cell) {
    cell_kind kind = cell_classify(cell);
    if (kind == CELL_NUMBER || kind == CELL_QUANTITY) {
        column->numbers++;
        column->has_fractions |= !is_integer(cell, true);
    } else if (kind == CELL_MISSING) {
        column->missing++;
    } else if (kind != CELL_EMPTY) {
        column->texts++;
    }
}

static void measure_numeric_width(table *sheet) {
    sheet->numeric_width = 0;
    for (size_t i = 0; i < sheet->width && i < TABLE_MAX_WIDTH; i++) {
        if (sheet->columns[i].numbers > 0 && column_is_numeric(&sheet->columns[i])) {
            sheet->numeric_width = i + 1;
        }
    }
}

static void survey_columns(table *sheet, const table_sample *sample) {
    sheet->width = sample->width;
    sheet->only_integers = true;
    size_t counted = 0;
    double next_number = 0;
    for (size_t r = 0; r < sample->count; r++) {
        if (sample->rows[r].width != sheet->width) {
            continue;
        }
        row_cursor row = row_start(sample->rows[r].begin, sheet->data.end, sheet->delimiter);
        text_span cell;
        for (size_t i = 0; i < TABLE_MAX_WIDTH && row_next_cell(&row, &cell); i++) {
            tally_cell(&sheet->columns[i], cell);
            sheet->quotes_first_cell |= i == 0 && row.quoted;
            sheet->only_integers &= is_integer(cell, i % 2 == 0);
            double number = 0;
            if (i == 0 && cell_number(cell, '.', &number)) {
                sheet->counts_rows = counted++ == 0 ? number == 0 || number == 1
                                                    : sheet->counts_rows && number == next_number;
                next_number = number + 1;
            }
        }
    }
    measure_numeric_width(sheet);
}

// ---- The header

typedef struct {
    text_span text;
    char delimiter;
    size_t count; // of names, up to the last that is not empty
    size_t coordinates, wanted;
    bool starts_well; // with the name of a coordinate or an id
    int score;
} header_guess;

// Between blanks, a unit in brackets belongs to the name before it.
static bool next_name(row_cursor *row, text_span *name) {
    if (!row_next_cell(row, name)) {
        return false;
    }
    if (splits_on_blanks(row->delimiter) && !row->done && (*row->at == '(' || *row->at == '[')) {
        text_span unit;
        while (row_next_cell(row, &unit) && span_size(unit) > 0) {
            name->end = unit.end;
            if (unit.end[-1] == ')' || unit.end[-1] == ']') {
                break;
            }
        }
    }
    return true;
}

// Whether columns= or value= names it.
static bool is_wanted(const table *sheet, text_span name) {
    static const char *const PARAMETERS[] = {"columns", "value"};
    char text[96];
    size_t length = text_to_utf8(name, text, sizeof text);
    for (size_t i = 0; i < 2 && length > 0 && !is_digit(*text); i++) {
        const char *item = params_text(&sheet->source->params, PARAMETERS[i]);
        for (; item; item = strchr(item, ',')) {
            item += strspn(item, ", ");
            if (strcspn(item, ",") == length && strncasecmp(item, text, length) == 0) {
                return true;
            }
        }
    }
    return false;
}

static header_guess split_header(const table *sheet, text_span text, char delimiter) {
    header_guess guess = {.text = text, .delimiter = delimiter};
    row_cursor row = row_start(text.begin, text.end, delimiter);
    text_span name;
    for (size_t i = 0; next_name(&row, &name); i++) {
        name_meaning meaning = i < TABLE_MAX_WIDTH ? column_name_meaning(name) : NAME_OTHER;
        guess.count = span_size(name) > 0 ? i + 1 : guess.count;
        guess.coordinates += names_coordinate(meaning);
        guess.wanted += is_wanted(sheet, name);
        guess.starts_well |= i == 0 && (names_coordinate(meaning) || meaning == NAME_ID);
    }
    return guess;
}

// A comment is a header only if it has a name for each column, and known names among them.
static header_guess judge_comment(const table *sheet, text_span line) {
    const char delimiters[] = {sheet->delimiter, ',', '\t', DELIMITER_BLANKS};
    const char *colon = memchr(line.begin, ':', span_size(line)); // "# Columns: x y z"
    const char *starts[] = {colon ? colon + 1 : NULL, comment_text(line.begin, line.end)};
    for (size_t i = 0; i < 2 * sizeof delimiters; i++) {
        if (starts[i % 2]) {
            header_guess guess =
                split_header(sheet, (text_span){starts[i % 2], line.end}, delimiters[i / 2]);
            bool known = guess.wanted > 0 || guess.coordinates > !guess.starts_well;
            if (known && guess.count >= sheet->numeric_width && guess.count <= sheet->width) {
                guess.score = guess.wanted > 0 ? 7 : 3;
                return guess;
            }
        }
    }
    return (header_guess){0};
}

// R writes no name, not even an empty one, over its row names.
static bool has_unnamed_index(const table *sheet, const header_guess *header) {
    bool quoted_names = *header->text.begin == '"';
    bool row_names = !column_is_numeric(&sheet->columns[0]) ||
                     (sheet->counts_rows && (quoted_names || splits_on_blanks(sheet->delimiter)));
    bool known = quoted_names || header->coordinates > 0 || header->wanted > 0;
    return header->count + 1 == sheet->width && sheet->numeric_width == sheet->width && known &&
           (row_names || (quoted_names && sheet->quotes_first_cell));
}

static header_guess judge_row(const table *sheet, const row_look *look) {
    header_guess guess =
        split_header(sheet, (text_span){look->line.begin, look->next}, sheet->delimiter);
    bool blanks = splits_on_blanks(sheet->delimiter);
    bool fits = guess.count >= sheet->numeric_width && (!blanks || guess.count <= sheet->width);
    bool mostly_words = look->words > look->numbers + look->damaged && !starts_numeric(look);
    if (guess.wanted > 0 && (fits || guess.wanted > 1)) {
        guess.score = 8;
    } else if (guess.coordinates > 1 && (fits || !blanks || guess.starts_well)) {
        guess.score = 6;
    } else if (is_units_row(look) && guess.coordinates == 0) {
        guess.score = 0;
    } else if (fits && (mostly_words || (guess.starts_well && look->words > 0))) {
        guess.score = guess.coordinates > 0 ? 5 : blanks ? 2 : 4;
    } else if (guess.count >= 2 && look->words >= 2 && look->numbers == 0) {
        // Too few names: over R's row names, or over numbers that decimal commas have split.
        guess.score = blanks ? has_unnamed_index(sheet, &guess)
                             : guess.count + 1 == sheet->width || guess.count > 2;
    }
    return guess;
}

static void adopt_header(table *sheet, const header_guess *header) {
    size_t shift = has_unnamed_index(sheet, header);
    row_cursor row = row_start(header->text.begin, header->text.end, header->delimiter);
    text_span name;
    for (size_t i = shift; i < TABLE_MAX_WIDTH && next_name(&row, &name); i++) {
        sheet->columns[i].name = name;
    }
    for (size_t i = 0; i < TABLE_MAX_WIDTH; i++) {
        table_column *column = &sheet->columns[i];
        column->meaning = span_size(column->name) > 0 ? column_name_meaning(column->name)
                          : i == 0                    ? NAME_ID
                                                      : NAME_OTHER;
        if (column->meaning == NAME_ID && column->has_fractions) {
            column->meaning = NAME_OTHER;
        }
    }
    sheet->header = header->text;
    // Numbers beyond the header are an error, unless its row has empty cells over them.
    size_t cells = 0;
    for (row = row_start(header->text.begin, header->text.end, header->delimiter);
         next_name(&row, &name);) {
        cells++;
    }
    if (!splits_on_blanks(sheet->delimiter) || cells + shift < sheet->width) {
        sheet->width = cells + shift;
        measure_numeric_width(sheet);
    }
}

// pandas names columns by their positions when they have no names: ",0,1,2", or "0,1,2".
static bool lists_positions(const table *sheet, const char *at, bool after_index) {
    row_cursor row = row_start(at, sheet->data.end, sheet->delimiter);
    text_span cell;
    if (after_index && row_next_cell(&row, &cell) && span_size(cell) > 0) {
        return false;
    }
    size_t count = 0;
    for (double number; row_next_cell(&row, &cell); count++) {
        if (!is_integer(cell, false) || !cell_number(cell, '.', &number) ||
            number != (double)count) {
            return false;
        }
    }
    return count + after_index == sheet->width && sheet->width >= 3;
}

static header_guess find_header(const table *sheet, const char *first_sound) {
    // Only the last few lines of a long preamble are worth judging.
    const char *starts[MAX_HEADER_CANDIDATES];
    size_t count = 0;
    for (const char *at = sheet->data.begin; at < first_sound;) {
        row_look look = look_at(sheet, at);
        if (look.is_comment || look.filled > 0) {
            starts[count++ % MAX_HEADER_CANDIDATES] = at;
        }
        at = look.next;
    }
    header_guess best = {0};
    for (size_t i = 0; i < count && i < MAX_HEADER_CANDIDATES; i++) {
        row_look look = look_at(sheet, starts[(count - 1 - i) % MAX_HEADER_CANDIDATES]);
        header_guess guess =
            look.is_comment ? judge_comment(sheet, look.line) : judge_row(sheet, &look);
        best = guess.score > best.score ? guess : best;
    }
    return best;
}

// ---- The extent of the data

static void warn_skipped(const table *sheet, const row_look *look) {
    spl_warn(&sheet->report->warnings, "skipped_text",
             "Rows of text or of totals were skipped, such as line %zu: \"%s\".",
             source_line(sheet->source, look->line.begin), text_excerpt(look->line).text)
        ->count++;
}

static bool may_be_data(const table *sheet, const row_look *look, bool after_header) {
    size_t numeric = look->numbers + look->damaged;
    if (after_header) {
        return numeric > 0 && !is_units_row(look);
    }
    if (look->filled == 1 && sheet->width > 1) { // a title, a date or a count of rows
        return false;
    }

    return look->numbers > look->words ||
           (look->numbers > 0 && look->width == sheet->width && starts_numeric(look));
}

// A rule under the header, or a row of units that has none to give.
static bool holds_only_dashes(text_span line) {
    return memchr(line.begin, '-', span_size(line)) &&
           strspn(line.begin, "-,;|\t \"") >= span_size(line);
}

static void skip_preamble(table *sheet, const char *first_sound) {
    bool after_header = sheet->header.begin != NULL;
    if (after_header) {
        row_look below = look_at(sheet, text_past_line_end(sheet->header.end, sheet->data.end));
        sheet->data.begin = holds_only_dashes(below.line) ? below.next : sheet->header.end;
    }
    for (const char *at = sheet->data.begin; at < first_sound;) {
        row_look look = look_at(sheet, at);
        if (may_be_data(sheet, &look, after_header)) {
            break;
        }
        if (after_header && look.words > 0 && !is_units_row(&look) && isalnum((unsigned char)*at)) {
            warn_skipped(sheet, &look);
        }
        at = look.next;
        if (!look.is_comment) {
            sheet->data.begin = at;
        }
    }
}

static bool is_summary(const table *sheet, const char *at) {
    static const char *const LABELS[] = {"total",   "totals", "grand total", "sum", "summe", "mean",
                                         "average", "median", "min",         "max", "count"};
    row_cursor row = row_start(at, sheet->data.end, sheet->delimiter);
    text_span cell;
    row_next_cell(&row, &cell);
    size_t size = span_size(cell) - (span_size(cell) > 0 && cell.end[-1] == ':');
    for (size_t i = 0; i < sizeof LABELS / sizeof *LABELS; i++) {
        if (strlen(LABELS[i]) == size && strncasecmp(cell.begin, LABELS[i], size) == 0) {
            return true;
        }
    }
    return false;
}

// Such as "Source: NOAA" or "(186 rows)", but not a row with other delimiters.
static bool is_remark(const row_look *look) {
    text_span line = look->line;
    bool wordy = isalpha((unsigned char)*line.begin) || *line.begin == '(';
    return wordy && look->filled == 1 && look->missing == 0 &&
           !memchr(line.begin, '"', span_size(line)) && text_count_byte(line, '.') < 2;
}

static void drop_footer(table *sheet) {
    const char *end = sheet->data.end;
    for (size_t i = 0; i < MAX_FOOTER_LINES && sheet->width > 1; i++) {
        while (end > sheet->data.begin && is_line_end(end[-1])) {
            end--;
        }
        while (end > sheet->data.begin && !is_line_end(end[-1])) {
            end--;
        }
        row_look look = look_at(sheet, end);
        if (look.filled > 0) {
            if (end == sheet->data.begin || !(is_remark(&look) || is_summary(sheet, end))) {
                return;
            }
            warn_skipped(sheet, &look);
            sheet->data.end = end;
        }
    }
}

// Where no sampled row is sound, the first of the usual width will show what is wrong.
static const char *find_first_row(const table *sheet, const table_sample *sample) {
    for (const char *at = sheet->data.begin; at <= sample->rows[sample->count - 1].begin;) {
        row_look look = look_at(sheet, at);
        if (is_sound_data(sheet, &look)) {
            return at;
        }
        at = look.next;
    }
    const sampled_row *row = sample->rows;
    while (row->width != sample->width) {
        row++;
    }
    return row->begin;
}

spl_status table_find_layout(table *sheet, spl_error *error) {
    table_sample sample;
    table_take_sample(sheet->data, sheet->delimiter, &sample);
    if (sample.width == 0) {
        text_span first = {sheet->data.begin, text_line_end(sheet->data.begin, sheet->data.end)};
        return FAIL_AT_LINE(error, SPL_UNREADABLE, "no_data", 1,
                            "The body, which starts \"%s\", is not JSON and holds no rows of "
                            "numbers. Send a JSON object, or one point a line with commas, "
                            "semicolons, tabs or spaces between the numbers.",
                            text_excerpt(first).text);
    }
    survey_columns(sheet, &sample);
    const char *first = find_first_row(sheet, &sample);
    header_guess header = find_header(sheet, first);
    if (header.score == 0 && lists_positions(sheet, first, true)) {
        header =
            split_header(sheet, (text_span){first, look_at(sheet, first).next}, sheet->delimiter);
        header.score = 1;
        first = header.text.end;
    } else if (header.score == 0 && sample.count > 8 && !sheet->only_integers &&
               lists_positions(sheet, first, false)) {
        spl_warn(&sheet->report->warnings, "numeric_header",
                 "Line %zu counts 0, 1, 2 and was read as data. Delete it if it is a header.",
                 source_line(sheet->source, first))
            ->count++;
    }
    if (header.score > 0) {
        adopt_header(sheet, &header);
    }
    skip_preamble(sheet, first);
    drop_footer(sheet);
    return SPL_OK;
}
