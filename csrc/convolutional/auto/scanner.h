/* The clean stage. It guesses the path from the signs alone, through the code's inverse, and
 * encodes the guess again. The bits that then differ from the signs are a syndrome: where it is
 * zero far enough on both sides, the guess is the best path. */
#ifndef LFEC_AUTO_SCANNER_H
#define LFEC_AUTO_SCANNER_H

#include "convolutional/auto/inverse.h"
#include "convolutional/auto/page.h"
#include "platform/arena.h"

typedef struct lfec_plane {
    uint32_t before[LFEC_PAGE_CELLS];
    uint32_t now[LFEC_PAGE_CELLS];
} lfec_plane;

typedef struct lfec_scanner {
    const lfec_register *reg;
    lfec_inverse inverse;
    uint32_t phase;       /* of the next page in the period */
    uint32_t cell_phases; /* how far a cell moves it */
    uint32_t comb;        /* the first step of a cell, and every period-th after it */
    lfec_plane guess;
    lfec_plane *signs; /* one an output */
} lfec_scanner;

/* `period` is the longest that the inverse may have. */
void lfec_scanner_place(lfec_scanner *scanner, lfec_arena *arena, const lfec_register *reg,
                        uint32_t period);

/* Starts at a step 0 that follows zeros. The inverse must exist. */
void lfec_scanner_restart(lfec_scanner *scanner);

/* Guesses up to a page of steps into `path`. Returns a bit for each group with a syndrome, the
 * first group lowest. */
uint32_t lfec_scan_page(lfec_scanner *scanner, const int8_t *symbols, uint32_t steps,
                        uint16_t *path);

/* Passes over a page. The next will start with a false syndrome. */
void lfec_skip_page(lfec_scanner *scanner);

#endif
