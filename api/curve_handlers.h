// The handlers that evaluate and export curves.
#ifndef SPLINED_API_CURVE_HANDLERS_H
#define SPLINED_API_CURVE_HANDLERS_H

#include "api/handlers.h"

// curve_query.c
api_handler handle_curve_point, handle_curve_points, handle_curve_grid, handle_curve_integral;

// curve_export.c
api_handler handle_curve_coefficients, handle_curve_subdivide;

// curve_basis.c
api_handler handle_basis;

// curve_methods.c: appends the JSON array that GET /v1/methods gives for curves.
void describe_curve_methods(buffer *out);

#endif
