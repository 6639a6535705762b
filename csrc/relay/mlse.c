/* Viterbi on the time-ordered trellis. A state is the latest symbols, the newest lowest. */
#include "relay/relay_algorithm.h"

#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

enum { MOST_ORDER = 8, CHOICE_BITS = 3, CHOICE_MASK = MOST_ORDER - 1 };

typedef struct mlse_engine {
    const lfec_relay_plan *plan;
    uint32_t *metrics; /* shifted up, to leave room for the choice of the oldest symbol */
    uint32_t *spare;
    lfec_sample *errors; /* by next state: the sample less that state's products */
    uint32_t *decisions;
    uint32_t depth; /* a state's symbols */
    uint32_t choice_width;
    uint32_t step_words;
    uint32_t least; /* of the metrics */
    uint32_t swept;
} mlse_engine;

static uint32_t depth_of(const lfec_relay_plan *plan) {
    return lfec_max(1, plan->extent.tap_span);
}

static lfec_status weigh(lfec_relay_plan *plan) {
    plan->state_bits = depth_of(plan) * plan->extent.symbol_bits;
    plan->effort = 1U << lfec_min(31, plan->state_bits + plan->extent.symbol_bits);
    plan->exact = true;
    return LFEC_OK;
}

static void *place(lfec_relay_plan *plan, lfec_arena *arena) {
    mlse_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    mlse_engine *engine = placed != NULL ? placed : &measured;
    const uint32_t states = 1U << plan->state_bits;
    engine->plan = plan;
    engine->depth = depth_of(plan);
    engine->choice_width = plan->extent.symbol_bits == 3 ? 4 : plan->extent.symbol_bits;
    engine->step_words = (states * engine->choice_width + 31) / 32;
    plan->block = lfec_relay_cycles(plan, 32);
    plan->window = plan->block + lfec_relay_delay(plan, 16 + 6 * engine->depth);
    const uint32_t steps = plan->config.max_symbols > 0
                               ? plan->config.max_symbols + plan->extent.tap_span
                               : plan->window;
    engine->metrics = lfec_arena_take(arena, states, sizeof(uint32_t));
    engine->spare = lfec_arena_take(arena, states, sizeof(uint32_t));
    engine->errors = lfec_arena_take(arena, states, sizeof(lfec_sample));
    engine->decisions = lfec_arena_take(arena, steps, engine->step_words * sizeof(uint32_t));
    return placed;
}

static void restart(void *opaque) {
    mlse_engine *engine = opaque;
    memset(engine->metrics, 0, sizeof(uint32_t) << engine->plan->state_bits);
    engine->least = engine->swept = 0;
}

/* Fills in `errors`, a delay at a time, and the products of the symbol that leaves. */
static void expect(const mlse_engine *engine, const lfec_relay_stretch *stretch, uint32_t row,
                   lfec_sample *oldest) {
    const lfec_relay_channel *channel = engine->plan->config.channel;
    const lfec_relay_term silent = {0, 0, 0}, *next = lfec_relay_taps(channel, row),
                          *const end = next + channel->rows[row].taps;
    lfec_sample *errors = engine->errors;
    errors[0] = stretch->samples[engine->swept];
    for (uint32_t delay = 0, known = 1; delay <= engine->depth; delay++, known *= channel->order) {
        const lfec_relay_term *tap = next != end && next->delay == delay ? next++ : &silent;
        tap = lfec_relay_is_sent(stretch, engine->swept, delay) ? tap : &silent;
        for (uint32_t symbol = channel->order; symbol-- > 0;) {
            const lfec_sample product =
                lfec_relay_product(tap, symbol, engine->plan->extent.symbol_bits);
            oldest[symbol] = product;
            lfec_sample *part = errors + (delay < engine->depth ? (size_t)symbol * known : 0);
            for (uint32_t state = 0; state < known && delay < engine->depth; state++) {
                part[state] = (lfec_sample){(int16_t)(errors[state].i - product.i),
                                            (int16_t)(errors[state].q - product.q)};
            }
        }
    }
}

LFEC_TEMPLATE void select_edges(mlse_engine *engine, const lfec_sample *oldest,
                                uint32_t symbol_bits) {
    const uint32_t states = 1U << engine->plan->state_bits, stride = states >> symbol_bits;
    const uint32_t order = 1U << symbol_bits, width = engine->choice_width, floor = engine->least;
    const lfec_sample *errors = engine->errors;
    uint32_t *decisions = engine->decisions + (size_t)engine->swept * engine->step_words;
    uint32_t *const metrics = engine->metrics, *const next = engine->spare;
    uint32_t least = UINT32_MAX, word = 0, filled = 0;
    for (uint32_t state = 0; state < states; state++) {
        uint32_t best = UINT32_MAX;
        LFEC_UNROLL
        for (uint32_t choice = 0; choice < order; choice++) {
            const uint32_t cost = lfec_relay_cost(errors[state].i - oldest[choice].i,
                                                  errors[state].q - oldest[choice].q);
            best = lfec_min(best, metrics[(state >> symbol_bits) + choice * stride] +
                                      (cost << CHOICE_BITS) + choice);
        }
        next[state] = (best & ~(uint32_t)CHOICE_MASK) - floor;
        least = lfec_min(least, next[state]);
        word |= (best & CHOICE_MASK) << filled;
        filled += width;
        if (filled == 32 || state == states - 1) {
            *decisions++ = word;
            word = filled = 0;
        }
    }
    engine->least = least;
    engine->metrics = next;
    engine->spare = metrics;
}

static void sweep(mlse_engine *engine, const lfec_relay_stretch *stretch) {
    const lfec_relay_plan *plan = engine->plan;
    const lfec_relay_channel *channel = plan->config.channel;
    const uint64_t nodes = (uint64_t)(stretch->count - engine->swept) * (1U << plan->state_bits);
    plan->work->expansions += nodes;
    plan->work->branches += nodes * channel->order;
    uint32_t row = stretch->row + engine->swept;
    row = row < channel->lead ? row : channel->lead + row % plan->extent.cycle;
    for (; engine->swept < stretch->count; engine->swept++) {
        lfec_sample oldest[MOST_ORDER] = {{0, 0}};
        expect(engine, stretch, row, oldest);
        if (channel->order == 4) {
            select_edges(engine, oldest, 2);
        } else {
            select_edges(engine, oldest, plan->extent.symbol_bits);
        }
        row = lfec_relay_next_row(channel, row);
    }
}

static void trace_back(const mlse_engine *engine, uint8_t *indices) {
    const uint32_t symbol_bits = engine->plan->extent.symbol_bits, mask = (1U << symbol_bits) - 1;
    uint32_t state = 0;
    while (engine->metrics[state] != engine->least) {
        state++;
    }
    for (uint32_t step = engine->swept; step-- > 0;) {
        const uint32_t *decisions = engine->decisions + (size_t)step * engine->step_words;
        const uint32_t bit = state * engine->choice_width;
        indices[step] = (uint8_t)(state & mask);
        state = (state | (decisions[bit / 32] >> bit % 32 & mask) << engine->plan->state_bits) >>
                symbol_bits;
    }
}

static void advance(void *opaque, const lfec_relay_stretch *stretch) {
    mlse_engine *engine = opaque;
    sweep(engine, stretch);
    trace_back(engine, stretch->indices);
    if (stretch->open) {
        engine->swept -= engine->plan->block;
        memmove(engine->decisions,
                engine->decisions + (size_t)engine->plan->block * engine->step_words,
                sizeof(uint32_t) * engine->swept * engine->step_words);
    }
}

const lfec_relay_algorithm lfec_relay_mlse = {
    .name = "mlse", .weigh = weigh, .place = place, .restart = restart, .advance = advance};
