#include "convolutional/list/margins.h"

#include "platform/bits.h"
#include "platform/compiler.h"

#include <lazyfec/list.h>
#include <string.h>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

enum {
    /* Up to K=9, the metrics of one step lie within 8192 of each other. So a start state with this
     * handicap always loses, and every difference still fits 16 bits. */
    HANDICAP = 16384,
    PIN_COST = 768, /* as much as that leaves room for, in each of K-1 steps */
    VECTOR = 8
};

static int32_t difference(uint32_t a, uint32_t b) {
    return (int16_t)(uint16_t)(a - b);
}

/* An edge costs the sum of the symbols for which it sends a 1. That differs from its metric by an
 * amount that all edges of the step share. */
static LFEC_NOINLINE void step_by_states(const lfec_margins *margins, const int8_t *symbols,
                                         const uint16_t *before, uint16_t *after, int16_t *row) {
    const uint32_t states = 1U << margins->reg.memory, outputs = margins->reg.outputs;
    int16_t *costs = margins->costs;
    const uint8_t *labels = margins->labels;
    costs[0] = 0;
    for (uint32_t j = 0; j < outputs; j++) {
        for (uint32_t known = 1U << j, i = 0; i < known; i++) {
            costs[known + i] = (int16_t)(costs[i] + symbols[j]);
        }
    }
    for (uint32_t state = 0; state < states; state++) {
        const uint32_t by_0 = (uint32_t)(before[state / 2] + costs[labels[state]]);
        const uint32_t by_1 =
            (uint32_t)(before[(states + state) / 2] + costs[labels[states + state]]);
        const int32_t margin = difference(by_1, by_0);
        row[state] = (int16_t)margin;
        after[state] = (uint16_t)(margin < 0 ? by_1 : by_0);
    }
}

#if defined(__SSE2__)
enum { HAS_VECTORS = 1 };

/* For each vector of states and each output, a mask of the edges that send a 1: first of those
 * whose oldest bit is 0, then of the others. */
static void place_masks(lfec_margins *margins, lfec_arena *arena) {
    const uint32_t states = 1U << margins->reg.memory, outputs = margins->reg.outputs;
    int16_t *mask = margins->masks =
        lfec_arena_take_vectors(arena, 2 * states * outputs / VECTOR, sizeof(__m128i));
    if (margins->labels == NULL) {
        return;
    }
    for (uint32_t first = 0; first + VECTOR <= states; first += VECTOR) {
        for (uint32_t j = 0; j < outputs; j++) {
            for (uint32_t i = 0; i < 2 * VECTOR; i++) {
                const uint32_t label = margins->labels[i / VECTOR * states + first + i % VECTOR];
                *mask++ = (int16_t)-(int32_t)(label >> j & 1U);
            }
        }
    }
}

static __m128i doubled(const uint16_t *metrics) {
    const __m128i four = _mm_loadl_epi64((const __m128i *)metrics);
    return _mm_unpacklo_epi16(four, four);
}

LFEC_TEMPLATE void step(const lfec_margins *margins, const int8_t *symbols, const uint16_t *before,
                        uint16_t *after, int16_t *row, uint32_t outputs) {
    const uint32_t states = 1U << margins->reg.memory;
    if (states < VECTOR) {
        step_by_states(margins, symbols, before, after, row);
        return;
    }
    const __m128i *mask = (const __m128i *)margins->masks;
    __m128i spread[LFEC_MAX_OUTPUTS];
    for (uint32_t j = 0; j < outputs; j++) {
        spread[j] = _mm_set1_epi16(symbols[j]);
    }
    for (size_t state = 0; state < states; state += VECTOR) {
        __m128i by_0 = doubled(before + state / 2), by_1 = doubled(before + (states + state) / 2);
        for (uint32_t j = 0; j < outputs; j++, mask += 2) {
            by_0 = _mm_add_epi16(by_0, _mm_and_si128(mask[0], spread[j]));
            by_1 = _mm_add_epi16(by_1, _mm_and_si128(mask[1], spread[j]));
        }
        const __m128i margin = _mm_sub_epi16(by_1, by_0);
        _mm_storeu_si128((__m128i *)(row + state), margin);
        _mm_storeu_si128((__m128i *)(after + state),
                         _mm_add_epi16(by_0, _mm_min_epi16(margin, _mm_setzero_si128())));
    }
}
#else
enum { HAS_VECTORS = 0 };

static void place_masks(lfec_margins *margins, lfec_arena *arena) {
    (void)arena;
    margins->masks = NULL;
}

LFEC_TEMPLATE void step(const lfec_margins *margins, const int8_t *symbols, const uint16_t *before,
                        uint16_t *after, int16_t *row, uint32_t outputs) {
    (void)outputs;
    step_by_states(margins, symbols, before, after, row);
}
#endif

void lfec_margins_place(lfec_margins *margins, lfec_arena *arena, const lfec_register *reg,
                        uint32_t max_steps) {
    const uint32_t states = 1U << reg->memory;
    uint32_t log2 = 4;
    while (max_steps >> log2 > 1U << log2 || states << log2 < LFEC_LIST_NODES_) {
        log2++;
    }
    margins->reg = *reg;
    margins->segment_log2 = log2;
    margins->swept = 0;
    margins->pins = NULL;
    margins->labels = lfec_arena_take(arena, 2, states);
    margins->costs = lfec_arena_take(arena, 1U << reg->outputs, sizeof(int16_t));
    margins->saved = lfec_arena_take(arena, (max_steps >> log2) + 1, states * sizeof(uint16_t));
    margins->metrics = lfec_arena_take(arena, 2, states * sizeof(uint16_t));
    margins->rows =
        lfec_arena_take(arena, lfec_min(max_steps, 1U << log2), states * sizeof(int16_t));
    if (margins->labels != NULL) {
        lfec_register_labels(reg, 0, reg->invert, margins->labels, 2 * states);
    }
    place_masks(margins, arena);
}

/* The set that holds the metrics after so many steps. */
static uint16_t *metrics_after(const lfec_margins *margins, uint32_t steps) {
    return margins->metrics + ((steps & 1U) << margins->reg.memory);
}

static void charge_pin(const lfec_margins *margins, uint32_t parity, uint16_t *metrics) {
    uint16_t costs[4];
    for (uint32_t state = 0; state < 4; state++) {
        costs[state] = lfec_parity(state & margins->pinned) != parity ? PIN_COST : 0;
    }
    for (uint16_t *end = metrics + (1U << margins->reg.memory); metrics < end; metrics += 4) {
        for (size_t i = 0; i < 4; i++) {
            metrics[i] = (uint16_t)(metrics[i] + costs[i]);
        }
    }
}

LFEC_TEMPLATE void sweep_steps(lfec_margins *margins, uint32_t first, uint32_t count,
                               uint32_t outputs) {
    const lfec_margins fixed = *margins; /* which no store can alias */
    const int8_t *symbols = fixed.symbols + (size_t)first * outputs;
    uint32_t state_0 = fixed.state_0;
    for (uint32_t done = 0; done < count; done++, symbols += outputs) {
        const uint16_t *before = metrics_after(&fixed, done);
        uint16_t *after = metrics_after(&fixed, done + 1);
        step(&fixed, symbols, before, after, fixed.rows + (done << fixed.reg.memory), outputs);
        if (fixed.pins != NULL && fixed.pins[first + done] != 0) {
            charge_pin(margins, fixed.pins[first + done] - 1U, after);
        }
        state_0 += (uint32_t)difference(after[0], before[0]);
        for (uint32_t j = 0; j < outputs; j++) {
            state_0 -= (uint32_t)symbols[j] & (0U - (symbols[j] < 0));
        }
    }
    margins->state_0 = state_0;
}

static void sweep(lfec_margins *margins, uint32_t segment) {
    const uint32_t first = segment << margins->segment_log2, memory = margins->reg.memory;
    const uint32_t count = lfec_min(margins->steps - first, 1U << margins->segment_log2);
    memcpy(margins->metrics, margins->saved + (segment << memory), sizeof(uint16_t) << memory);
    if (HAS_VECTORS && margins->reg.outputs == 2) {
        sweep_steps(margins, first, count, 2);
    } else {
        sweep_steps(margins, first, count, margins->reg.outputs);
    }
    margins->held = segment;
    margins->swept += count;
}

void lfec_margins_pass(lfec_margins *margins, int32_t start) {
    const uint32_t memory = margins->reg.memory;
    for (int32_t state = 0; state < 1 << memory; state++) {
        margins->saved[state] = start == LFEC_ANY_STATE || start == state ? 0 : HANDICAP;
    }
    margins->start = start;
    margins->state_0 = margins->saved[0];
    sweep(margins, 0);
    for (uint32_t segment = 1; segment << margins->segment_log2 < margins->steps; segment++) {
        memcpy(margins->saved + (segment << memory), margins->metrics, sizeof(uint16_t) << memory);
        sweep(margins, segment);
    }
}

uint32_t lfec_margins_end_metric(const lfec_margins *margins, uint32_t state) {
    const uint16_t *metrics = metrics_after(margins, margins->steps);
    return margins->state_0 + (uint32_t)difference(metrics[state], metrics[0]);
}

const int16_t *lfec_margins_row(lfec_margins *margins, uint32_t step) {
    const uint32_t segment = step >> margins->segment_log2;
    if (segment != margins->held) {
        sweep(margins, segment);
    }
    return margins->rows + ((step - (segment << margins->segment_log2)) << margins->reg.memory);
}
