/* Pages in plain words. */
#include "platform/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct page {
    uint32_t a, b, c, d;
} page;
enum { PAGE_OUTPUTS = 2 };

LFEC_TEMPLATE page page_of(uint32_t a, uint32_t b, uint32_t c, uint32_t d) {
    return (page){a, b, c, d};
}

LFEC_TEMPLATE page page_load(const uint32_t *cells) {
    return page_of(cells[0], cells[1], cells[2], cells[3]);
}

LFEC_TEMPLATE void page_store(uint32_t *cells, page x) {
    cells[0] = x.a;
    cells[1] = x.b;
    cells[2] = x.c;
    cells[3] = x.d;
}

LFEC_TEMPLATE page page_xor(page x, page y) {
    return page_of(x.a ^ y.a, x.b ^ y.b, x.c ^ y.c, x.d ^ y.d);
}

LFEC_TEMPLATE page page_or(page x, page y) {
    return page_of(x.a | y.a, x.b | y.b, x.c | y.c, x.d | y.d);
}

LFEC_TEMPLATE page page_and(page x, page y) {
    return page_of(x.a & y.a, x.b & y.b, x.c & y.c, x.d & y.d);
}

LFEC_TEMPLATE page page_clear(page x, page y) {
    return page_of(x.a & ~y.a, x.b & ~y.b, x.c & ~y.c, x.d & ~y.d);
}

LFEC_TEMPLATE page page_back(page before, page now, uint32_t cells) {
    return cells == 1 ? page_of(before.d, now.a, now.b, now.c)
                      : page_of(before.c, before.d, now.a, now.b);
}

LFEC_TEMPLATE page page_delayed(page back, page now, uint32_t steps) {
    const uint32_t rest = LFEC_CELL - steps;
    return page_of(now.a >> steps ^ back.a << rest, now.b >> steps ^ back.b << rest,
                   now.c >> steps ^ back.c << rest, now.d >> steps ^ back.d << rest);
}

LFEC_TEMPLATE bool page_is_zero(page x) {
    return (x.a | x.b | x.c | x.d) == 0;
}

LFEC_TEMPLATE void page_store_path(uint16_t *path, page x) {
    const uint32_t cells[LFEC_PAGE_CELLS] = {x.a, x.b, x.c, x.d};
    LFEC_UNROLL
    for (size_t cell = 0; cell < LFEC_PAGE_CELLS; cell++) {
        path[2 * cell] = (uint16_t)(cells[cell] >> 16);
        path[2 * cell + 1] = (uint16_t)cells[cell];
    }
}

#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
/* Four words hold eight steps. Their sign bits, shifted apart, interleave into a byte an output. */
static inline uint32_t eight_pair_signs(const int8_t *symbols) {
    uint32_t signs = 0;
    LFEC_UNROLL
    for (size_t i = 0; i < 4; i++) {
        uint32_t word = 0;
        __builtin_memcpy(&word, symbols + 4 * i, sizeof word);
        signs |= (word & 0x80808080U) >> 2 * i;
    }
    return signs | signs >> 17;
}

LFEC_TEMPLATE bool page_signs(const int8_t *symbols, size_t outputs, uint32_t steps, page *signs) {
    if (outputs != 2 || steps < LFEC_PAGE) {
        return false;
    }
#if !defined(__ARM_FEATURE_UNALIGNED)
    if ((uintptr_t)symbols % 4 != 0) {
        return false;
    }
    symbols = __builtin_assume_aligned(symbols, 4);
#endif
    uint32_t cells[2][LFEC_PAGE_CELLS];
    for (size_t cell = 0; cell < LFEC_PAGE_CELLS; cell++) {
        uint32_t firsts = 0, seconds = 0;
        LFEC_UNROLL
        for (size_t byte = 0; byte < 4; byte++, symbols += 16) {
            const uint32_t both = eight_pair_signs(symbols);
            firsts = firsts << 8 | (both & 0xFFU);
            seconds = seconds << 8 | (both >> 8 & 0xFFU);
        }
        cells[0][cell] = firsts;
        cells[1][cell] = seconds;
    }
    signs[0] = page_load(cells[0]);
    signs[1] = page_load(cells[1]);
    return true;
}
#else
LFEC_TEMPLATE bool page_signs(const int8_t *symbols, size_t outputs, uint32_t steps, page *signs) {
    (void)symbols;
    (void)outputs;
    (void)steps;
    (void)signs;
    return false;
}
#endif
