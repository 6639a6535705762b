#include "convolutional/prune/beam.h"

#include "platform/bits.h"

#include <string.h>

enum { WORD_BITS = 32, LEAST_HEAD_BITS = 2, HEADS_A_NODE = 8 };

LFEC_STATIC_ASSERT(node_is_bounded,
                   2 * sizeof(lfec_beam_node) + sizeof(uint16_t[2 * HEADS_A_NODE + 1]) <=
                       LFEC_PRUNED_NODE_);

static const uint32_t golden_ratio = 0x9E3779B9U;

static size_t head_count(const lfec_beam *beam) {
    return (size_t)1 << (WORD_BITS - beam->hash_shift);
}

void lfec_beam_place(lfec_beam *beam, lfec_arena *arena, uint32_t state_bits, uint32_t reached,
                     uint32_t merging) {
    const uint32_t unused = WORD_BITS - lfec_max(state_bits, LEAST_HEAD_BITS);
    beam->hash_factor = (golden_ratio >> unused | 1U) << unused;
    beam->hash_shift = WORD_BITS - LEAST_HEAD_BITS;
    while (beam->hash_shift > unused && head_count(beam) < (size_t)HEADS_A_NODE * merging) {
        beam->hash_shift--;
    }
    beam->nodes = lfec_arena_take(arena, reached, sizeof *beam->nodes);
    beam->spare = lfec_arena_take(arena, reached, sizeof *beam->spare);
    beam->heads = lfec_arena_take(arena, head_count(beam), sizeof *beam->heads);
    beam->chains = lfec_arena_take(arena, merging, sizeof *beam->chains);
    beam->bins =
        lfec_arena_take(arena, (size_t)1 << lfec_select_bin_bits(reached), sizeof *beam->bins);
}

void lfec_beam_forget_families(const lfec_beam *beam) {
    memset(beam->heads, 0, head_count(beam) * sizeof *beam->heads);
}

void lfec_beam_start(lfec_beam *beam, uint32_t first, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        beam->nodes[i] = (lfec_beam_node){first + i, i};
    }
    beam->count = count;
    beam->floor = beam->low = 0;
    beam->high = LFEC_STATE_MASK;
}

uint32_t lfec_beam_best(const lfec_beam *beam) {
    uint32_t best = 0;
    for (uint32_t i = 1; i < beam->count; i++) {
        best = beam->nodes[i].key < beam->nodes[best].key ? i : best;
    }
    return best;
}

uint32_t lfec_beam_find(const lfec_beam *beam, uint32_t state) {
    uint32_t index = 0;
    while (index < beam->count && lfec_node_state(beam->nodes[index]) != state) {
        index++;
    }
    return index;
}
