/* The steps in portable C, with the smallest of QPSK unrolled. */
#include "relay/folded/step.h"

#include "platform/bits.h"
#include "platform/compiler.h"

enum { MOST_ORDER = 8 };

/* lfec_relay_cost, of the nearest point where there is a slicer. */
LFEC_TEMPLATE uint32_t cost_of(lfec_pair error, const lfec_fold_cross *crosses,
                               uint32_t cross_count) {
    uint32_t distance = cross_count == 0 ? (uint32_t)lfec_pair_dot(error, error, 0)
                                         : lfec_fold_distance(crosses, error);
    if (cross_count == 2) {
        distance = lfec_min(distance, lfec_fold_distance(crosses + 1, error));
    }
    return distance >> LFEC_RELAY_COST_SHIFT;
}

LFEC_TEMPLATE void widen(const lfec_fold_step *step, const lfec_sample *sample,
                         lfec_fold_front *front, uint32_t order, uint32_t old_states) {
    const uint32_t *metrics = front->metrics;
    uint32_t *next = front->spare, costs[MOST_ORDER] = {0};
    lfec_fold_turn_over(front);
    LFEC_UNROLL
    for (uint32_t symbol = 0; symbol < order; symbol++) {
        const lfec_pair point = lfec_pair_load(step->tables.kept + symbol);
        costs[symbol] = cost_of(lfec_pair_less(lfec_pair_load(sample), point), NULL, 0);
    }
    for (uint32_t state = 0; state < old_states; state++) {
        const uint32_t metric = metrics[state];
        LFEC_UNROLL
        for (uint32_t symbol = 0; symbol < order; symbol++) {
            *next++ = metric + costs[symbol];
        }
    }
}

/* The branches into one state, which all leave `rest` of the sample, and the best so far. */
typedef struct rivals {
    lfec_pair rest;
    const lfec_sample *gone;
    const uint32_t *metrics;
    uint32_t best;
    uint32_t chosen;
} rivals;

LFEC_TEMPLATE void try_choice(rivals *into, uint32_t choice, size_t stride,
                              const lfec_fold_cross *crosses, uint32_t cross_count) {
    const lfec_pair error = lfec_pair_less(into->rest, lfec_pair_load(into->gone + choice));
    const uint32_t metric = into->metrics[choice * stride] + cost_of(error, crosses, cross_count);
    const bool better = choice == 0 || (int32_t)(metric - into->best) < 0;
    into->chosen = better ? choice : into->chosen;
    into->best = better ? metric : into->best;
}

LFEC_TEMPLATE void select_any(const lfec_fold_step *step, const lfec_sample *sample,
                              lfec_fold_front *front, uint32_t cross_count) {
    const lfec_fold_step own = *step;
    const lfec_pair received = lfec_pair_load(sample);
    uint32_t word = 0, filled = 0;
    for (uint32_t state = 0; state < own.states; state++) {
        rivals into = {lfec_pair_less(received, lfec_pair_load(own.tables.kept + state)),
                       own.tables.gone, front->metrics + own.tables.from[state], 0, 0};
        try_choice(&into, 0, own.stride, own.crosses, cross_count);
        for (uint32_t choice = 1; choice < own.choices; choice++) {
            try_choice(&into, choice, own.stride, own.crosses, cross_count);
        }
        front->spare[state] = into.best;
        word |= into.chosen << filled;
        filled += own.width;
        if (filled == 32 || state == own.states - 1) {
            if (own.words > 0) {
                *front->decisions++ = word;
            }
            word = filled = 0;
        }
    }
    lfec_fold_turn_over(front);
}

/* Into the four states of one QPSK symbol, which is new if `stride` is 1 and old if it is 4. */
LFEC_TEMPLATE void select_four(const lfec_fold_step *step, const lfec_sample *sample,
                               lfec_fold_front *front, uint32_t cross_count, uint32_t choices,
                               uint32_t stride) {
    const lfec_fold_cross cross = step->crosses[0];
    const uint32_t *metrics = front->metrics;
    uint32_t *const next = front->spare;
    uint32_t word = 0;
    lfec_fold_turn_over(front);
    for (uint32_t state = 0; state < 4; state++) {
        rivals into = {
            lfec_pair_less(lfec_pair_load(sample), lfec_pair_load(step->tables.kept + state)),
            step->tables.gone, metrics + (stride == 1 ? 0 : state), 0, 0};
        LFEC_UNROLL
        for (uint32_t choice = 0; choice < choices; choice += 4) {
            LFEC_UNROLL
            for (uint32_t lowest = 0; lowest < 4; lowest++) {
                try_choice(&into, choice + lowest, stride, &cross, cross_count);
            }
        }
        next[state] = into.best;
        word = word >> 8 | into.chosen << 24;
    }
    *front->decisions++ = word;
}

LFEC_FOLD_KERNEL(widen_any, widen, 1U << step->symbol_bits, step->stride)
LFEC_FOLD_KERNEL(widen_four, widen, 4, 4)
LFEC_FOLD_KERNEL(select_plain, select_any, 0)
LFEC_FOLD_KERNEL(select_sliced, select_any, step->cross_count)
LFEC_FOLD_KERNEL(keep_one_drop_one, select_four, 1, 4, 4)
LFEC_FOLD_KERNEL(take_one_drop_two, select_four, 0, 16, 1)

lfec_fold_kernel *lfec_fold_portable_kernel(const lfec_fold_step *step) {
    const bool qpsk = step->symbol_bits == 2, four = qpsk && step->states == 4;
    if (step->widens) {
        return qpsk && step->stride == 4 ? widen_four : widen_any;
    }
    if (step->cross_count > 0) {
        return four && step->choices == 4 && step->stride == 4 ? keep_one_drop_one : select_sliced;
    }
    return four && step->choices == 16 && step->stride == 1 ? take_one_drop_two : select_plain;
}
