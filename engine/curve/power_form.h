// Segments of low degree as a0 + a1 u + a2 u^2 + ..., with u from 0 to 1 across each. This is the
// fastest form, and it keeps a short segment's slope, which Bezier ordinates would round away.
#ifndef SPLINED_ENGINE_CURVE_POWER_FORM_H
#define SPLINED_ENGINE_CURVE_POWER_FORM_H

#include "engine/curve/curve.h"
#include "engine/curve/nodes.h"

// The form can lose a factor of 3^degree in accuracy.
enum { SPL_POWER_MAX_DEGREE = 5 };

extern const spl_curve_form spl_power_form;

// Puts a break at each node and starts each piece with the node's value. For any form with pieces.
spl_status spl_curve_start_pieces(spl_curve *curve, const spl_nodes *nodes, size_t piece_size,
                                  spl_error *error);

// Finds the slope of one component at every node.
typedef spl_status spl_slope_rule(const spl_curve_job *job, const spl_nodes *nodes,
                                  size_t component, double *slopes, spl_error *error);

// Makes the curve the piecewise cubic with the nodes' values and the rule's slopes.
spl_status spl_curve_hermite(spl_curve *curve, const spl_curve_job *job, const spl_nodes *nodes,
                             spl_slope_rule *rule, spl_error *error);

// The polar form of a piece at `degree` values of u.
double spl_power_blossom(const double *piece, int degree, const double *u);

#endif
