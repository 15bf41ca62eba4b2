#ifndef SPLINED_API_WRITE_COLORMAP_H
#define SPLINED_API_WRITE_COLORMAP_H

#include <stdint.h>

enum { PALETTE_SIZE = 1024 };

// NULL-ended; the first is the default.
extern const char *const colormap_names[];

// sRGB colours from the lowest value to the highest.
void colormap_palette(int colormap, uint8_t palette[PALETTE_SIZE][3]);

#endif
