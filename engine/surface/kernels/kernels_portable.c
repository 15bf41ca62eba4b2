#include "engine/surface/kernels/all.h"

const spl_kernel_set spl_portable_kernels = {
    .rasterise = rasterise, .barycentric = barycentric, .evaluate = evaluate};
