/* The portable kernel. A 32-bit word holds a metric above a whole group's decisions. */
#include "convolutional/viterbi/kernel.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum { UNIT = 1 << LFEC_GROUP, UNROLLED = 8 };

typedef struct scalar_tables {
    uint32_t butterflies;
    uint32_t newest; /* what the register's newest bit flips in a label */
    uint32_t oldest;
    uint8_t labels[]; /* of each butterfly's first branch */
} scalar_tables;

LFEC_STATIC_ASSERT(tables_are_bounded, sizeof(scalar_tables) <= LFEC_SCALAR_HEAD_);

/* Costs are centred, so that those of opposite labels are opposite. */
LFEC_TEMPLATE void price_labels(const int8_t *symbols, uint32_t outputs, int32_t *costs) {
    const int32_t first = symbols[0] * (UNIT / 2), second = symbols[1] * (UNIT / 2);
    costs[0] = -first - second;
    costs[1] = first - second;
    costs[2] = second - first;
    costs[3] = first + second;
    for (uint32_t j = 2; j < outputs; j++) {
        const int32_t half = symbols[j] * (UNIT / 2);
        for (uint32_t label = 0; label < 1U << j; label++) {
            costs[(1U << j) + label] = costs[label] + half;
            costs[label] -= half;
        }
    }
}

static int32_t lesser(int32_t a, int32_t b) {
    return b < a ? b : a;
}

LFEC_TEMPLATE void step_any(const scalar_tables *tables, const int32_t *costs, int32_t decision,
                            const int32_t *lows, int32_t *after) {
    const uint32_t newest = tables->newest, oldest = tables->oldest;
    const int32_t *highs = lows + tables->butterflies, *const end = highs;
    for (const uint8_t *label = tables->labels; lows != end; label++) {
        const uint32_t zero = *label, one = zero ^ newest;
        const int32_t low = *lows++, high = *highs++ + decision;
        *after++ = lesser(low + costs[zero], high + costs[zero ^ oldest]);
        *after++ = lesser(low + costs[one], high + costs[one ^ oldest]);
    }
}

/* Where every output taps both ends of the register, a butterfly has one cost and its opposite. */
LFEC_TEMPLATE void step_symmetric(const scalar_tables *tables, const int32_t *costs,
                                  int32_t decision, const int32_t *lows, int32_t *after) {
    const int32_t *highs = lows + tables->butterflies, *const end = highs;
    const uint8_t *labels = tables->labels;
    do {
        LFEC_UNROLL
        for (uint32_t repeat = 0; repeat < UNROLLED; repeat++) {
            const int32_t cost = costs[*labels++], low = *lows++, high = *highs++ + decision;
#if defined(__arm__) && !defined(__thumb__)
            /* With conditional execution, one difference serves both comparisons. */
            const int32_t lead = high - low;
            *after++ = lead >> 1 < cost ? high - cost : low + cost;
            *after++ = lead + 2 * cost < 0 ? high + cost : low - cost;
#else
            *after++ = lesser(low + cost, high - cost);
            *after++ = lesser(low - cost, high + cost);
#endif
        }
    } while (lows != end);
}

/* Runs up to a group of steps, between the two halves of `words`. Returns the drift: what
 * centring has added to every metric. */
LFEC_TEMPLATE int32_t run_group(const lfec_acs *acs, const int8_t *symbols, uint32_t steps,
                                uint32_t outputs, bool symmetric) {
    const scalar_tables *tables = acs->tables;
    int32_t *words = acs->scratch, *spare = words + 2 * (size_t)tables->butterflies;
    int32_t *costs = spare + 2 * (size_t)tables->butterflies, drift = 0;
    for (int32_t decision = 1; decision != 1 << steps; decision *= 2, symbols += outputs) {
        int32_t *after = spare;
        price_labels(symbols, outputs, costs);
        drift += costs[0];
        if (symmetric) {
            step_symmetric(tables, costs, decision, words, after);
        } else {
            step_any(tables, costs, decision, words, after);
        }
        spare = words;
        words = after;
    }
    if (steps % 2 != 0) {
        memcpy(spare, words, 2 * sizeof *words * tables->butterflies);
    }
    return drift;
}

static LFEC_NOINLINE int32_t run_any_group(const lfec_acs *acs, const int8_t *symbols,
                                           uint32_t steps) {
    const scalar_tables *tables = acs->tables;
    const uint32_t outputs = acs->reg->outputs, all = (1U << outputs) - 1;
    if (tables->newest != all || tables->oldest != all || tables->butterflies < UNROLLED) {
        return run_group(acs, symbols, steps, outputs, false);
    }
    return outputs == 2 ? run_group(acs, symbols, steps, 2, true)
                        : run_group(acs, symbols, steps, outputs, true);
}

/* Takes off the `drift` that centring added. Leaves the metrics relative to that of state 0,
 * which keeps them within 16 bits. */
static LFEC_NOINLINE void end_group(int32_t *words, uint32_t states, int32_t drift,
                                    uint16_t *history) {
    const int32_t base = words[0] - (uint16_t)(words[0] - drift), *const end = words + states;
    do {
        LFEC_UNROLL
        for (uint32_t repeat = 0; repeat < 4; repeat++) {
            const int32_t word = *words - base;
            *history++ = (uint16_t)word;
            *words++ = word & -UNIT;
        }
    } while (words != end);
}

static LFEC_NOINLINE void store_metrics(const int32_t *words, uint32_t states, lfec_lane *lane) {
    int32_t least = words[0];
    uint32_t best = 0;
    for (uint32_t state = 1; state < states; state++) {
        if (words[state] <= least && (words[state] < least || lfec_ranks_before(state, best))) {
            least = words[state];
            best = state;
        }
    }
    for (uint32_t state = 0; state < states; state++) {
        lane->metrics[state] = (uint16_t)(((uint32_t)words[state] - (uint32_t)least) / UNIT);
    }
    lane->best = best;
}

static void forward(const lfec_acs *acs, lfec_lane *lane, uint32_t steps) {
    const uint32_t states = 1U << acs->width;
    int32_t *words = acs->scratch;
    for (uint32_t state = 0; state < states; state++) {
        words[state] = lane->metrics[state] * UNIT;
    }
    for (size_t first = 0; first < steps; first += LFEC_GROUP) {
        const int32_t drift = run_any_group(acs, lane->symbols + first * acs->reg->outputs,
                                            lfec_min(LFEC_GROUP, steps - (uint32_t)first));
        end_group(words, states, drift, lane->history + first / LFEC_GROUP * states);
    }
    store_metrics(words, states, lane);
}

static void place_tables(lfec_acs *acs, lfec_arena *arena) {
    const lfec_register *reg = acs->reg;
    const uint32_t butterflies = 1U << (reg->memory - 1);
    scalar_tables *tables = lfec_arena_take(arena, 1, sizeof *tables + butterflies);
    acs->width = reg->memory;
    acs->hop = LFEC_GROUP;
    acs->tables = tables;
    if (tables != NULL) {
        tables->newest = lfec_register_label(reg, 1);
        tables->oldest = lfec_register_label(reg, 1U << reg->memory);
        tables->butterflies = butterflies;
        lfec_register_labels(reg, 1, reg->invert, tables->labels, butterflies);
    }
}

static void place_scratch(lfec_acs *acs, lfec_arena *arena) {
    const size_t words = (2U << acs->width) + (1U << acs->reg->outputs);
    acs->scratch = lfec_arena_take(arena, words, sizeof(int32_t));
}

const lfec_kernel lfec_kernel_scalar = {.lanes = 1,
                                        .cost = 260,
                                        .place_tables = place_tables,
                                        .place_scratch = place_scratch,
                                        .forward = forward};
