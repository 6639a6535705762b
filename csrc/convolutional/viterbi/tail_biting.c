/* Exact tail-biting. A pass with free ends bounds from below the best closed path through each
 * state. States are then tried in order of their bounds, until no bound beats the best closed path
 * found, or until the caller's limit on the passes is met. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

#include <string.h>

enum { TRIED = UINT16_MAX };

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

static uint32_t least_bound(const uint16_t *bounds, uint32_t states) {
    uint32_t least = 0;
    for (uint32_t state = 1; state < states; state++) {
        least = bounds[state] < bounds[least] ? state : least;
    }
    return least;
}

void lfec_viterbi_solve_tail_biting(lfec_survivors *survivors, const lfec_plan *plan,
                                    lfec_stretch *frames, uint32_t index) {
    lfec_stretch *stretch = &frames[index];
    const lfec_register *reg = survivors->acs.reg;
    lfec_stretch trial = {stretch->symbols, stretch->path, stretch->steps, LFEC_ANY_STATE,
                          LFEC_ANY_STATE};
    lfec_viterbi_solve(survivors, &trial, 1);
    stretch->start = lfec_stretch_end_state(&trial, reg);
    if (trial.start == stretch->start) {
        return;
    }
    const int64_t free_metric = lfec_stretch_metric(&trial, reg);
    /* The free path's bits, started from their own end, are the answer to beat or to equal. */
    int64_t best_excess =
        plan->work_limit > 1 ? lfec_stretch_metric(stretch, reg) - free_metric + 1 : TRIED;
    uint16_t *bounds = save_bounds(survivors);
    trial.path = survivors->notes;
    for (uint32_t passes = 1;; passes++) {
        const uint32_t state = least_bound(bounds, 1U << reg->memory);
        if (bounds[state] >= best_excess) {
            return;
        }
        if (passes == plan->work_limit) {
            plan->call->gave_up |= 1U << index;
            return;
        }
        bounds[state] = TRIED;
        trial.start = trial.end = (int32_t)state;
        lfec_viterbi_solve(survivors, &trial, 1);
        survivors->work->viterbi_steps -= trial.steps; /* the same steps again */
        const int64_t excess = lfec_stretch_metric(&trial, reg) - free_metric;
        if (excess < best_excess) {
            best_excess = excess;
            stretch->start = trial.start;
            memcpy(stretch->path, trial.path, lfec_groups(trial.steps) * sizeof *trial.path);
        }
    }
}
