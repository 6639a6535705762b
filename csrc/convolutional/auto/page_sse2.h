/* Pages in SSE2 registers, which every x86-64 has. */
#include "platform/compiler.h"

#include <emmintrin.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef __m128i page;
enum { PAGE_OUTPUTS = 4 };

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

/* Bits 0, `stride`, 2 * `stride` and so on, as 16 bits in a row. */
LFEC_TEMPLATE uint32_t every_nth_bit(uint64_t bits, uint32_t stride) {
    LFEC_UNROLL
    for (uint32_t doubled = 0; doubled < 4; doubled++) {
        const uint32_t run = 1U << doubled;
        const uint64_t starts =
            (UINT64_MAX >> (64 - 16 * stride)) / ((UINT64_C(1) << run * stride) - 1);
        bits &= (starts << run) - starts;
        bits |= bits >> run * (stride - 1);
    }
    return (uint32_t)bits & 0xFFFFU;
}

/* Each output's signs in 16 steps, with the first step lowest. */
LFEC_TEMPLATE void group_signs(const int8_t *symbols, size_t outputs, uint32_t *signs) {
    if (outputs == 2) {
        const page early = page_load(symbols), late = page_load(symbols + 16);
        const page firsts = _mm_packs_epi16(_mm_slli_epi16(early, 8), _mm_slli_epi16(late, 8));
        signs[0] = (uint32_t)_mm_movemask_epi8(firsts);
        signs[1] = (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(early, late));
        return;
    }
    uint64_t all = 0;
    LFEC_UNROLL
    for (size_t i = 0; i < outputs; i++) {
        all |= (uint64_t)_mm_movemask_epi8(page_load(symbols + 16 * i)) << 16 * i;
    }
    LFEC_UNROLL
    for (size_t j = 0; j < outputs; j++) {
        signs[j] = every_nth_bit(all >> j, (uint32_t)outputs);
    }
}

LFEC_TEMPLATE bool page_signs(const int8_t *symbols, size_t outputs, uint32_t steps, page *signs) {
    int8_t padded[LFEC_PAGE * PAGE_OUTPUTS];
    uint32_t cells[PAGE_OUTPUTS][LFEC_PAGE_CELLS];
    if (steps < LFEC_PAGE) {
        symbols = memcpy(memset(padded, 0, LFEC_PAGE * outputs), symbols, steps * outputs);
    }
    LFEC_UNROLL
    for (size_t cell = 0; cell < LFEC_PAGE_CELLS; cell++) {
        uint32_t early[PAGE_OUTPUTS], late[PAGE_OUTPUTS];
        group_signs(symbols + cell * LFEC_CELL * outputs, outputs, early);
        group_signs(symbols + (cell * LFEC_CELL + 16) * outputs, outputs, late);
        LFEC_UNROLL
        for (size_t j = 0; j < outputs; j++) {
            cells[j][cell] = early[j] << 16 | late[j];
        }
    }
    /* A page has its first step highest, so each group is mirrored. */
    LFEC_UNROLL
    for (size_t j = 0; j < outputs; j++) {
        page bits = page_of(cells[j][0], cells[j][1], cells[j][2], cells[j][3]);
        bits = page_or(_mm_slli_epi16(bits, 8), _mm_srli_epi16(bits, 8));
        bits = mirror_within(mirror_within(bits, 4, 0x0F0F0F0F), 2, 0x33333333);
        signs[j] = mirror_within(bits, 1, 0x55555555);
    }
    return true;
}
