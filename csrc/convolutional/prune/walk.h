/* Takes a beam through frames and streams, whatever the trellis. */
#ifndef LFEC_PRUNE_WALK_H
#define LFEC_PRUNE_WALK_H

#include "convolutional/prune/beam.h"

typedef struct lfec_walk lfec_walk;

/* Extends and prunes the beam over one step, and sets the links. `later` counts the steps between
 * this one and a known end, and is LFEC_NO_END where there is none. */
typedef void lfec_walk_step(lfec_walk *walk, const int8_t *symbols, uint32_t later);
#define LFEC_NO_END UINT32_MAX

/* What a stream has learnt of the channel; see acquire.c. */
typedef struct lfec_watch {
    uint32_t threshold; /* the misfit above which a block is suspect */
    uint32_t pause;     /* the blocks that must pass between two searches */
    uint32_t waited;    /* since the last search */
} lfec_watch;

/* The first member of an engine. */
struct lfec_walk {
    const lfec_plan *plan;
    lfec_walk_step *step;
    uint32_t states; /* between two steps */
    uint32_t m;      /* at most that many */
    lfec_beam beam;
    uint16_t *history; /* the links of `m` nodes for each step */
    uint32_t probe;    /* the steps over which start states are compared */
    uint32_t first;    /* the state of the first node at the start */
    uint32_t passed;   /* the steps of the next stretch that are already taken */
    lfec_watch watch;
    lfec_beam_node *saved; /* a stream's nodes, during a search */
};

/* Takes the trellis's number of state bits. The caller then places the beam. */
void lfec_walk_place(lfec_walk *walk, lfec_plan *plan, lfec_arena *arena, uint32_t memory,
                     lfec_walk_step *step);

/* An algorithm's `restart`. */
void lfec_walk_restart(void *engine);

/* An algorithm's `advance`, in the trellis's own states and inputs. Gives up on `frame` if no path
 * reaches a known end, and then gives the best that there is. */
uint32_t lfec_walk_advance(lfec_walk *walk, lfec_stretch *stretch, uint32_t frame);

/* Takes `count` steps from step `first`, and records them. */
void lfec_walk_run(lfec_walk *walk, const lfec_stretch *stretch, uint32_t first, uint32_t count);

/* The `later` of a stretch's step. */
static inline uint32_t lfec_walk_later(const lfec_stretch *stretch, uint32_t step) {
    return stretch->end >= 0 ? stretch->steps - 1 - step : LFEC_NO_END;
}

/* Accounts for an extension of `extended` nodes by `edges` in all, and prunes what it reached. */
static inline void lfec_walk_prune(lfec_walk *walk, uint32_t extended, uint32_t edges,
                                   uint32_t quota) {
    lfec_report *work = &walk->plan->call->work;
    const uint32_t reached = walk->beam.count;
    const uint32_t choices = reached > quota ? lfec_beam_select(&walk->beam, quota) : 0;
    work->expansions += extended;
    if (walk->plan->call->counting) {
        work->states_reached += reached;
        work->additions += edges;
        work->comparisons += edges - reached + choices;
    }
}

#endif
