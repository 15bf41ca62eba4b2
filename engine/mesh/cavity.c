// Refills the hole that a segment cuts through a triangulation.
//
// Every corner of the hole sees the segment along an edge that it crossed, and in such a polygon
// any convex corner can be cut off as a triangle. Corners are cut in a scrambled order, and the
// cuts are then opened to Lawson's flips one at a time, last first. That amounts to inserting the
// corners at random, as in Chew's algorithm for convex polygons, and takes a few flips for each.
#include "engine/base/memory.h"
#include "engine/mesh/filters.h"
#include "engine/mesh/walls.h"

// In `wall_of`: a cut that may not be flipped yet.
static const uint32_t CLOSED_CUT = SPL_NONE - 1;

static bool push_pending(spl_walls *walls, uint32_t item) {
    if (walls->pending_count == walls->pending_capacity) {
        size_t capacity = 2 * walls->pending_capacity + 64;
        uint32_t *grown = spl_realloc(walls->pending, capacity, sizeof *grown);
        if (!grown) {
            return false;
        }
        walls->pending = grown;
        walls->pending_capacity = capacity;
    }
    walls->pending[walls->pending_count++] = item;
    return true;
}

static bool append_side(spl_walls *walls, uint32_t edge, uint32_t previous, uint32_t next) {
    if (walls->side_count == walls->side_capacity) {
        size_t capacity = 2 * walls->side_capacity + 64;
        spl_side *grown = spl_realloc(walls->sides, capacity, sizeof *grown);
        if (!grown) {
            return false;
        }
        walls->sides = grown;
        walls->side_capacity = capacity;
    }
    walls->sides[walls->side_count++] = (spl_side){.edge = edge,
                                                   .previous = previous,
                                                   .next = next,
                                                   .from = walls->mesh->corners[edge],
                                                   .wall = walls->wall_of[edge],
                                                   .outer = walls->mesh->twins[edge]};
    return true;
}

bool spl_cavity_open(spl_walls *walls, uint32_t edge) {
    walls->side_count = 0;
    walls->last_right_side = 0;
    return append_side(walls, edge, 1, 1) && append_side(walls, spl_previous_edge(edge), 0, 0);
}

bool spl_cavity_extend(spl_walls *walls, uint32_t edge, bool on_left) {
    uint32_t right = walls->last_right_side, left = walls->sides[right].next;
    uint32_t side = (uint32_t)walls->side_count;
    if (!append_side(walls, edge, right, left)) {
        return false;
    }
    walls->sides[right].next = walls->sides[left].previous = side;
    walls->last_right_side = on_left ? right : side;
    return true;
}

// The twins of the hole's half-edges are about to be rewritten, so they can hold side numbers.
static void find_mates(spl_walls *walls) {
    uint32_t *twins = walls->mesh->twins;
    for (uint32_t i = 0; i < walls->side_count; i++) {
        twins[walls->sides[i].edge] = i;
    }
    for (size_t i = 0; i < walls->side_count; i++) {
        spl_side *side = &walls->sides[i];
        uint32_t mate = twins[side->outer];
        bool mated = mate < walls->side_count && walls->sides[mate].edge == side->outer;
        side->mate = mated ? mate : SPL_NONE;
    }
}

static void set_edge(spl_walls *walls, uint32_t edge, uint32_t from, uint32_t wall) {
    walls->mesh->corners[edge] = from;
    walls->wall_of[edge] = wall;
    walls->leaving[from] = edge;
}

static void attach_side(spl_walls *walls, const spl_side *side, uint32_t edge) {
    set_edge(walls, edge, side->from, side->wall);
    if (side->mate == SPL_NONE) {
        spl_link(walls->mesh, edge, side->outer);
    } else {
        walls->sides[side->mate].outer = edge;
        walls->sides[side->mate].mate = SPL_NONE;
    }
}

// Cuts off the corner where `side` starts. The side before it becomes the cut.
static void cut_corner(spl_walls *walls, const spl_side *side, uint32_t triangle) {
    spl_side *before = &walls->sides[side->previous], *after = &walls->sides[side->next];
    attach_side(walls, before, 3 * triangle);
    attach_side(walls, side, 3 * triangle + 1);
    set_edge(walls, 3 * triangle + 2, after->from, CLOSED_CUT);
    before->outer = 3 * triangle + 2;
    before->wall = CLOSED_CUT;
    before->mate = SPL_NONE;
    before->next = side->next;
    after->previous = side->previous;
}

static bool queue_corner(spl_walls *walls, uint32_t side, uint32_t from, uint32_t to) {
    spl_side *item = &walls->sides[side];
    if (item->queued || item->from == from || item->from == to) {
        return true;
    }
    item->queued = true;
    return push_pending(walls, side);
}

static bool cut_all_corners(spl_walls *walls, uint32_t from, uint32_t to) {
    const spl_mesh *mesh = walls->mesh;
    spl_side *sides = walls->sides;
    for (uint32_t i = 0; i < walls->side_count; i++) {
        if (!queue_corner(walls, i, from, to)) {
            return false;
        }
    }
    // Sides 1 to n - 2 came from one old triangle each, and lend its slot to a new one.
    for (uint64_t lender = 1, random = 1; walls->pending_count > 0;) {
        random = random * 6364136223846793005U + 1442695040888963407U;
        uint32_t *picked = &walls->pending[(random >> 32) * walls->pending_count >> 32];
        spl_side *side = &sides[*picked];
        *picked = walls->pending[--walls->pending_count];
        side->queued = false;
        if (spl_turns_left(spl_vertex_xy(mesh, sides[side->previous].from),
                           spl_vertex_xy(mesh, side->from),
                           spl_vertex_xy(mesh, sides[side->next].from))) {
            cut_corner(walls, side, sides[lender++].edge / 3);
            if (!queue_corner(walls, side->previous, from, to) ||
                !queue_corner(walls, side->next, from, to)) {
                return false;
            }
        }
    }
    spl_link(walls->mesh, sides[0].outer, sides[sides[0].next].outer);
    return true;
}

// Turns the edge to join the other two corners of its two triangles.
static void flip(spl_walls *walls, uint32_t edge) {
    spl_mesh *mesh = walls->mesh;
    uint32_t halves[2] = {edge, mesh->twins[edge]};
    uint32_t moved[2] = {spl_previous_edge(halves[0]), spl_previous_edge(halves[1])};
    uint32_t apexes[2] = {mesh->corners[moved[0]], mesh->corners[moved[1]]};
    for (int i = 0; i < 2; i++) {
        set_edge(walls, halves[!i], apexes[i], walls->wall_of[moved[i]]);
        spl_link(mesh, halves[!i], mesh->twins[moved[i]]);
        walls->wall_of[moved[i]] = SPL_NONE;
        walls->leaving[mesh->corners[spl_next_edge(halves[i])]] = spl_next_edge(halves[i]);
    }
    spl_link(mesh, moved[0], moved[1]);
}

static bool should_flip(const spl_walls *walls, uint32_t edge) {
    const spl_mesh *mesh = walls->mesh;
    uint32_t twin = mesh->twins[edge];
    return walls->wall_of[edge] == SPL_NONE && !spl_is_void(mesh, edge / 3) &&
           !spl_is_void(mesh, twin / 3) &&
           spl_in_circle(spl_corner_xy(mesh, edge), spl_corner_xy(mesh, twin),
                         spl_corner_xy(mesh, spl_previous_edge(edge)),
                         spl_corner_xy(mesh, spl_previous_edge(twin)));
}

// Flips pending edges, other than the one between `from` and `to`, until none is left.
static bool flip_pending(spl_walls *walls, uint32_t from, uint32_t to) {
    const spl_mesh *mesh = walls->mesh;
    while (walls->pending_count > 0) {
        uint32_t edge = walls->pending[--walls->pending_count], twin = mesh->twins[edge];
        uint32_t a = mesh->corners[edge], b = mesh->corners[twin];
        if ((a == from && b == to) || (a == to && b == from) || !should_flip(walls, edge)) {
            continue;
        }
        flip(walls, edge);
        if (!push_pending(walls, edge) || !push_pending(walls, spl_next_edge(edge)) ||
            !push_pending(walls, twin) || !push_pending(walls, spl_next_edge(twin))) {
            return false;
        }
    }
    return true;
}

bool spl_cavity_fill(spl_walls *walls, uint32_t from, uint32_t to) {
    find_mates(walls);
    if (!cut_all_corners(walls, from, to)) {
        return false;
    }
    // No flip reaches a triangle before its own cut is open, so each cut is still where it was
    // made.
    for (size_t lender = walls->side_count - 2; lender > 0; lender--) {
        uint32_t cut = walls->sides[lender].edge / 3 * 3 + 2;
        walls->wall_of[cut] = walls->wall_of[walls->mesh->twins[cut]] = SPL_NONE;
        if (!push_pending(walls, cut) || !flip_pending(walls, from, to)) {
            return false;
        }
    }
    return true;
}

bool spl_restore_delaunay(spl_walls *walls, uint32_t edge) {
    return push_pending(walls, edge) && flip_pending(walls, SPL_NONE, SPL_NONE);
}
