/* What the vector kernels precompute. A row is eight neighbouring states, 16 bits each. */
#ifndef LFEC_VITERBI_KERNELS_VECTOR_TABLES_H
#define LFEC_VITERBI_KERNELS_VECTOR_TABLES_H

#include "convolutional/viterbi/kernel.h"

enum {
    LFEC_ROW = 8,
    LFEC_ALL_LABELS_UP_TO = 3, /* outputs; beyond it, only labels that occur are priced */
    LFEC_SLOT_SCALE = 8        /* x86 multiplies an index by at most 8 for free */
};

typedef struct lfec_vector_tables {
    /* Labels are linear in the state, so a row's labels are its first one XOR a fixed row. The
     * weights are plus or minus one metric unit by that fixed row's bits. */
    int16_t weights[LFEC_MAX_OUTPUTS][LFEC_ROW];
    uint32_t label_count;
    uint8_t *labels; /* the first labels of rows */
    uint16_t *slots; /* four for each pair of rows: where in `labels` its branches are, scaled */
    uint16_t *ranks; /* each state's public number */
    uint16_t *tags;  /* the decisions of a hop that starts from each state */
} lfec_vector_tables;

LFEC_STATIC_ASSERT(vector_tables_are_bounded, sizeof(lfec_vector_tables) <= LFEC_VECTOR_HEAD_);

void lfec_vector_place_tables(lfec_acs *acs, lfec_arena *arena);

/* Vectors of scratch: a group's symbols, the label costs, decisions, and metrics twice. */
static inline size_t lfec_vector_scratch(const lfec_acs *acs) {
    const uint32_t outputs = acs->reg->outputs;
    return outputs + (1U << outputs) + 3 * ((1U << acs->width) / LFEC_ROW);
}

#endif
