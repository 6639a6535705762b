#include "convolutional/code/generator.h"

#include "convolutional/code/shape.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

static uint16_t coefficients(const lfec_code *code, uint32_t row, uint32_t delay) {
    uint32_t label = 0;
    for (uint32_t j = 0; j < code->outputs; j++) {
        const uint32_t term = lfec_is_matrix(code)
                                  ? (uint32_t)code->matrix[row * code->outputs + j] >> delay
                                  : code->taps[j] >> (code->constraint_length - 1 - delay);
        label |= (term & 1U) << j;
    }
    return (uint16_t)label;
}

LFEC_COLD void lfec_generator_init(lfec_generator *generator, const lfec_code *code) {
    const uint32_t inputs = lfec_code_inputs(code), memory = lfec_code_memory(code);
    memset(generator, 0, sizeof *generator);
    generator->inputs = (uint8_t)inputs;
    generator->outputs = (uint8_t)code->outputs;
    generator->memory = (uint8_t)memory;
    generator->invert = (uint16_t)code->invert;
    for (uint32_t row = 0, offset = memory; row < inputs; row++) {
        const uint32_t degree = lfec_row_degree(code, row);
        offset -= degree;
        generator->degrees[row] = (uint8_t)degree;
        generator->offsets[row] = (uint8_t)offset;
        generator->tail = (uint8_t)lfec_max(generator->tail, degree);
        generator->newest |= (uint16_t)(degree > 0 ? 1U << offset : 0);
        generator->responses[memory + inputs - 1 - row] = coefficients(code, row, 0);
        for (uint32_t delay = 1; delay <= degree; delay++) {
            generator->responses[offset + delay - 1] = coefficients(code, row, delay);
        }
    }
}

uint32_t lfec_generator_label(const lfec_generator *generator, uint32_t state, uint32_t input) {
    const uint32_t edge = input << generator->memory | state;
    uint32_t label = 0;
    for (uint32_t bit = 0; bit < (uint32_t)generator->memory + generator->inputs; bit++) {
        label ^= generator->responses[bit] & (0U - (edge >> bit & 1U));
    }
    return label;
}

uint32_t lfec_generator_next(const lfec_generator *generator, uint32_t state, uint32_t input) {
    uint32_t next = lfec_generator_shift(generator, state);
    for (uint32_t row = generator->inputs; row-- > 0; input >>= 1) {
        next |= (generator->degrees[row] > 0 ? input & 1U : 0) << generator->offsets[row];
    }
    return next;
}

uint32_t lfec_generator_tail(const lfec_generator *generator, uint32_t end, uint32_t later) {
    uint32_t input = 0;
    for (uint32_t row = 0; row < generator->inputs; row++) {
        input =
            input << 1 |
            (later < generator->degrees[row] ? end >> (generator->offsets[row] + later) & 1U : 0);
    }
    return input;
}
