/* Viterbi on a stream, in even doses. It decides the same blocks as advance.c does, from the same
 * states. But the forward pass keeps up with the input, a decided block leaves a group at a time,
 * and what is kept lies in a ring, so that nothing is ever moved. */
#include "convolutional/decoder/algorithm.h"

#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum {
    SHORT_PUSH = 16, /* symbols that bring at most one dose */
    LEAST_DOSE = 4   /* steps: a whole hop of every kernel that has hops */
};

/* The history, the notes (which hold the path) and the symbols are rings of `span` steps. */
typedef struct bounded_engine {
    const lfec_plan *plan;
    lfec_survivors survivors;
    int8_t *symbols; /* only with LFEC_DETAILS */
    uint32_t span;   /* a block and its look-ahead */
    uint32_t oldest; /* the place of the first step kept */
    uint32_t kept;
    uint32_t traced; /* how many of those are decided */
    uint32_t best;   /* the state to trace back from */
} bounded_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(bounded_engine) <= LFEC_ENGINE_ + LFEC_BOUNDED_MORE_);

static lfec_status choose(const lfec_plan *plan, const lfec_layout *ends,
                          const lfec_algorithm **algorithm) {
    (void)ends;
    (void)algorithm;
    return plan->frame_steps > 0 ? LFEC_ERROR_BOUNDED : LFEC_OK;
}

/* The fewest symbols that are sent of any `positions` in a row. */
static uint32_t fewest_sent(lfec_pattern pattern, uint32_t positions) {
    uint32_t sent = 0, fewest = positions, front = 0, back = 0;
    for (uint32_t seen = 1; pattern.length > 0 && seen < positions + pattern.length; seen++) {
        sent += lfec_bit_at(pattern.bits, front);
        front = front + 1 < pattern.length ? front + 1 : 0;
        if (seen >= positions) {
            fewest = lfec_min(fewest, sent);
            sent -= lfec_bit_at(pattern.bits, back++);
        }
    }
    return fewest;
}

/* The fewest steps, up to a group, that a short push cannot outrun. A traceback by hops needs a
 * state of a hop's bits, and a group of a code with fewer is little work. */
static uint32_t dose_for(const lfec_plan *plan) {
    uint32_t steps = plan->reg.memory >= LEAST_DOSE ? LEAST_DOSE : LFEC_GROUP;
    while (steps < LFEC_GROUP &&
           fewest_sent(plan->code->puncture, steps * plan->reg.outputs) < SHORT_PUSH) {
        steps *= 2;
    }
    return steps;
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    bounded_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    bounded_engine *engine = placed != NULL ? placed : &measured;
    lfec_survivors *survivors = &engine->survivors;
    const uint32_t dose = dose_for(plan);
    engine->plan = plan;
    engine->span = plan->pace.block + plan->pace.delay;
    plan->intake.window = plan->intake.latency = dose;
    plan->intake.kept = (uint16_t)(engine->span - dose);
    lfec_survivors_place_tables(survivors, arena, plan, 1);
    lfec_survivors_place_scratch(survivors, arena, engine->span);
    survivors->acs.hop = (uint16_t)lfec_min(survivors->acs.hop, dose); /* a call ends a hop */
    engine->symbols = (plan->config->flags & LFEC_DETAILS) != 0
                          ? lfec_arena_take(arena, engine->span, plan->reg.outputs)
                          : NULL;
    return placed;
}

static void restart(void *opaque) {
    bounded_engine *engine = opaque;
    engine->oldest = engine->kept = engine->traced = 0;
}

/* Of the step that is so many after the oldest. */
static uint32_t place_of(const bounded_engine *engine, uint32_t steps) {
    const uint32_t place = engine->oldest + steps;
    return place < engine->span ? place : place - engine->span;
}

static LFEC_NOINLINE void take_in(bounded_engine *engine, const lfec_stretch *stretch) {
    const lfec_survivors *survivors = &engine->survivors;
    const lfec_acs *acs = &survivors->acs;
    const uint32_t place = place_of(engine, engine->kept), offset = place % LFEC_GROUP;
    uint16_t *const history = lfec_history_at(survivors, place);
    uint16_t *const aside = lfec_metrics(survivors, lfec_spare_set(survivors));
    lfec_lane lanes[LFEC_MAX_LANES];
    if (engine->kept == 0) {
        lfec_metrics_start(acs, survivors->metrics, stretch->start);
    }
    /* A kernel always begins a group, so the later doses of one are moved up into it. */
    lanes[0] = (lfec_lane){stretch->symbols, survivors->metrics, offset > 0 ? aside : history, 0};
    lfec_forward_lanes(acs, lanes, 1, stretch->steps);
    if (offset > 0) {
        const size_t states = (size_t)1 << acs->width;
        LFEC_UNROLL
        for (size_t state = 0; state < states; state++) {
            history[state] |= (uint16_t)(aside[state] << offset);
        }
    }
    if (engine->symbols != NULL) {
        memcpy(engine->symbols + (size_t)place * acs->reg->outputs, stretch->symbols,
               (size_t)stretch->steps * acs->reg->outputs);
    }
    engine->best = lanes[0].best;
    engine->kept += stretch->steps;
    survivors->work->expansions += stretch->steps << acs->reg->memory;
}

/* Traces all that is undecided back from `state`: any part that has wrapped round, then the rest.
 */
static LFEC_NOINLINE void trace_back(const bounded_engine *engine, uint32_t state,
                                     lfec_stretch *stretch) {
    const lfec_survivors *survivors = &engine->survivors;
    const uint32_t first = place_of(engine, engine->traced), steps = engine->kept - engine->traced;
    const uint32_t straight = lfec_min(steps, engine->span - first);
    lfec_chain chain = {survivors->history, survivors->notes, steps - straight, state};
    lfec_trace_one(survivors, &chain);
    chain = (lfec_chain){lfec_history_at(survivors, first), survivors->notes + first / LFEC_GROUP,
                         straight, chain.state};
    lfec_trace_one(survivors, &chain);
    if (stretch->start < 0) {
        stretch->start = lfec_chain_start(survivors, &chain);
    }
}

/* Gives up the oldest steps, which are decided. Their symbols are here, so it adds their fit too.
 */
static LFEC_NOINLINE uint32_t hand_out(bounded_engine *engine, uint32_t steps,
                                       const lfec_stretch *stretch) {
    const lfec_register *reg = &engine->plan->reg;
    lfec_call *call = engine->plan->call;
    lfec_stretch group = *stretch;
    for (uint32_t done = 0; done < steps; done += LFEC_GROUP) {
        *group.path = engine->survivors.notes[engine->oldest / LFEC_GROUP];
        if (call->counting) {
            group.symbols = engine->symbols + (size_t)engine->oldest * reg->outputs;
            lfec_stretch_fit(&group, reg, lfec_min(steps - done, LFEC_GROUP), &call->work.fit);
        }
        group.start = *group.path++;
        engine->oldest = place_of(engine, LFEC_GROUP);
    }
    engine->kept -= steps;
    call->work.viterbi_steps += steps;
    return steps;
}

static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    bounded_engine *engine = opaque;
    if (stretch->steps > 0) {
        take_in(engine, stretch);
    }
    if (stretch->end != LFEC_END_OPEN && engine->kept > 0) {
        const lfec_lane lane = {NULL, engine->survivors.metrics, NULL, engine->best};
        trace_back(engine, lfec_lane_end(&engine->survivors.acs, &lane, stretch->end), stretch);
        return hand_out(engine, engine->kept, stretch);
    }
    if (engine->kept < engine->span) {
        return 0;
    }
    if (engine->traced == 0) {
        trace_back(engine, engine->best, stretch);
        engine->traced = engine->plan->pace.block;
    }
    engine->traced -= LFEC_GROUP;
    return hand_out(engine, LFEC_GROUP, stretch);
}

const lfec_algorithm lfec_bounded = {.abilities = LFEC_DOES_STREAMS | LFEC_KEEPS_STEPS,
                                     .choose = choose,
                                     .place = place,
                                     .restart = restart,
                                     .advance = advance};
