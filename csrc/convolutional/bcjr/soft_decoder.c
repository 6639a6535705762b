/* The soft decoder's entry points, and their checks. */
#include <lazyfec/soft_decoder.h>

#include "convolutional/bcjr/bcjr.h"
#include "convolutional/code/shape.h"

struct lfec_soft_decoder {
    lfec_bcjr bcjr;
    lfec_code code;
    uint32_t max_bits;
    uint32_t termination;
};

static lfec_status check_config(const lfec_soft_config *config, lfec_isa *isa) {
    lfec_status status = config == NULL ? LFEC_ERROR_NULL : lfec_code_check(config->code);
    if (status != LFEC_OK) {
        return status;
    }
    if (lfec_is_matrix(config->code)) {
        return LFEC_ERROR_NEEDS_TAPS;
    }
    if (lfec_is_long(config->code)) {
        return LFEC_ERROR_NEEDS_FANO;
    }
    if (config->max_bits == 0 || config->max_bits > LFEC_MAX_FRAME_BITS) {
        return LFEC_ERROR_MAX_BITS;
    }
    lfec_layout layout;
    lfec_frame frame = LFEC_FRAME;
    frame.termination = config->termination;
    status = lfec_layout_ends(&layout, config->code, &frame);
    return status != LFEC_OK ? status : lfec_isa_named(config->kernel, isa);
}

static lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_soft_decoder *decoder = object;
    const lfec_soft_config *config = given;
    lfec_isa isa = LFEC_ISA_SCALAR;
    const lfec_status status = check_config(config, &isa);
    if (status != LFEC_OK) {
        return status;
    }
    decoder->code = *config->code;
    decoder->max_bits = config->max_bits;
    decoder->termination = config->termination;
    lfec_arena_take(arena, 1, sizeof *decoder);
    lfec_bcjr_place(&decoder->bcjr, config->code, isa,
                    config->max_bits + lfec_code_tail(config->code), arena);
    return arena->used == SIZE_MAX ? LFEC_ERROR_MAX_BITS : LFEC_OK;
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_soft_decoder stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_soft_decoder_size(const lfec_soft_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_soft_decoder_init(lfec_soft_decoder **decoder, const lfec_soft_config *config,
                                   void *memory, size_t size) {
    if (decoder == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *decoder = status == LFEC_OK ? memory : NULL;
    return status;
}

static lfec_status lay_out(lfec_soft_decoder *decoder, const lfec_frame *given, size_t symbols) {
    static const lfec_frame defaults = LFEC_FRAME;
    lfec_frame frame = given != NULL ? *given : defaults;
    frame.termination = frame.termination != 0 ? frame.termination : decoder->termination;
    lfec_layout *layout = &decoder->bcjr.layout;
    const lfec_status status = lfec_layout_of_symbols(layout, &decoder->code, &frame, symbols);
    return status == LFEC_OK && layout->bits > decoder->max_bits ? LFEC_ERROR_FRAME_TOO_LONG
                                                                 : status;
}

static uint32_t greatest_magnitude(const int32_t *values, size_t count) {
    uint32_t greatest = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t magnitude = values[i] < 0 ? 0U - (uint32_t)values[i] : (uint32_t)values[i];
        greatest = magnitude > greatest ? magnitude : greatest;
    }
    return greatest;
}

lfec_status lfec_soft_decode_batch(lfec_soft_decoder *decoder, const lfec_frame *frame,
                                   uint32_t flags, const int8_t *soft, size_t symbols,
                                   size_t frames, const int32_t *prior, int32_t *values,
                                   size_t capacity) {
    if (decoder == NULL || (soft == NULL && symbols > 0 && frames > 0)) {
        return LFEC_ERROR_NULL;
    }
    const bool coded = flags == LFEC_CODED_VALUES;
    const lfec_status status =
        flags != 0 && !coded ? LFEC_ERROR_FLAGS : lay_out(decoder, frame, symbols);
    if (status != LFEC_OK) {
        return status;
    }
    lfec_bcjr *bcjr = &decoder->bcjr;
    const size_t bits = bcjr->layout.bits, count = coded ? bcjr->layout.symbols : bits;
    if (count == 0 || frames == 0) {
        return LFEC_OK;
    }
    if (values == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (count > capacity / frames) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    const uint32_t greatest = prior != NULL ? greatest_magnitude(prior, frames * bits) : 0;
    if (greatest > LFEC_MAX_PRIOR) {
        return LFEC_ERROR_RANGE;
    }
    lfec_bcjr_prepare(bcjr, coded, greatest);
    /* A frame of no symbols may be NULL, to which not even 0 may be added. */
    soft = soft != NULL ? soft : (const int8_t *)decoder;
    for (size_t i = 0; i < frames; i++) {
        lfec_bcjr_decode(bcjr, soft + i * symbols, prior != NULL ? prior + i * bits : NULL,
                         values + i * count);
    }
    return LFEC_OK;
}

lfec_status lfec_soft_decode(lfec_soft_decoder *decoder, const lfec_frame *frame, uint32_t flags,
                             const int8_t *soft, size_t symbols, const int32_t *prior,
                             int32_t *values, size_t capacity) {
    return lfec_soft_decode_batch(decoder, frame, flags, soft, symbols, 1, prior, values, capacity);
}
