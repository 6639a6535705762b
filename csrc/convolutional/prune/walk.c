#include "convolutional/prune/walk.h"

#include "convolutional/code/generator.h"
#include "convolutional/prune/acquire.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

/* A stream leaves its newest steps untaken, as a flush may yet declare them a tail. */
enum { HELD_BACK = LFEC_GROUP };

void lfec_walk_place(lfec_walk *walk, lfec_plan *plan, lfec_arena *arena, uint32_t memory,
                     lfec_walk_step *step) {
    *walk = (lfec_walk){.plan = plan, .step = step, .states = 1U << memory};
    walk->m = lfec_min(plan->config->m, walk->states);
    walk->probe = lfec_round_up(plan->default_delay / 2 + 1, LFEC_GROUP);
    if (plan->frame_steps > 0) {
        plan->intake.window = plan->intake.longest_tail_biting = plan->frame_steps;
    } else {
        plan->pace.block = lfec_max(plan->pace.block, walk->probe);
        plan->pace.delay += HELD_BACK;
        plan->intake.window = plan->intake.latency = plan->pace.block + plan->pace.delay;
        walk->saved = lfec_arena_take(arena, walk->m, sizeof *walk->saved);
    }
    walk->history = lfec_arena_take(arena, plan->intake.window, walk->m * sizeof *walk->history);
}

void lfec_walk_restart(void *engine) {
    lfec_walk *walk = engine;
    walk->passed = 0;
    walk->watch = (lfec_watch){0, 0, 0};
}

void lfec_walk_run(lfec_walk *walk, const lfec_stretch *stretch, uint32_t first, uint32_t count) {
    const size_t outputs = walk->plan->reg.outputs;
    for (uint32_t step = first; step < first + count; step++) {
        walk->step(walk, stretch->symbols + step * outputs, lfec_walk_later(stretch, step));
        uint16_t *link = walk->history + (size_t)step * walk->m;
        const lfec_beam_node *node = walk->beam.nodes, *const end = node + walk->beam.count;
        LFEC_UNROLL
        while (node != end) {
            *link++ = (uint16_t)node++->link;
        }
    }
}

/* Writes the path that ends in node `index` after `steps` steps. Returns its first node. */
static uint32_t trace(const lfec_walk *walk, uint16_t *path, uint32_t steps, uint32_t index) {
    const uint32_t inputs = walk->plan->inputs;
    while (steps-- > 0) {
        const uint32_t link = walk->history[(size_t)steps * walk->m + index];
        lfec_path_put(path, inputs, steps, link & ((1U << inputs) - 1));
        index = link >> inputs;
    }
    return index;
}

static void begin(lfec_walk *walk, const lfec_stretch *stretch) {
    if (stretch->start < 0) {
        lfec_acquire_start(walk, stretch);
    } else {
        walk->first = (uint32_t)stretch->start;
        lfec_beam_start(&walk->beam, walk->first, 1);
    }
}

uint32_t lfec_walk_advance(lfec_walk *walk, lfec_stretch *stretch, uint32_t frame) {
    const bool open = stretch->end == LFEC_END_OPEN;
    const uint32_t steps = open ? stretch->steps - HELD_BACK : stretch->steps;
    const uint32_t decided = open ? walk->plan->pace.block : steps;
    if (walk->passed == 0) {
        begin(walk, stretch);
    }
    if (open && walk->passed > 0 && walk->m < walk->states) {
        lfec_acquire_block(walk, stretch);
    } else {
        lfec_walk_run(walk, stretch, walk->passed, steps - walk->passed);
    }
    uint32_t last = walk->beam.count;
    if (stretch->end >= 0) {
        last = lfec_beam_find(&walk->beam, (uint32_t)stretch->end);
    }
    walk->plan->call->gave_up |= (uint32_t)(stretch->end >= 0 && last >= walk->beam.count) << frame;
    last = last < walk->beam.count ? last : lfec_beam_best(&walk->beam);
    const uint32_t first = trace(walk, stretch->path, steps, last);
    if (stretch->start < 0) {
        stretch->start = (int32_t)(walk->first + first);
    }
    walk->passed = steps - decided;
    if (open) {
        memmove(walk->history, walk->history + (size_t)decided * walk->m,
                (size_t)walk->passed * walk->m * sizeof *walk->history);
    }
    walk->plan->call->work.viterbi_steps += decided;
    return decided;
}
