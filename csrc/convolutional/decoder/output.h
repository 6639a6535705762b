/* From a decoded path to the caller's bits. */
#ifndef LFEC_DECODER_OUTPUT_H
#define LFEC_DECODER_OUTPUT_H

#include "convolutional/code/register.h"

#include <stdbool.h>

/* Filters the path in place by `polynomial`; `before` holds the bits that precede it. */
void lfec_path_filter(uint16_t *path, uint32_t steps, uint32_t before, uint32_t polynomial);

/* Writes `count` bits of the path from bit `first`, which for packed output starts a byte. */
void lfec_path_write(const uint16_t *path, uint32_t first, uint32_t count, bool unpacked,
                     uint8_t *data);

static inline size_t lfec_bytes_for(size_t bits, bool unpacked) {
    return unpacked ? bits : (bits + 7) / 8;
}

#endif
