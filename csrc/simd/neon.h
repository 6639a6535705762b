/* The vector layer for NEON, on little-endian 32- and 64-bit Arm. */
#ifndef LFEC_SIMD_NEON_H
#define LFEC_SIMD_NEON_H

#include <arm_neon.h>

#include "simd/arm.h"

V_TEMPLATE vec v_join(vec low, vec high, uint32_t bits) {
    /* The one instruction for it needs a literal count. */
    return bits == 4   ? vsliq_n_u16(low, high, 4)
           : bits == 8 ? vsliq_n_u16(low, high, 8)
           : bits == 12
               ? vsliq_n_u16(low, high, 12)
               : vbslq_u16(v_splat((uint16_t)((1U << bits) - 1)), low, v_shift_left(high, bits));
}

V_TEMPLATE vec v_row_min(vec a) {
#ifdef __aarch64__
    return v_splat(vminvq_u16(a));
#else
    uint16x4_t least = vmin_u16(vget_low_u16(a), vget_high_u16(a));
    least = vpmin_u16(least, least);
    return vdupq_lane_u16(vpmin_u16(least, least), 0);
#endif
}

V_TEMPLATE void v_store_zipped(vec *pair, vec a, vec b) {
    const uint16x8x2_t zipped = vzipq_u16(a, b);
    pair[0] = zipped.val[0];
    pair[1] = zipped.val[1];
}

#endif
