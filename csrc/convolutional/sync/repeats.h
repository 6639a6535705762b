/* Tells input that repeats itself, such as a constant or a carrier, from coded data. Such input can
 * satisfy any check, but then its symbols agree in twos even better, as those of data do not. */
#ifndef LFEC_SYNC_REPEATS_H
#define LFEC_SYNC_REPEATS_H

#include "convolutional/sync/word.h"

#include <stdbool.h>

/* The latest words of a ring. */
typedef struct lfec_history {
    const lfec_word *ring;
    uint32_t mask;
    uint32_t newest;
    uint32_t words;
} lfec_history;

static inline lfec_word lfec_history_at(const lfec_history *history, uint32_t age) {
    return age < history->words ? history->ring[(history->newest - age) & history->mask]
                                : LFEC_SILENCE;
}

/* Whether a word is silent, or plainly repeats what came up to 64 symbols earlier. */
bool lfec_word_repeats(lfec_word before, lfec_word word);

/* Whether repetition, even under noise, could be why the checks on these words hold as they do.
 * `weight` is the most symbols in a check. */
bool lfec_repeats_explain(const lfec_history *history, lfec_tally checks, uint32_t weight);

#endif
