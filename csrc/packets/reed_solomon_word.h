/* Reed-Solomon a word at a time, in steps, so that many trials on one word share its syndromes.
 *
 * A word is `length` bytes that lie `stride` apart, parity included. Any length from parity + 1 to
 * 255 will do, whatever the config's n, so one object serves every shortening. A place counts bytes
 * from the word's first. Bytes and their differences are always in the basis that is sent. */
#ifndef LFEC_PACKETS_REED_SOLOMON_WORD_H
#define LFEC_PACKETS_REED_SOLOMON_WORD_H

#include "packets/field.h"
#include "platform/arena.h"

#include <lazyfec/reed_solomon.h>
#include <stdbool.h>

struct lfec_reed_solomon {
    lfec_reed_solomon_config config;
    uint32_t parity; /* n - k */
    uint32_t limbs;  /* of 8 bytes, in a remainder */
    lfec_field *field;
    uint64_t *multiples; /* of the generator: a remainder for each low nibble, then each high one */
    uint64_t *remainder;
    uint8_t *syndromes;                /* room for one word's, free for any caller */
    uint8_t *erasures;                 /* room for `parity` places, likewise */
    uint16_t *sequence, *locator_logs; /* the solver's */
    uint8_t *locator, *previous, *spare;
    /* What the last lfec_rs_solve found: the byte at places[i] is off by differences[i], never 0.
     */
    uint8_t *places, *differences;
};

/* Checks the config, and takes the tables from the arena. Fills them unless it only measures. */
lfec_status lfec_rs_build(lfec_reed_solomon *code, const lfec_reed_solomon_config *config,
                          lfec_arena *arena);

/* Writes the word's last `parity` bytes. */
void lfec_rs_encode(lfec_reed_solomon *code, uint8_t *word, size_t stride, uint32_t length);

/* Writes `parity` syndromes, and returns whether any is not 0, as in a damaged word. Syndromes are
 * linear: those of the XOR of two words are the XOR of theirs. */
bool lfec_rs_syndromes(lfec_reed_solomon *code, const uint8_t *word, size_t stride, uint32_t length,
                       uint8_t *syndromes);

/* Makes the syndromes those of the word with `difference` XORed into one byte. */
void lfec_rs_flip(const lfec_reed_solomon *code, uint8_t *syndromes, uint32_t length,
                  uint32_t place, uint8_t difference);

/* Looks for the codeword that differs from the word only in the `erased` distinct places of
 * `erasures`, and in at most `max_errors` others; more than (parity - erased) / 2 counts as that.
 * Returns the number of bytes that differ, and lists them in `code`, or returns -1. */
int32_t lfec_rs_solve(lfec_reed_solomon *code, const uint8_t *syndromes, uint32_t length,
                      const uint8_t *erasures, uint32_t erased, uint32_t max_errors);

/* Corrects the word by what lfec_rs_solve found; `count` is what it returned. */
static inline void lfec_rs_apply(const lfec_reed_solomon *code, uint8_t *word, size_t stride,
                                 int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        word[code->places[i] * stride] ^= code->differences[i];
    }
}

#endif
