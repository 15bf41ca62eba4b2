// Level lines traced on the spline itself.
#ifndef SPLINED_ENGINE_SURFACE_CONTOUR_H
#define SPLINED_ENGINE_SURFACE_CONTOUR_H

#include "engine/splined.h"

// Joined lines, one after another in `xy`, in the job's coordinates. A closed line repeats its
// first point; an open one ends on the boundary. Higher ground is on the left.
typedef struct {
    size_t line_count;
    size_t *lengths; // points per line
    double *xy;
} spl_contour;

// SPL_TOO_LARGE past `max_points`. Free the result with spl_contour_free.
spl_status spl_surface_contour(const spl_surface *surface, double level, size_t max_points,
                               spl_contour *contour, spl_error *error);
void spl_contour_free(spl_contour *contour);

#endif
