// What the readers of Gmsh, OBJ and GeoJSON share: growing lists of vertices and triangles, and a
// cursor over lines of words.
#ifndef SPLINED_API_READ_MESH_FILE_H
#define SPLINED_API_READ_MESH_FILE_H

#include "api/read/json.h"

// Its owner frees the arrays. Their lines go straight into the report.
typedef struct {
    const read_source *source;
    read_report *report;
    read_limit vertex_limit;
    size_t vertex_count, vertex_room, triangle_count, triangle_room;
    double *vertices, *values;
    uint32_t *triangles;
} mesh_file;

enum { MESH_MAX_CORNERS = 256 };

spl_status mesh_add_vertex(mesh_file *mesh, const double xyz[3], size_t line, spl_error *error);
// Cuts a simple polygon of vertices that are already there into triangles.
spl_status mesh_add_polygon(mesh_file *mesh, uint32_t *corners, size_t count, size_t line,
                            spl_error *error);
// Reports x, y and `value` as the columns in use.
void mesh_report_value(mesh_file *mesh, const char *value);

spl_status mesh_from_gmsh(mesh_file *mesh, spl_error *error);
spl_status mesh_from_obj(mesh_file *mesh, spl_error *error);
bool json_is_geojson(const json_value *root);
// Without `wants_values`, every value is 0.
spl_status mesh_from_geojson(mesh_file *mesh, const json_value *root, bool wants_values,
                             spl_error *error);

typedef struct {
    const char *format; // for messages
    const char *next, *end;
    size_t number; // of the current line
    text_span line, rest;
    bool cancelled;
} line_cursor;

line_cursor lines_start(const read_source *source, const char *format);
// Moves to the next line that is not blank. False at the end, and once cancelled.
bool lines_next(line_cursor *lines);
// Empty at the end of the line.
text_span lines_word(line_cursor *lines);
// Fails with "Line 7 should hold <expected>".
spl_status lines_reject(const line_cursor *lines, const char *expected, spl_error *error);
// Reads `count` finite numbers.
spl_status lines_numbers(line_cursor *lines, size_t count, double *numbers, const char *expected,
                         spl_error *error);

#endif
