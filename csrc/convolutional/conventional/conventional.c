#include "convolutional/conventional/conventional.h"

#include "convolutional/conventional/butterflies.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum {
    UNIT = 256,            /* below it, a candidate's metric holds its choice of edge */
    UNREACHABLE = 1 << 28, /* far above what two paths can differ by, or gain in a group */
    RUN = 8,               /* labels or edges that are taken with no test between */
    TABLE_BITS = 8         /* of a label; a wider one is priced in two halves */
};

typedef struct conventional_engine {
    const lfec_plan *plan;
    lfec_butterflies module;
    int32_t *metrics;
    int32_t *spare;
    int32_t *offers; /* by choice, for the butterfly in hand */
    int32_t *costs;  /* by label; after them, by a label's high half */
    uint32_t *decisions;
    uint32_t choice_width; /* k, rounded up to a power of two */
    uint32_t step_words;
    uint32_t swept; /* steps of the stretch whose decisions are held */
    bool started;
} conventional_engine;

LFEC_STATIC_ASSERT(engine_is_bounded,
                   sizeof(conventional_engine) <= LFEC_ENGINE_ + LFEC_MATRIX_MORE_);

static LFEC_COLD void *place(lfec_plan *plan, lfec_arena *arena) {
    conventional_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    conventional_engine *engine = placed != NULL ? placed : &measured;
    const uint32_t outputs = plan->reg.outputs, states = 1U << plan->reg.memory;
    if (plan->frame_steps == 0) {
        plan->pace.delay += LFEC_GROUP; /* the last group waits, as it may prove to be a tail */
    }
    plan->intake.latency = plan->pace.block + plan->pace.delay;
    plan->intake.window = plan->intake.longest_tail_biting =
        lfec_max(plan->frame_steps, plan->intake.latency);
    plan->isa = LFEC_ISA_SCALAR;
    engine->plan = plan;
    for (engine->choice_width = 1; engine->choice_width < plan->inputs;) {
        engine->choice_width *= 2;
    }
    engine->step_words = (states * engine->choice_width + 31) / 32;
    lfec_butterflies_place(&engine->module, arena, plan->code);
    engine->metrics = lfec_arena_take(arena, states, sizeof(int32_t));
    engine->spare = lfec_arena_take(arena, states, sizeof(int32_t));
    engine->offers = lfec_arena_take(arena, (size_t)1 << plan->inputs, sizeof(int32_t));
    engine->costs = lfec_arena_take(arena, outputs > TABLE_BITS ? 2U << TABLE_BITS : 1U << outputs,
                                    sizeof(int32_t));
    engine->decisions =
        lfec_arena_take(arena, plan->intake.window, engine->step_words * sizeof(uint32_t));
    return placed;
}

LFEC_TEMPLATE void add_symbol(int32_t *upper, const int32_t *lower, uint32_t count,
                              int32_t symbol) {
    LFEC_UNROLL
    for (uint32_t label = 0; label < count; label++) {
        upper[label] = lower[label] + symbol * UNIT;
    }
}

/* A label costs the sum of the symbols where it has a 1. */
static void price(int32_t *costs, const int8_t *symbols, uint32_t count) {
    costs[0] = 0;
    for (uint32_t known = 1; known >> count == 0; known *= 2) {
        const int32_t symbol = *symbols++;
        if (known < RUN) {
            add_symbol(costs + known, costs, known, symbol);
            continue;
        }
        for (int32_t *lower = costs; lower != costs + known; lower += RUN) {
            add_symbol(lower + known, lower, RUN, symbol);
        }
    }
}

/* `run` divides `choices`, and is a constant where speed matters. */
LFEC_TEMPLATE int32_t best_edge(const int32_t *offers, const int32_t *costs, const uint16_t *labels,
                                uint32_t choices, uint32_t run, bool wide) {
    const int32_t *const end = offers + choices;
    int32_t best = INT32_MAX;
    do {
        LFEC_UNROLL
        for (uint32_t choice = 0; choice < run; choice++) {
            const uint32_t label = labels[choice];
            const int32_t metric =
                offers[choice] + (wide ? costs[label % (1U << TABLE_BITS)] +
                                             costs[(1U << TABLE_BITS) + (label >> TABLE_BITS)]
                                       : costs[label]);
            best = metric < best ? metric : best;
        }
        labels += run;
    } while ((offers += run) != end);
    return best;
}

/* An edge whose choice has a `barred` bit is not taken. */
LFEC_TEMPLATE void select_edges(const conventional_engine *engine, uint32_t *decisions,
                                uint32_t barred, uint32_t choices, uint32_t run, bool wide) {
    const uint32_t places = 1U << engine->module.place_bits, width = engine->choice_width;
    const uint16_t *sources = engine->module.sources, *labels = engine->module.labels;
    const int32_t *metrics = engine->metrics, *costs = engine->costs;
    int32_t *offers = engine->offers, *next = engine->spare;
    const int32_t *const end = next + (1U << engine->module.generator.memory);
    uint32_t word = 0, filled = 0;
    for (; next != end; sources += choices) {
        LFEC_FOR_EACH (choice, choices, run) {
            offers[choice] =
                (choice & barred) != 0 ? UNREACHABLE : metrics[sources[choice]] + (int32_t)choice;
        }
        for (uint32_t left = places; left > 0; left--, labels += choices) {
            const int32_t best = best_edge(offers, costs, labels, choices, run, wide);
            const uint32_t choice = (uint32_t)best % UNIT;
            *next++ = best - (int32_t)choice;
            word |= choice << filled;
            filled += width;
            if (filled == 32) {
                *decisions++ = word;
                word = filled = 0;
            }
        }
    }
    if (filled != 0) {
        *decisions = word;
    }
}

static void step_on(conventional_engine *engine, const int8_t *symbols, uint32_t barred) {
    const uint32_t outputs = engine->module.generator.outputs, choices = 1U << engine->plan->inputs;
    uint32_t *decisions = engine->decisions + (size_t)engine->swept++ * engine->step_words;
    const bool wide = outputs > TABLE_BITS;
    price(engine->costs, symbols, lfec_min(outputs, TABLE_BITS));
    if (wide) {
        price(engine->costs + (1U << TABLE_BITS), symbols + TABLE_BITS, outputs - TABLE_BITS);
    }
    if (wide || barred != 0 || choices == 2) {
        select_edges(engine, decisions, barred, choices, 2, wide);
    } else if (choices == 4) {
        select_edges(engine, decisions, 0, 4, 4, false);
    } else {
        select_edges(engine, decisions, 0, choices, RUN, false);
    }
    int32_t *const next = engine->spare;
    engine->spare = engine->metrics;
    engine->metrics = next;
}

static uint32_t best_index(const conventional_engine *engine) {
    uint32_t best = 0;
    for (uint32_t index = 1; index >> engine->module.generator.memory == 0; index++) {
        best = engine->metrics[index] < engine->metrics[best] ? index : best;
    }
    return best;
}

static void normalise(const conventional_engine *engine) {
    const int32_t least = engine->metrics[best_index(engine)];
    for (uint32_t index = 0; index >> engine->module.generator.memory == 0; index++) {
        engine->metrics[index] -= least;
    }
}

static void keep_input(const conventional_engine *engine, uint32_t input) {
    const lfec_butterflies *module = &engine->module;
    for (uint32_t index = 0; index >> module->generator.memory == 0; index++) {
        if (module->inputs[index & ((1U << module->place_bits) - 1)] != input) {
            engine->metrics[index] = UNREACHABLE;
        }
    }
}

static void begin(conventional_engine *engine, int32_t start) {
    for (uint32_t index = 0; index >> engine->module.generator.memory == 0; index++) {
        engine->metrics[index] = start < 0 ? 0 : UNREACHABLE;
    }
    if (start >= 0) {
        engine->metrics[lfec_butterflies_index(&engine->module, (uint32_t)start)] = 0;
    }
    engine->started = true;
}

static void count(const lfec_plan *plan, uint32_t steps) {
    const uint64_t states = (uint64_t)steps * (1U << plan->reg.memory);
    plan->call->work.expansions += states;
    if (plan->call->counting) {
        plan->call->work.states_reached += states;
        plan->call->work.additions += states * (1U << plan->inputs);
        plan->call->work.comparisons += states * ((1U << plan->inputs) - 1);
    }
}

static void sweep(conventional_engine *engine, const lfec_stretch *stretch, uint32_t steps) {
    const lfec_butterflies *module = &engine->module;
    const uint32_t tail = stretch->end >= 0 ? engine->plan->call->tail : 0;
    count(engine->plan, steps - engine->swept);
    while (engine->swept < steps) {
        const uint32_t later = steps - 1 - engine->swept;
        if (engine->swept % LFEC_GROUP == 0) {
            normalise(engine);
        }
        step_on(engine, stretch->symbols + (size_t)engine->swept * module->generator.outputs,
                later < tail ? module->memoryless : 0);
        if (later < tail) {
            keep_input(engine,
                       lfec_generator_tail(&module->generator, (uint32_t)stretch->end, later));
        }
    }
}

static void trace_back(const conventional_engine *engine, lfec_stretch *stretch) {
    const lfec_butterflies *module = &engine->module;
    const uint32_t k = module->generator.inputs;
    uint32_t index = stretch->end >= 0 ? lfec_butterflies_index(module, (uint32_t)stretch->end)
                                       : best_index(engine);
    memset(stretch->path, 0, sizeof *stretch->path * lfec_groups(engine->swept * k));
    for (uint32_t step = engine->swept; step-- > 0;) {
        const uint32_t *decisions = engine->decisions + (size_t)step * engine->step_words;
        const uint32_t bit = index * engine->choice_width;
        const uint32_t choice = decisions[bit / 32] >> bit % 32 & ((1U << k) - 1);
        const uint32_t input = module->inputs[index & ((1U << module->place_bits) - 1)];
        lfec_path_put(stretch->path, k, step, input | (choice & module->memoryless));
        index = module->sources[index >> module->place_bits << k | choice];
    }
    if (stretch->start < 0) {
        stretch->start = (int32_t)lfec_butterflies_state(module, index);
    }
}

static void restart(void *opaque) {
    conventional_engine *engine = opaque;
    engine->swept = 0;
    engine->started = false;
}

static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    conventional_engine *engine = opaque;
    const bool open = stretch->end == LFEC_END_OPEN;
    const uint32_t decided = open ? engine->plan->pace.block : stretch->steps;
    if (!engine->started) {
        begin(engine, stretch->start);
    }
    sweep(engine, stretch, open ? stretch->steps - LFEC_GROUP : stretch->steps);
    trace_back(engine, stretch);
    engine->swept -= decided;
    memmove(engine->decisions, engine->decisions + (size_t)decided * engine->step_words,
            sizeof(uint32_t) * engine->swept * engine->step_words);
    engine->plan->call->work.viterbi_steps += decided;
    return decided;
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t frame_count) {
    for (uint32_t i = 0; i < frame_count; i++) {
        restart(opaque);
        advance(opaque, &frames[i]);
    }
}

const lfec_algorithm lfec_conventional = {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS |
                                                       LFEC_DOES_COUNTS,
                                          .place = place,
                                          .solve = solve,
                                          .restart = restart,
                                          .advance = advance};
