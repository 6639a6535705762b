/* The scores by which the search ranks paths of different lengths: their log-likelihood, less a
 * bias for each step, so that the right path tends to rise and wrong ones to fall. */
#ifndef LFEC_AUTO_SCORES_H
#define LFEC_AUTO_SCORES_H

#include "convolutional/code/stretch.h"

#include <stdbool.h>

/* A factor of e in likelihood is 256. Rates are counted in parts, up to 7/8. */
enum { LFEC_RATE_PARTS = 24, LFEC_HIGHEST_RATE = 21, LFEC_SYMBOL_VALUES = 257 };

typedef struct lfec_scores {
    /* By a symbol times the sign that a branch sends, from -128 to 128. The high half of a word is
     * that branch's score. The low half is its lead over one that sends the other sign, plus
     * `offset`. So one sum over a step's words gives both. */
    uint32_t *table;
    uint32_t offset;
    uint32_t rate;
    /* The log-likelihood ratio of a symbol of 1, in 256ths. It is negative for scores without a
     * bias, and 0 until it is measured. */
    int32_t weight;
    int32_t tabulated; /* the weight that `table` is for; 0 once its memory is reused */
} lfec_scores;

static inline const uint32_t *lfec_scores_by_symbol(const lfec_scores *scores) {
    return scores->table + LFEC_SYMBOL_VALUES / 2;
}

/* Fits the scores to the level at the start of a stretch. Returns false if that is silent. */
bool lfec_scores_fit(lfec_scores *scores, const lfec_stretch *stretch, uint32_t outputs);

#endif
