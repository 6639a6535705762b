/* Best-first search of a whole frame on the conventional trellis. An edge costs the magnitudes of
 * the symbols that it contradicts. That is never negative, so the first path to finish is best. */
#ifndef LFEC_ASTAR_SEARCH_H
#define LFEC_ASTAR_SEARCH_H

#include "convolutional/astar/graph.h"
#include "convolutional/code/generator.h"
#include "convolutional/decoder/algorithm.h"

/* What an input adds to an edge's label and to the next state. */
typedef struct lfec_input_effect {
    uint16_t label;
    uint16_t state;
} lfec_input_effect;

typedef struct lfec_astar_search {
    lfec_call *call;
    lfec_generator generator;
    lfec_input_effect *effects;
    lfec_graph graph;
} lfec_astar_search;

/* Fills the frame's path, and says whether it is the best: false if `budget` nodes were too few.
 * The budget is at least 1, and the graph has room for it or for all that the frame can reach. */
bool lfec_astar_solve(lfec_astar_search *search, lfec_stretch *frame, uint32_t budget);

#endif
