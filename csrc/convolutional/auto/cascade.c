#include "convolutional/auto/cascade.h"

#include "convolutional/code/depth.h"
#include "platform/bits.h"

#include <string.h>

enum {
    MOST_EXCESS = 3, /* groups with a syndrome, beyond what the pages could afford */
    FEWEST_SKIPS = LFEC_MAX_LANES > 1 ? 32 : 8, /* slices need long stretches */
    MOST_SKIPS = 4 * FEWEST_SKIPS,
    FEWEST_PUNCTURED_STEPS = 256 /* a shorter frame would not repay finding the inverse */
};

/* A syndrome shows up at an error or after it, so the longer guard goes before. */
static void set_guards(lfec_cascade *cascade, uint32_t memory, uint32_t period, uint32_t symbols) {
    cascade->before = cascade->after = 0;
    if (symbols > period && period > 0) {
        const uint32_t settling =
            lfec_settling_redundancy(memory, symbols / period) * period / (symbols - period);
        const uint32_t before = lfec_round_up(2 * settling / 3, LFEC_GROUP);
        cascade->before = before <= LFEC_LONGEST_GUARD ? before : 0;
        cascade->after = lfec_round_up(lfec_max(settling / 3, memory), LFEC_GROUP);
    }
}

/* The guard that a stream's pattern will need, or the longest for frames. */
static uint32_t guard_for(lfec_cascade *cascade, const lfec_plan *plan, uint32_t period) {
    uint32_t symbols = period * plan->reg.outputs;
    for (uint32_t i = 0; plan->call->puncture.length > 0 && i < period * plan->reg.outputs; i++) {
        symbols -= 1 - lfec_bit_at(plan->call->puncture.bits, i % plan->call->puncture.length);
    }
    set_guards(cascade, plan->reg.memory, period, symbols);
    return plan->frame_steps > 0 ? LFEC_LONGEST_GUARD : cascade->before;
}

void lfec_cascade_place(lfec_cascade *cascade, lfec_arena *arena, lfec_plan *plan) {
    const uint32_t period = lfec_pattern_period(plan->call->puncture, plan->reg.outputs);
    if (plan->frame_steps > 0) {
        const uint32_t span = (uint32_t)LFEC_AUTO_SPAN_(plan->reg.memory + 1);
        plan->pace = (lfec_pace){span / 8 * 5, span / 8 * 3};
    } else {
        plan->pace.delay += LFEC_GROUP; /* which the search stays out of */
    }
    const uint32_t span = plan->pace.block + plan->pace.delay;
    plan->intake.latency = span + LFEC_PAGE + guard_for(cascade, plan, period) + LFEC_GROUP;
    const uint32_t ahead = lfec_steps_ahead(
        plan, plan->frame_steps > 0 ? lfec_max(plan->frame_steps, LFEC_UNROLLED_STEPS_) : 0);
    plan->intake.window = plan->intake.latency + ahead;
    if (plan->frame_steps > 0 && ahead == 0) {
        plan->intake.window = lfec_min(plan->intake.window, plan->frame_steps);
    }
    cascade->kept = lfec_arena_take(arena, plan->intake.latency / LFEC_GROUP, sizeof(uint16_t));
    lfec_scanner_place(&cascade->scanner, arena, &plan->reg,
                       plan->frame_steps > 0 ? LFEC_LONGEST_PERIOD : period);
    cascade->elimination =
        lfec_repairer_place(&cascade->repairer, arena, plan,
                            ahead > 0 ? plan->intake.window : lfec_min(span, plan->intake.window),
                            sizeof *cascade->elimination);
    if (cascade->elimination != NULL) {
        /* Now, so that the first frame costs no more than the others. */
        lfec_inverse_update(&cascade->scanner.inverse, &plan->reg, plan->call->puncture,
                            cascade->elimination);
    }
    /* The dearer a repair, the more a few clean steps are worth. */
    const bool batches = LFEC_MAX_LANES > 1 && plan->frame_steps > 0 &&
                         cascade->repairer.survivors.acs.transposed; /* at half the cost */
    const int32_t cost = cascade->repairer.step_cost / (batches ? 2 : 1);
    cascade->affordable = cost < LFEC_STRAIGHT_COST / 2 ? 1 : cost < LFEC_STRAIGHT_COST ? 2 : 4;
}

void lfec_cascade_restart(lfec_cascade *cascade) {
    const lfec_plan *plan = cascade->repairer.plan;
    lfec_inverse *inverse = &cascade->scanner.inverse;
    cascade->before = 0;
    if (plan->call->puncture.length == 0 || plan->frame_steps == 0 ||
        plan->call->steps >= FEWEST_PUNCTURED_STEPS) {
        lfec_inverse_update(inverse, &plan->reg, plan->call->puncture, cascade->elimination);
        set_guards(cascade, plan->reg.memory, inverse->period, inverse->symbols);
    }
    if (cascade->before > 0) {
        lfec_scanner_restart(&cascade->scanner);
    }
    cascade->done = cascade->scanned = cascade->dirty_end = cascade->excess = cascade->skips = 0;
    cascade->next_skips = FEWEST_SKIPS;
    cascade->fresh = true;
    lfec_repairer_restart(&cascade->repairer, cascade->before > 0);
}

static void accept_guess(lfec_cascade *cascade, lfec_stretch *all, uint32_t end) {
    if (end > cascade->done) {
        all->start = all->start < 0 && cascade->done == 0 ? 0 : all->start;
        lfec_repairer_credit(&cascade->repairer, end - cascade->done);
        cascade->repairer.survivors.work->clean_steps += end - cascade->done;
        cascade->done = end;
    }
}

static void repair_to(lfec_cascade *cascade, lfec_stretch *all, uint32_t steps, int32_t end) {
    const lfec_register *reg = cascade->scanner.reg;
    lfec_stretch part = {all->symbols, all->path, steps, all->start, end};
    int32_t unwanted = 0;
    if (cascade->done > 0) {
        lfec_stretch_skip(&part, reg, cascade->done);
    }
    cascade->done +=
        lfec_repair(&cascade->repairer, &part, cascade->done == 0 ? &all->start : &unwanted);
}

/* Ends the stretch in hand if no syndrome from `position` on can reach back to it. */
static void close_before(lfec_cascade *cascade, lfec_stretch *all, uint32_t position) {
    if (cascade->dirty_end > cascade->done && position > cascade->dirty_end + cascade->before) {
        repair_to(cascade, all, cascade->dirty_end,
                  lfec_path_state(cascade->scanner.reg, all->path, cascade->dirty_end));
    }
}

static void mark_dirty(lfec_cascade *cascade, lfec_stretch *all, uint32_t first, uint32_t end) {
    close_before(cascade, all, first);
    if (cascade->dirty_end <= cascade->done) {
        accept_guess(cascade, all, first - lfec_min(first, cascade->before));
    }
    cascade->dirty_end = end + cascade->after;
}

/* Where pages hold too many errors to repay scanning, ever more are passed over unread. */
static void scan_page(lfec_cascade *cascade, lfec_stretch *all, uint32_t steps) {
    const uint32_t first = cascade->scanned;
    cascade->scanned += steps;
    if (cascade->skips > 0) {
        cascade->skips--;
        mark_dirty(cascade, all, first, cascade->scanned);
        lfec_skip_page(&cascade->scanner);
        return;
    }
    uint32_t dirty = lfec_scan_page(&cascade->scanner,
                                    all->symbols + (size_t)first * cascade->scanner.reg->outputs,
                                    steps, all->path + first / LFEC_GROUP);
    dirty |= cascade->fresh && all->start > 0; /* the scanner supposes state 0 */
    cascade->fresh = false;
    for (; dirty != 0; dirty &= dirty - 1, cascade->excess++) {
        const uint32_t group = first + lfec_lowest_bit(dirty) * LFEC_GROUP;
        mark_dirty(cascade, all, group, group + LFEC_GROUP);
    }
    close_before(cascade, all, cascade->scanned);
    cascade->excess -= lfec_min(cascade->excess, cascade->affordable);
    if (cascade->excess >= MOST_EXCESS) {
        cascade->excess = MOST_EXCESS - 2; /* the next page read will start with a false syndrome */
        cascade->skips = cascade->next_skips;
        cascade->next_skips = lfec_min(2 * cascade->next_skips, MOST_SKIPS);
    } else if (cascade->excess == 0) {
        cascade->next_skips = FEWEST_SKIPS;
    }
}

static void finish_closed(lfec_cascade *cascade, lfec_stretch *all) {
    if (cascade->scanned < all->steps) {
        scan_page(cascade, all, all->steps - cascade->scanned);
    }
    if (all->end >= 0 && cascade->dirty_end < all->steps &&
        (all->steps < LFEC_GROUP ||
         lfec_stretch_end_state(all, cascade->scanner.reg) != all->end)) {
        const uint32_t last = (all->steps - 1) / LFEC_GROUP * LFEC_GROUP;
        mark_dirty(cascade, all, last, last + LFEC_GROUP);
    }
    if (cascade->dirty_end > cascade->done) {
        repair_to(cascade, all, all->steps, all->end);
    }
    accept_guess(cascade, all, all->steps);
}

static void finish_open(lfec_cascade *cascade, lfec_stretch *all) {
    if (cascade->dirty_end > cascade->done) {
        /* The last group keeps its guess, as that may yet be the end state. */
        repair_to(cascade, all, lfec_min(cascade->dirty_end, cascade->scanned) - LFEC_GROUP,
                  LFEC_END_OPEN);
    } else {
        accept_guess(cascade, all,
                     cascade->scanned - lfec_min(cascade->scanned, cascade->before + LFEC_GROUP));
    }
}

/* Hands over what is done, but for the look-ahead that the caller asked for. */
static uint32_t release(lfec_cascade *cascade, const lfec_stretch *all) {
    const uint32_t allowed =
        (all->steps - cascade->repairer.plan->pace.delay) / LFEC_GROUP * LFEC_GROUP;
    const uint32_t released = lfec_min(cascade->done, allowed);
    lfec_repairer_finish(&cascade->repairer);
    cascade->done -= released;
    cascade->scanned -= released;
    cascade->dirty_end -= lfec_min(cascade->dirty_end, released);
    memcpy(cascade->kept, all->path + released / LFEC_GROUP,
           cascade->scanned / LFEC_GROUP * sizeof *cascade->kept);
    return released;
}

uint32_t lfec_cascade_advance(lfec_cascade *cascade, lfec_stretch *stretch) {
    if (cascade->before == 0) {
        cascade->done = 0;
        repair_to(cascade, stretch, stretch->steps, stretch->end);
        return cascade->done;
    }
    memcpy(stretch->path, cascade->kept, cascade->scanned / LFEC_GROUP * sizeof *cascade->kept);
    while (cascade->scanned + LFEC_PAGE <= stretch->steps) {
        scan_page(cascade, stretch, LFEC_PAGE);
    }
    if (stretch->end == LFEC_END_OPEN) {
        finish_open(cascade, stretch);
        return release(cascade, stretch);
    }
    finish_closed(cascade, stretch);
    return stretch->steps;
}
