/* The layer of pairs for AVX-512 F and BW. */
#ifndef LFEC_SIMD_AVX512_PAIRS_H
#define LFEC_SIMD_AVX512_PAIRS_H

#include "simd/avx512.h"

#include "simd/x86_pairs.h"

typedef __mmask16 vmask;

V_TEMPLATE vmask v32_greater(vec a, vec b) {
    return _mm512_cmpgt_epi32_mask(a, b);
}

V_TEMPLATE vec v32_select(vmask mask, vec then, vec otherwise) {
    return _mm512_mask_blend_epi32(mask, otherwise, then);
}

V_TEMPLATE vec v32_flip_where(vmask mask, vec a, vec bits) {
    return _mm512_mask_xor_epi32(a, mask, a, bits);
}

V_TEMPLATE vec v_swap_where(vmask mask, vec a) {
    return _mm512_mask_rol_epi32(a, mask, a, 16);
}

V_UNARY(v_swap, _mm512_rol_epi32(a, 16))

V_TEMPLATE vec v_times_signs(vec a, vec signs) {
    return v_multiply(a, signs);
}

V_TEMPLATE uint32_t v32_negative_bits(vec a) {
    return v32_greater(v32_splat(0), a);
}

V_TEMPLATE size_t v32_list(uint32_t *list, uint32_t bits, uint32_t first) {
    const vec places =
        v32_add(v32_splat((int32_t)first),
                _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15));
    v32_store(list, _mm512_mask_compress_epi32(places, (vmask)bits, places));
    return (size_t)__builtin_popcount(bits);
}

V_TEMPLATE void v_load_row_pairs(const uint8_t *rows, vec *even, vec *odd) {
    const vec a = v32_load(rows), b = v32_load(rows + sizeof a);
    *even = _mm512_shuffle_i32x4(a, b, 0x88);
    *odd = _mm512_shuffle_i32x4(a, b, 0xDD);
}

V_TEMPLATE vec v32_interleave_rows(vec a) {
    return _mm512_permutexvar_epi32(
        _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15), a);
}

V_TEMPLATE void v32_store_bytes(uint8_t *bytes, vec a) {
    store_row(bytes, 0, _mm512_cvtepi32_epi8(a));
}

#endif
