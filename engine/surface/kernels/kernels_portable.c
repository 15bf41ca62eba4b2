#include "engine/surface/kernels/all.h"

const spl_kernel_set spl_portable_kernels = {
    .fill_triangles = fill_triangles, .barycentric = barycentric, .evaluate = evaluate};
