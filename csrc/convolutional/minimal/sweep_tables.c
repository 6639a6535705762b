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

/* A path that is being followed backwards through one step. */
typedef struct retreat {
    uint16_t state;
    uint8_t input; /* the reduced input's bits that it has passed */
} retreat;

static uint32_t state_in_slot(const lfec_pass *pass, uint32_t slot) {
    return lfec_edge_start(lfec_linear_apply(pass->edges, slot), pass->position);
}

/* Two states lead to the path's. `decision` picks one, by bit 1 of its slot. */
static void undo_pass(retreat *path, const lfec_pass *pass, const uint32_t *slots, uint32_t inputs,
                      bool decision) {
    const uint32_t edge = (uint32_t)path->state << 1;
    const uint32_t either = lfec_edge_start(edge, pass->position);
    path->state = (uint16_t)(either ^ (lfec_linear_apply(slots, either) >> 1 & 1U) ^ decision);
    path->input |= (uint8_t)((edge >> pass->position & 1U) << (inputs - 1 - pass->row));
}

/* A step back is linear in the place and the tag. So one path is followed for each bit of either,
 * and the other entries are sums of those. */
static LFEC_NOINLINE void write_way_back(const lfec_sweep *sweep, const lfec_module *module) {
    const uint32_t width = sweep->width, inputs = sweep->inputs;
    const uint32_t memory = module->generator.memory, lingering = width - memory;
    retreat paths[LFEC_MAX_WIDTH + LFEC_MAX_MATRIX_INPUTS] = {{0, 0}}; /* the place's bits first */
    uint32_t slots[LFEC_MAX_WIDTH];
    lfec_pass pass;
    lfec_pass_init(&pass, module, width, 0);
    for (uint32_t slot = 0; slot < 1U << width; slot++) {
        sweep->user_states[slot] =
            (uint16_t)lfec_module_user_state(module, state_in_slot(&pass, slot) >> lingering);
    }
    for (uint32_t bit = 0; bit < width; bit++) {
        paths[bit].state = (uint16_t)state_in_slot(&pass, lfec_sweep_place_of(1U << bit));
    }
    for (uint32_t index = inputs; index-- > 0;) {
        lfec_pass_init(&pass, module, width, index);
        lfec_pass_slots(&pass, width, slots);
        for (uint32_t bit = 0; bit < width + inputs; bit++) {
            undo_pass(&paths[bit], &pass, slots, inputs, bit == width + index);
        }
    }
    for (uint32_t bit = 0; bit < width + inputs; bit++) {
        const uint32_t state = paths[bit].state,
                       reduced = (uint32_t)paths[bit].input << memory | state >> lingering;
        uint32_t *entry = bit < width ? &sweep->back_by_place[1U << bit]
                                      : &sweep->back_by_tag[1U << (bit - width)];
        *entry = lfec_sweep_place_of(lfec_linear_apply(slots, state)) << 8 |
                 lfec_module_to_user(module, reduced) >> memory;
    }
    complete(sweep->back_by_place, width);
    complete(sweep->back_by_tag, inputs);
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
