#include "convolutional/lazy/search.h"

#include "convolutional/code/depth.h"
#include "platform/bits.h"
#include "platform/compiler.h"

enum { SWEEP_PERIOD = 1 << 14 /* steps; well inside what a node's time can tell apart */ };

void lfec_search_place_tables(lfec_search *search, lfec_arena *arena, const lfec_register *reg) {
    search->reg = reg;
    search->newest = lfec_register_label(reg, 1);
    const size_t states = (size_t)1 << reg->memory;
    const bool pairs = lfec_search_has_pairs(search);
    search->branches = lfec_arena_take(arena, states, pairs ? 2 : 1);
    if (search->branches == NULL) {
        return;
    }
    lfec_register_labels(reg, 1, reg->invert, (uint8_t *)search->branches, (uint32_t)states);
    for (size_t state = states; pairs && state-- > 0;) {
        const uint32_t label = (uint8_t)search->branches[state];
        search->branches[2 * state] = (label & 1U) != 0 ? -1 : 1;
        search->branches[2 * state + 1] = (label & 2U) != 0 ? -1 : 1;
    }
}

void lfec_search_place_scratch(lfec_search *search, lfec_arena *arena, uint32_t span,
                               uint32_t nodes) {
    uint32_t ring = LFEC_GROUP;
    while (ring < span) {
        ring *= 2;
    }
    search->trunk_mask = ring - 1;
    search->trunk = lfec_arena_take(arena, ring, sizeof *search->trunk);
    lfec_nodes_place(&search->nodes, arena, search->reg->memory, search->reg->outputs, nodes);
}

void lfec_search_start(lfec_search *search, const lfec_stretch *stretch) {
    lfec_nodes_clear(&search->nodes);
    search->clock = search->depth = search->oldest = search->whole_from = search->metric = 0;
    search->stub_gap = search->queue_gap = LFEC_NO_GAP;
    search->queued_until = 0;
    search->rooted = stretch->start >= 0;
    search->tip = search->rooted ? (uint32_t)stretch->start : 0;
}

/* The window is counted in redundancy, so it widens over punctured and erased symbols. */
static void move_window(lfec_search *search) {
    const uint32_t outputs = search->reg->outputs;
    int32_t missing = (int32_t)lfec_settling_redundancy(search->reg->memory, outputs);
    uint32_t step = search->depth;
    if (step > search->whole_from && lfec_search_has_pairs(search)) {
        /* Only a run of pairs keeps track, and there a whole step has one redundant symbol. */
        const uint32_t whole = lfec_min(step - search->whole_from, (uint32_t)missing);
        step -= whole;
        missing -= (int32_t)whole;
    }
    for (const int8_t *symbols = search->symbols + (size_t)step * outputs;
         step > search->oldest && missing > 0; step--) {
        symbols -= outputs;
        missing += 1 - (symbols[0] != 0) - (symbols[1] != 0);
        for (uint32_t j = 2; j < outputs; j++) {
            missing -= symbols[j] != 0;
        }
    }
    search->oldest = lfec_max(search->oldest, step);
    if (search->queued_until <= search->oldest && search->queue_gap != LFEC_NO_GAP) {
        lfec_queue_clear(&search->nodes.queue); /* quicker than dropping the nodes one by one */
        search->queue_gap = LFEC_NO_GAP;
    }
}

/* Makes room for a node. A sweep that frees little means that the search has grown too wide. */
static bool make_room(lfec_search *search) {
    lfec_nodes *nodes = &search->nodes;
    if (nodes->used < nodes->capacity) {
        return true;
    }
    /* A path in the window may have left the trunk a little before it. */
    const uint32_t margin = lfec_min(search->oldest, (search->depth - search->oldest) / 2);
    lfec_nodes_sweep(nodes, search->clock + search->oldest - margin);
    return nodes->used < nodes->capacity - nodes->capacity / 8;
}

static uint32_t stub_gap_at(const lfec_search *search, uint32_t word) {
    return ((word >> LFEC_TRUNK_METRIC_SHIFT) - search->metric) & UINT16_MAX;
}

/* Gives the trunk a node at `step`, which takes over the stub. */
static bool detach_stub(lfec_search *search, uint32_t step) {
    uint32_t *word = lfec_trunk_at(search, step);
    if (!make_room(search)) {
        return false;
    }
    const uint32_t content = step > 0 ? *lfec_trunk_at(search, step - 1) & LFEC_TRUNK_CONTENT
                                      : (*word & LFEC_TRUNK_CONTENT) >> 1;
    const uint32_t index = lfec_nodes_add(&search->nodes, search->clock + step, content);
    if (step >= search->oldest) {
        const uint32_t gap = lfec_min(stub_gap_at(search, *word), search->nodes.queue.mask);
        lfec_nodes_enqueue(&search->nodes, index, search->metric + gap, ~*word & LFEC_NEXT_BIT);
        search->queue_gap = lfec_min(search->queue_gap, gap);
        search->queued_until = lfec_max(search->queued_until, step + 1);
    }
    *word |= LFEC_TRUNK_HAS_NODE;
    return true;
}

/* Queues the stubs in the window that are nearer than `gap`. */
static bool queue_stubs(lfec_search *search, uint32_t gap) {
    const uint32_t metric = search->metric << LFEC_TRUNK_METRIC_SHIFT;
    uint32_t nearest_left = UINT32_MAX;
    for (uint32_t step = search->oldest; step < search->depth;) {
        const uint32_t before_wrap = (~(search->clock + step) & search->trunk_mask) + 1;
        const uint32_t count = lfec_min(search->depth - step, before_wrap);
        const uint32_t *word = lfec_trunk_at(search, step), *const end = word + count;
        step += count;
        do {
            const uint32_t stub = *word - metric;
            if (LFEC_RARELY(stub < nearest_left) && (stub & LFEC_TRUNK_HAS_NODE) == 0) {
                if (stub >> LFEC_TRUNK_METRIC_SHIFT >= gap) {
                    nearest_left = stub;
                } else if (!detach_stub(search, step - (uint32_t)(end - word))) {
                    return false;
                }
            }
        } while (++word != end);
    }
    search->stub_gap = nearest_left >> LFEC_TRUNK_METRIC_SHIFT;
    return true;
}

/* The gap to the best waiting branch in the queue, after dropping those behind the window. */
static uint32_t queue_gap(const lfec_search *search) {
    const lfec_nodes *nodes = &search->nodes;
    for (;;) {
        const uint32_t gap = lfec_queue_gap(&nodes->queue, search->metric);
        if (gap == LFEC_NO_GAP) {
            return gap;
        }
        const lfec_node *node = &nodes->pool[lfec_queue_head(&nodes->queue, search->metric + gap)];
        if (!lfec_node_is_before(node, search->clock + search->oldest)) {
            return gap;
        }
        lfec_queue_pop(&nodes->queue, search->metric + gap, node->next_in_queue);
    }
}

static bool expand(lfec_search *search, uint32_t step, uint32_t content) {
    if (!make_room(search)) {
        return false;
    }
    const uint32_t outputs = search->reg->outputs, dearest = search->nodes.queue.mask;
    const int8_t *symbols = search->symbols + (size_t)step * outputs;
    const size_t state = content & search->nodes.state_mask;
    const lfec_fork fork = lfec_search_has_pairs(search)
                               ? lfec_pair_fork(symbols[0] * search->branches[2 * state],
                                                symbols[1] * search->branches[2 * state + 1])
                               : lfec_any_fork(search, symbols, (uint8_t)search->branches[state]);
    const uint32_t least = lfec_min(fork.cost, dearest),
                   extra = lfec_min(lfec_magnitude(fork.lead), dearest - least);
    lfec_nodes_enqueue(
        &search->nodes, lfec_nodes_add(&search->nodes, search->clock + step, content),
        search->metric + least, extra << LFEC_WAITING_FLAGS | LFEC_BOTH_WAIT | (fork.lead < 0));
    search->expansions++;
    return true;
}

/* Makes a node one step past the tip the new tip, and its path the trunk. */
static bool adopt(lfec_search *search, uint32_t content) {
    uint32_t step = search->depth, old_state = search->tip & search->nodes.state_mask;
    search->tip = content;
    for (;;) {
        *lfec_trunk_at(search, step) = content | LFEC_TRUNK_HAS_NODE;
        if (content >> 1 == old_state || step == 0) {
            search->depth++;
            return true;
        }
        const lfec_node *parent =
            lfec_nodes_find(&search->nodes, search->clock + step, content >> 1);
        if (parent == NULL) {
            return false;
        }
        content = parent->content;
        const uint32_t word = *lfec_trunk_at(search, --step);
        old_state = (word & LFEC_TRUNK_CONTENT) >> 1;
        if ((word & LFEC_TRUNK_HAS_NODE) == 0 && !detach_stub(search, step)) {
            return false;
        }
    }
}

static bool leads_to_end(const lfec_search *search, uint32_t step, uint32_t content) {
    const uint32_t to_go = search->last_depth - step;
    return step <= search->free_depth ||
           (content & search->nodes.state_mask >> to_go) == search->end >> to_go;
}

static bool is_expanded(const lfec_search *search, uint32_t step, uint32_t state) {
    return (*lfec_trunk_at(search, step - 1) & search->nodes.state_mask) == state ||
           lfec_nodes_find(&search->nodes, search->clock + step, state) != NULL;
}

/* Expands nodes in order of their metrics until one lies past the tip. */
static bool overtake(lfec_search *search) {
    const lfec_nodes *nodes = &search->nodes;
    for (;;) {
        const uint32_t gap = queue_gap(search);
        if (gap > search->stub_gap) {
            if (!queue_stubs(search, gap)) {
                return false;
            }
            continue;
        }
        if (gap == LFEC_NO_GAP) {
            return false;
        }
        search->metric += gap;
        search->stub_gap -= gap;
        const uint32_t index = lfec_queue_head(&nodes->queue, search->metric);
        const lfec_node *parent = &nodes->pool[index];
        const uint32_t waiting = parent->waiting;
        const uint32_t step = ((parent->time - search->clock) & UINT16_MAX) + 1;
        const uint32_t content =
            (parent->content & nodes->state_mask) << 1 | (waiting & LFEC_NEXT_BIT);
        lfec_queue_pop(&nodes->queue, search->metric, parent->next_in_queue);
        if ((waiting & LFEC_BOTH_WAIT) != 0) {
            lfec_nodes_enqueue(nodes, index, search->metric + (waiting >> LFEC_WAITING_FLAGS),
                               ~waiting & LFEC_NEXT_BIT);
        }
        if (!leads_to_end(search, step, content)) {
            continue;
        }
        if (step > search->depth) {
            search->queue_gap = lfec_queue_gap(&nodes->queue, search->metric);
            search->queued_until = step;
            return adopt(search, content);
        }
        if (!is_expanded(search, step, content & nodes->state_mask) &&
            !expand(search, step, content)) {
            return false;
        }
    }
}

/* Usually the straight run leads to the end state unbidden. If it does not, it is taken back. */
static LFEC_NOINLINE bool runs_to_end(lfec_search *search) {
    const uint32_t depth = search->depth, tip = search->tip, metric = search->metric;
    const uint32_t stub_gap = search->stub_gap, queue_gap = search->queue_gap;
    const uint32_t whole_from = search->whole_from;
    while (search->depth < search->last_depth &&
           lfec_run_straight(search, search->last_depth) == 0) {
    }
    if (search->depth == search->last_depth &&
        (search->tip & search->nodes.state_mask) == search->end) {
        return true;
    }
    search->depth = depth;
    search->tip = tip;
    search->metric = metric;
    search->stub_gap = stub_gap;
    search->queue_gap = queue_gap;
    search->whole_from = whole_from;

    return false;
}

bool lfec_search_run(lfec_search *search, const int8_t *symbols, uint32_t depth, int32_t end) {
    search->last_depth = depth;
    search->free_depth = end < 0 ? depth : depth - lfec_min(depth, search->reg->memory);
    search->end = (uint32_t)end;
    search->symbols = symbols;
    if (!search->rooted) {
        search->rooted = true;
        for (uint32_t state = 0; state <= search->nodes.state_mask; state++) {
            (void)expand(search, 0, state);
        }
        if (!overtake(search)) {
            return false;
        }
    }
    while (search->depth < depth) {
        if (search->depth < search->free_depth) {
            const uint32_t cost = lfec_run_straight(search, search->free_depth);
            if (cost == 0) {
                continue;
            }
            /* Often the rival that stopped the run has left the window by now. */
            move_window(search);
            if (cost > search->stub_gap && !queue_stubs(search, cost)) {
                return false;
            }
            if (cost > search->queue_gap) {
                search->queue_gap = queue_gap(search);
            }
            if (cost <= search->queue_gap) {
                continue;
            }
        } else if (runs_to_end(search)) {
            break;
        }
        if (!expand(search, search->depth, search->tip) || !overtake(search)) {
            return false;
        }
    }
    return true;
}

/* A word of the trunk holds K bits of the path, so only one in `stride` need be read. */
LFEC_TEMPLATE uint32_t read_bits(const uint32_t *words, uint32_t count, uint32_t stride) {
    uint32_t bits = 0;
    LFEC_UNROLL
    for (uint32_t i = stride; i <= count; i += stride) {
        bits = bits << stride | (words[i - 1] & ((1U << stride) - 1));
    }
    return bits << (LFEC_GROUP - count);
}

void lfec_search_decide(lfec_search *search, lfec_stretch *stretch, uint32_t steps) {
    if (stretch->start < 0) {
        stretch->start = (int32_t)((*lfec_trunk_at(search, 0) & LFEC_TRUNK_CONTENT) >> 1);
    }
    for (uint32_t first = 0; first < steps; first += LFEC_GROUP) {
        const uint32_t *words = lfec_trunk_at(search, first);
        const uint32_t count = lfec_min(LFEC_GROUP, steps - first);
        stretch->path[first / LFEC_GROUP] =
            (uint16_t)(count == LFEC_GROUP && search->reg->memory >= 3
                           ? read_bits(words, LFEC_GROUP, 4)
                           : read_bits(words, count, 1));
    }
    const uint32_t before = search->clock;
    search->clock += steps;
    search->depth -= steps;
    search->oldest -= lfec_min(search->oldest, steps);
    search->queued_until -= lfec_min(search->queued_until, steps);
    search->whole_from -= lfec_min(search->whole_from, steps);
    if ((before ^ search->clock) >= SWEEP_PERIOD) {
        lfec_nodes_sweep(&search->nodes, search->clock);
    }
}
