/* The forward pass of the Viterbi algorithm: all that differs between instruction sets.
 *
 * A kernel keeps each survivor's latest decisions in the low bits of its metric, so that one
 * `min` both compares and selects. Every `hop` steps it moves them to the history. Later decisions
 * sit higher, so ties go to the predecessor whose oldest bit is 0 whatever the hop, and every
 * kernel finds the same paths.
 *
 * The history has a word for each group and state. Bit i is the register bit dropped at step i of
 * the group, by the survivor that is in that state when the hop of step i ends. */
#ifndef LFEC_VITERBI_KERNEL_H
#define LFEC_VITERBI_KERNEL_H

#include "convolutional/code/register.h"
#include "platform/arena.h"
#include "platform/cpu.h"

#include <stdbool.h>

/* A metric is the sum of the magnitudes of the symbols that a path contradicts. This one is more
 * than any path gathers in K-1 steps. */
enum { LFEC_UNREACHABLE = 14400 };

/* One of the unrelated passes that a kernel runs side by side. */
typedef struct lfec_lane {
    const int8_t *symbols;
    uint16_t *metrics; /* one a state, in and out; the least is 0 */
    uint16_t *history;
    uint32_t best; /* out: the state with that metric, the lowest in the public numbering */
} lfec_lane;

/* The lowest bit in which two states differ is the highest in the public numbering. */
static inline bool lfec_ranks_before(uint32_t state, uint32_t other) {
    const uint32_t differing = state ^ other;
    return (other & differing & (0U - differing)) != 0;
}

/* The unit of cost is a sixteenth of a straight step of the search. */
enum { LFEC_STRAIGHT_COST = 16 };

typedef struct lfec_kernel lfec_kernel;

/* The add-compare-select unit: a kernel, with its tables for one code. */
typedef struct lfec_acs {
    const lfec_register *reg;
    const lfec_kernel *kernel;
    uint32_t width; /* bits of a state: a kernel may add older bits that no output taps */
    uint16_t hop;
    bool transposed; /* whether the kernel's transposed layout is used too */
    void *tables;
    void *scratch; /* holds nothing between calls */
} lfec_acs;

struct lfec_kernel {
    uint32_t lanes;
    uint32_t cost; /* of a step of 64 states, as measured */
    /* Sets the width and the hop, and takes the tables and fills them in unless measuring. */
    void (*place_tables)(lfec_acs *acs, lfec_arena *arena);
    void (*place_scratch)(lfec_acs *acs, lfec_arena *arena);
    /* Runs every lane, which may be copies of one another. A call begins a group of the history.
     * If it ends part-way through one, that ends a hop, and the later bits are 0. */
    void (*forward)(const lfec_acs *acs, lfec_lane *lanes, uint32_t steps);
    /* The same for whole groups, with a lane in each element of a vector; 0 lanes if there is none.
     * No state may be unreachable. */
    uint32_t transposed_lanes;
    void (*forward_transposed)(const lfec_acs *acs, lfec_lane *lanes, uint32_t groups);
};

extern const lfec_kernel lfec_kernel_scalar;
extern const lfec_kernel lfec_kernel_sse4;
extern const lfec_kernel lfec_kernel_avx2;
extern const lfec_kernel lfec_kernel_avx512;
extern const lfec_kernel lfec_kernel_neon;
extern const lfec_kernel lfec_kernel_helium;

/* Only for codes whose metrics fit its words. */
extern const lfec_kernel lfec_kernel_dsp;
bool lfec_dsp_suits(const lfec_register *reg);

/* The fastest kernel for the code. */
const lfec_kernel *lfec_kernel_for(lfec_isa isa, const lfec_register *reg);

#endif
