/* Block interleavers, on symbols of a byte each: soft ones, or unpacked bits. */
#ifndef LFEC_PACKETS_INTERLEAVER_H
#define LFEC_PACKETS_INTERLEAVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Coded symbol j of a block is sent at places[j]. A block as sent may be longer than its coded
 * symbols, with a marker or padding in the places that are not listed. */
typedef struct lfec_interleaver {
    const uint16_t *places;
    uint32_t symbols; /* coded, in a block */
    uint32_t span;    /* sent, in a block: from `symbols` to 65536 */
} lfec_interleaver;

/* Whether there are places, all within the span and no two the same. */
bool lfec_interleaver_valid(const lfec_interleaver *interleaver);

/* The symbols sent for `count` coded ones: whole blocks. */
size_t lfec_interleaved_length(const lfec_interleaver *interleaver, size_t count);

/* `count` is of coded symbols, and may end within a block. `sent` has lfec_interleaved_length
 * symbols, of which those that stand for no coded one are not touched. */
void lfec_interleave(const lfec_interleaver *interleaver, const uint8_t *coded, size_t count,
                     uint8_t *sent);
void lfec_deinterleave(const lfec_interleaver *interleaver, const int8_t *sent, size_t count,
                       int8_t *coded);

#endif
