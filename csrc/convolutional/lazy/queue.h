/* A bucket queue. No key is more than `mask` above the least, so a ring of lists holds them all,
 * and a key is known by its gap: how far it lies above the search's present metric. */
#ifndef LFEC_LAZY_QUEUE_H
#define LFEC_LAZY_QUEUE_H

#include "platform/bits.h"

enum { LFEC_NO_NODE = UINT16_MAX, LFEC_NO_GAP = UINT16_MAX };

typedef struct lfec_queue {
    uint32_t mask;      /* buckets - 1; a power of two of at least 128 */
    uint32_t *occupied; /* a bit a bucket; the head of an empty one is not kept up */
    uint16_t *heads;
} lfec_queue;

static inline void lfec_queue_clear(const lfec_queue *queue) {
    uint32_t *word = queue->occupied, *const end = word + (queue->mask + 1) / 32;
    do {
        word[0] = word[1] = word[2] = word[3] = 0;
    } while ((word += 4) != end);
}

/* `link` is the item's own pointer to the next in its bucket. */
static inline void lfec_queue_push(const lfec_queue *queue, uint32_t key, uint32_t item,
                                   uint16_t *link) {
    const uint32_t bucket = key & queue->mask, bit = 1U << bucket % 32;
    uint32_t *word = &queue->occupied[bucket / 32];
    *link = (*word & bit) != 0 ? queue->heads[bucket] : (uint16_t)LFEC_NO_NODE;
    *word |= bit;
    queue->heads[bucket] = (uint16_t)item;
}

static inline uint32_t lfec_queue_head(const lfec_queue *queue, uint32_t key) {
    return queue->heads[key & queue->mask];
}

/* Removes the head of a bucket; `next` is its link. */
static inline void lfec_queue_pop(const lfec_queue *queue, uint32_t key, uint32_t next) {
    const uint32_t bucket = key & queue->mask;
    queue->heads[bucket] = (uint16_t)next;
    if (next == LFEC_NO_NODE) {
        queue->occupied[bucket / 32] &= ~(1U << bucket % 32);
    }
}

/* How far the least key lies above `metric`, or LFEC_NO_GAP if the queue is empty. */
static inline uint32_t lfec_queue_gap(const lfec_queue *queue, uint32_t metric) {
    const uint32_t last_word = queue->mask / 32;
    uint32_t index = metric / 32 & last_word;
    uint32_t word = queue->occupied[index] >> metric % 32;
    if (word != 0) {
        return lfec_lowest_bit(word);
    }
    for (uint32_t gap = 32 - metric % 32; gap <= queue->mask; gap += 32) {
        index = (index + 1) & last_word;
        word = queue->occupied[index];
        if (word != 0) {
            return gap + lfec_lowest_bit(word);
        }
    }
    return LFEC_NO_GAP;
}

#endif
