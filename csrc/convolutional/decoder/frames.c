/* The frame decoder: whole frames where they fit the algorithm's window, piecewise otherwise. */
#include "convolutional/decoder/frames.h"

#include "convolutional/code/shape.h"
#include "convolutional/decoder/core.h"
#include "convolutional/decoder/depuncture.h"
#include "convolutional/decoder/output.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

struct lfec_decoder {
    lfec_core core;
    uint32_t max_bits;
    /* The call in progress; here and not on the stack, which firmware is short of. */
    lfec_layout layout;
    lfec_source source;
    lfec_stretch stretches[LFEC_MAX_LANES];
    const int8_t *soft; /* of the frame in hand */
    size_t stride;      /* symbols from one frame to the next */
    uint8_t *data;
    uint32_t done; /* its steps that are decided */
    int32_t end;
    lfec_fit fit;
    lfec_fit *fits;
    bool fit_wanted;
};

LFEC_STATIC_ASSERT(decoder_is_bounded, sizeof(lfec_decoder) <= LFEC_FRONT_);
LFEC_STATIC_ASSERT(lanes_are_bounded, LFEC_MAX_LANES <= LFEC_LANES_);

static LFEC_COLD lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_decoder *decoder = object;
    const lfec_config *config = given;
    const lfec_status status =
        lfec_core_configure(&decoder->core, config, LFEC_UNPACKED | LFEC_DETAILS);
    if (status != LFEC_OK) {
        return status;
    }
    if (config->max_bits == 0 || config->max_bits > LFEC_MAX_FRAME_BITS) {
        return LFEC_ERROR_MAX_BITS;
    }
    lfec_plan *plan = &decoder->core.plan;
    decoder->max_bits = config->max_bits;
    plan->frame_steps = lfec_round_up((config->max_bits + plan->inputs - 1) / plan->inputs +
                                          lfec_code_tail(plan->code),
                                      LFEC_GROUP);
    lfec_arena_take(arena, 1, sizeof *decoder);
    return lfec_core_place(&decoder->core, arena);
}

static lfec_status measure(const void *config, lfec_arena *arena) {
    lfec_decoder stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_decoder_size(const lfec_config *config) {
    return lfec_workspace_size(measure, config);
}

lfec_status lfec_decoder_init(lfec_decoder **decoder, const lfec_config *config, void *memory,
                              size_t size) {
    if (decoder == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, config, memory, size);
    *decoder = status == LFEC_OK ? memory : NULL;
    return status;
}

static LFEC_NOINLINE lfec_status lay_out(lfec_decoder *decoder, const lfec_frame *given,
                                         size_t symbols) {
    const lfec_core *core = &decoder->core;
    lfec_frame frame = LFEC_FRAME;
    if (given != NULL) {
        frame = *given;
    }
    /* The config's states belong to the config's termination. */
    if (frame.termination == 0 ||
        frame.termination == (core->termination != 0 ? core->termination : LFEC_ZERO_TAIL)) {
        frame.termination = core->termination;
        frame.start_state = frame.start_state != 0 ? frame.start_state : core->start_state;
        frame.end_state = frame.end_state != 0 ? frame.end_state : core->end_state;
    }
    const lfec_status status =
        lfec_layout_of_symbols(&decoder->layout, &core->code, &frame, symbols);
    if (status != LFEC_OK) {
        return status;
    }
    return decoder->layout.bits > decoder->max_bits ? LFEC_ERROR_FRAME_TOO_LONG
                                                    : lfec_core_admit(core, &decoder->layout);
}

static bool is_unpacked(const lfec_decoder *decoder) {
    return (decoder->core.flags & LFEC_UNPACKED) != 0;
}

static void start_frame(lfec_decoder *decoder, uint32_t ahead, lfec_stretch *stretch) {
    const lfec_layout *layout = &decoder->layout;
    const lfec_register *reg = &decoder->core.plan.reg;
    const int8_t *soft = decoder->soft + ahead * decoder->stride;
    decoder->source = (lfec_source){soft, layout->symbols, layout->puncture, 0};
    *stretch = lfec_frame_stretch(layout, reg, soft, decoder->core.path);
}

/* Writes the data among the next `steps` steps of the frame in hand. */
static void deliver(lfec_decoder *decoder, const lfec_stretch *stretch, uint32_t steps) {
    lfec_core_finish(&decoder->core, stretch, steps, decoder->fit_wanted ? &decoder->fit : NULL);
    const uint32_t inputs = decoder->core.plan.inputs, written = decoder->done * inputs;
    if (written < decoder->layout.bits) {
        lfec_path_write(stretch->path, 0, lfec_min(steps * inputs, decoder->layout.bits - written),
                        is_unpacked(decoder),
                        decoder->data + lfec_bytes_for(written, is_unpacked(decoder)));
    }
    decoder->done += steps;
}

static LFEC_NOINLINE void next_frame(lfec_decoder *decoder) {
    lfec_fit *total = &decoder->core.call.work.fit;
    total->compared += decoder->fit.compared;
    total->corrected += decoder->fit.corrected;
    total->metric += decoder->fit.metric;
    total->ok &= decoder->fit.ok;
    if (decoder->fits != NULL) {
        *decoder->fits++ = decoder->fit;
    }
    decoder->fit = (lfec_fit){0, 0, 0, 1};
    decoder->soft += decoder->stride;
    decoder->data += lfec_bytes_for(decoder->layout.bits, is_unpacked(decoder));
    decoder->done = 0;
}

/* Lays out the next frames side by side in the window, and returns how many: 0 if none fits. */
static LFEC_NOINLINE uint32_t gather_frames(lfec_decoder *decoder, size_t frames) {
    const lfec_core *core = &decoder->core;
    const size_t steps = lfec_round_up(decoder->layout.steps, LFEC_GROUP),
                 outputs = core->code.outputs;
    uint32_t count = 0;
    if (decoder->layout.termination == LFEC_TAIL_BITING &&
        steps > core->plan.intake.longest_tail_biting) {
        return 0;
    }
    const size_t most = LFEC_MAX_LANES > 1 ? lfec_max(core->plan.intake.frames, 1) : 1;
    for (; count < most && count < frames && (count + 1) * steps <= core->plan.intake.window;
         count++) {
        lfec_stretch *stretch = &decoder->stretches[count];
        start_frame(decoder, count, stretch);
        stretch->path += count * steps / LFEC_GROUP * core->plan.inputs;
        if (decoder->layout.puncture.length != 0) {
            int8_t *symbols = core->symbols + count * steps * outputs;
            lfec_depuncture(&decoder->source, symbols, stretch->steps * outputs);
            stretch->symbols = symbols;
        }
    }
    return count;
}

/* Joins the end of a long tail-biting frame to its beginning, in one window. */
static LFEC_NOINLINE void join_ends(lfec_decoder *decoder, uint32_t half) {
    const lfec_core *core = &decoder->core;
    const size_t outputs = core->code.outputs, room = half * outputs;
    lfec_source source = decoder->source;
    lfec_depuncture(&source, core->symbols + room, room);
    /* Read on to the last `half` steps, a buffer at a time. */
    for (size_t left = (decoder->layout.steps - 2 * half) * outputs; left > 0;) {
        left -= lfec_depuncture(&source, core->symbols, left < room ? left : room);
    }
    lfec_depuncture(&source, core->symbols, room);
}

/* Finds the state that a tail-biting path passes through, and makes it both ends of the frame. */
static void cut_open(lfec_decoder *decoder) {
    lfec_core *core = &decoder->core;
    lfec_stretch *stretch = decoder->stretches;
    const uint32_t half = core->plan.intake.longest_tail_biting / 2 / LFEC_GROUP * LFEC_GROUP;
    join_ends(decoder, half);
    *stretch = (lfec_stretch){core->symbols, core->path, 2 * half, LFEC_ANY_STATE, LFEC_ANY_STATE};
    core->algorithm->restart(core->engine);
    core->algorithm->advance(core->engine, stretch);
    start_frame(decoder, 0, stretch);
    stretch->start = stretch->end = lfec_path_state(&core->plan.reg, core->path, half);
}

/* Extends the stretch, which holds what was left undecided, as far as the window allows. */
static LFEC_NOINLINE void refill(lfec_decoder *decoder, lfec_stretch *stretch) {
    const lfec_core *core = &decoder->core;
    const size_t outputs = core->code.outputs, held = stretch->steps * outputs;
    const uint32_t left = decoder->layout.steps - decoder->done;
    stretch->steps = lfec_min(left, core->plan.intake.window);
    stretch->end = stretch->steps == left ? decoder->end : LFEC_END_OPEN;
    if (decoder->layout.puncture.length != 0) {
        stretch->symbols = memmove(core->symbols, stretch->symbols, held);
        lfec_depuncture(&decoder->source, core->symbols + held, stretch->steps * outputs - held);
    }
}

static LFEC_NOINLINE void deliver_piece(lfec_decoder *decoder, lfec_stretch *stretch,
                                        uint32_t steps) {
    const int32_t next =
        stretch->end == LFEC_END_OPEN ? lfec_core_state(&decoder->core, stretch->path, steps) : 0;
    deliver(decoder, stretch, steps);
    stretch->start = next;
    stretch->symbols += (size_t)steps * decoder->core.code.outputs;
    stretch->steps -= steps;
}

static void decode_piecewise(lfec_decoder *decoder) {
    const lfec_core *core = &decoder->core;
    lfec_stretch *stretch = decoder->stretches;
    if (decoder->layout.steps == 0) {
        return;
    }
    start_frame(decoder, 0, stretch);
    if (stretch->end == LFEC_END_AT_START) {
        cut_open(decoder);
    }
    decoder->end = stretch->end;
    stretch->steps = 0;
    core->algorithm->restart(core->engine);
    while (decoder->done < decoder->layout.steps) {
        refill(decoder, stretch);
        deliver_piece(decoder, stretch, core->algorithm->advance(core->engine, stretch));
    }
}

static LFEC_NOINLINE void decode_frames(lfec_decoder *decoder, size_t frames) {
    while (frames > 0) {
        const uint32_t count = decoder->layout.steps > 0 ? gather_frames(decoder, frames) : 0;
        if (count == 0) {
            decode_piecewise(decoder);
            next_frame(decoder);
            frames--;
            continue;
        }
        decoder->core.call.gave_up = 0;
        decoder->core.algorithm->solve(decoder->core.engine, decoder->stretches, count);
        for (uint32_t i = 0; i < count; i++, frames--) {
            decoder->fit.ok = ~decoder->core.call.gave_up >> i & 1U;
            deliver(decoder, &decoder->stretches[i], decoder->layout.steps);
            next_frame(decoder);
        }
    }
}

/* Both entry points take this inline, to spare firmware a layer of stack. */
LFEC_TEMPLATE lfec_status decode(lfec_decoder *decoder, const lfec_frame *frame, const int8_t *soft,
                                 size_t symbols, size_t frames, uint8_t *data, size_t capacity,
                                 lfec_report *report, lfec_fit *fits) {
    if (decoder == NULL || (soft == NULL && symbols > 0 && frames > 0)) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lay_out(decoder, frame, symbols);
    if (status != LFEC_OK) {
        return status;
    }
    const size_t bytes = lfec_bytes_for(decoder->layout.bits, is_unpacked(decoder));
    if (bytes > 0 && frames > 0 && data == NULL) {
        return LFEC_ERROR_NULL;
    }
    if (frames > 0 && bytes > capacity / frames) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    /* A buffer of no bytes may be NULL, to which not even 0 may be added. */
    decoder->soft = soft != NULL ? soft : (const int8_t *)decoder;
    decoder->data = data != NULL ? data : (uint8_t *)decoder;
    decoder->stride = symbols;
    decoder->done = 0;
    decoder->fit = (lfec_fit){0, 0, 0, 1};
    decoder->fits = fits;
    decoder->fit_wanted = report != NULL || fits != NULL;
    decoder->core.call.puncture = decoder->layout.puncture;
    decoder->core.call.steps = decoder->layout.steps;
    decoder->core.call.tail = (uint16_t)lfec_layout_tail(&decoder->layout, &decoder->core.code);
    lfec_core_begin_call(&decoder->core, report);
    decode_frames(decoder, frames);
    lfec_core_end_call(&decoder->core, (uint64_t)frames * decoder->layout.bits, report);
    return LFEC_OK;
}

lfec_status lfec_decode_batch(lfec_decoder *decoder, const lfec_frame *frame, const int8_t *soft,
                              size_t symbols, size_t frames, uint8_t *data, size_t capacity,
                              lfec_report *report, lfec_fit *fits) {
    return decode(decoder, frame, soft, symbols, frames, data, capacity, report, fits);
}

lfec_status lfec_decode(lfec_decoder *decoder, const lfec_frame *frame, const int8_t *soft,
                        size_t symbols, uint8_t *data, size_t capacity, lfec_report *report) {
    return decode(decoder, frame, soft, symbols, 1, data, capacity, report, NULL);
}

uint64_t lfec_decoder_states_reached(const lfec_decoder *decoder, uint32_t section) {
    const uint64_t *counts = decoder != NULL ? decoder->core.call.section_states : NULL;
    return counts != NULL && section < decoder->core.code.outputs ? counts[section] : 0;
}

const lfec_layout *lfec_decoder_layout(const lfec_decoder *decoder) {
    return &decoder->layout;
}
