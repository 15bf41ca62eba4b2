// Samples the one arc of a level line in a cell. Every point is a bracketed root of the spline.
//
// The height rises along a direction that all the cell's gradients agree on, so the line in that
// direction through any point of a chord meets the arc once. Chords are halved until they are flat.
#include <math.h>

#include "engine/base/memory.h"
#include "engine/bezier/triangle.h"
#include "engine/surface/contour_parts.h"
#include "engine/surface/export.h"

// A chord may sag by this share of its length: the line turns about 7 degrees at a point.
static const double MAX_RELATIVE_SAG = 0.015;

enum { MAX_HALVINGS = 7, MAX_ITERATIONS = 100 };

// Points are (u, v): the barycentric coordinates of the cell's corners 1 and 2.
typedef struct {
    const spl_level *level;
    const spl_cell *cell;
    int degree;
    spl_vector sides[2]; // from the cell's corner 0, in mesh coordinates
    spl_vector uphill;
    spl_arcs *arcs;
} sampler;

// A segment in the cell from a high point to a low one.
typedef struct {
    spl_vector high, low;
    const double *heights; // its own Bezier coefficients, where it is a side; else NULL
} bracket;

void spl_cell_side_heights(int degree, const spl_cell *cell, size_t k, double *heights) {
    for (int i = 0; i <= degree; i++) {
        heights[i] = cell->net[k == 0   ? spl_net_index(i, 0)
                               : k == 1 ? spl_net_index(degree - i, i)
                                        : spl_net_index(0, degree - i)];
    }
}

static spl_vector between(spl_vector from, spl_vector to, double t) {
    return spl_vector_mix(1 - t, from, t, to);
}

// Horner's rule in the Bernstein basis.
static double curve_height(int degree, const double *heights, double t) {
    double sum = heights[0], weight = 1;
    for (int i = 1; i <= degree; i++) {
        weight *= t * (degree - i + 1) / i;
        sum = sum * (1 - t) + weight * heights[i];
    }
    return sum;
}

static double height_at(const sampler *s, const bracket *b, double t) {
    if (b->heights) {
        return curve_height(s->degree, b->heights, t);
    }
    spl_vector p = between(b->high, b->low, t);
    return spl_net_sum(s->degree, s->cell->net, (double[]){1 - p.x - p.y, p.x, p.y});
}

// Anderson and Bjorck's regula falsi. It bisects while the high end is only just on the level, and
// now and then anyway, which bounds the time on flat stretches.
static double find_root(const sampler *s, const bracket *b, double high_height, double low_height) {
    double ends[2] = {0, 1}, heights[2] = {high_height, low_height}, blur = s->level->blur;
    double tolerance = fmin(blur, 1e-13 * (high_height - low_height));
    bool high_end_is_clear = high_height > blur;
    size_t last_moved = 2;
    for (int i = 1; i <= MAX_ITERATIONS && ends[1] - ends[0] > 0x1p-53; i++) {
        double share = high_end_is_clear && i % 8 ? heights[0] / (heights[0] - heights[1]) : 0.5;
        double t = ends[0] + share * (ends[1] - ends[0]), height = height_at(s, b, t);
        if (fabs(height) <= tolerance || t == ends[0] || t == ends[1]) {
            return t;
        }
        size_t moved = height < 0 ? 1 : 0;
        if (moved == last_moved) {
            double shrink = 1 - height / heights[moved];
            heights[1 - moved] *= shrink > 0 ? shrink : 0.5;
        }
        high_end_is_clear |= moved == 0;
        ends[moved] = t;
        heights[moved] = height;
        last_moved = moved;
    }
    return ends[0];
}

// The crossing on side k, whose ends are one high and one low.
static spl_vector cross_side(const sampler *s, size_t k, bool falls, spl_port *port) {
    static const spl_vector corners[3] = {{0, 0}, {1, 0}, {0, 1}};
    double forwards[SPL_MAX_DEGREE + 1], heights[SPL_MAX_DEGREE + 1];
    spl_cell_side_heights(s->degree, s->cell, k, forwards);
    bool rises_above = false;
    for (int i = 0; i <= s->degree; i++) {
        heights[i] = forwards[falls ? i : s->degree - i];
        rises_above |= heights[i] > s->level->blur;
    }
    bracket b = {corners[falls ? k : spl_after(k)], corners[falls ? spl_after(k) : k], heights};
    double t = rises_above ? find_root(s, &b, height_at(s, &b, 0), height_at(s, &b, 1)) : 0;
    const spl_cell_side *side = &s->cell->sides[k];
    *port = (spl_port){side->seam, side->from + (falls ? t : 1 - t) * (side->to - side->from)};
    return between(b.high, b.low, t);
}

// The point of the arc straight uphill or downhill from `p`. False if rounding hides it.
static bool probe(const sampler *s, spl_vector p, spl_vector *found) {
    double room[3] = {1 - p.x - p.y, p.x, p.y};
    double rates[3] = {-s->uphill.x - s->uphill.y, s->uphill.x, s->uphill.y};
    double height = spl_net_sum(s->degree, s->cell->net, room);
    if (fabs(height) <= s->level->blur) {
        *found = p;
        return true;
    }
    double way = height < 0 ? 1 : -1, reach = INFINITY;
    for (size_t i = 0; i < 3; i++) {
        reach = way * rates[i] < 0 ? fmin(reach, fmax(room[i], 0) / -(way * rates[i])) : reach;
    }
    spl_vector exit = spl_vector_mix(1, p, way * reach, s->uphill);
    bracket b = {height < 0 ? exit : p, height < 0 ? p : exit, NULL};
    double far = height_at(s, &b, height < 0 ? 0 : 1);
    if (fabs(far) <= s->level->blur) {
        *found = exit;
        return true;
    }
    if (!(way * far > 0)) {
        return false;
    }
    *found = between(b.high, b.low, find_root(s, &b, fmax(height, far), fmin(height, far)));
    return true;
}

static spl_vector in_mesh(const sampler *s, spl_vector step) {
    return spl_vector_mix(step.x, s->sides[0], step.y, s->sides[1]);
}

static double length_of(spl_vector v) {
    return sqrt(spl_vector_dot(v, v));
}

static double allowed_sag(const sampler *s, double chord_length) {
    return fmin(MAX_RELATIVE_SAG * chord_length, s->level->max_sag);
}

static bool is_near_chord(const sampler *s, spl_vector from, spl_vector to, spl_vector point) {
    spl_vector chord = in_mesh(s, spl_vector_mix(1, to, -1, from));
    spl_vector offset = in_mesh(s, spl_vector_mix(1, point, -1, from));
    double length = length_of(chord);
    return fabs(spl_vector_cross(chord, offset)) <= length * allowed_sag(s, length);
}

// Makes room for one more item.
static void *grow(void *items, size_t count, size_t *capacity, size_t size, spl_arcs *arcs) {
    if (count < *capacity || arcs->out_of_memory) {
        return items;
    }
    void *larger = spl_realloc(items, 2 * count + 16, size);
    *capacity = larger ? 2 * count + 16 : count;
    arcs->out_of_memory = !larger;
    return larger ? larger : items;
}

static void add_point(const sampler *s, spl_vector p) {
    spl_arcs *arcs = s->arcs;
    arcs->xy = grow(arcs->xy, arcs->point_count, &arcs->point_capacity, 2 * sizeof(double), arcs);
    if (arcs->out_of_memory) {
        return;
    }
    const double(*corners)[3] = s->cell->corners;
    double rest = 1 - p.x - p.y, at[3];
    rest = rest < 0x1p-52 ? 0 : rest; // keeps a point of side 1 on it
    for (size_t i = 0; i < 3; i++) {
        at[i] = rest * corners[0][i] + p.x * corners[1][i] + p.y * corners[2][i];
    }
    spl_surface_point_at(s->level->surface, s->cell->triangle, at,
                         arcs->xy + 2 * arcs->point_count++);
}

// The probe at a quarter catches an arc that bends both ways and so meets its chord's middle.
static void add_points_between(const sampler *s, spl_vector from, spl_vector to, int halvings) {
    spl_vector middle, quarter;
    if (halvings == MAX_HALVINGS || !probe(s, between(from, to, 0.5), &middle)) {
        return;
    }
    if (is_near_chord(s, from, to, middle) &&
        (!probe(s, between(from, to, 0.25), &quarter) || is_near_chord(s, from, to, quarter))) {
        return;
    }
    add_points_between(s, from, middle, halvings + 1);
    add_point(s, middle);
    add_points_between(s, middle, to, halvings + 1);
}

static spl_vector unit_sized(spl_vector v) {
    double size = fabs(v.x) + fabs(v.y);
    v = (spl_vector){v.x / size, v.y / size};
    return spl_vector_mix(1 / length_of(v), v, 0, v);
}

// On fine meshes the fan is narrow, and shows without a probe that the arc is flat.
static void sample_inside(sampler *s, const spl_fan *fan, spl_vector from, spl_vector to) {
    spl_vector right = unit_sized(fan->right), left = unit_sized(fan->left);
    spl_vector tangents[2] = {in_mesh(s, (spl_vector){-right.y, right.x}),
                              in_mesh(s, (spl_vector){-left.y, left.x})};
    double length = length_of(in_mesh(s, spl_vector_mix(1, to, -1, from)));
    double turn = fabs(spl_vector_cross(tangents[0], tangents[1]));
    if (length > 0 &&
        0.25 * length * turn > allowed_sag(s, length) * spl_vector_dot(tangents[0], tangents[1])) {
        s->uphill = spl_vector_mix(1, right, 1, left);
        add_points_between(s, from, to, 0);
    }
}

// Sets the cell's sides, and returns the length of its triangle's shortest one.
static double measure(sampler *s) {
    const spl_mesh *mesh = &s->level->surface->mesh;
    const double(*corners)[3] = s->cell->corners;
    size_t first = 3 * s->cell->triangle;
    spl_vector a = spl_vector_between(spl_corner_xy(mesh, first), spl_corner_xy(mesh, first + 1));
    spl_vector b = spl_vector_between(spl_corner_xy(mesh, first), spl_corner_xy(mesh, first + 2));
    for (size_t i = 0; i < 2; i++) {
        s->sides[i] = spl_vector_mix(corners[i + 1][1] - corners[0][1], a,
                                     corners[i + 1][2] - corners[0][2], b);
    }
    return fmin(fmin(length_of(a), length_of(b)), length_of(spl_vector_mix(1, a, -1, b)));
}

void spl_add_arc(const spl_level *level, const spl_cell *cell, const spl_fan *fan, spl_arcs *arcs) {
    int degree = level->surface->header.degree;
    bool high[3] = {spl_is_high(level, cell->net[0]),
                    spl_is_high(level, cell->net[spl_net_index(degree, 0)]),
                    spl_is_high(level, cell->net[spl_net_index(0, degree)])};
    if (high[0] == high[1] && high[1] == high[2]) {
        return;
    }
    sampler s = {.level = level, .cell = cell, .degree = degree, .arcs = arcs};
    spl_arc arc = {.first_point = arcs->point_count, .grain = measure(&s)};
    // Going anticlockwise, the arc starts where the height falls and ends where it rises.
    spl_vector ends[2] = {{0, 0}, {0, 0}};
    for (size_t k = 0; k < 3; k++) {
        if (high[k] != high[spl_after(k)]) {
            ends[!high[k]] = cross_side(&s, k, high[k], &arc.ports[!high[k]]);
        }
    }
    add_point(&s, ends[0]);
    if (fan) {
        sample_inside(&s, fan, ends[0], ends[1]);
    }
    add_point(&s, ends[1]);
    arc.point_count = arcs->point_count - arc.first_point;
    arcs->arcs = grow(arcs->arcs, arcs->arc_count, &arcs->arc_capacity, sizeof arc, arcs);
    if (!arcs->out_of_memory) {
        arcs->arcs[arcs->arc_count++] = arc;
    }
}
