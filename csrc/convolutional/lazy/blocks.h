/* The search as a decoder of blocks. */
#ifndef LFEC_LAZY_BLOCKS_H
#define LFEC_LAZY_BLOCKS_H

#include "convolutional/lazy/search.h"

/* The steps over which frames are searched. The pattern may change with each frame, so three
 * quarters of this are look-ahead enough for any, up to about rate 7/8. */
static inline uint32_t lfec_frame_span(uint32_t memory) {
    return (uint32_t)LFEC_SPAN_(memory + 1);
}

/* Searches a stretch, but for an open one's last group, which may prove to be a tail. Returns false
 * as lfec_search_run does. */
static inline bool lfec_search_stretch(lfec_search *search, const lfec_stretch *stretch,
                                       lfec_report *work) {
    const uint32_t depth = stretch->steps - (stretch->end == LFEC_END_OPEN ? LFEC_GROUP : 0);
    search->expansions = 0;
    const bool reached = lfec_search_run(search, stretch->symbols, depth, stretch->end);
    work->expansions += search->expansions;
    return reached;
}

/* Then decides the first `block` steps of an open stretch, or all of a closed one. */
static inline void lfec_search_accept(lfec_search *search, lfec_stretch *stretch, uint32_t block,
                                      lfec_report *work) {
    const uint32_t steps = stretch->end == LFEC_END_OPEN ? block : stretch->steps;
    lfec_search_decide(search, stretch, steps);
    work->lazy_steps += steps;
}

#endif
