/* The vector layer for SSE4.1. */
#ifndef LFEC_SIMD_SSE4_H
#define LFEC_SIMD_SSE4_H

#include <immintrin.h>

typedef __m128i vec;
enum { V_LANES = 1 };
#define V_ISA "sse4.1"
#define V_OP(name) _mm_##name
#define V_BITS(name) _mm_##name##_si128

#include "simd/x86.h"

V_TEMPLATE vec v_repeat(const void *row) {
    return load_row(row, 0);
}

V_TEMPLATE vec v_gather(const void *const *sources, size_t index) {
    return load_row(sources[0], index);
}

V_TEMPLATE void v_scatter(void *const *targets, size_t index, vec rows) {
    store_row(targets[0], index, rows);
}

#endif
