#include "api/read/table.h"

#include "engine/base/memory.h"

static spl_status read_table(table *sheet, table_purpose purpose, table_data *data,
                             spl_error *error) {
    const read_source *source = sheet->source;
    bool is_query = purpose == TABLE_POINTS || purpose == TABLE_CURVE_POINTS;
    SPL_TRY(table_find_delimiter(sheet, error));
    spl_status status = table_find_layout(sheet, error);
    // Only a single query point makes sense on a single line.
    size_t point_width = purpose == TABLE_POINTS ? 2 : 1;
    if (source->lines_lost && (!is_query || status != SPL_OK || sheet->width != point_width)) {
        return source_fail_lost_lines(error);
    }
    SPL_TRY(status);
    SPL_TRY(table_choose_columns(sheet, purpose, error));
    SPL_TRY(table_find_decimal_marks(sheet, error));
    read_limit limit = is_query ? source_point_limit(source) : source_vertex_limit(source);
    SPL_TRY(table_read_rows(sheet, limit, data, error));
    if (data->count == 0) {
        return FAIL_AT_LINE(error, SPL_UNREADABLE, "no_data", 1,
                            "No row of the body holds numbers in all of its columns. Send one "
                            "point a line, below the header if there is one.");
    }
    read_report *report = sheet->report;
    report->row_count = data->count;
    report->column_count = sheet->chosen_count;
    for (size_t i = 0; i < sheet->chosen_count; i++) {
        table_column_label(sheet, sheet->chosen[i], report->columns[i], sizeof report->columns[i]);
    }
    return SPL_OK;
}

spl_status table_read(const read_source *source, table_purpose purpose, table_data *data,
                      read_report *report, spl_error *error) {
    table *sheet = spl_alloc_zero(1, sizeof *sheet);
    if (!sheet) {
        return SPL_FAIL_MEMORY(error);
    }
    sheet->source = source;
    sheet->report = report;
    sheet->data = (text_span){source->text, source->end};
    spl_status status = read_table(sheet, purpose, data, error);
    spl_free(sheet);
    return status;
}
