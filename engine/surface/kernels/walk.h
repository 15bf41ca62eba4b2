// Point location: the cell of the seed grid, and one step of the walk from there.
#ifndef SPLINED_ENGINE_SURFACE_KERNELS_WALK_H
#define SPLINED_ENGINE_SURFACE_KERNELS_WALK_H

#include "engine/base/lanes.h"
#include "engine/base/memory.h"
#include "engine/surface/kernels/kernels.h"

// The same arithmetic as spl_to_mesh and spl_seed_cell.
static void find_cells(const spl_frame *frame, const spl_seed_grid *grid, const double *points,
                       size_t count, int32_t *cells) {
    const spl_frame to_mesh = *frame;
    const spl_seed_grid top = *grid;
    for (size_t i = 0; i < count; i += LANES) {
        const double *rows[LANES];
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            rows[lane] = points + 2 * (i + lane < count ? i + lane : i);
        }
        lanes place[2];
        lanes_gather_pair(rows, 0, &place[0], &place[1]);
        UNROLLED
        for (size_t axis = 0; axis < 2; axis++) {
            lanes in_mesh = (place[axis] - to_mesh.origin[axis]) * to_mesh.scale[axis];
            lanes in_grid = (in_mesh - top.origin[axis]) * top.per_cell[axis];
            place[axis] = lanes_floor(
                lanes_max(lanes_min(in_grid, lanes_of(top.size[axis] - 1)), lanes_of(0)));
        }
        lanes_store_integers(cells + i, place[1] * (double)top.size[0] + place[0]);
    }
}

static size_t find_exits(const spl_surface *surface, const spl_block *block, spl_walkers *walkers) {
    const uint32_t *corners = surface->mesh.corners;
    const double *xy = surface->mesh.xy, *records = surface->records;
    const size_t count = walkers->count, record_size = surface->element->record_size;
    for (size_t w = count; w % LANES != 0; w++) {
        walkers->points[w] = walkers->points[0];
    }
    size_t leaving = 0;
    for (size_t w = 0; w < count; w += LANES) {
        const double *corner[3][LANES], *point[2][LANES];
        uint32_t index[LANES], first_edge[LANES];
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            index[lane] = walkers->points[w + lane];
            size_t triangle = block->triangle[index[lane]];
            first_edge[lane] = (uint32_t)(3 * triangle);
            point[0][lane] = block->x + index[lane];
            point[1][lane] = block->y + index[lane];
            UNROLLED
            for (size_t k = 0; k < 3; k++) {
                corner[k][lane] = xy + 2 * (size_t)corners[3 * triangle + k];
            }
            // Most points are home, and their records arrive while the others walk.
            const double *record = records + triangle * record_size;
            spl_prefetch(record);
            spl_prefetch(record + record_size / 2);
            spl_prefetch(record + record_size - 1);
        }
        lanes dx[3], dy[3], side[3];
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            lanes_gather_pair(corner[k], 0, &dx[k], &dy[k]);
            dx[k] -= lanes_gather(point[0], 0);
            dy[k] -= lanes_gather(point[1], 0);
        }
        UNROLLED
        for (size_t k = 0; k < 3; k++) {
            side[k] = dx[k] * dy[(k + 1) % 3] - dy[k] * dx[(k + 1) % 3];
        }
        lanes least = lanes_min(side[1], side[0]);
        int32_t farthest[LANES];
        lanes_store_integers(
            farthest, lanes_select(side[2] < least, lanes_of(2),
                                   lanes_select(side[1] < side[0], lanes_of(1), lanes_of(0))));
        unsigned beyond = lanes_bits((lanes_min(side[2], least) < 0) &
                                     (lanes_counting() < (double)(int64_t)(count - w)));
        UNROLLED
        for (size_t lane = 0; lane < LANES; lane++) {
            walkers->points[leaving] = index[lane];
            walkers->exits[leaving] = first_edge[lane] + (uint32_t)farthest[lane];
            leaving += beyond >> lane & 1;
        }
    }
    return leaving;
}

#endif
