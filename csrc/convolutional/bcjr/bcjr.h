/* Max-log-MAP on one frame: its ends, its blocks, and the range of its metrics. */
#ifndef LFEC_BCJR_BCJR_H
#define LFEC_BCJR_BCJR_H

#include "convolutional/bcjr/bcjr_sweep.h"
#include "convolutional/code/layout.h"

typedef struct lfec_bcjr {
    const lfec_bcjr_sweeper *sweeper;
    lfec_bcjr_sweep sweep;
    lfec_register reg;
    uint32_t memory; /* of the register swept, which is lengthened until its states fill vectors */
    uint32_t block_steps;
    uint8_t *checkpoints; /* the first row of each block */
    int8_t *depunctured;  /* a block's symbols */
    /* The call in progress. */
    lfec_layout layout;
    bool coded;
    int32_t greatest_value; /* of a bit that is not fixed */
    uint32_t penalty;       /* of a state that an end rules out */
    const int8_t *soft;
    const int32_t *prior;
    int32_t *values;
} lfec_bcjr;

void lfec_bcjr_place(lfec_bcjr *bcjr, const lfec_code *code, lfec_isa isa, uint32_t max_steps,
                     lfec_arena *arena);

/* Readies it for frames of `layout` whose priors have at most that magnitude. */
void lfec_bcjr_prepare(lfec_bcjr *bcjr, bool coded, uint32_t greatest_prior);

/* For a frame that has at least one value. */
void lfec_bcjr_decode(lfec_bcjr *bcjr, const int8_t *soft, const int32_t *prior, int32_t *values);

#endif
