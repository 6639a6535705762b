#include "convolutional/viterbi/passes.h"
#include "platform/bits.h"

void lfec_survivors_place_tables(lfec_survivors *survivors, lfec_arena *arena,
                                 const lfec_register *reg, const lfec_kernel *kernel,
                                 uint32_t delay, lfec_report *work) {
    lfec_acs *acs = &survivors->acs;
    acs->reg = reg;
    acs->kernel = kernel;
    acs->kernel->place_tables(acs, arena);
    survivors->work = work;
    survivors->settling = lfec_round_up(delay - delay / 3, LFEC_GROUP);
    survivors->passed = 0;
    for (uint32_t decisions = 0; decisions < 16; decisions++) {
        survivors->origins[decisions] = (uint16_t)lfec_mirror(decisions, acs->width);
    }
}

void lfec_survivors_place_scratch(lfec_survivors *survivors, lfec_arena *arena, uint32_t capacity) {
    lfec_acs *acs = &survivors->acs;
    const size_t set_size = sizeof(uint16_t) << acs->width;
    const uint32_t sets = lfec_max(lfec_spare_set(survivors) + 1, LFEC_MAX_LANES);
    acs->kernel->place_scratch(acs, arena);
    survivors->metrics = lfec_arena_take(arena, sets, set_size);
    survivors->history = lfec_arena_take(arena, lfec_groups(capacity), set_size);
    survivors->notes = lfec_arena_take(arena, lfec_groups(capacity), sizeof(uint16_t));
}
