/* The sizes of a code, whether taps or a matrix give it. */
#ifndef LFEC_CODE_SHAPE_H
#define LFEC_CODE_SHAPE_H

#include <lazyfec/code.h>
#include <stdbool.h>

static inline bool lfec_is_matrix(const lfec_code *code) {
    return code->inputs != 0;
}

static inline bool lfec_is_long(const lfec_code *code) {
    return code->constraint_length > LFEC_MAX_CONSTRAINT_LENGTH;
}

/* k */
static inline uint32_t lfec_code_inputs(const lfec_code *code) {
    return lfec_is_matrix(code) ? code->inputs : 1;
}

uint32_t lfec_row_degree(const lfec_code *code, uint32_t row);

/* The sum of the rows' degrees: a state's bits. */
uint32_t lfec_code_memory(const lfec_code *code);

/* The highest of them: the steps of a zero tail. */
uint32_t lfec_code_tail(const lfec_code *code);

#endif
