// The quintic coefficients next to an edge, which Argyris's and Wang's elements share.
#ifndef SPLINED_ENGINE_ELEMENTS_QUINTIC_H
#define SPLINED_ENGINE_ELEMENTS_QUINTIC_H

#include "engine/elements/element.h"

// row[k][j] is c(5 - j - k, j, k) on the triangle (corner `edge`, the next corner, an apex), less
// the value at corner `edge`.
typedef struct {
    double row[3][6];
} spl_quintic_rows;

// The apex is barycentric, starting from corner `edge`. Without `second_derivatives`, c212 and
// c122 are not written.
void spl_quintic_edge_rows(const spl_triangle_data *data, size_t edge, const double apex[3],
                           bool second_derivatives, spl_quintic_rows *rows);

#endif
