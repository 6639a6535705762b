/* Undoes a variant on whole pairs, about as fast as they could be copied. */
#ifndef LFEC_SYNC_PAIRS_H
#define LFEC_SYNC_PAIRS_H

#include "convolutional/sync/cycle.h"
#include "platform/cpu.h"

#include <lazyfec/sync.h>
#include <stdbool.h>

static inline int8_t lfec_negate_if(bool negated, int8_t symbol) {
    const int negative = symbol == INT8_MIN ? INT8_MAX : -symbol;
    return (int8_t)(negated ? negative : symbol);
}

/* `count` is even. */
void lfec_restore_pairs(lfec_isa isa, uint32_t variant, const int8_t *received, size_t count,
                        int8_t *sent);

enum { LFEC_OUTPUTS_BLOCK = 16 };

/* For the outputs of a punctured code, from `slot` on. `count` is a multiple of LFEC_OUTPUTS_BLOCK,
 * and the symbol on either side of those received is read too. */
void lfec_restore_outputs(const lfec_cycle *cycle, uint32_t variant, uint32_t slot,
                          const int8_t *received, size_t count, int8_t *sent);

#endif
