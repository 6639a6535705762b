#include "relay/lazy/relay_search.h"

#include "platform/bits.h"
#include "platform/compiler.h"
#include "relay/lazy/bound.h"

#include <string.h>

enum { SYMBOL_BITS = 3, SYMBOL_MASK = (1 << SYMBOL_BITS) - 1 };

static uint32_t scramble(uint32_t word) {
    word = (word ^ word >> 16) * 0x9E3779B1U;
    word = (word ^ word >> 15) * 0x9E3779B1U;
    return word ^ word >> 16;
}

/* A state's hash is the exclusive or of these. */
static uint32_t hash_symbol(uint32_t step, uint32_t symbol) {
    return scramble(~(step << SYMBOL_BITS | symbol));
}

static lfec_relay_step *step_at(const lfec_relay_search *search, uint32_t step) {
    return &search->steps[step & search->step_mask];
}

/* A branch's cost above its symbol, so that a node's branches have a strict order. */
static uint32_t rank(const lfec_relay_search *search, const lfec_relay_node *node,
                     uint32_t symbol) {
    const lfec_sample product = lfec_relay_product(&step_at(search, node->step)->direct, symbol,
                                                   search->plan->extent.symbol_bits);
    return lfec_relay_cost(node->error.i - product.i, node->error.q - product.q) << SYMBOL_BITS |
           symbol;
}

/* The node's first rank from `lowest` on, or UINT32_MAX. */
static uint32_t first_rank(const lfec_relay_search *search, const lfec_relay_node *node,
                           uint32_t lowest) {
    uint32_t first = UINT32_MAX;
    for (uint32_t symbol = 0; symbol < search->plan->config.channel->order; symbol++) {
        const uint32_t found = rank(search, node, symbol);
        first = lfec_min(first, found >= lowest ? found : UINT32_MAX);
    }
    return first;
}

/* A node's branches enter the heap one by one, each as the one before it leaves. Where no later
 * sample holds the symbol, they would all merge with the first. */
static void offer_sibling(lfec_relay_search *search, lfec_branch branch) {
    if (step_at(search, branch.step)->last_delay == 0 ||
        lfec_wrapped_less(branch.step, search->undecided)) {
        return;
    }
    const lfec_relay_node *node = &search->nodes[branch.link >> SYMBOL_BITS];
    const uint32_t taken = rank(search, node, branch.link & SYMBOL_MASK);
    const uint32_t sibling = first_rank(search, node, taken + 1);
    if (sibling == UINT32_MAX) {
        return;
    }
    if (search->heap.count >= search->tidy_at) {
        lfec_branch_drop_before(&search->heap, search->deepest - search->window);
        search->tidy_at =
            lfec_min(2 * search->heap.count + LFEC_RELAY_HEAP_SLACK, search->heap_room - 1);
    }
    branch.metric += (sibling >> SYMBOL_BITS) - (taken >> SYMBOL_BITS);
    branch.link = (branch.link & ~(uint32_t)SYMBOL_MASK) | (sibling & SYMBOL_MASK);
    lfec_branch_push(&search->heap, branch);
}

/* Makes the path end in a branch, by rewriting it back to where the two part. */
static void spell(lfec_relay_search *search, lfec_branch branch) {
    uint32_t link = branch.link;
    for (uint32_t step = branch.step; !lfec_wrapped_less(step, search->undecided); step--) {
        lfec_relay_step *on_path = step_at(search, step);
        search->symbols[step & search->step_mask] = (uint8_t)(link & SYMBOL_MASK);
        if (!lfec_wrapped_less(search->tip, step) && on_path->node == link >> SYMBOL_BITS) {
            break;
        }
        on_path->node = link >> SYMBOL_BITS;
        link = search->nodes[on_path->node].link;
    }
    search->tip = branch.step;
}

static uint32_t hash_after(const lfec_relay_search *search, lfec_branch branch) {
    const uint32_t hash = search->nodes[branch.link >> SYMBOL_BITS].hash;
    return step_at(search, branch.step)->last_delay == 0
               ? hash
               : hash ^ hash_symbol(branch.step, branch.link & SYMBOL_MASK);
}

/* Returns whether a cheaper path has already left the step in this state. */
static bool mark_seen(const lfec_relay_search *search, uint32_t step, uint32_t hash) {
    uint32_t *place = &search->seen[(hash + step) & search->seen_mask];
    const uint32_t mark = hash ^ scramble(step + 2);
    const bool seen = *place == mark;
    *place = mark;
    return seen;
}

/* Follows the path's last branch to a new node, and returns that node's cheapest. */
static lfec_branch expand(lfec_relay_search *search, const lfec_relay_stretch *stretch,
                          lfec_branch branch, uint32_t hash) {
    const lfec_relay_plan *plan = search->plan;
    const lfec_relay_channel *channel = plan->config.channel;
    const uint32_t step = branch.step + 1, index = step - search->origin;
    lfec_relay_step *here = step_at(search, step);
    const lfec_relay_term *tap = lfec_relay_taps(channel, here->row),
                          *const end = tap + channel->rows[here->row].taps;
    int32_t i = stretch->samples[index].i, q = stretch->samples[index].q;
    for (; tap != end; tap++) {
        if (tap->delay != 0 && lfec_relay_is_sent(stretch, index, tap->delay)) {
            const uint32_t then = step - tap->delay;
            const uint32_t symbol = search->symbols[then & search->step_mask];
            const lfec_sample product = lfec_relay_product(tap, symbol, plan->extent.symbol_bits);
            i -= product.i;
            q -= product.q;
            if (step_at(search, then)->last_delay == tap->delay) {
                hash ^= hash_symbol(then, symbol);
            }
        }
    }
    const uint32_t place = search->oldest_node + search->node_count++;
    here->node = place < search->node_room ? place : place - search->node_room;
    search->tip = step;
    lfec_relay_node *node = &search->nodes[here->node];
    *node = (lfec_relay_node){step, branch.link, hash, {(int16_t)i, (int16_t)q}};
    plan->work->expansions++;
    plan->work->branches += channel->order;
    const uint32_t best = first_rank(search, node, 0);
    return (lfec_branch){branch.metric + (best >> SYMBOL_BITS) - here->least_cost, step,
                         here->node << SYMBOL_BITS | (best & SYMBOL_MASK)};
}

/* Opens the step that the path is first to reach, and decides the symbol `lag` behind it. */
static void deepen(lfec_relay_search *search, const lfec_relay_stretch *stretch) {
    const lfec_relay_channel *channel = search->plan->config.channel;
    const uint32_t step = ++search->deepest, index = step - search->origin;
    const uint32_t row =
        index == 0 ? stretch->row : lfec_relay_next_row(channel, step_at(search, step - 1)->row);
    lfec_relay_step *opened = step_at(search, step);
    *opened = (lfec_relay_step){
        row, lfec_relay_least_cost(search->plan, stretch, index, row), 0, {0, 0, 0}, 0};
    if (index < stretch->symbols) {
        if (channel->rows[row].taps > 0 && lfec_relay_taps(channel, row)->delay == 0) {
            opened->direct = *lfec_relay_taps(channel, row);
        }
        opened->last_delay = search->last_delays[row];
        search->credit = lfec_min(search->credit + search->work_limit - 1, search->node_room);
    }
    if (index >= search->lag) {
        const uint32_t decided = step - search->lag;
        stretch->indices[index - search->lag] = search->symbols[decided & search->step_mask];
        search->undecided += search->undecided == decided;
    }
    while (search->node_count > 0 &&
           lfec_wrapped_less(search->nodes[search->oldest_node].step, search->undecided)) {
        search->node_count--;
        search->oldest_node =
            search->oldest_node + 1 < search->node_room ? search->oldest_node + 1 : 0;
    }
}

/* Gives up every path but the cheapest of the deepest, whose branch it returns. */
static lfec_branch commit(lfec_relay_search *search, lfec_branch best) {
    for (uint32_t place = 0; place < search->heap.count; place++) {
        const lfec_branch *branch = &search->heap.items[place];
        if (branch->step == search->deepest &&
            (best.step != search->deepest || lfec_branch_precedes(branch, &best))) {
            best = *branch;
        }
    }
    spell(search, best);
    search->undecided = search->deepest + 1;
    search->heap.count = search->node_count = 0;
    search->plan->work->ok = 0;
    return best;
}

/* Takes the cheapest branch, and returns the next. The deepest step always has one waiting, so the
 * heap never runs dry. */
static lfec_branch follow(lfec_relay_search *search, const lfec_relay_stretch *stretch,
                          lfec_branch branch) {
    if (search->deepest - branch.step > search->window) {
        return lfec_branch_pop(&search->heap);
    }
    offer_sibling(search, branch);
    const uint32_t hash = hash_after(search, branch);
    const bool behind = branch.step != search->deepest;
    if (mark_seen(search, branch.step, hash) && behind) {
        return lfec_branch_pop(&search->heap);
    }
    if (LFEC_RARELY(search->node_count == search->node_room || (behind && search->credit == 0))) {
        return commit(search, branch);
    }
    spell(search, branch);
    if (branch.step == search->deepest) {
        deepen(search, stretch);
    } else {
        search->credit--;
    }
    branch = expand(search, stretch, branch, hash);
    return search->heap.count > 0 && lfec_branch_precedes(&search->heap.items[0], &branch)
               ? lfec_branch_swap(&search->heap, branch)
               : branch;
}

void lfec_relay_search_restart(void *opaque) {
    lfec_relay_search *search = opaque;
    memset(search->seen, 0, sizeof(uint32_t) * (search->seen_mask + 1));
    /* The search begins on a branch of the step before the first, which has no symbol. */
    search->deepest = search->tip = UINT32_MAX;
    search->next = (lfec_branch){0, search->deepest, 0};
    search->nodes[0].hash = 0;
    step_at(search, search->deepest)->last_delay = 0;
    search->origin = search->undecided = search->oldest_node = search->node_count = 0;
    search->heap.count = search->credit = 0;
    search->tidy_at = LFEC_RELAY_HEAP_SLACK;
}

void lfec_relay_search_advance(void *opaque, const lfec_relay_stretch *stretch) {
    lfec_relay_search *search = opaque;
    const uint32_t last = search->origin + stretch->count - 1;
    lfec_branch branch = search->next;
    while (branch.step != last) {
        branch = follow(search, stretch, branch);
    }
    search->next = branch;
    if (stretch->open) {
        search->origin += search->plan->block;
        return;
    }
    spell(search, branch);
    for (uint32_t index = stretch->count - lfec_min(stretch->count, search->lag);
         index < stretch->count; index++) {
        stretch->indices[index] = search->symbols[(search->origin + index) & search->step_mask];
    }
}
