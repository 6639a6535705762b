/* Finds the path where its state is unknown and the beam cannot hold every state. */
#ifndef LFEC_PRUNE_ACQUIRE_H
#define LFEC_PRUNE_ACQUIRE_H

#include "convolutional/prune/walk.h"

/* Starts the beam, and sets `first`, for a stretch whose start is unknown. */
void lfec_acquire_start(lfec_walk *walk, const lfec_stretch *stretch);

/* Runs a stream's next block, and runs it again from a better start if the path was lost. */
void lfec_acquire_block(lfec_walk *walk, const lfec_stretch *stretch);

#endif
