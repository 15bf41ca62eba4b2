// Chooses the columns: those that the caller names, else those with the usual names, else the first
// numeric ones.
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "api/read/table.h"

static const size_t NONE = SIZE_MAX;

static const struct {
    size_t coordinates, least_values, most_values;
    const char *needs, *example;
} PURPOSES[] = {
    [TABLE_SURFACE] = {2, 1, 1, "x, y and a value", "0,1,2"},
    [TABLE_POINTS] = {2, 0, 0, "x and y", "0,1"},
    [TABLE_CURVE] = {1, 1, READ_MAX_COLUMNS - 1, "x and 1 to 15 values", "0,1"},
    [TABLE_ROUTE] = {0, 1, READ_MAX_COLUMNS, "1 to 16 coordinates", "0,1"},
    [TABLE_CURVE_POINTS] = {1, 0, 0, "x alone", "0"},
};

static size_t usable_width(const table *sheet) {
    return sheet->width < TABLE_MAX_WIDTH ? sheet->width : TABLE_MAX_WIDTH;
}

void table_column_label(const table *sheet, size_t column, char *label, size_t capacity) {
    if (text_to_utf8(sheet->columns[column].name, label, capacity) == 0) {
        snprintf(label, capacity, "%zu", column);
    }
}

typedef struct {
    char text[220];
} column_list;

static column_list list_columns(const table *sheet) {
    column_list list = {""};
    for (size_t i = 0, used = 0; i < usable_width(sheet); i++) {
        char label[48];
        table_column_label(sheet, i, label, sizeof label);
        bool room = used + strlen(label) + 8 < sizeof list.text;
        used += (size_t)snprintf(list.text + used, sizeof list.text - used, "%s%s", i ? ", " : "",
                                 room ? label : "...");
        if (!room) {
            break;
        }
    }
    return list;
}

// ---- Columns that the caller names

// Counts the columns with this name, and gives the first.
static size_t match_name(const table *sheet, const char *name, bool any_case, size_t *column) {
    size_t matches = 0;
    for (size_t i = usable_width(sheet); i-- > 0;) {
        char label[96];
        text_to_utf8(sheet->columns[i].name, label, sizeof label);
        if (*label && (any_case ? strcasecmp(label, name) : strcmp(label, name)) == 0) {
            *column = i;
            matches++;
        }
    }
    return matches;
}

static spl_status find_column(const table *sheet, text_span item, size_t *column,
                              spl_error *error) {
    row_cursor cursor = row_start(item.begin, item.end, '\n');
    row_next_cell(&cursor, &item);
    char name[96];
    size_t length = text_to_utf8(item, name, sizeof name);
    if (length > 0 && strspn(name, "0123456789") == length) {
        *column = strtoul(name, NULL, 10);
        if (*column < usable_width(sheet)) {
            return SPL_OK;
        }
    }
    size_t matches = match_name(sheet, name, false, column);
    matches = matches ? matches : match_name(sheet, name, true, column);
    if (matches == 0) {
        return SPL_FAIL(error, SPL_INVALID, "unknown_column",
                        "There is no column \"%s\". The file has %s; its columns are %s. Give a "
                        "name from the header, or a position counted from 0.",
                        name, sheet->header.begin ? "a header" : "no header",
                        list_columns(sheet).text);
    }
    if (matches > 1) {
        return SPL_FAIL(error, SPL_INVALID, "ambiguous_columns",
                        "%zu columns are named \"%s\". Give a position, such as %zu, instead.",
                        matches, name, *column);
    }
    return SPL_OK;
}

static bool is_chosen(const table *sheet, size_t column) {
    for (size_t i = 0; i < sheet->chosen_count; i++) {
        if (sheet->chosen[i] == column) {
            return true;
        }
    }
    return false;
}

static spl_status choose_named(table *sheet, text_span name, spl_error *error) {
    size_t column = 0;
    SPL_TRY(find_column(sheet, name, &column, error));
    if (is_chosen(sheet, column)) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The column \"%s\" is chosen twice. Choose different columns from %s.",
                        text_excerpt(name).text, list_columns(sheet).text);
    }
    sheet->chosen[sheet->chosen_count++] = column;
    return SPL_OK;
}

static spl_status choose_listed(table *sheet, const char *list, size_t least, size_t most,
                                const char *needs, spl_error *error) {
    row_cursor items = row_start(list, list + strlen(list), ',');
    text_span item;
    while (sheet->chosen_count < most && row_next_cell(&items, &item)) {
        SPL_TRY(choose_named(sheet, item, error));
    }
    if (sheet->chosen_count < least || !items.done) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "The parameter columns must name %s, separated by commas. The file's "
                        "columns are %s.",
                        needs, list_columns(sheet).text);
    }
    return SPL_OK;
}

// ---- Columns by their usual names

static size_t find_meaning(const table *sheet, name_meaning meaning) {
    size_t found = NONE;
    for (size_t i = usable_width(sheet); i-- > 0;) {
        const table_column *column = &sheet->columns[i];
        if (column->meaning == meaning && !is_chosen(sheet, i) &&
            (found == NONE || column_is_numeric(column))) {
            found = i;
        }
    }
    return found;
}

static bool choose(table *sheet, size_t column) {
    if (column != NONE) {
        sheet->chosen[sheet->chosen_count++] = column;
    }
    return column != NONE;
}

// The first free numeric column from `from` on that is no row number.
static size_t find_numeric(const table *sheet, size_t from, bool may_be_coordinate) {
    for (size_t i = from; i < usable_width(sheet); i++) {
        const table_column *column = &sheet->columns[i];
        if (column_is_numeric(column) && column->meaning != NAME_ID && !is_chosen(sheet, i) &&
            (may_be_coordinate || !names_coordinate(column->meaning))) {
            return i;
        }
    }
    return NONE;
}

static bool choose_named_pair(table *sheet) {
    for (name_meaning first = NAME_X; first <= NAME_LONGITUDE; first += 2) {
        size_t x = find_meaning(sheet, first);
        size_t y = find_meaning(sheet, first + 1);
        if (x != NONE && y != NONE) {
            return choose(sheet, x) && choose(sheet, y);
        }
    }
    return false;
}

static bool choose_first_pair(table *sheet) {
    for (int axis = 0; axis < 2; axis++) {
        if (!choose(sheet, find_numeric(sheet, 0, true))) {
            return false;
        }
    }
    // One known name is enough to show that north comes first.
    size_t first = sheet->chosen[0];
    name_meaning meanings[] = {sheet->columns[first].meaning,
                               sheet->columns[sheet->chosen[1]].meaning};
    if (meanings[0] == NAME_LATITUDE || meanings[1] == NAME_LONGITUDE) {
        sheet->chosen[0] = sheet->chosen[1];
        sheet->chosen[1] = first;
    }
    return true;
}

static bool choose_value(table *sheet, bool by_name) {
    for (name_meaning meaning = NAME_VALUE; by_name && meaning <= NAME_HEIGHT; meaning++) {
        if (choose(sheet, find_meaning(sheet, meaning))) {
            return true;
        }
    }
    size_t next = 1 + sheet->chosen[sheet->chosen[1] > sheet->chosen[0]];
    if (choose(sheet, find_numeric(sheet, next, !by_name)) ||
        choose(sheet, find_numeric(sheet, 0, !by_name))) {
        return true;
    }
    // A raster's values may be blank in all of the rows that were sampled.
    return next < usable_width(sheet) && sheet->columns[next].texts == 0 &&
           sheet->columns[next].numbers == 0 && choose(sheet, next);
}

static bool choose_the_rest(table *sheet) {
    size_t before = sheet->chosen_count;
    for (size_t column; (column = find_numeric(sheet, 0, true)) != NONE;) {
        if (sheet->chosen_count == READ_MAX_COLUMNS) {
            return false;
        }
        choose(sheet, column);
    }
    return sheet->chosen_count > before;
}

static bool choose_parameter(table *sheet) {
    size_t time = find_meaning(sheet, NAME_TIME);
    size_t x = find_meaning(sheet, NAME_X);
    // Dates come before an unnamed column, so that they give an error instead of being passed over.
    bool by_time = time != NONE && (x == NONE ? time <= find_numeric(sheet, 0, true)
                                              : time < x && sheet->columns[time].numbers > 0);
    return choose(sheet, by_time ? time : x != NONE ? x : find_numeric(sheet, 0, true));
}

static bool choose_curve_values(table *sheet) {
    bool over_x = sheet->columns[sheet->chosen[0]].meaning == NAME_X;
    return (over_x && choose(sheet, find_meaning(sheet, NAME_Y))) ||
           choose(sheet, find_meaning(sheet, NAME_VALUE)) || choose_the_rest(sheet);
}

// With `value_given`, chooses the coordinates only.
static bool choose_usual(table *sheet, table_purpose purpose, bool value_given) {
    if (purpose == TABLE_CURVE || purpose == TABLE_CURVE_POINTS) {
        return choose_parameter(sheet) &&
               (purpose == TABLE_CURVE_POINTS || choose_curve_values(sheet));
    }
    bool named = choose_named_pair(sheet);
    if (purpose == TABLE_ROUTE) {
        if (named) {
            choose(sheet, find_meaning(sheet, NAME_Z));
        }
        return named || choose_the_rest(sheet);
    }
    return (named || choose_first_pair(sheet)) &&
           (purpose == TABLE_POINTS || value_given || choose_value(sheet, named));
}

// Without a header, some rows can be read in two ways.
static spl_status check_unnamed(const table *sheet, table_purpose purpose, spl_error *error) {
    const api_params *params = &sheet->source->params;
    size_t line = source_line(sheet->source, sheet->data.begin);
    size_t needed = PURPOSES[purpose].coordinates + PURPOSES[purpose].least_values;
    bool told = params_text(params, "delimiter") || params_text(params, "decimal");
    if (sheet->delimiter == ',' && sheet->only_integers && sheet->width == 2 * needed && !told &&
        purpose != TABLE_ROUTE) {
        return FAIL_AT_LINE(error, SPL_INVALID, "ambiguous_columns", line,
                            "Line %zu could be %zu whole numbers, or %zu with decimal commas. For "
                            "whole numbers add columns=%s; for decimal commas add decimal=comma, "
                            "and save the file with semicolons between its columns.",
                            line, sheet->width, needed, PURPOSES[purpose].example);
    }
    bool spare = find_numeric(sheet, 0, true) != NONE;
    if (spare && purpose == TABLE_CURVE_POINTS) {
        return FAIL_AT_LINE(error, SPL_INVALID, "ambiguous_columns", line,
                            "Line %zu holds several numbers, but a point on a curve is one. Send "
                            "one a line, or pick a column, as in columns=0.",
                            line);
    }
    if (spare && sheet->counts_rows) {
        spl_warn(&sheet->report->warnings, "numbered_rows",
                 "Column 0 was read as x, but it counts the rows. If it is a point number, pick "
                 "the others with columns=.")
            ->count++;
    }
    return SPL_OK;
}

spl_status table_choose_columns(table *sheet, table_purpose purpose, spl_error *error) {
    const char *list = params_text(&sheet->source->params, "columns");
    const char *value = params_text(&sheet->source->params, "value");
    size_t coordinates = sheet->coordinate_count = PURPOSES[purpose].coordinates;
    if (list) {
        size_t least = coordinates + (value ? 0 : PURPOSES[purpose].least_values);
        size_t most = coordinates + (value ? 0 : PURPOSES[purpose].most_values);
        const char *needs = value ? "x and y when value is given" : PURPOSES[purpose].needs;
        SPL_TRY(choose_listed(sheet, list, least, most, needs, error));
    } else if (!choose_usual(sheet, purpose, value != NULL)) {
        size_t line = source_line(sheet->source, sheet->data.begin);
        return FAIL_AT_LINE(
            error, SPL_INVALID, "missing_column", line,
            "The rows from line %zu on need numeric columns for %s, and too few were "
            "found among the file's %zu (%s). Pick them with columns=, or name "
            "what divides them with delimiter=.",
            line, PURPOSES[purpose].needs, sheet->width, list_columns(sheet).text);
    }
    if (value) {
        SPL_TRY(choose_named(sheet, (text_span){value, value + strlen(value)}, error));
    }
    return list || sheet->header.begin ? SPL_OK : check_unnamed(sheet, purpose, error);
}
