// Delimited text, read in steps: find the layout from the first rows, choose the columns, settle
// their decimal marks, then read every row.
#ifndef SPLINED_API_READ_TABLE_H
#define SPLINED_API_READ_TABLE_H

#include "api/read/cell.h"
#include "api/read/column_names.h"
#include "api/read/source.h"

// Later columns are stepped over, and cannot be chosen.
enum { TABLE_MAX_WIDTH = 1024 };

typedef struct {
    text_span name; // empty without a header
    name_meaning meaning;
    uint16_t numbers, missing, texts; // cells of each kind among the first rows
    bool has_fractions;
} table_column;

typedef struct {
    const read_source *source;
    read_report *report;
    char delimiter;
    char decimal_mark; // from decimal=, or 0
    text_span header;  // its line; empty when there is none
    text_span data;
    size_t width;
    size_t numeric_width; // no column from here on holds numbers
    bool only_integers;   // among the first rows, with no sign in every second column
    bool counts_rows;     // the first column runs 0, 1, 2 or 1, 2, 3
    bool quotes_first_cell;
    table_column columns[TABLE_MAX_WIDTH];

    // The chosen columns: the coordinates, then the values.
    size_t coordinate_count, chosen_count;
    size_t chosen[READ_MAX_COLUMNS];
    char marks[READ_MAX_COLUMNS];
} table;

static inline bool column_is_numeric(const table_column *column) {
    return column->numbers > 0 ? 2 * column->numbers >= column->texts
                               : column->missing > 0 && column->texts == 0;
}

typedef enum {
    TABLE_SURFACE,     // x, y and a value
    TABLE_POINTS,      // x and y
    TABLE_CURVE,       // x and one or more values
    TABLE_ROUTE,       // one or more values
    TABLE_CURVE_POINTS // x
} table_purpose;

typedef struct {
    size_t count;
    size_t value_width;
    double *coordinates, *values; // NULL where the purpose has none
} table_data;

// Fills in the report too. The caller frees the data's arrays, even after a failure.
spl_status table_read(const read_source *source, table_purpose purpose, table_data *data,
                      read_report *report, spl_error *error);

// ---- The steps of table_read

spl_status table_find_delimiter(table *sheet, spl_error *error);
spl_status table_find_layout(table *sheet, spl_error *error);
spl_status table_choose_columns(table *sheet, table_purpose purpose, spl_error *error);
spl_status table_find_decimal_marks(table *sheet, spl_error *error);
spl_status table_read_rows(const table *sheet, read_limit limit, table_data *data,
                           spl_error *error);

// The column's name, or without one its position.
void table_column_label(const table *sheet, size_t column, char *label, size_t capacity);

// The first rows of a table, for guessing its layout. Comments and empty rows are left out.
enum { SAMPLE_ROWS = 100 };

typedef struct {
    const char *begin;
    size_t width, filled;   // cells; cells up to the last that is not empty
    size_t numbers, digits; // numeric cells, and the digits in them
} sampled_row;

typedef struct {
    size_t count;
    sampled_row rows[SAMPLE_ROWS]; // those that hold a number
    size_t width;                  // the one at which rows hold the most digits
    size_t digits;                 // in rows of that width
} table_sample;

void table_take_sample(text_span text, char delimiter, table_sample *sample);

#endif
