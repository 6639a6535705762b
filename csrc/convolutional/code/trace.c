#include "convolutional/code/trace.h"

#include "convolutional/code/generator.h"
#include "convolutional/code/shape.h"
#include "platform/bits.h"

static void add_step(lfec_fit *fit, const int8_t *symbols, uint32_t outputs, uint32_t label) {
    for (uint32_t j = 0; j < outputs; j++) {
        const int32_t against = (label >> j & 1U) != 0 ? symbols[j] : -symbols[j];
        fit->compared += against != 0;
        fit->corrected += against > 0;
        fit->metric += against > 0 ? (uint32_t)against : 0;
    }
}

static void fit_matrix(const lfec_stretch *stretch, const lfec_code *code, uint32_t steps,
                       lfec_fit *fit) {
    lfec_generator generator;
    lfec_generator_init(&generator, code);
    uint32_t state = (uint32_t)stretch->start;
    for (uint32_t step = 0; step < steps; step++) {
        const uint32_t input = lfec_path_input(stretch->path, code->inputs, step);
        add_step(fit, stretch->symbols + (size_t)step * code->outputs, code->outputs,
                 lfec_generator_label(&generator, state, input) ^ code->invert);
        state = lfec_generator_next(&generator, state, input);
    }
}

/* A long code starts in state 0. */
static void fit_long_code(const lfec_stretch *stretch, const lfec_code *code, uint32_t steps,
                          lfec_fit *fit) {
    uint32_t content = 0; /* the newest bit highest, like the taps */
    for (uint32_t step = 0; step < steps; step++) {
        uint32_t label = code->invert;
        content = content >> 1 | lfec_path_input(stretch->path, 1, step)
                                     << (code->constraint_length - 1);
        for (uint32_t j = 0; j < code->outputs; j++) {
            label ^= lfec_parity(content & code->taps[j]) << j;
        }
        add_step(fit, stretch->symbols + (size_t)step * code->outputs, code->outputs, label);
    }
}

void lfec_trace_fit(const lfec_stretch *stretch, const lfec_code *code, uint32_t steps,
                    lfec_fit *fit) {
    if (lfec_is_matrix(code)) {
        fit_matrix(stretch, code, steps, fit);
    } else {
        fit_long_code(stretch, code, steps, fit);
    }
}

int32_t lfec_trace_state(const lfec_code *code, const uint16_t *path, uint32_t steps) {
    uint32_t state = 0;
    for (uint32_t row = 0; row < code->inputs; row++) {
        for (uint32_t age = lfec_row_degree(code, row); age > 0; age--) {
            state = state << 1 | lfec_path_input(path, 1, (steps - age) * code->inputs + row);
        }
    }
    return (int32_t)state;
}
