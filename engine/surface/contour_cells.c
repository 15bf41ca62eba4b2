// Finds the cells that a level line crosses, by bisecting Bezier nets.
//
// A cell whose coefficients all lie on one side of the level holds no line. One whose gradients fit
// in a half-plane holds no loop, and if the coefficients on each side also change sign at most
// once, it holds one arc or none. Any other cell is bisected, so no loop is missed for being small.
#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/elements/splits.h"
#include "engine/surface/contour_parts.h"

// Two bisections halve a cell.
enum { MAX_DEPTH = 48 };
// A triangle's own seams: its edges, then pairs of its split's nodes, then cuts.
enum { NODE_LIMIT = 3 * SPL_MAX_PIECES, FIRST_CUT = 3 + NODE_LIMIT * NODE_LIMIT };

typedef struct {
    const spl_level *level;
    spl_arcs *arcs;
    int degree, max_depth;
    size_t net_size, cuts_left;
    uint64_t next_seam;
    double *nets; // two per depth
} tracer;

static bool straddles(const spl_level *level, const double *heights, size_t count) {
    bool first_is_high = spl_is_high(level, heights[0]);
    for (size_t i = count - 1; i > 0; i--) {
        if (spl_is_high(level, heights[i]) != first_is_high) {
            return true;
        }
    }
    return false;
}

static bool sides_cross_once_at_most(const tracer *t, const spl_cell *cell) {
    for (size_t k = 0; k < 3; k++) {
        double heights[SPL_MAX_DEGREE + 1];
        spl_cell_side_heights(t->degree, cell, k, heights);
        int changes = 0;
        for (int i = 0; i < t->degree; i++) {
            changes += spl_is_high(t->level, heights[i]) != spl_is_high(t->level, heights[i + 1]);
        }
        if (changes > 1) {
            return false;
        }
    }
    return true;
}

// Grows with the angle from `reference` to `v`, by 1 per quarter turn.
static double pseudo_angle(spl_vector reference, spl_vector v) {
    double x = spl_vector_dot(reference, v), y = spl_vector_cross(reference, v);
    double share = y / (fabs(x) + fabs(y));
    return x >= 0 ? share : copysign(2, y) - share;
}

// Returns the fan's width in quarter turns, or a negative number if there is only rounding noise.
static double gradient_fan(const tracer *t, const double *net, spl_fan *fan) {
    double rise[2] = {net[spl_net_index(t->degree, 0)] - net[0], net[t->net_size - 1] - net[0]};
    double size = fabs(rise[0]) + fabs(rise[1]), noise = 0.25 * t->level->blur;
    spl_vector reference =
        size > 0 ? (spl_vector){rise[0] / size, rise[1] / size} : (spl_vector){1, 0};
    double least = 4, most = -4;
    spl_vector right = {0, 0}, left = {0, 0};
    for (size_t row = 0; row < (size_t)t->degree && most - least < 2; row++) {
        for (size_t k = 0; k <= row; k++, net++) {
            spl_vector gradient = {net[row + 1] - *net, net[row + 2] - *net};
            bool within =
                spl_vector_cross(right, gradient) > 0 && spl_vector_cross(gradient, left) > 0;
            if (within || fabs(gradient.x) + fabs(gradient.y) <= noise) {
                continue;
            }
            double angle = pseudo_angle(reference, gradient);
            if (angle < least) {
                least = angle;
                right = gradient;
            }
            if (angle > most) {
                most = angle;
                left = gradient;
            }
        }
    }
    *fan = (spl_fan){right, left};
    return most - least;
}

// The halves are (m, corner 0, corner 1) and (m, corner 2, corner 0).
static void bisect(tracer *t, const spl_cell *cell, double *nets, spl_cell halves[2]) {
    spl_net_bisect(t->degree, cell->net, nets, nets + t->net_size);
    spl_cell_side cut = cell->sides[1];
    double middle = 0.5 * (cut.from + cut.to);
    uint64_t seam = t->next_seam++;
    halves[0] = (spl_cell){.triangle = cell->triangle,
                           .net = nets,
                           .sides = {{seam, 1, 0}, cell->sides[0], {cut.seam, cut.from, middle}}};
    halves[1] = (spl_cell){.triangle = cell->triangle,
                           .net = nets + t->net_size,
                           .sides = {{cut.seam, middle, cut.to}, cell->sides[2], {seam, 0, 1}}};
    for (size_t i = 0; i < 3; i++) {
        halves[0].corners[0][i] = 0.5 * (cell->corners[1][i] + cell->corners[2][i]);
        halves[1].corners[0][i] = halves[0].corners[0][i];
        halves[0].corners[1][i] = halves[1].corners[2][i] = cell->corners[0][i];
        halves[0].corners[2][i] = cell->corners[1][i];
        halves[1].corners[1][i] = cell->corners[2][i];
    }
}

// Returns false when it runs out of cuts.
static bool trace_cell(tracer *t, const spl_cell *cell, int depth) {
    if (!straddles(t->level, cell->net, t->net_size)) {
        return true;
    }
    spl_fan fan;
    double width = gradient_fan(t, cell->net, &fan);
    bool simple = width >= 0 && width < 1.9 && sides_cross_once_at_most(t, cell);
    if (simple || width < 0 || depth == t->max_depth) {
        spl_add_arc(t->level, cell, simple ? &fan : NULL, t->arcs);
        return true;
    }
    if (t->cuts_left == 0) {
        return false;
    }
    t->cuts_left--;
    spl_cell halves[2];
    bisect(t, cell, t->nets + (size_t)(2 * depth + 1) * t->net_size, halves);
    return trace_cell(t, &halves[0], depth + 1) && trace_cell(t, &halves[1], depth + 1);
}

// A ridge or valley that runs along the level would be bisected without end. Such a piece is
// traced again at the even depth that its allowance of cuts is sure to cover. A cut costs the cube
// of the degree, so high degrees get fewer, and stop at cells of 1/65,536 or 1/4,096 of the piece.
static void trace_piece(tracer *t, const spl_cell *cell) {
    int affordable_depth = t->degree <= 5 ? 14 : t->degree <= 20 ? 11 : 9;
    size_t arc_count = t->arcs->arc_count, point_count = t->arcs->point_count;
    t->max_depth = t->degree <= 5 ? MAX_DEPTH : t->degree <= 20 ? 32 : 24;
    t->cuts_left = (size_t)1 << affordable_depth;
    if (!trace_cell(t, cell, 0)) {
        t->arcs->arc_count = arc_count;
        t->arcs->point_count = point_count;
        t->max_depth = affordable_depth;
        t->cuts_left = (size_t)1 << affordable_depth;
        trace_cell(t, cell, 0);
    }
}

static spl_cell_side piece_side(const spl_mesh *mesh, size_t triangle, const spl_split *split,
                                size_t from, size_t to) {
    size_t k = spl_edge_through(split->nodes[from], split->nodes[to]);
    if (k == SPL_NO_EDGE) {
        size_t pair = from < to ? from * NODE_LIMIT + to : to * NODE_LIMIT + from;
        return (spl_cell_side){((uint64_t)triangle << 32) + 3 + pair, from > to, from < to};
    }
    size_t edge = 3 * triangle + k, twin = mesh->twins[edge];
    size_t owner = twin < edge ? twin : edge, towards = twin < edge ? k : spl_after(k);
    return (spl_cell_side){twin == SPL_NONE ? SPL_BOUNDARY_SEAM
                                            : ((uint64_t)(owner / 3) << 32) + owner % 3,
                           split->nodes[from][towards], split->nodes[to][towards]};
}

static void to_heights(const spl_level *level, const double *values, size_t count,
                       double *heights) {
    for (size_t i = 0; i < count; i++) {
        heights[i] = level->sign * (values[i] - level->level);
    }
}

static void trace_triangle(tracer *t, size_t triangle) {
    const spl_surface *surface = t->level->surface;
    const double *record = spl_surface_record(surface, triangle);
    spl_split split;
    spl_split_of(surface->element, record, &split);
    t->next_seam = ((uint64_t)triangle << 32) + FIRST_CUT;
    for (size_t piece = 0; piece < surface->element->piece_count; piece++) {
        spl_piece_net(surface->element, t->degree, record, piece, t->nets);
        to_heights(t->level, t->nets, t->net_size, t->nets);
        const uint8_t *nodes = split.pieces[piece];
        spl_cell cell = {.triangle = triangle, .net = t->nets};
        for (size_t k = 0; k < 3; k++) {
            memcpy(cell.corners[k], split.nodes[nodes[k]], sizeof cell.corners[k]);
            cell.sides[k] =
                piece_side(&surface->mesh, triangle, &split, nodes[k], nodes[spl_after(k)]);
        }
        trace_piece(t, &cell);
    }
}

// The coefficients that a record leaves out are convex combinations of those in it.
static bool may_cross(const spl_level *level, size_t triangle) {
    const spl_element *element = level->surface->element;
    const double *record = spl_surface_record(level->surface, triangle);
    double least = INFINITY, most = -INFINITY;
    for (size_t i = element->shape_size; i < element->record_size; i++) {
        least = record[i] < least ? record[i] : least;
        most = record[i] > most ? record[i] : most;
    }
    double ends[2] = {least, most};
    to_heights(level, ends, 2, ends);
    return straddles(level, ends, 2) && isfinite(most - least);
}

void spl_trace_triangles(const spl_level *level, size_t begin, size_t end, spl_arcs *arcs) {
    int degree = level->surface->header.degree;
    tracer t = {.level = level, .arcs = arcs, .degree = degree, .net_size = spl_net_size(degree)};
    for (size_t triangle = begin; triangle < end && !arcs->out_of_memory; triangle++) {
        if (!may_cross(level, triangle)) {
            continue;
        }
        t.nets = t.nets ? t.nets : spl_alloc((2 * MAX_DEPTH + 1) * t.net_size, sizeof *t.nets);
        if (t.nets) {
            trace_triangle(&t, triangle);
        } else {
            arcs->out_of_memory = true;
        }
    }
    spl_free(t.nets);
}
