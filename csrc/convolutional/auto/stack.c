#include "convolutional/auto/stack.h"

#include "convolutional/viterbi/kernel.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum {
    BUCKET = 64, /* the range of scores that share a list of the queue */
    BUCKETS = 128,
    FIRST_BUCKET = 1 << 20,
    PLACES = 32, /* for each anchor */
    MOST_NODES = (UINT16_MAX + 1) / PLACES,
    TURN_NODES = LFEC_GROUP + 2, /* the most that are made between two checks */
    /* Numbers have 16 bits, so a search begins anew between blocks before they run out. */
    OLD_SEARCH = 40000,
    LAST_NUMBER = UINT16_MAX - TURN_NODES
};

/* Costs, in the units of lfec_kernel.cost. */
enum {
    START_COST = 24 * LFEC_STRAIGHT_COST,
    TABLE_COST = 80 * LFEC_STRAIGHT_COST,
    PAIR_COST = 5 * LFEC_STRAIGHT_COST / 4,   /* of a step */
    SYMBOL_COST = 5 * LFEC_STRAIGHT_COST / 8, /* more for each symbol, of other codes */
    TURN_COST = 3 * LFEC_STRAIGHT_COST,
    POP_COST = 3 * LFEC_STRAIGHT_COST
};

LFEC_STATIC_ASSERT(tables_are_bounded,
                   BUCKETS * sizeof(uint16_t) + LFEC_SYMBOL_VALUES * sizeof(uint32_t) <=
                       LFEC_STACK_TABLES_);

void lfec_stack_place_scratch(lfec_stack *stack, lfec_arena *arena, uint32_t span, bool frames) {
    stack->ring = (uint32_t)LFEC_STACK_NODES_(stack->branches.reg->memory + 1, frames);
    stack->nodes = lfec_arena_take(arena, stack->ring, sizeof *stack->nodes);
    stack->heads = lfec_arena_take(arena, BUCKETS, sizeof *stack->heads);
    stack->scores.table = lfec_arena_take(arena, LFEC_SYMBOL_VALUES, sizeof(uint32_t));
    stack->trunk = lfec_arena_take(arena, span / LFEC_GROUP + 1, sizeof *stack->trunk);
}

static lfec_stack_node *node_at(const lfec_stack *stack, uint32_t number) {
    return &stack->nodes[number & (stack->ring - 1)];
}

static bool is_held(const lfec_stack *stack, uint32_t number) {
    return stack->used - number < stack->ring - TURN_NODES;
}

static bool is_biased(const lfec_stack *stack) {
    return stack->scores.weight > 0;
}

/* In buckets: 0.7 of what a path loses by contradicting half of a good code's free distance. That
 * hardly depends on the rate. */
static uint32_t suspect_fall(const lfec_stack *stack) {
    return 13 + 6 * stack->branches.reg->memory;
}

static void start(lfec_stack *stack, uint32_t state) {
    memset(stack->heads, 0, BUCKETS * sizeof *stack->heads);
    stack->anchor = stack->ring; /* so node 0, which ends every list, is not held */
    stack->used = stack->anchor + 1;
    stack->nodes[0].bucket = 0;
    stack->trunk[0].anchor = (uint16_t)stack->anchor;
    stack->decided = stack->reached = stack->first = stack->done = 0;
    stack->path = state;
    stack->score = FIRST_BUCKET * BUCKET + BUCKET / 2;
    stack->rival = stack->floor = FIRST_BUCKET - suspect_fall(stack);
}

LFEC_TEMPLATE void enqueue(uint16_t *heads, lfec_stack_node *node, uint32_t number,
                           uint32_t sibling, uint32_t place, uint32_t bucket) {
    node->path = (uint16_t)sibling;
    node->place = (uint16_t)place;
    node->bucket = (uint16_t)bucket;
    node->next = heads[bucket % BUCKETS];
    heads[bucket % BUCKETS] = (uint16_t)number;
}

/* The sum of a step's words from the table of scores, for the branch with a 0. */
LFEC_TEMPLATE uint32_t any_scores(const lfec_stack *stack, const int8_t *symbols, uint32_t label) {
    const uint32_t *scores = lfec_scores_by_symbol(&stack->scores);
    uint32_t both = 0, newest = stack->branches.newest;
    for (const int8_t *stop = symbols + stack->branches.reg->outputs; symbols != stop; symbols++) {
        const uint32_t word = scores[(label & 1U) != 0 ? -*symbols : *symbols];
        both += (newest & 1U) != 0 ? word : (word >> 16 << 16) + stack->scores.offset;
        label >>= 1;
        newest >>= 1;
    }
    return both;
}

/* Grows the path in hand by `count` steps, or until a waiting branch is better. */
LFEC_TEMPLATE void grow(lfec_stack *stack, const int8_t *symbols, uint32_t count, bool pairs) {
    const uint32_t *scores = lfec_scores_by_symbol(&stack->scores);
    const int8_t *table = stack->branches.table;
    const uint32_t outputs = pairs ? 2 : stack->branches.reg->outputs;
    const uint32_t mask = (1U << stack->branches.reg->memory) - 1;
    const int32_t offset = pairs ? 0x8000 : (int32_t)(outputs * stack->scores.offset);
    uint32_t path = stack->path, score = stack->score, rival = stack->rival, used = stack->used;
    const uint32_t place = PLACES * stack->anchor + stack->done + 1 - used, stop = used + count;
    lfec_stack_node *node = node_at(stack, used);
    uint16_t *heads = stack->heads;
    do {
        const int8_t *branch = table + (size_t)(path & mask) * (pairs ? 2 : 1);
        const uint32_t both = pairs ? scores[(ptrdiff_t)symbols[0] * branch[0]] +
                                          scores[(ptrdiff_t)symbols[1] * branch[1]]
                                    : any_scores(stack, symbols, (uint8_t)*branch);
        const int32_t lead = (int32_t)(both & UINT16_MAX) - offset;
        const uint32_t lag = (uint32_t)(lead < 0 ? lead : 0);
        score += (uint32_t)((int32_t)both >> 16);
        const uint32_t other = (score - (uint32_t)lead + lag) / BUCKET;
        score -= lag;
        path = path << 1 | (uint32_t)lead >> 31;
        enqueue(heads, node++, used, path, place, other);
        rival = lfec_max(rival, other);
        symbols += outputs;
    } while (++used != stop && score / BUCKET >= rival);
    stack->done += used - stack->used;
    stack->path = path;
    stack->score = score;
    stack->rival = rival;
    stack->used = used;
}

static LFEC_NOINLINE void grow_pairs(lfec_stack *stack, const int8_t *symbols, uint32_t count) {
    grow(stack, symbols, count, true);
}

static LFEC_NOINLINE void grow_any(lfec_stack *stack, const int8_t *symbols, uint32_t count) {
    grow(stack, symbols, count, false);
}

/* Takes up the best waiting branch, unless none is above the floor. A list also has the nodes of
 * buckets far below, which are dropped. */
static bool take_best(lfec_stack *stack) {
    uint16_t *heads = stack->heads;
    const uint32_t floor = stack->floor;
    /* Without a bias, each error would reopen all the past. */
    const uint32_t window = is_biased(stack) ? UINT16_MAX : stack->back - stack->back / 4;
    for (uint32_t top = stack->rival; top > floor;) {
        const uint32_t best = heads[top % BUCKETS];
        if (best == 0 || !is_held(stack, best)) {
            heads[top-- % BUCKETS] = 0;
            continue;
        }
        const lfec_stack_node *node = node_at(stack, best);
        const uint32_t place = node->place + best;
        const uint32_t anchor = best - (best - place / PLACES) % MOST_NODES;
        heads[top % BUCKETS] = node->next;
        if (node->bucket == (uint16_t)top && is_held(stack, anchor) &&
            node_at(stack, anchor)->bucket >= stack->decided &&
            node_at(stack, anchor)->bucket + place % PLACES + window > stack->reached) {
            stack->path = node->path ^ 1U;
            stack->score = top * BUCKET + BUCKET / 2;
            stack->anchor = anchor;
            stack->first = node_at(stack, anchor)->bucket;
            stack->done = place % PLACES;
            while (heads[top % BUCKETS] == 0 && top > floor) {
                top--;
            }
            stack->rival = top;
            return true;
        }
    }
    return false;
}

static lfec_trunk_group *trunk_at(const lfec_stack *stack, uint32_t step) {
    return &stack->trunk[(step - stack->decided) / LFEC_GROUP];
}

/* Makes the path in hand the trunk, as far as its anchor. If the ring has lost part of it, nothing
 * is left to trust. */
LFEC_TEMPLATE bool adopt(lfec_stack *stack) {
    lfec_trunk_group *group = trunk_at(stack, stack->first);
    uint32_t anchor = stack->anchor;
    stack->reached = stack->first;
    for (;;) {
        const lfec_stack_node *node = node_at(stack, anchor);
        *group-- = (lfec_trunk_group){node->path, (uint16_t)anchor};
        anchor = node->place;
        if (group->anchor == anchor || group == stack->trunk) {
            return true;
        }
        if (!is_held(stack, anchor)) {
            stack->reached = stack->decided;
            return false;
        }
    }
}

LFEC_TEMPLATE void drop_anchor(lfec_stack *stack) {
    const uint32_t floor = stack->score / BUCKET - suspect_fall(stack);
    stack->first += LFEC_GROUP;
    stack->done = 0;
    *node_at(stack, stack->used) = (lfec_stack_node){(uint16_t)stack->path, (uint16_t)stack->anchor,
                                                     (uint16_t)stack->first, 0};
    stack->anchor = stack->used++;
    stack->floor = is_biased(stack) ? lfec_max(stack->floor, floor) : floor;
    stack->rival = lfec_max(stack->rival, stack->floor);
}

static uint32_t trusted_steps(const lfec_stack *stack) {
    const uint32_t ahead = stack->reached - stack->decided;
    return ahead - lfec_min(ahead, stack->back);
}

/* The number at which the ring would lose a branch that leaves the trunk where it is not trusted.
 */
static uint32_t node_limit(const lfec_stack *stack) {
    const uint32_t oldest = stack->trunk[trusted_steps(stack) / LFEC_GROUP].anchor;
    return lfec_min(oldest + stack->ring - 2 * TURN_NODES, LAST_NUMBER);
}

/* Returns whether the trunk has come to the step `last`, and to the stretch's end if it knows one.
 */
static LFEC_NOINLINE bool run(lfec_stack *stack, const lfec_stretch *stretch, uint32_t last,
                              lfec_budget *budget) {
    const uint32_t outputs = stack->branches.reg->outputs;
    const uint32_t step_cost = PAIR_COST + (stack->branches.pairs ? 0 : outputs * SYMBOL_COST);
    for (uint32_t limit = node_limit(stack); stack->used < limit && budget->spent < budget->most;) {
        const uint32_t count = lfec_min(last - stack->first, LFEC_GROUP), before = stack->done;
        if (before < count) {
            const size_t step = stack->first + before - stack->decided;
            const uint32_t before_wrap = (~stack->used & (stack->ring - 1)) + 1;
            (stack->branches.pairs ? grow_pairs : grow_any)(
                stack, stretch->symbols + step * outputs, lfec_min(count - before, before_wrap));
        }
        budget->spent += (int32_t)(TURN_COST + (stack->done - before) * step_cost);
        if (stack->score / BUCKET < stack->rival) {
            enqueue(stack->heads, node_at(stack, stack->used), stack->used, stack->path ^ 1U,
                    PLACES * stack->anchor + stack->done - stack->used, stack->score / BUCKET);
            stack->used++;
        } else if (stack->done < count) {
            continue;
        } else if (stack->first + count < last || stretch->end < 0) {
            drop_anchor(stack);
            if (stack->first > stack->reached) {
                if (!adopt(stack) || stack->first == last) {
                    return stack->reached == last;
                }
                budget->most += trusted_steps(stack) > 0 ? LFEC_GROUP * budget->wage : 0;
                limit = node_limit(stack);
            }
            continue;
        } else if ((stack->path & ((1U << stack->branches.reg->memory) - 1)) ==
                   (uint32_t)stretch->end) {
            stack->path <<= LFEC_GROUP - count;
            drop_anchor(stack);
            return adopt(stack);
        }
        budget->spent += POP_COST;
        if (!take_best(stack)) {
            break;
        }
    }
    return false;
}

uint32_t lfec_stack_search(lfec_stack *stack, const lfec_stretch *stretch, uint32_t wanted,
                           lfec_budget *budget, lfec_report *work) {
    const int32_t before = stack->scores.weight;
    const bool has_signal = lfec_scores_fit(&stack->scores, stretch, stack->branches.reg->outputs);
    budget->spent += START_COST + (stack->scores.weight != before ? TABLE_COST : 0);
    if (!has_signal) {
        stack->used = 0;
        return 0;
    }
    if (stack->used == 0 || stack->used > OLD_SEARCH || is_biased(stack) != (before > 0)) {
        start(stack, (uint32_t)stretch->start);
    }
    const uint32_t used = stack->used;
    const uint32_t last =
        stack->decided +
        (stretch->end >= 0 ? stretch->steps : (stretch->steps - 1) / LFEC_GROUP * LFEC_GROUP);
    const bool arrived =
        (stretch->end < 0 && last <= stack->reached) || run(stack, stretch, last, budget);
    const uint32_t steps =
        arrived && stretch->end != LFEC_ANY_STATE ? wanted : lfec_min(wanted, trusted_steps(stack));
    const uint32_t groups = lfec_groups(steps);
    for (uint32_t group = 0; group < groups; group++) {
        stretch->path[group] = stack->trunk[group + 1].path;
    }
    work->expansions += stack->used - used;
    work->lazy_steps += steps;
    if (arrived && stretch->end == LFEC_END_OPEN) {
        stack->decided += steps;
        memmove(stack->trunk, stack->trunk + groups,
                ((stack->reached - stack->decided) / LFEC_GROUP + 1) * sizeof *stack->trunk);
    } else {
        stack->used = 0;
    }
    return steps;
}
