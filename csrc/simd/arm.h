/* What the NEON and Helium layers share: most of their intrinsics are spelt alike. */
#include "simd/operations.h"

typedef uint16x8_t vec;
enum { V_LANES = 1 };
#define V_FUNCTION static
#define V_TEMPLATE LFEC_TEMPLATE

V_TEMPLATE vec v_splat(uint16_t element) {
    return vdupq_n_u16(element);
}

/* Loads and stores are of bytes, which need no alignment. */
V_TEMPLATE vec v_repeat(const void *row) {
    return vreinterpretq_u16_u8(vld1q_u8((const uint8_t *)row));
}

V_TEMPLATE vec v_gather(const void *const *sources, size_t index) {
    return v_repeat((const uint8_t *)sources[0] + index * sizeof(vec));
}

V_TEMPLATE void v_scatter(void *const *targets, size_t index, vec row) {
    vst1q_u8((uint8_t *)targets[0] + index * sizeof(vec), vreinterpretq_u8_u16(row));
}

V_BINARY(v_add, a + b)
V_BINARY(v_sub, a - b)
V_BINARY(v_and, (a & b))
V_BINARY(v_or, a | b)
V_SHIFT(v_shift_left, a << (uint16_t)count)
V_SHIFT(v_shift_right, a >> (uint16_t)count)
V_BINARY(v_add_saturating, vqaddq_u16(a, b))
V_BINARY(v_min, vminq_u16(a, b))
V_UNARY(v_positive_part, vreinterpretq_u16_s16(vmaxq_s16(vreinterpretq_s16_u16(a), vdupq_n_s16(0))))

V_TEMPLATE vec v_weigh(const vec *bytes, uint32_t index, vec weights) {
    return vmulq_n_u16(weights, (uint16_t)((const int8_t *)bytes)[index]);
}
