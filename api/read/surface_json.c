// The mesh and the data of a JSON surface job.
#include "api/read/formats.h"
#include "engine/base/memory.h"

static const char *const MESH_MEMBERS[] = {"vertices", "triangles", "index_base", "breaklines",
                                           "boundary", "holes",     "from",       NULL};
static const char *const DATA_MEMBERS[] = {"values", "gradients", "hessians", "edges", NULL};
static const char *const EDGE_MEMBERS[] = {"pairs", "dn", "dnn", NULL};

// For edges and for the indices in paths: a triangulation has fewer than three edges a vertex.
static read_limit edge_limit(const read_source *source, size_t per_edge) {
    read_limit limit = source_vertex_limit(source);
    limit.most *= 3 * per_edge;
    limit.items = per_edge == 1 ? "edges" : "indices in paths";
    return limit;
}

static spl_status read_mesh_name(const json_value *mesh, surface_upload *upload, spl_error *error) {
    for (const char *const *name = MESH_MEMBERS; *name; name++) {
        json_value member = json_member(mesh, *name);
        if (member.node && strcmp(*name, "from") != 0 && strcmp(*name, "index_base") != 0) {
            return SPL_INVALID_AT(error, "invalid_member", member.place,
                                  "%s cannot stand beside /mesh/from, which brings the whole mesh. "
                                  "Keep one of them.",
                                  member.place);
        }
    }
    json_value from = json_member(mesh, "from");
    const char *name = "";
    SPL_TRY(json_string(&from, &name, error));
    upload->mesh_from = spl_alloc_copy(name, strlen(name) + 1, 1);
    return upload->mesh_from ? SPL_OK : SPL_FAIL_MEMORY(error);
}

static spl_status read_mesh(const json_value *mesh, uint32_t base, spl_surface_job *job,
                            spl_error *error) {
    const read_source *source = mesh->source;
    json_value vertices = json_member(mesh, "vertices");
    json_shape pair = {2, "[x, y]", true, source_vertex_limit(source), 0};
    SPL_TRY(json_require(&vertices, "[x, y] for each vertex", error));
    SPL_TRY(json_numbers(&vertices, pair, &job->vertices, &job->vertex_count, error));

    json_value triangles = json_member(mesh, "triangles");
    json_shape triple = {3, "[a, b, c]", false, source_triangle_limit(source), base};
    SPL_TRY(json_indices(&triangles, triple, &job->triangles, &job->triangle_count, error));

    static const char *const NAMES[] = {"breaklines", "boundary", "holes"};
    spl_paths *paths[] = {&job->breaklines, &job->boundary, &job->holes};
    json_shape path = {0, "vertex indices", false, edge_limit(source, 2), base};
    for (size_t i = 0; i < 3; i++) {
        json_value member = json_member(mesh, NAMES[i]);
        SPL_TRY(json_paths(&member, path, paths[i], error));
    }
    return SPL_OK;
}

// Reads a member that has one item for each of `count` others.
static spl_status read_matching(const json_value *object, const char *name, json_shape shape,
                                const char *other_place, size_t count, const double **numbers,
                                spl_error *error) {
    json_value member = json_member(object, name);
    size_t found = 0;
    SPL_TRY(json_numbers(&member, shape, numbers, &found, error));
    return json_same_length(&member, found, other_place, count, error);
}

static spl_status read_edges(const json_value *edges, uint32_t base, spl_surface_job *job,
                             spl_error *error) {
    SPL_TRY(json_object(edges, EDGE_MEMBERS, error));
    read_limit limit = edge_limit(edges->source, 1);
    json_value pairs = json_member(edges, "pairs");
    SPL_TRY(json_require(&pairs, "the vertices [a, b] of each edge", error));
    SPL_TRY(json_indices(&pairs, (json_shape){2, "[a, b]", false, limit, base}, &job->edge_pairs,
                         &job->edge_count, error));
    SPL_TRY(read_matching(edges, "dn", (json_shape){.limit = limit}, pairs.place, job->edge_count,
                          &job->edge_dn, error));
    return read_matching(edges, "dnn", (json_shape){2, "[d1, d2]", false, limit, 0}, pairs.place,
                         job->edge_count, &job->edge_dnn, error);
}

static spl_status read_data(const json_value *data, uint32_t base, surface_upload *upload,
                            spl_error *error) {
    spl_surface_job *job = &upload->job;
    read_limit limit = source_vertex_limit(data->source);
    json_value values = json_member(data, "values");
    size_t count = 0;
    SPL_TRY(json_require(&values, "one number for each vertex", error));
    SPL_TRY(json_numbers(&values, (json_shape){.nullable = true, .limit = limit}, &job->values,
                         &count, error));
    if (upload->mesh_from) {
        job->vertex_count = count;
    }
    SPL_TRY(json_same_length(&values, count, "/mesh/vertices", job->vertex_count, error));
    SPL_TRY(read_matching(data, "gradients", (json_shape){2, "[dx, dy]", true, limit, 0},
                          values.place, count, &job->gradients, error));
    SPL_TRY(read_matching(data, "hessians", (json_shape){3, "[dxx, dxy, dyy]", true, limit, 0},
                          values.place, count, &job->hessians, error));
    json_value edges = json_member(data, "edges");
    return edges.node ? read_edges(&edges, base, job, error) : SPL_OK;
}

spl_status surface_from_json(const json_value *root, bool wants_points, surface_upload *upload,
                             spl_error *error) {
    const char *const members[] = {
        "mesh", "data", "method", "options", wants_points ? "points" : NULL, NULL};
    SPL_TRY(json_object(root, members, error));
    json_value mesh = json_member(root, "mesh");
    json_value data = json_member(root, "data");
    SPL_TRY(json_object(&mesh, MESH_MEMBERS, error));
    SPL_TRY(json_object(&data, DATA_MEMBERS, error));
    SPL_TRY(json_require(&mesh, "{\"vertices\": [[x, y], ...]}", error));

    int base = 0;
    json_value index_base = json_member(&mesh, "index_base");
    SPL_TRY(json_integer(&index_base, 0, 1, &base, error));
    SPL_TRY(json_member(&mesh, "from").node
                ? read_mesh_name(&mesh, upload, error)
                : read_mesh(&mesh, (uint32_t)base, &upload->job, error));
    SPL_TRY(read_data(&data, (uint32_t)base, upload, error));
    if (!wants_points) {
        return SPL_OK;
    }
    json_value points = json_member(root, "points");
    return points_from_json(&points, 2, &upload->points, error);
}
