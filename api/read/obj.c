// Wavefront OBJ: vertices and faces. Textures, normals, groups and materials are passed over.
#include <ctype.h>
#include <stdlib.h>

#include "api/read/mesh_file.h"

// columns=x,z,y reads a model in which y is up.
static spl_status read_axes(mesh_file *mesh, size_t axes[3], spl_error *error) {
    const char *given = params_text(&mesh->source->params, "columns");
    const char *list = given ? given : "x,y,z";
    unsigned seen = 0;
    for (size_t i = 0; i < 3 && strlen(list) == 5 && list[1] == ',' && list[3] == ','; i++) {
        int letter = tolower((unsigned char)list[2 * i]);
        axes[i] = (size_t)(letter - (is_digit((char)letter) ? '0' : 'x'));
        seen |= axes[i] < 3 ? 1U << axes[i] : 0;
        mesh->report->columns[i][0] = (char)('x' + axes[i] % 3);
    }
    if (seen != 7) {
        return SPL_FAIL(error, SPL_INVALID, "invalid_parameter",
                        "For an OBJ file, the parameter columns must order x, y and z, such as "
                        "x,z,y where y is up; not \"%.60s\".",
                        list);
    }
    mesh->report->column_count = 3;
    return SPL_OK;
}

// A corner is v, v/vt, v//vn or v/vt/vn; a negative v counts back from the latest vertex.
static spl_status read_corner(const mesh_file *mesh, const line_cursor *lines, text_span word,
                              size_t vertices_so_far, uint32_t *corner, spl_error *error) {
    char *after = NULL;
    long long index = strtoll(word.begin, &after, 10);
    if (after == word.begin || (after != word.end && *after != '/')) {
        return lines_reject(lines, "a face's vertex numbers", error);
    }
    index = index < 0 ? index + (long long)vertices_so_far : index - 1;
    if (index < 0 || index >= (long long)mesh->vertex_count) {
        return FAIL_AT_LINE(error, SPL_INVALID, "invalid_mesh_file", lines->number,
                            "The face on line %zu names vertex %s, but the file's vertices are "
                            "numbered 1 to %zu. Correct the face.",
                            lines->number, text_excerpt(word).text, mesh->vertex_count);
    }
    *corner = (uint32_t)index;
    return SPL_OK;
}

static spl_status read_face(mesh_file *mesh, line_cursor *lines, size_t vertices_so_far,
                            spl_error *error) {
    uint32_t corners[MESH_MAX_CORNERS];
    size_t count = 0;
    size_t line = lines->number;
    for (text_span word; span_size(word = lines_word(lines)) > 0 && *word.begin != '#';) {
        if (span_equals(word, "\\")) { // the face goes on in the next line
            lines_next(lines);
        } else if (count == MESH_MAX_CORNERS) {
            return lines_reject(lines, "a face of at most 256 vertices", error);
        } else {
            SPL_TRY(read_corner(mesh, lines, word, vertices_so_far, &corners[count++], error));
        }
    }
    if (count < 3) {
        return lines_reject(lines, "a face of three vertices or more", error);
    }
    return mesh_add_polygon(mesh, corners, count, line, error);
}

static spl_status read_vertices(mesh_file *mesh, spl_error *error) {
    size_t axes[3] = {0};
    SPL_TRY(read_axes(mesh, axes, error));
    line_cursor lines = lines_start(mesh->source, "OBJ");
    while (lines_next(&lines)) {
        if (span_equals(lines_word(&lines), "v")) {
            double given[3] = {0};
            SPL_TRY(lines_numbers(&lines, 3, given, "a vertex's x, y and z", error));
            double xyz[] = {given[axes[0]], given[axes[1]], given[axes[2]]};
            SPL_TRY(mesh_add_vertex(mesh, xyz, lines.number, error));
        }
    }
    return lines.cancelled ? SPL_FAIL_CANCELLED(error) : SPL_OK;
}

spl_status mesh_from_obj(mesh_file *mesh, spl_error *error) {
    source_warn_unused(mesh->source, (const char *const[]){"delimiter", "decimal", "value", NULL},
                       mesh->report);
    // Faces come second, since one may name a vertex that follows it.
    SPL_TRY(read_vertices(mesh, error));
    line_cursor lines = lines_start(mesh->source, "OBJ");
    size_t vertices_so_far = 0;
    while (lines_next(&lines)) {
        text_span keyword = lines_word(&lines);
        vertices_so_far += span_equals(keyword, "v");
        if (span_equals(keyword, "f")) {
            SPL_TRY(read_face(mesh, &lines, vertices_so_far, error));
        } else if (is_digit(*keyword.begin)) {
            return lines_reject(&lines, "a statement such as v or f", error);
        }
    }
    return lines.cancelled ? SPL_FAIL_CANCELLED(error) : SPL_OK;
}
