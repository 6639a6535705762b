/* A code's parity checks on the symbols as each variant delivers them. */
#ifndef LFEC_SYNC_CHECKS_H
#define LFEC_SYNC_CHECKS_H

#include "convolutional/sync/cycle.h"
#include "convolutional/sync/word.h"
#include "platform/arena.h"

/* Orders: as sent, then swapped in each of the three kinds of pair. */
enum { LFEC_ORDERS = 4, LFEC_CHECK_SCRATCH = 4096 /* bytes */ };

/* Of 128 symbols, the last highest. */
typedef struct lfec_bits128 {
    uint64_t early, late;
} lfec_bits128;

typedef struct lfec_check {
    lfec_bits128 symbols;
    uint32_t odd;  /* bit v: under variant v, their parity is odd */
    uint32_t slot; /* of the last */
} lfec_check;

typedef struct lfec_checks {
    lfec_cycle cycle;
    lfec_check *lists[LFEC_ORDERS]; /* by slot */
    uint32_t counts[LFEC_ORDERS];
    uint64_t every_cycle; /* the bits of a word that are whole cycles from its first */
    uint32_t weight;      /* the most symbols in a check */
    uint32_t faint_shift; /* for lfec_word_read */
    uint32_t span;        /* of the longest check, in symbols */
} lfec_checks;

/* Three successive words. The checks that belong to it are those that end in the last. */
typedef struct lfec_window {
    lfec_word words[3];
} lfec_window;

static inline void lfec_window_clear(lfec_window *window) {
    window->words[0] = window->words[1] = window->words[2] = LFEC_SILENCE;
}

static inline void lfec_window_push(lfec_window *window, lfec_word word) {
    window->words[0] = window->words[1];
    window->words[1] = window->words[2];
    window->words[2] = word;
}

static inline uint32_t lfec_order_of(uint32_t variant) {
    return (variant & LFEC_SWAPPED) != 0 ? 1 + variant / LFEC_ODD_PAIRS : 0;
}

/* The cycle is set first. `scratch` is 8-byte aligned. */
void lfec_checks_place(lfec_checks *checks, lfec_arena *arena);
void lfec_checks_derive(lfec_checks *checks, const lfec_code *code, void *scratch);

/* The variants with the same checks and parities as this one, itself included. */
uint32_t lfec_checks_alike(const lfec_checks *checks, uint32_t variant);

/* Bit i stands for the check that ends at symbol i of a word. */
typedef struct lfec_syndrome {
    uint64_t made; /* there is one, and none of its symbols is faint */
    uint64_t parity;
} lfec_syndrome;

/* `slot` is that of the first symbol of the window's last word. */
lfec_syndrome lfec_checks_apply(const lfec_checks *checks, uint32_t order, uint32_t slot,
                                const lfec_window *window);

/* Which of those fail under a variant of that order. */
uint64_t lfec_checks_failed(const lfec_checks *checks, uint32_t variant, uint32_t slot,
                            lfec_syndrome syndrome);

#endif
