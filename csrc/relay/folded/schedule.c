#include "relay/folded/schedule.h"

#include "platform/bits.h"

#include <string.h>

/* Larger tables are made afresh for each sample, which costs less than the branches do. */
enum { MOST_KEPT_ENTRIES = 320 };

lfec_fold_tables lfec_fold_place_tables(lfec_arena *arena, uint32_t states, uint32_t choices) {
    lfec_fold_tables tables;
    tables.kept = lfec_arena_take(arena, states, sizeof(lfec_sample));
    tables.gone = lfec_arena_take(arena, choices, sizeof(lfec_sample));
    tables.from = lfec_arena_take(arena, states, sizeof(uint32_t));
    return tables;
}

static bool is_same(const lfec_fold_shape *a, const lfec_fold_shape *b) {
    bool same = a->entering == b->entering && a->tap_count == b->tap_count &&
                a->digits == b->digits && a->leaving == b->leaving && a->sliced == b->sliced &&
                memcmp(a->tap_of, b->tap_of, sizeof a->tap_of) == 0;
    for (uint32_t tap = 0; same && tap < a->tap_count; tap++) {
        same = a->taps[tap].delay == b->taps[tap].delay && a->taps[tap].i == b->taps[tap].i &&
               a->taps[tap].q == b->taps[tap].q;
    }
    return same;
}

/* Completes `step`, and returns its copy in the workspace. */
static const lfec_fold_step *place_step(lfec_fold_step *step, const lfec_fold_shape *shape,
                                        lfec_arena *arena) {
    const size_t digits = (size_t)shape->digits + shape->leaving;
    const uint32_t entries = step->widens ? 1U << step->symbol_bits : step->states;
    lfec_fold_step *placed = lfec_arena_take(arena, 1, sizeof *placed);
    uint8_t *tap_of = lfec_arena_take(arena, digits, 1);
    if (entries + step->choices <= MOST_KEPT_ENTRIES) {
        step->tables = lfec_fold_place_tables(arena, entries, step->choices);
    }
    if (placed != NULL) {
        memcpy(tap_of, shape->tap_of, digits);
        step->tap_of = tap_of;
        if (step->tables.kept != NULL) {
            lfec_fold_tabulate(step, NULL, 0);
        } else {
            lfec_fold_make_crosses(step, NULL, 0);
        }
        *placed = *step;
    }
    return placed;
}

void lfec_fold_place_schedule(lfec_fold_schedule *schedule, const lfec_relay_plan *plan,
                              lfec_arena *arena) {
    lfec_fold_walk walk;
    lfec_fold_begin_walk(&walk, plan);
    const uint32_t turns = walk.order.lead_turns + plan->extent.cycle;
    const lfec_fold_step **steps =
        (const lfec_fold_step **)lfec_arena_take(arena, turns, sizeof *steps);
    *schedule = (lfec_fold_schedule){steps, walk.order.lead_turns, 1, 0};
    lfec_fold_shape earlier[2];
    uint64_t words = 0;
    for (uint32_t turn = 0; turn < turns; turn++) {
        lfec_fold_shape shape;
        lfec_fold_step step;
        lfec_fold_next_shape(&walk, &shape);
        lfec_fold_make_step(&step, &shape, plan->extent.symbol_bits);
        /* Along each half of a cycle, most samples are alike and share a step. */
        const bool repeats = turn >= 2 && is_same(&shape, &earlier[turn % 2]);
        const lfec_fold_step *placed = repeats ? NULL : place_step(&step, &shape, arena);
        if (steps != NULL) {
            steps[turn] = repeats ? steps[turn - 2] : placed;
        }
        earlier[turn % 2] = shape;
        words = (turn % plan->extent.cycle == 0 ? 0 : words) + step.words;
        schedule->cycle_words = words > schedule->cycle_words ? words : schedule->cycle_words;
        schedule->most_choices = lfec_max(schedule->most_choices, step.choices);
    }
}
