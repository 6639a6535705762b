/* A frame's options with every default filled in and checked. */
#ifndef LFEC_CODE_LAYOUT_H
#define LFEC_CODE_LAYOUT_H

#include <lazyfec/frame.h>

typedef struct lfec_layout {
    lfec_pattern puncture; /* length 0 where every symbol is sent */
    uint32_t termination;
    int32_t start_state; /* a plain state number, or LFEC_STATE_UNKNOWN (always, if tail-biting) */
    int32_t end_state;
    uint32_t bits;
    uint32_t steps; /* of k bits, and the tail */
    size_t symbols; /* sent in those steps */
} lfec_layout;

/* All these take a code that passed lfec_code_check, and a frame that may be NULL. */

/* Fills in everything but the lengths. */
lfec_status lfec_layout_ends(lfec_layout *layout, const lfec_code *code, const lfec_frame *frame);

lfec_status lfec_layout_of_bits(lfec_layout *layout, const lfec_code *code, const lfec_frame *frame,
                                size_t bits);

/* Honours frame->bits, where `symbols` may exceed what the frame needs. */
lfec_status lfec_layout_of_symbols(lfec_layout *layout, const lfec_code *code,
                                   const lfec_frame *frame, size_t symbols);

/* The steps of its tail. */
uint32_t lfec_layout_tail(const lfec_layout *layout, const lfec_code *code);

#endif
