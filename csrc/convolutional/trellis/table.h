/* The exported table, version 1, as docs/minimal-trellis.md sets it out. */
#ifndef LFEC_TRELLIS_TABLE_H
#define LFEC_TRELLIS_TABLE_H

#include "convolutional/trellis/module.h"

enum { LFEC_TABLE_FORMAT = 0x4C540001 }; /* "LT", and the version */

/* Its first words. Two lists follow with a word for each bit of an edge, then the sections, then
 * the checksum. */
enum { LFEC_AT_FORMAT, LFEC_AT_LENGTH, LFEC_AT_SHAPE, LFEC_AT_DEGREES, LFEC_AT_EDGES };

static inline uint32_t lfec_edge_bits(const lfec_generator *generator) {
    return (uint32_t)generator->inputs + generator->memory;
}

static inline uint32_t lfec_table_sections_at(const lfec_generator *generator) {
    return LFEC_AT_EDGES + 2 * lfec_edge_bits(generator);
}

static inline uint32_t lfec_section_pack(const lfec_section *section) {
    return section->label_mask | section->state_bits << 16 | section->position << 21 |
           section->row << 25 | section->enters << 28 | section->leaves << 29 |
           section->silent << 30;
}

/* Writes the first words, and the checksum, around the rest. Returns the length. */
uint32_t lfec_table_seal(uint32_t *table, const lfec_generator *generator, uint32_t sections);

bool lfec_table_fits(const uint32_t *table, const lfec_generator *generator);

/* `table` has room for LFEC_MAX_TRELLIS_WORDS. Returns the length. */
uint32_t lfec_table_build(uint32_t *table, const lfec_generator *generator);

#endif
