#include "convolutional/auto/repair.h"

#include "convolutional/lazy/blocks.h"
#include "platform/compiler.h"

/* Costs, in the units of lfec_kernel.cost. */
enum {
    EXPANSION_COST = 14 * LFEC_STRAIGHT_COST,
    START_COST = 48 * LFEC_STRAIGHT_COST, /* of a search, and of cutting out its stretch */
    DEAREST_STEP = 1 << 17,               /* keeps the credit within 32 bits */
    /* The least cost of a Viterbi step at which the search is worth trying. */
    WORTH_FOR_SHORT = 5 * LFEC_STRAIGHT_COST / 4, /* on a stretch with about one error */
    WORTH_FOR_LONG = 3 * LFEC_STRAIGHT_COST
};

/* Credit, in Viterbi steps. */
enum {
    MOST_CREDIT = 512,
    ADVANCE_SHARE = 10,   /* a frame starts with this part of its steps */
    OVERHEAD_STEPS = 192, /* less these, whose share its fixed costs use up */
    STREAM_ADVANCE = 160,
    TRICKLE_SHARE = 20, /* Viterbi's own steps earn this part, so that the search is tried again */
    STAKE = 48,         /* what a new search should have to spend */
    SHORTEST_BLOCK = 64,
    LONGEST_REST = 32, /* blocks */
    ENDLESS_REST = INT32_MAX
};

void *lfec_repairer_place(lfec_repairer *repairer, lfec_arena *arena, lfec_plan *plan,
                          uint32_t capacity, size_t scratch) {
    const uint32_t states = 1U << plan->reg.memory;
    repairer->plan = plan;
    repairer->capacity = capacity;
    repairer->waiting = 0;
    lfec_search_place_tables(&repairer->search, arena, &plan->reg);
    plan->intake.frames = lfec_lanes_for(plan);
    lfec_survivors_place_tables(&repairer->survivors, arena, plan, plan->intake.frames);
    const lfec_kernel *kernel = repairer->survivors.acs.kernel;

    repairer->step_cost = (int32_t)lfec_min(
        kernel->cost * states / (repairer->survivors.acs.transposed ? 128 : 64), DEAREST_STEP);
    /* Waiting stretches hold nothing in Viterbi's memory, so all three can share it. */
    lfec_arena for_caller = *arena, for_search = *arena;
    void *spare = lfec_arena_take(&for_caller, 1, scratch);
    lfec_search_place_scratch(&repairer->search, &for_search, plan->pace.block + plan->pace.delay,
                              states <= 64 ? LFEC_AUTO_NODES_ : 6 * states);
    lfec_survivors_place_scratch(&repairer->survivors, arena, capacity);
    lfec_arena_cover(arena, &for_search);
    lfec_arena_cover(arena, &for_caller);
    return spare;
}

void lfec_repairer_restart(lfec_repairer *repairer) {
    const lfec_plan *plan = repairer->plan;
    repairer->credit = 0;
    repairer->stage = LFEC_STAGE_NONE;
    repairer->backoff = 1;
    const uint32_t earning = plan->call->steps - lfec_min(plan->call->steps, OVERHEAD_STEPS);
    lfec_repairer_credit(repairer,
                         plan->frame_steps > 0 ? earning / ADVANCE_SHARE : STREAM_ADVANCE);
}

void lfec_repairer_credit(lfec_repairer *repairer, uint32_t steps) {
    const int32_t most = MOST_CREDIT * repairer->step_cost;
    /* An eighth is kept back, for what the reckoning leaves out. */
    const int32_t wage = repairer->step_cost - repairer->step_cost / 8;
    repairer->credit += (int32_t)lfec_min(steps, 4 * MOST_CREDIT) * wage;
    repairer->credit = repairer->credit < most ? repairer->credit : most;
}

/* How many of the waiting stretches, from `first`, to solve side by side. */
static uint32_t companions(const lfec_repairer *repairer, uint32_t first) {
    const uint32_t longest = lfec_round_up(repairer->queue[first].steps, LFEC_GROUP);
    uint32_t count = 0, steps = 0;
    for (; count < repairer->survivors.lanes && first + count < repairer->waiting; count++) {
        const uint32_t more = lfec_round_up(repairer->queue[first + count].steps, LFEC_GROUP);
        if (steps + more > repairer->capacity) {
            break;
        }
        steps += more;
    }
    /* Slices fill the lanes too, at some cost for their seams. */
    const bool can_slice = longest >= 2 * LFEC_FEW_LANES * repairer->survivors.settling;
    return can_slice && 3 * steps < 2 * LFEC_FEW_LANES * longest ? 1 : count;
}

void lfec_repairer_finish(lfec_repairer *repairer) {
    for (uint32_t first = 0; first < repairer->waiting;) {
        const uint32_t count = companions(repairer, first);
        lfec_viterbi_solve(&repairer->survivors, repairer->queue + first, count);
        for (const uint32_t end = first + count; first < end; first++) {
            if (repairer->origins[first] != NULL) {
                *repairer->origins[first] = repairer->queue[first].start;
            }
        }
    }
    repairer->waiting = 0;
}

/* Leaves a closed stretch for Viterbi, behind the longer ones. */
static void enqueue(lfec_repairer *repairer, const lfec_stretch *stretch, int32_t *origin) {
    uint32_t place = repairer->waiting++;
    for (; LFEC_MOST_WAITING > 1 && place > 0 && repairer->queue[place - 1].steps < stretch->steps;
         place--) {
        repairer->queue[place] = repairer->queue[place - 1];
        repairer->origins[place] = repairer->origins[place - 1];
    }
    repairer->queue[place] = *stretch;
    repairer->origins[place] = stretch->start < 0 ? origin : NULL;
    if (repairer->waiting == LFEC_MOST_WAITING) {
        lfec_repairer_finish(repairer);
    }
}

/* Searches an open stretch's first block, or all of a closed one, as far as the credit goes.
 *
 * Where an end is unknown, a single error can make two paths tie. Viterbi gets those stretches, so
 * that `auto` is right wherever Viterbi's rule for ties is. */
static LFEC_NOINLINE bool try_search(lfec_repairer *repairer, lfec_stretch *part) {
    lfec_search *search = &repairer->search;
    const bool fresh = repairer->stage != LFEC_STAGE_SEARCH;
    const uint32_t opening = fresh ? START_COST : 0;
    /* Even a clean path costs a straight step for each step that is not yet searched. */
    const uint32_t unsearched = part->steps - (fresh ? 0 : search->depth);
    const int32_t spare = repairer->credit - (int32_t)(opening + unsearched * LFEC_STRAIGHT_COST);
    if (spare < 0 || part->start < 0) {
        return false;
    }
    if (fresh) {
        lfec_search_start(search, part);
    }
    const uint32_t budget = (uint32_t)spare / EXPANSION_COST;
    const uint32_t block =
        part->steps - (part->end == LFEC_END_OPEN ? repairer->plan->pace.delay : 0);
    search->budget = budget;
    const bool reached = lfec_search_stretch(search, part, repairer->survivors.work) &&
                         !(part->end == LFEC_ANY_STATE && lfec_search_may_tie(search));
    repairer->credit -= (int32_t)(search->expansions * LFEC_STRAIGHT_COST + opening +
                                  (budget - search->budget) * EXPANSION_COST);
    if (reached) {
        lfec_search_accept(search, part, block, repairer->survivors.work);
        lfec_repairer_credit(repairer, block);
    }
    return reached;
}

/* A search that has little credit takes a short block, to earn some sooner. */
static uint32_t block_to_search(const lfec_repairer *repairer) {
    const uint32_t steps =
        repairer->credit > 0 ? (uint32_t)(repairer->credit / repairer->step_cost) : 0;
    return lfec_min(lfec_max(lfec_round_up(steps / 2, LFEC_GROUP), SHORTEST_BLOCK),
                    repairer->plan->pace.block);
}

/* The blocks that Viterbi must decide to earn a new search, and the look-ahead that it wastes. */
static uint32_t rest_after_failure(lfec_repairer *repairer) {
    const lfec_pace *pace = &repairer->plan->pace;
    const int32_t owed =
        (int32_t)(pace->delay * 8 / 7 + STAKE) - repairer->credit / repairer->step_cost;
    const uint32_t rest =
        lfec_max(repairer->backoff, owed > 0 ? (uint32_t)owed * TRICKLE_SHARE / pace->block : 0);
    repairer->backoff = lfec_min(2 * repairer->backoff, LONGEST_REST);
    lfec_repairer_credit(repairer, rest * pace->block / TRICKLE_SHARE);
    repairer->credit -= (int32_t)pace->delay * repairer->step_cost;
    return rest;
}

/* Cuts `part` to an open stretch that decides `steps`, unless it is a closed remainder that is too
 * short for a block. Returns whether it did. */
static bool cut(lfec_stretch *part, const lfec_pace *pace, uint32_t steps) {
    if (part->steps < pace->block + pace->delay) {
        return false;
    }
    part->steps = lfec_min(part->steps, steps + pace->delay);
    part->end = LFEC_END_OPEN;
    return true;
}

/* The search's turn. Returns the steps that it decided: 0 if it hands over to Viterbi. */
static uint32_t search_block(lfec_repairer *repairer, lfec_stretch *part) {
    const bool worth_it = repairer->step_cost >= WORTH_FOR_LONG;
    lfec_repairer_finish(repairer); /* later, it would overwrite either stage's memory */
    const uint32_t block = block_to_search(repairer);
    const uint32_t steps = cut(part, &repairer->plan->pace, block) ? block : part->steps;
    if (worth_it && try_search(repairer, part)) {
        repairer->stage = LFEC_STAGE_SEARCH;
        repairer->backoff -= repairer->backoff / 2;
        return steps;
    }
    repairer->stage = LFEC_STAGE_VITERBI;
    repairer->rest = worth_it ? rest_after_failure(repairer) : ENDLESS_REST;
    lfec_viterbi_restart(&repairer->survivors);
    return 0;
}

/* Viterbi's turn: as many blocks as it can hold, until the search has had its rest. */
static uint32_t sweep_blocks(lfec_repairer *repairer, lfec_stretch *part) {
    const lfec_pace *pace = &repairer->plan->pace;
    const uint32_t blocks =
        lfec_min(repairer->rest, (repairer->capacity - pace->delay) / pace->block);
    (void)cut(part, pace, blocks * pace->block);
    const uint32_t decided = lfec_viterbi_advance(&repairer->survivors, pace, part);
    repairer->rest -= repairer->rest != ENDLESS_REST ? decided / pace->block : 0;
    return decided;
}

/* Whether a closed stretch that no stage has begun is decoded at one go. A frame need not keep to
 * the blocks, having no chunks to be independent of. */
static bool goes_whole(const lfec_repairer *repairer, uint32_t steps, uint32_t span) {
    return steps < span || (repairer->plan->frame_steps > 0 && steps <= repairer->capacity &&
                            repairer->step_cost < WORTH_FOR_LONG);
}

uint32_t lfec_repair(lfec_repairer *repairer, lfec_stretch *stretch, int32_t *origin) {
    const uint32_t span = repairer->plan->pace.block + repairer->plan->pace.delay;
    const uint32_t steps = stretch->steps;
    const int32_t end = stretch->end;
    const bool closed = end != LFEC_END_OPEN;
    if (closed && repairer->stage == LFEC_STAGE_NONE && goes_whole(repairer, steps, span)) {
        const int32_t worth = steps <= span / 2 ? WORTH_FOR_SHORT : WORTH_FOR_LONG;
        if (repairer->step_cost < worth || !try_search(repairer, stretch)) {
            enqueue(repairer, stretch, origin);
        }
        return steps;
    }
    uint32_t left = steps;
    while (left >= span || (closed && left > 0)) {
        stretch->steps = left;
        stretch->end = end;
        const bool search_rests = repairer->stage == LFEC_STAGE_VITERBI && repairer->rest > 0;
        const uint32_t decided =
            search_rests ? sweep_blocks(repairer, stretch) : search_block(repairer, stretch);
        *origin = *origin < 0 ? stretch->start : *origin;
        left -= decided;
        if (decided > 0 && left > 0) {
            lfec_stretch_skip(stretch, &repairer->plan->reg, decided);
        }
    }
    repairer->stage = closed ? LFEC_STAGE_NONE : repairer->stage;
    return steps - left;
}
