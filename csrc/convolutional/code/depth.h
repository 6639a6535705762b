/* How far a decoder must look before rival paths have fallen behind. */
#ifndef LFEC_CODE_DEPTH_H
#define LFEC_CODE_DEPTH_H

#include <lazyfec/code.h>

/* The redundancy (symbols beyond one a step) that settles a doubt, for a code that sends
 * `symbols_a_step`. Low rates need more, as each of their symbols is weaker. */
static inline uint32_t lfec_settling_redundancy(uint32_t memory, uint32_t symbols_a_step) {
    return memory * (4 + (symbols_a_step > 2 ? symbols_a_step : 2));
}

/* A stream's default decision delay, from the weakest part of the code's pattern. */
uint32_t lfec_default_delay(const lfec_code *code);

#endif
