/* Exact tail-biting. A pass with free ends bounds from below the best closed path through each
 * state. States are then tried in order of their bounds, until no bound beats the best closed path
 * found. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

#include <string.h>

enum { TRIED = UINT16_MAX };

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

static uint32_t least_bound(const uint16_t *bounds, uint32_t states) {
    uint32_t least = 0;
    for (uint32_t state = 1; state < states; state++) {
        least = bounds[state] < bounds[least] ? state : least;
    }
    return least;
}

void lfec_viterbi_solve_tail_biting(lfec_survivors *survivors, lfec_stretch *stretch) {
    const lfec_register *reg = survivors->acs.reg;
    lfec_stretch trial = {stretch->symbols, stretch->path, stretch->steps, LFEC_ANY_STATE,
                          LFEC_ANY_STATE};
    lfec_viterbi_solve(survivors, &trial, 1);
    stretch->start = trial.start;
    if (trial.start == lfec_stretch_end_state(&trial, reg)) {
        return;
    }
    const int64_t free_metric = path_metric(&trial, reg);
    uint16_t *bounds = save_bounds(survivors);
    trial.path = survivors->notes;
    for (int64_t best_excess = TRIED;;) {
        const uint32_t state = least_bound(bounds, 1U << reg->memory);
        if (bounds[state] >= best_excess) {
            return;
        }
        bounds[state] = TRIED;
        trial.start = trial.end = (int32_t)state;
        lfec_viterbi_solve(survivors, &trial, 1);
        survivors->work->viterbi_steps -= trial.steps; /* the same steps again */
        const int64_t excess = path_metric(&trial, reg) - free_metric;
        if (excess < best_excess) {
            best_excess = excess;
            stretch->start = trial.start;
            memcpy(stretch->path, trial.path, lfec_groups(trial.steps) * sizeof *trial.path);
        }
    }
}
