/* A word: the signs of 64 symbols, the first lowest, and which are too faint to be evidence. */
#ifndef LFEC_SYNC_WORD_H
#define LFEC_SYNC_WORD_H

#include <stdint.h>

enum { LFEC_WORD = 64 };

typedef struct lfec_word {
    uint64_t signs;
    uint64_t faint;
} lfec_word;

#define LFEC_SILENCE ((lfec_word){0, UINT64_MAX})

/* A symbol is faint if its magnitude is at most the sum of all 64 magnitudes >> `shift`. */
lfec_word lfec_word_read(const int8_t *soft, uint32_t shift);

/* Makes a check all along a word: the parities of the symbols that `taps` picks from the 64 that
 * end at each, and whether any of them is faint. */
lfec_word lfec_word_filter(const lfec_word *two_words, uint64_t taps);

/* The 64 bits that end with bit `last` of `now`. */
static inline uint64_t lfec_ending_at(uint64_t before, uint64_t now, uint32_t last) {
    return now << (63 - last) | before >> 1 >> last;
}

static inline uint32_t lfec_count_ones(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
    const uint32_t nibbles = (uint32_t)bits + (uint32_t)(bits >> 32);
    return ((nibbles & 0x0F0F0F0FU) + (nibbles >> 4 & 0x0F0F0F0FU)) * 0x01010101U >> 24;
}

/* Tests that each hold or fail. */
typedef struct lfec_tally {
    int32_t count;
    int32_t lead; /* those that hold, less those that fail */
} lfec_tally;

static inline void lfec_tally_add(lfec_tally *tally, uint64_t made, uint64_t failed) {
    const int32_t count = (int32_t)lfec_count_ones(made);
    tally->count += count;
    tally->lead += count - 2 * (int32_t)lfec_count_ones(made & failed);
}

#endif
