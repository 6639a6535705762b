#include "convolutional/code/depth.h"

#include "convolutional/code/register.h"
#include "convolutional/code/shape.h"
#include "platform/bits.h"
#include "platform/compiler.h"

enum { LONGEST_SETTLING = 2048 };

/* The redundancy of the step at `*phase`, which moves on. */
static int32_t next_redundancy(const lfec_code *code, uint32_t *phase) {
    const lfec_pattern *pattern = &code->puncture;
    if (pattern->length == 0) {
        return (int32_t)code->outputs - (int32_t)lfec_code_inputs(code);
    }
    int32_t redundancy = -(int32_t)lfec_code_inputs(code);
    for (uint32_t j = 0; j < code->outputs; j++) {
        redundancy += (int32_t)lfec_bit_at(pattern->bits, *phase);
        *phase = *phase + 1 == pattern->length ? 0 : *phase + 1;
    }
    return redundancy;
}

static uint32_t symbols_a_bit(const lfec_code *code) {
    const uint32_t inputs = lfec_code_inputs(code);
    uint32_t phase = 0, steps = 0, symbols = 0;
    do {
        symbols += (uint32_t)(next_redundancy(code, &phase) + (int32_t)inputs);
        steps++;
    } while (phase != 0);
    return symbols / (steps * inputs);
}

LFEC_COLD uint32_t lfec_default_delay(const lfec_code *code) {
    const int32_t needed =
        (int32_t)lfec_settling_redundancy(lfec_max(lfec_code_memory(code), 1), symbols_a_bit(code));
    uint32_t front = 0, back = 0, steps = 0, longest = 0;
    int32_t redundancy = 0;
    do {
        for (; redundancy < needed && steps < LONGEST_SETTLING; steps++) {
            redundancy += next_redundancy(code, &front);
        }
        longest = lfec_max(longest, steps);
        redundancy -= next_redundancy(code, &back);
        steps--;
    } while (back != 0);
    /* The margin is for erasures and fades, which the pattern does not show. */
    return lfec_round_up(longest + 8 * (lfec_code_tail(code) + 1), LFEC_GROUP);
}
