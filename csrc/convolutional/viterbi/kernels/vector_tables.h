/* What the vector kernels precompute. A row is eight neighbouring states, 16 bits each. */
#ifndef LFEC_VITERBI_KERNELS_VECTOR_TABLES_H
#define LFEC_VITERBI_KERNELS_VECTOR_TABLES_H

#include "convolutional/viterbi/kernel.h"

enum {
    LFEC_ROW = 8,
    LFEC_SLOT_SCALE = 8 /* x86 multiplies an index by at most 8 for free */
};

/* With more outputs, only the labels that occur are priced, by a slower and smaller loop. */
#ifdef LFEC_HAVE_X86
enum { LFEC_ALL_LABELS_UP_TO = 4 };
#else
enum { LFEC_ALL_LABELS_UP_TO = 3 };
#endif

/* The taps of the K=7 code of CCSDS, DVB and 802.11, as a register has them. */
enum { LFEC_STANDARD_FIRST = 0x4F, LFEC_STANDARD_SECOND = 0x6D };

typedef struct lfec_vector_tables {
    /* Labels are linear in the state, so a row's labels are its first one XOR a fixed row. The
     * weights are plus or minus one metric unit by that fixed row's bits. */
    int16_t weights[LFEC_MAX_OUTPUTS][LFEC_ROW];
    uint32_t label_count;
    uint8_t *labels; /* the first labels of rows */
    uint16_t *slots; /* four for each pair of rows: where in `labels` its branches are, scaled */
    uint16_t *ranks; /* each state's public number */
    uint16_t *tags;  /* the decisions of a hop that starts from each state */
    /* For the transposed layout. Labels are scaled twice as much as in `slots`. */
    uint16_t *butterflies;   /* the label of the branch from each state of the lower half by a 0 */
    uint16_t newest, oldest; /* what those bits of the register flip in a label */
    /* The least metric is subtracted this often: see highest_metric. */
    uint16_t level_steps;
    bool symmetric, standard; /* see `form` in transposed.h */
} lfec_vector_tables;

LFEC_STATIC_ASSERT(vector_tables_are_bounded, sizeof(lfec_vector_tables) <= LFEC_VECTOR_HEAD_);

void lfec_vector_place_tables(lfec_acs *acs, lfec_arena *arena);

/* Vectors of scratch: a group's symbols, the label costs, decisions, and metrics twice. Transposed,
 * it has the costs of two steps, and the metrics after each hop of a group and half-way through
 * one. */
static inline size_t lfec_vector_scratch(const lfec_acs *acs) {
    const uint32_t outputs = acs->reg->outputs, states = 1U << acs->width;
    if (LFEC_MAX_LANES > 1 && acs->transposed) {
        return LFEC_GROUP * outputs + (4U << outputs) + (LFEC_GROUP / acs->hop + 1) * states;
    }
    return outputs + (1U << outputs) + 3 * (states / LFEC_ROW);
}

#endif
