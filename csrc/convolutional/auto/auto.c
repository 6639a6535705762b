/* The adaptive decoder: the cascade, and a quick way with short tail-biting frames. */
#include "convolutional/decoder/algorithm.h"

#include "convolutional/auto/cascade.h"
#include "convolutional/code/depth.h"
#include "convolutional/code/shape.h"
#include "convolutional/conventional/conventional.h"
#include "convolutional/minimal/minimal.h"
#include "convolutional/trellis/module.h"

#include <string.h>

enum {
    LONGEST_TAIL_BITING = 256,
    LONGEST_UNROLLED = LFEC_UNROLLED_STEPS_,
    /* Steps that are repeated on each side of a tail-biting frame. */
    LONGEST_WRAP = (LONGEST_UNROLLED - LONGEST_TAIL_BITING) / 2
};

typedef struct auto_engine {
    lfec_cascade cascade;
    int8_t *unrolled_symbols; /* for each lane; with one lane, frames are decoded exactly instead */
    uint16_t *unrolled_paths;
} auto_engine;

LFEC_STATIC_ASSERT(engine_is_bounded,
                   sizeof(auto_engine) <= LFEC_ENGINE_ + LFEC_SEARCH_MORE_ + LFEC_AUTO_MORE_);

static lfec_status choose(const lfec_plan *plan, const lfec_layout *ends,
                          const lfec_algorithm **algorithm) {
#ifdef LFEC_AUTO_TAPS_ONLY /* which leaves both decoders of matrices out of the program */
    (void)ends;
    (void)algorithm;
    if (plan->config->trellis != NULL) {
        return LFEC_ERROR_SETTING;
    }
    return lfec_is_matrix(plan->code) ? LFEC_ERROR_NEEDS_TAPS : LFEC_OK;
#else
    const lfec_status status = lfec_module_check(plan, ends, algorithm);
    if (status == LFEC_OK && lfec_is_matrix(plan->code)) {
        *algorithm = lfec_minimal_is_faster(plan) ? &lfec_minimal : &lfec_conventional;
    }
    return status;
#endif
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    auto_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    auto_engine *engine = placed != NULL ? placed : &measured;
    lfec_cascade_place(&engine->cascade, arena, plan);
    plan->intake.longest_tail_biting = LONGEST_TAIL_BITING;
    const size_t unrolled_steps =
        plan->frame_steps > 0 && LFEC_MAX_LANES > 1 ? plan->intake.frames * LONGEST_UNROLLED : 0;
    engine->unrolled_symbols = lfec_arena_take(arena, unrolled_steps, plan->reg.outputs);
    engine->unrolled_paths = lfec_arena_take(arena, unrolled_steps / LFEC_GROUP, sizeof(uint16_t));
    return placed;
}

static void restart(void *opaque) {
    auto_engine *engine = opaque;
    lfec_cascade_restart(&engine->cascade);
}

static uint32_t advance(void *opaque, lfec_stretch *stretch) {
    auto_engine *engine = opaque;
    const uint32_t decided = lfec_cascade_advance(&engine->cascade, stretch);
    lfec_repairer_finish(&engine->cascade.repairer);
    return decided;
}

/* The steps to repeat on each side of a tail-biting frame, or 0 to decode it exactly. */
static uint32_t wrap_for(const auto_engine *engine, uint32_t steps) {
    const lfec_repairer *repairer = &engine->cascade.repairer;
    const lfec_plan *plan = repairer->plan;
    const uint32_t settling =
        lfec_settling_redundancy(plan->reg.memory, plan->reg.outputs) / (plan->reg.outputs - 1);
    const uint32_t wrap = lfec_round_up(settling, LFEC_GROUP);
    const bool fits = wrap <= LONGEST_WRAP;
    /* On a shorter frame, rivals differ all the way round, and unrolling weighs them unevenly. */
    const bool suits =
        plan->call->puncture.length == 0 && 4 * steps >= 7 * lfec_max(settling, LFEC_GROUP);
    return LFEC_MAX_LANES > 1 && repairer->survivors.acs.transposed && suits && fits ? wrap : 0;
}

/* Fills `total` bytes with the frame over and over, so that one turn starts at `margin`. */
static void unroll(const int8_t *frame, size_t size, size_t margin, int8_t *symbols, size_t total) {
    size_t from = size - margin % size;
    for (size_t done = 0; done < total; from = 0) {
        const size_t count = size - from < total - done ? size - from : total - done;
        memcpy(symbols + done, frame + from, count);
        done += count;
    }
}

/* Decodes each frame with its end put before it and its beginning after it. Unless that path
 * closes, agreeing with itself for a whole group, the frame is decoded exactly. */
static void solve_unrolled(auto_engine *engine, lfec_stretch *frames, uint32_t count,
                           uint32_t wrap) {
    lfec_survivors *survivors = &engine->cascade.repairer.survivors;
    const lfec_plan *plan = engine->cascade.repairer.plan;
    const lfec_register *reg = survivors->acs.reg;
    const size_t size = (size_t)frames->steps * reg->outputs, margin = (size_t)wrap * reg->outputs;
    const uint32_t steps = lfec_round_up(frames->steps + 2 * wrap, LFEC_GROUP);
    lfec_stretch unrolled[LFEC_MAX_LANES];
    for (size_t i = 0; i < count; i++) {
        int8_t *symbols = engine->unrolled_symbols + i * LONGEST_UNROLLED * reg->outputs;
        unroll(frames[i].symbols, size, margin, symbols, (size_t)steps * reg->outputs);
        unrolled[i] =
            (lfec_stretch){symbols, engine->unrolled_paths + i * LONGEST_UNROLLED / LFEC_GROUP,
                           steps, LFEC_ANY_STATE, LFEC_ANY_STATE};
    }
    lfec_viterbi_solve(survivors, unrolled, count);
    survivors->work->viterbi_steps -= (uint64_t)count * steps;
    for (size_t i = 0; i < count; i++) {
        lfec_stretch_skip(&unrolled[i], reg, wrap);
        memcpy(frames[i].path, unrolled[i].path, lfec_groups(frames->steps) * sizeof(uint16_t));
        frames[i].start = unrolled[i].start;
        if (unrolled[i].path[-1] == lfec_stretch_last_group(&frames[i])) {
            survivors->work->viterbi_steps += frames->steps;
        } else {
            lfec_viterbi_solve_tail_biting(survivors, plan, frames, (uint32_t)i);
        }
    }
}

static void solve(void *opaque, lfec_stretch *frames, uint32_t count) {
    auto_engine *engine = opaque;
    lfec_repairer *repairer = &engine->cascade.repairer;
    const uint32_t wrap = frames->end == LFEC_END_AT_START ? wrap_for(engine, frames->steps) : 0;
    if (wrap > 0) {
        solve_unrolled(engine, frames, count, wrap);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (frames[i].end == LFEC_END_AT_START) {
            lfec_viterbi_solve_tail_biting(&repairer->survivors, repairer->plan, frames, i);
        } else {
            lfec_cascade_restart(&engine->cascade);
            lfec_cascade_advance(&engine->cascade, &frames[i]);
        }
    }
    lfec_repairer_finish(repairer);
}

const lfec_algorithm lfec_auto = {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS |
                                               LFEC_DOES_TAIL_BITING | LFEC_TAKES_WORK_LIMIT |
                                               LFEC_TAKES_TRELLIS,
                                  .choose = choose,
                                  .place = place,
                                  .solve = solve,
                                  .restart = restart,
                                  .advance = advance};
