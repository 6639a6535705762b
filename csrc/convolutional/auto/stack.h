/* The search: the stack algorithm, with a bucket queue. The path with the best score grows by its
 * better branch, and the other branch waits. The search gives up if the best score falls as far as
 * a wrong path's must, or if it has spent its nodes or its budget. */
#ifndef LFEC_AUTO_STACK_H
#define LFEC_AUTO_STACK_H

#include "convolutional/auto/branches.h"
#include "convolutional/auto/scores.h"

/* A waiting branch. Nodes are numbered as they are made, and a ring holds the latest.
 *
 * At the end of each group, a path leaves an anchor. That is a node with the group in `path`, the
 * anchor before it in `place`, and its step in `bucket`. */
typedef struct lfec_stack_node {
    uint16_t path;  /* of its sibling */
    uint16_t place; /* its anchor times 32, plus the steps since that, less its own number */
    uint16_t bucket;
    uint16_t next; /* in its list of the queue */
} lfec_stack_node;

typedef struct lfec_trunk_group {
    uint16_t path, anchor;
} lfec_trunk_group;

/* Steps count from the start of the search. */
typedef struct lfec_stack {
    lfec_branches branches;
    lfec_scores scores;
    lfec_stack_node *nodes;
    uint16_t *heads;
    lfec_trunk_group *trunk; /* the path to the deepest anchor, from the last decided group on */
    uint32_t ring;           /* nodes; a power of two */
    uint32_t back;           /* steps behind the deepest anchor at which its path is trusted */
    uint32_t decided;
    uint32_t reached; /* the deepest anchor's step */
    uint32_t used;    /* the next node's number; 0 if there is no search to go on with */
    uint32_t rival;   /* no waiting branch is in a higher bucket */
    uint32_t floor;   /* the bucket at which the search gives up */
    /* The path in hand. */
    uint32_t path, score, anchor;
    uint32_t first; /* its anchor's step */
    uint32_t done;  /* steps since */
} lfec_stack;

/* In the units of lfec_kernel.cost. */
typedef struct lfec_budget {
    int32_t spent;
    int32_t most;
    int32_t wage; /* by which `most` grows with each step that comes to be trusted */
} lfec_budget;

/* Takes what matters only during a search, of at most `span` undecided steps. */
void lfec_stack_place_scratch(lfec_stack *stack, lfec_arena *arena, uint32_t span, bool frames);

/* Searches from a known state, or goes on. It stays out of an open stretch's last group, which may
 * prove to be a tail. Decides and returns up to `wanted` steps. They are fewer, and the search is
 * over, if it gives up. It also stops short of an unknown end, where ties are Viterbi's to settle.
 */
uint32_t lfec_stack_search(lfec_stack *stack, const lfec_stretch *stretch, uint32_t wanted,
                           lfec_budget *budget, lfec_report *work);

#endif
