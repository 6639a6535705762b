/* What the frame decoder shares with decoders that are built around one. */
#ifndef LFEC_DECODER_FRAMES_H
#define LFEC_DECODER_FRAMES_H

#include "convolutional/code/layout.h"
#include "convolutional/code/stretch.h"

#include <lazyfec/decoder.h>

/* The layout of the frames of the last call that succeeded, even one with no frames. */
const lfec_layout *lfec_decoder_layout(const lfec_decoder *decoder);

static inline lfec_stretch lfec_frame_stretch(const lfec_layout *layout, const lfec_register *reg,
                                              const int8_t *symbols, uint16_t *path) {
    return (lfec_stretch){
        symbols, path, layout->steps, lfec_register_state(reg, layout->start_state),
        layout->termination == LFEC_TAIL_BITING ? LFEC_END_AT_START
                                                : lfec_register_state(reg, layout->end_state)};
}

#endif
