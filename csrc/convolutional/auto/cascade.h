/* Sorts the steps into clean ones, which keep the scanner's guess, and stretches to repair. The
 * guess gives each stretch both its end states.
 *
 * All choices depend on positions and symbols alone, so chunks cannot change them. */
#ifndef LFEC_AUTO_CASCADE_H
#define LFEC_AUTO_CASCADE_H

#include "convolutional/auto/repair.h"
#include "convolutional/auto/scanner.h"

/* The most steps before a syndrome that are repaired with it; enough for rate 7/8 at K=7. */
enum { LFEC_LONGEST_GUARD = 12 * LFEC_GROUP };

/* Positions are steps from the first that is not yet handed over. */
typedef struct lfec_cascade {
    uint32_t before; /* the guard steps on either side of a syndrome; 0 if nothing is scanned */
    uint32_t after;
    uint32_t scanned;
    uint32_t done;
    uint32_t dirty_end; /* of the stretch that starts at `done`; there is none unless it is later */
    uint32_t affordable; /* groups with a syndrome in a page that is still worth scanning */
    uint32_t excess;     /* of late */
    uint32_t skips;      /* pages to pass over */
    uint32_t next_skips;
    bool fresh;
    uint16_t *kept; /* the path of the steps that are scanned and not yet handed over */
    lfec_elimination *elimination;
    lfec_scanner scanner;
    lfec_repairer repairer;
} lfec_cascade;

/* Completes the plan too. */
void lfec_cascade_place(lfec_cascade *cascade, lfec_arena *arena, lfec_plan *plan);

void lfec_cascade_restart(lfec_cascade *cascade);

/* An algorithm's `advance`, but for the stretches left to lfec_repairer_finish. */
uint32_t lfec_cascade_advance(lfec_cascade *cascade, lfec_stretch *stretch);

#endif
