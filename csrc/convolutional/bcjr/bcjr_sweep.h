/* The two sweeps of max-log-MAP over a block of steps, and the tables that they read.
 *
 * A vector holds the metrics of consecutive states, in 16 bits each, or in 32 if `wide`. A
 * butterfly joins the states s and s + states / 2 to 2s and 2s + 1, and its edge number 2o + b
 * leaves the state whose oldest bit is o, on the new bit b. An edge's label has the data bit in
 * bit 0, and then the outputs. A few of those bits at a time pick a cost from a 16-byte menu. */
#ifndef LFEC_BCJR_SWEEP_H
#define LFEC_BCJR_SWEEP_H

#include "convolutional/code/register.h"
#include "platform/arena.h"
#include "platform/cpu.h"

#include <stdbool.h>

enum { LFEC_MENU_BYTES = 16, LFEC_STEPS_TO_NORMALISE = 8 };

typedef struct lfec_bcjr_sweep {
    bool wide;
    uint32_t outputs;
    uint32_t vectors; /* of butterflies; a row of all the states' metrics has twice as many */
    /* Tables. */
    void *entries; /* [bit of a menu]: all ones in the entries that have that bit */
    void *picks;   /* [vector][edge][menu]: the bytes of the edge's entry */
    void *ones;    /* [bit of a label][vector][edge]: the greatest metric where it is 1, else 0 */
    /* The block. It starts at a multiple of LFEC_STEPS_TO_NORMALISE. */
    const int8_t *symbols;
    const int32_t *prior;
    uint32_t steps;
    uint32_t prior_steps;
    uint32_t first_bit; /* the bits of the label whose values are wanted */
    uint32_t bit_count;
    bool new_bit_only; /* that is all that is wanted: the data of a feed-forward code */
    /* Metrics. */
    void *menus;     /* [step][menu], which the forward sweep writes */
    void *before;    /* [steps + 1] rows, of the best ways from the frame's start */
    void *after;     /* a row, of the best ways to its end */
    void *spare;     /* another row */
    void *through;   /* [vector][edge], of the best paths through one step's edges */
    int32_t *values; /* [step][bit] */
} lfec_bcjr_sweep;

typedef struct lfec_bcjr_sweeper {
    uint32_t vector_bytes;
    /* Fills `before` from its first row, and returns what it took off to keep the metrics low. */
    uint64_t (*forward)(const lfec_bcjr_sweep *sweep);
    /* Takes `after` from the block's end to its start, and writes the values. */
    void (*backward)(lfec_bcjr_sweep *sweep);
} lfec_bcjr_sweeper;

extern const lfec_bcjr_sweeper lfec_bcjr_sweeper_scalar, lfec_bcjr_sweeper_sse4,
    lfec_bcjr_sweeper_avx2, lfec_bcjr_sweeper_neon;

const lfec_bcjr_sweeper *lfec_bcjr_sweeper_for(lfec_isa isa);

static inline uint32_t lfec_menu_bits(bool wide) {
    return wide ? 2 : 3;
}

static inline uint32_t lfec_menus(uint32_t outputs, bool wide) {
    return wide ? outputs / 2 + 1 : outputs / 3 + 1;
}

static inline uint32_t lfec_greatest_metric(bool wide) {
    return wide ? INT32_MAX : UINT16_MAX;
}

static inline uint32_t lfec_metric_at(const void *row, bool wide, size_t index) {
    return wide ? ((const uint32_t *)row)[index] : ((const uint16_t *)row)[index];
}

static inline void lfec_metric_put(void *row, bool wide, size_t index, uint32_t metric) {
    if (wide) {
        ((uint32_t *)row)[index] = metric;
    } else {
        ((uint16_t *)row)[index] = (uint16_t)metric;
    }
}

/* Both take the number of states swept. The room serves either width. */
void lfec_bcjr_sweep_place(lfec_bcjr_sweep *sweep, uint32_t vector_bytes, uint32_t states,
                           uint32_t block_steps, lfec_arena *arena);
void lfec_bcjr_sweep_fill_tables(lfec_bcjr_sweep *sweep, uint32_t vector_bytes, uint32_t states,
                                 const lfec_register *reg);

#endif
