/* The stages between a payload and the code's symbols, which both ends of a link share. */
#ifndef LFEC_PACKETS_LINE_H
#define LFEC_PACKETS_LINE_H

#include "packets/format.h"
#include "packets/reed_solomon_word.h"

typedef struct lfec_line {
    lfec_format format;
    lfec_reed_solomon outer;
    uint8_t *sequence; /* an additive scrambler's, or else zeros */
    uint8_t *frame;
    uint8_t *bits; /* the line */
    /* NULL, or a byte's symbols for each value of each nibble of it and of the byte before. */
    uint64_t *responses;
} lfec_line;

/* Checks the framing and takes the buffers. `bits` gets room for `spare_bytes` more. */
lfec_status lfec_line_build(lfec_line *line, const lfec_framing *framing, uint32_t spare_bytes,
                            lfec_arena *arena);

/* Writes the length field, the check and the parity around the payload that is in the frame. */
void lfec_line_seal(lfec_line *line, const lfec_extent *extent);

/* The payload's size by a frame's length field. It may be anything, even negative. */
int32_t lfec_line_stated_size(const lfec_line *line, const uint8_t *frame);

/* Whether the frame's length field and check are right. */
bool lfec_line_holds(lfec_line *line, const lfec_extent *extent);

/* Writes the coded marker at the start of the line. `last` is the bit of the line before. */
void lfec_line_begin(lfec_line *line, uint32_t last);

/* Writes the rest of the line from the frame. */
void lfec_line_wrap(lfec_line *line, const lfec_extent *extent);

/* Gives the first `bytes` of the frame that the line stands for. */
void lfec_line_unwrap(const lfec_line *line, uint32_t bytes, uint8_t *frame);

/* The code's register after the line's first `bits` bits, newest lowest, if it is feed-forward. */
uint32_t lfec_line_history(const lfec_line *line, uint32_t bits);

/* Writes the line's serial symbols, one a byte. `history` is the register of a stream. */
void lfec_line_encode(const lfec_line *line, const lfec_extent *extent, uint32_t history,
                      uint8_t *serial);

#endif
