#include <stdio.h>
#include <stdlib.h>

#include "api/read/formats.h"
#include "engine/base/memory.h"

void report_free(read_report *report) {
    spl_free(report->row_lines);
    spl_free(report->triangle_lines);
}

// Finds the item of `array` that the error is about among `count` lines.
static bool place_at_line(spl_error *error, const char *array, const char *item,
                          const uint32_t *lines, size_t count) {
    size_t length = strlen(array);
    if (!lines || strncmp(error->place, array, length) != 0 || !is_digit(error->place[length])) {
        return false;
    }
    size_t index = strtoull(error->place + length, NULL, 10);
    if (index >= count) {
        return false;
    }
    error->line = lines[index];
    size_t used = strlen(error->detail);
    snprintf(error->detail + used, sizeof error->detail - used,
             " %s %zu, counted from 0, is on line %zu.", item, index, error->line);
    return true;
}

void read_place_error(const read_report *report, spl_error *error) {
    static const char *const ROW_ARRAYS[] = {
        "/mesh/vertices/", "/data/values/",       "/data/x/",
        "/data/y/",        "/data/coefficients/", "/data/control_points/"};
    if (report->is_json_job) {
        return;
    }
    bool placed = place_at_line(error, "/mesh/triangles/", "Triangle", report->triangle_lines,
                                report->triangle_count);
    for (size_t i = 0; i < sizeof ROW_ARRAYS / sizeof *ROW_ARRAYS && !placed; i++) {
        placed = place_at_line(error, ROW_ARRAYS[i], "Point", report->row_lines, report->row_count);
    }
    error->place[0] = '\0';
}
