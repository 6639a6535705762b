/* While locked, only samples are checked, each until it passes or fails (Wald's test). A failure
 * starts a doubt: the search goes back over what is not yet settled, while the monitor looks for
 * the end of the old signal. */
#include "convolutional/sync/tracker.h"

#include "platform/bits.h"
#include "platform/compiler.h"

enum { SEARCHING, LOCKED, DOUBTING };

enum {
    PASS = 3 * LFEC_NAT,
    SURE = 9 * LFEC_NAT,
    FAIL = -8 * LFEC_NAT,
    RECOVERED = 12 * LFEC_NAT,
    LOST = -40 * LFEC_NAT, /* so low that a slip is usually followed first */
    LONG_LOST = -16 * LFEC_NAT
};

enum { WEAK_SLOPE = 92 };

/* In symbols. */
enum { FIRST_STRIDE = 256, LEAST_DOUBT = 512, LEAST_GAP = 512, LONG_GAP = 3072, LAST_SAMPLE = 256 };

static uint64_t later(uint64_t a, uint64_t b) {
    return a > b ? a : b;
}

static uint64_t back(uint64_t position, uint32_t symbols) {
    return position > symbols ? position - symbols : 0;
}

static uint64_t word_start(uint64_t position) {
    return position & ~(uint64_t)(LFEC_WORD - 1);
}

void lfec_tracker_reset(lfec_tracker *tracker) {
    tracker->wanted = tracker->settled = tracker->sampled = tracker->trusted = 0;
    tracker->seen = tracker->end = 0;
    tracker->alignment = (lfec_alignment){tracker->hunt.variants[0], 0};
    tracker->stride = FIRST_STRIDE;
    tracker->state = SEARCHING;
    tracker->score = tracker->recovery = 0;
    lfec_window_clear(&tracker->window);
    lfec_hunt_restart(&tracker->hunt);
}

static void begin_sample(lfec_tracker *tracker, uint64_t position) {
    if (position != tracker->seen) {
        lfec_window_clear(&tracker->window);
    }
    tracker->wanted = tracker->sampled = position;
    tracker->state = LOCKED;
    tracker->score = 0;
}

static LFEC_NOINLINE void begin_doubt(lfec_tracker *tracker) {
    tracker->sampled = tracker->seen;
    tracker->wanted = tracker->end = word_start(tracker->settled + LFEC_WORD - 1);
    tracker->state = DOUBTING;
    tracker->score = tracker->recovery = 0;
    lfec_window_clear(&tracker->window);
    lfec_hunt_restart(&tracker->hunt);
}

/* A weak signal is asked for less, or its samples would be too long to be cheap. */
static int32_t pass_mark(const lfec_tracker *tracker) {
    if (lfec_phases_overlap(&tracker->checks)) {
        return SURE;
    }
    return tracker->monitor.slope < WEAK_SLOPE ? PASS / 2 : PASS;
}

/* Searching the many phases of a long pattern is slow, so that takes more. */
static int32_t fail_mark(const lfec_tracker *tracker) {
    if (lfec_phases_overlap(&tracker->checks)) {
        return 3 * FAIL;
    }
    return tracker->checks.counts[0] > 2 ? 2 * FAIL : FAIL;
}

static void follow_sample(lfec_tracker *tracker, int32_t evidence) {
    tracker->score += evidence;
    if (tracker->score <= fail_mark(tracker)) {
        begin_doubt(tracker);
    } else if (tracker->score >= pass_mark(tracker)) {
        /* Noise passes now and then, so a bare pass vouches only for the sample before it. */
        const bool sure = tracker->score >= SURE;
        /* Two slips between samples can hide each other, so the samples thin out only gradually. */

        tracker->stride = lfec_min(tracker->stride + 4 * LFEC_WORD, tracker->lookback / 4 * 3);
        tracker->settled = later(tracker->settled, sure ? tracker->sampled : tracker->trusted);
        tracker->trusted = tracker->sampled;
        lfec_monitor_end_sample(&tracker->monitor, &tracker->checks, true);
        begin_sample(tracker, tracker->seen + tracker->stride);
    }
}

/* Samples never go back, so every doubt is about new symbols. */
static void resume(lfec_tracker *tracker) {
    tracker->trusted = tracker->seen - LFEC_WORD;
    begin_sample(tracker, later(tracker->seen, tracker->sampled));
}

static void lose(lfec_tracker *tracker, lfec_news *news) {
    news->lost = true;
    news->end = tracker->end;
    tracker->state = SEARCHING;
    /* A later signal with the same alignment must not be traced back into this one. */
    const uint64_t words = (tracker->seen - tracker->end) / LFEC_WORD;
    tracker->hunt.words = words < tracker->hunt.words ? (uint32_t)words : tracker->hunt.words;
}

static void follow_doubt(lfec_tracker *tracker, int32_t evidence, lfec_news *news) {
    tracker->score += evidence;
    tracker->recovery += evidence;
    if (tracker->score >= 0) {
        tracker->score = 0;
        tracker->end = tracker->seen;
    }
    if (tracker->recovery < 0 || tracker->seen <= tracker->sampled) {
        tracker->recovery = 0;
    }
    if (tracker->recovery >= RECOVERED) {
        lfec_monitor_end_sample(&tracker->monitor, &tracker->checks, false);
        resume(tracker);
    } else if (tracker->score <= (tracker->seen - tracker->end < LONG_GAP ? LOST : LONG_LOST)) {
        lose(tracker, news);
    }
}

static void follow_find(lfec_tracker *tracker, const lfec_find *find, lfec_news *news) {
    const bool same = find->alignment.variant == tracker->alignment.variant &&
                      find->alignment.phase == tracker->alignment.phase;
    if (same && tracker->state == DOUBTING) {
        if (tracker->seen < tracker->sampled + LEAST_DOUBT) {
            return; /* that may be the signal from before the doubt */
        }
    } else {
        const uint64_t start = back(tracker->seen, find->symbols);
        if (tracker->state == DOUBTING && start > tracker->end + LEAST_GAP) {
            lose(tracker, news);
        }
        /* Both ends are estimates, so the change comes midway, where it harms neither signal. */
        const uint64_t last = tracker->seen - LFEC_WORD, midway = tracker->end / 2 + start / 2;
        if (tracker->end > 0 && !same) {
            tracker->settled = later(tracker->settled, midway < last ? midway : last);
        }
        tracker->alignment = find->alignment;
        tracker->stride = FIRST_STRIDE;
        news->found = true;
        news->start = later(start, tracker->settled);
    }
    lfec_monitor_start(&tracker->monitor, &tracker->checks, find->alignment.variant, find->tally);
    resume(tracker);
}

static LFEC_NOINLINE void search(lfec_tracker *tracker, lfec_news *news) {
    lfec_find find;
    if (lfec_hunt_step(&tracker->hunt, &tracker->window, tracker->seen - LFEC_WORD,
                       tracker->alignment.phase, &find)) {
        follow_find(tracker, &find, news);
    }
}

bool lfec_tracker_step(lfec_tracker *tracker, const int8_t *soft, lfec_news *news) {
    const uint64_t position = tracker->wanted;
    const uint32_t state = tracker->state;
    news->lost = news->found = false;
    tracker->wanted = tracker->seen = position + LFEC_WORD;
    lfec_window_push(&tracker->window, lfec_word_read(soft, tracker->checks.faint_shift));
    if (state != SEARCHING) {
        const int32_t evidence = lfec_monitor_weigh(&tracker->monitor, &tracker->checks,
                                                    tracker->alignment, position, &tracker->window);
        if (state == LOCKED) {
            follow_sample(tracker, evidence);
        } else {
            follow_doubt(tracker, evidence, news);
        }
    }
    if (state != LOCKED && tracker->state != LOCKED) {
        search(tracker, news);
    }
    /* A find leaves a word to spare, so that `settled` stays where the alignment changes. */
    const uint32_t spare = news->found ? 0 : LFEC_WORD;
    tracker->settled = later(tracker->settled,
                             back(tracker->wanted + 2ULL * LFEC_WORD + spare, tracker->lookback));
    return news->lost || news->found;
}

void lfec_tracker_sample_end(lfec_tracker *tracker, uint64_t length) {
    if (tracker->state == LOCKED && tracker->wanted > tracker->seen) {
        begin_sample(tracker, later(tracker->seen, back(word_start(length), LAST_SAMPLE)));
    }
}

void lfec_tracker_doubt_end(lfec_tracker *tracker) {
    if (tracker->state == LOCKED && tracker->score < 0) {
        begin_doubt(tracker);
    }
}

bool lfec_tracker_finish(lfec_tracker *tracker, lfec_news *news) {
    news->lost = news->found = false;
    if (tracker->state == DOUBTING && tracker->score <= LONG_LOST) {
        lose(tracker, news);
    }
    return news->lost;
}
