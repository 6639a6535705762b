#include "convolutional/sync/repeats.h"

#include "platform/bits.h"

enum { LONGEST_PERIOD = 2048, PLAINLY = 4 * 4 /* standard deviations, squared */ };

static inline void compare(lfec_tally *tally, lfec_word word, lfec_word other) {
    lfec_tally_add(tally, ~(word.faint | other.faint), word.signs ^ other.signs);
}

/* The word that begins `lag` symbols before `now`, for a lag below 64. */
static inline lfec_word delayed(lfec_word before, lfec_word now, uint32_t lag) {
    return (lfec_word){lfec_ending_at(before.signs, now.signs, 63 - lag),
                       lfec_ending_at(before.faint, now.faint, 63 - lag)};
}

bool lfec_word_repeats(lfec_word before, lfec_word word) {
    if (word.faint == UINT64_MAX) {
        return true;
    }
    for (uint32_t lag = 1; lag <= LFEC_WORD; lag++) {
        lfec_tally tally = {0, 0};
        compare(&tally, word, lag < LFEC_WORD ? delayed(before, word, lag) : before);
        if (tally.lead * tally.lead > PLAINLY * tally.count) {
            return true;
        }
    }
    return false;
}

static lfec_tally correlate(const lfec_history *history, uint32_t lag) {
    lfec_tally tally = {0, 0};
    for (uint32_t age = 0, older = lag / LFEC_WORD; older < history->words; age++, older++) {
        compare(&tally, lfec_history_at(history, age),
                delayed(lfec_history_at(history, older + 1), lfec_history_at(history, older),
                        lag % LFEC_WORD));
    }
    tally.lead = tally.lead < 0 ? -tally.lead : tally.lead;
    return tally;
}

/* How well checks would hold on coded data that repeats with this much noise, in 256ths. */
static int32_t bias_from(lfec_tally pairs, uint32_t weight) {
    const int32_t agreement = 256 * pairs.lead / pairs.count;
    int32_t bias = 256;
    for (uint32_t symbols = 0; symbols < weight && bias > 0; symbols += 2) {
        bias = bias * agreement / 256;
    }
    return bias;
}

bool lfec_repeats_explain(const lfec_history *history, lfec_tally checks, uint32_t weight) {
    const int32_t bias = 256 * checks.lead / checks.count;
    for (uint32_t lag = 1; lag <= LFEC_WORD; lag++) {
        const lfec_tally pairs = correlate(history, lag);
        if (2 * 256 * pairs.lead > bias * pairs.count &&
            pairs.lead > PLAINLY * pairs.count / pairs.lead) {
            return true;
        }
    }
    /* Data may repeat with a long period too, but then only noise makes checks fail. */
    const uint32_t longest =
        bias < 192 ? lfec_min(LONGEST_PERIOD, history->words * LFEC_WORD / 2) : 0;
    for (uint32_t lag = LFEC_WORD + 1; lag <= longest; lag++) {
        const lfec_tally pairs = correlate(history, lag);
        if (pairs.count >= LFEC_WORD && 3 * bias_from(pairs, weight) > 4 * bias) {
            return true;
        }
    }
    return false;
}
