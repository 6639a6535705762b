#include "convolutional/auto/follow.h"

#include "convolutional/code/depth.h"
#include "platform/bits.h"
#include "platform/compiler.h"

/* How far the symbols favour a 0 over a 1. It is 0 unless just one branch agrees with them all. */
LFEC_TEMPLATE int32_t lead_of(const lfec_branches *branches, const int8_t *symbols, size_t state,
                              bool pairs) {
    if (pairs) {
        const int32_t first = symbols[0] * branches->table[2 * state],
                      second = symbols[1] * branches->table[2 * state + 1];
        return LFEC_RARELY(first * second < 0) ? 0 : first + second;
    }
    uint32_t ones = 0, sent = 0;
    for (uint32_t j = branches->reg->outputs; j-- > 0;) {
        ones = ones << 1 | (symbols[j] < 0);
        sent = sent << 1 | (symbols[j] != 0);
    }
    const uint32_t differing = ones ^ (uint8_t)branches->table[state];
    return ((differing & sent) == 0) - (((differing ^ branches->newest) & sent) == 0);
}

/* Returns the steps before the first doubt. If there is none, `state` receives the last. */
LFEC_TEMPLATE uint32_t follow(lfec_branches branches, const lfec_stretch *stretch, int32_t *state,
                              bool pairs) {
    const uint32_t outputs = pairs ? 2 : branches.reg->outputs;
    const uint32_t mask = (1U << branches.reg->memory) - 1;
    const int8_t *symbols = stretch->symbols;
    uint32_t path = (uint32_t)stretch->start;
    for (uint32_t first = 0; first < stretch->steps; first += LFEC_GROUP) {
        const uint32_t count = lfec_min(LFEC_GROUP, stretch->steps - first);
        const int8_t *const stop = symbols + (size_t)count * outputs;
        do {
            const int32_t lead = lead_of(&branches, symbols, path & mask, pairs);
            if (LFEC_RARELY(lead == 0)) {
                return first;
            }
            path = path << 1 | (uint32_t)lead >> 31;
            symbols += outputs;
        } while (symbols != stop);
        stretch->path[first / LFEC_GROUP] = (uint16_t)(path << (LFEC_GROUP - count));
    }
    *state = (int32_t)(path & mask);
    return stretch->steps;
}

/* An error may show late, so a guard is given up. It is counted in redundancy, and so widens over
 * punctured and erased symbols. */
static uint32_t before_guard(const lfec_register *reg, const int8_t *symbols, uint32_t step) {
    int32_t missing = (int32_t)lfec_settling_redundancy(reg->memory, reg->outputs);
    if (step * (reg->outputs - 1) < (uint32_t)missing + LFEC_GROUP) {
        return 0;
    }
    for (; step > 0 && missing > 0; step -= LFEC_GROUP) {
        const int8_t *group = symbols + (size_t)(step - LFEC_GROUP) * reg->outputs;
        missing += LFEC_GROUP;
        for (uint32_t i = 0; i < LFEC_GROUP * reg->outputs; i++) {
            missing -= group[i] != 0;
        }
    }
    return step;
}

uint32_t lfec_follow(const lfec_branches *branches, const lfec_stretch *stretch,
                     uint32_t *followed) {
    int32_t state = LFEC_END_AT_START;
    *followed = branches->pairs ? follow(*branches, stretch, &state, true)
                                : follow(*branches, stretch, &state, false);
    if (state >= 0 && (stretch->end == state || stretch->end == LFEC_ANY_STATE)) {
        return stretch->steps; /* no other path has a metric of 0 */
    }
    return before_guard(branches->reg, stretch->symbols, *followed / LFEC_GROUP * LFEC_GROUP);
}
