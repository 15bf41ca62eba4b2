// The job's breaklines, boundary and holes: from lists of indices to edges and cut-out regions.
#include <stdio.h>
#include <stdlib.h>

#include "engine/base/memory.h"
#include "engine/mesh/predicates.h"
#include "engine/mesh/walls.h"

static const spl_paths *paths_of(const spl_surface_job *job, spl_path_kind kind) {
    return kind == SPL_BREAKLINE  ? &job->breaklines
           : kind == SPL_BOUNDARY ? &job->boundary
                                  : &job->holes;
}

static size_t index_count(const spl_paths *paths) {
    size_t count = 0;
    for (size_t i = 0; i < paths->count; i++) {
        count += paths->lengths[i];
    }
    return count;
}

typedef struct {
    spl_path_kind kind;
    size_t number, start, length; // `start` counts through all the indices of its kind
    const uint32_t *indices;
} path;

// Steps through the paths of one kind, from (path){.kind = kind}.
static bool next_path(const spl_surface_job *job, path *at) {
    const spl_paths *paths = paths_of(job, at->kind);
    at->number += at->indices != NULL;
    at->start += at->length;
    if (at->number == paths->count || !paths->indices) {
        return false;
    }
    at->length = paths->lengths[at->number];
    at->indices = paths->indices + at->start;
    return true;
}

typedef struct {
    char name[40], place[48];
    uint32_t from, to; // for a segment: its ends in the job's numbering
} label;

static label label_path(const path *line) {
    label text = {.name = "the boundary", .place = "/mesh/boundary"};
    if (line->kind != SPL_BOUNDARY) {
        const char *noun = line->kind == SPL_HOLE ? "hole" : "breakline";
        snprintf(text.name, sizeof text.name, "%s %zu", noun, line->number);
        snprintf(text.place, sizeof text.place, "/mesh/%ss/%zu", noun, line->number);
    }
    return text;
}

static label label_segment(const spl_surface_job *job, const spl_segment *segment) {
    label text = {0};
    for (path line = {.kind = segment->kind}; next_path(job, &line);) {
        size_t at = segment->source - line.start;
        if (at < line.length) {
            text = label_path(&line);
            text.from = line.indices[at];
            text.to = line.indices[(at + 1) % line.length];
        }
    }
    return text;
}

static spl_status check_path(const spl_surface_job *job, const path *line, const uint32_t *site_of,
                             spl_error *error) {
    size_t least = line->kind == SPL_BREAKLINE ? 2 : 3;
    if (line->length < least) {
        label text = label_path(line);
        return SPL_INVALID_AT(error, "invalid_path", text.place,
                              "At least %zu vertices are needed for %s, which lists %zu.", least,
                              text.name, line->length);
    }
    for (size_t i = 0; i < line->length; i++) {
        uint32_t index = line->indices[i];
        if (index >= job->vertex_count) {
            label text = label_path(line);
            return SPL_INVALID_ITEM(
                error, "index_out_of_range", text.place, i,
                "Vertex %u (counting from 0) is on %s, but there are only %zu vertices. If your "
                "indices count from 1, mesh.index_base must be 1.",
                index, text.name, job->vertex_count);
        }
        if (site_of[index] == SPL_NONE) {
            return spl_refuse_position(index, error);
        }
    }
    return SPL_OK;
}

spl_status spl_check_paths(const spl_surface_job *job, const uint32_t *site_of, spl_error *error) {
    if (job->triangles && job->boundary.count + job->holes.count > 0) {
        const char *member = job->boundary.count ? "boundary" : "holes";
        return SPL_INVALID_AT(error, "conflicting_members",
                              job->boundary.count ? "/mesh/boundary" : "/mesh/holes",
                              "mesh.%s shapes a Delaunay triangulation, and this job brings its "
                              "own triangles. Leave out one or the other.",
                              member);
    }
    if (job->boundary.count > 1) {
        return SPL_INVALID_AT(error, "invalid_path", "/mesh/boundary",
                              "The boundary is one ring, not %zu. Give inner rings as holes.",
                              job->boundary.count);
    }
    for (spl_path_kind kind = 0; kind < SPL_PATH_KINDS; kind++) {
        for (path line = {.kind = kind}; next_path(job, &line);) {
            SPL_TRY(check_path(job, &line, site_of, error));
        }
    }
    return SPL_OK;
}

void spl_flag_path_sites(const spl_surface_job *job, const uint32_t *site_of, uint32_t *flags) {
    for (spl_path_kind kind = 0; kind < SPL_PATH_KINDS; kind++) {
        for (path line = {.kind = kind}; next_path(job, &line);) {
            for (size_t i = 0; i < line.length; i++) {
                flags[site_of[line.indices[i]]] = true;
            }
        }
    }
}

typedef struct {
    const spl_surface_job *job;
    spl_mesh *mesh;
    const uint32_t *site_of;
    spl_segment *segments;
    size_t count;
} segment_list;

// Turns a ring anticlockwise. False if it encloses nothing.
static bool orient_ring(const spl_mesh *mesh, spl_segment *ring, size_t count) {
    double area = 0;
    bool encloses = false;
    for (size_t i = 0; i < count; i++) {
        double turn =
            spl_orient(spl_vertex_xy(mesh, ring[0].from), spl_vertex_xy(mesh, ring[i].from),
                       spl_vertex_xy(mesh, ring[i].to));
        area += turn;
        encloses |= turn != 0;
    }
    for (size_t i = 0; area < 0 && i < count; i++) {
        ring[i] = (spl_segment){ring[i].to, ring[i].from, ring[i].kind, ring[i].source};
    }
    return encloses;
}

// A step between coincident vertices is skipped, which also lets a ring repeat its first vertex.
static spl_status add_path(segment_list *list, const path *line, spl_error *error) {
    bool is_ring = line->kind != SPL_BREAKLINE;
    size_t first = list->count;
    for (size_t i = 0; i + !is_ring < line->length; i++) {
        uint32_t from = list->site_of[line->indices[i]];
        uint32_t to = list->site_of[line->indices[(i + 1) % line->length]];
        if (from != to) {
            list->segments[list->count++] =
                (spl_segment){from, to, line->kind, (uint32_t)(line->start + i)};
        }
    }
    if (is_ring && !orient_ring(list->mesh, list->segments + first, list->count - first)) {
        label text = label_path(line);
        return SPL_INVALID_AT(error, "invalid_path", text.place,
                              "The vertices of %s lie on one line, so it encloses no area. Give "
                              "it a vertex off that line.",
                              text.name);
    }
    return SPL_OK;
}

// The caller frees list->segments, also on failure.
static spl_status list_segments(segment_list *list, spl_error *error) {
    const spl_surface_job *job = list->job;
    size_t most =
        index_count(&job->breaklines) + index_count(&job->boundary) + index_count(&job->holes);
    list->segments = spl_alloc(most, sizeof *list->segments);
    if (!list->segments) {
        return SPL_FAIL_MEMORY(error);
    }
    for (spl_path_kind kind = 0; kind < SPL_PATH_KINDS; kind++) {
        for (path line = {.kind = kind}; next_path(job, &line);) {
            SPL_TRY(add_path(list, &line, error));
        }
    }
    if (job->breaklines.count > 0) {
        list->mesh->on_breakline = spl_alloc_zero(list->mesh->triangle_count, 3);
        return list->mesh->on_breakline ? SPL_OK : SPL_FAIL_MEMORY(error);
    }
    return SPL_OK;
}

// ---- In a Delaunay triangulation

static spl_status refuse_crossing(const spl_surface_job *job, const spl_conflict *conflict,
                                  spl_error *error) {
    bool in_order = conflict->segment < conflict->crossed;
    label first = label_segment(job, in_order ? conflict->segment : conflict->crossed);
    label second = label_segment(job, in_order ? conflict->crossed : conflict->segment);
    return SPL_INVALID_AT(error, "crossing_paths", second.place,
                          "The segment from vertex %u to %u of %s crosses the one from %u to %u "
                          "of %s. Add a vertex, with its value, where they cross.",
                          first.from, first.to, first.name, second.from, second.to, second.name);
}

// Drops what lies outside the boundary, or inside a hole.
static spl_status cut_out(const spl_walls *walls, spl_path_kind kind, const int32_t *winding,
                          spl_error *error) {
    spl_mesh *mesh = walls->mesh;
    bool any_left = false;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        if ((winding[t] != 0) == (kind == SPL_HOLE)) {
            spl_drop_triangle(mesh, t);
        }
        any_left |= !spl_is_void(mesh, t);
    }
    if (any_left) {
        return SPL_OK;
    }
    return kind == SPL_HOLE ? SPL_INVALID_AT(error, "no_triangles", "/mesh/holes",
                                             "The holes cover the whole surface, so nothing is "
                                             "left. Give an outer ring as mesh.boundary.")
                            : SPL_INVALID_AT(error, "no_triangles", "/mesh/boundary",
                                             "The boundary encloses no area. List its vertices "
                                             "once, in their order round the ring.");
}

static spl_status trim_to_walls(const spl_surface_job *job, const spl_walls *walls,
                                spl_error *error) {
    // The winding numbers come first, as they take every void triangle to be outside.
    int32_t *boundary = job->boundary.count ? spl_winding_numbers(walls, SPL_BOUNDARY) : NULL;
    int32_t *holes = job->holes.count ? spl_winding_numbers(walls, SPL_HOLE) : NULL;
    spl_status status =
        (job->boundary.count && !boundary) || (job->holes.count && !holes)
            ? SPL_FAIL_MEMORY(error)
            : spl_peel_slivers(walls->mesh, walls->wall_of, walls->tolerance, error);
    if (status == SPL_OK && boundary) {
        status = cut_out(walls, SPL_BOUNDARY, boundary, error);
    }
    if (status == SPL_OK && holes) {
        status = cut_out(walls, SPL_HOLE, holes, error);
    }
    spl_free(boundary);
    spl_free(holes);
    return status;
}

static spl_status constrain(segment_list *list, spl_walls *walls, spl_error *error) {
    spl_mesh *mesh = list->mesh;
    spl_conflict conflict;
    SPL_TRY(list_segments(list, error));
    SPL_TRY(spl_insert_segments(walls, list->segments, list->count, &conflict, error));
    if (conflict.segment) {
        return refuse_crossing(list->job, &conflict, error);
    }
    for (uint32_t edge = 0; mesh->on_breakline && edge < 3 * mesh->triangle_count; edge++) {
        if (spl_runs_along(walls, edge, SPL_BREAKLINE)) {
            mesh->on_breakline[edge] = mesh->on_breakline[mesh->twins[edge]] = true;
        }
    }
    return trim_to_walls(list->job, walls, error);
}

spl_status spl_apply_paths(const spl_surface_job *job, spl_mesh *mesh, const uint32_t *site_of,
                           double tolerance, spl_error *error) {
    segment_list list = {.job = job, .mesh = mesh, .site_of = site_of};
    spl_walls walls = {.mesh = mesh, .tolerance = tolerance};
    spl_status status = constrain(&list, &walls, error);
    spl_free(list.segments);
    spl_walls_free(&walls);
    return status;
}

// ---- In the caller's triangles

static uint64_t pair_key(uint32_t a, uint32_t b) {
    return a < b ? (uint64_t)a << 32 | b : (uint64_t)b << 32 | a;
}

typedef struct {
    uint64_t key;
    uint32_t edge;
} keyed_edge;

static int compare_keys(const void *a, const void *b) {
    uint64_t first = ((const keyed_edge *)a)->key, second = ((const keyed_edge *)b)->key;
    return (first > second) - (first < second);
}

// Counts the edges that join two flagged vertices, and lists them if `edges` is given.
static size_t list_flagged_edges(const spl_mesh *mesh, const uint32_t *flags, keyed_edge *edges) {
    size_t count = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        uint32_t from = mesh->corners[edge], to = mesh->corners[spl_next_edge(edge)];
        if (flags[from] && flags[to] && edge < mesh->twins[edge]) {
            if (edges) {
                edges[count] = (keyed_edge){pair_key(from, to), edge};
            }
            count++;
        }
    }
    return count;
}

static spl_status mark_segments(const segment_list *list, const keyed_edge *edges, size_t count,
                                spl_error *error) {
    spl_mesh *mesh = list->mesh;
    for (size_t i = 0; i < list->count; i++) {
        keyed_edge wanted = {.key = pair_key(list->segments[i].from, list->segments[i].to)};
        const keyed_edge *found = bsearch(&wanted, edges, count, sizeof *edges, compare_keys);
        if (!found) {
            label text = label_segment(list->job, &list->segments[i]);
            return SPL_INVALID_AT(error, "not_an_edge", text.place,
                                  "The segment from vertex %u to %u of %s is not an edge of the "
                                  "triangles. Make it follow their edges, or leave out "
                                  "mesh.triangles to have it triangulated in.",
                                  text.from, text.to, text.name);
        }
        mesh->on_breakline[found->edge] = true;
        if (mesh->twins[found->edge] != SPL_NONE) {
            mesh->on_breakline[mesh->twins[found->edge]] = true;
        }
    }
    return SPL_OK;
}

spl_status spl_mark_breaklines(const spl_surface_job *job, spl_mesh *mesh, const uint32_t *site_of,
                               spl_error *error) {
    uint32_t *flags = spl_alloc_zero(mesh->vertex_count, sizeof *flags);
    if (!flags) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_flag_path_sites(job, site_of, flags);
    keyed_edge *edges = spl_alloc(list_flagged_edges(mesh, flags, NULL), sizeof *edges);
    segment_list list = {.job = job, .mesh = mesh, .site_of = site_of};
    spl_status status = edges ? list_segments(&list, error) : SPL_FAIL_MEMORY(error);
    if (status == SPL_OK) {
        size_t count = list_flagged_edges(mesh, flags, edges);
        qsort(edges, count, sizeof *edges, compare_keys);
        status = mark_segments(&list, edges, count, error);
    }
    spl_free(flags);
    spl_free(edges);
    spl_free(list.segments);
    return status;
}
