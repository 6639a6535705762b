#include "packets/trials.h"

#include "platform/bits.h"

#include <string.h>

enum {
    RISK_UNIT = 58,   /* risks count in units of 2^-58... */
    RISK_BUDGET = 31, /* ...and a word may take 2^-27 */
    PER_FRAME = 4096,
    PER_ROUND = 1024, /* for all the words together, with a floor for each */
    FEWEST_PER_WORD = 256,
    FEWEST_CHANGED = 2,
    MOST_CHANGED = 5,
    MOST_ERASED = 4 /* besides those changes */
};

void lfec_trials_place(lfec_trials *trials, lfec_arena *arena, const lfec_format *format) {
    trials->syndromes = lfec_arena_take(arena, LFEC_SUSPECTS + 2, format->parity);
}

void lfec_trials_start(lfec_trials *trials, const lfec_format *format, uint32_t most) {
    trials->left = lfec_min(most, PER_FRAME);
    for (uint32_t word = 0; word < format->depth; word++) {
        trials->risk_left[word] = 1U << RISK_BUDGET;
    }
}

/* The chance, rounded up, that a random word passes with so many erasures, and then its CRC too.
 * With t errors to correct in m bytes, it is C(m, t) / 256^(parity - erased - t). */
static uint32_t risk_of(const lfec_format *format, uint32_t length, uint32_t erased) {
    const uint32_t errors = (format->parity - erased) / 2;
    int32_t exponent = RISK_UNIT - 16 - (int32_t)format->check_bits -
                       8 * (int32_t)(format->parity - erased - errors);
    uint32_t mantissa = 1U << 16;
    for (uint32_t i = 0; i < errors; i++) {
        mantissa = mantissa * (length - erased - i) / (i + 1) + 1;
        for (; mantissa > 1U << 16; exponent++) {
            mantissa = (mantissa + 1) / 2;
        }
    }
    if (exponent > RISK_BUDGET - 16) {
        return UINT32_MAX;
    }
    return exponent >= 0 ? mantissa << exponent : (mantissa >> lfec_min(-exponent, 31)) + 1;
}

/* Some suspects that do not overlap, and some bytes to erase. */
typedef struct trial {
    uint8_t changed[MOST_CHANGED]; /* ranks */
    uint32_t changes;
    uint32_t erased;
    uint32_t touched[8]; /* a bit for each place */
} trial;

static bool is_touched(const trial *next, uint32_t place) {
    return (next->touched[place / 32] >> place % 32 & 1U) != 0;
}

static void touch(trial *next, uint32_t place) {
    next->touched[place / 32] |= 1U << place % 32;
}

static void change(trial *next, const lfec_suspects *suspects, uint32_t rank) {
    const lfec_suspect *suspect = &suspects->list[rank];
    for (uint32_t i = 0; i < suspect->count; i++) {
        if (is_touched(next, suspect->place + i)) {
            return;
        }
    }
    for (uint32_t i = 0; i < suspect->count; i++) {
        touch(next, suspect->place + i);
    }
    next->changed[next->changes++] = (uint8_t)rank;
}

/* Erases a suspect's bytes, until `most` are erased. */
static void erase(trial *next, const lfec_suspect *suspect, uint32_t most, uint8_t *erasures) {
    for (uint32_t i = 0; i < suspect->count && next->erased < most; i++) {
        if (suspect->differences[i] != 0 && !is_touched(next, suspect->place + i)) {
            touch(next, suspect->place + i);
            erasures[next->erased++] = (uint8_t)(suspect->place + i);
        }
    }
}

static void add_syndromes(const lfec_reed_solomon *outer, const lfec_suspect *suspect,
                          uint32_t length, uint8_t *syndromes) {
    memset(syndromes, 0, outer->parity);
    for (uint32_t i = 0; i < suspect->count; i++) {
        if (suspect->differences[i] != 0) {
            lfec_rs_flip(outer, syndromes, length, suspect->place + i, suspect->differences[i]);
        }
    }
}

static bool run(lfec_trials *trials, lfec_reader *reader, const lfec_suspects *suspects,
                uint32_t word, const trial *next) {
    lfec_reed_solomon *outer = &reader->line.outer;
    const size_t parity = outer->parity, depth = reader->line.format.depth;
    const uint32_t length = reader->extent.frame_bytes / (uint32_t)depth;
    const uint32_t risk = risk_of(&reader->line.format, length, next->erased);
    if (trials->left == 0 || risk > trials->risk_left[word]) {
        return false;
    }
    trials->left--;
    trials->risk_left[word] -= risk;

    uint8_t *sum = trials->syndromes + (LFEC_SUSPECTS + 1) * parity;
    memcpy(sum, trials->syndromes + LFEC_SUSPECTS * parity, parity);
    for (uint32_t i = 0; i < next->changes; i++) {
        for (size_t root = 0; root < parity; root++) {
            sum[root] ^= trials->syndromes[next->changed[i] * parity + root];
        }
    }
    const int32_t wrong =
        lfec_rs_solve(outer, sum, length, outer->erasures, next->erased, outer->parity);
    if (wrong < 0) {
        return false;
    }
    uint8_t *bytes = reader->line.frame + word;
    lfec_rs_apply(outer, bytes, depth, wrong);
    for (uint32_t i = 0; i < next->changes; i++) {
        const lfec_suspect *suspect = &suspects->list[next->changed[i]];
        for (size_t j = 0; j < suspect->count; j++) {
            bytes[(suspect->place + j) * depth] ^= suspect->differences[j];
        }
    }
    reader->solved |= 1U << word;
    return true;
}

/* A rank at random, most often a low one. The same on every CPU, and for every frame. */
static uint32_t draw(uint32_t *random, uint32_t count) {
    *random = *random * 1664525U + 1013904223U;
    const uint32_t uniform = *random >> 22;
    return uniform * uniform * count >> 20;
}

/* The most erasures with which that many trials fit the budget. */
static uint32_t affordable(const lfec_format *format, uint32_t length, uint32_t count) {
    uint32_t erased = format->parity % 2;
    while (erased + 2 < format->parity &&
           risk_of(format, length, erased + 2) <= (1U << RISK_BUDGET) / count) {
        erased += 2;
    }
    return erased;
}

bool lfec_trials_solve(lfec_trials *trials, lfec_reader *reader, const lfec_suspects *suspects,
                       uint32_t word) {
    const lfec_format *format = &reader->line.format;
    lfec_reed_solomon *outer = &reader->line.outer;
    const size_t parity = format->parity;
    const uint32_t length = reader->extent.frame_bytes / format->depth;
    for (uint32_t rank = 0; rank < suspects->count; rank++) {
        add_syndromes(outer, &suspects->list[rank], length, trials->syndromes + rank * parity);
    }
    lfec_rs_syndromes(outer, reader->line.frame + word, format->depth, length,
                      trials->syndromes + LFEC_SUSPECTS * parity);

    const uint32_t most_alone = affordable(format, length, 8);
    for (uint32_t erased = 2 - format->parity % 2; erased <= most_alone; erased += 2) {
        trial next = {{0}, 0, 0, {0}};
        for (uint32_t rank = 0; rank < suspects->count; rank++) {
            erase(&next, &suspects->list[rank], erased, outer->erasures);
        }
        if (run(trials, reader, suspects, word, &next)) {
            return true;
        }
    }
    const uint32_t count = lfec_max(PER_ROUND / format->depth, FEWEST_PER_WORD);
    const uint32_t erased = lfec_min(MOST_ERASED, affordable(format, length, 4 * count));
    uint32_t random = trials->left;
    for (uint32_t index = 0; index < count && trials->left > 0 && suspects->count > 0; index++) {
        trial next = {{0}, 0, 0, {0}};
        for (uint32_t i = 0; i < FEWEST_CHANGED + index % (MOST_CHANGED - FEWEST_CHANGED + 1);
             i++) {
            change(&next, suspects, draw(&random, suspects->count));
        }
        for (uint32_t i = 0; i < 4 * erased && next.erased < erased; i++) {
            erase(&next, &suspects->list[draw(&random, suspects->count)], erased, outer->erasures);
        }
        if (run(trials, reader, suspects, word, &next)) {
            return true;
        }
    }
    return false;
}
