#include "convolutional/sync/cycle.h"

#include "convolutional/code/shape.h"
#include "platform/bits.h"

enum { MOST_MEMORY = 8, MOST_SERIAL = 2 * LFEC_LONGEST_CYCLE };

bool lfec_cycle_init(lfec_cycle *cycle, const lfec_code *code) {
    if (code->outputs != 2 || lfec_code_inputs(code) != 1 || lfec_code_memory(code) > MOST_MEMORY) {
        return false;
    }
    const lfec_pattern *pattern = &code->puncture;
    uint32_t symbols = 0, serial = 0, position = 0;
    do {
        if (serial == MOST_SERIAL) {
            return false;
        }
        if (pattern->length == 0 || lfec_bit_at(pattern->bits, position)) {
            if (symbols == LFEC_LONGEST_CYCLE) {
                return false;
            }
            cycle->serial[symbols++] = (uint8_t)serial;
        }
        serial++;
        position = position + 1 >= pattern->length ? 0 : position + 1;
    } while (position != 0 || serial % 2 != 0 || symbols % 2 != 0);
    cycle->symbols = symbols;
    cycle->steps = serial / 2;
    return 8 * cycle->steps <= 7 * symbols;
}

static bool is_second(const lfec_cycle *cycle, uint32_t variant, uint32_t slot) {
    if ((variant & LFEC_OUTPUT_PAIRS) != 0) {
        return cycle->serial[slot] % 2 != 0;
    }
    return (slot % 2 != 0) != ((variant & LFEC_ODD_PAIRS) != 0);
}

int32_t lfec_cycle_move(const lfec_cycle *cycle, uint32_t variant, uint32_t slot) {
    if ((variant & LFEC_SWAPPED) == 0) {
        return 0;
    }
    const int32_t move = is_second(cycle, variant, slot) ? -1 : 1;
    if ((variant & LFEC_OUTPUT_PAIRS) == 0) {
        return move;
    }
    const uint32_t other = (slot + (uint32_t)move) % LFEC_LONGEST_CYCLE;
    return other < cycle->symbols && cycle->serial[other] == (cycle->serial[slot] ^ 1U) ? move : 0;
}

bool lfec_cycle_negates(const lfec_cycle *cycle, uint32_t variant, uint32_t slot) {
    return (variant &
            (is_second(cycle, variant, slot) ? LFEC_NEGATED_SECOND : LFEC_NEGATED_FIRST)) != 0;
}

/* In three digits, as small CPUs have no 64-bit division. */
uint64_t lfec_cycle_divide(const lfec_cycle *cycle, uint64_t symbols, uint32_t *slot) {
    const uint32_t by = cycle->symbols, high = (uint32_t)(symbols >> 32);
    const uint32_t middle = high % by << 16 | (uint32_t)symbols >> 16;
    const uint32_t low = middle % by << 16 | ((uint32_t)symbols & 0xFFFFU);
    *slot = low % by;
    return (uint64_t)(high / by) << 32 | middle / by << 16 | low / by;
}
