/* Lays out a sweep, and fills its tables. */
#include "convolutional/minimal/sweep.h"

#include "convolutional/trellis/linear.h"
#include "platform/compiler.h"

/* A pass of silent sections has one term, of no weight. */
static uint32_t *write_terms(uint32_t *at, const lfec_sweep *sweep, const lfec_pass *pass,
                             uint32_t label) {
    const uint32_t across = lfec_linear_apply(pass->labels, pass->edges[0]);
    for (uint32_t j = 0; j < lfec_max(pass->columns, 1); j++, at += LFEC_TERM_WORDS) {
        for (uint32_t edge = 0; edge < 4; edge++) {
            const uint32_t sent =
                label ^ (edge >> 1) * pass->labels[0] ^ (edge & 1U) * pass->labels[pass->position];
            const uint32_t lanes = (sent >> j & 1U) | ((sent ^ across) >> j & 1U) << 16;
            at[edge] = j < pass->columns ? lanes << sweep->inputs : 0;
        }
        at[LFEC_TERM_COLUMN] = j < pass->columns ? pass->column + j : 0;
        at[LFEC_TERM_MORE] = j + 1 < pass->columns;
    }
    return at;
}

/* `slots` are those of the pass that follows. */
static uint32_t *write_pass(uint32_t *at, const lfec_sweep *sweep, const lfec_pass *pass,
                            uint32_t index, const uint32_t *slots, uint32_t invert) {
    for (uint32_t slot = 0; slot < 1U << sweep->width; slot += 4) {
        const uint32_t edge = lfec_linear_apply(pass->edges, slot);
        if (slot % (4U << pass->run_bits) == 0) {
            const bool last =
                index + 1 == sweep->inputs && slot + (4U << pass->run_bits) == 1U << sweep->width;
            at[LFEC_RUN_COUNT] = 2U << pass->run_bits | last;
            at[LFEC_RUN_TAG] = 0x10001U << index;
            at = write_terms(at + LFEC_RUN_HEAD, sweep, pass,
                             lfec_linear_apply(pass->labels, edge) ^ invert >> pass->column);
        }
        for (uint32_t bit = 0; bit < 2; bit++) {
            const uint32_t target = ((index + 1) << sweep->width) +
                                    lfec_linear_apply(slots, (edge ^ bit << pass->position) >> 1);
            at[bit] = target;
            if (sweep->halfwords) {
                at[bit] = (uint32_t)(uintptr_t)((uint32_t *)sweep->metrics + target / 2);
                at[bit + 2] = target % 2 * 16;
            }
        }
        at += sweep->halfwords ? 4 : 2;
    }
    return at;
}

static LFEC_NOINLINE void write_program(uint32_t *at, const lfec_sweep *sweep,
                                        const lfec_module *module) {
    for (uint32_t index = 0; index < sweep->inputs; index++) {
        lfec_pass pass;
        uint32_t slots[LFEC_MAX_WIDTH];
        lfec_pass_init(&pass, module, sweep->width, index + 1 < sweep->inputs ? index + 1 : 0);
        lfec_pass_slots(&pass, sweep->width, slots);
        lfec_pass_init(&pass, module, sweep->width, index);
        at = write_pass(at, sweep, &pass, index, slots, module->generator.invert);
    }
}

/* Fills in a linear table from its entries at the powers of two. */
static void complete(uint32_t *table, uint32_t bits) {
    table[0] = 0;
    for (uint32_t i = 1; i < 1U << bits; i++) {
        table[i] = table[i & (i - 1)] ^ table[i & (0U - i)];
    }
}

static uint32_t *unit_entry(const lfec_sweep *sweep, uint32_t unit) {
    return unit < sweep->width ? &sweep->back_by_place[1U << unit]
                               : &sweep->back_by_tag[1U << (unit - sweep->width)];
}

/* Takes each bit of a place and of a tag back through the passes. On the way, its entry holds the
 * state << 8 | the reduced input. */
static LFEC_NOINLINE void write_way_back(const lfec_sweep *sweep, const lfec_module *module) {
    const uint32_t width = sweep->width, units = width + sweep->inputs;
    const uint32_t memory = module->generator.memory;
    lfec_pass pass;
    uint32_t slots[LFEC_MAX_WIDTH];
    lfec_pass_init(&pass, module, width, 0);
    for (uint32_t slot = 0; slot < 1U << width; slot++) {
        const uint32_t state = lfec_edge_start(lfec_linear_apply(pass.edges, slot), pass.position);
        sweep->user_states[slot] =
            (uint16_t)lfec_module_user_state(module, state >> (width - memory));
        sweep->back_by_place[lfec_sweep_place_of(slot)] = state << 8;
    }
    for (uint32_t unit = width; unit < units; unit++) {
        *unit_entry(sweep, unit) = 0;
    }
    for (uint32_t index = sweep->inputs; index-- > 0;) {
        lfec_pass_init(&pass, module, width, index);
        lfec_pass_slots(&pass, width, slots);
        for (uint32_t unit = 0; unit < units; unit++) {
            uint32_t *entry = unit_entry(sweep, unit);
            const uint32_t edge = *entry >> 8 << 1;
            uint32_t state = lfec_edge_start(edge, pass.position);
            state ^= (lfec_linear_apply(slots, state) >> 1 & 1U) ^ (unit == width + index);
            *entry = state << 8 | (*entry & 0xFFU) |
                     (edge >> pass.position & 1U) << (sweep->inputs - 1 - pass.row);
            if (index == 0) {
                const uint32_t reduced = (*entry & 0xFFU) << memory | state >> (width - memory);
                *entry = lfec_sweep_place_of(lfec_linear_apply(slots, state)) << 8 |
                         lfec_module_to_user(module, reduced) >> memory;
            }
        }
    }
    complete(sweep->back_by_place, width);
    complete(sweep->back_by_tag, sweep->inputs);
}

/* Any slot leads to any other within `reach` steps, each of which changes a difference of metrics
 * by at most 128n. With the penalty, then, none is ever as far as twice that from the first. */
static void choose_kernel(lfec_sweep *sweep, const lfec_generator *generator, lfec_isa isa) {
    const uint32_t lingering = (uint32_t)sweep->width - generator->memory;
    const uint32_t reach = generator->tail + (lingering + sweep->inputs - 1) / sweep->inputs;
    sweep->penalty = 128 * reach * sweep->outputs + 1;
    sweep->kernel = lfec_sweep_scalar;
    sweep->isa = LFEC_ISA_SCALAR;
    sweep->halfwords = false;
#if defined(LFEC_HAVE_DSP)
    if (isa == LFEC_ISA_DSP && 2 * sweep->penalty << sweep->inputs < LFEC_HALFWORD_ZERO) {
        sweep->kernel = lfec_sweep_dsp;
        sweep->isa = LFEC_ISA_DSP;
        sweep->halfwords = true;
    }
#elif defined(LFEC_HAVE_X86)
    if (isa >= LFEC_ISA_SSE4) {
        sweep->kernel = lfec_sweep_sse4;
        sweep->isa = LFEC_ISA_SSE4;
    }
#else
    (void)isa;
#endif
}

LFEC_NOINLINE lfec_sweep_load lfec_sweep_measure(lfec_sweep *sweep, const lfec_module *module,
                                                 lfec_isa isa) {
    sweep->inputs = module->generator.inputs;
    sweep->outputs = module->generator.outputs;
    sweep->width = (uint8_t)lfec_pass_width(module);
    for (sweep->group_bits = 0; sweep->inputs << sweep->group_bits <= 4;) {
        sweep->group_bits++;
    }
    choose_kernel(sweep, &module->generator, isa);
    lfec_sweep_load load = {0, 0, 0};
    for (uint32_t index = 0; index < sweep->inputs; index++) {
        lfec_pass pass;
        lfec_pass_init(&pass, module, sweep->width, index);
        const uint32_t butterflies = (1U << sweep->width) / 4, runs = butterflies >> pass.run_bits;
        load.runs += runs;
        load.terms += runs * lfec_max(pass.columns, 1);
        load.butterflies += butterflies;
    }
    return load;
}

void lfec_sweep_place(lfec_sweep *sweep, const lfec_module *module, const lfec_plan *plan,
                      lfec_arena *arena) {
    const lfec_sweep_load load = lfec_sweep_measure(sweep, module, plan->isa);
    const uint32_t inputs = sweep->inputs;
    const uint32_t words = load.runs * LFEC_RUN_HEAD + load.terms * LFEC_TERM_WORDS +
                           load.butterflies * (sweep->halfwords ? 4 : 2);
    const size_t slots = (size_t)1 << sweep->width;
    uint32_t *program = lfec_arena_take(arena, words, sizeof *program);
    sweep->metrics = lfec_arena_take(arena, (inputs + 1U) * slots, sweep->halfwords ? 2 : 4);
    sweep->back_by_place = lfec_arena_take(arena, slots, sizeof(uint32_t));
    sweep->back_by_tag = lfec_arena_take(arena, (size_t)1 << inputs, sizeof(uint32_t));
    sweep->user_states = lfec_arena_take(arena, slots, sizeof(uint16_t));
    sweep->history =
        lfec_arena_take(arena, lfec_round_up(plan->intake.window, 8) >> sweep->group_bits, slots);
    if (program != NULL) {
        sweep->program = program;
        write_program(program, sweep, module);
        write_way_back(sweep, module);
    }
}
