#include "convolutional/trellis/table.h"

static uint32_t checksum(const uint32_t *words, uint32_t count) {
    uint32_t crc = UINT32_MAX;
    for (uint32_t i = 0; i < count; i++) {
        crc ^= words[i];
        for (uint32_t bit = 0; bit < 32; bit++) {
            crc = crc >> 1 ^ ((0U - (crc & 1U)) & 0xEDB88320U);
        }
    }
    return ~crc;
}

static uint32_t shape_of(const lfec_generator *generator) {
    return generator->inputs | (uint32_t)generator->outputs << 8 |
           (uint32_t)generator->memory << 16;
}

static uint32_t degrees_of(const lfec_generator *generator) {
    uint32_t degrees = 0;
    for (uint32_t row = 0; row < generator->inputs; row++) {
        degrees |= (uint32_t)generator->degrees[row] << 4 * row;
    }
    return degrees;
}

uint32_t lfec_table_seal(uint32_t *table, const lfec_generator *generator, uint32_t sections) {
    const uint32_t length = lfec_table_sections_at(generator) + sections + 1;
    table[LFEC_AT_FORMAT] = LFEC_TABLE_FORMAT;
    table[LFEC_AT_LENGTH] = length;
    table[LFEC_AT_SHAPE] = shape_of(generator);
    table[LFEC_AT_DEGREES] = degrees_of(generator);
    table[length - 1] = checksum(table, length - 1);
    return length;
}

/* The length must be the one that the sections give, before it is trusted to find the checksum. */
static bool has_length(const uint32_t *table, const lfec_generator *generator) {
    uint32_t at = lfec_table_sections_at(generator), sent = 0, entered = 0;
    while (sent < generator->outputs || entered < generator->inputs) {
        if (at + 1 >= lfec_min(table[LFEC_AT_LENGTH], LFEC_MAX_TRELLIS_WORDS)) {
            return false;
        }
        const lfec_section section = lfec_section_unpack(table[at++]);
        sent += 1 - section.silent;
        entered += section.enters;
    }
    return at + 1 == table[LFEC_AT_LENGTH];
}

bool lfec_table_fits(const uint32_t *table, const lfec_generator *generator) {
    if (table[LFEC_AT_FORMAT] != LFEC_TABLE_FORMAT || table[LFEC_AT_SHAPE] != shape_of(generator) ||
        table[LFEC_AT_DEGREES] != degrees_of(generator) || !has_length(table, generator)) {
        return false;
    }
    for (uint32_t bit = 0; bit < lfec_edge_bits(generator); bit++) {
        if ((table[LFEC_AT_EDGES + bit] & 0xFFFFU) != generator->responses[bit]) {
            return false;
        }
    }
    const uint32_t last = table[LFEC_AT_LENGTH] - 1;
    return table[last] == checksum(table, last);
}
