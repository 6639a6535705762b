/* The layer of pairs for NEON. A cast between vectors keeps the bits. */
#ifndef LFEC_SIMD_NEON_PAIRS_H
#define LFEC_SIMD_NEON_PAIRS_H

#include "simd/neon.h"

#include "simd/places.h"

typedef uint32x4_t vmask;
#define V_PUBLIC

V_TEMPLATE vec v32_splat(int32_t word) {
    return (vec)vdupq_n_s32(word);
}

V_TEMPLATE vec v32_load(const void *words) {
    return v_repeat(words);
}

V_TEMPLATE void v32_store(void *words, vec a) {
    v_scatter(&words, 0, a);
}

V_BINARY(v32_add, (vec)((uint32x4_t)a + (uint32x4_t)b))
V_BINARY(v32_sub, (vec)((uint32x4_t)a - (uint32x4_t)b))
V_BINARY(v32_multiply, (vec)((uint32x4_t)a * (uint32x4_t)b))
V_UNARY(v32_magnitude, (vec)vabsq_s32((int32x4_t)a))
V_BINARY(v32_min, (vec)vminq_s32((int32x4_t)a, (int32x4_t)b))
V_BINARY(v32_max, (vec)vmaxq_s32((int32x4_t)a, (int32x4_t)b))
V_UNARY(v32_sign, (vec)((int32x4_t)a >> 31))
V_BINARY(v_xor, a ^ b)
V_UNARY(v_magnitude, (vec)vabsq_s16((int16x8_t)a))
V_BINARY(v_max_signed, (vec)vmaxq_s16((int16x8_t)a, (int16x8_t)b))
V_SHIFT(v_shift_right_signed, (vec)((int16x8_t)a >> (int16_t)count))

V_TEMPLATE vec v_times_signs(vec a, vec signs) {
    return a * signs;
}

V_TEMPLATE vec v_dot(vec a, vec b) {
    const int32x4_t x = (int32x4_t)a, y = (int32x4_t)b;
    return (vec)vmlal_s16(vmull_s16(vmovn_s32(x), vmovn_s32(y)), vshrn_n_s32(x, 16),
                          vshrn_n_s32(y, 16));
}

V_TEMPLATE vmask v32_greater(vec a, vec b) {
    return vcgtq_s32((int32x4_t)a, (int32x4_t)b);
}

V_TEMPLATE vec v32_select(vmask mask, vec then, vec otherwise) {
    return vbslq_u16((vec)mask, then, otherwise);
}

V_TEMPLATE vec v32_flip_where(vmask mask, vec a, vec bits) {
    return a ^ ((vec)mask & bits);
}

V_UNARY(v_swap, vrev32q_u16(a))

V_TEMPLATE vec v_swap_where(vmask mask, vec a) {
    return v32_select(mask, v_swap(a), a);
}

V_TEMPLATE uint32_t v32_negative_bits(vec a) {
    const uint32x4_t bits = (uint32x4_t)v32_sign(a) & (uint32x4_t){1, 2, 4, 8};
    const uint32x2_t halves = vget_low_u32(bits) | vget_high_u32(bits);
    return vget_lane_u32(vpadd_u32(halves, halves), 0);
}

V_TEMPLATE void v32_transpose(vec *four) {
    const uint32x4x2_t even = vzipq_u32((uint32x4_t)four[0], (uint32x4_t)four[2]);
    const uint32x4x2_t odd = vzipq_u32((uint32x4_t)four[1], (uint32x4_t)four[3]);
    LFEC_UNROLL
    for (size_t half = 0; half < 2; half++) {
        const uint32x4x2_t zipped = vzipq_u32(even.val[half], odd.val[half]);
        four[2 * half] = (vec)zipped.val[0];
        four[2 * half + 1] = (vec)zipped.val[1];
    }
}

V_TEMPLATE void v_widen_pairs(vec bytes, vec *first, vec *second) {
    *first = (vec)vmovl_s8((int8x8_t)vmovn_u32((uint32x4_t)bytes));
    *second = (vec)vmovl_s8((int8x8_t)vshrn_n_u32((uint32x4_t)bytes, 16));
}

V_TEMPLATE void v_load_row_pairs(const uint8_t *rows, vec *even, vec *odd) {
    *even = v_repeat(rows);
    *odd = v_repeat(rows + sizeof(vec));
}

V_UNARY(v32_interleave_rows, a)

V_TEMPLATE void v32_store_bytes(uint8_t *bytes, vec a) {
    const uint16x4_t halves = vmovn_u32((uint32x4_t)a);
    const uint32_t four = vget_lane_u32((uint32x2_t)vmovn_u16(vcombine_u16(halves, halves)), 0);
    memcpy(bytes, &four, sizeof four);
}

#endif
