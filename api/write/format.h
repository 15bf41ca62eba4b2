// The formats of a table. Adding one is a file with its encoder and a line in format.c.
#ifndef SPLINED_API_WRITE_FORMAT_H
#define SPLINED_API_WRITE_FORMAT_H

#include "api/call.h"
#include "api/write/table.h"

// Checks its own parameters, then makes the table the reply's body.
typedef spl_status table_encoder(api_call *call, const reply_table *table, spl_error *error);

table_encoder write_json, write_csv, write_ndjson, write_f64, write_f32, write_npy;
table_encoder write_png, write_geotiff;

typedef struct {
    const char *name, *media_type, *extension;
    table_encoder *write;
    bool is_picture; // only for the grid of a surface
} reply_format;

// The query parameters that the pictures take, NULL-ended.
extern const char *const picture_params[];

// From format=, else from Accept, else JSON.
spl_status format_choose(api_call *call, bool pictures, const reply_format **format,
                         spl_error *error);
// Gives a 304, or sets the content type and, for a grid, its headers, then encodes. This is the
// last thing that a handler does.
spl_status format_reply(api_call *call, const reply_format *format, const reply_table *table,
                        spl_error *error);

// Adds a header of up to four exact numbers, separated by commas.
void format_numbers_header(api_reply *reply, const char *name, const double *numbers, size_t count);

#endif
