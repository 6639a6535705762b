/* Finds a marker among soft symbols. Signs alone pass over most places, and the rest get a score:
 * 16 times the square of the correlation, over the symbols' energy. That does not depend on their
 * level. In noise it averages 16, and it is at most 16 for each symbol of the marker. */
#ifndef LFEC_PACKETS_MARKER_H
#define LFEC_PACKETS_MARKER_H

#include "packets/line.h"

enum {
    LFEC_SCORE_UNIT = 16,
    LFEC_SCAN_BLOCK = 64,
    /* A place is compared with its neighbours, and a pair's symbols may be swapped. */
    LFEC_MARKER_MARGIN = 4
};

/* The symbols that a marker fixes, by their offsets from its start. They are in four runs: zeros at
 * even offsets, ones at even offsets, and likewise at odd ones. */
typedef struct lfec_template {
    uint16_t *offsets;
    uint8_t ends[4];
    uint8_t most_wrong; /* signs */
    uint8_t last;       /* the bit of the line before the marker, if that matters */
    uint16_t phase;
    uint16_t likely; /* the score that is worth a decoding */
    uint16_t clear;  /* the score that noise hardly ever reaches */
} lfec_template;

typedef struct lfec_marker {
    lfec_template *templates;
    uint32_t count;
    uint32_t reach; /* a match reads fewer symbols than this, from its place on */
    bool qpsk;
} lfec_marker;

/* How the symbols after a marker are to be read. */
typedef struct lfec_match {
    const lfec_template *shape;
    uint32_t score;
    int8_t swap;      /* an even symbol came this much later, and an odd one this much earlier */
    int8_t negate[2]; /* -1 or 0, for even and odd symbols */
} lfec_match;

/* Uses the line's buffer. */
void lfec_marker_build(lfec_marker *marker, lfec_line *line, lfec_arena *arena);

/* Both read from LFEC_MARKER_MARGIN symbols before `soft`. */

/* The best reading of a marker that starts at `soft`. */
lfec_match lfec_marker_match(const lfec_marker *marker, const int8_t *soft);

/* The first of `places` with a likely marker, or `places` if there is none. It reads up to
 * LFEC_SCAN_BLOCK + `reach` symbols past them. */
uint32_t lfec_marker_find(const lfec_marker *marker, const int8_t *soft, uint32_t places,
                          lfec_match *match);

#endif
