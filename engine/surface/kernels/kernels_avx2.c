#include "engine/surface/kernels/all.h"

const spl_kernel_set spl_avx2_kernels = {.rasterise = rasterise,
                                         .find_cells = find_cells,
                                         .find_exits = find_exits,
                                         .barycentric = barycentric,
                                         .evaluate = evaluate};
