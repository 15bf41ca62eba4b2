// Constrained Delaunay triangulation. An edge that a segment has claimed is a wall: no later step
// flips or crosses it.
#ifndef SPLINED_ENGINE_MESH_WALLS_H
#define SPLINED_ENGINE_MESH_WALLS_H

#include "engine/mesh/draft.h"

typedef enum { SPL_BREAKLINE, SPL_BOUNDARY, SPL_HOLE, SPL_PATH_KINDS } spl_path_kind;

typedef struct {
    uint32_t from, to; // distinct vertices
    spl_path_kind kind;
    uint32_t source; // for the maker, to name it in an error
} spl_segment;

// One half-edge of a wall.
typedef struct {
    uint32_t segment;               // one that runs this way, or SPL_NONE
    int32_t passes[SPL_PATH_KINDS]; // how many of each kind do
} spl_wall;

// One edge of the hole that a segment cuts, as part of an anticlockwise ring.
typedef struct {
    uint32_t edge; // the half-edge inside the hole
    uint32_t previous, next;
    uint32_t from, wall, outer; // what the edge held, kept while its triangle is rewritten
    uint32_t mate;              // the side across the edge, if the hole lies on both
    bool queued;
} spl_side;

// Set the first three members and zero the rest.
typedef struct {
    spl_mesh *mesh;   // from spl_delaunay
    double tolerance; // a segment bends to pass through any vertex this close to it
    bool unbroken;    // a segment may pass through no vertex

    uint32_t *wall_of; // per half-edge: its index in `walls`, or SPL_NONE
    spl_wall *walls;   // the two halves of a wall are 2i and 2i + 1
    size_t wall_count, wall_capacity;

    uint32_t *leaving; // per vertex: a half-edge that starts there
    uint32_t *stops;   // the vertices that the current segment has yet to reach, the next last
    spl_side *sides;
    size_t side_count, side_capacity;
    uint32_t last_right_side;
    uint32_t *pending;
    size_t pending_count, pending_capacity;
} spl_walls;

// Why a segment could not be inserted.
typedef struct {
    const spl_segment *segment; // NULL when all were
    const spl_segment *crossed; // the one that it crosses, or NULL
    uint32_t vertex;            // otherwise the vertex that would break it
} spl_conflict;

// ---- walls.c

// Call it once, and spl_walls_free whatever it returns. Stops at a conflict, with SPL_OK.
spl_status spl_insert_segments(spl_walls *walls, const spl_segment *segments, size_t count,
                               spl_conflict *conflict, spl_error *error);
void spl_walls_free(spl_walls *walls);

// For each triangle, how many times the segments of one kind, which form closed rings, wind
// anticlockwise round it. NULL when memory runs out; the caller frees it.
int32_t *spl_winding_numbers(const spl_walls *walls, spl_path_kind kind);

// Whether a segment of this kind runs along the half-edge in its direction.
static inline bool spl_runs_along(const spl_walls *walls, uint32_t edge, spl_path_kind kind) {
    return walls->wall_of[edge] != SPL_NONE && walls->walls[walls->wall_of[edge]].passes[kind] > 0;
}

// ---- cavity.c. Each returns false when memory runs out.

// Starts the hole for a segment that leaves the start of `edge` through that edge's triangle.
bool spl_cavity_open(spl_walls *walls, uint32_t edge);
// Adds a half-edge that lies to the left or the right of the segment, farther on than the others.
bool spl_cavity_extend(spl_walls *walls, uint32_t edge, bool on_left);
// Fills the finished hole so that the segment is an edge and all other edges are Delaunay.
bool spl_cavity_fill(spl_walls *walls, uint32_t from, uint32_t to);
// Flips the edge if it is not Delaunay, and any others that this affects.
bool spl_restore_delaunay(spl_walls *walls, uint32_t edge);

#endif
