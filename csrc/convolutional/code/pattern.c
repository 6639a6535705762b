#include "convolutional/code/pattern.h"
#include "platform/bits.h"

static uint32_t ones_in_byte(uint32_t byte) {
    byte -= (byte >> 1) & 0x55U;
    byte = (byte & 0x33U) + ((byte >> 2) & 0x33U);
    return (byte + (byte >> 4)) & 0x0FU;
}

static uint32_t ones_in_prefix(const uint8_t *bits, uint32_t length) {
    uint32_t ones = 0;
    for (; length >= 8; length -= 8) {
        ones += ones_in_byte(*bits++);
    }
    return length == 0 ? ones : ones + ones_in_byte((uint32_t)*bits >> (8 - length));
}

lfec_status lfec_pattern_simplify(lfec_pattern *pattern) {
    if (pattern->length == 0) {
        return LFEC_OK;
    }
    if (pattern->bits == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (pattern->length > LFEC_MAX_PATTERN_LENGTH) {
        return LFEC_ERROR_PATTERN; /* the symbols of its period must be countable in 32 bits */
    }
    const uint8_t *byte = pattern->bits;
    uint32_t sent = 0;
    uint32_t dropped = 0;
    for (uint32_t left = pattern->length; left > 0 && (sent == 0 || dropped == 0); byte++) {
        const uint32_t used = lfec_min(left, 8);
        const uint32_t mask = (0xFF00U >> used) & 0xFFU;
        sent |= *byte & mask;
        dropped |= ~(uint32_t)*byte & mask;
        left -= used;
    }
    if (dropped == 0) {
        pattern->bits = NULL;
        pattern->length = 0;
    }
    return sent != 0 ? LFEC_OK : LFEC_ERROR_PATTERN;
}

uint32_t lfec_pattern_sent(const lfec_pattern *pattern, uint32_t serial) {
    if (serial <= pattern->length) {
        return ones_in_prefix(pattern->bits, serial);
    }
    const uint32_t periods = serial / pattern->length;
    return periods * ones_in_prefix(pattern->bits, pattern->length) +
           ones_in_prefix(pattern->bits, serial - periods * pattern->length);
}

uint32_t lfec_pattern_span(const lfec_pattern *pattern, uint32_t sent) {
    if (sent == 0) {
        return 0;
    }
    const uint32_t ones = ones_in_prefix(pattern->bits, pattern->length);
    const uint32_t periods = (sent - 1) / lfec_max(ones, 1);
    uint32_t wanted = sent - periods * ones;
    uint32_t span = 0;
    for (; ones_in_byte(pattern->bits[span >> 3]) < wanted; span += 8) {
        wanted -= ones_in_byte(pattern->bits[span >> 3]);
    }
    for (; wanted > 0; span++) {
        wanted -= lfec_bit_at(pattern->bits, span);
    }
    if (periods > (UINT32_MAX - span) / pattern->length) {
        return UINT32_MAX;
    }
    return periods * pattern->length + span;
}
