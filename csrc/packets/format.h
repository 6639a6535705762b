/* A framing that has been checked, and the lengths that follow from it.
 *
 * A *frame* is the length field, the payload, the check and the parity. Its *line* is what enters
 * the code: any coded marker, the scrambled frame and the pad, all differentially coded if need be.
 * The code's symbols are *serial* before puncturing. On the *air* they are joined by what is not
 * coded. */
#ifndef LFEC_PACKETS_FORMAT_H
#define LFEC_PACKETS_FORMAT_H

#include "packets/interleaver.h"
#include "packets/scrambling.h"

#include <lazyfec/packets.h>

enum { LFEC_MAX_MARKER_BITS = 256, LFEC_MAX_PHASES = 16 };

typedef struct lfec_extent {
    uint32_t data_bytes;
    uint32_t frame_bytes; /* the last may be only part of a check */
    uint32_t line_bits;
    uint32_t serial;
    uint32_t air;
} lfec_extent;

typedef struct lfec_format {
    const lfec_framing *framing;
    lfec_code code; /* unpunctured; without a code, only its one output is set */
    lfec_pattern puncture;
    lfec_scrambler scrambler;
    lfec_interleaver interleaver;
    uint32_t memory;
    uint32_t termination;
    uint32_t head_bytes;  /* of the coded marker */
    uint32_t marker_bits; /* of the uncoded one */
    uint32_t gap;         /* symbols between two of those */
    uint32_t header_bits;
    uint32_t check_bits;
    uint32_t parity; /* of a word */
    uint32_t depth;  /* 0 without Reed-Solomon */
    uint32_t phases; /* the steps of a stream after which its puncturing repeats */
    lfec_extent longest;
} lfec_format;

lfec_status lfec_format_init(lfec_format *format, const lfec_framing *framing);

static inline bool lfec_format_has(const lfec_format *format, uint32_t flag) {
    return (format->framing->flags & flag) != 0;
}

static inline bool lfec_format_is_fixed(const lfec_format *format) {
    return format->framing->length_bytes == 0 && format->framing->header_words == 0;
}

/* A *phase* is the place in the puncturing pattern of a line's first serial symbol. */
static inline uint32_t lfec_format_phase_after(const lfec_format *format, uint32_t phase,
                                               uint32_t serial) {
    return format->puncture.length != 0 ? (phase + serial) % format->puncture.length : 0;
}

/* How many of a line's first serial symbols are sent. */
uint32_t lfec_format_sent(const lfec_format *format, uint32_t phase, uint32_t serial);

/* The symbols on the air up to the last of the first `count` that are no part of the marker. */
uint32_t lfec_format_air(const lfec_format *format, uint32_t count);

/* The symbols of the header word, the skip, and the blocks that hold `serial` symbols. */
uint32_t lfec_format_body(const lfec_format *format, uint32_t phase, uint32_t serial);

lfec_extent lfec_format_extent(const lfec_format *format, uint32_t data_bytes, uint32_t phase);

#endif
