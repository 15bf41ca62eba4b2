// From a surface's numbers to colours. Every default comes from the whole surface and not from the
// part in view, so tiles and zooms of one surface match.
#ifndef SPLINED_API_WRITE_PAINT_H
#define SPLINED_API_WRITE_PAINT_H

#include "api/params.h"
#include "api/write/colormap.h"
#include "api/write/table.h"

enum { PIXEL_BYTES = 4 }; // red, green, blue, alpha

typedef struct {
    spl_query query; // the output to colour, then with hillshade dx and dy
    double fill;     // NaN: transparent
    double range[2];
    double relief[2]; // from dx and dy to the slopes that are lit
    uint8_t palette[PALETTE_SIZE][3];
} paint_style;

// From colormap=, range= and hillshade=.
spl_status paint_choose_style(const api_params *params, const reply_table *table,
                              paint_style *style, spl_error *error);

// `results` are those of style->query at `count` cells.
void paint_cells(const paint_style *style, size_t count, const double *results, uint8_t *pixels);

#endif
