/* Looks for an alignment under which far more checks hold than chance allows. */
#ifndef LFEC_SYNC_HUNT_H
#define LFEC_SYNC_HUNT_H

#include "convolutional/sync/checks.h"

/* Running log-likelihood ratios against noise: of a strong signal, and of a weak one. */
enum { LFEC_STRENGTHS = 2 };
typedef struct lfec_evidence {
    int16_t of[LFEC_STRENGTHS];
} lfec_evidence;

typedef struct lfec_hunt {
    const lfec_checks *checks;
    lfec_evidence *scores; /* for each variant tried, at each phase */
    lfec_word *history;    /* a ring, in which words that repeat themselves are silence */
    uint32_t capacity;     /* of the ring: a power of two */
    uint32_t words;        /* in it */
    uint32_t next;
    uint32_t tried; /* how many variants */
    uint8_t variants[LFEC_VARIANTS];
} lfec_hunt;

typedef struct lfec_find {
    lfec_alignment alignment;
    uint32_t symbols; /* how long before the end of the last word the signal began */
    lfec_tally tally; /* of its checks since then */
} lfec_find;

void lfec_hunt_place(lfec_hunt *hunt, const lfec_checks *checks, uint32_t lookback,
                     lfec_arena *arena);

/* Of allowed variants that no check tells apart, only the likeliest is tried. */
void lfec_hunt_choose(lfec_hunt *hunt, uint32_t allowed);

void lfec_hunt_restart(lfec_hunt *hunt);

/* Takes the window's last word, which is at `position`. Of phases that fit equally, the nearest to
 * `phase` is found. The scores start again after a find. */
bool lfec_hunt_step(lfec_hunt *hunt, const lfec_window *window, uint64_t position, uint32_t phase,
                    lfec_find *find);

#endif
