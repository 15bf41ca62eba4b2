#include "engine/surface/index.h"

#include "engine/base/memory.h"
#include "engine/surface/seeds.h"

typedef struct {
    const spl_mesh *mesh;
    const uint32_t *edges;
} edge_list;

static void bound_triangles(const void *context, size_t begin, size_t end, spl_box *result) {
    spl_box box = SPL_EMPTY_BOX;
    for (size_t corner = 3 * begin; corner < 3 * end; corner++) {
        spl_box_add(&box, spl_corner_xy(context, corner));
    }
    *result = box;
}

static void bound_edges(const void *context, size_t begin, size_t end, spl_box *box) {
    const edge_list *list = context;
    *box = SPL_EMPTY_BOX;
    for (size_t i = begin; i < end; i++) {
        spl_box_add(box, spl_corner_xy(list->mesh, list->edges[i]));
        spl_box_add(box, spl_corner_xy(list->mesh, spl_next_edge(list->edges[i])));
    }
}

static spl_status index_boundary(const spl_mesh *mesh, spl_mesh_index *index, spl_error *error) {
    size_t count = 0, capacity = 0;
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        if (mesh->twins[edge] != SPL_NONE) {
            continue;
        }
        if (count == capacity) {
            capacity = capacity ? 2 * capacity : 64;
            uint32_t *grown = spl_realloc(index->boundary_edges, capacity, sizeof *grown);
            if (!grown) {
                return SPL_FAIL_MEMORY(error);
            }
            index->boundary_edges = grown;
        }
        index->boundary_edges[count++] = edge;
    }
    edge_list list = {mesh, index->boundary_edges};
    return spl_box_tree_build(&index->boundary, count, bound_edges, &list, error);
}

spl_status spl_index_build(const spl_mesh *mesh, spl_mesh_index **index, spl_error *error) {
    *index = spl_alloc_zero(1, sizeof **index);
    if (!*index) {
        return SPL_FAIL_MEMORY(error);
    }
    pthread_mutex_init(&(*index)->seeds_lock, NULL);
    SPL_TRY(spl_box_tree_build(&(*index)->triangles, mesh->triangle_count, bound_triangles, mesh,
                               error));
    return index_boundary(mesh, *index, error);
}

void spl_index_free(spl_mesh_index *index) {
    if (index) {
        spl_seeds_free(index->seeds);
        pthread_mutex_destroy(&index->seeds_lock);
        spl_free(index->triangles.boxes);
        spl_free(index->boundary.boxes);
        spl_free(index->boundary_edges);
        spl_free(index);
    }
}

size_t spl_index_bytes(size_t triangle_count) {
    size_t boxes = 2 * (triangle_count / SPL_LEAF_ITEMS + 2) * sizeof(spl_box);
    return sizeof(spl_mesh_index) + boxes +
           SPL_MOST_SEEDS_PER_TRIANGLE * triangle_count * sizeof(uint32_t);
}
