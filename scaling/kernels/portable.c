/* Plain C, which on 64-bit Arm is compiled to NEON. */
#include "../kernel.h"

#define TARGET
#define KERNEL lfec_scale_portable

#if defined(__aarch64__) && defined(__ARM_NEON) && !defined(__ARM_BIG_ENDIAN)
#include <arm_neon.h>

static inline uint64_t keys_below(const int8_t *keys, int8_t limit) {
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040201008040201));
    uint8x16_t bits[4];
    for (size_t part = 0; part < 4; part++) {
        bits[part] = vandq_u8(vcltq_s8(vld1q_s8(keys + 16 * part), vdupq_n_s8(limit)), weights);
    }
    const uint8x16_t fours = vpaddq_u8(vpaddq_u8(bits[0], bits[1]), vpaddq_u8(bits[2], bits[3]));
    return vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)), 0);
}
#else
static inline uint64_t keys_below(const int8_t *keys, int8_t limit) {
    uint64_t mask = 0;
    for (size_t index = 0; index < 64; index++) {
        mask |= (uint64_t)(keys[index] < limit) << index;
    }
    return mask;
}
#endif

#include "precisions.h"
