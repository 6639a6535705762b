#include "convolutional/viterbi/kernels/packed_tables.h"

#ifdef LFEC_HAVE_DSP
#include "platform/bits.h"

/* In whole metrics. The margin covers the tags and the halves that centring leaves. */
enum { RANGE = 1 << (16 - LFEC_PACKED_HOP), MARGIN = 4 };

/* Costs are centred, so a step moves a path up or down by at most half of this. */
static uint32_t dearest_step(const lfec_register *reg) {
    return reg->outputs * 128;
}

/* The room above the least metric, just after levelling. No survivor trails by more than K-1 steps'
 * cost, so only unreachable states saturate, and they cannot catch up in that many steps. With half
 * the range or more above, paths run out of room below first. */
static uint32_t headroom(const lfec_register *reg) {
    return lfec_max(reg->memory * dearest_step(reg), RANGE / 2) + MARGIN;
}

static uint32_t hops_in_range(const lfec_register *reg) {
    const uint32_t below = RANGE - lfec_min(headroom(reg) + MARGIN, RANGE);
    return below / (LFEC_PACKED_HOP * dearest_step(reg) / 2);
}

bool lfec_dsp_suits(const lfec_register *reg) {
    return reg->memory >= LFEC_PACKED_HOP && reg->outputs <= LFEC_PACKED_OUTPUTS &&
           hops_in_range(reg) > 0;
}

static bool is_symmetric(const lfec_register *reg) {
    const uint32_t all = (1U << reg->outputs) - 1;
    return lfec_register_label(reg, 1) == all && lfec_register_label(reg, 1U << reg->memory) == all;
}

static lfec_packed_slot slot_of(const lfec_packed_tables *tables, const lfec_register *reg,
                                uint32_t step, uint32_t state) {
    lfec_packed_slot slot;
    for (uint32_t branch = 0; branch < 4; branch++) {
        const uint32_t content = (branch & 1) << reg->memory | state << 1 | branch >> 1;
        const uint32_t label = lfec_register_label(reg, content) ^ reg->invert;
        slot.branches[branch] = (uint8_t)(step << reg->outputs | label);
    }
    return tables->symmetric ? (lfec_packed_slot){&tables->costs[slot.branches[0]]} : slot;
}

static void fill_slots(lfec_packed_slot *slots, const lfec_packed_tables *tables,
                       const lfec_register *reg) {
    const uint32_t states = 1U << reg->memory;
    for (uint32_t state = 0; state < states / 4; state += 2) {
        *slots++ = slot_of(tables, reg, 0, state);
        *slots++ = slot_of(tables, reg, 0, state + states / 4);
        *slots++ = slot_of(tables, reg, 1, 2 * state);
        *slots++ = slot_of(tables, reg, 1, 2 * state + 1);
    }
}

/* The halves of a word differ in the newest bit of the state, which moves up with each step. */
static void fill_weights(lfec_packed_tables *tables, const lfec_register *reg) {
    for (uint32_t step = 0; step < 2; step++) {
        const uint32_t flipped = lfec_register_label(reg, 2U << step);
        for (uint32_t j = 0; j < reg->outputs; j++) {
            tables->weights[step][j] = (int8_t)((flipped >> j & 1 ? -1 : 1) * LFEC_PACKED_UNIT / 2);
        }
    }
}

void lfec_packed_place_tables(lfec_acs *acs, lfec_arena *arena) {
    const lfec_register *reg = acs->reg;
    const uint32_t words = 1U << (reg->memory - 1);
    lfec_packed_tables *tables =
        lfec_arena_take(arena, 1, sizeof *tables + (2 * sizeof(pair) << reg->outputs));
    lfec_packed_slot *slots = lfec_arena_take(arena, words, sizeof *slots);
    acs->width = reg->memory;
    acs->hop = LFEC_PACKED_HOP;
    acs->tables = tables;
    if (tables == NULL) {
        return;
    }
    tables->slots = slots;
    tables->level = (int16_t)((RANGE / 2 - (int32_t)headroom(reg)) * LFEC_PACKED_UNIT);
    tables->level_hops = (uint8_t)hops_in_range(reg);
    tables->symmetric = is_symmetric(reg);
    fill_slots(slots, tables, reg);
    fill_weights(tables, reg);
}
#endif
