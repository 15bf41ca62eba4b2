#include "api/read/mesh_file.h"

#include <math.h>

#include "api/read/cell.h"
#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { FIRST_ROOM = 256, LINES_PER_POLL = 1 << 14 };

// Leaves the array as it was, with the error set, on failure.
static void *grown(const mesh_file *mesh, void *array, size_t room, size_t size, spl_status *status,
                   spl_error *error) {
    if (*status == SPL_OK) {
        *status = api_admit(mesh->source->request, room / 2 * size, error); // the new half
    }
    void *larger = *status == SPL_OK ? spl_realloc(array, room, size) : NULL;
    if (*status == SPL_OK && !larger) {
        *status = SPL_FAIL_MEMORY(error);
    }
    return larger ? larger : array;
}

spl_status mesh_add_vertex(mesh_file *mesh, const double xyz[3], size_t line, spl_error *error) {
    read_report *report = mesh->report;
    size_t at = mesh->vertex_count;
    SPL_TRY(limit_check(mesh->vertex_limit, at + 1, error));
    if (at == mesh->vertex_room) {
        size_t room = at ? 2 * at : FIRST_ROOM;
        spl_status status = SPL_OK;
        mesh->vertices = grown(mesh, mesh->vertices, room, 2 * sizeof(double), &status, error);
        mesh->values = grown(mesh, mesh->values, room, sizeof(double), &status, error);
        report->row_lines = grown(mesh, report->row_lines, room, sizeof(uint32_t), &status, error);
        SPL_TRY(status);
        mesh->vertex_room = room;
    }
    mesh->vertices[2 * at] = xyz[0];
    mesh->vertices[2 * at + 1] = xyz[1];
    mesh->values[at] = xyz[2];
    report->row_lines[at] = (uint32_t)line;
    report->row_count = ++mesh->vertex_count;
    return SPL_OK;
}

static spl_status add_triangle(mesh_file *mesh, const uint32_t corners[3], size_t line,
                               spl_error *error) {
    read_report *report = mesh->report;
    size_t at = mesh->triangle_count;
    SPL_TRY(limit_check(source_triangle_limit(mesh->source), at + 1, error));
    if (at == mesh->triangle_room) {
        size_t room = at ? 2 * at : FIRST_ROOM;
        spl_status status = SPL_OK;
        mesh->triangles = grown(mesh, mesh->triangles, room, 3 * sizeof(uint32_t), &status, error);
        report->triangle_lines =
            grown(mesh, report->triangle_lines, room, sizeof(uint32_t), &status, error);
        SPL_TRY(status);
        mesh->triangle_room = room;
    }
    memcpy(mesh->triangles + 3 * at, corners, 3 * sizeof *corners);
    report->triangle_lines[at] = (uint32_t)line;
    report->triangle_count = ++mesh->triangle_count;
    return SPL_OK;
}

// Twice the signed area of the triangle.
static double turn(const mesh_file *mesh, uint32_t a, uint32_t b, uint32_t c) {
    const double *p = mesh->vertices + 2 * (size_t)a;
    const double *q = mesh->vertices + 2 * (size_t)b;
    const double *r = mesh->vertices + 2 * (size_t)c;
    return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]);
}

// An ear turns the way that the polygon winds, and holds no other corner, even on its edges.
static bool is_ear(const mesh_file *mesh, const uint32_t ear[3], const uint32_t *corners,
                   size_t count, double winding) {
    double area = winding * turn(mesh, ear[0], ear[1], ear[2]);
    double rounding = -1e-9 * area;
    for (size_t i = 0; i < count && area > 0; i++) {
        uint32_t other = corners[i];
        if (other != ear[0] && other != ear[1] && other != ear[2] &&
            winding * turn(mesh, ear[0], ear[1], other) >= rounding &&
            winding * turn(mesh, ear[1], ear[2], other) >= rounding &&
            winding * turn(mesh, ear[2], ear[0], other) >= rounding) {
            return false;
        }
    }
    return area > 0;
}

spl_status mesh_add_polygon(mesh_file *mesh, uint32_t *corners, size_t count, size_t line,
                            spl_error *error) {
    double area = 0;
    for (size_t i = 2; i < count && count > 3; i++) {
        area += turn(mesh, corners[0], corners[i - 1], corners[i]);
    }
    double least_area = 1e-9 * fabs(area);
    for (size_t tip = 1, tried = 0; count > 3; tip %= count) {
        uint32_t ear[] = {corners[(tip + count - 1) % count], corners[tip],
                          corners[(tip + 1) % count]};
        if (fabs(turn(mesh, ear[0], ear[1], ear[2])) > least_area &&
            is_ear(mesh, ear, corners, count, copysign(1, area))) {
            SPL_TRY(add_triangle(mesh, ear, line, error));
            memmove(corners + tip, corners + tip + 1, (--count - tip) * sizeof *corners);
            tried = 0;
        } else if (tip++, ++tried == count) {
            return FAIL_AT_LINE(error, SPL_INVALID, "invalid_polygon", line,
                                "Seen from above, the face on line %zu is flat or crosses itself. "
                                "A surface has one value over each x and y; if y is up in an OBJ "
                                "file, add columns=x,z,y.",
                                line);
        }
    }
    return add_triangle(mesh, corners, line, error);
}

void mesh_report_value(mesh_file *mesh, const char *value) {
    const char *const names[] = {"x", "y", value};
    read_report *report = mesh->report;
    for (report->column_count = 0; report->column_count < 3; report->column_count++) {
        const char *name = names[report->column_count];
        text_to_utf8((text_span){name, name + strlen(name)}, report->columns[report->column_count],
                     sizeof report->columns[0]);
    }
}

// ---- Lines of words

line_cursor lines_start(const read_source *source, const char *format) {
    return (line_cursor){.format = format, .next = source->text, .end = source->end};
}

bool lines_next(line_cursor *lines) {
    while (lines->next < lines->end && !lines->cancelled) {
        lines->line = (text_span){lines->next + strspn(lines->next, " \t"), NULL};
        lines->line.end = text_line_end(lines->line.begin, lines->end);
        lines->next = text_past_line_end(lines->line.end, lines->end);
        lines->rest = lines->line;
        lines->cancelled = ++lines->number % LINES_PER_POLL == 0 && spl_cancelled();
        if (span_size(lines->line) > 0 && !lines->cancelled) {
            return true;
        }
    }
    lines->rest = lines->line = (text_span){lines->end, lines->end};
    return false;
}

text_span lines_word(line_cursor *lines) {
    text_span *rest = &lines->rest;
    while (rest->begin < rest->end && is_blank(*rest->begin)) {
        rest->begin++;
    }
    const char *begin = rest->begin;
    while (rest->begin < rest->end && !is_blank(*rest->begin)) {
        rest->begin++;
    }
    return (text_span){begin, rest->begin};
}

spl_status lines_reject(const line_cursor *lines, const char *expected, spl_error *error) {
    if (lines->cancelled) {
        return SPL_FAIL_CANCELLED(error);
    }
    if (span_size(lines->line) == 0) {
        return FAIL_AT_LINE(error, SPL_UNREADABLE, "invalid_mesh_file", lines->number,
                            "The %s file stops at line %zu, where %s should follow. Check that it "
                            "was sent whole.",
                            lines->format, lines->number, expected);
    }
    return FAIL_AT_LINE(error, SPL_UNREADABLE, "invalid_mesh_file", lines->number,
                        "Line %zu of the %s file should hold %s, but is \"%s\". Correct it, or "
                        "export the file again.",
                        lines->number, lines->format, expected, text_excerpt(lines->line).text);
}

spl_status lines_numbers(line_cursor *lines, size_t count, double *numbers, const char *expected,
                         spl_error *error) {
    for (size_t i = 0; i < count; i++) {
        text_span word = lines_word(lines);
        // No mesh format groups thousands, so a comma can only be a decimal mark.
        char mark = memchr(word.begin, ',', span_size(word)) ? ',' : '.';
        if (!cell_number(word, mark, &numbers[i]) || !isfinite(numbers[i])) {
            return lines_reject(lines, expected, error);
        }
    }
    return SPL_OK;
}
