#include "convolutional/viterbi/kernels/vector_tables.h"

#include "platform/bits.h"

/* The longest hop that leaves the metrics room. They trail the best by at most `width` steps'
 * cost, and the best is subtracted up to two hops late. */
static uint32_t longest_hop(uint32_t width, uint32_t outputs) {
    return lfec_max(width, 2 * 4) * outputs * 128 < (UINT16_MAX >> 4) ? 4 : 2;
}

static uint16_t slot_of(lfec_vector_tables *tables, uint32_t label) {
    uint32_t slot = 0;
    while (slot < tables->label_count && tables->labels[slot] != label) {
        slot++;
    }
    if (slot == tables->label_count) {
        tables->labels[tables->label_count++] = (uint8_t)label;
    }
    return (uint16_t)(slot * LFEC_SLOT_SCALE);
}

static void fill_branches(lfec_vector_tables *tables, const lfec_acs *acs) {
    const lfec_register *reg = acs->reg;
    const uint32_t states = 1U << acs->width;
    for (uint32_t column = 0; column < LFEC_ROW; column++) {
        const uint32_t label = lfec_register_label(reg, column << 1);
        for (uint32_t j = 0; j < reg->outputs; j++) {
            tables->weights[j][column] = (int16_t)((label >> j & 1 ? -1 : 1) * (1 << acs->hop));
        }
    }
    tables->label_count = reg->outputs <= LFEC_ALL_LABELS_UP_TO ? 1U << reg->outputs : 0;
    for (uint32_t label = 0; label < tables->label_count; label++) {
        tables->labels[label] = (uint8_t)label;
    }
    uint16_t *slot = tables->slots;
    for (uint32_t first = 0; first < states / 2; first += LFEC_ROW) {
        for (uint32_t branch = 0; branch < 4; branch++) {
            const uint32_t content = (branch & 1) * states | first << 1 | branch >> 1;
            *slot++ = slot_of(tables, lfec_register_label(reg, content) ^ reg->invert);
        }
    }
}

void lfec_vector_place_tables(lfec_acs *acs, lfec_arena *arena) {
    acs->width = lfec_max(acs->reg->memory, 4); /* a butterfly takes two rows */
    acs->hop = longest_hop(acs->width, acs->reg->outputs);
    const uint32_t states = 1U << acs->width;
    lfec_vector_tables *tables = lfec_arena_take(arena, 1, sizeof *tables);
    uint8_t *labels = lfec_arena_take(arena, 1U << acs->reg->outputs, sizeof *labels);
    uint16_t *slots = lfec_arena_take(arena, 2 * states / LFEC_ROW, sizeof *slots);
    uint16_t *ranks =
        lfec_arena_take_vectors(arena, 2 * states / LFEC_ROW, LFEC_ROW * sizeof *ranks);
    acs->tables = tables;
    if (tables == NULL) {
        return;
    }
    tables->labels = labels;
    tables->slots = slots;
    tables->ranks = ranks;
    tables->tags = ranks + states;
    fill_branches(tables, acs);
    for (uint32_t state = 0; state < states; state++) {
        ranks[state] = (uint16_t)lfec_mirror(state, acs->width);
        tables->tags[state] = (uint16_t)(ranks[state] & ((1U << acs->hop) - 1));
    }
}
