/* Follows the alignment: it names the words that it wants, and says how to read the stream. */
#ifndef LFEC_SYNC_TRACKER_H
#define LFEC_SYNC_TRACKER_H

#include "convolutional/sync/hunt.h"
#include "convolutional/sync/monitor.h"

typedef struct lfec_tracker {
    /* Positions in the stream. */
    uint64_t wanted;  /* the next word; never before `settled` */
    uint64_t settled; /* the symbols before it can be decoded: no later find reaches them */
    uint64_t sampled; /* where the monitor's sample began; in doubt, where it failed */
    uint64_t trusted; /* where the last sample that passed began */
    uint64_t seen;    /* the end of the last word */
    uint64_t end;     /* where the signal of the last lock seems to end */
    /* It changes only at `settled`, and those symbols are still to be read the old way. */
    lfec_alignment alignment;
    uint32_t lookback;
    uint32_t stride; /* from one sample to the next */
    uint32_t state;
    int32_t score;    /* the sample's; in doubt, that since `end` */
    int32_t recovery; /* in doubt, the rise since the score was lowest */
    lfec_window window;
    lfec_monitor monitor;
    lfec_hunt hunt;
    lfec_checks checks;
} lfec_tracker;

/* What a word led to. Both can happen at once, the loss first. */
typedef struct lfec_news {
    bool lost, found;
    uint64_t end, start;
} lfec_news;

void lfec_tracker_reset(lfec_tracker *tracker);

/* Takes the word at `wanted`. Returns whether there is news. Afterwards, the word then wanted ends
 * at least a word less than the lookback after `settled`. */
bool lfec_tracker_step(lfec_tracker *tracker, const int8_t *soft, lfec_news *news);

/* For when the stream ends at `length`, before the word wanted does. Each may want earlier words:
 * the first to sample the very end, and the second to search it if that sample did not pass. */
void lfec_tracker_sample_end(lfec_tracker *tracker, uint64_t length);
void lfec_tracker_doubt_end(lfec_tracker *tracker);

/* After those: returns whether the signal ended before the stream did. */
bool lfec_tracker_finish(lfec_tracker *tracker, lfec_news *news);

#endif
