#include "convolutional/conventional/butterflies.h"
#include "platform/compiler.h"

uint32_t lfec_butterflies_index(const lfec_butterflies *module, uint32_t state) {
    uint32_t place = 0, butterfly = 0;
    for (uint32_t bit = module->generator.memory; bit-- > 0;) {
        uint32_t *part = (module->generator.newest >> bit & 1U) != 0 ? &place : &butterfly;
        *part = *part << 1 | (state >> bit & 1U);
    }
    return butterfly << module->place_bits | place;
}

uint32_t lfec_butterflies_state(const lfec_butterflies *module, uint32_t index) {
    uint32_t place = index, butterfly = index >> module->place_bits, state = 0;
    for (uint32_t bit = 0; bit < module->generator.memory; bit++) {
        uint32_t *part = (module->generator.newest >> bit & 1U) != 0 ? &place : &butterfly;
        state |= (*part & 1U) << bit;
        *part >>= 1;
    }
    return state;
}

static uint32_t predecessor(const lfec_generator *generator, uint32_t state, uint32_t choice) {
    uint32_t source = (state & ~(uint32_t)generator->newest) >> 1;
    for (uint32_t row = generator->inputs; row-- > 0; choice >>= 1) {
        if (generator->degrees[row] > 0) {
            source |= (choice & 1U) << (generator->offsets[row] + generator->degrees[row] - 1);
        }
    }
    return source;
}

static void fill(const lfec_butterflies *module) {
    const lfec_generator *generator = &module->generator;
    const uint32_t k = generator->inputs;
    for (uint32_t index = 0; index >> generator->memory == 0; index++) {
        const uint32_t state = lfec_butterflies_state(module, index);
        const uint32_t place = index & ((1U << module->place_bits) - 1);
        const uint32_t input = lfec_generator_tail(generator, state, 0);
        module->inputs[place] = (uint8_t)input;
        for (uint32_t choice = 0; choice >> k == 0; choice++) {
            const uint32_t source = predecessor(generator, state, choice);
            module->labels[index << k | choice] =
                (uint16_t)(generator->invert ^
                           lfec_generator_label(generator, source,
                                                input | (choice & module->memoryless)));
            if (place == 0) {
                module->sources[index >> module->place_bits << k | choice] =
                    (uint16_t)lfec_butterflies_index(module, source);
            }
        }
    }
}

LFEC_COLD void lfec_butterflies_place(lfec_butterflies *module, lfec_arena *arena,
                                      const lfec_code *code) {
    const lfec_generator *generator = &module->generator;
    lfec_generator_init(&module->generator, code);
    module->place_bits = module->memoryless = 0;
    for (uint32_t row = 0; row < generator->inputs; row++) {
        module->place_bits += generator->degrees[row] > 0;
        module->memoryless = module->memoryless << 1 | (generator->degrees[row] == 0);
    }
    const size_t edges = (size_t)1 << (generator->memory + generator->inputs);
    module->sources = lfec_arena_take(arena, edges >> module->place_bits, sizeof(uint16_t));
    module->labels = lfec_arena_take(arena, edges, sizeof(uint16_t));
    module->inputs = lfec_arena_take(arena, (size_t)1 << module->place_bits, 1);
    if (module->inputs != NULL) {
        fill(module);
    }
}
