// Vector arithmetic, written once. Put the code in a header and include it from NAME_portable.c
// and from NAME_avx2.c, which the Makefile compiles for AVX2; choose with spl_using_avx2.
//
// `lanes` takes + - * / and comparisons, with scalars too, and lanes[i] is one double. There is no
// fused multiply-add: without it every processor gives the same bits, so replicas agree.
#ifndef SPLINED_ENGINE_BASE_LANES_H
#define SPLINED_ENGINE_BASE_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "engine/base/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

#ifdef __AVX2__
enum { LANES = 4 };
#else
enum { LANES = 2 };
#endif

// Arrays that both builds read are padded to a multiple of this.
enum { MAX_LANES = 4 };

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));
// The result of a comparison: all ones or all zeros in each lane.
typedef int64_t lane_mask __attribute__((vector_size(LANES * sizeof(double))));

#define LANES_INLINE static inline __attribute__((always_inline))
// For a loop with a constant count, so that small arrays of lanes stay in registers.
#define UNROLLED _Pragma("GCC unroll 32")

LANES_INLINE lanes lanes_of(double value) {
    return value - (lanes){0};
}

LANES_INLINE lanes lanes_load(const double *from) {
    lanes loaded;
    memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

LANES_INLINE void lanes_store(double *to, lanes value) {
    memcpy(to, &value, sizeof value);
}

// rows[lane][offset] in each lane.
LANES_INLINE lanes lanes_gather(const double *const rows[LANES], size_t offset) {
#ifdef __AVX2__
    return (lanes){rows[0][offset], rows[1][offset], rows[2][offset], rows[3][offset]};
#else
    return (lanes){rows[0][offset], rows[1][offset]};
#endif
}

// The same for two neighbouring offsets, at half the cost.
LANES_INLINE void lanes_gather_pair(const double *const rows[LANES], size_t offset, lanes *first,
                                    lanes *second) {
#ifdef __AVX2__
    __m256d even = _mm256_loadu2_m128d(rows[2] + offset, rows[0] + offset);
    __m256d odd = _mm256_loadu2_m128d(rows[3] + offset, rows[1] + offset);
    *first = _mm256_unpacklo_pd(even, odd);
    *second = _mm256_unpackhi_pd(even, odd);
#else
    *first = lanes_gather(rows, offset);
    *second = lanes_gather(rows, offset + 1);
#endif
}

LANES_INLINE lanes lanes_select(lane_mask mask, lanes if_set, lanes if_clear) {
#ifdef __AVX2__
    return _mm256_blendv_pd(if_clear, if_set, (__m256d)mask);
#else
    return (lanes)((mask & (lane_mask)if_set) | (~mask & (lane_mask)if_clear));
#endif
}

// Bit i is set when lane i is.
LANES_INLINE unsigned lanes_bits(lane_mask mask) {
#if defined(__AVX2__)
    return (unsigned)_mm256_movemask_pd((__m256d)mask);
#elif defined(__x86_64__)
    return (unsigned)_mm_movemask_pd((__m128d)mask);
#else
    return (unsigned)((mask[0] & 1) | (mask[1] & 2));
#endif
}

// Both give `b` where either is NaN.
LANES_INLINE lanes lanes_min(lanes a, lanes b) {
#ifdef __AVX2__
    return _mm256_min_pd(a, b);
#else
    return lanes_select(a < b, a, b);
#endif
}

LANES_INLINE lanes lanes_max(lanes a, lanes b) {
#ifdef __AVX2__
    return _mm256_max_pd(a, b);
#else
    return lanes_select(a > b, a, b);
#endif
}

LANES_INLINE lanes lanes_abs(lanes a) {
    return (lanes)((lane_mask)a & INT64_MAX);
}

LANES_INLINE lanes lanes_sqrt(lanes a) {
#ifdef __AVX2__
    return _mm256_sqrt_pd(a);
#else
    return (lanes){sqrt(a[0]), sqrt(a[1])};
#endif
}

// Whole numbers of magnitude below 2^31.
LANES_INLINE void lanes_store_integers(int32_t *to, lanes value) {
    typedef int32_t integers __attribute__((vector_size(LANES * sizeof(int32_t))));
    integers converted = __builtin_convertvector(value, integers);
    memcpy(to, &converted, sizeof converted);
}

// 0, 1, 2...
LANES_INLINE lanes lanes_counting(void) {
    static const double numbers[MAX_LANES] = {0, 1, 2, 3};
    return lanes_load(numbers);
}

// For magnitudes below 2^31.
LANES_INLINE lanes lanes_floor(lanes a) {
#ifdef __AVX2__
    return _mm256_floor_pd(a);
#else
    lanes nearest = (a + 0x1.8p52) - 0x1.8p52;
    return lanes_select(nearest > a, nearest - 1, nearest);
#endif
}

#endif
