/* lfec_astar: how many nodes a decoder holds, and how many each frame may use. */
#include "convolutional/astar/astar_search.h"

#include "platform/bits.h"

enum { MOST_DEFAULT_NODES = 1 << 22, MOST_NODES = 1 << 30 };

typedef struct astar_engine {
    lfec_astar_search search;
    uint32_t max_nodes;
    /* A step can have 2^width nodes: each state, once for every origin if tail-biting. */
    uint32_t width;
} astar_engine;

LFEC_STATIC_ASSERT(engine_is_bounded,
                   sizeof(astar_engine) + (sizeof(lfec_input_effect) << LFEC_MAX_MATRIX_INPUTS) <=
                       LFEC_ENGINE_ + LFEC_ASTAR_MORE_);
LFEC_STATIC_ASSERT(node_is_bounded,
                   sizeof(lfec_vertex) + sizeof(lfec_candidate) + sizeof(uint32_t) <=
                       LFEC_ASTAR_NODE_);

/* This grows with the steps, so the longest frame's budget holds that of any other. */
static uint32_t budget_for(const astar_engine *engine, uint32_t steps) {
    return steps < engine->max_nodes >> engine->width ? (steps + 1) << engine->width
                                                      : engine->max_nodes;
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    astar_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    astar_engine *engine = placed != NULL ? placed : &measured;
    lfec_astar_search *search = &engine->search;
    const lfec_generator *generator = &search->generator;
    const lfec_config *config = plan->config;
    plan->intake.window = plan->intake.longest_tail_biting = plan->frame_steps;
    search->call = plan->call;
    lfec_generator_init(&search->generator, plan->code);

    /* Room for tail-biting is dear, so it is made only for a caller who asks or names a size. */
    const bool tail_biting = plan->code->inputs == 0 && plan->code->feedback == 0 &&
                             (config->max_nodes != 0 || config->termination == LFEC_TAIL_BITING);
    engine->width = (tail_biting ? 2U : 1U) * generator->memory;
    engine->max_nodes =
        config->max_nodes != 0 ? lfec_min(config->max_nodes, MOST_NODES) : MOST_DEFAULT_NODES;
    lfec_graph_place(&search->graph, arena, budget_for(engine, plan->frame_steps));

    const uint32_t inputs = 1U << generator->inputs;
    search->effects = lfec_arena_take(arena, inputs, sizeof *search->effects);
    for (uint32_t input = 0; placed != NULL && input < inputs; input++) {
        search->effects[input].label = (uint16_t)lfec_generator_label(generator, 0, input);
        search->effects[input].state = (uint16_t)lfec_generator_next(generator, 0, input);
    }
    return placed;
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    astar_engine *engine = opaque;
    for (uint32_t i = 0; i < count; i++) {
        if (!lfec_astar_solve(&engine->search, &frames[i], budget_for(engine, frames[i].steps))) {
            engine->search.call->gave_up |= 1U << i;
        }
    }
}

const lfec_algorithm lfec_astar = {
    .abilities =
        LFEC_DOES_MATRICES | LFEC_DOES_TAIL_BITING | LFEC_DOES_COUNTS | LFEC_TAKES_MAX_NODES,
    .place = place,
    .solve = solve,
};
