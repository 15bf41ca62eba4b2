// Chains arcs into lines by the seams that they meet on, never by their coordinates.
//
// The cells on the two sides of a seam agree on whether its ends are high or low, so as many arcs
// start on it as end on it. Each end takes the nearest start. Where rounding lets only one side
// see a line graze the seam, that side's two arcs thereby join each other, and no line breaks.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "engine/surface/contour_parts.h"

#define NO_ARC SIZE_MAX

// Bisection crowds points together near level tangents. Inside a triangle, those closer than this
// share of both the triangle and the line are dropped, if that moves it no more than a chord may
// sag.
static const double LEAST_SPACING = 0.01;
// A line smaller than this share of its triangle is a summit that only touches the level.
static const double LEAST_SIZE = 1e-5;

typedef struct {
    spl_port port;
    size_t end; // twice the arc's index, plus 1 for its end
} loose_end;

typedef struct {
    size_t next;
    bool has_previous, written;
} arc_link;

typedef struct {
    const spl_level *level;
    const spl_arcs *arcs;
    arc_link *links;
    spl_contour *contour;
    size_t point_count;
} joiner;

static int compare_ends(const void *first, const void *second) {
    const loose_end *a = first, *b = second;
    if (a->port.seam != b->port.seam) {
        return a->port.seam < b->port.seam ? -1 : 1;
    }
    if (a->port.along != b->port.along) {
        return a->port.along < b->port.along ? -1 : 1;
    }
    return a->end < b->end ? -1 : a->end > b->end;
}

// The ends are sorted along the seam, so the nearest start and end are always neighbours.
static void link_seam(loose_end *ends, size_t count, arc_link *links) {
    while (count >= 2) {
        size_t best = count;
        double least_gap = INFINITY;
        for (size_t i = 0; i + 1 < count; i++) {
            double gap = ends[i + 1].port.along - ends[i].port.along;
            if (ends[i].end % 2 != ends[i + 1].end % 2 && gap < least_gap) {
                best = i;
                least_gap = gap;
            }
        }
        if (best == count) {
            return;
        }
        size_t starting = ends[best + ends[best].end % 2].end / 2;
        size_t ending = ends[best + 1 - ends[best].end % 2].end / 2;
        links[ending].next = starting;
        links[starting].has_previous = true;
        count -= 2;
        memmove(ends + best, ends + best + 2, (count - best) * sizeof *ends);
    }
}

static spl_status link_arcs(const spl_arcs *arcs, arc_link *links, spl_error *error) {
    loose_end *ends = spl_alloc(arcs->arc_count, 2 * sizeof *ends);
    if (!ends) {
        return SPL_FAIL_MEMORY(error);
    }
    size_t count = 0;
    for (size_t end = 0; end < 2 * arcs->arc_count; end++) {
        links[end / 2] = (arc_link){.next = NO_ARC};
        spl_port port = arcs->arcs[end / 2].ports[end % 2];
        if (port.seam != SPL_BOUNDARY_SEAM) {
            ends[count++] = (loose_end){port, end};
        }
    }
    qsort(ends, count, sizeof *ends, compare_ends);
    for (size_t first = 0, last = 0; first < count; first = last) {
        while (last < count && ends[last].port.seam == ends[first].port.seam) {
            last++;
        }
        link_seam(ends + first, last - first, links);
    }
    spl_free(ends);
    return spl_cancelled() ? SPL_FAIL_CANCELLED(error) : SPL_OK;
}

// In mesh coordinates, along the axis where it is greater.
static double distance(const joiner *j, const double *a, const double *b) {
    const double *scale = j->level->surface->header.frame.scale;
    double x = fabs(a[0] - b[0]) * scale[0], y = fabs(a[1] - b[1]) * scale[1];
    return x > y ? x : y;
}

static const double *point_of(const joiner *j, const spl_arc *arc, size_t index) {
    return j->arcs->xy + 2 * (arc->first_point + index);
}

static size_t next_arc(const joiner *j, size_t arc, size_t first) {
    return j->links[arc].next == first ? NO_ARC : j->links[arc].next;
}

// How far the line gets from its first point; 0 if that is too little to draw.
static double measure_line(joiner *j, size_t first, bool *closed) {
    const double *start = point_of(j, &j->arcs->arcs[first], 0);
    double reach = 0, grain = INFINITY;
    for (size_t index = first; index != NO_ARC; index = next_arc(j, index, first)) {
        const spl_arc *arc = &j->arcs->arcs[index];
        for (size_t i = 1; i < arc->point_count; i++) {
            reach = fmax(reach, distance(j, start, point_of(j, arc, i)));
        }
        grain = fmin(grain, arc->grain);
        *closed = j->links[index].next == first;
        j->links[index].written = true;
    }
    return reach > LEAST_SIZE * grain ? reach : 0;
}

static void append(joiner *j, const double *point) {
    memcpy(j->contour->xy + 2 * j->point_count++, point, 2 * sizeof *point);
}

static void reverse(double *xy, size_t count) {
    for (size_t i = 0; i < count - count % 2; i++) {
        double *mirror = &xy[2 * (count - 1 - i / 2) + i % 2], held = *mirror;
        *mirror = xy[i];
        xy[i] = held;
    }
}

static void write_line(joiner *j, size_t first) {
    bool closed = false;
    double reach = measure_line(j, first, &closed);
    double same_point = fmax(2 * j->level->surface->header.rounding, 1e-12 * reach);
    if (reach <= 4 * same_point) {
        return;
    }
    size_t begin = j->point_count;
    double *xy = j->contour->xy;
    const double *point = point_of(j, &j->arcs->arcs[first], 0);
    append(j, point);
    // An arc's first point is the last of the arc before it.
    for (size_t index = first; index != NO_ARC; index = next_arc(j, index, first)) {
        const spl_arc *arc = &j->arcs->arcs[index];
        bool ends_on_mesh_edge = (arc->ports[1].seam & UINT32_MAX) < 3;
        double spacing = fmin(LEAST_SPACING * fmin(arc->grain, reach), j->level->max_sag);
        for (size_t i = 1; i < arc->point_count; i++) {
            point = point_of(j, arc, i);
            double gap = distance(j, point, xy + 2 * (j->point_count - 1));
            bool essential = ends_on_mesh_edge && i + 1 == arc->point_count;
            if (gap > same_point && (essential || gap > spacing)) {
                append(j, point);
            }
        }
    }
    point = closed ? xy + 2 * begin : point;
    j->point_count -= distance(j, point, xy + 2 * (j->point_count - 1)) <= same_point;
    append(j, point);
    if (j->level->sign < 0) {
        reverse(xy + 2 * begin, j->point_count - begin);
    }
    j->contour->lengths[j->contour->line_count++] = j->point_count - begin;
}

spl_status spl_join_arcs(const spl_level *level, const spl_arcs *arcs, spl_contour *contour,
                         spl_error *error) {
    joiner j = {level, arcs, spl_alloc(arcs->arc_count, sizeof(arc_link)), contour, 0};
    contour->lengths = spl_alloc(arcs->arc_count, sizeof *contour->lengths);
    contour->xy = spl_alloc(arcs->point_count + 1, 2 * sizeof *contour->xy);
    spl_status status = j.links && contour->lengths && contour->xy ? link_arcs(arcs, j.links, error)
                                                                   : SPL_FAIL_MEMORY(error);
    // Open lines first: what is then left is closed.
    for (size_t arc = 0; arc < arcs->arc_count && status == SPL_OK; arc++) {
        if (!j.links[arc].has_previous) {
            write_line(&j, arc);
        }
    }
    for (size_t arc = 0; arc < arcs->arc_count && status == SPL_OK; arc++) {
        if (!j.links[arc].written) {
            write_line(&j, arc);
        }
    }
    spl_free(j.links);
    return status;
}
