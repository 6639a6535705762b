#include "convolutional/code/layout.h"
#include "convolutional/code/pattern.h"
#include "convolutional/code/shape.h"
#include <stdbool.h>

/* Replaces the default in `state` with the caller's `field`, if that is set. */
static bool override_state(int32_t *state, int32_t field, const lfec_code *code) {
    if (field != 0) {
        *state = field > 0 ? field - 1 : LFEC_STATE_UNKNOWN;
    }
    return field >= LFEC_STATE_UNKNOWN &&
           (field <= LFEC_STATE(0) ||
            (!lfec_is_long(code) && *state >> lfec_code_memory(code) == 0));
}

lfec_status lfec_layout_ends(lfec_layout *layout, const lfec_code *code, const lfec_frame *frame) {
    static const lfec_frame defaults = LFEC_FRAME;
    if (frame == NULL) {
        frame = &defaults;
    }
    if (frame->termination > LFEC_TAIL_BITING) {
        return LFEC_ERROR_TERMINATION;
    }
    layout->termination = frame->termination != 0 ? frame->termination : LFEC_ZERO_TAIL;
    const bool bites = layout->termination == LFEC_TAIL_BITING;
    if (bites && (code->feedback != 0 || lfec_is_matrix(code) || frame->start_state != 0 ||
                  frame->end_state != 0)) {
        return LFEC_ERROR_TAIL_BITING;
    }
    layout->start_state = bites ? LFEC_STATE_UNKNOWN : 0;
    layout->end_state = layout->termination == LFEC_ZERO_TAIL ? 0 : LFEC_STATE_UNKNOWN;
    if (!override_state(&layout->start_state, frame->start_state, code) ||
        !override_state(&layout->end_state, frame->end_state, code)) {
        return LFEC_ERROR_STATE;
    }
    layout->puncture = frame->puncture.length != 0 ? frame->puncture : code->puncture;
    return lfec_pattern_simplify(&layout->puncture);
}

uint32_t lfec_layout_tail(const lfec_layout *layout, const lfec_code *code) {
    return layout->termination == LFEC_ZERO_TAIL ? lfec_code_tail(code) : 0;
}

/* In fewer steps than a row's degree, the start state still shows in the end state. */
static bool is_long_enough(const lfec_layout *layout, const lfec_code *code, uint32_t steps) {
    if (steps >= lfec_code_tail(code)) {
        return true;
    }
    if (layout->termination != LFEC_TRUNCATED) {
        return false;
    }
    if (layout->start_state < 0 || layout->end_state < 0) {
        return true;
    }
    uint32_t start = (uint32_t)layout->start_state, end = (uint32_t)layout->end_state;
    for (uint32_t row = 0; row < lfec_code_inputs(code); row++) {
        const uint32_t degree = lfec_row_degree(code, row);
        if (steps < degree && ((start >> steps ^ end) & ((1U << (degree - steps)) - 1)) != 0) {
            return false;
        }
        start >>= degree;
        end >>= degree;
    }
    return true;
}

static lfec_status set_lengths(lfec_layout *layout, const lfec_code *code, size_t bits) {
    if (bits > LFEC_MAX_FRAME_BITS) {
        return LFEC_ERROR_FRAME_TOO_LONG;
    }
    layout->bits = (uint32_t)bits;
    if (lfec_is_matrix(code) && layout->bits % code->inputs != 0) {
        return LFEC_ERROR_PART_STEP;
    }
    layout->steps = (lfec_is_matrix(code) ? layout->bits / code->inputs : layout->bits) +
                    lfec_layout_tail(layout, code);
    const uint32_t serial = layout->steps * code->outputs;
    layout->symbols =
        layout->puncture.length == 0 ? serial : lfec_pattern_sent(&layout->puncture, serial);
    return is_long_enough(layout, code, layout->steps) ? LFEC_OK : LFEC_ERROR_FRAME_TOO_SHORT;
}

lfec_status lfec_layout_of_bits(lfec_layout *layout, const lfec_code *code, const lfec_frame *frame,
                                size_t bits) {
    const lfec_status status = lfec_layout_ends(layout, code, frame);
    return status != LFEC_OK ? status : set_lengths(layout, code, bits);
}

static lfec_status fit_symbols(lfec_layout *layout, const lfec_code *code, size_t symbols) {
    const uint32_t tail = lfec_layout_tail(layout, code);
    const uint32_t most_serial = (LFEC_MAX_FRAME_BITS + tail) * code->outputs;
    if (symbols > most_serial) {
        return LFEC_ERROR_FRAME_TOO_LONG;
    }
    uint32_t steps = 0;
    if (layout->puncture.length == 0) {
        steps = (uint32_t)symbols / code->outputs;
        if (steps * code->outputs != (uint32_t)symbols) {
            return LFEC_ERROR_FRAME_LENGTH;
        }
    } else {
        const uint32_t serial = lfec_pattern_span(&layout->puncture, (uint32_t)symbols);
        if (serial > most_serial) {
            return LFEC_ERROR_FRAME_TOO_LONG;
        }
        steps = (serial + code->outputs - 1) / code->outputs;
    }
    /* A frame that seems too short may go on with steps that are wholly punctured. */
    const bool too_short = !is_long_enough(layout, code, steps);
    while (!is_long_enough(layout, code, steps)) {
        steps++;
    }
    const lfec_status status =
        set_lengths(layout, code, (size_t)(steps - tail) * lfec_code_inputs(code));
    if (status != LFEC_OK || layout->symbols == symbols) {
        return status;
    }
    return too_short ? LFEC_ERROR_FRAME_TOO_SHORT : LFEC_ERROR_FRAME_LENGTH;
}

lfec_status lfec_layout_of_symbols(lfec_layout *layout, const lfec_code *code,
                                   const lfec_frame *frame, size_t symbols) {
    if (frame != NULL && frame->bits != 0) {
        const lfec_status status = lfec_layout_of_bits(layout, code, frame, frame->bits);
        return status == LFEC_OK && symbols < layout->symbols ? LFEC_ERROR_FRAME_TOO_SHORT : status;
    }
    const lfec_status status = lfec_layout_ends(layout, code, frame);
    return status != LFEC_OK ? status : fit_symbols(layout, code, symbols);
}
