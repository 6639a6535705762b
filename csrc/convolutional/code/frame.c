/* Frame lengths, for callers. */
#include "convolutional/code/layout.h"

lfec_status lfec_frame_symbols(const lfec_code *code, const lfec_frame *frame, size_t bits,
                               size_t *symbols) {
    lfec_layout layout;
    lfec_status status = symbols == NULL ? LFEC_ERROR_NULL : lfec_code_check(code);
    if (status == LFEC_OK) {
        status = lfec_layout_of_bits(&layout, code, frame, bits);
    }
    if (status == LFEC_OK) {
        *symbols = layout.symbols;
    }
    return status;
}

lfec_status lfec_frame_bits(const lfec_code *code, const lfec_frame *frame, size_t symbols,
                            size_t *bits) {
    lfec_layout layout;
    lfec_status status = bits == NULL ? LFEC_ERROR_NULL : lfec_code_check(code);
    if (status == LFEC_OK) {
        status = lfec_layout_of_symbols(&layout, code, frame, symbols);
    }
    if (status == LFEC_OK) {
        *bits = layout.bits;
    }
    return status;
}
