// Gmsh's MSH format in ASCII, versions 2.2 and 4.1. Vertices are numbered from 0 in the order of
// the file, whatever their tags.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "api/read/cell.h"
#include "api/read/formats.h"
#include "api/read/mesh_file.h"
#include "engine/base/memory.h"

typedef struct {
    uint64_t tag;
    uint32_t vertex;
} tagged_node;

typedef struct {
    mesh_file *mesh;
    line_cursor lines;
    bool has_blocks;    // version 4.1
    tagged_node *nodes; // sorted by tag once all are read
    const char *wanted; // the name of the node data to use, or NULL
    bool has_data;
    char views[200]; // the names of the node data that were passed over
} gmsh_reader;

// Reads whole numbers from the current line.
static spl_status take_counts(gmsh_reader *reader, size_t count, uint64_t *numbers,
                              const char *expected, spl_error *error) {
    for (size_t i = 0; i < count; i++) {
        text_span word = lines_word(&reader->lines);
        char *after = NULL;
        numbers[i] =
            span_size(word) > 0 && is_digit(*word.begin) ? strtoull(word.begin, &after, 10) : 0;
        if (after != word.end) {
            return lines_reject(&reader->lines, expected, error);
        }
    }
    return SPL_OK;
}

static spl_status next_counts(gmsh_reader *reader, size_t count, uint64_t *numbers,
                              const char *expected, spl_error *error) {
    lines_next(&reader->lines);
    return take_counts(reader, count, numbers, expected, error);
}

static spl_status expect_word(gmsh_reader *reader, const char *word, spl_error *error) {
    lines_next(&reader->lines);
    return span_equals(lines_word(&reader->lines), word)
               ? SPL_OK
               : lines_reject(&reader->lines, word, error);
}

static spl_status read_format(gmsh_reader *reader, spl_error *error) {
    double format[2] = {0};
    lines_next(&reader->lines);
    SPL_TRY(lines_numbers(&reader->lines, 2, format, "the version and the file type", error));
    reader->has_blocks = format[0] == 4.1;
    if (format[1] != 0 || (!reader->has_blocks && floor(format[0]) != 2)) {
        return FAIL_AT_LINE(error, SPL_UNREADABLE, "unsupported_format", reader->lines.number,
                            "The Gmsh file is version %g in %s; versions 2.2 and 4.1 in ASCII are "
                            "read. Export it again as \"Version 4 ASCII\".",
                            format[0], format[1] != 0 ? "binary" : "ASCII");
    }
    return expect_word(reader, "$EndMeshFormat", error);
}

// ---- Nodes

static spl_status take_position(gmsh_reader *reader, spl_error *error) {
    double xyz[3] = {0};
    SPL_TRY(lines_numbers(&reader->lines, 3, xyz, "a node's x, y and z", error));
    return mesh_add_vertex(reader->mesh, xyz, reader->lines.number, error);
}

// Version 4.1 lists a block's tags, then its positions; 2.2 has each tag before its position.
static spl_status read_node_run(gmsh_reader *reader, uint64_t count, spl_error *error) {
    size_t first = reader->mesh->vertex_count;
    for (size_t i = first; i < first + count; i++) {
        reader->nodes[i].vertex = (uint32_t)i;
        SPL_TRY(next_counts(reader, 1, &reader->nodes[i].tag, "a node's tag", error));
        SPL_TRY(reader->has_blocks ? SPL_OK : take_position(reader, error));
    }
    for (size_t i = 0; i < count && reader->has_blocks; i++) {
        lines_next(&reader->lines);
        SPL_TRY(take_position(reader, error));
    }
    return SPL_OK;
}

static int compare_tags(const void *left, const void *right) {
    uint64_t a = ((const tagged_node *)left)->tag;
    uint64_t b = ((const tagged_node *)right)->tag;
    return (a > b) - (a < b);
}

static spl_status sort_nodes(gmsh_reader *reader, spl_error *error) {
    const tagged_node *nodes = reader->nodes;
    qsort(reader->nodes, reader->mesh->vertex_count, sizeof *nodes, compare_tags);
    for (size_t i = 1; i < reader->mesh->vertex_count; i++) {
        if (nodes[i].tag == nodes[i - 1].tag) {
            uint32_t later = nodes[i - (nodes[i].vertex < nodes[i - 1].vertex)].vertex;
            size_t line = reader->mesh->report->row_lines[later];
            return FAIL_AT_LINE(error, SPL_INVALID, "invalid_mesh_file", line,
                                "The node on line %zu has the tag %llu, as an earlier one does. "
                                "Give each node a tag of its own.",
                                line, (unsigned long long)nodes[i].tag);
        }
    }
    return SPL_OK;
}

static spl_status read_nodes(gmsh_reader *reader, spl_error *error) {
    mesh_file *mesh = reader->mesh;
    if (reader->nodes) {
        return lines_reject(&reader->lines, "no second list of nodes", error);
    }
    uint64_t head[2] = {1, 0}; // blocks, nodes
    SPL_TRY(next_counts(reader, 1 + reader->has_blocks, head + !reader->has_blocks,
                        "the number of nodes", error));
    SPL_TRY(limit_check(mesh->vertex_limit, head[1], error));
    if (head[1] > (size_t)(reader->lines.end - reader->lines.next) / 4) {
        return lines_reject(&reader->lines, "the number of nodes that really follow", error);
    }
    reader->nodes = source_alloc(mesh->source, head[1], sizeof *reader->nodes, error);
    if (!reader->nodes) {
        return error->status;
    }
    for (uint64_t block = 0; block < head[0]; block++) {
        uint64_t run[4] = {[3] = head[1]};
        SPL_TRY(reader->has_blocks ? next_counts(reader, 4, run, "a block of nodes", error)
                                   : SPL_OK);
        if (run[3] > head[1] - mesh->vertex_count) {
            return lines_reject(&reader->lines, "a block within the stated number of nodes", error);
        }
        SPL_TRY(read_node_run(reader, run[3], error));
    }
    SPL_TRY(expect_word(reader, "$EndNodes", error));
    return sort_nodes(reader, error);
}

static spl_status take_node(gmsh_reader *reader, uint32_t *vertex, spl_error *error) {
    tagged_node key = {0};
    SPL_TRY(take_counts(reader, 1, &key.tag, "the tags of its nodes", error));
    size_t count = reader->mesh->vertex_count;
    const tagged_node *node = NULL;
    if (reader->nodes) { // most files count their tags from 1
        node = key.tag - 1 < count && reader->nodes[key.tag - 1].tag == key.tag
                   ? &reader->nodes[key.tag - 1]
                   : bsearch(&key, reader->nodes, count, sizeof key, compare_tags);
    }
    if (!node) {
        return FAIL_AT_LINE(error, SPL_INVALID, "invalid_mesh_file", reader->lines.number,
                            "Line %zu names node %llu, which $Nodes has not listed. Correct it, or "
                            "export the file again.",
                            reader->lines.number, (unsigned long long)key.tag);
    }
    *vertex = node->vertex;
    return SPL_OK;
}

// ---- Elements

// An element of higher order lists its corners first. Points and lines have none to use.
static int corner_count(uint64_t type) {
    static const struct {
        uint64_t first, last;
        int corners;
    } TYPES[] = {{1, 1, 0},   {2, 2, 3},   {3, 3, 4},   {8, 8, 0},   {9, 9, 3},  {10, 10, 4},
                 {15, 15, 0}, {16, 16, 4}, {20, 25, 3}, {26, 28, 0}, {36, 41, 4}};
    for (size_t i = 0; i < sizeof TYPES / sizeof *TYPES; i++) {
        if (type >= TYPES[i].first && type <= TYPES[i].last) {
            return TYPES[i].corners;
        }
    }
    return -1;
}

static spl_status read_element(gmsh_reader *reader, uint64_t type, spl_error *error) {
    uint64_t head[3] = {0, type, 0}; // tag, type, number of further tags
    SPL_TRY(next_counts(reader, reader->has_blocks ? 1 : 3, head, "an element", error));
    int count = corner_count(head[1]);
    if (count < 0) {
        return FAIL_AT_LINE(error, SPL_INVALID, "unsupported_element", reader->lines.number,
                            "The element on line %zu is of type %llu, a volume or an unknown kind. "
                            "Mesh the model in two dimensions (gmsh -2).",
                            reader->lines.number, (unsigned long long)head[1]);
    }
    while (head[2] > 0 && span_size(lines_word(&reader->lines)) > 0) {
        head[2]--;
    }
    uint32_t corners[4] = {0};
    for (int i = 0; i < count; i++) {
        SPL_TRY(take_node(reader, &corners[i], error));
    }
    // Version 2.2 writes an element again for each further physical group that it is in.
    const mesh_file *mesh = reader->mesh;
    bool repeated =
        count == 3 && !reader->has_blocks && mesh->triangle_count > 0 &&
        !memcmp(mesh->triangles + 3 * (mesh->triangle_count - 1), corners, 3 * sizeof *corners);
    return count == 0 || repeated ? SPL_OK
                                  : mesh_add_polygon(reader->mesh, corners, (size_t)count,
                                                     reader->lines.number, error);
}

static spl_status read_elements(gmsh_reader *reader, spl_error *error) {
    uint64_t head[2] = {1, 0}; // blocks, elements
    SPL_TRY(next_counts(reader, 1 + reader->has_blocks, head + !reader->has_blocks,
                        "the number of elements", error));
    for (uint64_t block = 0; block < head[0]; block++) {
        uint64_t run[4] = {[3] = head[1]}; // dimension, entity, type, elements
        SPL_TRY(reader->has_blocks ? next_counts(reader, 4, run, "a block of elements", error)
                                   : SPL_OK);
        for (uint64_t i = 0; i < run[3]; i++) {
            SPL_TRY(read_element(reader, run[2], error));
        }
    }
    return expect_word(reader, "$EndElements", error);
}

// ---- Node data

typedef struct {
    char name[96];
    uint64_t components, count;
} view_header;

// Three lists, each after its length: strings (the name), reals, and integers (the time step, the
// components and the count).
static spl_status read_view_header(gmsh_reader *reader, view_header *view, spl_error *error) {
    for (size_t list = 0; list < 3; list++) {
        uint64_t length = 0;
        SPL_TRY(next_counts(reader, 1, &length, "the number of a view's tags", error));
        for (uint64_t i = 0; i < length; i++) {
            if (!lines_next(&reader->lines)) {
                return lines_reject(&reader->lines, "a view's tag", error);
            }
            if (list == 0 && i == 0) {
                text_span name = reader->lines.line;
                row_cursor row = row_start(name.begin, name.end, '\n');
                row_next_cell(&row, &name);
                text_to_utf8(name, view->name, sizeof view->name);
            } else if (list == 2 && (i == 1 || i == 2)) {
                SPL_TRY(take_counts(reader, 1, i == 1 ? &view->components : &view->count,
                                    "a whole number", error));
            }
        }
    }
    return SPL_OK;
}

static spl_status read_view_values(gmsh_reader *reader, const view_header *view, spl_error *error) {
    mesh_file *mesh = reader->mesh;
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        mesh->values[i] = NAN;
    }
    for (uint64_t i = 0; i < view->count; i++) {
        uint32_t vertex = 0;
        lines_next(&reader->lines);
        SPL_TRY(take_node(reader, &vertex, error));
        line_cursor ahead = reader->lines;
        text_span word = lines_word(&ahead);
        if (span_size(word) == 0 || !cell_is_missing(word)) {
            SPL_TRY(lines_numbers(&reader->lines, 1, &mesh->values[vertex], "a tag and its value",
                                  error));
        }
    }
    reader->has_data = true;
    mesh_report_value(mesh, view->name);
    return expect_word(reader, "$EndNodeData", error);
}

static spl_status read_node_data(gmsh_reader *reader, spl_error *error) {
    view_header view = {0};
    SPL_TRY(read_view_header(reader, &view, error));
    bool is_wanted = !reader->wanted || strcmp(reader->wanted, view.name) == 0;
    if (is_wanted && view.components == 1 && !reader->has_data) {
        return read_view_values(reader, &view, error);
    }
    size_t used = strlen(reader->views);
    snprintf(reader->views + used, sizeof reader->views - used, ", \"%.40s\"%s", view.name,
             view.components == 1 ? "" : " (no scalar)");
    if (is_wanted) {
        spl_warn(&reader->mesh->report->warnings, "unused_node_data",
                 "Node data such as \"%.60s\" were not used: a surface takes one scalar view at "
                 "its first time step. Choose the view with value=.",
                 view.name)
            ->count++;
    }
    return SPL_OK;
}

static spl_status read_sections(gmsh_reader *reader, spl_error *error) {
    while (lines_next(&reader->lines)) {
        text_span word = lines_word(&reader->lines);
        SPL_TRY(span_equals(word, "$MeshFormat") ? read_format(reader, error)
                : span_equals(word, "$Nodes")    ? read_nodes(reader, error)
                : span_equals(word, "$Elements") ? read_elements(reader, error)
                : span_equals(word, "$NodeData") ? read_node_data(reader, error)
                                                 : SPL_OK);
    }
    if (reader->lines.cancelled || reader->mesh->vertex_count == 0) {
        return lines_reject(&reader->lines, "$Nodes with at least one node", error);
    }
    if (reader->wanted && !reader->has_data && strcmp(reader->wanted, "z") != 0) {
        return SPL_FAIL(
            error, SPL_INVALID, "unknown_column",
            "The Gmsh file has no scalar node data named \"%.60s\". The parameter value "
            "may be one of \"z\"%s.",
            reader->wanted, reader->views);
    }
    if (reader->mesh->triangle_count == 0) {
        spl_warn(
            &reader->mesh->report->warnings, "no_triangles",
            "The Gmsh file has no triangles, so its nodes were triangulated afresh. Gmsh saves "
            "only the elements in physical groups, where there are any.")
            ->count++;
    }
    return SPL_OK;
}

spl_status mesh_from_gmsh(mesh_file *mesh, spl_error *error) {
    source_warn_unused(mesh->source, (const char *const[]){TABLE_PARAMS, NULL}, mesh->report);
    mesh_report_value(mesh, "z");
    gmsh_reader reader = {.mesh = mesh,
                          .lines = lines_start(mesh->source, "Gmsh"),
                          .wanted = params_text(&mesh->source->params, "value")};
    spl_status status = read_sections(&reader, error);
    spl_free(reader.nodes);
    return status;
}
