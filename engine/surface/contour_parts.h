// What the stages of contouring share.
//
// contour_cells.c bisects a piece until each cell holds at most one arc of the level line.
// contour_arc.c samples that arc. contour_join.c chains the arcs into lines.
#ifndef SPLINED_ENGINE_SURFACE_CONTOUR_PARTS_H
#define SPLINED_ENGINE_SURFACE_CONTOUR_PARTS_H

#include "engine/elements/geometry.h"
#include "engine/surface/contour.h"
#include "engine/surface/surface.h"

// A seam is a straight line that cells meet on: a mesh edge, an edge between pieces or a cut.
// Its number is a triangle's times 2^32, plus one of its own: 0 to 2 for the triangle's edges.
#define SPL_BOUNDARY_SEAM UINT64_MAX

// Where an arc meets a seam.
typedef struct {
    uint64_t seam;
    double along;
} spl_port;

typedef struct {
    spl_port ports[2]; // start and end, with higher ground on the left
    size_t first_point, point_count;
    double grain; // its triangle's shortest side
} spl_arc;

typedef struct {
    size_t arc_count, arc_capacity, point_count, point_capacity;
    spl_arc *arcs;
    double *xy;
    bool out_of_memory;
} spl_arcs;

// Heights are sign * (value - level). One within `blur` of zero is on the level and counts as
// high, so the lines bound the high ground and no rounding noise on a plateau shows.
typedef struct {
    const spl_surface *surface;
    double level, sign, blur;
    double max_sag; // of any chord, in mesh coordinates
} spl_level;

static inline bool spl_is_high(const spl_level *level, double height) {
    return height >= -level->blur;
}

typedef struct {
    uint64_t seam;
    double from, to; // along the seam
} spl_cell_side;

typedef struct {
    size_t triangle;
    double corners[3][3];   // barycentric in the triangle
    spl_cell_side sides[3]; // from corner k to corner k + 1
    const double *net;      // heights
} spl_cell;

// The outermost of a cell's gradients, which are derivatives along its sides from corner 0.
typedef struct {
    spl_vector right, left;
} spl_fan;

// The heights on side k, from its first corner.
void spl_cell_side_heights(int degree, const spl_cell *cell, size_t k, double *heights);

// Adds the arc, if any, that parts the cell's high corners from its low ones. It is a single
// chord unless the gradients are known to lie within a `fan` of less than a half turn.
void spl_add_arc(const spl_level *level, const spl_cell *cell, const spl_fan *fan, spl_arcs *arcs);

// Adds the arcs of these triangles.
void spl_trace_triangles(const spl_level *level, size_t begin, size_t end, spl_arcs *arcs);

spl_status spl_join_arcs(const spl_level *level, const spl_arcs *arcs, spl_contour *contour,
                         spl_error *error);

#endif
