#ifndef SPLINED_API_WRITE_EPSG_H
#define SPLINED_API_WRITE_EPSG_H

#include <stdbool.h>
#include <stddef.h>

// Whether the EPSG code names a system of longitude and latitude. Any other is taken as projected.
bool epsg_is_geographic(size_t code);

#endif
