/* The clean stage where there is no scanner. From a known state, it follows the one branch that
 * contradicts no symbol. It needs no tables for the pattern, but cannot get past an error. */
#ifndef LFEC_AUTO_FOLLOW_H
#define LFEC_AUTO_FOLLOW_H

#include "convolutional/auto/branches.h"
#include "convolutional/code/stretch.h"

/* Returns the steps whose path is settled: all of a closed stretch, or whole groups. `followed`
 * receives the steps that were read. */
uint32_t lfec_follow(const lfec_branches *branches, const lfec_stretch *stretch,
                     uint32_t *followed);

#endif
