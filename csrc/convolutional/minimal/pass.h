/* A module's sections, regrouped into k passes of butterflies.
 *
 * A pass runs from one entering bit to the next. Every state has `width` bits: those that have left
 * the trellis linger at the bottom, and each pass drops one. So all butterflies have one shape.
 *
 * Metrics lie in slots. A butterfly reads four neighbours: bit 0 of a slot's number complements the
 * whole state, which gives a kernel two lanes, and bit 1 flips the bit to be dropped. The next bits
 * are chosen to leave the labels alone, so that a run of butterflies shares its costs. */
#ifndef LFEC_MINIMAL_PASS_H
#define LFEC_MINIMAL_PASS_H

#include "convolutional/trellis/module.h"

enum { LFEC_MAX_WIDTH = LFEC_MAX_EDGE_BITS };

typedef struct lfec_pass {
    uint32_t position, row;              /* of the entering bit */
    uint32_t column, columns;            /* the outputs that it sends */
    uint32_t run_bits;                   /* a run has 2^run_bits butterflies */
    uint32_t labels[LFEC_MAX_WIDTH + 1]; /* of each bit of an edge, `column` lowest */
    uint32_t edges[LFEC_MAX_WIDTH];      /* of each bit of a slot's number: its first edge */
} lfec_pass;

uint32_t lfec_pass_width(const lfec_module *module);

void lfec_pass_init(lfec_pass *pass, const lfec_module *module, uint32_t width, uint32_t index);

/* The slot of each bit of the state before the pass. */
void lfec_pass_slots(const lfec_pass *pass, uint32_t width, uint32_t *slots);

#endif
