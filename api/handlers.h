// The handlers that the route table names, apart from those that evaluate curves.
#ifndef SPLINED_API_HANDLERS_H
#define SPLINED_API_HANDLERS_H

#include "api/call.h"
#include "engine/surface/export.h"

typedef spl_status api_handler(api_call *call, spl_error *error);

// lifecycle.c, for surfaces and curves alike.
api_handler handle_create, handle_hold, handle_describe, handle_list, handle_delete;

// surface_query.c
api_handler handle_surface_point, handle_surface_points, handle_surface_grid;
api_handler handle_one_shot_points, handle_one_shot_grid, handle_surface_integral;

// surface_export.c
api_handler handle_surface_mesh, handle_surface_coefficients;
// spl_surface_export_mesh within the request's limits.
spl_status export_mesh(const api_request *request, const spl_surface *surface, int refine,
                       bool split, spl_exported_mesh *mesh, spl_error *error);

// surface_contours.c
api_handler handle_surface_contours;

// methods.c
api_handler handle_methods;

// embedded.c
api_handler handle_openapi;

#endif
