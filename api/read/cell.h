// Rows and cells of delimited text, and numbers as people write them.
#ifndef SPLINED_API_READ_CELL_H
#define SPLINED_API_READ_CELL_H

#include "api/read/text.h"

// A delimiter is one character, or one of these, which stand for any run of blanks.
enum { DELIMITER_BLANKS = ' ', DELIMITER_WIDE_BLANKS = 1 /* no-break spaces too */ };

static inline bool splits_on_blanks(char delimiter) {
    return delimiter == DELIMITER_BLANKS || delimiter == DELIMITER_WIDE_BLANKS;
}

typedef struct {
    const char *at, *end; // after the row's last cell, `at` is the start of the next row
    char delimiter;
    bool done;
    bool quoted;   // the last cell was
    bool unclosed; // a quote in the row never ends
} row_cursor;

static inline row_cursor row_start(const char *at, const char *end, char delimiter) {
    return (row_cursor){.at = at, .end = end, .delimiter = delimiter};
}

// Gives the next cell without its quotes and the blanks around it, or false after the last.
bool row_next_cell(row_cursor *row, text_span *cell);

// Where the text of a comment line starts, or NULL if the line at `at` is no comment.
const char *comment_text(const char *at, const char *end);

typedef enum {
    CELL_EMPTY,
    CELL_MISSING, // NA, NaN and the like
    CELL_NUMBER,
    CELL_QUANTITY, // a number with a unit or a currency sign
    CELL_DIGITS,   // other text that starts like a number, such as a date
    CELL_TEXT,
} cell_kind;

// A number under either decimal mark counts as one.
cell_kind cell_classify(text_span cell);
bool cell_is_missing(text_span cell);
// Reads a number whose decimal mark is '.' or ','; the other may group thousands. Overflow gives
// infinity.
bool cell_number(text_span cell, char decimal_mark, double *value);

#endif
