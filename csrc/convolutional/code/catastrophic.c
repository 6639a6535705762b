/* The states that a silent path (one that sends only zeros) can be in form a subspace. It is
 * followed from state 0 and from all states until both repeat with the pattern. A silent cycle
 * that state 0 cannot reach leaves the second larger. One that it can reach makes two silent paths
 * from state 0 merge, since its delayed copies outnumber the states. */
#include "convolutional/code/catastrophic.h"

#include "convolutional/code/generator.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <stdbool.h>

enum { STATE_BITS = 0xFFFF, LABEL_SHIFT = 16 };

typedef struct subspace {
    uint32_t basis[LFEC_MAX_EDGE_BITS]; /* states; within a step, a label above each */
    uint32_t dimension;
    bool merged;
} subspace;

/* The outputs that the next step sends. */
static uint32_t next_sent(const lfec_pattern *pattern, uint32_t outputs, uint32_t *phase) {
    if (pattern->length == 0) {
        return (1U << outputs) - 1;
    }
    uint32_t sent = 0;
    for (uint32_t j = 0; j < outputs; j++) {
        sent |= lfec_bit_at(pattern->bits, *phase) << j;
        *phase = *phase + 1 < pattern->length ? *phase + 1 : 0;
    }
    return sent;
}

/* Eliminates with the labels' bits first. What is left with no label spans the silent edges. */
static void follow_step(subspace *states, const lfec_generator *generator, uint32_t sent) {
    const uint32_t before = states->dimension, edges = before + generator->inputs;
    uint32_t *basis = states->basis;
    for (uint32_t i = 0; i < edges; i++) {
        const uint32_t state = i < before ? basis[i] : 0,
                       input = i < before ? 0 : 1U << (i - before);
        basis[i] = (lfec_generator_label(generator, state, input) & sent) << LABEL_SHIFT |
                   lfec_generator_next(generator, state, input);
    }
    states->dimension = 0;
    for (uint32_t i = 0; i < edges; i++) {
        const uint32_t edge = basis[i], label = edge & ~(uint32_t)STATE_BITS;
        const uint32_t pivot = label != 0 ? label & (0U - label) : edge & (0U - edge);
        for (uint32_t later = i + 1; later < edges; later++) {
            basis[later] ^= (basis[later] & pivot) != 0 ? edge : 0;
        }
        states->merged = states->merged || edge == 0;
        if (edge != 0 && label == 0) {
            basis[states->dimension++] = edge;
        }
    }
}

/* From state 0 the subspace only grows, and from all states it only shrinks. */
static uint32_t settled_dimension(subspace *states, const lfec_generator *generator,
                                  const lfec_pattern *pattern) {
    for (;;) {
        const uint32_t before = states->dimension;
        uint32_t phase = 0;
        do {
            follow_step(states, generator, next_sent(pattern, generator->outputs, &phase));
        } while (phase != 0);
        if (states->dimension == before) {
            return before;
        }
    }
}

LFEC_COLD lfec_status lfec_find_silent_path(const lfec_code *code, const lfec_pattern *pattern) {
    lfec_generator generator;
    lfec_generator_init(&generator, code);
    subspace states = {{0}, 0, false};
    const uint32_t from_zero = settled_dimension(&states, &generator, pattern);
    if (states.merged) {
        return LFEC_ERROR_RANK;
    }
    for (states.dimension = 0; states.dimension < generator.memory; states.dimension++) {
        states.basis[states.dimension] = 1U << states.dimension;
    }
    return settled_dimension(&states, &generator, pattern) == from_zero ? LFEC_OK
                                                                        : LFEC_ERROR_CATASTROPHIC;
}
