#include "convolutional/astar/astar_search.h"

#include "platform/bits.h"

/* The edges that leave a node. */
typedef struct fan {
    const int8_t *symbols;
    uint32_t misfits;     /* the outputs of input 0 that differ from the symbols' signs */
    uint32_t next;        /* the state after input 0 */
    uint32_t fixed_input; /* the bits that a known end dictates */
    uint32_t free_rows;   /* and the mask of the others */
} fan;

static int32_t goal_of(const lfec_stretch *frame, lfec_position position) {
    return frame->end == LFEC_END_AT_START ? position.origin : frame->end;
}

static void aim_at(const lfec_astar_search *search, uint32_t end, uint32_t later, fan *edges) {
    const lfec_generator *generator = &search->generator;
    edges->fixed_input = lfec_generator_tail(generator, end, later);
    edges->free_rows = 0;
    for (uint32_t row = 0; row < generator->inputs && later >= search->call->tail; row++) {
        edges->free_rows = edges->free_rows << 1 | (generator->degrees[row] <= later);
    }
}

static void spread(const lfec_astar_search *search, const lfec_stretch *frame, lfec_position from,
                   fan *edges) {
    const lfec_generator *generator = &search->generator;
    const uint32_t later = frame->steps - 1 - from.step;
    edges->symbols = frame->symbols + (size_t)from.step * generator->outputs;
    edges->misfits = lfec_generator_label(generator, from.state, 0) ^ generator->invert;
    for (uint32_t j = 0; j < generator->outputs; j++) {
        edges->misfits ^= (uint32_t)(edges->symbols[j] < 0) << j;
    }
    edges->next = lfec_generator_shift(generator, from.state);
    edges->fixed_input = 0;
    edges->free_rows = (1U << generator->inputs) - 1;
    if (later < generator->tail && goal_of(frame, from) >= 0) {
        aim_at(search, (uint32_t)goal_of(frame, from), later, edges);
    }
}

/* Counts through the free rows' bits, and comes back to 0 after the last. */
static uint32_t next_choice(const fan *edges, uint32_t choice) {
    return (choice - edges->free_rows) & edges->free_rows;
}

static uint32_t cost_of(const lfec_astar_search *search, const fan *edges, uint32_t input) {
    uint32_t cost = 0;
    for (uint32_t wrong = edges->misfits ^ search->effects[input].label; wrong != 0;
         wrong &= wrong - 1) {
        const int32_t symbol = edges->symbols[lfec_lowest_bit(wrong)];
        cost += (uint32_t)(symbol < 0 ? -symbol : symbol);
    }
    return cost;
}

static lfec_position follow(const lfec_astar_search *search, const fan *edges, lfec_position from,
                            uint32_t input) {
    return (lfec_position){from.step + 1, (uint16_t)(edges->next ^ search->effects[input].state),
                           from.origin};
}

/* Offers a way to a position. False if that takes a node beyond the budget. */
LFEC_TEMPLATE bool reach(lfec_astar_search *search, lfec_position position, lfec_candidate way,
                         uint32_t budget, bool counting) {
    lfec_graph *graph = &search->graph;
    uint32_t comparisons = 0, place = graph->open;
    way.node = lfec_graph_find(graph, position);
    if (way.node == LFEC_NO_NODE) {
        if (graph->count == budget) {
            return false;
        }
        way.node = lfec_graph_add(graph, position);
        graph->open++;
    } else {
        place = graph->nodes[way.node].place;
        comparisons++;
        if (place < LFEC_CLOSED && !lfec_costs_less(way, graph->heap[place])) {
            place = LFEC_CLOSED;
        }
    }
    if (place < LFEC_CLOSED) {
        comparisons += lfec_heap_raise(graph, place, way);
    }
    if (counting) {
        search->call->work.comparisons += comparisons;
    }
    return true;
}

LFEC_TEMPLATE bool expand(lfec_astar_search *search, const lfec_stretch *frame, lfec_position from,
                          uint32_t cost, uint32_t budget, bool counting) {
    fan edges;
    uint32_t choice = 0;
    spread(search, frame, from, &edges);
    search->call->work.expansions++;
    do {
        const uint32_t input = edges.fixed_input | choice;
        const lfec_candidate way = {0, (uint16_t)(cost + cost_of(search, &edges, input)),
                                    (uint16_t)(input << search->generator.memory | from.state)};
        if (counting) {
            search->call->work.additions++;
        }
        if (!reach(search, follow(search, &edges, from, input), way, budget, counting)) {
            return false;
        }
        choice = next_choice(&edges, choice);
    } while (choice != 0);
    return true;
}

/* Sets `deepest` to the end of the best path, or else to the best node of the last step closed. */
LFEC_TEMPLATE bool explore(lfec_astar_search *search, const lfec_stretch *frame, uint32_t budget,
                           lfec_position *deepest, bool counting) {
    lfec_graph *graph = &search->graph;
    while (graph->open > 0) {
        const lfec_candidate best = graph->heap[0];
        const lfec_position position = graph->nodes[best.node].position;
        const uint32_t comparisons = lfec_heap_close_best(graph);
        if (counting) {
            search->call->work.comparisons += comparisons;
        }
        if (position.step == frame->steps) {
            /* In a frame shorter than the memory, some starts cannot lead to the end. */
            if (goal_of(frame, position) < 0 || goal_of(frame, position) == position.state) {
                *deepest = position;
                return true;
            }
            continue;
        }
        if (position.step > deepest->step) {
            *deepest = position;
        }
        if (!expand(search, frame, position, best.cost, budget, counting)) {
            break;
        }
    }
    return false;
}

static bool open_starts(lfec_astar_search *search, const lfec_stretch *frame, uint32_t first,
                        uint32_t budget) {
    const uint32_t count = frame->start < 0 ? 1U << search->generator.memory : 1;
    lfec_graph_clear(&search->graph);
    for (uint32_t state = first; state < first + count; state++) {
        const lfec_position start = {0, (uint16_t)state,
                                     (uint16_t)(frame->end == LFEC_END_AT_START ? state : 0)};
        if (!reach(search, start, (lfec_candidate){0, 0, 0}, budget, false)) {
            return false;
        }
    }
    return true;
}

static void trace_back(const lfec_astar_search *search, lfec_stretch *frame,
                       lfec_position position) {
    const lfec_graph *graph = &search->graph;
    const uint32_t memory = search->generator.memory;
    while (position.step > 0) {
        const uint32_t edge = graph->nodes[lfec_graph_find(graph, position)].place - LFEC_CLOSED;
        position.step--;
        position.state = (uint16_t)(edge & ((1U << memory) - 1));
        lfec_path_put(frame->path, search->generator.inputs, position.step, edge >> memory);
    }
    frame->start = position.state;
}

/* Completes a path by the cheapest edge of each step. */
static void run_on(const lfec_astar_search *search, lfec_stretch *frame, lfec_position position) {
    while (position.step < frame->steps) {
        fan edges;
        spread(search, frame, position, &edges);
        uint32_t best = 0, least = UINT32_MAX, choice = 0;
        do {
            const uint32_t cost = cost_of(search, &edges, edges.fixed_input | choice);
            if (cost < least) {
                least = cost;
                best = edges.fixed_input | choice;
            }
            choice = next_choice(&edges, choice);
        } while (choice != 0);
        lfec_path_put(frame->path, search->generator.inputs, position.step, best);
        position = follow(search, &edges, position, best);
    }
}

bool lfec_astar_solve(lfec_astar_search *search, lfec_stretch *frame, uint32_t budget) {
    lfec_call *call = search->call;
    lfec_position deepest = {0, (uint16_t)(frame->start < 0 ? 0 : frame->start), 0};
    bool solved = open_starts(search, frame, deepest.state, budget);
    if (solved && call->counting) {
        const uint32_t starts = search->graph.count;
        solved = explore(search, frame, budget, &deepest, true);
        call->work.states_reached += search->graph.count - starts;
    } else if (solved) {
        solved = explore(search, frame, budget, &deepest, false);
    }
    trace_back(search, frame, deepest);
    run_on(search, frame, deepest);
    call->work.lazy_steps += frame->steps;
    return solved;
}
