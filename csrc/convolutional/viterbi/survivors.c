#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"
#include "platform/compiler.h"

enum { MOST_TRANSPOSED_MEMORY = 9 }; /* beyond it, a vector for each state outgrows the caches */

uint32_t lfec_lanes_for(const lfec_plan *plan) {
    const bool may_transpose = LFEC_MAX_LANES > 1 && plan->reg.memory <= MOST_TRANSPOSED_MEMORY;
    return lfec_max(may_transpose ? lfec_kernel_for(plan->isa, &plan->reg)->transposed_lanes : 0,
                    LFEC_FEW_LANES);
}

LFEC_COLD void lfec_survivors_place_tables(lfec_survivors *survivors, lfec_arena *arena,
                                           const lfec_plan *plan, uint32_t lanes) {
    lfec_acs *acs = &survivors->acs;
    const uint32_t delay = plan->default_delay;
    acs->reg = &plan->reg;
    acs->kernel = lfec_kernel_for(plan->isa, &plan->reg);
    acs->transposed = lanes > LFEC_FEW_LANES;
    acs->kernel->place_tables(acs, arena);
    survivors->work = &plan->call->work;
    survivors->lanes = (uint16_t)lfec_max(lanes, acs->kernel->lanes);
    survivors->settling = (uint16_t)lfec_round_up(delay - delay / 3, LFEC_GROUP);
    survivors->passed = 0;
    for (uint32_t decisions = 0; decisions < 16; decisions++) {
        survivors->origins[decisions] = (uint16_t)lfec_mirror(decisions, acs->width);
    }
}

void lfec_survivors_place_scratch(lfec_survivors *survivors, lfec_arena *arena, uint32_t capacity) {
    lfec_acs *acs = &survivors->acs;
    const size_t set_size = sizeof(uint16_t) << acs->width;
    acs->kernel->place_scratch(acs, arena);
    survivors->metrics = lfec_arena_take(arena, lfec_spare_set(survivors) + 1, set_size);
    survivors->history = lfec_arena_take(arena, lfec_groups(capacity), set_size);
    survivors->notes = lfec_arena_take(arena, lfec_groups(capacity), sizeof(uint16_t));
}
