/* lfec_mma, lfec_pma and lfec_fma: M-algorithms on the minimal trellis, which differ only in their
 * quotas. */
#include "convolutional/prune/walk.h"
#include "convolutional/trellis/module.h"
#include "platform/compiler.h"

typedef enum rule { EACH_MODULE, PROPORTIONAL, EACH_SECTION } rule;

/* A section, ready for use. */
typedef struct pruned_section {
    uint32_t quota;
    uint16_t label_mask;
    uint8_t position;
    uint8_t input; /* the entering bit, as a mask on the reduced input; 0 if none enters */
    uint8_t leaves;
    uint8_t column;
    uint8_t silent;
} pruned_section;

typedef struct minimal_ma_engine {
    lfec_walk walk;
    lfec_module module;
    pruned_section *pruned_sections;
    uint32_t depth; /* the most steps for which a state holds a bit */
    uint32_t start; /* the module's state at the start of a stream's next stretch */
    uint32_t user_end;
    uint32_t end;
} minimal_ma_engine;

LFEC_STATIC_ASSERT(engine_is_bounded, sizeof(minimal_ma_engine) +
                                              sizeof(pruned_section[LFEC_MAX_SECTIONS]) +
                                              sizeof(uint64_t[LFEC_MAX_MATRIX_OUTPUTS]) +
                                              sizeof(uint32_t[LFEC_MAX_TRELLIS_WORDS]) <=
                                          LFEC_ENGINE_ + LFEC_PRUNED_MORE_);

/* What a section does with its entering bit. */
enum {
    NO_BIT,
    FORCED_BIT,
    BOTH_BITS,
    BETTER_BIT /* it leaves at once, so its edges are parallel */
};

/* An edge from an even state wins a tie, as that is the lower of the two that meet. */
LFEC_TEMPLATE void offer(lfec_beam_node *child, lfec_beam_node node, bool met, uint32_t edge) {
    if (!met || node.key < child->key + (~edge & 1U)) {
        *child = node;
    }
}

LFEC_TEMPLATE void extend(lfec_beam *beam, const pruned_section *s, int32_t symbol, uint32_t bit,
                          bool leaves) {
    const uint32_t dearest = (uint32_t)(symbol < 0 ? -symbol : symbol) << LFEC_METRIC_SHIFT;
    const uint32_t hard = symbol < 0, position = s->position, mask = s->label_mask;
    const uint32_t input = s->input, low = beam->low, flips = mask >> position & 1U;
    const uint32_t size = bit == BOTH_BITS ? 2 : 1;
    const bool merges = leaves && bit != BETTER_BIT;
    lfec_families families = merges ? lfec_beam_families(beam) : (lfec_families){0};
    lfec_beam_node *child = beam->spare;
    uint32_t least = UINT32_MAX, most = 0;
    for (const lfec_beam_node *next = beam->nodes, *end = next + beam->count; next != end; next++) {
        lfec_beam_node node = *next;
        uint32_t edge = lfec_node_state(node);
        least = lfec_min(least, node.key);
        most = lfec_max(most, node.key);
        edge = bit == NO_BIT ? edge : lfec_edge_from(edge, position);
        edge |= (uint32_t)(bit == FORCED_BIT && (node.link & input) != 0) << position;
        uint32_t wrong = lfec_edge_label(edge, mask) ^ hard;
        if (bit == BETTER_BIT && (wrong & flips) * dearest != 0) {
            wrong = 0;
            node.link |= input;
        }
        const uint32_t key = lfec_key_in(node.key - low, edge >> leaves);
        const bool met = merges && lfec_family_find(&families, edge >> leaves, size, &child);
        offer(child, (lfec_beam_node){key + wrong * dearest, node.link}, met, edge);
        if (bit == BOTH_BITS) {
            const uint32_t other = key + (1U << position >> leaves) + (wrong ^ flips) * dearest;
            offer(child + 1, (lfec_beam_node){other, node.link | input}, met, edge);
        }
        child += size;
    }
    lfec_beam_extended(beam, size * (merges ? families.count : beam->count), least, most, dearest);
}

/* Only the `open` bits of the input are free. Each node's link already has the others. */
static void take_section(lfec_beam *beam, const pruned_section *s, int32_t symbol, uint32_t open) {
    if (s->input == 0 && s->leaves) {
        extend(beam, s, symbol, NO_BIT, true);
    } else if (s->input == 0) {
        extend(beam, s, symbol, NO_BIT, false);
    } else if ((s->input & open) == 0) {
        extend(beam, s, symbol, FORCED_BIT, s->leaves);
    } else if (!s->leaves) {
        extend(beam, s, symbol, BOTH_BITS, false);
    } else if (s->position > 0) {
        extend(beam, s, symbol, BOTH_BITS, true);
    } else {
        extend(beam, s, symbol, BETTER_BIT, true);
    }
}

static void force(lfec_beam *beam, uint32_t input) {
    for (uint32_t i = 0; i < beam->count; i++) {
        beam->nodes[i].link |= input;
    }
}

static uint32_t label_cost(const int8_t *symbols, uint32_t outputs, uint32_t label) {
    uint32_t cost = 0;
    for (uint32_t j = 0; j < outputs; j++) {
        const int32_t against = label >> j & 1U ? symbols[j] : -symbols[j];
        cost += against > 0 ? (uint32_t)against : 0;
    }
    return cost << LFEC_METRIC_SHIFT;
}

/* A tail fixes the user's input. Unless that is the reduced input too, paths that meet inside the
 * module may have to part again, so the step is taken whole. */
static void extend_by_user_input(minimal_ma_engine *engine, const int8_t *symbols, uint32_t input) {
    const lfec_module *module = &engine->module;
    const lfec_generator *generator = &module->generator;
    const uint32_t memory = generator->memory, outputs = generator->outputs;
    lfec_beam *beam = &engine->walk.beam;
    lfec_families families = lfec_beam_families(beam);
    uint32_t least = UINT32_MAX, most = 0;
    for (uint32_t i = 0; i < beam->count; i++) {
        const lfec_beam_node from = beam->nodes[i];
        const uint32_t state = lfec_module_user_state(module, lfec_node_state(from));
        const uint32_t next =
            lfec_module_state(module, lfec_generator_next(generator, state, input));
        const uint32_t label = lfec_generator_label(generator, state, input) ^ generator->invert;
        const lfec_beam_node node = {
            lfec_key_in(from.key - beam->low, next) + label_cost(symbols, outputs, label),
            from.link | lfec_module_from_user(module, input << memory | state) >> memory};
        least = lfec_min(least, from.key);
        most = lfec_max(most, from.key);
        lfec_beam_node *child = NULL;
        if (!lfec_family_find(&families, next, 1, &child) ||
            lfec_beam_prefers(beam, node, *child, generator->inputs)) {
            *child = node;
        }
    }
    lfec_beam_extended(beam, families.count, least, most,
                       label_cost(symbols, outputs, 0) + label_cost(symbols, outputs, UINT32_MAX));
}

/* Forces the bits that the end state still holds, so that pruning cannot lose it. Returns the
 * others. */
static uint32_t force_end(minimal_ma_engine *engine, uint32_t later) {
    uint32_t known = engine->walk.states - 1, bits = engine->end, open = 0, input = 0;
    for (uint32_t back = 0; back <= later; back++) {
        open = input = 0;
        for (uint32_t t = engine->module.count; t-- > 0;) {
            const pruned_section *s = &engine->pruned_sections[t];
            known <<= s->leaves;
            bits <<= s->leaves;
            if (s->input != 0) {
                open |= known >> s->position & 1U ? 0 : s->input;
                input |= bits >> s->position & 1U ? s->input : 0;
                known = lfec_edge_start(known, s->position);
                bits = lfec_edge_start(bits, s->position);
            }
        }
    }
    force(&engine->walk.beam, input);
    return open;
}

static void end_section(lfec_walk *walk, const pruned_section *s, uint32_t extended,
                        bool branched) {
    const lfec_plan *plan = walk->plan;
    if (plan->call->counting && plan->call->section_states != NULL) {
        plan->call->section_states[s->column] += walk->beam.count;
    }
    lfec_walk_prune(walk, extended, extended << branched, s->quota);
}

static void step(lfec_walk *walk, const int8_t *symbols, uint32_t later) {
    minimal_ma_engine *engine = (minimal_ma_engine *)walk;
    const lfec_plan *plan = walk->plan;
    lfec_beam *beam = &walk->beam;
    const uint32_t inputs = plan->inputs;
    uint32_t open = UINT32_MAX;
    for (uint32_t i = 0, count = beam->count; i < count; i++) {
        beam->nodes[i].link = i << inputs;
    }
    if (later < plan->call->tail) {
        const uint32_t input =
            lfec_generator_tail(&engine->module.generator, engine->user_end, later);
        if (!engine->module.plain) {
            const uint32_t extended = beam->count;
            extend_by_user_input(engine, symbols, input);
            end_section(walk, &engine->pruned_sections[engine->module.count - 1], extended, false);
            return;
        }
        open = 0;
        force(beam, input);
    } else if (later < engine->depth) {
        open = force_end(engine, later);
    }
    for (const pruned_section *s = engine->pruned_sections;
         s != engine->pruned_sections + engine->module.count; s++) {
        const uint32_t extended = beam->count;
        const int32_t symbol = s->silent ? 0 : symbols[s->column];
        take_section(beam, s, plan->reg.invert >> s->column & 1U ? -symbol : symbol, open);
        end_section(walk, s, extended, (s->input & open) != 0);
    }
}

/* The module's state after a path of reduced inputs, from as many of them as it can hold. */
static uint32_t state_after(const minimal_ma_engine *engine, const uint16_t *path, uint32_t steps) {
    uint32_t state = 0;
    for (uint32_t at = steps - engine->depth; at < steps; at++) {
        const uint32_t input = lfec_path_input(path, engine->walk.plan->inputs, at);
        for (const pruned_section *s = engine->pruned_sections;
             s != engine->pruned_sections + engine->module.count; s++) {
            if (s->input != 0) {
                state = lfec_edge_from(state, s->position) | (uint32_t)((input & s->input) != 0)
                                                                 << s->position;
            }
            state >>= s->leaves;
        }
    }
    return state;
}

static int32_t module_state(const minimal_ma_engine *engine, int32_t state) {
    return state > 0 ? (int32_t)lfec_module_state(&engine->module, (uint32_t)state) : state;
}

static uint32_t decode(minimal_ma_engine *engine, lfec_stretch *stretch, uint32_t frame) {
    lfec_stretch inner = *stretch;
    inner.start =
        engine->walk.passed > 0 ? (int32_t)engine->start : module_state(engine, stretch->start);
    inner.end = module_state(engine, stretch->end);
    engine->user_end = (uint32_t)stretch->end;
    engine->end = (uint32_t)inner.end;
    const uint32_t decided = lfec_walk_advance(&engine->walk, &inner, frame);
    if (stretch->end == LFEC_END_OPEN) {
        engine->start = state_after(engine, stretch->path, decided);
    }
    lfec_module_translate(&engine->module, stretch, decided, (uint32_t)inner.start);
    return decided;
}

static void solve(void *engine, lfec_stretch *frames, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        decode(engine, &frames[i], i);
    }
}

static uint32_t advance(void *engine, lfec_stretch *stretch) {
    return decode(engine, stretch, 0);
}

/* For a section that ends in states of `bits` bits. */
static uint32_t quota_of(const minimal_ma_engine *engine, uint32_t asked, rule kind, uint32_t bits,
                         bool last) {
    const lfec_walk *walk = &engine->walk;
    if (kind == PROPORTIONAL) {
        return ((walk->m << bits) + walk->states - 1) >> engine->module.generator.memory;
    }
    return kind == EACH_SECTION || last ? lfec_min(asked, 1U << bits) : 1U << bits;
}

/* Fills in the sections, if they are placed, and sizes the beam for the longest lists they
 * make. */
static void place_stages(minimal_ma_engine *engine, lfec_arena *arena, rule kind) {
    const lfec_module *module = &engine->module;
    uint32_t kept = engine->walk.m, longest = kept, merging = kept;
    engine->pruned_sections =
        lfec_arena_take(arena, module->count, sizeof *engine->pruned_sections);
    for (uint32_t t = 0; t < module->count; t++) {
        const lfec_section section = lfec_module_section(module, t);
        const uint32_t bits = section.state_bits + section.enters - section.leaves;
        const uint32_t reached = lfec_min(kept << section.enters, 1U << bits);
        const pruned_section s = {
            quota_of(engine, engine->walk.plan->config->m, kind, bits, t + 1 == module->count),
            (uint16_t)section.label_mask,
            (uint8_t)section.position,
            (uint8_t)(section.enters ? 1U << (module->generator.inputs - 1 - section.row) : 0),
            (uint8_t)section.leaves,
            (uint8_t)section.column,
            (uint8_t)section.silent};
        longest = lfec_max(longest, reached);
        merging = lfec_max(merging, section.leaves ? kept : 0);
        kept = lfec_min(reached, s.quota);
        if (engine->pruned_sections != NULL) {
            engine->pruned_sections[t] = s;
        }
    }
    lfec_beam_place(&engine->walk.beam, arena, module->widest, longest, merging);
}

static uint32_t depth_of(const minimal_ma_engine *engine) {
    uint32_t depth = 0;
    for (uint32_t held = engine->walk.states - 1; held != 0; depth++) {
        for (const pruned_section *s = engine->pruned_sections;
             s != engine->pruned_sections + engine->module.count; s++) {
            held = (s->input != 0 ? lfec_edge_from(held, s->position) : held) >> s->leaves;
        }
    }
    return depth;
}

static void *place(lfec_plan *plan, lfec_arena *arena, rule kind) {
    minimal_ma_engine measured, *placed = lfec_arena_take(arena, 1, sizeof *placed);
    minimal_ma_engine *engine = placed != NULL ? placed : &measured;
    uint32_t spare[LFEC_MAX_TRELLIS_WORDS];
    lfec_module_place(&engine->module, plan, arena, spare);
    lfec_walk_place(&engine->walk, plan, arena, engine->module.generator.memory, step);
    place_stages(engine, arena, kind);
    if ((plan->config->flags & LFEC_DETAILS) != 0) {
        plan->call->section_states =
            lfec_arena_take(arena, plan->reg.outputs, sizeof *plan->call->section_states);
    }
    engine->depth = placed != NULL ? depth_of(engine) : 0;
    return placed;
}

static void *place_mma(lfec_plan *plan, lfec_arena *arena) {
    return place(plan, arena, EACH_MODULE);
}

static void *place_pma(lfec_plan *plan, lfec_arena *arena) {
    return place(plan, arena, PROPORTIONAL);
}

static void *place_fma(lfec_plan *plan, lfec_arena *arena) {
    return place(plan, arena, EACH_SECTION);
}

#define PLACED_BY(function)                                                                        \
    {.abilities = LFEC_DOES_MATRICES | LFEC_DOES_STREAMS | LFEC_DOES_COUNTS | LFEC_TAKES_M |       \
                  LFEC_TAKES_TRELLIS,                                                              \
     .choose = lfec_module_check,                                                                  \
     .place = (function),                                                                          \
     .solve = solve,                                                                               \
     .restart = lfec_walk_restart,                                                                 \
     .advance = advance}

const lfec_algorithm lfec_mma = PLACED_BY(place_mma);
const lfec_algorithm lfec_pma = PLACED_BY(place_pma);
const lfec_algorithm lfec_fma = PLACED_BY(place_fma);
