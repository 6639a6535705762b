/* The vector layer for Helium (MVE), on little-endian Cortex-M. */
#ifndef LFEC_SIMD_HELIUM_H
#define LFEC_SIMD_HELIUM_H

#include <arm_mve.h>

#include "simd/arm.h"

/* There are eight registers, and only a store can interleave. */
#define V_ZIPS_IN_MEMORY

V_UNARY(v_row_min, v_splat(vminvq_u16(UINT16_MAX, a)))

V_TEMPLATE void v_store_zipped(vec *pair, vec a, vec b) {
    const uint16x8x2_t both = {{a, b}};
    vst2q_u16((uint16_t *)pair, both);
}

#endif
