/* Puts zeros where symbols were not sent. */
#ifndef LFEC_DECODER_DEPUNCTURE_H
#define LFEC_DECODER_DEPUNCTURE_H

#include <lazyfec/code.h>

typedef struct lfec_source {
    const int8_t *soft; /* the next symbol received */
    size_t left;
    lfec_pattern pattern;
    uint32_t phase; /* the next position in the pattern */
} lfec_source;

/* Writes up to `room` symbols and returns how many. Stops at the first position that was sent and
 * has not been received, having written the unsent ones before it. */
size_t lfec_depuncture(lfec_source *source, int8_t *symbols, size_t room);

#endif
