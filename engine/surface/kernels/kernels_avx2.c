#include "engine/surface/kernels/all.h"

const spl_kernel_set spl_avx2_kernels = {
    .fill_triangles = fill_triangles, .barycentric = barycentric, .evaluate = evaluate};
