/* The layer of pairs for AVX2. */
#ifndef LFEC_SIMD_AVX2_PAIRS_H
#define LFEC_SIMD_AVX2_PAIRS_H

#include "simd/avx2.h"

#include "simd/places.h"
#include "simd/x86_pairs.h"

#include "simd/x86_masks.h"

V_TEMPLATE uint32_t v32_negative_bits(vec a) {
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(a));
}

V_TEMPLATE void v_load_row_pairs(const uint8_t *rows, vec *even, vec *odd) {
    *even = _mm256_set_m128i(load_row(rows, 2), load_row(rows, 0));
    *odd = _mm256_set_m128i(load_row(rows, 3), load_row(rows, 1));
}

V_UNARY(v32_interleave_rows,
        _mm256_permutevar8x32_epi32(a, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7)))

V_TEMPLATE void v32_store_bytes(uint8_t *bytes, vec a) {
    a = v32_interleave_rows(v8_look_up(a, v32_splat(0x0C080400)));
    memcpy(bytes, &a, 8);
}

#endif
