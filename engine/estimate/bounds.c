// Bounds by the convex hull property: a Bezier patch lies within the range of its coefficients.
//
// With no gradients and linear cross derivatives, each coefficient of a method that can be bounded
// is a convex combination of the triangle's three values, and so within the bounds. Six sources add
// to it linearly: the gradient at each corner, and on each edge the excess of the cross derivative
// over the linear one. A triangle with a coefficient out of bounds scales down the sources that
// push it out. Neighbours share them, so the surface stays C1 and interpolating, but must be
// checked again in the next round. Within a round every triangle sees the same data: order is
// immaterial.
#include "engine/estimate/estimate.h"

#include <math.h>
#include <string.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"

enum { FIRST_EDGE_SOURCE = 3, SOURCES = 6, GRAIN = 2048 };

// Early rounds count on the sources that pull a coefficient back, and so shrink least. Later ones
// do not, so that a treated triangle stays safe whatever shrinks afterwards. Should rounding keep
// one out even so, the last rounds drop its sources altogether.
enum { HOPEFUL_ROUNDS = 8, CAREFUL_ROUNDS = 48 };

// A coefficient that is out by this share of the triangle's values is a rounding error. Data that
// run along a bound would otherwise lose their slope to it.
static const double ROUNDING = 1e-13;

typedef struct {
    uint32_t triangle;
    double share[SOURCES];
} remedy;

typedef struct {
    const spl_fit *fit;
    double low, high;
    double *records;
    int round;
    uint8_t *violates;    // per triangle
    uint8_t *changed;     // per vertex: a source on or beside it shrank in this round
    double *vertex_share; // what is left of each source
    double *edge_share;   // per half-edge
    remedy *remedies;     // per violating triangle
} bounding;

static double *record_of(const bounding *work, size_t triangle) {
    return work->records + triangle * work->fit->element->record_size;
}

static double *share_of(const bounding *work, size_t triangle, size_t source) {
    return source < FIRST_EDGE_SOURCE
               ? work->vertex_share + work->fit->mesh->corners[3 * triangle + source]
               : work->edge_share + 3 * triangle + source - FIRST_EDGE_SOURCE;
}

// Returns whether a coefficient is out of bounds, and pulls in those that only rounding put there.
static bool check(const bounding *work, size_t triangle) {
    const spl_element *element = work->fit->element;
    const uint32_t *corner = work->fit->mesh->corners + 3 * triangle;
    double *record = record_of(work, triangle);
    double tolerance = 0;
    for (size_t k = 0; k < 3; k++) {
        tolerance += ROUNDING * fabs(work->fit->nodal->values[corner[k]]);
    }
    for (size_t i = element->shape_size; i < element->record_size; i++) {
        if (record[i] >= work->low && record[i] <= work->high) {
            continue;
        }
        double bound = record[i] < work->low ? work->low : work->high;
        if (!(fabs(record[i] - bound) <= tolerance)) {
            return true;
        }
        record[i] = bound;
    }
    return false;
}

// The cross derivative at the middle of edge k that the gradients at its ends imply.
static double linear_cross_derivative(const spl_triangle_data *data, size_t k) {
    size_t end = (k + 1) % 3;
    double sum = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        double cross = -data->corner[k][axis] -
                       data->edge[k].foot * (data->corner[end][axis] - data->corner[k][axis]);
        for (size_t corner = 0; corner < 3; corner++) {
            cross += data->centre[corner] * data->corner[corner][axis];
        }
        sum += cross * (data->gradient[k][axis] + data->gradient[end][axis]);
    }
    return sum / 2;
}

// A share of nothing drops even a source that overflowed.
static double scaled(double source, double share) {
    return share > 0 ? share * source : 0;
}

static void build_with_shares(const spl_fit *fit, const spl_triangle_data *whole,
                              const double share[SOURCES], double *record) {
    spl_triangle_data data = *whole;
    for (size_t k = 0; k < 3; k++) {
        data.gradient[k][0] = scaled(whole->gradient[k][0], share[k]);
        data.gradient[k][1] = scaled(whole->gradient[k][1], share[k]);
    }
    for (size_t k = 0; k < 3; k++) {
        if (!isnan(whole->edge[k].first)) {
            double excess = whole->edge[k].first - linear_cross_derivative(whole, k);
            data.edge[k].first =
                linear_cross_derivative(&data, k) + scaled(excess, share[FIRST_EDGE_SOURCE + k]);
        }
    }
    fit->element->build(&data, fit->degree, record);
}

// `push` is what each source adds to a coefficient in the direction of a bound `room` away.
static void make_room(const double push[SOURCES], double room, double tolerance, bool hopeful,
                      double keep[SOURCES]) {
    double harm = 0;
    room = fmax(room, 0);
    for (size_t source = 0; source < SOURCES; source++) {
        if (!(push[source] <= 0)) {
            harm += push[source];
        } else if (hopeful) {
            room -= push[source];
        }
    }
    for (size_t source = 0; source < SOURCES && !(harm <= room + tolerance); source++) {
        if (!(push[source] <= 0)) {
            keep[source] = fmin(keep[source], isfinite(harm) ? room / harm : 0);
        }
    }
}

static void find_remedy(const bounding *work, remedy *cure) {
    const spl_element *element = work->fit->element;
    double base[SPL_MAX_RECORD_SIZE], added[SOURCES][SPL_MAX_RECORD_SIZE], keep[SOURCES];
    spl_triangle_data data;
    spl_gather_triangle(work->fit, cure->triangle, &data);
    build_with_shares(work->fit, &data, (double[SOURCES]){0}, base);
    double tolerance = ROUNDING * (fabs(data.value[0]) + fabs(data.value[1]) + fabs(data.value[2]));
    memset(data.value, 0, sizeof data.value);
    for (size_t source = 0; source < SOURCES; source++) {
        double alone[SOURCES] = {0};
        cure->share[source] = alone[source] = *share_of(work, cure->triangle, source);
        build_with_shares(work->fit, &data, alone, added[source]);
        keep[source] = work->round < CAREFUL_ROUNDS;
    }
    for (size_t i = element->shape_size; i < element->record_size; i++) {
        double up[SOURCES], down[SOURCES];
        for (size_t source = 0; source < SOURCES; source++) {
            up[source] = added[source][i];
            down[source] = -added[source][i];
        }
        bool hopeful = work->round < HOPEFUL_ROUNDS;
        make_room(up, work->high - base[i], tolerance / 4, hopeful, keep);
        make_room(down, base[i] - work->low, tolerance / 4, hopeful, keep);
    }
    for (size_t source = 0; source < SOURCES; source++) {
        cure->share[source] *= keep[source];
    }
}

static void check_range(void *context, size_t begin, size_t end) {
    bounding *work = context;
    for (size_t triangle = begin; triangle < end; triangle++) {
        work->violates[triangle] = check(work, triangle);
    }
}

static void find_remedies(void *context, size_t begin, size_t end) {
    bounding *work = context;
    for (size_t i = begin; i < end; i++) {
        find_remedy(work, work->remedies + i);
    }
}

static void apply_remedy(bounding *work, const remedy *cure) {
    const spl_mesh *mesh = work->fit->mesh;
    for (size_t source = 0; source < SOURCES; source++) {
        double *share = share_of(work, cure->triangle, source);
        if (cure->share[source] < *share) {
            size_t edge = 3 * (size_t)cure->triangle + source % 3;
            *share = cure->share[source];
            work->changed[mesh->corners[edge]] = true;
            if (source >= FIRST_EDGE_SOURCE && mesh->twins[edge] != SPL_NONE) {
                work->edge_share[mesh->twins[edge]] = *share;
            }
        }
    }
}

static void rebuild_changed(void *context, size_t begin, size_t end) {
    bounding *work = context;
    for (size_t triangle = begin; triangle < end; triangle++) {
        const uint32_t *corner = work->fit->mesh->corners + 3 * triangle;
        if (work->changed[corner[0]] | work->changed[corner[1]] | work->changed[corner[2]]) {
            double share[SOURCES];
            for (size_t source = 0; source < SOURCES; source++) {
                share[source] = *share_of(work, triangle, source);
            }
            spl_triangle_data data;
            spl_gather_triangle(work->fit, triangle, &data);
            build_with_shares(work->fit, &data, share, record_of(work, triangle));
            work->violates[triangle] = check(work, triangle);
        }
    }
}

static size_t count_violations(const bounding *work) {
    size_t count = 0;
    for (size_t triangle = 0; triangle < work->fit->mesh->triangle_count; triangle++) {
        count += work->violates[triangle];
    }
    return count;
}

static spl_status run_round(bounding *work, size_t violations, spl_error *error) {
    const spl_mesh *mesh = work->fit->mesh;
    spl_free(work->remedies);
    work->remedies = spl_alloc(violations, sizeof(remedy));
    if (!work->remedies) {
        return SPL_FAIL_MEMORY(error);
    }
    for (size_t triangle = 0, listed = 0; listed < violations; triangle++) {
        work->remedies[listed].triangle = (uint32_t)triangle;
        listed += work->violates[triangle];
    }
    SPL_TRY(spl_parallel_for(violations, GRAIN / 4, find_remedies, work, error));
    memset(work->changed, 0, mesh->vertex_count);
    for (size_t i = 0; i < violations; i++) {
        apply_remedy(work, work->remedies + i);
    }
    if (work->round >= CAREFUL_ROUNDS && !memchr(work->changed, true, mesh->vertex_count)) {
        return SPL_INVALID_AT(error, "bounds_unreachable", "/options/bounds",
                              "The surface cannot be held within the bounds: the values are too "
                              "large to compute with. Scale them down.");
    }
    return spl_parallel_for(mesh->triangle_count, GRAIN, rebuild_changed, work, error);
}

static double *whole_shares(size_t count) {
    double *shares = spl_alloc(count, sizeof(double));
    for (size_t i = 0; shares && i < count; i++) {
        shares[i] = 1;
    }
    return shares;
}

static spl_status run_rounds(bounding *work, spl_error *error) {
    const spl_mesh *mesh = work->fit->mesh;
    SPL_TRY(spl_parallel_for(mesh->triangle_count, GRAIN, check_range, work, error));
    size_t violations = count_violations(work);
    if (violations == 0) {
        return SPL_OK;
    }
    work->changed = spl_alloc(mesh->vertex_count, 1);
    work->vertex_share = whole_shares(mesh->vertex_count);
    work->edge_share = whole_shares(3 * mesh->triangle_count);
    if (!work->changed || !work->vertex_share || !work->edge_share) {
        return SPL_FAIL_MEMORY(error);
    }
    for (; violations > 0; violations = count_violations(work), work->round++) {
        SPL_TRY(run_round(work, violations, error));
    }
    return SPL_OK;
}

spl_status spl_enforce_bounds(const spl_fit *fit, double low, double high, double *records,
                              spl_error *error) {
    bounding work = {.fit = fit, .low = low, .high = high, .records = records};
    work.violates = spl_alloc(fit->mesh->triangle_count, 1);
    if (!work.violates) {
        return SPL_FAIL_MEMORY(error);
    }
    spl_status status = run_rounds(&work, error);
    spl_free(work.violates);
    spl_free(work.changed);
    spl_free(work.vertex_share);
    spl_free(work.edge_share);
    spl_free(work.remedies);
    return status;
}
