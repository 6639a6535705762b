#include "convolutional/code/register.h"

#include "convolutional/code/shape.h"
#include "platform/bits.h"

void lfec_register_init(lfec_register *reg, const lfec_code *code) {
    const uint32_t length = code->constraint_length;
    reg->memory = lfec_code_memory(code);
    reg->outputs = code->outputs;
    reg->invert = code->invert;
    reg->feedback = code->feedback != 0 ? lfec_mirror(code->feedback, length) : 1;
    for (uint32_t j = 0; j < code->outputs && !lfec_is_matrix(code); j++) {
        reg->taps[j] = (uint16_t)lfec_mirror(code->taps[j], length);
    }
}

uint32_t lfec_register_label(const lfec_register *reg, uint32_t content) {
    uint32_t label = 0;
    for (uint32_t j = 0; j < reg->outputs; j++) {
        label |= lfec_parity(content & reg->taps[j]) << j;
    }
    return label;
}

void lfec_register_labels(const lfec_register *reg, uint32_t shift, uint32_t first, uint8_t *labels,
                          uint32_t count) {
    labels[0] = (uint8_t)first;
    for (uint32_t known = 1; known < count; known *= 2) {
        const uint32_t flip = lfec_register_label(reg, known << shift);
        for (uint32_t i = 0; i < known; i++) {
            labels[known + i] = (uint8_t)(labels[i] ^ flip);
        }
    }
}

int32_t lfec_register_state(const lfec_register *reg, int32_t public_state) {
    return public_state <= 0 ? public_state
                             : (int32_t)lfec_mirror((uint32_t)public_state, reg->memory);
}
