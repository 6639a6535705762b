#include "convolutional/bcjr/bcjr.h"

#include "convolutional/code/pattern.h"
#include "convolutional/decoder/depuncture.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <lazyfec/soft_decoder.h>
#include <string.h>

/* A vector kernel keeps this many metrics, which a cache holds, to spare most frames a sweep. */
enum { CACHED_METRICS = 1 << 18, CACHED_STEPS = 1 << 12 };

static bool has_vectors(const lfec_bcjr *bcjr) {
    return bcjr->sweeper->vector_bytes >= LFEC_MENU_BYTES;
}

void lfec_bcjr_place(lfec_bcjr *bcjr, const lfec_code *code, lfec_isa isa, uint32_t max_steps,
                     lfec_arena *arena) {
    *bcjr = (lfec_bcjr){.sweeper = lfec_bcjr_sweeper_for(isa), .sweep.outputs = code->outputs};
    lfec_register_init(&bcjr->reg, code);
    bcjr->memory = bcjr->reg.memory;
    while (1U << bcjr->memory < bcjr->sweeper->vector_bytes) {
        bcjr->memory++;
    }
    /* Memory is least when the blocks are as many as their steps. */
    const uint32_t states = 1U << bcjr->memory,
                   cached = has_vectors(bcjr) ? lfec_min(CACHED_METRICS, CACHED_STEPS * states) : 0;
    uint32_t block = LFEC_STEPS_TO_NORMALISE;
    while (block * states < cached || (block < 1U << 15 && block * block < max_steps)) {
        block *= 2;
    }
    block = bcjr->block_steps = lfec_min(block, max_steps);
    lfec_bcjr_sweep_place(&bcjr->sweep, bcjr->sweeper->vector_bytes, states, block, arena);
    bcjr->checkpoints = lfec_arena_take(arena, (max_steps - 1) / block, states * sizeof(uint32_t));
    bcjr->depunctured = lfec_arena_take(arena, block, code->outputs);
}

/* Let a step cost at most G, in a register of memory m. A bit that is not fixed can be flipped by
 * one input, which changes m + 1 steps, so its value is at most (m + 1)G. A wrong end saves a path
 * at most mG, so a penalty over (2m + 1)G shows only in fixed bits. A row's metrics then lie within
 * the penalty and mG of its least, which gains at most G a step until it is normalised. */
void lfec_bcjr_prepare(lfec_bcjr *bcjr, bool coded, uint32_t greatest_prior) {
    lfec_bcjr_sweep *sweep = &bcjr->sweep;
    const uint32_t step = 128 * sweep->outputs + greatest_prior, memory = bcjr->memory;
    bcjr->greatest_value = (int32_t)((memory + 1) * step);
    bcjr->penalty = (2 * memory + 1) * step + 1;
    const uint32_t in_a_row = bcjr->penalty + (memory + LFEC_STEPS_TO_NORMALISE) * step;
    const bool wide = !has_vectors(bcjr) || 2 * in_a_row + step > lfec_greatest_metric(false);
    if (sweep->vectors == 0 || sweep->wide != wide) {
        sweep->wide = wide;
        lfec_bcjr_sweep_fill_tables(sweep, bcjr->sweeper->vector_bytes, 1U << memory, &bcjr->reg);
    }
    bcjr->coded = coded;
    sweep->first_bit = coded ? 1 : 0;
    sweep->bit_count = coded ? sweep->outputs : 1;
    sweep->new_bit_only = !coded && bcjr->reg.feedback == 1;
}

LFEC_STATIC_ASSERT(wide_metrics_fit,
                   (6 * LFEC_MAX_CONSTRAINT_LENGTH + 2 * LFEC_STEPS_TO_NORMALISE) <
                       INT32_MAX / (LFEC_MAX_PRIOR + 128 * LFEC_MAX_OUTPUTS));

/* A lengthened register has several states for each of the code's. */
static void set_end(const lfec_bcjr *bcjr, void *row, int32_t state) {
    const uint32_t own = (1U << bcjr->reg.memory) - 1;
    for (uint32_t i = 0; i < 1U << bcjr->memory; i++) {
        const bool allowed = state < 0 || (i & own) == (uint32_t)state;
        lfec_metric_put(row, bcjr->sweep.wide, i, allowed ? 0 : bcjr->penalty);
    }
}

/* The symbols that were sent from step `first` on. */
static lfec_source source_at(const lfec_bcjr *bcjr, uint32_t first) {
    const lfec_pattern *pattern = &bcjr->layout.puncture;
    const uint32_t serial = first * bcjr->sweep.outputs;
    const uint32_t sent = pattern->length != 0 ? lfec_pattern_sent(pattern, serial) : serial;
    return (lfec_source){bcjr->soft + sent, bcjr->layout.symbols - sent, *pattern,
                         pattern->length != 0 ? serial % pattern->length : 0};
}

static uint64_t sweep_block(lfec_bcjr *bcjr, uint32_t first) {
    lfec_bcjr_sweep *sweep = &bcjr->sweep;
    lfec_source source = source_at(bcjr, first);
    sweep->steps = lfec_min(bcjr->block_steps, bcjr->layout.steps - first);
    sweep->symbols = source.soft;
    if (source.pattern.length != 0) {
        lfec_depuncture(&source, bcjr->depunctured, (size_t)sweep->steps * sweep->outputs);
        sweep->symbols = bcjr->depunctured;
    }
    const bool has_prior = bcjr->prior != NULL && first < bcjr->layout.bits;
    sweep->prior = has_prior ? bcjr->prior + first : NULL;
    sweep->prior_steps = has_prior ? bcjr->layout.bits - first : 0;
    return bcjr->sweeper->forward(sweep);
}

/* The least metric of the paths that have a bit as 1, given its value and their least of all. */
static int32_t least_with_1(int32_t value, int32_t least) {
    return value == LFEC_CERTAIN ? value : least + (value > 0 ? value : 0);
}

static int32_t either_with_1(int32_t old, int32_t added, int32_t excess) {
    const int32_t a = least_with_1(old, excess < 0 ? -excess : 0);
    const int32_t b = least_with_1(added, excess > 0 ? excess : 0);
    return a < b ? a : b;
}

/* A bit's value over two sets of paths. The best added path is worse than the best old one by
 * `excess`. One of the two terms is 0, so a bit that is fixed in both stays certain. */
static int32_t merged(int32_t old, int32_t added, int32_t excess) {
    return either_with_1(old, added, excess) - either_with_1(-old, -added, excess);
}

/* Only a penalty makes a value greater than that, and then the bit is fixed. */
static int32_t exact(int32_t value, int32_t greatest) {
    if (LFEC_RARELY((uint32_t)value + (uint32_t)greatest > 2 * (uint32_t)greatest)) {
        return value > 0 ? LFEC_CERTAIN : -LFEC_CERTAIN;
    }
    return value;
}

static uint32_t keep_sent(int32_t *values, uint32_t count, lfec_pattern pattern, uint32_t phase) {
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        values[kept] = values[i];
        kept += lfec_bit_at(pattern.bits, phase);
        phase = phase + 1 == pattern.length ? 0 : phase + 1;
    }
    return kept;
}

/* Writes a block's values, or with an `excess` merges them into those that are there. */
static void deliver(const lfec_bcjr *bcjr, uint32_t first, const int32_t *excess) {
    const lfec_bcjr_sweep *sweep = &bcjr->sweep;
    const int32_t greatest = bcjr->greatest_value;
    lfec_source sent = {bcjr->soft, 0, {NULL, 0}, 0};
    uint32_t count = sweep->steps * sweep->bit_count;
    size_t place = first;
    if (bcjr->coded) {
        sent = source_at(bcjr, first);
        place = bcjr->layout.symbols - sent.left;
    } else {
        count = first < bcjr->layout.bits ? lfec_min(count, bcjr->layout.bits - first) : 0;
    }
    int32_t *const values = sweep->values;
    if (sent.pattern.length != 0) {
        count = keep_sent(values, count, sent.pattern, sent.phase);
    }
    if (count == 0) {
        return;
    }
    int32_t *const out = bcjr->values + place;
    for (uint32_t i = 0; excess == NULL && i < count; i++) {
        out[i] = exact(values[i], greatest);
    }
    for (uint32_t i = 0; excess != NULL && i < count; i++) {
        out[i] = merged(out[i], exact(values[i], greatest), *excess);
    }
}

/* The least metric in a row of `before` among the states that stand for `state`. */
static uint32_t metric_of(const lfec_bcjr *bcjr, const void *row, uint32_t state) {
    uint32_t least = UINT32_MAX;
    for (; state < 1U << bcjr->memory; state += 1U << bcjr->reg.memory) {
        least = lfec_min(least, lfec_metric_at(row, bcjr->sweep.wide, state));
    }
    return least;
}

/* Gives the values of the paths between two states. `best` is NULL but for tail-biting, where it is
 * the least metric among the states before this one, whose values are merged with these. */
static void decode_between(lfec_bcjr *bcjr, int32_t start, int32_t end, uint64_t *best) {
    lfec_bcjr_sweep *sweep = &bcjr->sweep;
    const size_t row = (size_t)(sweep->wide ? 4 : 2) << bcjr->memory;
    const uint32_t block = bcjr->block_steps;
    uint8_t *const before = sweep->before, *checkpoint = bcjr->checkpoints;
    uint32_t first = 0;
    uint64_t metric = 0;
    set_end(bcjr, before, start);
    for (; first + block < bcjr->layout.steps; first += block, checkpoint += row) {
        memcpy(checkpoint, before, row);
        metric += sweep_block(bcjr, first);
        memcpy(before, before + block * row, row);
    }
    metric += sweep_block(bcjr, first);

    int32_t excess = 0;
    const bool merges = best != NULL && start > 0;
    if (best != NULL) {
        metric += metric_of(bcjr, before + sweep->steps * row, (uint32_t)end);
        excess = merges ? (int32_t)((int64_t)metric - (int64_t)*best) : 0;
        *best = excess > 0 ? *best : metric;
    }
    set_end(bcjr, sweep->after, end);
    for (;;) {
        bcjr->sweeper->backward(sweep);
        deliver(bcjr, first, merges ? &excess : NULL);
        if (first == 0) {
            return;
        }
        first -= block;
        checkpoint -= row;
        memcpy(before, checkpoint, row);
        (void)sweep_block(bcjr, first);
    }
}

void lfec_bcjr_decode(lfec_bcjr *bcjr, const int8_t *soft, const int32_t *prior, int32_t *values) {
    const lfec_layout *layout = &bcjr->layout;
    bcjr->soft = soft;
    bcjr->prior = prior;
    bcjr->values = values;
    if (layout->termination != LFEC_TAIL_BITING) {
        decode_between(bcjr, lfec_register_state(&bcjr->reg, layout->start_state),
                       lfec_register_state(&bcjr->reg, layout->end_state), NULL);
        return;
    }
    uint64_t best = 0;
    for (int32_t state = 0; state < 1 << bcjr->reg.memory; state++) {
        decode_between(bcjr, state, state, &best);
    }
}
