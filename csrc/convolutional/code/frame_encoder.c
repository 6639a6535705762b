#include "convolutional/code/coder.h"
#include "convolutional/code/layout.h"

/* A tail-biting frame starts as if its last K-1 bits had just been sent. */
static uint32_t closing_history(const lfec_coder *coder, const uint8_t *data, uint32_t bits) {
    uint32_t history = 0;
    const uint32_t memory = coder->code->constraint_length - 1;
    for (uint32_t index = bits - memory; index < bits; index++) {
        const bool one = (coder->unpacked_data ? data[index] : lfec_bit_at(data, index)) != 0;
        history = history << 1 | (one ? 1U : 0U);
    }
    return history;
}

static void encode_frame(lfec_coder *coder, const lfec_layout *layout, const uint8_t *data) {
    coder->phase = 0;
    coder->held_count = 0;
    coder->history = layout->termination == LFEC_TAIL_BITING
                         ? closing_history(coder, data, layout->bits)
                         : lfec_history_of(coder->code, layout->start_state);
    lfec_coder_run(coder, data, layout->bits);
    if (layout->termination == LFEC_ZERO_TAIL) {
        lfec_coder_tail(coder, layout->end_state);
    }
    lfec_coder_pad(coder);
}

lfec_status lfec_encode_batch(const lfec_code *code, const lfec_frame *frame, uint32_t flags,
                              const uint8_t *data, size_t bits, size_t frames, uint8_t *coded,
                              size_t capacity, size_t *symbols) {
    lfec_layout layout;
    lfec_status status = lfec_code_check(code);
    if (status == LFEC_OK) {
        status = lfec_layout_of_bits(&layout, code, frame, bits);
    }
    if (status != LFEC_OK) {
        return status;
    }
    if ((flags & ~(uint32_t)LFEC_ENCODER_FLAGS) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    lfec_coder coder = {.code = code,
                        .puncture = layout.puncture,
                        .unpacked_data = lfec_data_is_unpacked(flags),
                        .unpacked_coded = lfec_coded_is_unpacked(flags)};
    const size_t data_bytes = coder.unpacked_data ? bits : (bits + 7) / 8;
    const size_t coded_bytes = coder.unpacked_coded ? layout.symbols : (layout.symbols + 7) / 8;
    if (frames != 0 && ((data == NULL && bits != 0) || (coded == NULL && coded_bytes != 0))) {
        return LFEC_ERROR_NULL;
    }
    /* By subtraction, which neither overflows nor needs a divider. */
    for (size_t index = 0; index < frames && coded_bytes != 0; index++) {
        if (capacity < coded_bytes) {
            return LFEC_ERROR_OUTPUT_FULL;
        }
        capacity -= coded_bytes;
    }
    for (size_t index = 0; index < frames && coded_bytes != 0; index++) {
        coder.out = coded + index * coded_bytes;
        encode_frame(&coder, &layout, layout.bits != 0 ? data + index * data_bytes : NULL);
    }
    if (symbols != NULL) {
        *symbols = layout.symbols;
    }
    return LFEC_OK;
}

lfec_status lfec_encode(const lfec_code *code, const lfec_frame *frame, uint32_t flags,
                        const uint8_t *data, size_t bits, uint8_t *coded, size_t capacity,
                        size_t *symbols) {
    return lfec_encode_batch(code, frame, flags, data, bits, 1, coded, capacity, symbols);
}
