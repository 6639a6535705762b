/* Endless input: each block is traced back from the best state at the end of its look-ahead. */
#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

/* Traces back from the state after `end` steps to the step `first`. */
static lfec_chain chain_between(const lfec_survivors *survivors, const lfec_stretch *stretch,
                                uint32_t first, uint32_t end, uint32_t state) {
    return (lfec_chain){lfec_history_at(survivors, first), stretch->path + first / LFEC_GROUP,
                        end - first, state};
}

static LFEC_NOINLINE void trace_blocks(const lfec_survivors *survivors, const lfec_pace *pace,
                                       lfec_stretch *stretch, uint32_t blocks) {
    for (uint32_t block = 0; block < blocks; block += LFEC_MAX_LANES) {
        const uint32_t count = lfec_min(LFEC_MAX_LANES, blocks - block);
        lfec_chain chains[LFEC_MAX_LANES];
        for (uint32_t i = 0; i < count; i++) {
            const uint32_t first = (block + i) * pace->block;
            chains[i] = chain_between(survivors, stretch, first, first + pace->block + pace->delay,
                                      survivors->notes[block + i]);
        }
        lfec_trace(survivors, chains, count);
        if (stretch->start < 0) {
            stretch->start = lfec_chain_start(survivors, chains);
        }
    }
}

static LFEC_NOINLINE void trace_rest(const lfec_survivors *survivors, lfec_stretch *stretch,
                                     uint32_t decided, const lfec_lane *lane) {
    lfec_chain chain = chain_between(survivors, stretch, decided, stretch->steps,
                                     lfec_lane_end(&survivors->acs, lane, stretch->end));
    lfec_trace(survivors, &chain, 1);
    if (stretch->start < 0) {
        stretch->start = lfec_chain_start(survivors, &chain);
    }
}

uint32_t lfec_viterbi_advance(lfec_survivors *survivors, const lfec_pace *pace,
                              lfec_stretch *stretch) {
    const lfec_acs *acs = &survivors->acs;
    const uint32_t blocks =
        stretch->steps > pace->delay ? (stretch->steps - pace->delay) / pace->block : 0;
    uint32_t decided = blocks * pace->block, passed = survivors->passed;
    if (blocks == 0 && stretch->end == LFEC_END_OPEN) {
        return 0;
    }
    lfec_lane lane = {stretch->symbols + (size_t)passed * acs->reg->outputs, survivors->metrics,
                      lfec_history_at(survivors, passed), 0};
    if (passed == 0) {
        lfec_metrics_start(acs, lane.metrics, stretch->start);
    }
    if (blocks > 0) {
        if (passed == 0) {
            lfec_forward(survivors, &lane, pace->delay);
        }
        lfec_forward_blocks(survivors, &lane, blocks, pace->block);
        trace_blocks(survivors, pace, stretch, blocks);
        passed = decided + pace->delay;
    }
    if (stretch->end == LFEC_END_OPEN) {
        memmove(survivors->history, lfec_history_at(survivors, decided),
                (pace->delay / LFEC_GROUP * sizeof(uint16_t)) << acs->width);
    } else {
        lfec_forward(survivors, &lane, stretch->steps - passed);
        trace_rest(survivors, stretch, decided, &lane);
        decided = passed = stretch->steps;
    }
    survivors->work->expansions += (uint64_t)(passed - survivors->passed) << acs->reg->memory;
    survivors->work->viterbi_steps += decided;
    survivors->passed = passed - decided;
    return decided;
}
