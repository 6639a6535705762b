/* The layer of pairs for SSE4.1. */
#ifndef LFEC_SIMD_SSE4_PAIRS_H
#define LFEC_SIMD_SSE4_PAIRS_H

#include "simd/sse4.h"

#include "simd/places.h"
#include "simd/x86_pairs.h"

#include "simd/x86_masks.h"

V_TEMPLATE uint32_t v32_negative_bits(vec a) {
    return (uint32_t)_mm_movemask_ps(_mm_castsi128_ps(a));
}

V_TEMPLATE void v_load_row_pairs(const uint8_t *rows, vec *even, vec *odd) {
    *even = load_row(rows, 0);
    *odd = load_row(rows, 1);
}

V_UNARY(v32_interleave_rows, a)

V_TEMPLATE void v32_store_bytes(uint8_t *bytes, vec a) {
    const int32_t four = _mm_cvtsi128_si32(v8_look_up(a, v32_splat(0x0C080400)));
    memcpy(bytes, &four, sizeof four);
}

#endif
