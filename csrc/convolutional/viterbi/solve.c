/* Closed stretches, side by side in the lanes. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

/* Runs lanes of any lengths: together while they last, each last part of a group with its like. */
static void forward_uneven(const lfec_acs *acs, lfec_lane *lanes, uint32_t *left, uint32_t count) {
    for (;;) {
        uint32_t steps = UINT32_MAX;
        for (uint32_t i = 0; i < count; i++) {
            steps = left[i] > 0 ? lfec_min(steps, left[i]) : steps;
        }
        if (steps == UINT32_MAX) {
            return;
        }
        for (uint32_t i = 0; i < count && steps > LFEC_GROUP; i++) {
            steps -= left[i] > steps ? steps % LFEC_GROUP : 0;
        }
        lfec_lane running[LFEC_MAX_LANES];
        uint32_t owners[LFEC_MAX_LANES], taking = 0;
        for (uint32_t i = 0; i < count; i++) {
            if (left[i] == steps || (left[i] > steps && steps % LFEC_GROUP == 0)) {
                running[taking] = lanes[i];
                owners[taking++] = i;
            }
        }
        lfec_forward_lanes(acs, running, taking, steps);
        for (uint32_t i = 0; i < taking; i++) {
            lanes[owners[i]] = running[i];
            left[owners[i]] -= steps;
        }
    }
}

static void solve_together(lfec_survivors *survivors, lfec_stretch *stretches, uint32_t count) {
    const lfec_acs *acs = &survivors->acs;
    lfec_lane lanes[LFEC_MAX_LANES];
    lfec_chain chains[LFEC_MAX_LANES];
    uint32_t left[LFEC_MAX_LANES], used = 0;
    for (uint32_t i = 0; i < count; i++) {
        const lfec_stretch *stretch = &stretches[i];
        uint16_t *history = lfec_history_at(survivors, used);
        lanes[i] = (lfec_lane){stretch->symbols, lfec_metrics(survivors, i), history, 0};
        chains[i] = (lfec_chain){history, stretch->path, stretch->steps, 0};
        lfec_metrics_start(acs, lanes[i].metrics, stretch->start);
        left[i] = stretch->steps;
        used += lfec_round_up(stretch->steps, LFEC_GROUP);
        survivors->work->expansions += (uint64_t)stretch->steps << acs->reg->memory;
        survivors->work->viterbi_steps += stretch->steps;
    }
    if (LFEC_MAX_LANES == 1 || count == 1) {
        lfec_forward(survivors, lanes, stretches->steps);
    } else {
        forward_uneven(acs, lanes, left, count);
    }
    for (uint32_t i = 0; i < count; i++) {
        chains[i].state = lfec_lane_end(acs, &lanes[i], stretches[i].end);
    }
    lfec_trace(survivors, chains, count);
    for (uint32_t i = 0; i < count; i++) {
        if (stretches[i].start < 0) {
            stretches[i].start = lfec_chain_start(survivors, &chains[i]);
        }
    }
}

void lfec_viterbi_solve(lfec_survivors *survivors, lfec_stretch *stretches, uint32_t count) {
    /* A few long stretches fill the elements better one at a time, in slices. */
    const bool apart = LFEC_MAX_LANES > 1 && survivors->acs.transposed &&
                       2 * count <= survivors->lanes &&
                       stretches[count - 1].steps >= 4U * survivors->lanes * survivors->settling;
    for (uint32_t first = 0; first < count; first += apart ? 1 : count) {
        solve_together(survivors, stretches + first, apart ? 1 : count);
    }
}
