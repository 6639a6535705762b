/* What the branches of a code send, for the stages that follow one path at a time. */
#ifndef LFEC_AUTO_BRANCHES_H
#define LFEC_AUTO_BRANCHES_H

#include "convolutional/code/register.h"
#include "platform/arena.h"

#include <stdbool.h>

typedef struct lfec_branches {
    const lfec_register *reg;
    int8_t *table;   /* the branch that leaves each state with a 0: its label, or a pair of signs */
    uint32_t newest; /* what a 1 flips in that label */
    bool pairs; /* rate 1/2 with both outputs tapping the newest bit, as in every common code */
} lfec_branches;

static inline void lfec_branches_place(lfec_branches *branches, lfec_arena *arena,
                                       const lfec_register *reg) {
    const uint32_t states = 1U << reg->memory, newest = lfec_register_label(reg, 1);
    const bool pairs = reg->outputs == 2 && newest == 3;
    int8_t *table = lfec_arena_take(arena, states, pairs ? 2 : 1);
    *branches = (lfec_branches){reg, table, newest, pairs};
    if (table == NULL) {
        return;
    }
    lfec_register_labels(reg, 1, reg->invert, (uint8_t *)table, states);
    for (size_t state = states; pairs && state-- > 0;) {
        const uint32_t label = (uint8_t)table[state];
        table[2 * state] = (label & 1U) != 0 ? -1 : 1;
        table[2 * state + 1] = (label & 2U) != 0 ? -1 : 1;
    }
}

#endif
