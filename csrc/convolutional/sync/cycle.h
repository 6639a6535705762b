/* The cycle of a code's sent symbols, and what each variant does to it. A slot is a place in it. */
#ifndef LFEC_SYNC_CYCLE_H
#define LFEC_SYNC_CYCLE_H

#include <lazyfec/sync.h>
#include <stdbool.h>

enum { LFEC_LONGEST_CYCLE = 128, LFEC_BOTH_NEGATED = LFEC_NEGATED_FIRST | LFEC_NEGATED_SECOND };

typedef struct lfec_cycle {
    uint32_t symbols; /* 2 without puncturing */
    uint32_t steps;
    uint8_t serial[LFEC_LONGEST_CYCLE]; /* of each slot: twice its step, plus its output */
} lfec_cycle;

/* One way to read the stream. Symbol i is received in slot (i + phase) mod the cycle. */
typedef struct lfec_alignment {
    uint32_t variant;
    uint32_t phase;
} lfec_alignment;

/* Takes a checked code. Returns whether sync serves it. */
bool lfec_cycle_init(lfec_cycle *cycle, const lfec_code *code);

/* How much later the symbol sent in a slot is received: -1, 0 or 1. It is its own inverse. */
int32_t lfec_cycle_move(const lfec_cycle *cycle, uint32_t variant, uint32_t slot);

/* Whether the symbol sent in a slot is received negated. */
bool lfec_cycle_negates(const lfec_cycle *cycle, uint32_t variant, uint32_t slot);

/* The whole cycles in so many symbols, and the slot that follows them. */
uint64_t lfec_cycle_divide(const lfec_cycle *cycle, uint64_t symbols, uint32_t *slot);

static inline uint32_t lfec_cycle_slot(const lfec_cycle *cycle, uint64_t symbols) {
    uint32_t slot = (uint32_t)symbols & (cycle->symbols - 1);
    if ((cycle->symbols & (cycle->symbols - 1)) != 0) {
        (void)lfec_cycle_divide(cycle, symbols, &slot);
    }
    return slot;
}

#endif
