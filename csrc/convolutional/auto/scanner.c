#include "convolutional/auto/scanner.h"

#include "platform/bits.h"

#include <string.h>

void lfec_scanner_place(lfec_scanner *scanner, lfec_arena *arena, const lfec_register *reg,
                        uint32_t period) {
    scanner->reg = reg;
    scanner->inverse.period = 0;
    scanner->inverse.taps = lfec_arena_take(arena, (size_t)period * reg->outputs, sizeof(uint64_t));
    scanner->signs = lfec_arena_take(arena, reg->outputs, sizeof *scanner->signs);
}

void lfec_scanner_restart(lfec_scanner *scanner) {
    const uint32_t period = scanner->inverse.period;
    scanner->phase = scanner->cell_phases = 0;
    scanner->comb = UINT32_MAX;
    if (period > 1) {
        scanner->cell_phases = LFEC_CELL % period;
        scanner->comb = 0;
        for (uint32_t step = 0; step < LFEC_CELL; step += period) {
            scanner->comb |= 0x80000000U >> step;
        }
    }
    page_store(scanner->guess.now, page_of(0, 0, 0, 0));
    for (uint32_t j = 0; j < scanner->reg->outputs; j++) {
        page_store(scanner->signs[j].now, page_of(0, 0, 0, 0));
    }
}

LFEC_TEMPLATE void turn_page(lfec_plane *plane, page next) {
    page_store(plane->before, page_load(plane->now));
    page_store(plane->now, next);
}

LFEC_TEMPLATE page filtered_cells(page back, page now, uint32_t taps) {
    page sum = (taps & 1U) != 0 ? now : page_of(0, 0, 0, 0);
    for (taps &= ~1U; taps != 0; taps &= taps - 1) {
        sum = page_xor(sum, page_delayed(back, now, lfec_lowest_bit(taps)));
    }
    return sum;
}

LFEC_TEMPLATE page filtered(const lfec_plane *plane, uint64_t taps) {
    const page before = page_load(plane->before), now = page_load(plane->now);
    const page sum = filtered_cells(page_back(before, now, 1), now, (uint32_t)taps);
    if (LFEC_RARELY(taps >> LFEC_CELL != 0)) {
        return page_xor(sum, filtered_cells(page_back(before, now, 2), page_back(before, now, 1),
                                            (uint32_t)(taps >> LFEC_CELL)));
    }
    return sum;
}

static uint32_t cell_signs(const int8_t *symbols, size_t outputs, uint32_t first, uint32_t steps) {
    const uint32_t end = lfec_min(steps, first + LFEC_CELL);
    uint32_t signs = 0;
    LFEC_UNROLL
    for (size_t step = first; step < end; step++) {
        signs = signs << 1 | (uint8_t)symbols[step * outputs] >> 7;
    }
    return end > first ? signs << (first + LFEC_CELL - end) : 0;
}

LFEC_TEMPLATE void keep_signs(lfec_scanner *scanner, uint32_t output, page signs) {
    const uint32_t flip = 0U - (scanner->reg->invert >> output & 1U);
    turn_page(&scanner->signs[output], page_xor(signs, page_of(flip, flip, flip, flip)));
}

/* The quick way, for a code of just so many outputs. Returns whether it has read them. */
LFEC_TEMPLATE bool read_few_signs(lfec_scanner *scanner, const int8_t *symbols, uint32_t steps,
                                  uint32_t outputs) {
    page signs[PAGE_OUTPUTS];
    if (outputs > PAGE_OUTPUTS || outputs != scanner->reg->outputs ||
        !page_signs(symbols, outputs, steps, signs)) {
        return false;
    }
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        keep_signs(scanner, j, signs[j]);
    }
    return true;
}

static LFEC_NOINLINE void read_any_signs(lfec_scanner *scanner, const int8_t *symbols,
                                         uint32_t steps) {
    for (uint32_t j = 0; j < scanner->reg->outputs; j++) {
        uint32_t cells[LFEC_PAGE_CELLS];
        for (uint32_t cell = 0; cell < LFEC_PAGE_CELLS; cell++) {
            cells[cell] = cell_signs(symbols + j, scanner->reg->outputs, cell * LFEC_CELL, steps);
        }
        keep_signs(scanner, j, page_load(cells));
    }
}

/* The syndrome of the inverse's guess, where every symbol is sent. */
LFEC_TEMPLATE page scan_whole(lfec_scanner *scanner, uint32_t outputs) {
    page guess = page_of(0, 0, 0, 0), syndrome = guess;
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        guess = page_xor(guess, filtered(&scanner->signs[j], scanner->inverse.taps[j]));
    }
    turn_page(&scanner->guess, guess);
    LFEC_UNROLL
    for (uint32_t j = 0; j < outputs; j++) {
        const page sent = filtered(&scanner->guess, scanner->reg->taps[j]);
        syndrome = page_or(syndrome, page_xor(sent, page_load(scanner->signs[j].now)));
    }
    return syndrome;
}

static uint32_t next_cell_phase(const lfec_scanner *scanner, uint32_t phase) {
    phase += scanner->cell_phases;
    return phase < scanner->inverse.period ? phase : phase - scanner->inverse.period;
}

void lfec_skip_page(lfec_scanner *scanner) {
    for (uint32_t cell = 0; cell < LFEC_PAGE_CELLS && scanner->cell_phases != 0; cell++) {
        scanner->phase = next_cell_phase(scanner, scanner->phase);
    }
}

/* The page's steps that are at `step` of the period. */
LFEC_TEMPLATE page steps_at(const lfec_scanner *scanner, uint32_t step) {
    uint32_t cells[LFEC_PAGE_CELLS], phase = scanner->phase;
    LFEC_UNROLL
    for (uint32_t cell = 0; cell < LFEC_PAGE_CELLS; cell++) {
        cells[cell] =
            scanner->comb >> (step + (step < phase ? scanner->inverse.period : 0) - phase);
        phase = next_cell_phase(scanner, phase);
    }
    return page_of(cells[0], cells[1], cells[2], cells[3]);
}

/* Each step of the period has an inverse of its own, and its own symbols to compare. */
static LFEC_NOINLINE page scan_punctured(lfec_scanner *scanner) {
    const lfec_inverse *inverse = &scanner->inverse;
    const uint32_t outputs = scanner->reg->outputs;
    page guess = page_of(0, 0, 0, 0), syndrome = guess;
    for (uint32_t step = 0; step < inverse->period; step++) {
        page sum = page_of(0, 0, 0, 0);
        for (uint32_t j = 0; j < outputs; j++) {
            sum = page_xor(sum, filtered(&scanner->signs[j], inverse->taps[step * outputs + j]));
        }
        guess = page_or(guess, page_and(sum, steps_at(scanner, step)));
    }
    turn_page(&scanner->guess, guess);
    for (uint32_t j = 0; j < outputs; j++) {
        page differing = page_xor(filtered(&scanner->guess, scanner->reg->taps[j]),
                                  page_load(scanner->signs[j].now));
        for (uint32_t step = 0; step < inverse->period; step++) {
            if ((inverse->sent[step] >> j & 1U) == 0) {
                differing = page_clear(differing, steps_at(scanner, step));
            }
        }
        syndrome = page_or(syndrome, differing);
    }
    lfec_skip_page(scanner);
    return syndrome;
}

static LFEC_NOINLINE uint32_t dirty_groups(page syndrome, uint32_t steps) {
    uint16_t groups[LFEC_PAGE / LFEC_GROUP];
    uint32_t dirty = 0;
    page_store_path(groups, syndrome);
    if (steps % LFEC_GROUP != 0) {
        groups[steps / LFEC_GROUP] >>= LFEC_GROUP - steps % LFEC_GROUP;
    }
    LFEC_UNROLL
    for (uint32_t group = 0; group < LFEC_PAGE / LFEC_GROUP; group++) {
        dirty |= (uint32_t)(groups[group] != 0) << group;
    }
    return dirty & ((1U << lfec_groups(steps)) - 1);
}

uint32_t lfec_scan_page(lfec_scanner *scanner, const int8_t *symbols, uint32_t steps,
                        uint16_t *path) {
    const uint32_t outputs = scanner->reg->outputs;
    if (!read_few_signs(scanner, symbols, steps, 2) &&
        !read_few_signs(scanner, symbols, steps, 3) &&
        !read_few_signs(scanner, symbols, steps, 4)) {
        read_any_signs(scanner, symbols, steps);
    }
    const bool is_whole = scanner->inverse.period == 1 && scanner->inverse.symbols == outputs;
    const page syndrome = !is_whole      ? scan_punctured(scanner)
                          : outputs == 2 ? scan_whole(scanner, 2)
                                         : scan_whole(scanner, outputs);
    if (steps == LFEC_PAGE) {
        page_store_path(path, page_load(scanner->guess.now));
    } else {
        uint16_t groups[LFEC_PAGE / LFEC_GROUP];
        page_store_path(groups, page_load(scanner->guess.now));
        memcpy(path, groups, lfec_groups(steps) * sizeof *path);
    }
    return page_is_zero(syndrome) ? 0 : dirty_groups(syndrome, steps);
}
