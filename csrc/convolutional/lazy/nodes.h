/* The nodes that a search has expanded off its straight run: a pool, a hash table over it, and the
 * queue. A node stands in the queue for the better of its children that are still waiting. */
#ifndef LFEC_LAZY_NODES_H
#define LFEC_LAZY_NODES_H

#include "convolutional/lazy/queue.h"
#include "platform/arena.h"

#include <stdbool.h>

/* The low bits of lfec_node.waiting. */
enum { LFEC_NEXT_BIT = 1, LFEC_BOTH_WAIT = 2, LFEC_WAITING_FLAGS = 2 };

typedef struct lfec_node {
    uint16_t content; /* the register on entering: the parent's state, then the new bit */
    uint16_t time;    /* wraps; nodes are swept out long before that matters */
    uint16_t waiting; /* the next child's bit, and how much more the other one costs */
    uint16_t next_in_queue;
    uint16_t next_in_table; /* or in the free list */
} lfec_node;

typedef struct lfec_nodes {
    lfec_queue queue;
    lfec_node *pool;
    uint16_t *table;
    uint32_t table_mask;
    uint32_t state_mask;
    uint32_t capacity;
    uint32_t touched; /* nodes of the pool that have ever been used */
    uint32_t used;
    uint32_t free;
} lfec_nodes;

void lfec_nodes_place(lfec_nodes *nodes, lfec_arena *arena, uint32_t memory, uint32_t outputs,
                      uint32_t capacity);

void lfec_nodes_clear(lfec_nodes *nodes);

/* Frees the nodes from before `time`. */
void lfec_nodes_sweep(lfec_nodes *nodes, uint32_t time);

static inline bool lfec_node_is_before(const lfec_node *node, uint32_t time) {
    return ((node->time - time) & 0x8000U) != 0;
}

static inline uint16_t *lfec_nodes_chain(const lfec_nodes *nodes, uint32_t time, uint32_t state) {
    return &nodes->table[(time * 0x9E37U + (state * 0x6A09U >> 7)) & nodes->table_mask];
}

static inline const lfec_node *lfec_nodes_find(const lfec_nodes *nodes, uint32_t time,
                                               uint32_t state) {
    for (uint32_t index = *lfec_nodes_chain(nodes, time, state); index != LFEC_NO_NODE;) {
        const lfec_node *node = &nodes->pool[index];
        if (node->time == (uint16_t)time && (node->content & nodes->state_mask) == state) {
            return node;
        }
        index = node->next_in_table;
    }
    return NULL;
}

/* The pool must not be full. */
static inline uint32_t lfec_nodes_add(lfec_nodes *nodes, uint32_t time, uint32_t content) {
    uint16_t *chain = lfec_nodes_chain(nodes, time, content & nodes->state_mask);
    uint32_t index = nodes->free;
    if (index == LFEC_NO_NODE) {
        index = nodes->touched++;
    } else {
        nodes->free = nodes->pool[index].next_in_table;
    }
    lfec_node *node = &nodes->pool[index];
    node->content = (uint16_t)content;
    node->time = (uint16_t)time;
    node->next_in_table = *chain;
    *chain = (uint16_t)index;
    nodes->used++;
    return index;
}

static inline void lfec_nodes_enqueue(const lfec_nodes *nodes, uint32_t index, uint32_t metric,
                                      uint32_t waiting) {
    nodes->pool[index].waiting = (uint16_t)waiting;
    lfec_queue_push(&nodes->queue, metric, index, &nodes->pool[index].next_in_queue);
}

#endif
