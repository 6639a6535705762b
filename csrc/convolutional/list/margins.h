/* A Viterbi pass that keeps each node's margin: the metric of the path that enters it by the edge
 * whose oldest bit is 1, less that of the other. Where the margins of a whole frame would take too
 * much memory, one segment's are held at a time, and are found again from metrics saved at its
 * start. */
#ifndef LFEC_LIST_MARGINS_H
#define LFEC_LIST_MARGINS_H

#include "convolutional/code/stretch.h"
#include "platform/arena.h"

typedef struct lfec_margins {
    lfec_register reg;
    uint8_t *labels;       /* by the register's content */
    int16_t *masks;        /* the same for vectors, where there are any */
    int16_t *costs;        /* of one step, by label */
    uint16_t *saved;       /* the metrics, modulo 2^16, at each segment's start */
    uint16_t *metrics;     /* two sets, of which steps take turns to fill one */
    int16_t *rows;         /* a margin for each state, for each step of the segment held */
    uint32_t segment_log2; /* of its steps, which are whole groups */
    const int8_t *symbols;
    uint32_t steps;
    /* NULL, or a byte for each step: 0, or 1 plus the known parity of the `pinned` bits of the
     * state after it, which are among the newest two. A path pays dearly to contradict one. */
    const uint8_t *pins;
    uint32_t pinned;
    int32_t start;
    uint32_t held;
    uint32_t state_0; /* the whole metric of state 0, after a pass */
    uint64_t swept;   /* steps, counted for the caller */
} lfec_margins;

void lfec_margins_place(lfec_margins *margins, lfec_arena *arena, const lfec_register *reg,
                        uint32_t max_steps);

/* Makes the pass over `symbols` and `steps`, from a state or from LFEC_ANY_STATE. */
void lfec_margins_pass(lfec_margins *margins, int32_t start);

/* The metric of the best path into a state that the pass reaches. Ask before asking for a row. */
uint32_t lfec_margins_end_metric(const lfec_margins *margins, uint32_t state);

/* The margins of one step. Those of the later steps of its group follow them. */
const int16_t *lfec_margins_row(lfec_margins *margins, uint32_t step);

#endif
