/* The conventional module as tables. States that differ only in their newest bits have the same
 * predecessors: they are a butterfly. So a state's index here has those bits lowest (its place),
 * and the others above. An edge into it is chosen by the bit that each row drops. */
#ifndef LFEC_CONVENTIONAL_BUTTERFLIES_H
#define LFEC_CONVENTIONAL_BUTTERFLIES_H

#include "convolutional/code/generator.h"
#include "platform/arena.h"

typedef struct lfec_butterflies {
    lfec_generator generator;
    uint32_t place_bits;
    uint32_t memoryless; /* the rows of degree 0, as an input: each drops the bit that it takes */
    uint16_t *sources;   /* by butterfly and choice: the predecessor's index */
    uint16_t *labels;    /* by index and choice, inverted as sent */
    uint8_t *inputs;     /* by place, less the memoryless rows */
} lfec_butterflies;

/* Takes room for the tables, and fills them unless measuring. */
void lfec_butterflies_place(lfec_butterflies *module, lfec_arena *arena, const lfec_code *code);

uint32_t lfec_butterflies_index(const lfec_butterflies *module, uint32_t state);
uint32_t lfec_butterflies_state(const lfec_butterflies *module, uint32_t index);

#endif
