/* Viterbi on the conventional trellis of a matrix: one section a step, 2^k edges into each state.
 */
#ifndef LFEC_CONVENTIONAL_CONVENTIONAL_H
#define LFEC_CONVENTIONAL_CONVENTIONAL_H

#include "convolutional/decoder/algorithm.h"

extern const lfec_algorithm lfec_conventional;

#endif
