/* What the three x86 layers share. Each defines `vec`, V_ISA, and the spellings V_OP and V_BITS,
 * includes this file, and adds its loads and stores. */
#include "simd/operations.h"

#define V_FUNCTION static __attribute__((target(V_ISA)))
#define V_TEMPLATE LFEC_TEMPLATE __attribute__((target(V_ISA)))

V_TEMPLATE vec v_splat(uint16_t element) {
    return V_OP(set1_epi16)((short)element);
}

V_BINARY(v_add, V_OP(add_epi16)(a, b))
V_BINARY(v_sub, V_OP(sub_epi16)(a, b))
V_BINARY(v_and, V_BITS (and)(a, b))
V_BINARY(v_or, V_BITS(or)(a, b))
V_SHIFT(v_shift_left, V_OP(slli_epi16)(a, (uint8_t)count))
V_SHIFT(v_shift_right, V_OP(srli_epi16)(a, (uint8_t)count))
V_BINARY(v_add_saturating, V_OP(adds_epu16)(a, b))
V_BINARY(v_min, V_OP(min_epu16)(a, b))
V_UNARY(v_positive_part, V_OP(max_epi16)(a, v_splat(0)))

V_TEMPLATE vec v_join(vec low, vec high, uint32_t bits) {
    return v_or(v_and(low, v_splat((uint16_t)((1U << bits) - 1))), v_shift_left(high, bits));
}

V_TEMPLATE vec v_row_min(vec a) {
    a = v_min(a, V_OP(alignr_epi8)(a, a, 8));
    a = v_min(a, V_OP(alignr_epi8)(a, a, 4));
    return v_min(a, V_OP(alignr_epi8)(a, a, 2));
}

V_TEMPLATE void v_store_zipped(vec *pair, vec a, vec b) {
    pair[0] = V_OP(unpacklo_epi16)(a, b);
    pair[1] = V_OP(unpackhi_epi16)(a, b);
}

V_TEMPLATE vec v_weigh(const vec *bytes, uint32_t index, vec weights) {
    /* Shuffles that put byte i in the high half of every element; 32 bits broadcast for free. */
#define HIGH(i) (0x00800080 + 0x01000100 * (i))
    static const int32_t to_high_half[16] = {
        HIGH(0), HIGH(1), HIGH(2),  HIGH(3),  HIGH(4),  HIGH(5),  HIGH(6),  HIGH(7),
        HIGH(8), HIGH(9), HIGH(10), HIGH(11), HIGH(12), HIGH(13), HIGH(14), HIGH(15)};
#undef HIGH
    const vec high =
        V_OP(shuffle_epi8)(bytes[index / 16], V_OP(set1_epi32)(to_high_half[index % 16]));
    return V_OP(mulhi_epi16)(high, v_shift_left(weights, 8));
}

V_BINARY(v_multiply, V_OP(mullo_epi16)(a, b))

V_TEMPLATE vec v8_look_up(vec table, vec indices) {
    return V_OP(shuffle_epi8)(table, indices);
}

V_TEMPLATE __m128i load_row(const void *rows, size_t index) {
    return _mm_loadu_si128((const __m128i *)rows + index);
}

V_TEMPLATE void store_row(void *rows, size_t index, __m128i row) {
    _mm_storeu_si128((__m128i *)rows + index, row);
}
