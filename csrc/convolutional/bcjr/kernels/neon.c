#include "convolutional/bcjr/bcjr_sweep.h"

#ifdef LFEC_HAVE_NEON
#include "simd/neon_pairs.h"

#include "convolutional/bcjr/kernels/widths.h"

V_TEMPLATE vec pick(const vec *menu, vec bytes) {
    const uint8x16_t entries = (uint8x16_t)*menu, places = (uint8x16_t)bytes;
#ifdef __aarch64__
    return (vec)vqtbl1q_u8(entries, places);
#else
    const uint8x8x2_t halves = {{vget_low_u8(entries), vget_high_u8(entries)}};
    return (vec)vcombine_u8(vtbl2_u8(halves, vget_low_u8(places)),
                            vtbl2_u8(halves, vget_high_u8(places)));
#endif
}

V_TEMPLATE void zip(vec *pair, vec even, vec odd, bool wide) {
    const uint32x4x2_t words = vzipq_u32((uint32x4_t)even, (uint32x4_t)odd);
    const uint16x8x2_t elements = vzipq_u16(even, odd);
    pair[0] = wide ? (vec)words.val[0] : elements.val[0];
    pair[1] = wide ? (vec)words.val[1] : elements.val[1];
}

V_TEMPLATE void unzip(vec *pair, vec first, vec second, bool wide) {
    const uint32x4x2_t words = vuzpq_u32((uint32x4_t)first, (uint32x4_t)second);
    const uint16x8x2_t elements = vuzpq_u16(first, second);
    pair[0] = wide ? (vec)words.val[0] : elements.val[0];
    pair[1] = wide ? (vec)words.val[1] : elements.val[1];
}

V_TEMPLATE uint32_t least(vec a, bool wide) {
    if (!wide) {
        return vgetq_lane_u16(v_row_min(a), 0);
    }
    const uint32x2_t two = vmin_u32(vget_low_u32((uint32x4_t)a), vget_high_u32((uint32x4_t)a));
    return vget_lane_u32(vpmin_u32(two, two), 0);
}

#include "convolutional/bcjr/kernels/sweeps.h"

const lfec_bcjr_sweeper lfec_bcjr_sweeper_neon = {sizeof(vec), forward, backward};
#endif
