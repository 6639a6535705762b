/* What SSE4 and AVX2 share: operations within each 128-bit row. */
#include "convolutional/bcjr/kernels/widths.h"

V_TEMPLATE vec pick(const vec *menu, vec bytes) {
    return v8_look_up(*menu, bytes);
}

V_TEMPLATE void zip_rows(vec *pair, vec even, vec odd, bool wide) {
    pair[0] = wide ? V_OP(unpacklo_epi32)(even, odd) : V_OP(unpacklo_epi16)(even, odd);
    pair[1] = wide ? V_OP(unpackhi_epi32)(even, odd) : V_OP(unpackhi_epi16)(even, odd);
}

V_TEMPLATE void unzip_rows(vec *pair, vec first, vec second, bool wide) {
    static const uint8_t evens_first[2][16] = {
        {0, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15},
        {0, 1, 2, 3, 8, 9, 10, 11, 4, 5, 6, 7, 12, 13, 14, 15}};
    first = v8_look_up(first, v_repeat(evens_first[wide]));
    second = v8_look_up(second, v_repeat(evens_first[wide]));
    pair[0] = V_OP(unpacklo_epi64)(first, second);
    pair[1] = V_OP(unpackhi_epi64)(first, second);
}

V_TEMPLATE uint32_t least_of_row(__m128i row, bool wide) {
    if (!wide) {
        return (uint16_t)_mm_cvtsi128_si32(_mm_minpos_epu16(row));
    }
    row = _mm_min_epi32(row, _mm_alignr_epi8(row, row, 8));
    return (uint32_t)_mm_cvtsi128_si32(_mm_min_epi32(row, _mm_alignr_epi8(row, row, 4)));
}
