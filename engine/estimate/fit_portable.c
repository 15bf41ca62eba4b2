// A weighted quadratic through each vertex's value, scaled down until the Bezier ordinates beside
// the vertex stay near the range of its neighbours, unless it fits them all.
#include "engine/estimate/fit.h"

#include <math.h>

enum { TERMS = 5, WANTED = 12 };

// Least squares by Givens rotations; the last column is the right-hand side.
static void add_row(double upper[TERMS + 1][TERMS + 1], double row[TERMS + 1]) {
    for (int i = 0; i <= TERMS; i++) {
        double length = hypot(upper[i][i], row[i]);
        if (fabs(row[i]) <= 1e-12 * (i < TERMS)) {
            continue;
        }
        double cosine = upper[i][i] / length, sine = row[i] / length;
        for (int j = i; j <= TERMS; j++) {
            double kept = cosine * upper[i][j] + sine * row[j];
            row[j] = cosine * row[j] - sine * upper[i][j];
            upper[i][j] = kept;
        }
    }
}

static void fit_vertex(const spl_field_fit *fit, const spl_stencil *stencil) {
    const double *xy = fit->graph->mesh->xy;
    size_t centre = stencil->centre;
    double at[SPL_MAX_STENCIL][3], reach = 0, low = 0, high = 0;
    for (size_t i = 0; i < stencil->count; i++) {
        size_t member = stencil->members[i];
        at[i][0] = xy[2 * member] - xy[2 * centre];
        at[i][1] = xy[2 * member + 1] - xy[2 * centre + 1];
        at[i][2] = fit->values[member] - fit->values[centre];
        reach += hypot(at[i][0], at[i][1]) / stencil->count;
        low = fmin(low, at[i][2]);
        high = fmax(high, at[i][2]);
    }
    double upper[TERMS + 1][TERMS + 1] = {{0}}, term[TERMS] = {0};
    for (size_t i = 0; i < stencil->count; i++) {
        double x = at[i][0] / reach, y = at[i][1] / reach, w = 1 / (0.1 + x * x + y * y);
        add_row(upper, (double[]){w * x, w * y, w * x * x, w * x * y, w * y * y, w * at[i][2]});
    }
    for (int i = stencil->count > TERMS ? TERMS - 1 : 1; i >= 0; i--) {
        double rest = upper[i][TERMS];
        for (int j = i + 1; j < TERMS; j++) {
            rest -= upper[i][j] * term[j];
        }
        term[i] = upper[i][i] > 0 ? rest / upper[i][i] : 0;
    }
    double share = 1 / reach, margin = 0.1 * (high - low);
    for (size_t i = 0; i < stencil->count && upper[TERMS][TERMS] > 0.02 * margin; i++) {
        double rise = share * (term[0] * at[i][0] + term[1] * at[i][1]) / 3;
        if (i < stencil->adjacent && (rise > high + margin || rise < low - margin)) {
            share *= (rise > 0 ? high + margin : low - margin) / rise;
        }
    }
    for (size_t k = 0; k < 2; k++) {
        fit->gradients[2 * centre + k] = share * term[k];
    }
    for (size_t k = 0; k < 3 && fit->hessians; k++) {
        fit->hessians[3 * centre + k] = share * term[2 + k] * (k == 1 ? 1 : 2) / reach;
    }
}

void spl_fit_field_portable(void *context, size_t begin, size_t end) {
    const spl_field_fit *fit = context;
    spl_visits visits = {0};
    for (size_t vertex = begin; vertex < end; vertex++) {
        spl_stencil stencil;
        spl_stencil_collect(fit->graph, &visits, (uint32_t)vertex, WANTED, &stencil);
        fit_vertex(fit, &stencil);
    }
}
