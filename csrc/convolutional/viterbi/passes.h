/* The forward and backward passes, each spread over lanes where that is quicker. */
#ifndef LFEC_VITERBI_PASSES_H
#define LFEC_VITERBI_PASSES_H

#include "convolutional/viterbi/viterbi.h"

enum { LFEC_MOST_MARKS = 6 };

/* The sets of metrics: the lanes' own, the marks of slices, and tail-biting bounds. */
static inline uint16_t *lfec_metrics(const lfec_survivors *survivors, uint32_t set) {
    return survivors->metrics + ((size_t)set << survivors->acs.width);
}

static inline uint32_t lfec_spare_set(const lfec_survivors *survivors) {
    const uint32_t lanes = survivors->lanes;
    return lanes + LFEC_MOST_MARKS * (lanes - 1);
}

static inline uint16_t *lfec_history_at(const lfec_survivors *survivors, uint32_t step) {
    return survivors->history + ((size_t)(step / LFEC_GROUP) << survivors->acs.width);
}

/* `state` may be LFEC_ANY_STATE. */
void lfec_metrics_start(const lfec_acs *acs, uint16_t *metrics, int32_t state);

/* The kernel's state to trace back from, for a finished lane and the stretch's end. */
uint32_t lfec_lane_end(const lfec_acs *acs, const lfec_lane *lane, int32_t end);

/* Runs `count` lanes for `steps` steps and moves them on. `lanes` has LFEC_MAX_LANES entries. */
void lfec_forward_lanes(const lfec_acs *acs, lfec_lane *lanes, uint32_t count, uint32_t steps);

/* Runs one lane, on the first set of metrics. */
void lfec_forward(const lfec_survivors *survivors, lfec_lane *lane, uint32_t steps);

/* The same for whole blocks, noting the best state after each in survivors->notes. */
void lfec_forward_blocks(const lfec_survivors *survivors, lfec_lane *lane, uint32_t blocks,
                         uint32_t block);

/* A traceback in progress. It moves towards the start. */
typedef struct lfec_chain {
    const uint16_t *history; /* of the first step */
    uint16_t *path;
    uint32_t steps; /* left to trace */
    uint32_t state; /* after those steps */
} lfec_chain;

/* Traces up to LFEC_MAX_LANES chains to their starts. Where chains of one length overlap, the
 * later chain's path stands. */
void lfec_trace(const lfec_survivors *survivors, lfec_chain *chains, uint32_t count);

/* The same for one chain, whose hop may also be half a group. */
void lfec_trace_one(const lfec_survivors *survivors, lfec_chain *chain);

/* The state of the code in which a finished chain starts. */
static inline int32_t lfec_chain_start(const lfec_survivors *survivors, const lfec_chain *chain) {
    return (int32_t)(chain->state & ((1U << survivors->acs.reg->memory) - 1));
}

#endif
