#include "convolutional/code/shape.h"

#include "platform/bits.h"

uint32_t lfec_row_degree(const lfec_code *code, uint32_t row) {
    if (!lfec_is_matrix(code)) {
        return code->constraint_length - 1;
    }
    uint32_t terms = 0, degree = 0;
    for (uint32_t j = 0; j < code->outputs; j++) {
        terms |= code->matrix[row * code->outputs + j];
    }
    while ((terms >>= 1) != 0) {
        degree++;
    }
    return degree;
}

uint32_t lfec_code_memory(const lfec_code *code) {
    uint32_t memory = 0;
    for (uint32_t row = 0; row < lfec_code_inputs(code); row++) {
        memory += lfec_row_degree(code, row);
    }
    return memory;
}

uint32_t lfec_code_tail(const lfec_code *code) {
    uint32_t tail = 0;
    for (uint32_t row = 0; row < lfec_code_inputs(code); row++) {
        tail = lfec_max(tail, lfec_row_degree(code, row));
    }
    return tail;
}
