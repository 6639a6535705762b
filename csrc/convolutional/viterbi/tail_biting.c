/* Exact tail-biting. A pass with free ends bounds from below the best closed path through each
 * state. States are then tried in order of their bounds, until no bound beats the best closed path
 * found.
 *
 * The right state may come late in that order. So the last pass that a caller's limit allows goes
 * round the frame a second time instead, which nearly always finds it, but proves nothing. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

/* A candidate is a state below its bound, so that candidates sort in the order of trial. */
enum { BOUND_SHIFT = 16, NO_BOUND = UINT16_MAX };

static int64_t path_metric(const lfec_stretch *stretch, const lfec_register *reg) {
    lfec_fit fit = {0, 0, 0, 0};
    lfec_stretch_fit(stretch, reg, stretch->steps, &fit);
    return (int64_t)fit.metric;
}

static uint16_t *save_bounds(const lfec_survivors *survivors) {
    const uint32_t states = 1U << survivors->acs.reg->memory;
    uint16_t *bounds = lfec_metrics(survivors, lfec_spare_set(survivors));
    memcpy(bounds, survivors->metrics, states * sizeof *bounds);
    for (uint32_t padded = states; padded < 1U << survivors->acs.width; padded++) {
        uint16_t *bound = &bounds[padded & (states - 1)];
        *bound = (uint16_t)lfec_min(*bound, survivors->metrics[padded]);
    }
    return bounds;
}

/* The least that is not below `floor`, or else one with NO_BOUND. */
static uint32_t next_candidate(const uint16_t *bounds, uint32_t states, uint32_t floor) {
    uint32_t least = UINT32_MAX - floor;
    for (uint32_t state = 0; state < states; state++) {
        least = lfec_min(least, ((uint32_t)bounds[state] << BOUND_SHIFT | state) - floor);
    }
    return least + floor;
}

/* Carries the free pass on. With the frame on both sides of it, the state at the seam is now well
 * known, and a second traceback takes it as the end. */
static LFEC_NOINLINE void go_round(const lfec_survivors *survivors, const uint16_t *bounds,
                                   lfec_stretch *trial) {
    const lfec_acs *acs = &survivors->acs;
    lfec_lane lane = {trial->symbols, survivors->metrics, survivors->history, 0};
    for (uint32_t state = 0; state < 1U << acs->width; state++) {
        lane.metrics[state] = bounds[state & ((1U << acs->reg->memory) - 1)];
    }
    lfec_forward(survivors, &lane, trial->steps);
    survivors->work->expansions += (uint64_t)trial->steps << acs->reg->memory;
    trial->end = LFEC_ANY_STATE;
    for (uint32_t turn = 0; turn < 2; turn++) {
        lfec_chain chain = {survivors->history, trial->path, trial->steps,
                            lfec_lane_end(acs, &lane, trial->end)};
        lfec_trace(survivors, &chain, 1);
        trial->start = trial->end;
        trial->end = lfec_chain_start(survivors, &chain);
    }
}

void lfec_viterbi_solve_tail_biting(lfec_survivors *survivors, const lfec_plan *plan,
                                    lfec_stretch *frames, uint32_t index) {
    const lfec_register *reg = survivors->acs.reg;
    lfec_stretch *const stretch = &frames[index];
    lfec_stretch trial = {stretch->symbols, stretch->path, stretch->steps, LFEC_ANY_STATE,
                          LFEC_ANY_STATE};
    lfec_viterbi_solve(survivors, &trial, 1);
    stretch->start = lfec_stretch_end_state(&trial, reg);
    if (trial.start == stretch->start) {
        return;
    }
    const int64_t free_metric = path_metric(&trial, reg);
    /* Under a limit, the free path's bits are a first answer, to be beaten or equalled. */
    int64_t best_excess =
        plan->work_limit > 1 ? path_metric(stretch, reg) - free_metric + 1 : NO_BOUND;
    const uint16_t *bounds = save_bounds(survivors);
    trial.path = survivors->notes;
    for (uint32_t passes = 1, floor = 0; passes != plan->work_limit; passes++) {
        const uint32_t candidate = next_candidate(bounds, 1U << reg->memory, floor);
        if (candidate >> BOUND_SHIFT >= best_excess) {
            return;
        }
        if (passes + 1 == plan->work_limit) {
            go_round(survivors, bounds, &trial);
        } else {
            floor = candidate + 1;
            trial.start = trial.end = (uint16_t)candidate;
            lfec_viterbi_solve(survivors, &trial, 1);
            survivors->work->viterbi_steps -= trial.steps; /* the same steps again */
        }
        const int64_t excess = path_metric(&trial, reg) - free_metric;
        if (excess < best_excess) {
            best_excess = excess;
            stretch->start = trial.start;
            memcpy(stretch->path, trial.path, lfec_groups(trial.steps) * sizeof *trial.path);
        }
    }
    plan->call->gave_up |= 1U << index;
}
