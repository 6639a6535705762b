/* The Viterbi algorithm over a module's passes: its tables, its kernels and its traceback.
 *
 * The low k bits of a metric are its tag: one decision for each pass of the step. They also break
 * ties, so every kernel gives the same bits. A byte of history holds the tags of 8/k steps. */
#ifndef LFEC_MINIMAL_SWEEP_H
#define LFEC_MINIMAL_SWEEP_H

#include "convolutional/minimal/pass.h"

/* The kernels run a list of words. Each run of butterflies has a head, a term for each symbol, and
 * two targets for each butterfly. */
enum {
    LFEC_RUN_COUNT, /* twice the butterflies, and 1 more in the last run of a step */
    LFEC_RUN_TAG,
    LFEC_RUN_HEAD
};

/* A term begins with the weights of four pairs of edges, by dropped bit and then entering bit. They
 * are 0 or 1 << k, and the second lane's are 16 bits up. */
enum { LFEC_TERM_COLUMN = 4, LFEC_TERM_MORE, LFEC_TERM_WORDS };

/* A metric has 32 bits, and a target is a slot. In the DSP kernel a metric has 16 and starts from
 * LFEC_HALFWORD_ZERO; its two targets are addresses, and are followed by their rotations. */
enum { LFEC_HALFWORD_ZERO = 0x8000, LFEC_WORD_ZERO = 1 << 30 };

typedef struct lfec_sweep lfec_sweep;

/* Takes the steps from `first` up to `last`; `symbols` are those of step 0. */
typedef void lfec_sweep_kernel(const lfec_sweep *sweep, const int8_t *symbols, uint32_t first,
                               uint32_t last);

struct lfec_sweep {
    lfec_sweep_kernel *kernel;
    lfec_isa isa; /* that the kernel uses */
    const uint32_t *program;
    void *metrics;    /* k + 1 sets, each the output of the pass before */
    uint8_t *history; /* a byte for each place */
    /* A step back: the place before it << 8 | the user's input, as a sum of two parts. */
    uint32_t *back_by_place, *back_by_tag;
    uint16_t *user_states; /* of each slot between steps */
    uint32_t penalty;      /* enough to rule out a state at the start */
    uint8_t inputs, outputs, width;
    uint8_t group_bits; /* a byte of history holds 2^group_bits steps */
    bool halfwords;
};

/* What a kernel does in each step. */
typedef struct lfec_sweep_load {
    uint32_t runs, terms, butterflies;
} lfec_sweep_load;

/* A slot's place in the history, and the reverse. */
static inline uint32_t lfec_sweep_place_of(uint32_t slot) {
    return (slot & ~3U) | (slot >> 1 & 1U) | (slot << 1 & 2U);
}

static inline uint8_t *lfec_sweep_history(const lfec_sweep *sweep, uint32_t step) {
    return sweep->history + ((size_t)(step >> sweep->group_bits) << sweep->width);
}

/* Fills in all but the arrays. */
lfec_sweep_load lfec_sweep_measure(lfec_sweep *sweep, const lfec_module *module, lfec_isa isa);

void lfec_sweep_place(lfec_sweep *sweep, const lfec_module *module, const lfec_plan *plan,
                      lfec_arena *arena);

/* `start` is the user's state, or unknown. */
void lfec_sweep_start(const lfec_sweep *sweep, int32_t start);

lfec_sweep_kernel lfec_sweep_scalar, lfec_sweep_sse4, lfec_sweep_dsp;

/* In the symbols' units, plus a constant. */
static inline int32_t lfec_sweep_metric(const lfec_sweep *sweep, uint32_t slot) {
    return (int32_t)((sweep->halfwords ? ((const uint16_t *)sweep->metrics)[slot]
                                       : ((const uint32_t *)sweep->metrics)[slot]) >>
                     sweep->inputs);
}

/* Writes the path to `slot` after all the `steps` taken. Returns the user's state at its start. */
uint32_t lfec_sweep_trace(const lfec_sweep *sweep, uint32_t slot, uint32_t steps, uint16_t *path);

#endif
