/* Best-first search of the trellis, after Feldman, Abou-Faycal and Frigo.
 *
 * A branch costs the magnitudes of the symbols that it contradicts, so the best label of each
 * step is free. The trunk is the path to the deepest node, the tip. Usually it just grows by the
 * better branch and notes the metric of the other, its stub. Stubs enter the queue only when they
 * could win. Nodes that fall too far behind the tip are dropped. */
#ifndef LFEC_LAZY_SEARCH_H
#define LFEC_LAZY_SEARCH_H

#include "convolutional/code/stretch.h"
#include "convolutional/lazy/nodes.h"
#include "platform/bits.h"

/* A step of the trunk is one word: the register's content, this flag, and the stub's metric. */
enum { LFEC_TRUNK_CONTENT = 0x7FFF, LFEC_TRUNK_HAS_NODE = 0x8000, LFEC_TRUNK_METRIC_SHIFT = 16 };

typedef struct lfec_search {
    lfec_nodes nodes;
    const lfec_register *reg;
    /* The branch that leaves each state with a 0: its label or, for pairs, two signs. */
    int8_t *branches;
    uint32_t newest; /* what a 1 flips in that label */
    uint32_t *trunk; /* a ring, by time */
    uint32_t trunk_mask;

    const int8_t *symbols; /* of step 0, the first that is undecided */
    uint32_t clock;        /* the time of step 0 */
    uint32_t depth;        /* the tip's step */
    uint32_t tip;          /* the register's content there */
    uint32_t oldest;       /* the first step whose nodes may still be expanded */
    uint32_t whole_from;   /* no symbol is zero from this step to the tip */
    uint32_t metric;       /* of the last node reached; it only grows, and may wrap */
    uint32_t stub_gap;     /* no stub that is left on the trunk is nearer to it than this */
    uint32_t queue_gap;    /* nor any branch in the queue than this */
    uint32_t queued_until; /* nothing in the queue is from this step or later */
    uint32_t expansions;
    uint32_t last_depth; /* what the present run is to reach */
    uint32_t free_depth; /* beyond it, the end state dictates the bits */
    uint32_t end;
    bool rooted; /* whether the tip is known, as it is not at first in an unknown state */
} lfec_search;

/* Takes what must last. */
void lfec_search_place_tables(lfec_search *search, lfec_arena *arena, const lfec_register *reg);

/* Takes what matters only during a search, of at most `span` undecided steps and `nodes`
 * nodes off the straight run. */
void lfec_search_place_scratch(lfec_search *search, lfec_arena *arena, uint32_t span,
                               uint32_t nodes);

void lfec_search_start(lfec_search *search, const lfec_stretch *stretch);

/* Searches on to `depth` steps, and to the state `end` unless that is negative. Returns false if
 * memory was too little. The tip must be at
 * least K-1 steps short of a known end. */
bool lfec_search_run(lfec_search *search, const int8_t *symbols, uint32_t depth, int32_t end);

/* Writes the first `steps` steps of the trunk to the stretch, and forgets them. */
void lfec_search_decide(lfec_search *search, lfec_stretch *stretch, uint32_t steps);

static inline uint32_t *lfec_trunk_at(const lfec_search *search, uint32_t step) {
    return &search->trunk[(search->clock + step) & search->trunk_mask];
}

/* The two branches that leave a state. */
typedef struct lfec_fork {
    uint32_t cost; /* of the better */
    int32_t lead;  /* of the one with a 0 over the other */
} lfec_fork;

static inline uint32_t lfec_magnitude(int32_t value) {
    return (uint32_t)(value < 0 ? -value : value);
}

/* Rate 1/2 with both outputs tapping the newest bit, as in every common code. */
static inline bool lfec_search_has_pairs(const lfec_search *search) {
    return search->reg->outputs == 2 && search->newest == 3;
}

static inline lfec_fork lfec_pair_fork(int32_t first, int32_t second) {
    return (lfec_fork){first * second > 0 ? 0
                                          : lfec_min(lfec_magnitude(first), lfec_magnitude(second)),
                       first + second};
}

static inline lfec_fork lfec_any_fork(const lfec_search *search, const int8_t *symbols,
                                      uint32_t label) {
    int32_t against = 0, lead = 0;
    for (uint32_t j = 0; j < search->reg->outputs; j++) {
        const int32_t agreement = symbols[j] * (1 - 2 * (int32_t)(label >> j & 1U));
        against -= agreement < 0 ? agreement : 0;
        lead += agreement * (int32_t)(search->newest >> j & 1U);
    }
    return (lfec_fork){(uint32_t)(against + (lead < 0 ? lead : 0)), lead};
}

/* Grows the trunk towards `depth` while no waiting branch is better. Returns the cost of the branch
 * that stopped it, if one did. */
uint32_t lfec_run_straight(lfec_search *search, uint32_t depth);

#endif
