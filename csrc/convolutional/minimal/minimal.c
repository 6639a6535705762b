/* Exact decoding on the minimal trellis: the ends of frames, the blocks of streams, the counts. */
#include "convolutional/minimal/sweep.h"

#include <string.h>

typedef struct minimal_engine {
    const lfec_plan *plan;
    lfec_module module;
    lfec_sweep sweep;
    uint32_t passed;                /* steps of the stream's next stretch that are already swept */
    uint32_t states, edges, merges; /* of one module */
} minimal_engine;

LFEC_STATIC_ASSERT(engine_is_bounded,
                   sizeof(minimal_engine) + sizeof(uint32_t[LFEC_MAX_TRELLIS_WORDS]) <=
                       LFEC_ENGINE_ + LFEC_MINIMAL_MORE_);

static void count_operations(minimal_engine *engine) {
    engine->states = engine->edges = engine->merges = 0;
    for (uint32_t i = 0; i < engine->module.count; i++) {
        const lfec_section section = lfec_section_unpack(engine->module.sections[i]);
        const uint32_t edges = 1U << (section.state_bits + section.enters);
        engine->states += 1U << section.state_bits;
        engine->edges += edges;
        engine->merges += section.leaves * edges / 2;
    }
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    minimal_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    minimal_engine *engine = placed != NULL ? placed : &measured;
    uint32_t spare[LFEC_MAX_TRELLIS_WORDS];
    engine->plan = plan;
    engine->passed = 0;
    lfec_module_place(&engine->module, plan, arena, spare);
    /* Any step may turn out to be in the tail, which only an even module can sweep. */
    plan->pace.delay += engine->module.even ? 0 : LFEC_GROUP;
    plan->intake.latency = plan->pace.block + plan->pace.delay;
    plan->intake.window = plan->intake.longest_tail_biting =
        plan->frame_steps > 0 ? plan->frame_steps : plan->intake.latency;
    lfec_sweep_place(&engine->sweep, &engine->module, plan, arena);
    plan->isa = engine->sweep.isa;
    count_operations(engine);
    return placed;
}

static void sweep_to(minimal_engine *engine, const lfec_stretch *stretch, uint32_t last) {
    const lfec_sweep *sweep = &engine->sweep;
    const uint64_t steps = last - engine->passed;
    lfec_report *work = &engine->plan->call->work;
    if (engine->passed == 0) {
        lfec_sweep_start(sweep, stretch->start);
    }
    sweep->kernel(sweep, stretch->symbols, engine->passed, last);
    work->expansions += steps * engine->states;
    if (engine->plan->call->counting) {
        work->additions += steps * engine->edges;
        work->comparisons += steps * engine->merges;
        work->states_reached += steps * (engine->edges - engine->merges);
    }
}

/* The best slot after `swept` steps, given the end and a tail of `forced` steps that leads there.
 * In its first few steps a path still holds some bits of a known start. */
static uint32_t best_slot(const minimal_engine *engine, const lfec_stretch *stretch, uint32_t swept,
                          uint32_t forced) {
    const lfec_module *module = &engine->module;
    const lfec_sweep *sweep = &engine->sweep;
    uint32_t known = 0, wanted = 0;
    if (stretch->end >= 0 && forced == 0) {
        known = UINT32_MAX;
        wanted = (uint32_t)stretch->end;
    } else if (stretch->start >= 0 && swept < module->generator.tail) {
        known = (1U << module->generator.memory) - 1;
        wanted = (uint32_t)stretch->start;
        for (uint32_t step = 0; step < swept; step++) {
            known = lfec_generator_shift(&module->generator, known);
            wanted = lfec_generator_shift(&module->generator, wanted);
        }
    }
    uint32_t best = 0;
    int32_t least = INT32_MAX;
    for (uint32_t slot = 0; slot < 1U << sweep->width; slot++) {
        const uint32_t state = sweep->user_states[slot];
        if ((state & known) != wanted) {
            continue;
        }
        int32_t metric = lfec_sweep_metric(sweep, slot);
        if (forced > 0) {
            metric +=
                lfec_module_tail_cost(module, lfec_module_state(module, state), stretch, forced);
        }
        if (metric < least) {
            least = metric;
            best = slot;
        }
    }
    return best;
}

static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    minimal_engine *engine = opaque;
    const lfec_plan *plan = engine->plan;
    const lfec_sweep *sweep = &engine->sweep;
    const bool open = stretch->end == LFEC_END_OPEN, even = engine->module.even;
    const uint32_t forced =
        !even && stretch->end >= 0 ? lfec_min(plan->call->tail, stretch->steps) : 0;
    const uint32_t swept = stretch->steps - (open && !even ? LFEC_GROUP : forced);
    const uint32_t decided = open ? plan->pace.block : stretch->steps;
    sweep_to(engine, stretch, swept);
    const uint32_t start =
        lfec_sweep_trace(sweep, best_slot(engine, stretch, swept, forced), swept, stretch->path);
    lfec_module_write_tail(&engine->module, stretch, forced);
    if (stretch->start < 0) {
        stretch->start = (int32_t)start;
    }
    engine->passed = open ? swept - decided : 0;
    if (open) {
        memmove(sweep->history, lfec_sweep_history(sweep, decided),
                (size_t)(lfec_sweep_history(sweep, engine->passed) - sweep->history));
    }
    engine->plan->call->work.viterbi_steps += decided;
    return decided;
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        (void)advance(opaque, &frames[i]);
    }
}

static void restart(void *opaque) {
    minimal_engine *engine = opaque;
    engine->passed = 0;
}

const lfec_algorithm lfec_minimal = {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS |
                                                  LFEC_DOES_COUNTS | LFEC_TAKES_TRELLIS,
                                     .choose = lfec_module_check,
                                     .place = place,
                                     .solve = solve,
                                     .restart = restart,
                                     .advance = advance};
