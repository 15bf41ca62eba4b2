// Delaunay triangulation by divide and conquer, with the merge of Guibas and Stolfi, "Primitives
// for the manipulation of general subdivisions" (1985). The halves are those of the Hilbert sort,
// so cuts alternate and seams stay short. A merge is linear in its sites whatever their layout.
//
// Each hull edge has a void triangle (a, b, SPL_NONE) outside it, here a "ghost", named by its
// first half-edge. Ghosts run clockwise. With them n sites have exactly 2n - 2 triangles and each
// merge adds two, so every merge has slots of its own and none waits for another's.
#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/mesh/draft.h"
#include "engine/mesh/filters.h"

// A triangulated run of sites.
typedef struct {
    uint32_t begin, end;
    uint32_t ghost; // any one; SPL_NONE for a single site
} part;

// Where a merge stands on one of its two hulls.
typedef struct {
    uint32_t vertex, ghost;
} foothold;

static uint32_t clockwise(const spl_mesh *mesh, uint32_t ghost) {
    return mesh->twins[ghost + 1] - 2;
}

static uint32_t anticlockwise(const spl_mesh *mesh, uint32_t ghost) {
    return mesh->twins[ghost + 2] - 1;
}

static void chain_ghosts(spl_mesh *mesh, uint32_t ghost, uint32_t next_clockwise) {
    spl_link(mesh, ghost + 1, next_clockwise + 2);
}

static void set_ghost(spl_mesh *mesh, uint32_t ghost, uint32_t from, uint32_t to) {
    mesh->corners[ghost] = from;
    mesh->corners[ghost + 1] = to;
    mesh->corners[ghost + 2] = SPL_NONE;
}

// Whether the ghost's edge runs up the axis, or down it. A tie goes to the other axis.
static inline bool runs(const spl_mesh *mesh, uint32_t ghost, unsigned axis, bool up) {
    const double *a = spl_corner_xy(mesh, ghost + !up), *b = spl_corner_xy(mesh, ghost + up);
    return a[axis] != b[axis] ? a[axis] < b[axis] : a[!axis] < b[!axis];
}

// The ghost that starts at the hull's highest vertex along the axis, or its lowest.
static inline uint32_t extreme_ghost(const spl_mesh *mesh, uint32_t ghost, unsigned axis, bool up) {
    if (runs(mesh, ghost, axis, up)) {
        do {
            ghost = clockwise(mesh, ghost);
        } while (runs(mesh, ghost, axis, up));
        return ghost;
    }
    while (!runs(mesh, anticlockwise(mesh, ghost), axis, up)) {
        ghost = anticlockwise(mesh, ghost);
    }
    return ghost;
}

static inline bool faces(const spl_mesh *mesh, uint32_t ghost, uint32_t vertex) {
    return ghost != SPL_NONE &&
           spl_turns_left(spl_corner_xy(mesh, ghost), spl_corner_xy(mesh, ghost + 1),
                          spl_vertex_xy(mesh, vertex));
}

// Walks down both hulls. The left ghost starts at its vertex and the right one ends at its own.
static void find_lower_tangent(const spl_mesh *mesh, foothold *left, foothold *right) {
    for (;;) {
        while (faces(mesh, left->ghost, right->vertex)) {
            left->vertex = mesh->corners[left->ghost + 1];
            left->ghost = clockwise(mesh, left->ghost);
        }
        if (!faces(mesh, right->ghost, left->vertex)) {
            return;
        }
        do {
            right->vertex = mesh->corners[right->ghost];
            right->ghost = anticlockwise(mesh, right->ghost);
        } while (faces(mesh, right->ghost, left->vertex));
    }
}

// Deletes the ghost's edge, so that the triangle behind it becomes a second ghost. `ghost` keeps
// its end on the seam: its second corner on the left hull, its first on the right.
static inline __attribute__((always_inline)) void delete_edge(spl_mesh *mesh, uint32_t ghost,
                                                              bool on_left) {
    uint32_t behind = mesh->twins[ghost], fresh = behind - behind % 3;
    uint32_t from_apex = spl_previous_edge(behind), apex = mesh->corners[from_apex];
    uint32_t first_twin = mesh->twins[spl_next_edge(behind)], second_twin = mesh->twins[from_apex];
    if (on_left) {
        set_ghost(mesh, fresh, mesh->corners[ghost], apex);
        mesh->corners[ghost] = apex;
        chain_ghosts(mesh, anticlockwise(mesh, ghost), fresh);
        chain_ghosts(mesh, fresh, ghost);
    } else {
        set_ghost(mesh, fresh, apex, mesh->corners[ghost + 1]);
        mesh->corners[ghost + 1] = apex;
        chain_ghosts(mesh, fresh, clockwise(mesh, ghost));
        chain_ghosts(mesh, ghost, fresh);
    }
    spl_link(mesh, on_left ? fresh : ghost, first_twin);
    spl_link(mesh, on_left ? ghost : fresh, second_twin);
}

// The best apex that one hull offers for a triangle on the edge from `left` to `right`, or NULL.
// Deletes the edges that such a triangle rules out.
static inline __attribute__((always_inline)) const double *
find_candidate(spl_mesh *mesh, uint32_t ghost, bool on_left, const double *left,
               const double *right) {
    const double *candidate = spl_corner_xy(mesh, ghost + !on_left);
    if (!spl_turns_left(left, right, candidate)) {
        return NULL;
    }
    for (;;) {
        uint32_t apex = mesh->corners[spl_previous_edge(mesh->twins[ghost])];
        if (apex == SPL_NONE || !spl_in_circle(left, right, candidate, spl_vertex_xy(mesh, apex))) {
            return candidate;
        }
        delete_edge(mesh, ghost, on_left);
        candidate = spl_vertex_xy(mesh, apex);
    }
}

// Fills the gap above the half-edge `base` by giving ghosts a third corner, and caps it with `top`.
static void sew(spl_mesh *mesh, foothold left, foothold right, uint32_t base, uint32_t top) {
    for (;;) {
        const double *l = spl_vertex_xy(mesh, left.vertex), *r = spl_vertex_xy(mesh, right.vertex);
        const double *left_apex = find_candidate(mesh, left.ghost, true, l, r);
        const double *right_apex = find_candidate(mesh, right.ghost, false, l, r);
        if (right_apex && (!left_apex || spl_in_circle(l, r, left_apex, right_apex))) {
            uint32_t triangle = right.ghost;
            right = (foothold){mesh->corners[triangle + 1], clockwise(mesh, triangle)};
            mesh->corners[triangle + 2] = left.vertex;
            spl_link(mesh, triangle + 2, base);
            base = triangle + 1;
        } else if (left_apex) {
            uint32_t triangle = left.ghost;
            left = (foothold){mesh->corners[triangle], anticlockwise(mesh, triangle)};
            mesh->corners[triangle + 2] = right.vertex;
            spl_link(mesh, triangle + 1, base);
            base = triangle + 2;
        } else {
            break;
        }
    }
    set_ghost(mesh, top, left.vertex, right.vertex);
    spl_link(mesh, top, base);
    chain_ghosts(mesh, left.ghost, top);
    chain_ghosts(mesh, top, right.ghost);
}

// Two single sites need no geometry: they make an edge with a ghost on either side.
static uint32_t join_pair(spl_mesh *mesh, uint32_t site) {
    uint32_t ghost = 6 * site, other = ghost + 3;
    set_ghost(mesh, ghost, site, site + 1);
    set_ghost(mesh, other, site + 1, site);
    spl_link(mesh, ghost, other);
    chain_ghosts(mesh, ghost, other);
    chain_ghosts(mesh, other, ghost);
    return ghost;
}

// Joins two parts that follow one another, and returns a ghost of the whole. "Left" is the one
// that lies lower along the axis.
static uint32_t merge(spl_mesh *mesh, part first, part second, unsigned axis) {
    bool ascending = spl_vertex_xy(mesh, first.begin)[axis] < spl_vertex_xy(mesh, first.end)[axis];
    foothold sides[2] = {{first.begin, first.ghost}, {second.begin, second.ghost}};
    foothold left = sides[!ascending], right = sides[ascending];
    if (left.ghost != SPL_NONE) {
        left.ghost = extreme_ghost(mesh, left.ghost, axis, true);
        left.vertex = mesh->corners[left.ghost];
    }
    if (right.ghost != SPL_NONE) {
        right.ghost = anticlockwise(mesh, extreme_ghost(mesh, right.ghost, axis, false));
        right.vertex = mesh->corners[right.ghost + 1];
    }
    find_lower_tangent(mesh, &left, &right);

    // A hull that is used up, or has no edges, leads on to `bottom`, which is never a candidate.
    uint32_t bottom = 6 * (second.begin - 1);
    foothold left_start = {left.vertex, bottom}, right_start = {right.vertex, bottom};
    set_ghost(mesh, bottom, right.vertex, left.vertex);
    if (left.ghost != SPL_NONE) {
        left_start.ghost = anticlockwise(mesh, left.ghost);
        chain_ghosts(mesh, bottom, left.ghost);
    }
    if (right.ghost != SPL_NONE) {
        right_start.ghost = clockwise(mesh, right.ghost);
        chain_ghosts(mesh, right.ghost, bottom);
    }
    sew(mesh, left_start, right_start, bottom, bottom + 3);
    return bottom;
}

typedef struct {
    spl_mesh *mesh;
    const spl_cut *cuts;
    part *parts; // each task's stack starts at the index of its first site
} triangulation;

// Pushes a part, first merging it with each below it that is its other half. Returns the new size.
static size_t push_part(const triangulation *work, part *stack, size_t size, part last) {
    const spl_cut *cuts = work->cuts;
    while (size > 0 && cuts[last.begin] > cuts[last.end] &&
           cuts[last.begin] > cuts[stack[size - 1].begin]) {
        part first = stack[--size];
        last.ghost = last.end - first.begin == 2
                         ? join_pair(work->mesh, first.begin)
                         : merge(work->mesh, first, last, cuts[last.begin] % 2);
        last.begin = first.begin;
    }
    stack[size] = last;
    return size + 1;
}

static void merge_within_range(void *context, size_t begin, size_t end) {
    const triangulation *work = context;
    size_t size = 0;
    for (uint32_t site = (uint32_t)begin; site < end; site++) {
        size = push_part(work, work->parts + begin, size, (part){site, site + 1, SPL_NONE});
    }
}

enum { TASK_SITES = 4096 };

static spl_status merge_across_ranges(const triangulation *work, spl_error *error) {
    size_t size = 0;
    for (size_t site = 0, next = 0; site < work->mesh->vertex_count;) {
        if (spl_cancelled()) {
            return SPL_FAIL_CANCELLED(error);
        }
        next = site % TASK_SITES == 0 ? site : next + 1;
        site = work->parts[next].end;
        size = push_part(work, work->parts, size, work->parts[next]);
    }
    return SPL_OK;
}

spl_status spl_delaunay(spl_mesh *mesh, const spl_cut *cuts, spl_error *error) {
    mesh->triangle_count = 2 * mesh->vertex_count - 2;
    mesh->corners = spl_alloc(mesh->triangle_count, 3 * sizeof(uint32_t));
    mesh->twins = spl_alloc(mesh->triangle_count, 3 * sizeof(uint32_t));
    triangulation work = {mesh, cuts, spl_alloc(mesh->vertex_count, sizeof(part))};
    spl_status status =
        mesh->corners && mesh->twins && work.parts
            ? spl_parallel_for(mesh->vertex_count, TASK_SITES, merge_within_range, &work, error)
            : SPL_FAIL_MEMORY(error);
    if (status == SPL_OK) {
        status = merge_across_ranges(&work, error);
    }
    spl_free(work.parts);
    return status;
}
