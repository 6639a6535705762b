/* Tries Reed-Solomon again on a word, with some suspect bytes changed or erased. Each trial could
 * pass a wrong word, so each is charged its chance of that, and a frame has a budget. */
#ifndef LFEC_PACKETS_TRIALS_H
#define LFEC_PACKETS_TRIALS_H

#include "packets/suspects.h"

typedef struct lfec_trials {
    uint8_t *syndromes; /* the word's, those of each suspect, and those on trial */
    uint32_t left;      /* for the frame */
    uint32_t risk_left[LFEC_MAX_FRAMING_DEPTH];
} lfec_trials;

void lfec_trials_place(lfec_trials *trials, lfec_arena *arena, const lfec_format *format);

/* Sets the budgets for a new frame, with no more than `most` trials. */
void lfec_trials_start(lfec_trials *trials, const lfec_format *format, uint32_t most);

/* Corrects the word in the reader's frame and marks it solved, or returns false. */
bool lfec_trials_solve(lfec_trials *trials, lfec_reader *reader, const lfec_suspects *suspects,
                       uint32_t word);

#endif
