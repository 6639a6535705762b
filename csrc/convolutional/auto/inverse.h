/* A code's inverse: how each register bit follows from the symbols sent up to its step. */
#ifndef LFEC_AUTO_INVERSE_H
#define LFEC_AUTO_INVERSE_H

#include "convolutional/code/register.h"

#include <stdbool.h>

enum { LFEC_LONGEST_PERIOD = 16 /* steps */ };

typedef struct lfec_inverse {
    uint32_t period;  /* steps after which the pattern repeats; 0 if there is no inverse */
    uint32_t symbols; /* sent in a period */
    uint8_t sent[LFEC_LONGEST_PERIOD]; /* the outputs that each step sends, as a label */
    /* For each step of the period and each output: bit d takes in the symbol d steps earlier. */
    uint64_t *taps;
} lfec_inverse;

/* Gaussian elimination's working memory. */
typedef struct lfec_elimination {
    uint64_t equations[64]; /* over the latest register bits, by their lowest bit */
    uint64_t sums[64];      /* which of the chosen symbols each adds up */
    uint8_t outputs[64];    /* the chosen symbols */
    uint8_t ages[64];
} lfec_elimination;

/* The steps after which a pattern repeats, or 0 if they are too many. */
uint32_t lfec_pattern_period(lfec_pattern pattern, uint32_t outputs);

/* Works out the inverse, unless it is already that of this pattern. There is none where a bit
 * shows only in later steps, or needs symbols from more than 64 - K steps before. */
void lfec_inverse_update(lfec_inverse *inverse, const lfec_register *reg, lfec_pattern pattern,
                         lfec_elimination *scratch);

#endif
