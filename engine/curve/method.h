// What a curve method is, and the registry of them. Adding one takes a file in methods/ and its
// name in registry.c.
#ifndef SPLINED_ENGINE_CURVE_METHOD_H
#define SPLINED_ENGINE_CURVE_METHOD_H

#include "engine/curve/curve.h"
#include "engine/curve/nodes.h"

// The parts of a job that only some methods take.
typedef enum {
    SPL_TAKES_X = 1 << 0,
    SPL_TAKES_SLOPES = 1 << 1,
    SPL_TAKES_KNOTS = 1 << 2,
    SPL_TAKES_DEGREE = 1 << 3,
    SPL_TAKES_ENDS = 1 << 4, // with `left` and `right`
    SPL_TAKES_BETAS = 1 << 5,
    SPL_TAKES_CLOSED = 1 << 6,
} spl_curve_takes;

enum { SPL_CURVE_VARIES = -1 };

typedef struct spl_curve_method {
    const char *name, *summary;
    const char *values_name; // what a JSON job calls spl_curve_job.y
    unsigned takes;
    int degree, smoothness, order; // of convergence; each may be SPL_CURVE_VARIES

    // Exactly one is set. Either gets a job whose values are finite, and fills in the curve's form,
    // breaks, end value and, where it varies, degree.
    spl_status (*interpolate)(const spl_curve_job *job, const spl_nodes *nodes, spl_curve *curve,
                              spl_error *error);
    spl_status (*from_controls)(const spl_curve_job *job, spl_curve *curve, spl_error *error);

    // For a method that subdivides: the square matrix, by rows, from the control points of one
    // segment to its Bezier points.
    void (*bezier_matrix)(const spl_curve *curve, double *matrix);
} spl_curve_method;

size_t spl_curve_method_count(void);
const spl_curve_method *spl_curve_method_at(size_t index);
// NULL names the default. Returns NULL for an unknown name.
const spl_curve_method *spl_curve_method_find(const char *name);
// Lists, for a message, the methods that take all of `takes`.
void spl_curve_method_names(unsigned takes, char *text, size_t size);

// Refuses what the method cannot use, or warns of it, and checks what all methods need alike.
spl_status spl_curve_check_job(const spl_curve_job *job, const spl_curve_method *method,
                               spl_warnings *warnings, spl_error *error);

#endif
