/* The states that an M-algorithm holds: a list that is extended, merged and cut back. */
#ifndef LFEC_PRUNE_BEAM_H
#define LFEC_PRUNE_BEAM_H

#include "convolutional/decoder/algorithm.h"

enum { LFEC_METRIC_SHIFT = 16, LFEC_STATE_MASK = 0xFFFF };

/* No two nodes of a list have one state, so keys order them completely, and nothing that is
 * decoded depends on the order of the list.
 *
 * A metric sums the magnitudes of the symbols that the path contradicts, less the beam's `floor`.
 * It fits: within 16 steps the best node reaches every state, or loses a descendant to M better
 * ones, and a forced tail adds 15 steps. A step costs at most 16 x 128. */
typedef struct lfec_beam_node {
    uint32_t key;  /* the metric, above the state */
    uint32_t link; /* its ancestor's index at the step's start, above the step's input */
} lfec_beam_node;

typedef struct lfec_beam {
    lfec_beam_node *nodes;
    lfec_beam_node *spare; /* where the next list is made */
    uint32_t count;
    uint32_t floor; /* what has been taken off every metric, modulo 2^32 */
    /* Bounds on the keys. `low` is a whole metric, which the next extension takes off. */
    uint32_t low;
    uint32_t high;
    /* Nodes whose edges meet share a family of successors. These chain the families by hash. */
    uint16_t *heads;
    uint16_t *chains;
    uint32_t hash_factor;
    uint32_t hash_shift;
    uint32_t *bins; /* of the selection */
} lfec_beam;

/* For lists of up to `reached` nodes, of which up to `merging` are extended where edges meet.
 * No state has more than `state_bits`. */
void lfec_beam_place(lfec_beam *beam, lfec_arena *arena, uint32_t state_bits, uint32_t reached,
                     uint32_t merging);

/* Starts from `count` consecutive states, all as likely. */
void lfec_beam_start(lfec_beam *beam, uint32_t first, uint32_t count);

/* The index of the lowest key, and that of a state: `count` if it is not held. */
uint32_t lfec_beam_best(const lfec_beam *beam);
uint32_t lfec_beam_find(const lfec_beam *beam, uint32_t state);

/* Keeps the `quota` lowest keys of more than that many. Returns the comparisons. */
uint32_t lfec_beam_select(lfec_beam *beam, uint32_t quota);

/* How many bins the selection needs for `count` nodes, as a power of two. */
uint32_t lfec_select_bin_bits(uint32_t count);

static inline uint32_t lfec_node_state(lfec_beam_node node) {
    return node.key & LFEC_STATE_MASK;
}

/* The key that a node would have in another state. */
static inline uint32_t lfec_key_in(uint32_t key, uint32_t state) {
    return (key & ~(uint32_t)LFEC_STATE_MASK) | state;
}

static inline void lfec_beam_swap(lfec_beam *beam, uint32_t count) {
    lfec_beam_node *const made = beam->spare;
    beam->spare = beam->nodes;
    beam->nodes = made;
    beam->count = count;
}

/* Ends an extension that took `low` off every key, and added at most `dearest`. `least` and `most`
 * are the extremes of the keys that it extended. */
static inline void lfec_beam_extended(lfec_beam *beam, uint32_t count, uint32_t least,
                                      uint32_t most, uint32_t dearest) {
    lfec_beam_swap(beam, count);
    beam->floor += beam->low >> LFEC_METRIC_SHIFT;
    beam->high = (most - beam->low + dearest) | LFEC_STATE_MASK;
    beam->low = lfec_key_in(least - beam->low, 0);
}

/* Of two edges of a whole step that meet, the cheaper wins, or else that from the lower state. */
static inline bool lfec_beam_prefers(const lfec_beam *beam, lfec_beam_node node,
                                     lfec_beam_node rival, uint32_t inputs) {
    return node.key < rival.key ||
           (node.key == rival.key && lfec_node_state(beam->nodes[node.link >> inputs]) <
                                         lfec_node_state(beam->nodes[rival.link >> inputs]));
}

/* The families of one extension. Each is `size` adjacent nodes, and is known by its first state. */
typedef struct lfec_families {
    lfec_beam_node *nodes;
    uint16_t *heads; /* these and `chains` hold a family's number from 1; 0 is none */
    uint16_t *chains;
    uint32_t hash_factor;
    uint32_t hash_shift;
    uint32_t count;
} lfec_families;

void lfec_beam_forget_families(const lfec_beam *beam);

static inline lfec_families lfec_beam_families(const lfec_beam *beam) {
    lfec_beam_forget_families(beam);
    return (lfec_families){beam->spare,       beam->heads,      beam->chains,
                           beam->hash_factor, beam->hash_shift, 0};
}

/* Finds a family, or makes room for it and returns false. The hash is one to one before its shift,
 * so that no input can make a chain longer than the states for each head. */
static inline bool lfec_family_find(lfec_families *families, uint32_t state, size_t size,
                                    lfec_beam_node **family) {
    uint16_t *head = &families->heads[state * families->hash_factor >> families->hash_shift];
    for (uint32_t number = *head; number != 0; number = families->chains[number - 1]) {
        *family = families->nodes + (number - 1) * size;
        if (lfec_node_state(**family) == state) {
            return true;
        }
    }
    *family = families->nodes + families->count * size;
    families->chains[families->count] = *head;
    *head = (uint16_t)++families->count;
    return false;
}

#endif
