/* What the three x86 layers of pairs share. */

#define V_PUBLIC __attribute__((target(V_ISA)))

V_TEMPLATE vec v32_splat(int32_t word) {
    return V_OP(set1_epi32)(word);
}

V_TEMPLATE vec v32_load(const void *words) {
    return V_BITS(loadu)((const vec *)words);
}

V_TEMPLATE void v32_store(void *words, vec a) {
    V_BITS(storeu)((vec *)words, a);
}

V_BINARY(v32_add, V_OP(add_epi32)(a, b))
V_BINARY(v32_sub, V_OP(sub_epi32)(a, b))
V_BINARY(v32_multiply, V_OP(mullo_epi32)(a, b))
V_UNARY(v32_magnitude, V_OP(abs_epi32)(a))
V_BINARY(v32_min, V_OP(min_epi32)(a, b))
V_BINARY(v32_max, V_OP(max_epi32)(a, b))
V_UNARY(v32_sign, V_OP(srai_epi32)(a, 31))
V_BINARY(v_xor, V_BITS (xor)(a, b))
V_UNARY(v_magnitude, V_OP(abs_epi16)(a))
V_BINARY(v_max_signed, V_OP(max_epi16)(a, b))
V_SHIFT(v_shift_right_signed, V_OP(srai_epi16)(a, (uint8_t)count))
V_BINARY(v_dot, V_OP(madd_epi16)(a, b))

V_TEMPLATE void v32_transpose(vec *four) {
    const vec a = V_OP(unpacklo_epi32)(four[0], four[1]),
              b = V_OP(unpackhi_epi32)(four[0], four[1]);
    const vec c = V_OP(unpacklo_epi32)(four[2], four[3]),
              d = V_OP(unpackhi_epi32)(four[2], four[3]);
    four[0] = V_OP(unpacklo_epi64)(a, c);
    four[1] = V_OP(unpackhi_epi64)(a, c);
    four[2] = V_OP(unpacklo_epi64)(b, d);
    four[3] = V_OP(unpackhi_epi64)(b, d);
}

V_TEMPLATE void v_widen_pairs(vec bytes, vec *first, vec *second) {
    static const uint8_t order[16] = {0, 2, 1, 3, 4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15};
    bytes = v8_look_up(bytes, v_repeat(order));
    *first = V_OP(maddubs_epi16)(v_splat(1), bytes);
    *second = v_shift_right_signed(bytes, 8);
}
