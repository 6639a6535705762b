/* The Viterbi algorithm, on whole stretches and on endless input. */
#ifndef LFEC_VITERBI_VITERBI_H
#define LFEC_VITERBI_VITERBI_H

#include "convolutional/decoder/algorithm.h"
#include "convolutional/viterbi/kernel.h"

typedef struct lfec_survivors {
    lfec_acs acs;
    lfec_report *work;
    uint16_t lanes;       /* the most stretches that are solved together */
    uint16_t settling;    /* steps after which passes from different starts usually agree */
    uint32_t passed;      /* endless input: undecided steps that the history holds */
    uint16_t origins[16]; /* the oldest bits of the state that a hop's decisions lead back to */
    uint16_t *metrics;    /* a set for each lane, then spare sets */
    uint16_t *history;
    uint16_t *notes; /* a word a group: the best state after each block, or a path on trial */
} lfec_survivors;

/* The stretches that Viterbi can run side by side for this plan, if it is given the memory. */
uint32_t lfec_lanes_for(const lfec_plan *plan);

/* Takes what must last. `lanes` is 1 or lfec_lanes_for's. */
void lfec_survivors_place_tables(lfec_survivors *survivors, lfec_arena *arena,
                                 const lfec_plan *plan, uint32_t lanes);

/* Takes what matters only while a stretch is being decoded, for up to `capacity` steps. */
void lfec_survivors_place_scratch(lfec_survivors *survivors, lfec_arena *arena, uint32_t capacity);

/* Decodes up to `lanes` closed stretches exactly. In whole groups, they fit the capacity
 * together. */
void lfec_viterbi_solve(lfec_survivors *survivors, lfec_stretch *stretches, uint32_t count);

/* The same for the tail-biting frame at `index`. If it comes to the last pass of the
 * plan's work_limit, it gives the frame up, with the best closed path so far. */
void lfec_viterbi_solve_tail_biting(lfec_survivors *survivors, const lfec_plan *plan,
                                    lfec_stretch *frames, uint32_t index);

static inline void lfec_viterbi_restart(lfec_survivors *survivors) {
    survivors->passed = 0;
}

/* Decides every block that has its look-ahead, and all the rest unless the end is open. Returns
 * the steps decided; the next call's stretch starts after them. */
uint32_t lfec_viterbi_advance(lfec_survivors *survivors, const lfec_pace *pace,
                              lfec_stretch *stretch);

/* Steps worth holding beyond the latency, to fill the kernel's lanes with frames or slices. */
uint32_t lfec_steps_ahead(const lfec_plan *plan, uint32_t frame_steps);

#endif
