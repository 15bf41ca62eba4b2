// A surface's mesh and its Bezier patches, as JSON.
#include "api/handlers.h"
#include "api/query.h"
#include "api/write/blocks.h"
#include "api/write/print.h"
#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/surface.h"

enum {
    MAX_REFINE = 16,
    EXPORT_BYTES_PER_TRIANGLE = 96, // at the export's peak
    ITEMS_PER_BLOCK = PRINT_NUMBERS / 3,
    ITEM_BYTES = 2 * PRINT_BYTES + 3,
    PATCH_TEXT_BYTES = 80 + 3 * ITEM_BYTES, // beside its coefficients
};

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t blocks_for(size_t items, size_t per_block) {
    return (items + per_block - 1) / per_block;
}

spl_status export_mesh(const api_request *request, const spl_surface *surface, int refine,
                       bool split, spl_exported_mesh *mesh, spl_error *error) {
    size_t pieces = surface->mesh.triangle_count * (split ? surface->element->piece_count : 1);
    double triangles = ldexp((double)pieces, 2 * refine);
    double limit = fmin(2 * (double)request->limits->vertices, UINT32_MAX / 3.0);
    if (triangles > limit) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_triangles",
                        "That mesh would have more than the limit of %.0f triangles. Refine it "
                        "less, or raise --max-vertices.",
                        limit);
    }
    size_t vertex_bytes = surface->header.job_vertex_count * 2 * sizeof(double);
    SPL_TRY(
        api_admit(request, (size_t)triangles * EXPORT_BYTES_PER_TRIANGLE + vertex_bytes, error));
    return spl_surface_export_mesh(surface, refine, split, mesh, error);
}

// ---- /mesh

typedef struct {
    const char *opening;
    size_t count, width;
    const double *numbers; // or else:
    const uint32_t *indices;
} mesh_array;

typedef struct {
    spl_exported_mesh mesh;
    size_t array_count;
    mesh_array arrays[3];
} mesh_writer;

static void finish_mesh(void *kept) {
    spl_exported_mesh_free(&((mesh_writer *)kept)->mesh);
}

static spl_status produce_mesh(const void *context, size_t index, buffer *scratch, buffer *out,
                               spl_error *error) {
    (void)scratch;
    const mesh_writer *writer = context;
    const mesh_array *array = writer->arrays;
    for (; index >= blocks_for(array->count, ITEMS_PER_BLOCK); array++) {
        index -= blocks_for(array->count, ITEMS_PER_BLOCK);
    }
    size_t begin = index * ITEMS_PER_BLOCK, end = smaller(begin + ITEMS_PER_BLOCK, array->count);
    buffer_text(out, index == 0 ? array->opening : "");
    char *at = buffer_reserve(out, (end - begin) * ITEM_BYTES + PRINT_SLACK);
    if (!at) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = begin; i < end; i++) {
        double item[3] = {0};
        for (size_t k = 0, from = i * array->width; k < array->width; k++, from++) {
            item[k] = array->numbers ? array->numbers[from] : array->indices[from];
        }
        at = print_json_field(at, item, array->width);
        *at++ = i + 1 < array->count ? ',' : ']';
    }
    out->size = (size_t)(at - out->data);
    if (end == array->count && array + 1 == writer->arrays + writer->array_count) {
        buffer_text(out, "}\n");
    }
    return SPL_OK;
}

static block_plan plan_mesh(mesh_writer *writer) {
    const spl_exported_mesh *mesh = &writer->mesh;
    const mesh_array arrays[] = {
        {"{\"vertices\":[", mesh->vertex_count, 2, mesh->vertices, NULL},
        {",\"triangles\":[", mesh->triangle_count, 3, NULL, mesh->triangles},
        {",\"breaklines\":[", mesh->breaklines.count, 2, NULL, mesh->breaklines.indices},
    };
    memcpy(writer->arrays, arrays, sizeof arrays);
    writer->array_count = mesh->breaklines.count > 0 ? 3 : 2;
    size_t items = smaller(mesh->vertex_count + mesh->triangle_count, ITEMS_PER_BLOCK);
    block_plan plan = {
        .block_bytes = items * ITEM_BYTES, .produce = produce_mesh, .context = writer};
    for (size_t i = 0; i < writer->array_count; i++) {
        plan.count += blocks_for(arrays[i].count, ITEMS_PER_BLOCK);
    }
    return plan;
}

spl_status handle_surface_mesh(api_call *call, spl_error *error) {
    SPL_TRY(query_check_json(call->params, error));
    size_t refine = 0;
    bool split = false;
    SPL_TRY(params_integer(call->params, "refine", 0, SIZE_MAX, &refine, error));
    SPL_TRY(params_flag(call->params, "split", &split, error));
    SPL_TRY(call_load(call, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    spl_exported_mesh mesh;
    SPL_TRY(export_mesh(call->request, call->model->surface, (int)smaller(refine, MAX_REFINE),
                        split, &mesh, error));
    mesh_writer *writer = call_keep(call, sizeof *writer, finish_mesh);
    if (!writer) {
        spl_exported_mesh_free(&mesh);
        return SPL_FAIL_MEMORY(error);
    }
    writer->mesh = mesh;
    call->reply->content_type = JSON_MEDIA_TYPE;
    block_plan plan = plan_mesh(writer);
    return blocks_reply(call, &plan, error);
}

// ---- /coefficients

typedef struct {
    const spl_surface *surface;
    int degree;
    uint32_t *order; // of all triangles; NULL with only one
    uint32_t only;
    size_t triangle_count, per_block;
} patch_writer;

static void finish_patches(void *kept) {
    spl_free(((patch_writer *)kept)->order);
}

static size_t patch_bytes(int degree) {
    return PATCH_TEXT_BYTES + spl_net_size(degree) * PRINT_BYTES;
}

static char *print_patch(const patch_writer *writer, uint32_t triangle, size_t piece, char *at) {
    double corners[3][2], net[SPL_MAX_NET_SIZE];
    spl_surface_patch(writer->surface, triangle, piece, writer->degree, corners, net);
    at = number_print(stpcpy(at, "{\"triangle\":"), spl_job_triangle(writer->surface, triangle));
    for (size_t k = 0; k < 3; k++) {
        at = print_json_field(stpcpy(at, k ? "," : ",\"vertices\":["), corners[k], 2);
    }
    at = number_print(stpcpy(at, "],\"degree\":"), writer->degree);
    at = print_json_field(stpcpy(at, ",\"coefficients\":"), net, spl_net_size(writer->degree));
    return stpcpy(at, "}");
}

static spl_status produce_patches(const void *context, size_t index, buffer *scratch, buffer *out,
                                  spl_error *error) {
    (void)scratch;
    const patch_writer *writer = context;
    size_t pieces = writer->surface->element->piece_count;
    size_t begin = index * writer->per_block;
    size_t end = smaller(begin + writer->per_block, writer->triangle_count);
    char *at =
        buffer_reserve(out, (end - begin) * pieces * patch_bytes(writer->degree) + PRINT_SLACK);
    if (!at) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t i = begin; i < end; i++) {
        for (size_t piece = 0; piece < pieces; piece++) {
            at = stpcpy(at, i + piece > 0 ? "," : "{\"patches\":[");
            at = print_patch(writer, writer->order ? writer->order[i] : writer->only, piece, at);
        }
    }
    out->size = (size_t)(at - out->data);
    buffer_text(out, end == writer->triangle_count ? "]}\n" : "");
    return SPL_OK;
}

static spl_status choose_triangles(api_call *call, patch_writer *writer, spl_error *error) {
    const spl_surface *surface = writer->surface;
    size_t count = surface->mesh.triangle_count;
    if (!params_text(call->params, "triangle")) {
        writer->triangle_count = count;
        SPL_TRY(api_admit(call->request, 3 * count * sizeof(uint32_t), error));
        uint32_t *order;
        SPL_TRY(spl_surface_triangle_order(surface, &order, error));
        writer->order = order;
        return SPL_OK;
    }
    size_t wanted = 0;
    SPL_TRY(params_integer(call->params, "triangle", 0, SIZE_MAX, &wanted, error));
    for (uint32_t triangle = 0; triangle < count; triangle++) {
        if (spl_job_triangle(surface, triangle) == wanted) {
            writer->only = triangle;
            writer->triangle_count = 1;
            return SPL_OK;
        }
    }
    return SPL_FAIL(error, SPL_INVALID, "unknown_triangle",
                    "Triangle %zu is not among the %zu in use. They are numbered from 0 as in the "
                    "job; outputs=triangle tells which one holds a point.",
                    wanted, count);
}

spl_status handle_surface_coefficients(api_call *call, spl_error *error) {
    SPL_TRY(query_check_json(call->params, error));
    SPL_TRY(call_load(call, error));
    if (call_unchanged(call, "")) {
        return SPL_OK;
    }
    const spl_surface *surface = call->model->surface;
    size_t degree = (size_t)surface->header.degree, raise = 0;
    SPL_TRY(params_integer(call->params, "elevate", 0, SPL_MAX_DEGREE - degree, &raise, error));
    if (raise > 0 && degree + raise > call->request->limits->degree) {
        return SPL_FAIL(
            error, SPL_TOO_LARGE, "degree_too_high",
            "Degree %zu is above the limit of %zu. Elevate less, or raise --max-degree.",
            degree + raise, call->request->limits->degree);
    }
    patch_writer *writer = call_keep(call, sizeof *writer, finish_patches);
    if (!writer) {
        return SPL_FAIL_MEMORY(error);
    }
    *writer = (patch_writer){.surface = surface, .degree = (int)(degree + raise)};
    SPL_TRY(choose_triangles(call, writer, error));
    size_t triangle_bytes = surface->element->piece_count * patch_bytes(writer->degree);
    writer->per_block =
        smaller(writer->triangle_count, 1 + PRINT_NUMBERS * PRINT_BYTES / triangle_bytes);
    block_plan plan = {.count = blocks_for(writer->triangle_count, writer->per_block),
                       .block_bytes = writer->per_block * triangle_bytes,
                       .produce = produce_patches,
                       .context = writer};
    call->reply->content_type = JSON_MEDIA_TYPE;
    return blocks_reply(call, &plan, error);
}
