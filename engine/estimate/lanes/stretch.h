// The linear map that spreads a sample's sites alike in every direction.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_STRETCH_H
#define SPLINED_ENGINE_ESTIMATE_LANES_STRETCH_H

#include "engine/estimate/lanes/sample.h"

// (x, y) goes to (x_scale * x, y_scale * (y - shear * x)).
typedef struct {
    lanes x_scale, y_scale, shear;
} stretch;

// Returns the lanes whose sample is more than 2.6 times as long as it is wide, and not just because
// of a few distant members.
static lane_mask find_stretch(const sample *data, stretch *map) {
    lanes xx = lanes_of(1e-100), xy = {0}, yy = {0}, vv = xx;
    for (size_t i = 0; i < data->rows; i++) {
        xx += data->x[i] * data->x[i];
        xy += data->x[i] * data->y[i];
        yy += data->y[i] * data->y[i];
    }
    map->shear = xy / xx;
    for (size_t i = 0; i < data->rows; i++) {
        lanes v = data->y[i] - map->shear * data->x[i];
        vv += v * v;
    }
    lanes spread = 0.6 * data->count; // as in a round sample
    map->x_scale = lanes_sqrt(spread / xx);
    map->y_scale = lanes_sqrt(spread / vv);
    lanes farthest = {0};
    for (size_t i = 0; i < data->rows; i++) {
        lanes x = map->x_scale * data->x[i];
        lanes y = map->y_scale * (data->y[i] - map->shear * data->x[i]);
        farthest = lanes_max(x * x + y * y, farthest);
    }
    return (xx + yy > 3 * lanes_sqrt(xx * vv)) & (farthest < 3.05);
}

// Makes the map the identity in the other lanes.
LANES_INLINE void confine_stretch(stretch *map, lane_mask chosen) {
    map->x_scale = lanes_select(chosen, map->x_scale, lanes_of(1));
    map->y_scale = lanes_select(chosen, map->y_scale, lanes_of(1));
    map->shear = lanes_select(chosen, map->shear, lanes_of(0));
}

static void apply_stretch(const stretch *map, sample *data) {
    for (size_t i = 0; i < data->rows; i++) {
        data->y[i] = map->y_scale * (data->y[i] - map->shear * data->x[i]);
        data->x[i] *= map->x_scale;
    }
}

LANES_INLINE void undo_stretch(const stretch *map, jet *at) {
    at->of[DX] *= map->x_scale;
    at->of[DY] *= map->y_scale;
    at->of[DXX] *= map->x_scale * map->x_scale;
    at->of[DXY] *= map->x_scale * map->y_scale;
    at->of[DYY] *= map->y_scale * map->y_scale;
    undo_shear(map->shear, at);
}

#endif
