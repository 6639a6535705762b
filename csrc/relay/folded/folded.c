/* Viterbi in the folded order: sweeps whole cycles, and traces back through them. */
#include "relay/folded/schedule.h"

#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum { USUAL_BLOCK = 128 };

typedef struct cycle_work {
    uint64_t expansions;
    uint64_t branches;
} cycle_work;

typedef struct folded_engine {
    const lfec_relay_plan *plan;
    lfec_fold_schedule schedule;
    lfec_fold_front front;
    lfec_fold_tables scratch;
    uint32_t *decisions;
    cycle_work steady; /* of the cycle that repeats */
    uint32_t start;    /* the samples before the stretch, up to the schedule's lead */
    uint32_t swept;
} folded_engine;

/* The samples of a stretch whose symbols were all sent: `count` of them from `first`. */
typedef struct interior {
    uint32_t first;
    uint32_t count;
} interior;

static cycle_work work_of(const lfec_fold_step *const *steps, uint32_t cycle) {
    cycle_work work = {0, 0};
    for (uint32_t turn = 0; turn < cycle; turn++) {
        const lfec_fold_step *step = steps[turn];
        work.expansions += (uint32_t)(step->stride * step->choices);
        work.branches +=
            step->widens ? 1U << step->symbol_bits : (uint64_t)step->states * step->choices;
    }
    return work;
}

static void *place(lfec_relay_plan *plan, lfec_arena *arena) {
    folded_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    folded_engine *engine = placed != NULL ? placed : &measured;
    const lfec_fold_schedule *schedule = &engine->schedule;
    const uint32_t states = 1U << plan->state_bits, cycle = plan->extent.cycle;
    const uint32_t span = plan->extent.tap_span,
                   digits = plan->state_bits / plan->extent.symbol_bits;
    const uint32_t delay = lfec_max(span, lfec_relay_delay(plan, span + 16 + 8 * digits));
    plan->block = lfec_max(1, USUAL_BLOCK / cycle) * cycle;
    plan->window = plan->block + lfec_relay_cycles(plan, delay);
    const uint32_t turns = plan->config.max_symbols > 0
                               ? lfec_relay_cycles(plan, plan->config.max_symbols + span)
                               : plan->window;
    engine->plan = plan;
    lfec_fold_place_schedule(&engine->schedule, plan, arena);
    engine->scratch = lfec_fold_place_tables(arena, states, schedule->most_choices);
    engine->front.metrics = lfec_arena_take(arena, states, sizeof(uint32_t));
    engine->front.spare = lfec_arena_take(arena, states, sizeof(uint32_t));
    const uint64_t words = schedule->cycle_words * (turns / cycle);
    engine->decisions =
        lfec_arena_take(arena, (size_t)words == words ? (size_t)words : SIZE_MAX, sizeof(uint32_t));
    if (placed != NULL) {
        engine->steady = work_of(schedule->steps + schedule->lead_turns, cycle);
    }
    return placed;
}

static void restart(void *opaque) {
    folded_engine *engine = opaque;
    memset(engine->front.metrics, 0, sizeof(uint32_t) << engine->plan->state_bits);
    engine->front.decisions = engine->decisions;
    engine->start = engine->swept = 0;
}

static interior interior_of(const folded_engine *engine, const lfec_relay_stretch *stretch) {
    const uint32_t span = engine->plan->extent.tap_span;
    const uint32_t first = span - lfec_min(span, stretch->before);
    return (interior){first, stretch->symbols - lfec_min(stretch->symbols, first)};
}

/* A sample past the end still moves the state on, at no cost. */
static LFEC_NOINLINE void run_afresh(folded_engine *engine, const lfec_fold_step *usual,
                                     const lfec_relay_stretch *stretch, uint32_t index) {
    const lfec_sample nothing = {0, 0};
    lfec_fold_step step = *usual;
    step.tables = engine->scratch;
    lfec_fold_tabulate(&step, stretch, index);
    step.run(&step, index < stretch->count ? stretch->samples + index : &nothing, &engine->front);
}

static LFEC_NOINLINE void sweep(folded_engine *engine, const lfec_relay_stretch *stretch) {
    const lfec_relay_plan *plan = engine->plan;
    const uint32_t cycle = plan->extent.cycle, period = plan->config.channel->period;
    const interior inside = interior_of(engine, stretch);
    for (; engine->swept < stretch->count; engine->swept += cycle) {
        const uint32_t start = engine->start + engine->swept;
        const lfec_fold_step *const *steps = lfec_fold_cycle(&engine->schedule, start);
        const cycle_work work =
            start < engine->schedule.lead_turns ? work_of(steps, cycle) : engine->steady;
        plan->work->expansions += work.expansions;
        plan->work->branches += work.branches;
        /* The turns go forward by P and back by P - 1. */
        uint32_t index = engine->swept, hop = period;
        for (const lfec_fold_step *const *const end = steps + cycle; steps != end; steps++) {
            const lfec_fold_step *step = *steps;
            if (index - inside.first < inside.count && step->tables.kept != NULL) {
                step->run(step, stretch->samples + index, &engine->front);
            } else {
                run_afresh(engine, step, stretch, index);
            }
            index += hop;
            hop = 1 - hop;
        }
    }
}

static uint32_t best_state(const folded_engine *engine) {
    const uint32_t cycle = engine->plan->extent.cycle, *metrics = engine->front.metrics;
    const uint32_t states =
        lfec_fold_cycle(&engine->schedule, engine->start + engine->swept - cycle)[cycle - 1]
            ->states;
    uint32_t best = 0;
    for (uint32_t state = 1; state < states; state++) {
        best = (int32_t)(metrics[state] - metrics[best]) < 0 ? state : best;
    }
    return best;
}

/* The symbol whose point is nearest to the error. */
LFEC_TEMPLATE uint8_t slice(const lfec_fold_step *step, lfec_pair error, uint32_t bits) {
    const lfec_fold_cross *crosses = step->crosses;
    const uint32_t odd =
        bits == 3 && lfec_fold_distance(crosses + 1, error) < lfec_fold_distance(crosses, error);
    const uint32_t a = lfec_pair_dot(error, lfec_pair_load(crosses[odd].axes), 0) < 0;
    const uint32_t b = lfec_pair_dot(error, lfec_pair_load(crosses[odd].axes + 1), 0) < 0;
    return (uint8_t)((4 * a + 2 * (a ^ b) + odd) >> (3 - bits));
}

typedef struct trace {
    const lfec_relay_stretch *stretch;
    const uint32_t *decisions;
    uint8_t *indices;
    uint32_t wanted; /* the symbols to write */
    interior inside;
} trace;

LFEC_TEMPLATE void settle_lone_symbol(const trace *path, const lfec_fold_step *step, uint32_t index,
                                      uint32_t state, uint32_t choice, uint32_t bits) {
    const uint32_t symbol = index - step->taps->delay;
    if (symbol >= path->wanted) {
        return;
    }
    if (index - path->inside.first < path->inside.count && step->tables.kept != NULL) {
        const lfec_pair rest = lfec_pair_less(lfec_pair_load(path->stretch->samples + index),
                                              lfec_pair_load(step->tables.kept + state));
        path->indices[symbol] =
            slice(step, lfec_pair_less(rest, lfec_pair_load(step->tables.gone + choice)), bits);
    } else if (index < path->stretch->count) {
        const lfec_sample error = lfec_fold_error(step, path->stretch, index, state, choice);
        path->indices[symbol] = slice(step, lfec_pair_load(&error), bits);
    }
}

/* Writes the symbol of a new digit, and returns the state without it. */
LFEC_TEMPLATE uint32_t take_digit(const trace *path, uint32_t symbol, uint32_t state,
                                  uint32_t shift, uint32_t bits) {
    if (symbol < path->wanted) {
        path->indices[symbol] = (uint8_t)(state >> shift & ((1U << bits) - 1));
    }
    return (state >> shift >> bits << shift) | (state & ((1U << shift) - 1));
}

/* Writes the symbols that a step met first, and returns the state before it. */
LFEC_TEMPLATE uint32_t step_back(trace *path, const lfec_fold_step *step, uint32_t index,
                                 uint32_t state, uint32_t bits) {
    if (step->widens) {
        return take_digit(path, index - step->taps->delay, state, 0, bits);
    }
    uint32_t choice = 0;
    if (step->words > 0) {
        const uint32_t bit = state * step->width;
        path->decisions -= step->words;
        choice = path->decisions[bit / 32] >> bit % 32 & (step->choices - 1);
    }
    if (step->cross_count > 0) {
        settle_lone_symbol(path, step, index, state, choice, bits);
    }
    for (uint32_t rest = step->entering, taken = 0; rest != 0; rest &= rest - 1, taken++) {
        const uint32_t digit = lfec_lowest_bit(rest);
        state = take_digit(path, index - step->taps[step->tap_of[digit]].delay, state,
                           (digit - taken) * bits, bits);
    }
    return state + choice * step->stride;
}

/* Returns where the decisions after the first block begin. */
LFEC_TEMPLATE const uint32_t *trace_back(const folded_engine *engine,
                                         const lfec_relay_stretch *stretch, uint32_t bits) {
    const lfec_relay_plan *plan = engine->plan;
    const uint32_t cycle = plan->extent.cycle, period = plan->config.channel->period;
    trace path = {stretch, engine->front.decisions, stretch->indices,
                  stretch->open ? plan->block : stretch->symbols, interior_of(engine, stretch)};
    const uint32_t *after_block = path.decisions;
    uint32_t state = best_state(engine);
    memset(path.indices, 0, path.wanted); /* for any symbol that is in no sample */
    for (uint32_t end = engine->swept; end > 0; end -= cycle) {
        const lfec_fold_step *const *const first =
            lfec_fold_cycle(&engine->schedule, engine->start + end - cycle);
        after_block = end == plan->block ? path.decisions : after_block;
        uint32_t index = end - 1, hop = period;
        for (const lfec_fold_step *const *steps = first + cycle; steps != first;) {
            state = step_back(&path, *--steps, index, state, bits);
            index -= hop;
            hop = 1 - hop;
        }
    }
    return after_block;
}

static void advance(void *opaque, const lfec_relay_stretch *stretch) {
    folded_engine *engine = opaque;
    const uint32_t bits = engine->plan->extent.symbol_bits, block = engine->plan->block;
    sweep(engine, stretch);
    const uint32_t *after_block =
        bits == 2 ? trace_back(engine, stretch, 2) : trace_back(engine, stretch, bits);
    if (stretch->open) {
        const size_t words = (size_t)(engine->front.decisions - after_block);
        memmove(engine->decisions, after_block, words * sizeof(uint32_t));
        engine->front.decisions = engine->decisions + words;
        engine->swept -= block;
        engine->start = lfec_min(engine->start + block, engine->schedule.lead_turns);
    }
}

const lfec_relay_algorithm lfec_relay_folded = {.name = "folded",
                                                .weigh = lfec_fold_weigh,
                                                .place = place,
                                                .restart = restart,
                                                .advance = advance};
