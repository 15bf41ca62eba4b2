#include "api/read/cell.h"

#include <strings.h>

#include "api/text/number.h"

// The length of the no-break, thin or zero-width space at `at`, or 0.
static size_t wide_blank(const char *at, const char *end) {
    static const char *const BLANKS[] = {"\xc2\xa0",     "\xa0",         "\xe2\x80\xaf",
                                         "\xe2\x80\x89", "\xe2\x80\x8b", "\xe3\x80\x80",
                                         "\xef\xbb\xbf"};
    for (size_t i = 0; at < end && (*at & 0x80) && i < sizeof BLANKS / sizeof *BLANKS; i++) {
        if (span_starts_with((text_span){at, end}, BLANKS[i])) {
            return strlen(BLANKS[i]);
        }
    }
    return 0;
}

static bool is_padding(char c) {
    return is_blank(c) || c == '\0' || c == '\f';
}

static const char *skip_padding(const char *at, const char *end, char delimiter) {
    for (;;) {
        bool pads = at < end && is_padding(*at) && !(*at == '\t' && delimiter == '\t');
        size_t length = pads ? 1 : wide_blank(at, end);
        if (length == 0) {
            return at;
        }
        at += length;
    }
}

// The length of the padding character that ends the cell, or 0.
static size_t last_padding(text_span cell) {
    size_t size = span_size(cell);
    if (size == 0 || !(cell.end[-1] & 0x80)) {
        return size > 0 && is_padding(cell.end[-1]);
    }
    for (size_t length = size < 3 ? size : 3; length > 1; length--) {
        if (wide_blank(cell.end - length, cell.end) == length) {
            return length;
        }
    }
    // After another high byte, A0 is the tail of a UTF-8 letter.
    return size > 1 && cell.end[-1] == '\xa0' && !(cell.end[-2] & 0x80);
}

static text_span trimmed(text_span cell) {
    cell.begin = skip_padding(cell.begin, cell.end, 0);
    for (size_t length; (length = last_padding(cell)) > 0;) {
        cell.end -= length;
    }
    return cell;
}

static bool ends_cell(const row_cursor *row, const char *at) {
    if (at == row->end || is_line_end(*at)) {
        return true;
    }
    if (!splits_on_blanks(row->delimiter)) {
        return *at == row->delimiter;
    }
    return is_blank(*at) || (row->delimiter == DELIMITER_WIDE_BLANKS && wide_blank(at, row->end));
}

// Returns the end of the quoted cell at `open`. NULL means that the quote is only text, as it is
// when its partner stands in the middle of a cell.
static const char *scan_quoted(row_cursor *row, const char *open, text_span *cell) {
    const char *close = open + 1;
    while ((close = memchr(close, '"', (size_t)(row->end - close))) && close + 1 < row->end &&
           close[1] == '"') {
        close += 2;
    }
    if (!close) {
        row->unclosed = true;
        return NULL;
    }
    const char *after = close + 1;
    if (!splits_on_blanks(row->delimiter)) {
        after = skip_padding(after, row->end, row->delimiter);
    }
    *cell = (text_span){open + 1, close};
    return ends_cell(row, after) ? after : NULL;
}

bool row_next_cell(row_cursor *row, text_span *cell) {
    if (row->done) {
        return false;
    }
    const char *start = skip_padding(row->at, row->end, row->delimiter);
    const char *at = start < row->end && *start == '"' ? scan_quoted(row, start, cell) : NULL;
    row->quoted = at != NULL;
    if (!at) {
        for (at = start; !ends_cell(row, at);) {
            at++;
        }
        *cell = (text_span){start, at};
    }
    *cell = trimmed(*cell);
    bool blanks = splits_on_blanks(row->delimiter);
    if (blanks) {
        at = skip_padding(at, row->end, row->delimiter);
        if (span_starts_with((text_span){at, row->end}, "# ")) {
            at = text_line_end(at, row->end);
        }
    }
    row->done = at == row->end || is_line_end(*at);
    row->at = row->done ? text_past_line_end(at, row->end) : at + !blanks;
    return true;
}

const char *comment_text(const char *at, const char *end) {
    text_span line = {skip_padding(at, end, '\t'), end};
    if (span_starts_with(line, "//") || span_starts_with(line, "```")) {
        return line.begin + 2;
    }
    if (span_size(line) > 1 && *line.begin == '>' && is_digit(line.begin[1])) {
        return NULL;
    }
    // ">" starts a segment in GMT's tables; #N/A and its kin are a spreadsheet's cells.
    static const char *const CELLS[] = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"};
    if (line.begin == end || *line.begin == '\0' || !strchr("#%>!", *line.begin)) {
        return NULL;
    }
    for (size_t i = 0; i < sizeof CELLS / sizeof *CELLS; i++) {
        if (span_starts_with(line, CELLS[i])) {
            return NULL;
        }
    }
    return line.begin + 1;
}

// ---- Numbers

// A number respelled for number_parse.
typedef struct {
    text_span rest;
    char plain[400];
    size_t length;
} spelling;

static bool take(spelling *number, const char *text) {
    bool found = span_starts_with(number->rest, text);
    number->rest.begin += found ? strlen(text) : 0;
    return found;
}

static char peek(const spelling *number) {
    return (char)(span_size(number->rest) > 0 ? *number->rest.begin : 0);
}

static size_t copy_digits(spelling *number) {
    size_t count = 0;
    for (; is_digit(peek(number)); count++) {
        number->plain[number->length++] = *number->rest.begin++;
    }
    return count;
}

static void copy_sign(spelling *number) {
    if (is_digit(peek(number)) || take(number, "+")) {
        return;
    }
    // The minus sign, and the en dash in UTF-8 and in Windows-1252.
    if (take(number, "-") || take(number, "\xe2\x88\x92") || take(number, "\xe2\x80\x93") ||
        take(number, "\x96")) {
        number->plain[number->length++] = '-';
    }
}

static bool take_group_mark(spelling *number, char decimal_mark) {
    if (span_size(number->rest) < 4 || peek(number) == decimal_mark) {
        return false;
    }
    const char *start = number->rest.begin;
    number->rest.begin += wide_blank(start, number->rest.end);
    bool found = number->rest.begin > start || take(number, decimal_mark == '.' ? "," : ".") ||
                 take(number, " ") || take(number, "'") || take(number, "\xe2\x80\x99");
    if (!found || !is_digit(peek(number))) {
        number->rest.begin = start;
        return false;
    }
    return true;
}

static bool copy_mantissa(spelling *number, char decimal_mark) {
    bool may_group = peek(number) != '0';
    size_t whole = copy_digits(number);
    while (may_group && whole >= 1 && whole <= 3 && take_group_mark(number, decimal_mark)) {
        if (copy_digits(number) != 3) {
            return false;
        }
    }
    if (peek(number) != decimal_mark) {
        return whole > 0;
    }
    number->rest.begin++;
    number->plain[number->length++] = '.';
    size_t fraction = copy_digits(number);
    // A comma with nothing on one side is a delimiter.
    return decimal_mark == ',' ? whole > 0 && fraction > 0 : whole + fraction > 0;
}

static bool copy_exponent(spelling *number) {
    char letter = peek(number);
    bool lettered = letter != '\0' && strchr("eEdD", letter);
    // Fortran drops the letter to make room for a third digit: 0.15-100.
    bool bare = (letter == '+' || letter == '-') && span_size(number->rest) == 4 &&
                memchr(number->plain, '.', number->length) && number->rest.begin[1] != '0';
    if (!lettered && !bare) {
        return true;
    }
    number->rest.begin += lettered;
    number->plain[number->length++] = 'e';
    copy_sign(number);
    return copy_digits(number) > 0;
}

// Reads the number that starts the cell and returns its end, or NULL.
static const char *leading_number(text_span cell, char decimal_mark, double *value) {
    spelling number;
    if (span_size(cell) + 2 > sizeof number.plain) {
        return NULL;
    }
    number.rest = cell;
    number.length = 0;
    copy_sign(&number);
    if (!copy_mantissa(&number, decimal_mark) || !copy_exponent(&number) ||
        !number_parse(number.plain, number.plain + number.length, '.', value)) {
        return NULL;
    }
    return number.rest.begin;
}

bool cell_number(text_span cell, char decimal_mark, double *value) {
    const char *rest = leading_number(cell, decimal_mark, value);
    if (!rest || rest == cell.end) {
        return rest != NULL;
    }
    const char *remark = skip_padding(rest, cell.end, 0);
    return remark > rest && remark < cell.end && *remark == '#';
}

bool cell_is_missing(text_span cell) {
    static const char *const WORDS[] = {"",     "na",           "nan",  "-nan",   "n/a",
                                        "#n/a", "n.a.",         "<na>", "null",   "none",
                                        "nil",  "missing",      "\\n",  "-",      "--",
                                        ".",    "\xe2\x80\x93", "?",    "nodata", "\xe2\x80\x94"};
    size_t size = span_size(cell);
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (strlen(WORDS[i]) == size && strncasecmp(cell.begin, WORDS[i], size) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_quantity(text_span cell) {
    static const char *const SIGNS[] = {"$", "\xe2\x82\xac", "\xc2\xa3", "<", ">", "("};
    bool signed_ahead = false;
    for (size_t i = 0; i < sizeof SIGNS / sizeof *SIGNS && !signed_ahead; i++) {
        signed_ahead = span_starts_with(cell, SIGNS[i]);
        cell.begin += signed_ahead ? strlen(SIGNS[i]) : 0;
    }
    double value;
    const char *unit = leading_number(cell, '.', &value);
    if (!unit || (unit < cell.end && *unit == ',')) {
        unit = leading_number(cell, ',', &value);
    }
    if (!unit || signed_ahead || unit == cell.end) {
        return unit != NULL;
    }
    // "11R" is a label, but "52.1N" and "7-" are numbers that must not pass for text.
    bool has_fraction = memchr(cell.begin, '.', (size_t)(unit - cell.begin));
    bool set_apart = *unit == ' ' || *unit == '%' || *unit == '-' || (*unit & 0x80) || has_fraction;
    return set_apart && cell.end - unit <= 5 && !is_digit(cell.end[-1]);
}

cell_kind cell_classify(text_span cell) {
    double value;
    if (span_size(cell) == 0) {
        return CELL_EMPTY;
    }
    if (cell_number(cell, '.', &value) || cell_number(cell, ',', &value)) {
        return CELL_NUMBER;
    }
    if (cell_is_missing(cell)) {
        return CELL_MISSING;
    }
    if (is_quantity(cell)) {
        return CELL_QUANTITY;
    }
    bool has_sign = span_size(cell) > 1 && (*cell.begin == '-' || *cell.begin == '+');
    return is_digit(cell.begin[has_sign]) ? CELL_DIGITS : CELL_TEXT;
}
