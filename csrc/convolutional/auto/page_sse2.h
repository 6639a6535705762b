/* Pages in SSE2 registers, which every x86-64 has. */
#include "platform/compiler.h"

#include <emmintrin.h>
#include <stdbool.h>
#include <stdint.h>

typedef __m128i page;

LFEC_TEMPLATE page page_of(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return _mm_setr_epi32((int)a, (int)b, (int)c, (int)d);
}

LFEC_TEMPLATE page page_load(const void *cells) {
    return _mm_loadu_si128(cells);
}

LFEC_TEMPLATE void page_store(void *cells, page bits) {
    _mm_storeu_si128(cells, bits);
}

LFEC_TEMPLATE page page_xor(page a, page b) {
    return _mm_xor_si128(a, b);
}

LFEC_TEMPLATE page page_or(page a, page b) {
    return _mm_or_si128(a, b);
}

LFEC_TEMPLATE page page_and(page a, page b) {
    return _mm_and_si128(a, b);
}

LFEC_TEMPLATE page page_clear(page a, page b) {
    return _mm_andnot_si128(b, a);
}

LFEC_TEMPLATE page page_back(page before, page now, uint32_t cells) {
    return cells == 1 ? page_or(_mm_srli_si128(before, 12), _mm_slli_si128(now, 4))
                      : page_or(_mm_srli_si128(before, 8), _mm_slli_si128(now, 8));
}

LFEC_TEMPLATE page page_delayed(page back, page now, uint32_t steps) {
    return page_or(_mm_srli_epi32(now, (int)steps), _mm_slli_epi32(back, (int)(LFEC_CELL - steps)));
}

LFEC_TEMPLATE bool page_is_zero(page bits) {
    return _mm_movemask_epi8(_mm_cmpeq_epi8(bits, _mm_setzero_si128())) == 0xFFFF;
}

LFEC_TEMPLATE void page_store_path(uint16_t *path, page bits) {
    page_store(path, page_delayed(bits, bits, 16));
}

LFEC_TEMPLATE page mirror_within(page bits, int width, uint32_t mask) {
    const page low = page_of(mask, mask, mask, mask);
    return page_or(_mm_slli_epi32(page_and(bits, low), width),
                   page_and(_mm_srli_epi32(bits, width), low));
}

LFEC_TEMPLATE bool page_pair_signs(const int8_t *symbols, page *signs) {
    uint32_t cells[2][LFEC_PAGE_CELLS] = {{0}};
    LFEC_UNROLL
    for (size_t group = 0; group < 8; group++) {
        const page early = page_load(symbols + 32 * group),
                   late = page_load(symbols + 32 * group + 16);
        const page firsts = _mm_packs_epi16(_mm_slli_epi16(early, 8), _mm_slli_epi16(late, 8));
        cells[0][group / 2] |= (uint32_t)_mm_movemask_epi8(firsts) << (group % 2 == 0 ? 16 : 0);
        cells[1][group / 2] |= (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(early, late))
                               << (group % 2 == 0 ? 16 : 0);
    }
    /* A mask has its first step lowest, so each group is mirrored. */
    LFEC_UNROLL
    for (size_t j = 0; j < 2; j++) {
        page bits = page_of(cells[j][0], cells[j][1], cells[j][2], cells[j][3]);
        bits = page_or(_mm_slli_epi16(bits, 8), _mm_srli_epi16(bits, 8));
        bits = mirror_within(mirror_within(bits, 4, 0x0F0F0F0F), 2, 0x33333333);
        signs[j] = mirror_within(bits, 1, 0x55555555);
    }
    return true;
}
