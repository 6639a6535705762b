/* The nodes that a search has reached: a hash table of them all, and a binary heap of the open. */
#ifndef LFEC_ASTAR_GRAPH_H
#define LFEC_ASTAR_GRAPH_H

#include "platform/arena.h"
#include "platform/compiler.h"

#include <stdbool.h>

#define LFEC_NO_NODE UINT32_MAX
#define LFEC_CLOSED 0x80000000U

typedef struct lfec_position {
    uint32_t step;
    uint16_t state;
    uint16_t origin; /* where a tail-biting path began, and so must end; otherwise 0 */
} lfec_position;

typedef struct lfec_vertex {
    lfec_position position;
    uint32_t chain; /* the next node in its bucket */
    uint32_t place; /* in the heap; or LFEC_CLOSED, plus the best edge into it */
} lfec_vertex;

/* Open nodes differ in cost by no more than one edge can cost, so costs may wrap. */
typedef struct lfec_candidate {
    uint32_t node;
    uint16_t cost;
    uint16_t edge; /* input << memory | the state before */
} lfec_candidate;

typedef struct lfec_graph {
    lfec_vertex *nodes;
    lfec_candidate *heap;
    uint32_t *buckets;
    uint32_t most_buckets;
    uint32_t bucket_count; /* grows with the nodes, so that an easy frame clears little */
    uint32_t count;
    uint32_t open;
} lfec_graph;

/* `capacity` is 1 to 2^30 nodes. */
void lfec_graph_place(lfec_graph *graph, lfec_arena *arena, uint32_t capacity);
void lfec_graph_clear(lfec_graph *graph);

/* Adds a node that is not there yet, for the caller to put in the heap. */
uint32_t lfec_graph_add(lfec_graph *graph, lfec_position position);

/* One step's states stay side by side, which suits the cache. */
static inline uint32_t *lfec_graph_bucket(const lfec_graph *graph, lfec_position position) {
    const uint32_t mixed = position.step * 0x9E3779B1U + position.origin * 0x85EBCA6BU;
    return &graph->buckets[((mixed ^ mixed >> 15) + position.state) & (graph->bucket_count - 1)];
}

static inline uint32_t lfec_graph_find(const lfec_graph *graph, lfec_position position) {
    uint32_t node = *lfec_graph_bucket(graph, position);
    for (; node != LFEC_NO_NODE; node = graph->nodes[node].chain) {
        const lfec_position *other = &graph->nodes[node].position;
        if (other->step == position.step && other->state == position.state &&
            other->origin == position.origin) {
            break;
        }
    }
    return node;
}

static inline bool lfec_costs_less(lfec_candidate a, lfec_candidate b) {
    return (uint16_t)(a.cost - b.cost) >= 0x8000U;
}

/* The newer of two equals goes first, so that the search runs straight through erasures. */
static inline bool lfec_goes_before(lfec_candidate a, lfec_candidate b) {
    return a.cost != b.cost ? lfec_costs_less(a, b) : a.node > b.node;
}

static inline void lfec_heap_put(lfec_graph *graph, uint32_t place, lfec_candidate candidate) {
    graph->heap[place] = candidate;
    graph->nodes[candidate.node].place = place;
}

/* Both of these return their comparisons, which cost nothing where the caller drops them. */

/* Puts a candidate at `place`, which is free or holds a worse one, or as far above as is due. */
LFEC_TEMPLATE uint32_t lfec_heap_raise(lfec_graph *graph, uint32_t place,
                                       lfec_candidate candidate) {
    uint32_t comparisons = 0;
    for (; place > 0; place = (place - 1) / 2) {
        const lfec_candidate parent = graph->heap[(place - 1) / 2];
        comparisons++;
        if (!lfec_goes_before(candidate, parent)) {
            break;
        }
        lfec_heap_put(graph, place, parent);
    }
    lfec_heap_put(graph, place, candidate);
    return comparisons;
}

/* Closes the node at the top. The gap sinks to a leaf, where the last candidate fills it. */
LFEC_TEMPLATE uint32_t lfec_heap_close_best(lfec_graph *graph) {
    const lfec_candidate best = graph->heap[0];
    const uint32_t open = --graph->open;
    uint32_t gap = 0, comparisons = 0;
    for (uint32_t child = 1; child + 1 < open; gap = child, child = 2 * child + 1) {
        child += lfec_goes_before(graph->heap[child + 1], graph->heap[child]);
        comparisons++;
        lfec_heap_put(graph, gap, graph->heap[child]);
    }
    if (2 * gap + 2 == open) {
        lfec_heap_put(graph, gap, graph->heap[open - 1]);
        gap = open - 1;
    }
    comparisons += lfec_heap_raise(graph, gap, graph->heap[open]);
    graph->nodes[best.node].place = LFEC_CLOSED | best.edge;
    return comparisons;
}

#endif
