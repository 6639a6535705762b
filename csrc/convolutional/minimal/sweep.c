#include "convolutional/minimal/sweep.h"

void lfec_sweep_start(const lfec_sweep *sweep, int32_t start) {
    const uint32_t penalty = start >= 0 ? sweep->penalty << sweep->inputs : 0;
    for (uint32_t slot = 0; slot < 1U << sweep->width; slot++) {
        const uint32_t metric = sweep->user_states[slot] != start ? penalty : 0;
        if (sweep->halfwords) {
            ((uint16_t *)sweep->metrics)[slot] = (uint16_t)(LFEC_HALFWORD_ZERO + metric);
        } else {
            ((uint32_t *)sweep->metrics)[slot] = LFEC_WORD_ZERO + metric;
        }
    }
}

uint32_t lfec_sweep_trace(const lfec_sweep *sweep, uint32_t slot, uint32_t steps, uint16_t *path) {
    const uint32_t inputs = sweep->inputs, tag_mask = (1U << inputs) - 1;
    const uint32_t group_mask = (1U << sweep->group_bits) - 1, slots = 1U << sweep->width;
    const uint32_t *by_place = sweep->back_by_place, *by_tag = sweep->back_by_tag;
    const uint8_t *history = lfec_sweep_history(sweep, steps + group_mask);
    uint32_t place = lfec_sweep_place_of(slot), bits = 0, held = (0U - steps * inputs) % LFEC_GROUP;
    path += lfec_groups(steps * inputs);
    while (steps > 0) {
        uint32_t shift = 0;
        history -= slots;
        do {
            const uint32_t back = by_place[place] ^ by_tag[history[place] >> shift & tag_mask];
            place = back >> 8;
            bits |= (back & 0xFFU) << held;
            held += inputs;
            shift += inputs;
        } while ((--steps & group_mask) != 0);
        if (held >= LFEC_GROUP) {
            *--path = (uint16_t)bits;
            bits >>= LFEC_GROUP;
            held -= LFEC_GROUP;
        }
    }
    return sweep->user_states[lfec_sweep_place_of(place)];
}
