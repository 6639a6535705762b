#include "convolutional/auto/repair.h"

#include "convolutional/auto/follow.h"
#include "convolutional/code/depth.h"
#include "platform/bits.h"
#include "platform/compiler.h"

/* Costs, in the units of lfec_kernel.cost. */
enum {
    FOLLOWING_COST = LFEC_STRAIGHT_COST / 2, /* for each symbol */
    DEAREST_STEP = 1 << 17,                  /* keeps the credit within 32 bits */
    LEAST_STAKE = 224 * LFEC_STRAIGHT_COST,  /* a search with less would get nowhere */
    /* The least cost of a Viterbi step at which a stage is worth trying. */
    WORTH_FOLLOWING = 9 * LFEC_STRAIGHT_COST / 8,
    WORTH_FOR_SHORT = 2 * LFEC_STRAIGHT_COST, /* the search, on a stretch with about one error */
    WORTH_FOR_LONG = 4 * LFEC_STRAIGHT_COST
};

/* Credit and rests, in Viterbi steps. */
enum {
    MOST_CREDIT = 512,
    ADVANCE_SHARE = 10,  /* a frame starts with this part of its steps */
    OVERHEAD_STEPS = 64, /* less these, whose share its fixed costs use up */
    STREAM_ADVANCE = 160,
    STREAM_TRICKLE = 28,
    FRAME_TRICKLE = 80,
    STAKE = 32,      /* what a new search should have to spend */
    FIRST_REST = 32, /* past the trouble */
    PAYING = 96,     /* a search that comes so far has not failed early */
    LONGEST_REST = 8192,
    ENDLESS_REST = INT32_MAX
};

void *lfec_repairer_place(lfec_repairer *repairer, lfec_arena *arena, lfec_plan *plan,
                          uint32_t capacity, size_t scratch) {
    const uint32_t states = 1U << plan->reg.memory;
    repairer->plan = plan;
    repairer->capacity = capacity;
    repairer->waiting = 0;
    lfec_branches_place(&repairer->search.branches, arena, &plan->reg);
    plan->intake.frames = (uint16_t)lfec_lanes_for(plan);
    lfec_survivors_place_tables(&repairer->survivors, arena, plan, plan->intake.frames);
    const lfec_kernel *kernel = repairer->survivors.acs.kernel;

    repairer->step_cost = (int32_t)lfec_min(kernel->cost * states / 64, DEAREST_STEP);
    /* Waiting stretches hold nothing in Viterbi's memory, so all three can share it. */
    lfec_arena for_caller = *arena, for_search = *arena;
    void *spare = lfec_arena_take(&for_caller, 1, scratch);
    lfec_stack_place_scratch(&repairer->search, &for_search, plan->pace.block + plan->pace.delay,
                             plan->frame_steps > 0);
    lfec_survivors_place_scratch(&repairer->survivors, arena, capacity);
    lfec_arena_cover(arena, &for_search);
    lfec_arena_cover(arena, &for_caller);
    return spare;
}

void lfec_repairer_restart(lfec_repairer *repairer, bool is_scanned) {
    const lfec_plan *plan = repairer->plan;
    repairer->credit = 0;
    repairer->stage = LFEC_STAGE_NONE;
    repairer->backoff = repairer->delay = repairer->search.used = 0;
    repairer->search.scores = (lfec_scores){repairer->search.scores.table, 0, 0, 0, 0};
    repairer->follows = !is_scanned && repairer->step_cost >= WORTH_FOLLOWING;
    const uint32_t earning = plan->call->steps - lfec_min(plan->call->steps, OVERHEAD_STEPS);
    lfec_repairer_credit(repairer,
                         plan->frame_steps > 0 ? earning / ADVANCE_SHARE : STREAM_ADVANCE);
}

/* An eighth is kept back, for what the reckoning leaves out. */
static int32_t wage_of(const lfec_repairer *repairer) {
    return repairer->step_cost - repairer->step_cost / 8;
}

void lfec_repairer_credit(lfec_repairer *repairer, uint32_t steps) {
    const int32_t most = MOST_CREDIT * repairer->step_cost;
    repairer->credit += (int32_t)lfec_min(steps, 4 * MOST_CREDIT) * wage_of(repairer);
    repairer->credit = repairer->credit < most ? repairer->credit : most;
}

/* Long stretches can fill the transposed layout, which halves the cost of a step. */
static bool searches_long(const lfec_repairer *repairer) {
    const bool transposed = LFEC_MAX_LANES > 1 && repairer->survivors.acs.transposed;
    return repairer->step_cost >= (transposed ? 2 : 1) * WORTH_FOR_LONG;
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
        repairer->search.scores.tabulated = 0;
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

/* Sets what follows from the call's pattern: the rate, and how far to look ahead. */
static LFEC_NOINLINE void suit_pattern(lfec_repairer *repairer) {
    const lfec_plan *plan = repairer->plan;
    const lfec_pattern *pattern = &plan->call->puncture;
    const uint32_t outputs = plan->reg.outputs, length = lfec_max(pattern->length, 1);
    uint32_t sent = 1;
    uint32_t settling = lfec_settling_redundancy(plan->reg.memory, outputs) / (outputs - 1);
    if (pattern->length > 0) {
        lfec_code code = *plan->code;
        code.puncture = *pattern;
        settling = lfec_default_delay(&code) - 8 * (plan->reg.memory + 1);
        sent = 0;
        for (uint32_t i = 0; i < length; i++) {
            sent += lfec_bit_at(pattern->bits, i);
        }
    }
    const uint32_t symbols = lfec_max(sent * outputs, 1);
    repairer->search.scores.rate = (LFEC_RATE_PARTS * length + symbols / 2) / symbols;
    repairer->search.back = lfec_round_up(settling + settling / 4, LFEC_GROUP);
    /* A frame's pace is for the weakest pattern. A short look-ahead makes a hand-over cheap. */
    repairer->delay = plan->frame_steps > 0 && searches_long(repairer)
                          ? lfec_min(plan->pace.delay, repairer->search.back + LFEC_GROUP)
                          : plan->pace.delay;
}

/* Decides up to `wanted` steps by the search, as far as the credit goes. */
static LFEC_NOINLINE uint32_t try_search(lfec_repairer *repairer, const lfec_stretch *part,
                                         uint32_t wanted) {
    lfec_stack *search = &repairer->search;
    lfec_budget budget = {0, repairer->credit, wage_of(repairer)};
    if (part->start < 0 || (search->used == 0 && repairer->credit < LEAST_STAKE)) {
        return 0;
    }
    if (repairer->delay == 0) {
        suit_pattern(repairer);
    }
    if (search->scores.rate > LFEC_HIGHEST_RATE) {
        return 0;
    }
    const uint32_t decided =
        lfec_stack_search(search, part, wanted, &budget, repairer->survivors.work);
    repairer->credit -= budget.spent;
    lfec_repairer_credit(repairer, decided);
    return decided;
}

/* Decides up to `wanted` steps that are clean. */
static LFEC_NOINLINE uint32_t try_following(lfec_repairer *repairer, const lfec_stretch *part,
                                            uint32_t wanted) {
    uint32_t followed = 0;
    if (!repairer->follows || part->start < 0) {
        return 0;
    }
    const uint32_t decided =
        lfec_min(wanted, lfec_follow(&repairer->search.branches, part, &followed));
    repairer->credit -= (int32_t)(followed * repairer->plan->reg.outputs * FOLLOWING_COST);
    lfec_repairer_credit(repairer, decided);
    repairer->survivors.work->clean_steps += decided;
    return decided;
}

/* Viterbi's own steps earn this part of their cost, so that the search is tried again. */
static int32_t trickle_share(const lfec_repairer *repairer) {
    return repairer->plan->frame_steps > 0 ? FRAME_TRICKLE : STREAM_TRICKLE;
}

/* The steps that Viterbi must decide to pass the trouble, and to earn a new search. The rest grows
 * while searches fail early. */
static uint32_t rest_after_failure(lfec_repairer *repairer) {
    const int32_t owed =
        (int32_t)(repairer->delay + STAKE) - (repairer->credit - LEAST_STAKE) / repairer->step_cost;
    const uint32_t rest = repairer->search.back + FIRST_REST + repairer->backoff;
    repairer->backoff = lfec_min(4 * repairer->backoff + PAYING, LONGEST_REST);
    return lfec_round_up(lfec_max(rest, owed > 0 ? (uint32_t)(owed * trickle_share(repairer)) : 0),
                         LFEC_GROUP);
}

/* Cuts `part` to an open stretch that decides up to `steps`, unless it is a closed remainder with
 * little more than that. Returns the steps to decide. */
static uint32_t cut(const lfec_repairer *repairer, lfec_stretch *part, uint32_t steps,
                    uint32_t delay) {
    const lfec_pace *pace = &repairer->plan->pace;
    if (part->steps < lfec_min(pace->block + pace->delay, steps + 2 * delay)) {
        return part->steps;
    }
    part->steps = lfec_min(part->steps, steps + delay);
    part->end = LFEC_END_OPEN;
    return steps;
}

/* The turn of the cheap stages. Returns the steps that they decided, which may be none. */
static uint32_t search_block(lfec_repairer *repairer, lfec_stretch *part) {
    const lfec_pace *pace = &repairer->plan->pace;
    const bool worth_it = searches_long(repairer);
    if (part->end == LFEC_END_OPEN) {
        lfec_repairer_finish(
            repairer); /* between calls, it would overwrite either stage's memory */
    }
    if (repairer->delay == 0) {
        suit_pattern(repairer);
    }
    if (repairer->stage == LFEC_STAGE_VITERBI) {
        repairer->credit -=
            (int32_t)(repairer->delay + LFEC_GROUP / 2) * repairer->step_cost; /* now wasted */
    }
    repairer->stage = LFEC_STAGE_SEARCH;
    const uint32_t wanted =
        cut(repairer, part, pace->block, lfec_min(repairer->delay + LFEC_GROUP, pace->delay));
    uint32_t decided = repairer->search.used == 0 ? try_following(repairer, part, wanted) : 0;
    if (decided > 0) {
        return decided;
    }
    decided = worth_it ? try_search(repairer, part, wanted) : 0;
    repairer->backoff = decided >= PAYING ? repairer->backoff / 4 : repairer->backoff;
    if (repairer->search.used == 0) {
        repairer->stage = LFEC_STAGE_VITERBI;
        repairer->rest = worth_it ? rest_after_failure(repairer) : ENDLESS_REST;
        repairer->search.scores.tabulated = 0;
        lfec_viterbi_restart(&repairer->survivors);
    }
    return decided;
}

/* Viterbi's turn: as many blocks as it can hold, until the search has had its rest. */
static uint32_t sweep_blocks(lfec_repairer *repairer, lfec_stretch *part) {
    const lfec_pace *longest = &repairer->plan->pace;
    const lfec_pace pace = {lfec_min(repairer->rest, longest->block), repairer->delay};
    /* Each block needs a whole span to follow its start, as it would if it came alone. */
    const uint32_t held = lfec_min(part->steps, repairer->capacity);
    const uint32_t more = held - lfec_min(held, longest->block + longest->delay);
    const uint32_t blocks = lfec_min(repairer->rest / pace.block, 1 + more / pace.block);
    (void)cut(repairer, part, blocks * pace.block, pace.delay);
    const uint32_t decided = lfec_viterbi_advance(&repairer->survivors, &pace, part);
    if (repairer->rest != ENDLESS_REST) {
        repairer->rest -= lfec_min(repairer->rest, decided);
        repairer->credit += (int32_t)decided * (repairer->step_cost / trickle_share(repairer));
        lfec_repairer_credit(repairer, 0);
    }
    return decided;
}

/* Moves past decided steps. Returns whether any are left. */
static bool pass(const lfec_repairer *repairer, lfec_stretch *stretch, uint32_t decided) {
    if (decided == stretch->steps) {
        return false;
    }
    if (decided > 0) {
        lfec_stretch_skip(stretch, &repairer->plan->reg, decided);
    }
    return true;
}

/* Each stage in turn takes what it can of a closed stretch. */
static void repair_whole(lfec_repairer *repairer, lfec_stretch *stretch, int32_t *origin,
                         uint32_t span) {
    if (!pass(repairer, stretch, try_following(repairer, stretch, stretch->steps))) {
        return;
    }
    const bool worth_it = stretch->steps <= span / 2 ? repairer->step_cost >= WORTH_FOR_SHORT
                                                     : searches_long(repairer);
    if (!worth_it || pass(repairer, stretch, try_search(repairer, stretch, stretch->steps))) {
        enqueue(repairer, stretch, origin);
    }
}

/* Whether a closed stretch that no stage has begun is decoded at one go. A frame need not keep to
 * the blocks, having no chunks to be independent of. */
static bool goes_whole(const lfec_repairer *repairer, uint32_t steps, uint32_t span) {
    return steps < span || (repairer->plan->frame_steps > 0 && steps <= repairer->capacity &&
                            !searches_long(repairer));
}

/* Whether the rest of a frame is cheaper beside other frames, than the search's rest is alone. */
static bool joins_others(const lfec_repairer *repairer, uint32_t steps) {
    const uint32_t lanes = LFEC_MAX_LANES > 1 ? repairer->survivors.acs.kernel->lanes : 1;
    return lanes > 1 && repairer->plan->frame_steps > 0 && steps <= repairer->capacity &&
           repairer->rest >= steps / lanes;
}

uint32_t lfec_repair(lfec_repairer *repairer, lfec_stretch *stretch, int32_t *origin) {
    const uint32_t span = repairer->plan->pace.block + repairer->plan->pace.delay;
    const uint32_t steps = stretch->steps;
    const int32_t end = stretch->end;
    const bool closed = end != LFEC_END_OPEN;
    if (closed && repairer->stage == LFEC_STAGE_NONE && goes_whole(repairer, steps, span)) {
        repair_whole(repairer, stretch, origin, span);
        return steps;
    }
    uint32_t left = steps;
    while (left >= span || (closed && left > 0)) {
        stretch->steps = left;
        stretch->end = end;
        const bool search_rests = repairer->stage == LFEC_STAGE_VITERBI && repairer->rest > 0;
        if (search_rests && closed && joins_others(repairer, left)) {
            repairer->stage = LFEC_STAGE_NONE;
            enqueue(repairer, stretch, origin);
            return steps;
        }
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
