#include "convolutional/auto/inverse.h"

#include "platform/bits.h"

#include <string.h>

uint32_t lfec_pattern_period(lfec_pattern pattern, uint32_t outputs) {
    if (pattern.length == 0) {
        return 1;
    }
    for (uint32_t steps = 1; steps <= LFEC_LONGEST_PERIOD; steps++) {
        if (steps * outputs % pattern.length == 0) {
            return steps;
        }
    }
    return 0;
}

static uint32_t lowest_bit(uint64_t word) {
    return (uint32_t)word != 0 ? lfec_lowest_bit((uint32_t)word)
                               : 32 + lfec_lowest_bit((uint32_t)(word >> 32));
}

/* Takes known equations out of `equation`, and their symbols into `sum`. Returns what is left. */
static uint64_t reduce(const lfec_elimination *known, uint64_t equation, uint64_t *sum) {
    while (equation != 0) {
        const uint32_t pivot = lowest_bit(equation);
        if (known->equations[pivot] == 0) {
            break;
        }
        equation ^= known->equations[pivot];
        *sum ^= known->sums[pivot];
    }
    return equation;
}

/* Takes in ever older symbols until the newest register bit is a sum of them. */
static bool solve_step(const lfec_inverse *inverse, const lfec_register *reg, uint32_t step,
                       lfec_elimination *known) {
    uint64_t *taps = inverse->taps + (size_t)step * reg->outputs, wanted = 1, wanted_sum = 0;
    uint32_t chosen = 0;
    memset(known->equations, 0, sizeof known->equations);
    for (uint32_t age = 0; wanted != 0; age++) {
        if (age + reg->memory >= 64) {
            return false;
        }
        for (uint32_t j = 0; j < reg->outputs && chosen < 64; j++) {
            uint64_t sum = (uint64_t)1 << chosen;
            const uint64_t equation = (inverse->sent[step] >> j & 1U) != 0
                                          ? reduce(known, (uint64_t)reg->taps[j] << age, &sum)
                                          : 0;
            if (equation != 0) {
                known->equations[lowest_bit(equation)] = equation;
                known->sums[lowest_bit(equation)] = sum;
                known->outputs[chosen] = (uint8_t)j;
                known->ages[chosen++] = (uint8_t)age;
            }
        }
        wanted = reduce(known, wanted, &wanted_sum);
        step = (step > 0 ? step : inverse->period) - 1;
    }
    memset(taps, 0, reg->outputs * sizeof *taps);
    for (; wanted_sum != 0; wanted_sum &= wanted_sum - 1) {
        const uint32_t symbol = lowest_bit(wanted_sum);
        taps[known->outputs[symbol]] |= (uint64_t)1 << known->ages[symbol];
    }
    return true;
}

void lfec_inverse_update(lfec_inverse *inverse, const lfec_register *reg, lfec_pattern pattern,
                         lfec_elimination *scratch) {
    const uint32_t period = lfec_pattern_period(pattern, reg->outputs);
    bool same = period == inverse->period;
    inverse->period = period;
    inverse->symbols = 0;
    for (uint32_t step = 0, position = 0; step < period; step++) {
        uint32_t sent = 0;
        for (uint32_t j = 0; j < reg->outputs; j++) {
            const uint32_t bit = pattern.length == 0 || lfec_bit_at(pattern.bits, position);
            sent |= bit << j;
            inverse->symbols += bit;
            position = position + 1 == pattern.length ? 0 : position + 1;
        }
        same = same && inverse->sent[step] == sent;
        inverse->sent[step] = (uint8_t)sent;
    }
    for (uint32_t step = 0; !same && step < inverse->period; step++) {
        if (inverse->symbols <= period || !solve_step(inverse, reg, step, scratch)) {
            inverse->period = 0;
        }
    }
}
