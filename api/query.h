// The query parameters that surfaces and curves share.
#ifndef SPLINED_API_QUERY_H
#define SPLINED_API_QUERY_H

#include "api/request.h"

// outputs, outside, fill and format; NULL-ended.
extern const char *const evaluation_params[];

typedef struct {
    size_t output_count;
    int outputs[SPL_MAX_OUTPUTS]; // positions in `output_names`; the first name by default
    int outside;                  // likewise
    bool has_fill;
    double fill;
} query_choices;

// Both lists of names are NULL-ended.
spl_status query_read(const api_params *params, const char *const *output_names,
                      const char *const *outside_names, query_choices *choices, spl_error *error);

// A number that must be given.
spl_status query_coordinate(const api_params *params, const char *name, double *value,
                            spl_error *error);

// For the routes that give only JSON, so that a client may name its format on every query.
spl_status query_check_json(const api_params *params, spl_error *error);

spl_status query_registration(const api_params *params, bool *cell_centred, spl_error *error);

// SPL_TOO_LARGE past --max-cells.
spl_status query_check_cells(const api_request *request, size_t columns, size_t rows,
                             spl_error *error);

// The grid of a surface as it was asked for, before the surface's own extent is known.
typedef struct {
    bool has_bbox, has_window, cell_centred;
    double bbox[4];
    size_t counts[2]; // 0: not given
    spl_window window;
} grid_request;

// bbox, nx, ny, registration and window; NULL-ended.
extern const char *const grid_params[];

spl_status grid_request_read(const api_request *request, grid_request *asked, spl_error *error);
spl_status grid_request_resolve(const api_request *request, const grid_request *asked,
                                const spl_surface *surface, spl_grid *grid, spl_window *window,
                                spl_error *error);

#endif
