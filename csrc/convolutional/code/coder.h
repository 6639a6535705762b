/* The shift register behind both encoders. Its callers see to it that the output has room. */
#ifndef LFEC_CODE_CODER_H
#define LFEC_CODE_CODER_H

#include "convolutional/code/shape.h"
#include "platform/bits.h"
#include "platform/cpu.h"
#include <lazyfec/encoder.h>
#include <stdbool.h>

/* Where memory is plentiful, a table punctures four symbols at a time. */
#if defined(LFEC_HAVE_X86) || defined(LFEC_HAVE_NEON)
#define LFEC_PUNCTURE_BY_TABLE
#endif

enum { LFEC_ENCODER_FLAGS = LFEC_UNPACKED | LFEC_UNPACKED_DATA | LFEC_UNPACKED_CODED };

typedef struct lfec_coder {
    const lfec_code *code;
    lfec_pattern puncture;
    uint32_t history; /* the register's bits, the newest lowest; or a matrix's state */
    uint32_t pending; /* a matrix's bits that fill no step yet */
    uint32_t pending_count;
    uint32_t phase; /* in the pattern */
    uint8_t *out;
    uint32_t held; /* in the low `held_count` bits: packed symbols that fill no byte yet */
    uint32_t held_count;
    bool unpacked_data;
    bool unpacked_coded;
#ifdef LFEC_PUNCTURE_BY_TABLE
    uint64_t repeated; /* a short pattern over and over, from the highest bit; 0 until needed */
#endif
} lfec_coder;

static inline bool lfec_data_is_unpacked(uint32_t flags) {
    return (flags & (LFEC_UNPACKED | LFEC_UNPACKED_DATA)) != 0;
}

static inline bool lfec_coded_is_unpacked(uint32_t flags) {
    return (flags & (LFEC_UNPACKED | LFEC_UNPACKED_CODED)) != 0;
}

/* The history that leaves the register in `state`, or in 0 if that is unknown. */
static inline uint32_t lfec_history_of(const lfec_code *code, int32_t state) {
    return state > 0 ? lfec_mirror((uint32_t)state, lfec_code_memory(code)) : 0;
}

void lfec_coder_run(lfec_coder *coder, const uint8_t *data, size_t bits);

/* Sends the tail that leads to `end_state`. */
void lfec_coder_tail(lfec_coder *coder, int32_t end_state);

/* Writes the held symbols at `out`, spare bits zero, and goes on holding them. */
void lfec_coder_pad(const lfec_coder *coder);

#endif
