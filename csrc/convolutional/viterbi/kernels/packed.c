/* The kernel for Arm's DSP instructions: two states a word, and two steps between a load and a
 * store. packed_tables.h describes the words. */
#include "convolutional/viterbi/kernels/packed_tables.h"

#ifdef LFEC_HAVE_DSP
#include <string.h>

enum { HOP = LFEC_PACKED_HOP, UNIT = LFEC_PACKED_UNIT, TAG_BITS = (UNIT - 1) * 0x10001 };

/* The scratch holds a set of metrics, a spare set, and their tags. */
enum { SPARE_SET = 1, TAG_SET, SETS };

/* Costs are centred, so that those of opposite labels are opposite. Returns one of them. */
LFEC_TEMPLATE pair price_labels(const int8_t *symbols, const int8_t *weights, uint32_t outputs,
                                pair *costs) {
    const pair first = p_lows(symbols[0] * (UNIT / 2), symbols[0] * weights[0]);
    const pair second = p_lows(symbols[1] * (UNIT / 2), symbols[1] * weights[1]);
    const pair both = p_add(first, second);
    const pair of_two[4] = {p_sub(0, both), p_sub(first, second), p_sub(second, first), both};
    const pair third = outputs > 2 ? p_lows(symbols[2] * (UNIT / 2), symbols[2] * weights[2]) : 0;
    LFEC_UNROLL
    for (size_t label = 0; label < 4; label++) {
        if (outputs > 2) {
            costs[label] = p_sub(of_two[label], third);
            costs[label + 4] = p_add(of_two[label], third);
        } else {
            costs[label] = of_two[label];
        }
    }
    return both ^ third;
}

/* The survivors into the states whose newest bit is 0 and 1. */
typedef struct wings {
    pair zero, one;
} wings;

LFEC_TEMPLATE wings butterfly(pair low, pair high, const pair *costs, lfec_packed_slot slot,
                              bool symmetric) {
    if (symmetric) {
        const pair cost = *slot.cost;
        return (wings){p_min(p_add(low, cost), p_sub(high, cost)),
                       p_min(p_sub(low, cost), p_add(high, cost))};
    }
    const uint8_t *branches = slot.branches;
    return (wings){p_min(p_add(low, costs[branches[0]]), p_add(high, costs[branches[1]])),
                   p_min(p_add(low, costs[branches[2]]), p_add(high, costs[branches[3]]))};
}

LFEC_TEMPLATE void run_quads(const lfec_packed_tables *tables, const pair *before, pair *after,
                             size_t quads, bool symmetric) {
    const pair *costs = tables->costs, *const end = before + quads;
    const lfec_packed_slot *slots = tables->slots;
    do {
        LFEC_UNROLL
        for (size_t repeat = 0; repeat < 2; repeat++, before++) {
            lfec_packed_slot first, second;
            P_READ_TWO(slots, first, second);
            const wings low = butterfly(before[0], before[2 * quads], costs, first, symmetric);
            const wings high =
                butterfly(before[quads], before[3 * quads], costs, second, symmetric);
            P_READ_TWO(slots, first, second);
            const wings even = butterfly(low.zero, high.zero, costs, first, symmetric);
            const wings odd = butterfly(low.one, high.one, costs, second, symmetric);
            P_WRITE_TWO(after, p_lows(even.zero, even.one), p_lows(odd.zero, odd.one));
            P_WRITE_TWO(after, p_highs(even.zero, even.one), p_highs(odd.zero, odd.one));
        }
    } while (before != end);
}

static LFEC_NOINLINE void step_twice(const lfec_packed_tables *tables, const pair *before,
                                     pair *after, size_t words) {
    if (!tables->symmetric) {
        run_quads(tables, before, after, words / 4, false);
    } else if (words == 32) { /* K=7, where constant offsets free registers */
        run_quads(tables, before, after, 8, true);
    } else {
        run_quads(tables, before, after, words / 4, true);
    }
}

/* Only the first two butterflies of each quad. */
static void step_once(const lfec_packed_tables *tables, const pair *before, pair *after,
                      size_t words) {
    const size_t quads = words / 4;
    for (size_t i = 0; i < words / 2; i++) {
        const lfec_packed_slot slot = tables->slots[i < quads ? 4 * i : 4 * (i - quads) + 1];
        const wings next =
            butterfly(before[i], before[words / 2 + i], tables->costs, slot, tables->symmetric);
        P_WRITE_TWO(after, p_lows(next.zero, next.one), p_highs(next.zero, next.one));
    }
}

/* Returns what centring has left over in every metric: half a unit, or nothing. */
LFEC_TEMPLATE int32_t run_hop(lfec_packed_tables *tables, pair *metrics, size_t words,
                              const int8_t *symbols, size_t outputs) {
    pair *const costs = tables->costs, *const later_costs = costs + (1U << outputs);
    pair *const spare = metrics + SPARE_SET * words;
    pair parity = price_labels(symbols, tables->weights[0], outputs, costs);
    parity ^= price_labels(symbols + outputs, tables->weights[1], outputs, later_costs);
    step_twice(tables, metrics, spare, words);
    parity ^= price_labels(symbols + 2 * outputs, tables->weights[0], outputs, costs);
    parity ^= price_labels(symbols + 3 * outputs, tables->weights[1], outputs, later_costs);
    step_twice(tables, spare, metrics, words);
    return parity & UNIT / 2;
}

/* The same for the few steps that end a pass. */
static LFEC_NOINLINE int32_t run_part_hop(const lfec_acs *acs, const int8_t *symbols,
                                          uint32_t steps) {
    lfec_packed_tables *tables = acs->tables;
    const size_t words = 1U << (acs->width - 1), outputs = acs->reg->outputs;
    pair *metrics = acs->scratch, *spare = metrics + SPARE_SET * words, parity = 0;
    for (; steps > 0; steps--, symbols += outputs) {
        parity ^= price_labels(symbols, tables->weights[0], outputs, tables->costs);
        step_once(tables, metrics, spare, words);
        memcpy(metrics, spare, words * sizeof *metrics);
    }
    return parity & UNIT / 2;
}

/* Rounded down to whole units, once `leftover` is taken off. */
static LFEC_NOINLINE int32_t least_metric(const pair *metrics, size_t words, int32_t leftover) {
    const pair *const end = metrics + words;
    pair least = p_splat(INT16_MAX);
    do {
        LFEC_UNROLL
        for (size_t repeat = 0; repeat < 4; repeat++) {
            pair first, second;
            P_READ_TWO(metrics, first, second);
            least = p_min(least, p_min(first, second));
        }
    } while (metrics != end);
    return ((int16_t)p_min(least, p_highs(least, least)) - leftover) & -UNIT;
}

LFEC_TEMPLATE void save_decisions(pair *metrics, size_t words, pair excess, pair *history,
                                  uint32_t scale, bool starts_group) {
    const pair *old_metrics = metrics, *old_history = history, *const end = metrics + words;
    const pair *tags = metrics + TAG_SET * words;
    do {
        LFEC_UNROLL
        for (size_t repeat = 0; repeat < 4; repeat++) {
            pair first, second, first_tag, second_tag;
            uint32_t first_saved = 0, second_saved = 0;
            P_READ_TWO(old_metrics, first, second);
            first = p_sub(first, excess);
            second = p_sub(second, excess);
            if (!starts_group) {
                P_READ_TWO(old_history, first_saved, second_saved);
            }
            P_WRITE_TWO(history, (pair)(first_saved + (first & TAG_BITS) * scale),
                        (pair)(second_saved + (second & TAG_BITS) * scale));
            P_READ_TWO(tags, first_tag, second_tag);
            P_WRITE_TWO(metrics, (first & ~TAG_BITS) | first_tag,
                        (second & ~TAG_BITS) | second_tag);
        }
    } while (metrics != end);
}

/* Lowers the metrics by `excess`, adds the hop's decisions to the history at `scale`, and tags the
 * metrics afresh. */
static LFEC_NOINLINE void end_hop(const lfec_acs *acs, int32_t excess, pair *history,
                                  uint32_t scale) {
    const size_t words = 1U << (acs->width - 1);
    if (scale == 1) {
        save_decisions(acs->scratch, words, p_splat(excess), history, 1, true);
    } else {
        save_decisions(acs->scratch, words, p_splat(excess), history, scale, false);
    }
}

/* A state's tag is the bits that it will drop in a hop, the oldest lowest. */
static uint32_t tag_of(size_t state, uint32_t width) {
    static const uint8_t mirrored[UNIT] = {0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15};
    return mirrored[state >> (width - HOP)];
}

static void load_metrics(const lfec_acs *acs, const lfec_lane *lane) {
    const lfec_packed_tables *tables = acs->tables;
    const uint32_t width = acs->width;
    const size_t words = 1U << (width - 1);
    const pair *given = (const pair *)lane->metrics, level = p_splat(tables->level);
    const pair most = p_splat((INT16_MAX - tables->level) / UNIT);
    pair *metrics = acs->scratch, *tags = metrics + TAG_SET * words;
    const uint32_t newest = tag_of(1, width) << 16; /* in which a word's two states differ */
    for (size_t i = 0; i < words; i++) {
        const uint32_t tag = tag_of(2 * i, width) * 0x10001U + newest;
        tags[i] = (pair)tag;
        metrics[i] = __sadd16((pair)((uint32_t)p_min(given[i], most) * UNIT | tag), level);
    }
}

static void store_metrics(const pair *metrics, size_t words, lfec_lane *lane) {
    const pair least = p_splat(least_metric(metrics, words, 0));
    pair *result = (pair *)lane->metrics;
    uint32_t best = 2 * words - 1; /* which ranks last */
    for (uint32_t i = 0; i < words; i++) {
        const uint32_t both = (uint32_t)(__ssub16(metrics[i], least) & ~TAG_BITS) / UNIT;
        result[i] = (pair)both;
        if (LFEC_RARELY((uint16_t)both == 0 || both >> 16 == 0)) {
            const uint32_t state = 2 * i + ((uint16_t)both != 0);
            best = lfec_ranks_before(state, best) ? state : best;
        }
    }
    lane->best = best;
}

static void forward(const lfec_acs *acs, lfec_lane *lane, uint32_t steps) {
    lfec_packed_tables *tables = acs->tables;
    const size_t words = 1U << (acs->width - 1), outputs = acs->reg->outputs;
    const int8_t *symbols = lane->symbols;
    pair *metrics = acs->scratch, *history = (pair *)lane->history;
    uint32_t hops_left = tables->level_hops, scale = 1;
    load_metrics(acs, lane);
    for (; steps >= HOP; steps -= HOP, symbols += HOP * outputs) {
        int32_t excess = outputs == 2 ? run_hop(tables, metrics, words, symbols, 2)
                                      : run_hop(tables, metrics, words, symbols, 3);
        if (--hops_left == 0) {
            excess += least_metric(metrics, words, excess) - tables->level;
            hops_left = tables->level_hops;
        }
        end_hop(acs, excess, history, scale);
        scale <<= HOP;
        if (scale == 1U << LFEC_GROUP) {
            scale = 1;
            history += words;
        }
    }
    if (steps > 0) {
        end_hop(acs, run_part_hop(acs, symbols, steps), history, scale);
    }
    store_metrics(metrics, words, lane);
}

static void place_scratch(lfec_acs *acs, lfec_arena *arena) {
    acs->scratch = lfec_arena_take(arena, (size_t)SETS << (acs->width - 1), sizeof(pair));
}

const lfec_kernel lfec_kernel_dsp = {.lanes = 1,
                                     .cost = 150,
                                     .place_tables = lfec_packed_place_tables,
                                     .place_scratch = place_scratch,
                                     .forward = forward};
#endif
