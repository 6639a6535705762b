#include "convolutional/sync/hunt.h"

#include "convolutional/sync/repeats.h"
#include "platform/bits.h"

#include <string.h>

/* Each score is a cumulative sum that restarts at 0 (Page's test), in 64ths of a nat. On noise,
 * the chance that one climbs from 0 to the threshold is under e^-28. */
enum {
    NAT = 64,
    THRESHOLD = 28 * NAT,
    MARGIN = 8 * NAT, /* over any other alignment, as those of long patterns share checks */
    CEILING = 4 * THRESHOLD,
    IDLE_COST = 2 * NAT,
    MOST_TRIED = 20 /* unswapped, odd pairs are no different from even ones */
};

/* For checks that hold 85% and 60% of the time. */
static const struct {
    int32_t holds, fails;
} weights[LFEC_STRENGTHS] = {{34, -78}, {12, -15}};

static int32_t weigh(lfec_tally tally, uint32_t strength) {
    const int32_t failed = (tally.count - tally.lead) / 2;
    return (tally.count - failed) * weights[strength].holds + failed * weights[strength].fails;
}

void lfec_hunt_place(lfec_hunt *hunt, const lfec_checks *checks, uint32_t lookback,
                     lfec_arena *arena) {
    hunt->checks = checks;
    hunt->capacity = lookback / LFEC_WORD;
    hunt->scores =
        lfec_arena_take(arena, checks->cycle.symbols, MOST_TRIED * sizeof(lfec_evidence));
    hunt->history = lfec_arena_take(arena, hunt->capacity, sizeof(lfec_word));
}

void lfec_hunt_choose(lfec_hunt *hunt, uint32_t allowed) {
    /* QPSK's rotations come before its reflections. */
    static const uint8_t preferred[LFEC_ODD_PAIRS] = {0, 3, 1, 2, 5, 6, 4, 7};
    hunt->tried = 0;
    for (uint32_t rank = 0; rank < LFEC_VARIANTS; rank++) {
        const uint32_t variant = rank - rank % LFEC_ODD_PAIRS + preferred[rank % LFEC_ODD_PAIRS];
        if ((allowed >> variant & 1U) == 0) {
            continue;
        }
        hunt->variants[hunt->tried++] = (uint8_t)variant;
        allowed &= ~lfec_checks_alike(hunt->checks, variant);
        if (hunt->checks->cycle.symbols == 2 && variant < LFEC_ODD_PAIRS) {
            allowed &= ~(lfec_checks_alike(hunt->checks, variant) << LFEC_OUTPUT_PAIRS);
        }
    }
}

static void clear_scores(lfec_hunt *hunt) {
    memset(hunt->scores, 0, sizeof(lfec_evidence) * hunt->tried * hunt->checks->cycle.symbols);
}

void lfec_hunt_restart(lfec_hunt *hunt) {
    clear_scores(hunt);
    hunt->words = hunt->next = 0;
}

static lfec_history history_of(const lfec_hunt *hunt, uint32_t words) {
    return (lfec_history){hunt->history, hunt->capacity - 1, hunt->next - 1, words};
}

static lfec_window window_at(const lfec_hunt *hunt, uint32_t age) {
    const lfec_history all = history_of(hunt, hunt->words);
    return (lfec_window){{lfec_history_at(&all, age + 2), lfec_history_at(&all, age + 1),
                          lfec_history_at(&all, age)}};
}

static int32_t add_evidence(lfec_evidence *scores, lfec_tally tally) {
    int32_t highest = 0;
    for (uint32_t strength = 0; strength < LFEC_STRENGTHS; strength++) {
        const int32_t score = scores->of[strength] + weigh(tally, strength);
        scores->of[strength] = (int16_t)(score > 0 ? score : 0);
        highest = score > highest ? score : highest;
    }
    return highest;
}

/* Returns the highest of the scores that changed. */
static int32_t score_word(lfec_hunt *hunt, uint64_t position) {
    const lfec_checks *checks = hunt->checks;
    const uint32_t cycle = checks->cycle.symbols;
    const lfec_window window = window_at(hunt, 0);
    int32_t highest = 0;
    uint32_t slot = lfec_cycle_slot(&checks->cycle, position);
    for (uint32_t phase = 0; phase < cycle; phase++, slot = slot + 1 < cycle ? slot + 1 : 0) {
        lfec_syndrome syndromes[LFEC_ORDERS] = {{0, 0}};
        for (uint32_t i = 0, applied = 0; i < hunt->tried; i++) {
            const uint32_t variant = hunt->variants[i], order = lfec_order_of(variant);
            if ((applied >> order & 1U) == 0) {
                syndromes[order] = lfec_checks_apply(checks, order, slot, &window);
                applied |= 1U << order;
            }
            if (syndromes[order].made != 0) {
                lfec_tally tally = {0, 0};
                lfec_tally_add(&tally, syndromes[order].made,
                               lfec_checks_failed(checks, variant, slot, syndromes[order]));
                const int32_t score = add_evidence(&hunt->scores[i * cycle + phase], tally);
                highest = score > highest ? score : highest;
            }
        }
    }
    return highest;
}

/* The edges of a carrier that comes and goes would otherwise add up to a weak signal. */
static void score_idle_word(lfec_hunt *hunt) {
    for (uint32_t i = 0; i < hunt->tried * hunt->checks->cycle.symbols; i++) {
        int16_t *weak = &hunt->scores[i].of[LFEC_STRENGTHS - 1];
        *weak = (int16_t)(*weak > IDLE_COST ? *weak - IDLE_COST : 0);
    }
}

/* The preferred alignment with the highest score, unless another is close behind. Those that fit
 * the same streams have equal scores. */
static bool pick(const lfec_hunt *hunt, int32_t highest, uint32_t near, lfec_alignment *best,
                 uint32_t *best_strength) {
    const uint32_t cycle = hunt->checks->cycle.symbols;
    bool found = false, contested = false;
    for (uint32_t i = 0; i < hunt->tried; i++) {
        for (uint32_t turn = 0; turn < cycle; turn++) {
            const uint32_t phase =
                (near + (turn % 2 != 0 ? (turn + 1) / 2 : cycle - turn / 2)) % cycle;
            const lfec_evidence *scores = &hunt->scores[i * cycle + phase];
            const uint32_t strength = scores->of[1] > scores->of[0];
            const int32_t score = scores->of[strength];
            if (score == highest && !found) {
                *best = (lfec_alignment){hunt->variants[i], phase};
                *best_strength = strength;
                found = true;
            }
            contested = contested || (score != highest && score > highest - MARGIN);
        }
    }
    return found && (!contested || highest >= CEILING);
}

/* Goes back check by check, to the start that makes the signal likeliest. */
static void trace_start(const lfec_hunt *hunt, uint64_t position, uint32_t strength,
                        lfec_find *find) {
    const lfec_checks *checks = hunt->checks;
    const uint32_t variant = find->alignment.variant;
    lfec_tally tally = {0, 0};
    int32_t best = 0, score = 0, idleness = 0;
    find->symbols = 0;
    find->tally = tally;
    for (uint32_t age = 0; age < hunt->words && score > best - THRESHOLD;
         age++, position -= LFEC_WORD) {
        const lfec_window window = window_at(hunt, age);
        const uint32_t slot = lfec_cycle_slot(&checks->cycle, position + find->alignment.phase);
        const lfec_syndrome syndrome =
            lfec_checks_apply(checks, lfec_order_of(variant), slot, &window);
        uint64_t made = syndrome.made, failed = lfec_checks_failed(checks, variant, slot, syndrome);
        idleness += window.words[2].faint == UINT64_MAX ? IDLE_COST : 0;
        idleness += made == 0 ? NAT / 2 : 0;
        score = weigh(tally, strength) - idleness;
        for (uint32_t back = 1; made != 0; back++, made <<= 1, failed <<= 1) {
            if (made >> 63 == 0) {
                continue;
            }
            tally.count++;
            tally.lead += failed >> 63 != 0 ? -1 : 1;
            score = weigh(tally, strength) - idleness;
            if (score > best) {
                best = score;
                find->symbols =
                    lfec_min(age * LFEC_WORD + back + checks->span - 1, hunt->words * LFEC_WORD);
                find->tally = tally;
            }
        }
    }
}

bool lfec_hunt_step(lfec_hunt *hunt, const lfec_window *window, uint64_t position, uint32_t phase,
                    lfec_find *find) {
    const bool idle = lfec_word_repeats(window->words[1], window->words[2]);
    hunt->history[hunt->next++ & (hunt->capacity - 1)] = idle ? LFEC_SILENCE : window->words[2];
    hunt->words = lfec_min(hunt->words + 1, hunt->capacity);
    if (idle) {
        score_idle_word(hunt);
        return false;
    }
    const int32_t highest = score_word(hunt, position);
    uint32_t strength = 0;
    if (highest < THRESHOLD || !pick(hunt, highest, phase, &find->alignment, &strength)) {
        return false;
    }
    clear_scores(hunt);
    trace_start(hunt, position, strength, find);
    const lfec_history signal = history_of(hunt, (find->symbols + LFEC_WORD - 1) / LFEC_WORD);
    return find->tally.count > 0 &&
           !lfec_repeats_explain(&signal, find->tally, hunt->checks->weight);
}
