// Finds the delimiter: the one under which the first rows, at one width, show the most numbers.
#include <strings.h>

#include "api/read/table.h"

enum { MAX_SAMPLED_LINES = 5000, SNIFFED_BYTES = 256 << 10 };

static size_t count_digits(text_span cell) {
    size_t count = 0;
    for (const char *at = cell.begin; at < cell.end; at++) {
        count += is_digit(*at);
    }
    return count;
}

static sampled_row sample_row(row_cursor *cursor) {
    sampled_row row = {.begin = cursor->at};
    for (text_span cell; row_next_cell(cursor, &cell);) {
        cell_kind kind = row.width++ < TABLE_MAX_WIDTH ? cell_classify(cell) : CELL_TEXT;
        row.filled = span_size(cell) > 0 ? row.width : row.filled;
        row.numbers += kind == CELL_NUMBER || kind == CELL_QUANTITY;
        row.digits += kind == CELL_NUMBER ? count_digits(cell) : kind == CELL_QUANTITY;
    }
    return row;
}

void table_take_sample(text_span text, char delimiter, table_sample *sample) {
    sample->count = sample->width = sample->digits = 0;
    const char *at = text.begin;
    for (size_t lines = 0;
         at < text.end && sample->count < SAMPLE_ROWS && lines < MAX_SAMPLED_LINES;) {
        if (is_line_end(*at) || comment_text(at, text.end)) {
            at = text_next_line(at, text.end);
            continue;
        }
        row_cursor cursor = row_start(at, text.end, delimiter);
        sample->rows[sample->count] = sample_row(&cursor);
        sample->count += sample->rows[sample->count].numbers > 0;
        at = cursor.at;
        lines++;
    }
    for (size_t i = 0; i < sample->count; i++) {
        size_t digits = 0;
        for (size_t j = i; j < sample->count; j++) {
            digits += sample->rows[j].width == sample->rows[i].width ? sample->rows[j].digits : 0;
        }
        if (digits > sample->digits) {
            sample->digits = digits;
            sample->width = sample->rows[i].width;
        }
    }
}

static char guess_delimiter(const table *sheet) {
    // The first wins a tie. Each is tried only if the text has its sign.
    static const struct {
        char delimiter;
        const char *signs;
    } CANDIDATES[] = {{'\t', "\t"}, {';', ";"},
                      {'|', "|"},   {DELIMITER_BLANKS, " \t"},
                      {',', ","},   {DELIMITER_WIDE_BLANKS, "\xa0"}};
    const char *start = sheet->data.begin;
    while (comment_text(start, sheet->data.end)) {
        start = text_next_line(start, sheet->data.end);
    }
    size_t size =
        sheet->data.end - start < SNIFFED_BYTES ? (size_t)(sheet->data.end - start) : SNIFFED_BYTES;
    char best = '|'; // for a single column, which any absent sign would serve
    size_t best_digits = 0;
    for (size_t i = 0; i < sizeof CANDIDATES / sizeof *CANDIDATES; i++) {
        bool present = false;
        for (const char *sign = CANDIDATES[i].signs; *sign; sign++) {
            present = present || memchr(start, *sign, size);
        }
        if (!present) {
            continue;
        }
        table_sample sample;
        table_take_sample(sheet->data, CANDIDATES[i].delimiter, &sample);
        // With decimal=comma, commas divide cells only where the numbers are in quotes.
        bool ruled_out = CANDIDATES[i].delimiter == ',' && sheet->decimal_mark == ',' &&
                         !memchr(sheet->data.begin, '"', span_size(sheet->data));
        if (sample.width > 1 && sample.digits > best_digits && !ruled_out) {
            best = CANDIDATES[i].delimiter;
            best_digits = sample.digits;
        }
    }
    return best;
}

// Excel's "sep=;" first line, bare or in quotes.
static void take_sep_line(table *sheet) {
    const char *at = sheet->data.begin + (*sheet->data.begin == '"');
    if (strncasecmp(at, "sep=", 4) == 0 && at[4] != '\0' && strchr(",;|\t :", at[4])) {
        sheet->delimiter = at[4];
        sheet->data.begin = text_next_line(at, sheet->data.end);
    }
}

// Reads a parameter that is one of `signs`, given as itself or by its name.
static spl_status read_sign(const table *sheet, const char *parameter, const char *const *names,
                            const char *signs, char *sign, spl_error *error) {
    const char *text = params_text(&sheet->source->params, parameter);
    if (text && strlen(text) == 1 && strchr(signs, *text)) {
        *sign = *text;
    } else if (text) {
        int choice = 0;
        SPL_TRY(params_choice(&sheet->source->params, parameter, names, &choice, error));
        *sign = signs[choice];
    }
    return SPL_OK;
}

spl_status table_find_delimiter(table *sheet, spl_error *error) {
    static const char *const DELIMITERS[] = {"comma", "semicolon", "tab", "space", "pipe", NULL};
    static const char *const MARKS[] = {"point", "comma", NULL};
    take_sep_line(sheet);
    SPL_TRY(read_sign(sheet, "delimiter", DELIMITERS, ",;\t |", &sheet->delimiter, error));
    SPL_TRY(read_sign(sheet, "decimal", MARKS, ".,", &sheet->decimal_mark, error));
    if (!sheet->delimiter) {
        sheet->delimiter = guess_delimiter(sheet);
    }
    return SPL_OK;
}
