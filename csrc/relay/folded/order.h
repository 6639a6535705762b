/* The folded order, which takes each cycle's samples as 0, P, 1, P + 1 and so on, and the states
 * that follow from it. A state is a number whose digits are the symbols met and still needed,
 * with the first to leave highest. */
#ifndef LFEC_RELAY_FOLDED_ORDER_H
#define LFEC_RELAY_FOLDED_ORDER_H

#include "relay/relay_algorithm.h"

enum {
    LFEC_FOLD_MOST_DIGITS = 24, /* from LFEC_RELAY_MAX_STATES */
    LFEC_FOLD_LISTED_DELAYS = 32,
    LFEC_FOLD_NO_TAP = 255
};

/* The sample, within its cycle, that is taken at `turn`. */
static inline uint32_t lfec_fold_sample(uint32_t turn, uint32_t period) {
    return (turn >> 1) + (turn & 1U) * period;
}

/* A symbol in the state, and the turn that drops it, modulo 2^16 to spare the stack. */
typedef struct lfec_fold_digit {
    uint16_t symbol;
    uint16_t last;
} lfec_fold_digit;

/* What one sample does to the state. */
typedef struct lfec_fold_shape {
    const lfec_relay_term *taps;
    uint32_t entering; /* a bit for each new digit of the next state */
    uint8_t tap_count;
    uint8_t digits;  /* of the next state */
    uint8_t leaving; /* the old state's highest digits, which make a choice */
    bool sliced;     /* the first tap's symbol is in no other sample, nor in any state */
    /* The tap on each digit of the next state, and then on each of the choice. */
    uint8_t tap_of[2 * LFEC_FOLD_MOST_DIGITS];
} lfec_fold_shape;

/* Samples, symbols and turns are counted from `origin`, before which the cycle is taken to run
 * too. So a channel with no lead has the same steps in its first cycle as in any other. */
typedef struct lfec_fold_order {
    const lfec_relay_plan *plan;
    uint32_t origin;
    uint32_t lead_turns; /* before the steps repeat: whole cycles */
    uint32_t listed;
    uint16_t delays[LFEC_FOLD_LISTED_DELAYS]; /* the least that any tap has, rising */
} lfec_fold_order;

typedef struct lfec_fold_walk {
    lfec_fold_order order;
    uint32_t turn;
    uint32_t digits;
    lfec_fold_digit held[LFEC_FOLD_MOST_DIGITS];
} lfec_fold_walk;

/* Sets `state_bits` and `effort`. Far beyond any limit on states, they may be too low. */
lfec_status lfec_fold_weigh(lfec_relay_plan *plan);

/* For a plan within the limit on states. A walk gives each turn's shape, from the link's first. */
void lfec_fold_begin_walk(lfec_fold_walk *walk, const lfec_relay_plan *plan);
void lfec_fold_next_shape(lfec_fold_walk *walk, lfec_fold_shape *shape);

#endif
