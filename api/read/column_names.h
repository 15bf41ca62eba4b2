// What a column's name says about its content.
#ifndef SPLINED_API_READ_COLUMN_NAMES_H
#define SPLINED_API_READ_COLUMN_NAMES_H

#include "api/read/text.h"

// Each first coordinate is followed by its partner. Earlier names are preferred to later ones.
typedef enum {
    NAME_OTHER,
    NAME_X,
    NAME_Y,
    NAME_EASTING,
    NAME_NORTHING,
    NAME_LONGITUDE,
    NAME_LATITUDE,
    NAME_VALUE,
    NAME_Z,
    NAME_HEIGHT,
    NAME_TIME,
    NAME_ID,
} name_meaning;

static inline bool names_coordinate(name_meaning meaning) {
    return meaning >= NAME_X && meaning <= NAME_LATITUDE;
}

// Sees through letter case, units and words such as "coord": "Easting (m)", "POINT_X", "lat_deg".
name_meaning column_name_meaning(text_span name);
// Whether the cell is a unit, such as "m", "degrees_east" or "[km]".
bool column_name_is_unit(text_span name);

#endif
