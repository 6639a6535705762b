/* Gives the paths of a stretch one by one, exactly in the order of their metrics: the serial list
 * Viterbi algorithm. Equal metrics come in the same order on every CPU and for every list size. */
#ifndef LFEC_LIST_LISTER_H
#define LFEC_LIST_LISTER_H

#include "convolutional/list/margins.h"

#include <stdbool.h>

/* A path is its parent, read backwards from the end, until a detour at `step` takes the worse edge.
 * From there on it takes the better ones. A root has no detour, and is the best path to its end. */
typedef struct lfec_detour {
    /* Its metric less the best path's. Changing 16 adjacent bits of that gives a full list, and
     * alters at most 24 steps of 1024 each; one more margin still leaves it within 16 bits. */
    uint16_t excess;
    uint16_t parent; /* its rank, or LFEC_ROOT, since the last of a full list is no parent */
    uint32_t step;   /* of a root, the end state */
} lfec_detour;

enum { LFEC_ROOT = UINT16_MAX };

typedef struct lfec_lister {
    lfec_margins margins;
    lfec_detour *listed; /* by rank */
    lfec_detour *heap;   /* the best detour not yet listed from each listed path */
    uint32_t *ends;      /* the roots not yet listed; see lister.c */
    uint32_t list_size, count, waiting, next_end;
    uint32_t best_metric;
    uint32_t starts_left; /* tail-biting: passes that roots may yet take. Lower it after starting */
    bool tail_biting;
} lfec_lister;

/* For a code that passed lfec_code_check: whether lists serve it at this length and size. */
lfec_status lfec_lister_check(const lfec_code *code, uint32_t max_bits, uint32_t list_size);

/* When measuring, `lister` is a stand-in. `max_steps` includes any tail. */
void lfec_lister_place(lfec_lister *lister, lfec_arena *arena, const lfec_register *reg,
                       uint32_t max_steps, uint32_t list_size);

/* Starts a list, at the cost of one pass. The symbols are borrowed until the list is done with.
 * Each end may be a state or LFEC_ANY_STATE, and the end LFEC_END_AT_START if there are K-1 steps.
 * Paths that differ only in an unknown start state count as one. */
void lfec_lister_start(lfec_lister *lister, const lfec_stretch *stretch);

/* Fills in the next path and its start state, or returns false if the list is full or no path is
 * left. The caller may change the path. The first call gives the best one, which but for
 * tail-biting breaks ties as lfec_viterbi does. */
bool lfec_lister_next(lfec_lister *lister, uint16_t *path, int32_t *start, uint32_t *metric);

#endif
