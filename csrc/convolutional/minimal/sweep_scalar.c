/* The kernel for any CPU and any code, with metrics of 32 bits. */
#include "convolutional/minimal/sweep.h"

#include "platform/compiler.h"

enum { BIAS = 128 * LFEC_MAX_MATRIX_OUTPUTS * 0x10001 };

static void take_passes(const lfec_sweep *sweep, const int8_t *symbols) {
    uint32_t *metrics = sweep->metrics;
    const uint32_t *from = metrics;
    const uint32_t shift = sweep->inputs;
    const uint32_t *at = sweep->program;
    for (uint32_t count = 0; count % 2 == 0;) {
        count = at[LFEC_RUN_COUNT];
        const uint32_t *end = from + (size_t)count / 2 * 4;
        const uint32_t tag = at[LFEC_RUN_TAG] & 0xFFU;
        /* Both lanes are summed at once, from a bias that keeps them positive. */
        uint32_t sums[4] = {BIAS, BIAS, BIAS, BIAS}, low[4], high[4], more = 1;
        for (at += LFEC_RUN_HEAD; more != 0; at += LFEC_TERM_WORDS) {
            const uint32_t symbol = (uint32_t)(int32_t)symbols[at[LFEC_TERM_COLUMN]];
            LFEC_UNROLL
            for (uint32_t i = 0; i < 4; i++) {
                sums[i] += symbol * (at[i] >> shift);
            }
            more = at[LFEC_TERM_MORE];
        }
        LFEC_UNROLL
        for (uint32_t i = 0; i < 4; i++) {
            low[i] = ((sums[i] & 0xFFFFU) << shift) + (i < 2 ? 0 : tag);
            high[i] = (sums[i] >> 16 << shift) + (i < 2 ? 0 : tag);
        }
        for (; from != end; from += 4, at += 2) {
            const uint32_t a = from[0], b = from[1], c = from[2], d = from[3];
            const uint32_t first = at[0], second = at[1];
            metrics[first] = lfec_min(a + low[0], c + low[2]);
            metrics[first ^ 1] = lfec_min(b + high[0], d + high[2]);
            metrics[second] = lfec_min(a + low[1], c + low[3]);
            metrics[second ^ 1] = lfec_min(b + high[1], d + high[3]);
        }
    }
}

/* Moves the tags to the history, and the metrics, less the first, back to the first set. */
static void end_step(const lfec_sweep *sweep, uint32_t step) {
    const uint32_t slots = 1U << sweep->width, tags = (1U << sweep->inputs) - 1;
    const uint32_t scale = (step & ((1U << sweep->group_bits) - 1)) != 0 ? tags + 1 : 0;
    uint32_t *to = sweep->metrics;
    const uint32_t *from = to + (size_t)sweep->inputs * slots;
    const uint32_t change = LFEC_WORD_ZERO - (from[0] & ~tags);
    uint8_t *history = lfec_sweep_history(sweep, step);
    for (const uint32_t *end = from + slots; from != end; from += 4, to += 4, history += 4) {
        uint32_t word = 0;
        LFEC_UNROLL
        for (uint32_t i = 0; i < 4; i++) {
            word |= (uint32_t)history[i] << 8 * i;
        }
        word *= scale;
        LFEC_UNROLL
        for (uint32_t i = 0; i < 4; i++) {
            const uint32_t metric = from[i];
            word |= (metric & tags) << 8 * lfec_sweep_place_of(i);
            to[i] = (metric & ~tags) + change;
        }
        LFEC_UNROLL
        for (uint32_t i = 0; i < 4; i++) {
            history[i] = (uint8_t)(word >> 8 * i);
        }
    }
}

void lfec_sweep_scalar(const lfec_sweep *sweep, const int8_t *symbols, uint32_t first,
                       uint32_t last) {
    for (uint32_t step = first; step < last; step++) {
        take_passes(sweep, symbols + (size_t)step * sweep->outputs);
        end_step(sweep, step);
    }
}
