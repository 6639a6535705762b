/* The vector layer for AVX-512 F and BW. */
#ifndef LFEC_SIMD_AVX512_H
#define LFEC_SIMD_AVX512_H

#include <immintrin.h>

typedef __m512i vec;
enum { V_LANES = 4 };
#define V_ISA "avx512f,avx512bw"
#define V_OP(name) _mm512_##name
#define V_BITS(name) _mm512_##name##_si512

#include "simd/x86.h"

V_TEMPLATE vec v_repeat(const void *row) {
    return _mm512_broadcast_i32x4(load_row(row, 0));
}

V_TEMPLATE vec v_gather(const void *const *sources, size_t index) {
    vec rows = _mm512_castsi128_si512(load_row(sources[0], index));
    rows = _mm512_inserti32x4(rows, load_row(sources[1], index), 1);
    rows = _mm512_inserti32x4(rows, load_row(sources[2], index), 2);
    return _mm512_inserti32x4(rows, load_row(sources[3], index), 3);
}

V_TEMPLATE void v_scatter(void *const *targets, size_t index, vec rows) {
    store_row(targets[0], index, _mm512_castsi512_si128(rows));
    store_row(targets[1], index, _mm512_extracti32x4_epi32(rows, 1));
    store_row(targets[2], index, _mm512_extracti32x4_epi32(rows, 2));
    store_row(targets[3], index, _mm512_extracti32x4_epi32(rows, 3));
}

#endif
