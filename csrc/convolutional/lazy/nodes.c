#include "convolutional/lazy/nodes.h"

#include "platform/bits.h"

#include <string.h>

void lfec_nodes_place(lfec_nodes *nodes, lfec_arena *arena, uint32_t memory, uint32_t outputs,
                      uint32_t capacity) {
    const uint32_t states = lfec_max(1U << memory, 32);
    const uint32_t buckets = outputs == 2 ? 256 : outputs <= 4 ? 512 : 1024;
    nodes->capacity = lfec_min(capacity, LFEC_NO_NODE);
    nodes->queue.mask = buckets - 1;
    nodes->table_mask = states - 1;
    nodes->state_mask = (1U << memory) - 1;
    nodes->queue.occupied = lfec_arena_take(arena, buckets / 32, sizeof(uint32_t));
    nodes->queue.heads = lfec_arena_take(arena, buckets, sizeof(uint16_t));
    nodes->table = lfec_arena_take(arena, states, sizeof(uint16_t));
    nodes->pool = lfec_arena_take(arena, nodes->capacity, sizeof(lfec_node));
}

void lfec_nodes_clear(lfec_nodes *nodes) {
    lfec_queue_clear(&nodes->queue);
    memset(nodes->table, 0xFF, (nodes->table_mask + 1) * sizeof *nodes->table);
    nodes->touched = nodes->used = 0;
    nodes->free = LFEC_NO_NODE;
}

static void sweep_bucket(const lfec_nodes *nodes, uint32_t bucket, uint32_t time) {
    for (uint16_t *link = &nodes->queue.heads[bucket]; *link != LFEC_NO_NODE;) {
        lfec_node *node = &nodes->pool[*link];
        if (lfec_node_is_before(node, time)) {
            *link = node->next_in_queue;
        } else {
            link = &node->next_in_queue;
        }
    }
    lfec_queue_pop(&nodes->queue, bucket, nodes->queue.heads[bucket]);
}

void lfec_nodes_sweep(lfec_nodes *nodes, uint32_t time) {
    for (uint32_t first = 0; first <= nodes->queue.mask; first += 32) {
        for (uint32_t word = nodes->queue.occupied[first / 32]; word != 0; word &= word - 1) {
            sweep_bucket(nodes, first + lfec_lowest_bit(word), time);
        }
    }
    for (uint32_t chain = 0; chain <= nodes->table_mask; chain++) {
        for (uint16_t *link = &nodes->table[chain]; *link != LFEC_NO_NODE;) {
            const uint32_t index = *link;
            lfec_node *node = &nodes->pool[index];
            if (lfec_node_is_before(node, time)) {
                *link = node->next_in_table;
                node->next_in_table = (uint16_t)nodes->free;
                nodes->free = index;
                nodes->used--;
            } else {
                link = &node->next_in_table;
            }
        }
    }
}
