// The readers of whole formats that read.h's functions choose between.
#ifndef SPLINED_API_READ_FORMATS_H
#define SPLINED_API_READ_FORMATS_H

#include "api/read/json.h"

// The parameters that mean something for delimited text only.
#define TABLE_PARAMS "columns", "delimiter", "decimal"

// An array of query points.
spl_status points_from_json(const json_value *array, size_t dimension, read_points *points,
                            spl_error *error);

// Everything in a JSON surface job but its method and options.
spl_status surface_from_json(const json_value *root, bool wants_points, surface_upload *upload,
                             spl_error *error);

void report_free(read_report *report);

#endif
