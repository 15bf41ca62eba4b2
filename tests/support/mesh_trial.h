// Turns any bytes into a small job on a 16 x 16 lattice, builds its mesh and judges the outcome by
// brute force on the lattice's integers. The lattice may be turned, shifted, jittered or warped.
#ifndef SPLINED_TESTS_SUPPORT_MESH_TRIAL_H
#define SPLINED_TESTS_SUPPORT_MESH_TRIAL_H

#include "tests/support/mesh_invariants.h"

enum {
    TRIAL_POINTS = 64,
    TRIAL_PATHS = 4,
    TRIAL_STEPS = 6,
    TRIAL_TRIANGLES = 2 * TRIAL_POINTS + 4
};

// The first three keep the lattice's geometry exactly, and the next two to within rounding.
enum {
    PLAIN,
    TINY,
    HUGE_UNITS,
    DECIMAL,
    TURNED_ON_MAP,
    JITTERED,
    ULP_CLUSTERS,
    GEOMETRIC,
    LAYOUTS
};

typedef struct {
    const uint8_t *bytes;
    size_t size;
    unsigned layout;
    int cells[TRIAL_POINTS][2];
    double xy[2 * TRIAL_POINTS], values[TRIAL_POINTS];
    uint32_t lengths[3][TRIAL_PATHS], indices[3][TRIAL_PATHS * TRIAL_STEPS];
    uint32_t triangles[3 * TRIAL_TRIANGLES];
    spl_surface_job job;
} trial;

static inline unsigned draw(trial *t, size_t limit) {
    if (t->size == 0 || limit == 0) {
        return 0;
    }
    t->size--;
    return (unsigned)(*t->bytes++ % limit);
}

static inline void place_point(trial *t, size_t i) {
    const int *cell = t->cells[i];
    for (int axis = 0; axis < 2; axis++) {
        int step = cell[axis], group = step / 4;
        double turned = axis ? 0.6 * cell[0] + 0.8 * cell[1] : 0.8 * cell[0] - 0.6 * cell[1];
        double jitter = t->layout == JITTERED ? draw(t, 64) * 0x1p-50 : 0;
        const double choices[LAYOUTS] = {
            [PLAIN] = step - 8,
            [TINY] = ldexp(step, -1000),
            [HUGE_UNITS] = ldexp(step, 190),
            [DECIMAL] = step / 10.0,
            [TURNED_ON_MAP] = turned + (axis ? 5400000 : 500000),
            [JITTERED] = turned + jitter,
            [ULP_CLUSTERS] = 1 + group * 0.1 + step % 4 * 0x1p-51,
            [GEOMETRIC] = ldexp(step % 2 ? 1.1 : -1.3, -70 * step),
        };
        t->xy[2 * i + (size_t)axis] = choices[t->layout];
    }
}

static inline void draw_points(trial *t, bool with_missing) {
    size_t count = 3 + draw(t, TRIAL_POINTS - 2);
    unsigned width = 2 + draw(t, 15), height = 2 + draw(t, 15);
    t->job = (spl_surface_job){.vertex_count = count, .vertices = t->xy, .values = t->values};
    for (size_t i = 0; i < count; i++) {
        t->cells[i][0] = (int)draw(t, width);
        t->cells[i][1] = (int)draw(t, height);
        t->values[i] = with_missing && draw(t, 8) == 7 ? NAN : 0;
        place_point(t, i);
    }
}

static inline spl_paths draw_paths(trial *t, int kind, size_t most, unsigned shortest) {
    spl_paths paths = {1 + draw(t, most), t->lengths[kind], t->indices[kind]};
    for (size_t i = 0, at = 0; i < paths.count; i++) {
        t->lengths[kind][i] = shortest + draw(t, TRIAL_STEPS + 1 - shortest) / 2;
        for (size_t k = 0; k < t->lengths[kind][i]; k++) {
            t->indices[kind][at++] = draw(t, t->job.vertex_count);
        }
    }
    return paths;
}

// ---- Brute force

static inline int cell_turn(const int *a, const int *b, const int *c) {
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

// Positive when p's foot on the line ab is strictly between them, zero at either end.
static inline int cell_between(const int *a, const int *b, const int *p) {
    return (p[0] - a[0]) * (b[0] - p[0]) + (p[1] - a[1]) * (b[1] - p[1]);
}

static inline bool on_segment(const int *a, const int *b, const int *p) {
    return cell_turn(a, b, p) == 0 && cell_between(a, b, p) >= 0;
}

static inline bool cross_off_vertices(const trial *t, const int *const *u, const int *const *v) {
    bool cross = cell_turn(u[0], u[1], v[0]) * cell_turn(u[0], u[1], v[1]) < 0 &&
                 cell_turn(v[0], v[1], u[0]) * cell_turn(v[0], v[1], u[1]) < 0;
    for (size_t i = 0; cross && i < t->job.vertex_count; i++) {
        cross = !on_segment(u[0], u[1], t->cells[i]) || !on_segment(v[0], v[1], t->cells[i]);
    }
    return cross;
}

typedef struct {
    size_t count;
    const int *ends[3 * TRIAL_PATHS * TRIAL_STEPS][2];
} cell_segments;

static inline void add_segments(const trial *t, const spl_paths *paths, bool rings,
                                cell_segments *list) {
    const uint32_t *indices = paths->indices;
    for (size_t i = 0; i < paths->count; indices += paths->lengths[i++]) {
        for (size_t k = 0; k + !rings < paths->lengths[i]; k++) {
            list->ends[list->count][0] = t->cells[indices[k]];
            list->ends[list->count++][1] = t->cells[indices[(k + 1) % paths->lengths[i]]];
        }
    }
}

static inline bool any_paths_cross(const trial *t) {
    cell_segments list = {0};
    add_segments(t, &t->job.breaklines, false, &list);
    add_segments(t, &t->job.boundary, true, &list);
    add_segments(t, &t->job.holes, true, &list);
    for (size_t i = 0; i < list.count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (cross_off_vertices(t, list.ends[i], list.ends[j])) {
                return true;
            }
        }
    }
    return false;
}

// An edge is marked exactly when it lies in a breakline, and no edge crosses one.
static inline const char *check_breaklines(const trial *t, const spl_mesh *mesh) {
    cell_segments list = {0};
    add_segments(t, &t->job.breaklines, false, &list);
    for (uint32_t edge = 0; edge < 3 * mesh->triangle_count; edge++) {
        const int *ends[2] = {t->cells[mesh->job_vertex[mesh->corners[edge]]],
                              t->cells[mesh->job_vertex[mesh->corners[spl_next_edge(edge)]]]};
        bool within = false;
        for (size_t i = 0; i < list.count; i++) {
            within |= on_segment(list.ends[i][0], list.ends[i][1], ends[0]) &&
                      on_segment(list.ends[i][0], list.ends[i][1], ends[1]);
            DEMAND(!cross_off_vertices(t, list.ends[i], ends));
        }
        DEMAND(within == (mesh->on_breakline && mesh->on_breakline[edge]));
    }
    return NULL;
}

static inline bool separates(const int *const *a, const int *const *b) {
    int turn = cell_turn(a[0], a[1], a[2]);
    for (int k = 0; k < 3; k++) {
        int inside = 0;
        for (int i = 0; i < 3; i++) {
            inside += turn * cell_turn(a[k], a[(k + 1) % 3], b[i]) > 0;
        }
        if (inside == 0) {
            return true;
        }
    }
    return false;
}

static inline bool clash(const int *const *a, const int *const *b) {
    for (int k = 0; k < 9; k++) {
        const int *from = a[k % 3], *to = a[(k + 1) % 3];
        if (cell_turn(from, to, b[k / 3]) == 0 && cell_between(from, to, b[k / 3]) > 0) {
            return true;
        }
    }
    return !separates(a, b) && !separates(b, a);
}

static inline bool triangles_are_valid(const trial *t) {
    const int *corners[3 * TRIAL_TRIANGLES];
    for (size_t i = 0; i < t->job.triangle_count; i++) {
        const int **own = corners + 3 * i;
        for (size_t k = 0; k < 3; k++) {
            own[k] = t->cells[t->triangles[3 * i + k]];
        }
        if (cell_turn(own[0], own[1], own[2]) == 0) {
            return false;
        }
        for (size_t j = 0; j < i; j++) {
            if (clash(own, corners + 3 * j) || clash(corners + 3 * j, own)) {
                return false;
            }
        }
    }
    return t->job.triangle_count > 0;
}

// ---- The trials

// Takes some of a mesh's triangles, adds a few at random and hands them in as the caller's.
static inline const char *try_as_given(trial *t, const spl_mesh *mesh) {
    size_t count = 0;
    for (size_t i = 0, odds = 1 + draw(t, 8); i < mesh->triangle_count; i++) {
        for (size_t k = 0; k < 3; k++) {
            t->triangles[3 * count + k] = mesh->job_vertex[mesh->corners[3 * i + k]];
        }
        count += draw(t, odds) == 0;
    }
    for (size_t edge = 3 * count, end = 3 * (count += draw(t, 3)); edge < end; edge++) {
        t->triangles[edge] = draw(t, t->job.vertex_count);
    }
    t->job = (spl_surface_job){.vertex_count = t->job.vertex_count,
                               .vertices = t->xy,
                               .triangle_count = count,
                               .triangles = t->triangles};
    built_mesh built = build_mesh(&t->job);
    bool accepted = built.status == SPL_OK;
    const char *fault = accepted ? check_structure(&t->job, &built) : NULL;
    free_built(&built);
    // Rounding can turn a flat triangle into a sliver that is valid.
    DEMAND(t->layout > HUGE_UNITS || accepted == triangles_are_valid(t));
    DEMAND(t->layout > TURNED_ON_MAP || accepted || !triangles_are_valid(t));
    return fault;
}

static inline const char *judge_delaunay(const trial *t, const built_mesh *built, bool complete) {
    const spl_surface_job *job = &t->job;
    const spl_mesh *mesh = &built->mesh;
    bool has_rings = job->boundary.count + job->holes.count > 0;
    const char *fault = check_structure(job, built);
    if (!fault && !has_rings) {
        fault = check_delaunay(mesh);
    }
    if (!fault && complete && t->layout <= TURNED_ON_MAP) {
        fault = any_paths_cross(t) ? "a crossing went unseen" : check_breaklines(t, mesh);
    }
    if (!fault && complete && !has_rings && job->max_edge == 0) {
        DEMAND(euler_characteristic(mesh) == 1 && built->warnings.count == 0);
    }
    return fault ? fault : check_accepted_again(job, mesh);
}

static inline const char *run_trial(const uint8_t *bytes, size_t size) {
    trial t = {.bytes = bytes, .size = size};
    t.layout = draw(&t, LAYOUTS);
    bool complete = draw(&t, 4) != 3;
    draw_points(&t, !complete);
    t.job.breaklines = draw(&t, 2) ? draw_paths(&t, 0, TRIAL_PATHS, 2) : (spl_paths){0};
    t.job.boundary = draw(&t, 6) == 5 ? draw_paths(&t, 1, 1, 3) : (spl_paths){0};
    t.job.holes = draw(&t, 6) == 5 ? draw_paths(&t, 2, 2, 3) : (spl_paths){0};
    t.job.max_edge = draw(&t, 6) == 5 ? 0.1 * draw(&t, 64) : 0;
    built_mesh built = build_mesh(&t.job);
    const char *fault = NULL;
    if (built.status == SPL_OK) {
        fault = judge_delaunay(&t, &built, complete);
        fault = fault ? fault : try_as_given(&t, &built.mesh);
    } else if (built.status != SPL_INVALID) {
        fault = built.error.code;
    } else if (complete && t.layout <= TURNED_ON_MAP && !any_paths_cross(&t) &&
               strcmp(built.error.code, "crossing_paths") == 0) {
        fault = "paths that do not cross were refused";
    }
    free_built(&built);
    return fault;
}

#endif
