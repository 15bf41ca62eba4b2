#include "engine/base/kernels.h"

static bool portable_only;

void spl_use_portable_kernels(bool portable) {
    portable_only = portable;
}

bool spl_using_avx2(void) {
#ifdef __x86_64__
    return !portable_only && __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}
