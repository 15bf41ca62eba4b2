#include "api/query.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "api/text/names.h"
#include "engine/surface/surface.h"

enum { DEFAULT_SIDE = 256 };

// Whatever --max-cells is, so that no count of bytes can overflow.
static const double MOST_CELLS = 0x1p48;
static const char INVALID[] = "invalid_parameter";

const char *const evaluation_params[] = {"outputs", "outside", "fill", "format", NULL};
const char *const grid_params[] = {"bbox", "nx", "ny", "registration", "window", NULL};

static spl_status read_outputs(const char *text, const char *const *names, query_choices *choices,
                               spl_error *error) {
    uint64_t seen = 0;
    choices->output_count = 0;
    do {
        text += strspn(text, " ");
        size_t length = strcspn(text, ",");
        char word[64] = "";
        memcpy(word, text, length < sizeof word ? length : sizeof word - 1);
        int found = names_find(names, word);
        if (found < 0) {
            names_reject(names, word, "output", INVALID, error);
            return SPL_INVALID;
        }
        if (seen >> found & 1) {
            return SPL_FAIL(error, SPL_INVALID, INVALID,
                            "The parameter outputs names %s twice. Name each output once.", word);
        }
        seen |= (uint64_t)1 << found;
        choices->outputs[choices->output_count++] = found;
        text += length;
    } while (*text++ == ',');
    return SPL_OK;
}

spl_status query_read(const api_params *params, const char *const *output_names,
                      const char *const *outside_names, query_choices *choices, spl_error *error) {
    *choices = (query_choices){.output_count = 1};
    const char *outputs = params_text(params, "outputs");
    if (outputs) {
        SPL_TRY(read_outputs(outputs, output_names, choices, error));
    }
    SPL_TRY(params_choice(params, "outside", outside_names, &choices->outside, error));
    const char *fill = params_text(params, "fill");
    choices->has_fill = fill && strcasecmp(fill, "nan") != 0 && strcmp(fill, "null") != 0;
    return choices->has_fill ? params_number(params, "fill", &choices->fill, error) : SPL_OK;
}

spl_status query_coordinate(const api_params *params, const char *name, double *value,
                            spl_error *error) {
    if (!params_text(params, name)) {
        return SPL_FAIL(error, SPL_INVALID, "missing_parameter",
                        "The parameter %s is missing. GET takes one point in the URL; POST takes "
                        "many in the body.",
                        name);
    }
    return params_number(params, name, value, error);
}

spl_status query_check_json(const api_params *params, spl_error *error) {
    const char *format = params_text(params, "format");
    if (format && strcmp(format, "json") != 0) {
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The format \"%.60s\" is not offered here. This route gives only: json.",
                        format);
    }
    return SPL_OK;
}

spl_status query_registration(const api_params *params, bool *cell_centred, spl_error *error) {
    static const char *const REGISTRATIONS[] = {"node", "cell", NULL};
    int registration = 0;
    SPL_TRY(params_choice(params, "registration", REGISTRATIONS, &registration, error));
    *cell_centred = registration == 1;
    return SPL_OK;
}

spl_status query_check_cells(const api_request *request, size_t columns, size_t rows,
                             spl_error *error) {
    double limit = fmin((double)request->limits->grid_cells, MOST_CELLS);
    if ((double)columns * (double)rows > limit) {
        return SPL_FAIL(error, SPL_TOO_LARGE, "too_many_cells",
                        "A grid of %zu by %zu is more than the limit of %.0f cells. Ask for it in "
                        "parts, or raise --max-cells.",
                        columns, rows, limit);
    }
    return SPL_OK;
}

static spl_status read_bbox(const api_params *params, grid_request *asked, spl_error *error) {
    size_t count;
    params_list_rule four = {.min_count = 4, .max_count = 4};
    SPL_TRY(params_numbers(params, "bbox", four, asked->bbox, &count, error));
    asked->has_bbox = count > 0;
    for (size_t k = 0; asked->has_bbox && k < 2; k++) {
        double extent = asked->bbox[k + 2] - asked->bbox[k];
        char axis = "xy"[k];
        if (extent < 0 || isinf(extent)) {
            return SPL_FAIL(error, SPL_INVALID, INVALID,
                            "The parameter bbox is xmin,ymin,xmax,ymax, but its %cmax is %s its "
                            "%cmin.",
                            axis, extent < 0 ? "below" : "too far from", axis);
        }
        if (extent == 0 && asked->counts[k] > 1) {
            return SPL_FAIL(error, SPL_INVALID, INVALID,
                            "The parameter bbox is xmin,ymin,xmax,ymax, and its %cmin equals its "
                            "%cmax. Widen it, or ask for a profile with n%c=1.",
                            axis, axis, axis);
        }
    }
    return SPL_OK;
}

static spl_status read_window(const api_params *params, grid_request *asked, spl_error *error) {
    double items[4];
    size_t count;
    params_list_rule four = {.min_count = 4, .max_count = 4};
    SPL_TRY(params_numbers(params, "window", four, items, &count, error));
    if (count == 0) {
        return SPL_OK;
    }
    for (size_t i = 0; i < 4; i++) {
        if (items[i] != floor(items[i]) || items[i] < (i >= 2) || items[i] > MOST_CELLS) {
            return SPL_FAIL(error, SPL_INVALID, INVALID,
                            "The parameter window is column,row,columns,rows: whole numbers, the "
                            "first two from 0 and the last two from 1.");
        }
    }
    asked->has_window = true;
    asked->window =
        (spl_window){(size_t)items[0], (size_t)items[1], (size_t)items[2], (size_t)items[3]};
    return SPL_OK;
}

spl_status grid_request_read(const api_request *request, grid_request *asked, spl_error *error) {
    const api_params *params = &request->params;
    *asked = (grid_request){0};
    SPL_TRY(query_registration(params, &asked->cell_centred, error));
    SPL_TRY(params_integer(params, "nx", 1, SIZE_MAX, &asked->counts[0], error));
    SPL_TRY(params_integer(params, "ny", 1, SIZE_MAX, &asked->counts[1], error));
    SPL_TRY(read_bbox(params, asked, error));
    SPL_TRY(read_window(params, asked, error));
    return asked->has_window
               ? query_check_cells(request, asked->window.columns, asked->window.rows, error)
               : query_check_cells(request, asked->counts[0], asked->counts[1], error);
}

// The count along `extent` that makes cells square, given the count along `other_extent`.
static size_t square_count(double extent, double other_extent, size_t other_count, bool cells) {
    if (extent == 0) {
        return 1;
    }
    double ends = cells ? 0 : 1;
    if (other_extent == 0 || (double)other_count == ends) {
        return DEFAULT_SIDE;
    }
    double steps = round(((double)other_count - ends) * (extent / other_extent));
    return (size_t)(fmin(fmax(steps, 1), 2 * MOST_CELLS) + ends);
}

spl_status grid_request_resolve(const api_request *request, const grid_request *asked,
                                const spl_surface *surface, spl_grid *grid, spl_window *window,
                                spl_error *error) {
    const double *bbox = asked->has_bbox ? asked->bbox : surface->header.bbox;
    // A rescaled job says that its axes have different units, so square means square once rescaled.
    const double *scale = surface->header.frame.scale;
    double extent[2] = {(bbox[2] - bbox[0]) * scale[0], (bbox[3] - bbox[1]) * scale[1]};
    size_t counts[2] = {asked->counts[0], asked->counts[1]};
    if (counts[0] == 0 && counts[1] == 0) {
        size_t longer = extent[1] > extent[0];
        counts[longer] = extent[longer] > 0 ? DEFAULT_SIDE : 1;
    }
    for (size_t k = 0; k < 2; k++) {
        if (counts[k] == 0) {
            counts[k] = square_count(extent[k], extent[1 - k], counts[1 - k], asked->cell_centred);
        }
    }
    *grid = (spl_grid){.x = {bbox[0], bbox[2], counts[0], asked->cell_centred},
                       .y = {bbox[1], bbox[3], counts[1], asked->cell_centred}};
    *window = asked->has_window ? asked->window : (spl_window){0, 0, counts[0], counts[1]};
    if (window->column + window->columns > counts[0] || window->row + window->rows > counts[1]) {
        return SPL_FAIL(error, SPL_INVALID, INVALID,
                        "The window column,row,columns,rows must lie within the grid, which has "
                        "%zu columns and %zu rows.",
                        counts[0], counts[1]);
    }
    return query_check_cells(request, window->columns, window->rows, error);
}
