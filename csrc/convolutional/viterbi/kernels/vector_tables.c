#include "convolutional/viterbi/kernels/vector_tables.h"

#include "platform/bits.h"
#include "platform/compiler.h"

/* A bound on every survivor's metric, `steps` steps after the least was subtracted.
 *
 * A symbol costs at most 128, and any state is `width` steps from the best one. Before those, the
 * best path could take the better of its two branches. They differ in the outputs that tap the
 * newest bit, so one of them contradicts at most half of those symbols. The least metric never
 * falls, so the bound for `width` steps holds for fewer too. */
static uint32_t highest_metric(const lfec_acs *acs, uint32_t steps) {
    const uint32_t dearest = 128 * acs->reg->outputs;
    uint32_t better = dearest;
    for (uint32_t j = 0; j < acs->reg->outputs; j++) {
        better -= 64 * (acs->reg->taps[j] & 1U);
    }
    return acs->width * dearest + (steps - lfec_min(steps, acs->width)) * better;
}

/* Whether a metric leaves room for `hop` decisions. Without saturation, so must a losing branch,
 * which is one step dearer than a survivor. */
static bool fits(const lfec_acs *acs, uint32_t hop, uint32_t steps, bool saturating) {
    const uint32_t highest = saturating ? highest_metric(acs, steps)
                                        : highest_metric(acs, steps - 1) + 128 * acs->reg->outputs;
    return highest < (uint32_t)UINT16_MAX >> hop;
}

static void choose_hop(lfec_acs *acs) {
    /* By rows, the least is subtracted up to two hops late. */
    bool by_rows = fits(acs, 4, 2 * 4, true);
#ifdef LFEC_HAVE_HELIUM
    by_rows &= acs->reg->outputs <= 3; /* for which alone it has code with the longer hop */
#endif
    acs->hop = by_rows && (!acs->transposed || fits(acs, 4, 4, false)) ? 4 : 2;
}

static void fill_butterflies(lfec_vector_tables *tables, const lfec_acs *acs) {
    const lfec_register *reg = acs->reg;
    const uint32_t states = 1U << acs->width;
    for (uint32_t state = 0; state < states / 2; state++) {
        const uint32_t label = lfec_register_label(reg, state << 1) ^ reg->invert;
        tables->butterflies[state] = (uint16_t)(label * 2 * LFEC_SLOT_SCALE);
    }
    tables->newest = (uint16_t)(lfec_register_label(reg, 1) * 2 * LFEC_SLOT_SCALE);
    tables->oldest = (uint16_t)(lfec_register_label(reg, states) * 2 * LFEC_SLOT_SCALE);
    tables->symmetric =
        (tables->newest & tables->oldest) == ((1U << reg->outputs) - 1) * 2 * LFEC_SLOT_SCALE;
    tables->standard = reg->memory == 6 && reg->outputs == 2 &&
                       lfec_min(reg->taps[0], reg->taps[1]) == LFEC_STANDARD_FIRST &&
                       lfec_max(reg->taps[0], reg->taps[1]) == LFEC_STANDARD_SECOND;
    /* This ends by one hop. With hops of 2, even 10 steps of 8 outputs are within 14 bits. */
    tables->level_steps = LFEC_GROUP;
    while (!fits(acs, acs->hop, tables->level_steps, false)) {
        tables->level_steps /= 2;
    }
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

LFEC_COLD void lfec_vector_place_tables(lfec_acs *acs, lfec_arena *arena) {
    acs->width = lfec_max(acs->reg->memory, 4); /* a butterfly takes two rows */
    choose_hop(acs);
    const uint32_t states = 1U << acs->width;
    lfec_vector_tables *tables = lfec_arena_take(arena, 1, sizeof *tables);
    uint8_t *labels = lfec_arena_take(arena, 1U << acs->reg->outputs, sizeof *labels);
    uint16_t *slots = lfec_arena_take(arena, 2 * states / LFEC_ROW, sizeof *slots);
    uint16_t *ranks =
        lfec_arena_take_vectors(arena, 2 * states / LFEC_ROW, LFEC_ROW * sizeof *ranks);
    const bool transposed = LFEC_MAX_LANES > 1 && acs->transposed;
    uint16_t *butterflies = lfec_arena_take(arena, transposed ? states / 2 : 0, sizeof *slots);
    acs->tables = tables;
    if (tables == NULL) {
        return;
    }
    tables->labels = labels;
    tables->slots = slots;
    tables->ranks = ranks;
    tables->tags = ranks + states;
    tables->butterflies = butterflies;
    fill_branches(tables, acs);
    if (transposed) {
        fill_butterflies(tables, acs);
    }
    for (uint32_t state = 0; state < states; state++) {
        ranks[state] = (uint16_t)lfec_mirror(state, acs->width);
        tables->tags[state] = (uint16_t)(ranks[state] & ((1U << acs->hop) - 1));
    }
}
