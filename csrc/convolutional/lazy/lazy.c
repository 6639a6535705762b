/* The lazy decoder: a search, and Viterbi in the same memory for the blocks where it fails. */
#include "convolutional/decoder/algorithm.h"

#include "convolutional/lazy/blocks.h"
#include "convolutional/viterbi/viterbi.h"
#include "platform/compiler.h"

enum { LONGEST_REST = 16 };

typedef struct lazy_engine {
    const lfec_plan *plan;
    lfec_pace pace;
    lfec_stretch part; /* the block in hand, with its look-ahead */
    bool searching;    /* whether the memory holds a search */
    uint32_t rest;     /* blocks to leave to Viterbi before searching again */
    uint32_t backoff;  /* the rest after the next failure */
    lfec_survivors survivors;
    lfec_search search;
} lazy_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(lazy_engine) <= LFEC_ENGINE_ + LFEC_SEARCH_MORE_);
LFEC_STATIC_ASSERT(node_is_bounded, sizeof(lfec_node) <= LFEC_SEARCH_NODE_);

static void *place(lfec_plan *plan, lfec_arena *arena) {
    lazy_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    lazy_engine *engine = placed != NULL ? placed : &measured;
    if (plan->frame_steps > 0) {
        const uint32_t span = lfec_frame_span(plan->reg.memory);
        plan->pace = (lfec_pace){span / 4, span - span / 4};
    } else {
        plan->pace.delay += LFEC_GROUP; /* which the search stays out of */
    }
    engine->plan = plan;
    engine->pace = plan->pace;
    plan->intake.window = plan->intake.latency = plan->intake.longest_tail_biting =
        plan->pace.block + plan->pace.delay;
    lfec_search_place_tables(&engine->search, arena, &plan->reg);
    lfec_survivors_place_tables(&engine->survivors, arena, plan, 1);
    lfec_arena overlay = *arena;
    /* Enough nodes to start from every state at once. Where more are needed, Viterbi is quicker. */
    const uint32_t states = lfec_max(1U << plan->reg.memory, 32);
    lfec_search_place_scratch(&engine->search, &overlay, plan->intake.window,
                              states <= 64 ? 9 * states / 2 : 6 * states);
    lfec_survivors_place_scratch(&engine->survivors, arena, plan->intake.window);
    lfec_arena_cover(arena, &overlay);
    return placed;
}

static void restart(void *opaque) {
    lazy_engine *engine = opaque;
    engine->searching = false;
    engine->rest = 0;
    engine->backoff = 1;
}

static LFEC_NOINLINE bool try_search(lazy_engine *engine) {
    if (!engine->searching) {
        lfec_search_start(&engine->search, &engine->part);
    }
    engine->searching = lfec_search_stretch(&engine->search, &engine->part, engine->survivors.work);
    if (engine->searching) {
        lfec_search_accept(&engine->search, &engine->part, engine->pace.block,
                           engine->survivors.work);
        engine->backoff -= engine->backoff / 2;
    } else {
        engine->rest = engine->backoff;
        engine->backoff = lfec_min(2 * engine->backoff, LONGEST_REST);
        lfec_viterbi_restart(&engine->survivors);
    }
    return engine->searching;
}

/* The window is one span, so this decides a block, and then the rest if the stretch is closed. */
static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    lazy_engine *engine = opaque;
    lfec_stretch *part = &engine->part;
    *part = *stretch;
    for (;;) {
        part->end =
            part->steps == engine->pace.block + engine->pace.delay ? LFEC_END_OPEN : stretch->end;
        if (engine->rest > 0 || !try_search(engine)) {
            engine->rest--;
            lfec_viterbi_advance(&engine->survivors, &engine->pace, part);
        }
        stretch->start = stretch->start < 0 ? part->start : stretch->start;
        if (part->end != LFEC_END_OPEN) {
            return stretch->steps;
        }
        if (stretch->end == LFEC_END_OPEN) {
            return engine->pace.block;
        }
        lfec_stretch_skip(part, engine->search.reg, engine->pace.block);
    }
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    lazy_engine *engine = opaque;
    for (uint32_t i = 0; i < count; i++) {
        if (frames[i].end == LFEC_END_AT_START) {
            /* A search from every state would cost a short frame as much as Viterbi does. */
            lfec_viterbi_solve_tail_biting(&engine->survivors, engine->plan, frames, i);
        } else {
            restart(engine);
            advance(engine, &frames[i]);
        }
    }
}

const lfec_algorithm lfec_lazy = {.abilities = LFEC_DOES_STREAMS | LFEC_DOES_TAIL_BITING |
                                               LFEC_TAKES_WORK_LIMIT,
                                  .place = place,
                                  .solve = solve,
                                  .restart = restart,
                                  .advance = advance};
