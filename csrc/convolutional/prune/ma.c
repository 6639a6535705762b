/* lfec_ma: the M-algorithm on the conventional trellis. */
#include "convolutional/code/generator.h"
#include "convolutional/prune/walk.h"
#include "platform/bits.h"
#include "platform/compiler.h"

enum { BYTE = 8, BYTES = 1 << BYTE };

typedef struct move {
    uint16_t state; /* the bits that an input sets in the next state */
    uint16_t label; /* and those that it flips, the inversion included */
} move;

typedef struct ma_engine {
    lfec_walk walk;
    lfec_generator generator;
    uint32_t stored; /* the bits of an input that enter the state; others make parallel edges */
    uint32_t end;
    move *moves;
    /* Labels and costs are looked up a byte at a time, so that no table grows with the states. */
    uint32_t *low_costs;
    uint32_t *high_costs;
    uint16_t low_labels[BYTES];
    uint16_t high_labels[BYTES / 2];
} ma_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(ma_engine) <= LFEC_ENGINE_ + LFEC_PRUNED_MORE_);

/* The cost of each label of `count` symbols, on top of `base`. Returns the most that they add. */
static uint32_t price(const int8_t *symbols, uint32_t count, uint32_t base, uint32_t *costs) {
    uint32_t dearest = 0;
    costs[0] = base;
    for (uint32_t j = 0; j < count; j++) {
        const uint32_t one = (uint32_t)(symbols[j] > 0 ? symbols[j] : 0) << LFEC_METRIC_SHIFT;
        const uint32_t zero = one - ((uint32_t)symbols[j] << LFEC_METRIC_SHIFT);
        for (uint32_t label = 0; label < 1U << j; label++) {
            costs[(1U << j) + label] = costs[label] + one;
            costs[label] += zero;
        }
        dearest += zero + one;
    }
    return dearest;
}

static uint32_t label_of(const ma_engine *engine, uint32_t key) {
    return engine->low_labels[key % BYTES] ^ engine->high_labels[key / BYTES % BYTES];
}

/* A step of a rate 1/n code with a byte of outputs at most. */
static LFEC_NOINLINE void extend_by_bit(ma_engine *engine, uint32_t dearest) {
    lfec_beam *beam = &engine->walk.beam;
    lfec_families families = lfec_beam_families(beam);
    const uint32_t *costs = engine->low_costs, mask = engine->walk.states - 1;
    const uint32_t zero = engine->moves[0].label, one = engine->moves[1].label;
    const lfec_beam_node *node = beam->nodes, *const end = node + beam->count;
    uint32_t least = UINT32_MAX, most = 0;
    for (uint32_t link = 0; node != end; node++, link += 2) {
        const uint32_t key = node->key, label = label_of(engine, key), state = key << 1 & mask;
        const uint32_t even = lfec_key_in(key, state) + costs[label ^ zero];
        const uint32_t odd = lfec_key_in(key, state) + costs[label ^ one] + 1;
        least = lfec_min(least, key);
        most = lfec_max(most, key);
        lfec_beam_node *pair = NULL;
        if (LFEC_RARELY(lfec_family_find(&families, state, 2, &pair))) {
            const uint32_t lower = (key & mask) <= mask / 2;
            pair[0].link = even < pair[0].key + lower ? link : pair[0].link;
            pair[1].link = odd < pair[1].key + lower ? link + 1 : pair[1].link;
            pair[0].key = lfec_min(pair[0].key, even);
            pair[1].key = lfec_min(pair[1].key, odd);
        } else {
            pair[0] = (lfec_beam_node){even, link};
            pair[1] = (lfec_beam_node){odd, link + 1};
        }
    }
    lfec_beam_extended(beam, 2 * families.count, least, most, dearest);
}

static uint32_t subsets_of(uint32_t bits) {
    uint32_t count = 1;
    for (; bits != 0; bits &= bits - 1) {
        count *= 2;
    }
    return count;
}

/* They come in rising order, and end where they began: at 0. */
static uint32_t next_subset(uint32_t subset, uint32_t bits) {
    return (subset - bits) & bits;
}

/* The best of the parallel edges that differ from `input` in `loose` bits: its cost and input. */
static lfec_beam_node best_edge(const ma_engine *engine, uint32_t label, uint32_t input,
                                uint32_t loose) {
    lfec_beam_node best = {0, 0};
    uint32_t subset = 0;
    do {
        const uint32_t sent = label ^ engine->moves[input | subset].label;
        const uint32_t cost = engine->low_costs[sent % BYTES] + engine->high_costs[sent / BYTES];
        /* Costs carry the same negative base, so only their difference has a meaning. */
        if (subset == 0 || (cost - best.key) >> 31 != 0) {
            best = (lfec_beam_node){cost, input | subset};
        }
        subset = next_subset(subset, loose);
    } while (subset != 0);
    return best;
}

/* A step of any code, whose inputs are `forced` but for the `open` bits. */
static void extend(ma_engine *engine, uint32_t open, uint32_t forced, uint32_t dearest) {
    lfec_beam *beam = &engine->walk.beam;
    lfec_families families = lfec_beam_families(beam);
    const uint32_t inputs = engine->generator.inputs, branching = open & engine->stored;
    const uint32_t size = subsets_of(branching);
    uint32_t least = UINT32_MAX, most = 0;
    for (uint32_t i = 0; i < beam->count; i++) {
        const uint32_t key = beam->nodes[i].key, label = label_of(engine, key);
        const uint32_t state = key & LFEC_STATE_MASK;
        const uint32_t shifted = lfec_generator_shift(&engine->generator, state);
        least = lfec_min(least, key);
        most = lfec_max(most, key);
        lfec_beam_node *child = NULL;
        const bool met =
            lfec_family_find(&families, shifted | engine->moves[forced].state, size, &child);
        uint32_t subset = 0;
        do {
            lfec_beam_node node = best_edge(engine, label, forced | subset, open ^ branching);
            node.key += lfec_key_in(key, shifted | engine->moves[forced | subset].state);
            node.link |= i << inputs;
            if (!met || lfec_beam_prefers(beam, node, *child, inputs)) {
                *child = node;
            }
            child++;
            subset = next_subset(subset, branching);
        } while (subset != 0);
    }
    lfec_beam_extended(beam, size * families.count, least, most, dearest);
}

/* The bits of the input that the end leaves open. Forcing the rest means that pruning cannot lose
 * the end. */
static uint32_t open_bits(const ma_engine *engine, uint32_t later) {
    const lfec_generator *generator = &engine->generator;
    uint32_t open = 0;
    for (uint32_t row = 0; row < generator->inputs; row++) {
        open = open << 1 | (later >= generator->degrees[row]);
    }
    return later >= engine->walk.plan->call->tail ? open : 0;
}

static void step(lfec_walk *walk, const int8_t *symbols, uint32_t later) {
    ma_engine *engine = (ma_engine *)walk;
    const lfec_generator *generator = &engine->generator;
    const uint32_t outputs = generator->outputs, low = lfec_min(outputs, BYTE);
    const uint32_t extended = walk->beam.count;
    const uint32_t dearest = price(symbols, low, 0U - walk->beam.low, engine->low_costs) +
                             price(symbols + low, outputs - low, 0, engine->high_costs);
    uint32_t edges = extended << generator->inputs;
    if (later < generator->tail) {
        const uint32_t open = open_bits(engine, later);
        extend(engine, open, lfec_generator_tail(generator, engine->end, later) & ~open, dearest);
        edges = extended * subsets_of(open);
    } else if (generator->inputs == 1 && engine->stored == 1 && outputs == low) {
        extend_by_bit(engine, dearest);
    } else {
        extend(engine, (1U << generator->inputs) - 1, 0, dearest);
    }
    lfec_walk_prune(walk, extended, edges, walk->m);
}

static void fill_tables(ma_engine *engine) {
    const lfec_generator *generator = &engine->generator;
    const uint32_t mask = engine->walk.states - 1;
    for (uint32_t byte = 0; byte < BYTES; byte++) {
        engine->low_labels[byte] = (uint16_t)lfec_generator_label(generator, byte & mask, 0);
    }
    for (uint32_t byte = 0; byte < BYTES / 2; byte++) {
        engine->high_labels[byte] =
            (uint16_t)lfec_generator_label(generator, byte << BYTE & mask, 0);
    }
    for (uint32_t input = 0; input < 1U << generator->inputs; input++) {
        engine->moves[input] =
            (move){(uint16_t)lfec_generator_next(generator, 0, input),
                   (uint16_t)(lfec_generator_label(generator, 0, input) ^ generator->invert)};
    }
}

static void *place(lfec_plan *plan, lfec_arena *arena) {
    ma_engine *engine = lfec_arena_take(arena, 1, sizeof *engine);
    lfec_generator generator;
    lfec_walk walk;
    lfec_generator_init(&generator, plan->code);
    lfec_walk_place(&walk, plan, arena, generator.memory, step);
    lfec_beam_place(&walk.beam, arena, generator.memory,
                    lfec_min(walk.m << generator.inputs, walk.states), walk.m);
    const uint32_t low = lfec_min(generator.outputs, BYTE), high = generator.outputs - low;
    move *moves = lfec_arena_take(arena, (size_t)1 << generator.inputs, sizeof *moves);
    uint32_t *costs = lfec_arena_take(arena, (1U << low) + (1U << high), sizeof *costs);
    if (engine != NULL) {
        engine->walk = walk;
        engine->generator = generator;
        engine->moves = moves;
        engine->low_costs = costs;
        engine->high_costs = costs + (1U << low);
        engine->stored = 0;
        for (uint32_t row = 0; row < generator.inputs; row++) {
            engine->stored = engine->stored << 1 | (generator.degrees[row] > 0);
        }
        fill_tables(engine);
    }
    return engine;
}

static uint32_t decode(ma_engine *engine, lfec_stretch *stretch, uint32_t frame) {
    engine->end = (uint32_t)stretch->end;
    return lfec_walk_advance(&engine->walk, stretch, frame);
}

static void solve(void *engine, lfec_stretch *frames, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        decode(engine, &frames[i], i);
    }
}

static uint32_t advance(void *engine, lfec_stretch *stretch) {
    return decode(engine, stretch, 0);
}

const lfec_algorithm lfec_ma = {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS |
                                             LFEC_DOES_COUNTS | LFEC_TAKES_M,
                                .place = place,
                                .solve = solve,
                                .restart = lfec_walk_restart,
                                .advance = advance};
