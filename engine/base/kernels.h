// Which build of the vector code runs: AVX2 where the processor has it, else the portable one.
// Both give the same bits.
#ifndef SPLINED_ENGINE_BASE_KERNELS_H
#define SPLINED_ENGINE_BASE_KERNELS_H

#include <stdbool.h>

// Call it before any work starts.
void spl_use_portable_kernels(bool portable);
bool spl_using_avx2(void);

#endif
