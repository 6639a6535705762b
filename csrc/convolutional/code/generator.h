/* Any code with a trellis, as a linear machine that takes k bits a step.
 *
 * An input has row 0 in its highest bit, as a path does. A state has a field for each row, row 0
 * highest, and in each field the newest bit lowest; at rate 1/n that is the register's state. A
 * label has output j in bit j. A recursive code appears as its feed-forward register. */
#ifndef LFEC_CODE_GENERATOR_H
#define LFEC_CODE_GENERATOR_H

#include <lazyfec/code.h>

typedef struct lfec_generator {
    uint8_t inputs;  /* k */
    uint8_t outputs; /* n */
    uint8_t memory;  /* the overall constraint length: a state's bits */
    uint8_t tail;    /* the highest degree */
    uint16_t invert;
    uint16_t newest;                         /* the bits of a state that the input fills */
    uint8_t degrees[LFEC_MAX_MATRIX_INPUTS]; /* of each row; at rate 1/n always K-1 */
    uint8_t offsets[LFEC_MAX_MATRIX_INPUTS]; /* of each row's field */
    /* The label of each bit of an edge, which is `input << memory | state`. */
    uint16_t responses[LFEC_MAX_EDGE_BITS];
} lfec_generator;

/* For a matrix within the limits, or taps up to LFEC_MAX_CONSTRAINT_LENGTH. */
void lfec_generator_init(lfec_generator *generator, const lfec_code *code);

/* The label that a row's input adds `delay` steps later, up to the row's degree. */
static inline uint32_t lfec_generator_response(const lfec_generator *generator, uint32_t row,
                                               uint32_t delay) {
    return generator->responses[delay == 0 ? generator->memory + generator->inputs - 1U - row
                                           : generator->offsets[row] + delay - 1];
}

/* Both are linear in the state and the input, as the label leaves out the inversion. */
uint32_t lfec_generator_label(const lfec_generator *generator, uint32_t state, uint32_t input);
uint32_t lfec_generator_next(const lfec_generator *generator, uint32_t state, uint32_t input);

/* The next state for an input of 0. */
static inline uint32_t lfec_generator_shift(const lfec_generator *generator, uint32_t state) {
    return state << 1 & ~(uint32_t)generator->newest & ((1U << generator->memory) - 1);
}

/* The input of the tail's step that has `later` more after it, on the way to a known `end`.
 * To end there is not enough: a row of less than the highest degree sends zeros first. Where the
 * end is unknown, the tail's inputs are free. */
uint32_t lfec_generator_tail(const lfec_generator *generator, uint32_t end, uint32_t later);

/* The input of a path's step, and its writer, which takes the steps in any order. */
static inline uint32_t lfec_path_input(const uint16_t *path, uint32_t inputs, uint32_t step) {
    const uint32_t first = step * inputs, last = first + inputs - 1;
    return ((uint32_t)path[first / 16] << 16 | path[last / 16]) >> (15 - last % 16) &
           ((1U << inputs) - 1);
}

static inline void lfec_path_put(uint16_t *path, uint32_t inputs, uint32_t step, uint32_t input) {
    const uint32_t last = step * inputs + inputs - 1, shift = 15 - last % 16;
    const uint32_t mask = ((1U << inputs) - 1) << shift, bits = input << shift;
    path[last / 16] = (uint16_t)((path[last / 16] & ~mask) | bits);
    if (mask >> 16 != 0) {
        path[last / 16 - 1] = (uint16_t)((path[last / 16 - 1] & ~(mask >> 16)) | bits >> 16);
    }
}

#endif
