/* The multitrellis detectors: each symbol comes from a small table of its own, and the earlier
 * decisions. */
#include "relay/relay_algorithm.h"

#include "platform/bits.h"
#include "relay/mva/mva_table.h"

#include <string.h>

typedef struct mva_engine {
    const lfec_relay_plan *plan;
    uint32_t delays[LFEC_MVA_TAPS];
    uint32_t offsets[LFEC_MVA_OFFSETS];
    uint32_t rows[LFEC_MVA_OFFSETS]; /* of the sample at each offset */
    uint32_t used;                   /* how many of the offsets */
    uint8_t *decided;                /* a ring */
    uint32_t mask;
    uint32_t position;
    lfec_mva_table table;
} mva_engine;

/* Finds 0, K and J, and says whether the table serves them. A channel with fewer taps has silent
 * ones for the rest, whose delays then make no difference. */
static bool find_delays(const lfec_relay_channel *channel, uint32_t *delays) {
    uint32_t k = 0, j = 0;
    bool direct = false;
    for (uint32_t row = 0; row < channel->row_count; row++) {
        const lfec_relay_term *taps = lfec_relay_taps(channel, row);
        for (uint32_t tap = 0; tap < channel->rows[row].taps; tap++) {
            const uint32_t delay = taps[tap].delay;
            if (lfec_mva_is_silent(&taps[tap])) {
                continue;
            }
            if (delay == 0) {
                direct = true;
            } else if (delay != k && delay != j) {
                if (j != 0) {
                    return false;
                }
                j = k == 0 ? 0 : lfec_max(k, delay);
                k = k == 0 ? delay : lfec_min(k, delay);
            }
        }
    }
    delays[LFEC_MVA_TAP_0] = 0;
    delays[LFEC_MVA_TAP_K] = lfec_max(k, 1);
    delays[LFEC_MVA_TAP_J] = lfec_max(j, delays[LFEC_MVA_TAP_K] + 1);
    /* Below J = 2K, only these two ratios make offsets coincide. */
    return direct && (j == 0 || (j < 2 * k && 2 * j != 3 * k && 3 * j != 4 * k));
}

static lfec_status weigh(lfec_relay_plan *plan) {
    const uint32_t order = plan->config.channel->order;
    uint32_t delays[LFEC_MVA_TAPS];
    plan->state_bits = 3 * plan->extent.symbol_bits;
    plan->effort = ((order + 7) * order + 1) * order;
    plan->exact = false;
    return find_delays(plan->config.channel, delays) ? LFEC_OK : LFEC_ERROR_TAP_PATTERN;
}

static void *place(lfec_relay_plan *plan, lfec_arena *arena, uint32_t used) {
    uint32_t delays[LFEC_MVA_TAPS] = {0}, ring = 1;
    (void)find_delays(plan->config.channel, delays);
    const uint32_t k = delays[LFEC_MVA_TAP_K], j = delays[LFEC_MVA_TAP_J];
    const uint32_t offsets[LFEC_MVA_OFFSETS] = {0,         k,         j,         2 * k,     k + j,
                                                2 * j,     3 * k,     2 * k + j, k + 2 * j, j - k,
                                                2 * k - j, 2 * j - k, 3 * k - j};
    while (ring < j) {
        ring *= 2;
    }
    /* The table fixes the look-ahead: more would change no decision. */
    plan->block = lfec_relay_cycles(plan, 16);
    plan->window = plan->block + offsets[LFEC_MVA_K_2J];
    mva_engine *engine = lfec_arena_take(arena, 1, sizeof *engine);
    uint8_t *decided = lfec_arena_take(arena, ring, 1);
    if (engine != NULL) {
        memset(engine, 0, sizeof *engine);
        memcpy(engine->delays, delays, sizeof delays);
        memcpy(engine->offsets, offsets, sizeof offsets);
        engine->plan = plan;
        engine->used = used;
        engine->decided = decided;
        engine->mask = ring - 1;
    }
    return engine;
}

static void *place_plain(lfec_relay_plan *plan, lfec_arena *arena) {
    return place(plan, arena, LFEC_MVA_TERMS);
}

static void *place_plus(lfec_relay_plan *plan, lfec_arena *arena) {
    return place(plan, arena, LFEC_MVA_OFFSETS);
}

static void restart(void *opaque) {
    mva_engine *engine = opaque;
    const uint32_t lead = engine->plan->config.channel->lead;
    memset(engine->decided, 0, (size_t)engine->mask + 1);
    engine->position = 0;
    for (uint32_t offset = 0; offset < engine->used; offset++) {
        const uint32_t row = engine->offsets[offset];
        engine->rows[offset] = row < lead ? row : lead + row % engine->plan->extent.cycle;
    }
}

/* Fills in one term for the symbol at `first`. */
static void gather(mva_engine *engine, const lfec_relay_stretch *stretch, uint32_t first,
                   uint32_t offset) {
    const lfec_relay_channel *channel = engine->plan->config.channel;
    const uint32_t index = first + engine->offsets[offset], row = engine->rows[offset];
    const lfec_relay_term *tap = lfec_relay_taps(channel, row), *const end =
                                                                    tap + channel->rows[row].taps;
    lfec_mva_term *term = &engine->table.terms[offset];
    memset(term, 0, sizeof *term);
    if (index >= stretch->count) {
        return;
    }
    term->sample = stretch->samples[index];
    for (; tap != end; tap++) {
        if (lfec_mva_is_silent(tap)) {
            continue;
        }
        if (offset >= LFEC_MVA_TERMS && tap->delay != 0) {
            memset(term, 0, sizeof *term); /* not a listening phase */
            return;
        }
        if (lfec_relay_is_sent(stretch, index, tap->delay)) {
            term->taps[(tap->delay != 0) + (tap->delay == engine->delays[LFEC_MVA_TAP_J])] = *tap;
        }
    }
}

/* Takes a tap whose symbol is already decided out of its term. */
static void cancel(mva_engine *engine, uint32_t offset, uint32_t tap) {
    lfec_mva_term *term = &engine->table.terms[offset];
    const uint32_t position = engine->position + engine->offsets[offset] - engine->delays[tap];
    const lfec_sample product =
        lfec_relay_product(&term->taps[tap], engine->decided[position & engine->mask],
                           engine->plan->extent.symbol_bits);
    term->sample.i = (int16_t)(term->sample.i - product.i);
    term->sample.q = (int16_t)(term->sample.q - product.q);
    term->taps[tap].i = term->taps[tap].q = 0;
}

static uint32_t decide(mva_engine *engine, const lfec_relay_stretch *stretch, uint32_t index) {
    const lfec_relay_plan *plan = engine->plan;
    lfec_mva_table *table = &engine->table;
    const uint32_t order = plan->config.channel->order;
    for (uint32_t offset = 0; offset <= LFEC_MVA_J; offset++) {
        gather(engine, stretch, index, offset);
    }
    cancel(engine, LFEC_MVA_0, LFEC_MVA_TAP_K);
    cancel(engine, LFEC_MVA_0, LFEC_MVA_TAP_J);
    if (lfec_mva_is_silent(&table->terms[LFEC_MVA_K].taps[LFEC_MVA_TAP_K]) &&
        lfec_mva_is_silent(&table->terms[LFEC_MVA_J].taps[LFEC_MVA_TAP_J])) {
        plan->work->expansions++;
        return lfec_mva_decide_alone(table, plan->extent.symbol_bits);
    }
    cancel(engine, LFEC_MVA_K, LFEC_MVA_TAP_J);
    for (uint32_t offset = LFEC_MVA_J + 1; offset < engine->used; offset++) {
        gather(engine, stretch, index, offset);
    }
    /* The nodes are the entries of by_j, by_k and ahead, the symbol's values, and the root. */
    const uint32_t nodes = (3 * order + 1) * order + 1;
    plan->work->expansions += nodes;
    return lfec_mva_decide(table, plan->extent.symbol_bits);
}

static void advance(void *opaque, const lfec_relay_stretch *stretch) {
    mva_engine *engine = opaque;
    const lfec_relay_plan *plan = engine->plan;
    const uint32_t symbols = stretch->open ? plan->block : stretch->symbols;
    for (uint32_t index = 0; index < symbols; index++) {
        stretch->indices[index] = (uint8_t)decide(engine, stretch, index);
        engine->decided[engine->position++ & engine->mask] = stretch->indices[index];
        plan->work->branches += engine->table.branches;
        for (uint32_t offset = 0; offset < engine->used; offset++) {
            engine->rows[offset] = lfec_relay_next_row(plan->config.channel, engine->rows[offset]);
        }
    }
}

const lfec_relay_algorithm lfec_relay_mva = {
    .name = "mva", .weigh = weigh, .place = place_plain, .restart = restart, .advance = advance};
const lfec_relay_algorithm lfec_relay_mva_plus = {
    .name = "mva+", .weigh = weigh, .place = place_plus, .restart = restart, .advance = advance};
