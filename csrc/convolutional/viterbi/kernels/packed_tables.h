/* What the packed kernel knows of a code.
 *
 * A word holds two neighbouring states, each as 12 signed bits of metric above a hop's decisions.
 * A quad is four words, a quarter of the states apart, which take two steps with no others. */
#ifndef LFEC_VITERBI_KERNELS_PACKED_TABLES_H
#define LFEC_VITERBI_KERNELS_PACKED_TABLES_H

#include "convolutional/viterbi/kernel.h"

#ifdef LFEC_HAVE_DSP
#include "simd/dsp.h"

enum {
    LFEC_PACKED_HOP = 4,
    LFEC_PACKED_UNIT = 1 << LFEC_PACKED_HOP,
    LFEC_PACKED_OUTPUTS = 3 /* at most */
};

/* Where a butterfly finds its costs. */
typedef union lfec_packed_slot {
    const pair *cost;    /* in a symmetric code, where the others are the same or opposite */
    uint8_t branches[4]; /* in any other: indices of `costs` */
} lfec_packed_slot;

typedef struct lfec_packed_tables {
    const lfec_packed_slot *slots; /* four a quad: two for each step */
    int16_t level;                 /* where the least metric is put, in the units of a word */
    uint8_t level_hops;            /* how long the metrics then stay in range */
    bool symmetric;                /* every output taps both ends of the register */
    /* For each step and output, what the symbol is worth to the high half where the low half's
     * branch sends a 1. */
    int8_t weights[2][LFEC_PACKED_OUTPUTS];
    pair costs[]; /* of each label, for the two steps at hand */
} lfec_packed_tables;

LFEC_STATIC_ASSERT(packed_tables_are_bounded, sizeof(lfec_packed_tables) <= LFEC_SCALAR_HEAD_);

void lfec_packed_place_tables(lfec_acs *acs, lfec_arena *arena);
#endif

#endif
