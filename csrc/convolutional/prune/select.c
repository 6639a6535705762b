/* Radix selection. Each round sorts the candidates into bins, keeps those below the bin in which
 * the quota runs out, and goes on with that bin alone. A round settles at least three bits of the
 * key, so the worst case is linear. */
#include "convolutional/prune/beam.h"

#include "platform/compiler.h"

#include <string.h>

enum { FEW = 6, LEAST_BIN_BITS = 3, MOST_BIN_BITS = 8 };

LFEC_STATIC_ASSERT(bins_are_bounded, sizeof(uint32_t) << MOST_BIN_BITS <= LFEC_PRUNED_BINS_);

/* The candidates, all with keys from `low` to `low + range`. */
typedef struct contest {
    lfec_beam_node *nodes;
    uint32_t count;
    uint32_t low;
    uint32_t range;
    lfec_beam_node *kept;
    uint32_t places; /* still to fill */
} contest;

uint32_t lfec_select_bin_bits(uint32_t count) {
    uint32_t bits = LEAST_BIN_BITS;
    while (bits < MOST_BIN_BITS && 1U << bits < count) {
        bits++;
    }
    return bits;
}

/* The least shift that leaves `range` within `bits` bits. */
static uint32_t shift_for(uint32_t range, uint32_t bits) {
    uint32_t shift = 0;
    range >>= bits - 1;
    for (uint32_t stride = 16; stride > 0; stride /= 2) {
        shift += range >> (shift + stride) != 0 ? stride : 0;
    }
    return shift;
}

static void shrink_range(contest *c, uint32_t *bins) {
    const uint32_t low = c->low, shift = shift_for(c->range, lfec_select_bin_bits(c->count));
    const lfec_beam_node *const end = c->nodes + c->count;
    memset(bins, 0, ((c->range >> shift) + 1) * sizeof *bins);
    LFEC_UNROLL
    for (const lfec_beam_node *node = c->nodes; node != end; node++) {
        bins[(node->key - low) >> shift]++;
    }
    uint32_t bin = 0, places = c->places;
    while (bins[bin] < places) {
        places -= bins[bin++];
    }
    const uint32_t cut = low + (bin << shift), width = 1U << shift;
    lfec_beam_node *kept = c->kept, *undecided = c->nodes;
    /* Noise would defeat branch prediction, so every node is written to both lists. */
    LFEC_UNROLL
    for (const lfec_beam_node *next = c->nodes; next != end; next++) {
        const lfec_beam_node node = *next;
        *kept = *undecided = node;
        kept += node.key < cut;
        undecided += node.key - cut < width;
    }
    *c = (contest){c->nodes, bins[bin], cut, width - 1, kept, places};
}

static void rank(const contest *c) {
    lfec_beam_node *kept = c->kept;
    for (uint32_t i = 0; i < c->count; i++) {
        uint32_t better = 0;
        for (uint32_t j = 0; j < c->count; j++) {
            better += c->nodes[j].key < c->nodes[i].key;
        }
        *kept = c->nodes[i];
        kept += better < c->places;
    }
}

uint32_t lfec_beam_select(lfec_beam *beam, uint32_t quota) {
    contest c = {beam->nodes, beam->count, beam->low, beam->high - beam->low, beam->spare, quota};
    uint32_t comparisons = 0;
    while (c.count > FEW && c.count > c.places) {
        comparisons += c.count;
        shrink_range(&c, beam->bins);
    }
    if (c.count == c.places) {
        memcpy(c.kept, c.nodes, c.count * sizeof *c.nodes);
    } else {
        comparisons += c.count * (c.count - 1) / 2;
        rank(&c);
    }
    lfec_beam_swap(beam, quota);
    return comparisons;
}
