#include "convolutional/astar/graph.h"

#include "platform/bits.h"

#include <string.h>

enum { FIRST_BUCKETS = 256 };

void lfec_graph_place(lfec_graph *graph, lfec_arena *arena, uint32_t capacity) {
    graph->most_buckets = 1;
    while (graph->most_buckets <= capacity / 2) {
        graph->most_buckets *= 2;
    }
    graph->nodes = lfec_arena_take(arena, capacity, sizeof *graph->nodes);
    graph->heap = lfec_arena_take(arena, capacity, sizeof *graph->heap);
    graph->buckets = lfec_arena_take(arena, graph->most_buckets, sizeof *graph->buckets);
}

static void chain(lfec_graph *graph, uint32_t node) {
    uint32_t *bucket = lfec_graph_bucket(graph, graph->nodes[node].position);
    graph->nodes[node].chain = *bucket;
    *bucket = node;
}

static void rehash(lfec_graph *graph, uint32_t buckets) {
    graph->bucket_count = lfec_min(buckets, graph->most_buckets);
    memset(graph->buckets, 0xFF, graph->bucket_count * sizeof *graph->buckets);
    for (uint32_t node = 0; node < graph->count; node++) {
        chain(graph, node);
    }
}

void lfec_graph_clear(lfec_graph *graph) {
    graph->count = graph->open = 0;
    rehash(graph, FIRST_BUCKETS);
}

uint32_t lfec_graph_add(lfec_graph *graph, lfec_position position) {
    if (graph->count == graph->bucket_count && graph->count < graph->most_buckets) {
        rehash(graph, 4 * graph->count);
    }
    graph->nodes[graph->count].position = position;
    chain(graph, graph->count);
    return graph->count++;
}
