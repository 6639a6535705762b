/* Best-first search of the time-ordered trellis. A state may hold thousands of symbols, so no node
 * stores one: the nodes form a tree, one path of which is spelled out at a time, and a hash of the
 * symbols that later samples still need tells which nodes to merge. */
#ifndef LFEC_LAZY_RELAY_SEARCH_H
#define LFEC_LAZY_RELAY_SEARCH_H

#include "relay/lazy/heap.h"
#include "relay/relay_algorithm.h"

/* A path with every symbol before `step`. */
typedef struct lfec_relay_node {
    uint32_t step;
    uint32_t link;     /* of the branch that reached it */
    uint32_t hash;     /* of those of its symbols that are needed after this step */
    lfec_sample error; /* the step's sample less their products */
} lfec_relay_node;

typedef struct lfec_relay_step {
    uint32_t row;
    uint32_t least_cost;
    uint32_t node;          /* on the path that is spelled out */
    lfec_relay_term direct; /* the tap on this step's symbol */
    uint16_t last_delay;    /* at which any sample holds that symbol */
} lfec_relay_step;

typedef struct lfec_relay_search {
    const lfec_relay_plan *plan;
    uint32_t work_limit;
    uint32_t window;       /* branches further behind the deepest node are dropped */
    uint32_t lag;          /* symbols this far behind it are decided */
    uint16_t *last_delays; /* by the row of a symbol's own step */

    lfec_relay_step *steps; /* a ring */
    uint8_t *symbols;       /* likewise: the path */
    uint32_t step_mask;
    lfec_relay_node *nodes; /* a ring, in the order of their expansion */
    uint32_t node_room;
    uint32_t *seen; /* marks of expanded nodes. One that is overwritten only costs work */
    uint32_t seen_mask;
    lfec_branch_heap heap; /* at most a branch for each node in the window, and stale ones */
    uint32_t heap_room;

    lfec_branch next; /* the cheapest of all, which is not in the heap */
    uint32_t origin;  /* the step of the stretch's first sample */
    uint32_t deepest;
    uint32_t tip;       /* where the path ends */
    uint32_t undecided; /* the first step whose symbol may yet change */
    uint32_t oldest_node;
    uint32_t node_count;
    uint32_t tidy_at; /* the heap's size at which its stale branches go */
    uint32_t credit;  /* expansions that may be spent behind the deepest node */
} lfec_relay_search;

enum { LFEC_RELAY_HEAP_SLACK = 32 };

void lfec_relay_search_restart(void *opaque);
void lfec_relay_search_advance(void *opaque, const lfec_relay_stretch *stretch);

#endif
