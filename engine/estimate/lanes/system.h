// Small symmetric positive systems, one in each lane, solved by LDL^T.
#ifndef SPLINED_ENGINE_ESTIMATE_LANES_SYSTEM_H
#define SPLINED_ENGINE_ESTIMATE_LANES_SYSTEM_H

#include "engine/base/lanes.h"

enum { MAX_UNKNOWNS = 20, ROW_BLOCK = 4 };

// The caller fills the lower triangle of the first `size` rows, and row `size` with the right side.
typedef struct {
    lanes at[MAX_UNKNOWNS + ROW_BLOCK][MAX_UNKNOWNS + 1];
    lanes per_pivot[MAX_UNKNOWNS]; // 0 for an unknown that is left out
} linear_system;

// Leaves out, as zero, the unknowns from `usable` on and those whose pivot has fallen to `least`
// of the diagonal. Returns the smallest such ratio among the usable ones.
LANES_INLINE lanes eliminate(linear_system *system, size_t size, lanes usable, double least) {
    lanes weakest = lanes_of(1);
    for (size_t j = 0; j < size; j++) {
        lanes factor[MAX_UNKNOWNS], diagonal = system->at[j][j];
        UNROLLED
        for (size_t r = 1; r < ROW_BLOCK; r++) {
            system->at[size + r][j] = lanes_of(0); // the last block may reach these rows
        }
        for (size_t k = 0; k < j; k++) {
            factor[k] = system->at[j][k] * system->per_pivot[k];
        }
        for (size_t i = j; i <= size; i += ROW_BLOCK) {
            lanes(*rows)[MAX_UNKNOWNS + 1] = system->at + i;
            lanes rest[ROW_BLOCK] = {rows[0][j], rows[1][j], rows[2][j], rows[3][j]};
            for (size_t k = 0; k < j; k++) {
                UNROLLED
                for (size_t r = 0; r < ROW_BLOCK; r++) {
                    rest[r] -= rows[r][k] * factor[k];
                }
            }
            UNROLLED
            for (size_t r = 0; r < ROW_BLOCK; r++) {
                rows[r][j] = rest[r];
            }
        }
        lanes pivot = system->at[j][j];
        lane_mask wanted = usable > (double)j;
        system->per_pivot[j] =
            lanes_select(wanted & (pivot > least * diagonal), 1 / pivot, lanes_of(0));
        weakest = lanes_select(wanted, lanes_min(weakest, pivot / (diagonal + 1e-300)), weakest);
    }
    return weakest;
}

LANES_INLINE void substitute(const linear_system *system, size_t size, lanes *solution) {
    for (size_t j = size; j-- > 0;) {
        lanes rest = system->at[size][j];
        for (size_t i = size - 1; i > j; i--) {
            rest -= system->at[i][j] * solution[i];
        }
        solution[j] = rest * system->per_pivot[j];
    }
}

#endif
