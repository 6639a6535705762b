/* The multitrellis detector's table: nine samples that decide one symbol, for taps at delays 0, K
 * and J. */
#ifndef LFEC_RELAY_MVA_TABLE_H
#define LFEC_RELAY_MVA_TABLE_H

#include "relay/channel.h"

#include <stdbool.h>

enum { LFEC_MVA_TAP_0, LFEC_MVA_TAP_K, LFEC_MVA_TAP_J, LFEC_MVA_TAPS };

/* Offsets from the symbol to be decided. */
enum {
    LFEC_MVA_0,
    LFEC_MVA_K,
    LFEC_MVA_J,
    LFEC_MVA_2K,
    LFEC_MVA_K_J,
    LFEC_MVA_2J,
    LFEC_MVA_3K,
    LFEC_MVA_2K_J,
    LFEC_MVA_K_2J,
    /* The samples of the free symbols in terms J, 2K, 2J and 3K, which only mva+ reads. */
    LFEC_MVA_J_LESS_K,
    LFEC_MVA_2K_LESS_J,
    LFEC_MVA_2J_LESS_K,
    LFEC_MVA_3K_LESS_J,
    LFEC_MVA_OFFSETS
};

enum { LFEC_MVA_TERMS = LFEC_MVA_J_LESS_K, LFEC_MVA_MOST_ORDER = 8 };

/* All zero for a sample that is left out. A tap is 0 where its symbol was not sent. */
typedef struct lfec_mva_term {
    lfec_sample sample;
    lfec_relay_term taps[LFEC_MVA_TAPS];
} lfec_mva_term;

typedef uint32_t lfec_mva_pairs[LFEC_MVA_MOST_ORDER][LFEC_MVA_MOST_ORDER];

typedef struct lfec_mva_table {
    lfec_mva_term terms[LFEC_MVA_OFFSETS];
    uint32_t branches; /* of the last decision */
    /* Scratch, kept off the stack. */
    lfec_mva_pairs left, right, by_j, by_k, ahead;
} lfec_mva_table;

static inline bool lfec_mva_is_silent(const lfec_relay_term *tap) {
    return tap->i == 0 && tap->q == 0;
}

/* The symbol with the least sum of terms, the lowest of equals. The products of earlier decisions
 * are already off terms 0 and K. */
uint32_t lfec_mva_decide(lfec_mva_table *table, uint32_t symbol_bits);

/* The same from term 0 alone, for a symbol that no other sample holds. */
uint32_t lfec_mva_decide_alone(lfec_mva_table *table, uint32_t symbol_bits);

#endif
