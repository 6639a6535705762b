/* The second and third stages: decodes the stretches that are not clean, by the search where that
 * is likely to be cheaper, and by Viterbi otherwise.
 *
 * Work is reckoned as credit: what Viterbi alone would have cost, less what has been spent. The
 * search may spend only credit, which bounds the cost of any input. */
#ifndef LFEC_AUTO_REPAIR_H
#define LFEC_AUTO_REPAIR_H

#include "convolutional/auto/stack.h"
#include "convolutional/decoder/algorithm.h"
#include "convolutional/viterbi/viterbi.h"

/* Closed stretches wait until there are enough for those side by side to be of like length. */
enum { LFEC_MOST_WAITING = LFEC_MAX_LANES > 1 ? 4 * LFEC_MAX_LANES : 1 };

typedef enum lfec_stage { LFEC_STAGE_NONE, LFEC_STAGE_SEARCH, LFEC_STAGE_VITERBI } lfec_stage;

typedef struct lfec_repairer {
    const lfec_plan *plan;
    uint32_t capacity; /* steps that Viterbi can hold */
    int32_t step_cost; /* of Viterbi */
    int32_t credit;
    lfec_stage stage; /* that is part-way through an open stretch */
    uint32_t rest;    /* steps that Viterbi is to decide before the search may return */
    uint32_t backoff;
    uint32_t delay; /* the look-ahead for this call; 0 until it is needed */
    bool follows;   /* whether clean steps are found here, for want of a scanner */
    uint32_t waiting;
    lfec_stretch queue[LFEC_MOST_WAITING]; /* longest first */
    int32_t *origins[LFEC_MOST_WAITING];   /* where each one's unknown start is wanted, or NULL */
    lfec_survivors survivors;
    lfec_stack search;
} lfec_repairer;

/* `scratch` bytes at the returned address are free for the caller between stretches. */
void *lfec_repairer_place(lfec_repairer *repairer, lfec_arena *arena, lfec_plan *plan,
                          uint32_t capacity, size_t scratch);

void lfec_repairer_restart(lfec_repairer *repairer, bool is_scanned);

/* Earns credit for steps that needed no repair. */
void lfec_repairer_credit(lfec_repairer *repairer, uint32_t steps);

/* Like an algorithm's `advance`, but may decide nothing of an open stretch, and may leave a closed
 * one for lfec_repairer_finish. An unknown start is written to `origin`. */
uint32_t lfec_repair(lfec_repairer *repairer, lfec_stretch *stretch, int32_t *origin);

void lfec_repairer_finish(lfec_repairer *repairer);

#endif
