/* The vector layer for AVX2. */
#ifndef LFEC_SIMD_AVX2_H
#define LFEC_SIMD_AVX2_H

#include <immintrin.h>

typedef __m256i vec;
enum { V_LANES = 2 };
#define V_ISA "avx2"
#define V_OP(name) _mm256_##name
#define V_BITS(name) _mm256_##name##_si256

#include "simd/x86.h"

V_TEMPLATE vec v_repeat(const void *row) {
    return _mm256_broadcastsi128_si256(load_row(row, 0));
}

V_TEMPLATE vec v_gather(const void *const *sources, size_t index) {
    return _mm256_set_m128i(load_row(sources[1], index), load_row(sources[0], index));
}

V_TEMPLATE void v_scatter(void *const *targets, size_t index, vec rows) {
    store_row(targets[0], index, _mm256_castsi256_si128(rows));
    store_row(targets[1], index, _mm256_extracti128_si256(rows, 1));
}

#endif
