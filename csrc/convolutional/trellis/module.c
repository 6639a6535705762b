#include "convolutional/trellis/module.h"

#include "convolutional/trellis/table.h"

#include <string.h>

lfec_status lfec_module_check(const lfec_plan *plan, const lfec_layout *ends,
                              const lfec_algorithm **algorithm) {
    (void)ends;
    (void)algorithm;
    lfec_generator generator;
    lfec_generator_init(&generator, plan->code);
    const uint32_t *table = plan->config->trellis;
    return table == NULL || lfec_table_fits(table, &generator) ? LFEC_OK : LFEC_ERROR_TRELLIS;
}

/* Both halves of the words are linear maps. */
static uint32_t sum_of(const uint32_t *words, uint32_t edge) {
    uint32_t sum = 0;
    for (; edge != 0; edge &= edge - 1) {
        sum ^= words[lfec_lowest_bit(edge)];
    }
    return sum;
}

uint32_t lfec_module_from_user(const lfec_module *module, uint32_t edge) {
    return sum_of(module->table + LFEC_AT_EDGES, edge) >> 16;
}

/* The user's edge, and above it the module's next state. */
static uint32_t follow(const lfec_module *module, uint32_t edge) {
    return sum_of(module->table + LFEC_AT_EDGES + lfec_edge_bits(&module->generator), edge);
}

uint32_t lfec_module_to_user(const lfec_module *module, uint32_t edge) {
    return follow(module, edge) & 0xFFFFU;
}

static void read_table(lfec_module *module, const uint32_t *table) {
    const lfec_generator *generator = &module->generator;
    const uint32_t first = lfec_table_sections_at(generator);
    module->table = table;
    module->sections = table + first;
    module->count = (uint8_t)(table[LFEC_AT_LENGTH] - 1 - first);
    module->widest = 0;
    for (uint32_t i = 0; i < module->count; i++) {
        const lfec_section section = lfec_section_unpack(module->sections[i]);
        module->widest = (uint8_t)lfec_max(module->widest, section.state_bits + section.enters);
    }
    module->plain = true;
    for (uint32_t bit = 0; bit < lfec_edge_bits(generator); bit++) {
        module->plain &=
            (lfec_module_to_user(module, 1U << bit) ^ 1U << bit) >> generator->memory == 0;
    }
    module->even = generator->memory == generator->inputs * generator->tail;
}

void lfec_module_place(lfec_module *module, const lfec_plan *plan, lfec_arena *arena,
                       uint32_t *spare) {
    const uint32_t *table = plan->config->trellis;
    lfec_generator_init(&module->generator, plan->code);
    if (table == NULL) {
        const uint32_t length = lfec_table_build(spare, &module->generator);
        uint32_t *kept = lfec_arena_take(arena, length, sizeof *kept);
        table = kept != NULL ? memcpy(kept, spare, length * sizeof *kept) : spare;
    }
    read_table(module, table);
}

lfec_section lfec_module_section(const lfec_module *module, uint32_t index) {
    lfec_section section = lfec_section_unpack(module->sections[index]);
    for (uint32_t i = 0; i < index; i++) {
        section.column += 1 - lfec_section_unpack(module->sections[i]).silent;
    }
    section.column = lfec_min(section.column, module->generator.outputs - 1U);
    return section;
}

void lfec_module_translate(const lfec_module *module, lfec_stretch *stretch, uint32_t steps,
                           uint32_t start) {
    const uint32_t inputs = module->generator.inputs, memory = module->generator.memory;
    if (stretch->start < 0) {
        stretch->start = (int32_t)lfec_module_user_state(module, start);
    }
    for (uint32_t step = 0, state = start; step < steps && !module->plain; step++) {
        const uint32_t sum =
            follow(module, lfec_path_input(stretch->path, inputs, step) << memory | state);
        lfec_path_put(stretch->path, inputs, step, (sum & 0xFFFFU) >> memory);
        state = sum >> 16;
    }
}

int32_t lfec_module_tail_cost(const lfec_module *module, uint32_t state,
                              const lfec_stretch *stretch, uint32_t steps) {
    const lfec_generator *generator = &module->generator;
    const int8_t *symbols =
        stretch->symbols + (size_t)(stretch->steps - steps) * generator->outputs;
    int32_t cost = 0;
    state = lfec_module_user_state(module, state);
    for (uint32_t later = steps; later-- > 0; symbols += generator->outputs) {
        const uint32_t input = lfec_generator_tail(generator, (uint32_t)stretch->end, later);
        for (uint32_t sent = lfec_generator_label(generator, state, input) ^ generator->invert;
             sent != 0; sent &= sent - 1) {
            cost += symbols[lfec_lowest_bit(sent)];
        }
        state = lfec_generator_next(generator, state, input);
    }
    return cost;
}

void lfec_module_write_tail(const lfec_module *module, lfec_stretch *stretch, uint32_t steps) {
    for (uint32_t later = 0; later < steps; later++) {
        lfec_path_put(stretch->path, module->generator.inputs, stretch->steps - 1 - later,
                      lfec_generator_tail(&module->generator, (uint32_t)stretch->end, later));
    }
}
