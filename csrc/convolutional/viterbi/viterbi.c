#include "convolutional/decoder/algorithm.h"

#include "convolutional/code/shape.h"
#include "convolutional/conventional/conventional.h"
#include "convolutional/viterbi/viterbi.h"
#include "platform/bits.h"
#include "platform/compiler.h"

typedef struct viterbi_engine {
    const lfec_plan *plan;
    lfec_survivors survivors;
} viterbi_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(viterbi_engine) <= LFEC_ENGINE_);

uint32_t lfec_steps_ahead(const lfec_plan *plan, uint32_t frame_steps) {
    const uint32_t lanes = lfec_lanes_for(plan);
    const uint32_t steps =
        lanes * (frame_steps > 0 ? lfec_min(frame_steps, LFEC_LANE_STEPS_) : LFEC_SLICE_STEPS_);
    return LFEC_MAX_LANES > 1 && lanes > 1
               ? lfec_min(steps, LFEC_AHEAD_DECISIONS_ >> plan->reg.memory)
               : 0;
}

static uint32_t window_for(const lfec_plan *plan) {
    const uint32_t ahead = lfec_steps_ahead(plan, plan->frame_steps);
    return plan->frame_steps > 0 ? lfec_max(plan->frame_steps, ahead)
                                 : plan->pace.delay + plan->pace.block + ahead;
}

static lfec_status choose(const lfec_plan *plan, const lfec_layout *ends,
                          const lfec_algorithm **algorithm) {
    (void)ends;
    *algorithm = lfec_is_matrix(plan->code) ? &lfec_conventional : &lfec_viterbi;
    return LFEC_OK;
}

static LFEC_COLD void *place(lfec_plan *plan, lfec_arena *arena) {
    viterbi_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    viterbi_engine *engine = placed != NULL ? placed : &measured;
    plan->intake.window = plan->intake.longest_tail_biting = window_for(plan);
    plan->intake.latency = plan->pace.block + plan->pace.delay;
    engine->plan = plan;
    plan->intake.frames = (uint16_t)lfec_lanes_for(plan);
    lfec_survivors_place_tables(&engine->survivors, arena, plan, plan->intake.frames);
    lfec_survivors_place_scratch(&engine->survivors, arena, plan->intake.window);
    return placed;
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    viterbi_engine *engine = opaque;
    if (frames->end != LFEC_END_AT_START) {
        lfec_viterbi_solve(&engine->survivors, frames, count);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        lfec_viterbi_solve_tail_biting(&engine->survivors, engine->plan, frames, i);
    }
}

static void restart(void *opaque) {
    viterbi_engine *engine = opaque;
    lfec_viterbi_restart(&engine->survivors);
}

static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    viterbi_engine *engine = opaque;
    return lfec_viterbi_advance(&engine->survivors, &engine->plan->pace, stretch);
}

const lfec_algorithm lfec_viterbi = {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS |
                                                  LFEC_DOES_TAIL_BITING | LFEC_TAKES_WORK_LIMIT,
                                     .choose = choose,
                                     .place = place,
                                     .solve = solve,
                                     .restart = restart,
                                     .advance = advance};
