/* The stream decoder: gathers symbols into the window, and hands out the bits that are decided. */
#include "convolutional/decoder/stream_parts.h"

#include "convolutional/code/catastrophic.h"
#include "convolutional/code/layout.h"
#include "convolutional/code/shape.h"
#include "convolutional/decoder/core.h"
#include "convolutional/decoder/depuncture.h"
#include "convolutional/decoder/output.h"
#include "platform/bits.h"
#include "platform/compiler.h"

#include <string.h>

struct lfec_stream {
    lfec_core core;
    lfec_source source;
    uint32_t delay;
    uint32_t held;     /* symbols in the window, unsent ones included */
    uint32_t unsent;   /* how many of the last of those were not sent */
    int32_t state;     /* at the start of the window */
    uint32_t last_bit; /* decoded, for differential decoding */
    uint32_t ready;    /* bits in the path buffer */
    uint32_t written;  /* how many of those have left */
    bool flushing;
};

LFEC_STATIC_ASSERT(stream_is_bounded, sizeof(lfec_stream) <= LFEC_FRONT_);

static LFEC_COLD lfec_status build(void *object, const void *given, lfec_arena *arena) {
    lfec_stream *stream = object;
    const lfec_config *config = given;
    const lfec_status status = lfec_core_configure(
        &stream->core, config, LFEC_UNPACKED | LFEC_DETAILS | LFEC_DIFFERENTIAL);
    if (status != LFEC_OK) {
        return status;
    }
    if (config->termination == LFEC_TAIL_BITING) {
        return LFEC_ERROR_TERMINATION;
    }
    if (config->delay > LFEC_MAX_DELAY) {
        return LFEC_ERROR_DELAY;
    }
    const lfec_code *code = &stream->core.code;
    if (!lfec_is_long(code) && lfec_find_silent_path(code, &code->puncture) != LFEC_OK) {
        return code->puncture.length != 0 ? LFEC_ERROR_CATASTROPHIC_PATTERN
                                          : LFEC_ERROR_CATASTROPHIC;
    }
    lfec_plan *plan = &stream->core.plan;
    stream->delay = config->delay != 0 ? config->delay : plan->default_delay;
    /* At least a group, so that a tail is still held when the flush comes. */
    plan->pace.delay = lfec_round_up(stream->delay, LFEC_GROUP);
    plan->pace.block =
        lfec_min(LFEC_STREAM_BLOCK_, lfec_round_up(stream->delay * 4 / 3, LFEC_GROUP));
    lfec_arena_take(arena, 1, sizeof *stream);
    return lfec_core_place(&stream->core, arena);
}

lfec_status lfec_stream_measure(const void *config, lfec_arena *arena) {
    lfec_stream stand_in;
    return build(&stand_in, config, arena);
}

size_t lfec_stream_size(const lfec_config *config) {
    return lfec_workspace_size(lfec_stream_measure, config);
}

lfec_status lfec_stream_init(lfec_stream **stream, const lfec_config *config, void *memory,
                             size_t size) {
    if (stream == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status =
        lfec_workspace_init(lfec_stream_measure, build, config, memory, size);
    *stream = status == LFEC_OK ? memory : NULL;
    return status == LFEC_OK ? lfec_stream_reset(*stream) : status;
}

lfec_status lfec_stream_reset(lfec_stream *stream) {
    if (stream == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_core *core = &stream->core;
    stream->source = (lfec_source){NULL, 0, core->code.puncture, 0};
    stream->held = stream->unsent = stream->last_bit = stream->ready = stream->written = 0;
    stream->flushing = false;
    stream->state = lfec_register_state(&core->plan.reg, lfec_core_stream_start(core));
    core->algorithm->restart(core->engine);
    return LFEC_OK;
}

uint32_t lfec_stream_delay(const lfec_stream *stream) {
    return stream != NULL ? stream->delay : 0;
}

uint32_t lfec_stream_latency(const lfec_stream *stream) {
    const lfec_plan *plan = stream != NULL ? &stream->core.plan : NULL;
    return plan != NULL ? (plan->intake.latency + plan->intake.kept) * plan->inputs : 0;
}

/* Returns whether every ready bit has now left. */
static bool drain(lfec_stream *stream, const lfec_sink *out) {
    const bool unpacked = (stream->core.flags & LFEC_UNPACKED) != 0;
    const size_t used = lfec_bytes_for(out->progress->written, unpacked);
    const size_t room = out->capacity - used;
    uint32_t count = stream->ready - stream->written;
    if (lfec_bytes_for(count, unpacked) > room) {
        count = (uint32_t)(unpacked ? room : room * 8);
    }
    if (count > 0) {
        lfec_path_write(stream->core.path, stream->written, count, unpacked, out->data + used);
        stream->written += count;
        out->progress->written += count;
    }
    return stream->written == stream->ready;
}

/* The complete steps in the window. One that sends nothing counts only once a later symbol comes.
 */
static uint32_t steps_held(const lfec_stream *stream) {
    const uint32_t outputs = stream->core.code.outputs;
    return lfec_min(stream->held, stream->held - stream->unsent + outputs - 1) / outputs;
}

static size_t room_left(const lfec_stream *stream) {
    return (size_t)stream->core.plan.intake.window * stream->core.code.outputs - stream->held;
}

static void gather(lfec_stream *stream) {
    const lfec_core *core = &stream->core;
    const lfec_source *source = &stream->source;
    const size_t room = room_left(stream);
    stream->held += (uint32_t)lfec_depuncture(&stream->source, core->symbols + stream->held, room);
    stream->unsent = 0;
    if (source->pattern.length == 0 || source->left > 0) {
        return;
    }
    for (uint32_t phase = source->phase; stream->unsent < stream->held; stream->unsent++) {
        phase = (phase > 0 ? phase : source->pattern.length) - 1;
        if (lfec_bit_at(source->pattern.bits, phase)) {
            break;
        }
    }
}

static void decide(lfec_stream *stream, int32_t end) {
    lfec_core *core = &stream->core;
    lfec_stretch stretch = {core->symbols, core->path, steps_held(stream), stream->state, end};
    const bool keeps = core->plan.intake.kept > 0;
    const uint32_t decided =
        stretch.steps > 0 || keeps ? core->algorithm->advance(core->engine, &stretch) : 0;
    const uint32_t taken = (keeps ? stretch.steps : decided) * core->code.outputs;
    const uint32_t before = stream->last_bit, bits = decided * core->plan.inputs;
    core->call.work.fit.ok &= ~core->call.gave_up & 1U;
    core->call.gave_up = 0;
    if (end == LFEC_END_OPEN && decided > 0) {
        stream->state = lfec_core_state(core, core->path, decided);
    }
    lfec_core_finish(core, &stretch, decided,
                     core->call.counting && !keeps ? &core->call.work.fit : NULL);
    if ((core->flags & LFEC_DIFFERENTIAL) != 0 && decided > 0) {
        stream->last_bit = core->path[lfec_groups(bits) - 1] & 1U;
        lfec_path_filter(core->path, bits, before, 3);
    }
    stream->ready = bits;
    stream->written = 0;
    stream->held -= taken;
    memmove(core->symbols, core->symbols + taken, stream->held);
}

bool lfec_stream_catch_up(lfec_stream *stream, const lfec_sink *out) {
    while (drain(stream, out)) {
        if (stream->flushing || steps_held(stream) < stream->core.plan.intake.latency) {
            return true;
        }
        decide(stream, LFEC_END_OPEN);
    }
    return false;
}

lfec_status lfec_stream_begin_call(lfec_stream *stream, const lfec_sink *out) {
    if (out->progress != NULL) {
        *out->progress = (lfec_progress){0, 0};
    }
    if (stream == NULL || out->progress == NULL || (out->data == NULL && out->capacity > 0)) {
        return LFEC_ERROR_NULL;
    }
    lfec_core_begin_call(&stream->core, out->report);
    return LFEC_OK;
}

void lfec_stream_end_call(const lfec_stream *stream, const lfec_sink *out) {
    lfec_core_end_call(&stream->core, out->progress->written, out->report);
}

lfec_status lfec_stream_push(lfec_stream *stream, const int8_t *soft, size_t symbols, uint8_t *data,
                             size_t capacity, lfec_progress *progress, lfec_report *report) {
    const lfec_sink out = {data, capacity, progress, report};
    const lfec_status status = lfec_stream_begin_call(stream, &out);
    if (status != LFEC_OK || (soft == NULL && symbols > 0)) {
        return LFEC_ERROR_NULL;
    }
    if (stream->flushing) {
        return LFEC_ERROR_FLUSHING;
    }
    stream->source.soft = soft;
    stream->source.left = symbols;
    while (lfec_stream_catch_up(stream, &out) && stream->source.left > 0) {
        gather(stream);
    }
    progress->taken = symbols - stream->source.left;
    stream->source.soft = NULL;
    lfec_stream_end_call(stream, &out);
    return LFEC_OK;
}

size_t lfec_stream_take(lfec_stream *stream, const int8_t *soft, size_t symbols,
                        const lfec_sink *out) {
    stream->source.soft = soft;
    stream->source.left = symbols;
    do {
        gather(stream);
    } while (stream->source.left > 0 && lfec_stream_catch_up(stream, out));
    stream->source.soft = NULL;
    return symbols - stream->source.left;
}

int8_t *lfec_stream_room(lfec_stream *stream, size_t *room, const lfec_sink *out) {
    if (room_left(stream) == 0) {
        (void)lfec_stream_catch_up(stream, out);
    }
    *room = room_left(stream);
    return stream->core.symbols + stream->held;
}

void lfec_stream_wrote(lfec_stream *stream, size_t symbols) {
    stream->held += (uint32_t)symbols;
}

LFEC_NOINLINE lfec_status lfec_stream_read_ending(const lfec_stream *stream,
                                                  const lfec_frame *given, lfec_ending *ending) {
    const lfec_core *core = &stream->core;
    lfec_frame frame = LFEC_FRAME;
    if (given != NULL) {
        frame = *given;
    }
    if (frame.puncture.length != 0 || frame.bits != 0 || frame.start_state != 0) {
        return LFEC_ERROR_RANGE;
    }
    const uint32_t usual = core->termination != 0 ? core->termination : LFEC_TRUNCATED;
    if (frame.termination == 0 || frame.termination == usual) {
        frame.termination = usual;
        frame.end_state = frame.end_state != 0 ? frame.end_state : core->end_state;
    }
    lfec_layout layout;
    const lfec_status status = frame.termination == LFEC_TAIL_BITING
                                   ? LFEC_ERROR_TERMINATION
                                   : lfec_layout_ends(&layout, &core->code, &frame);
    if (status != LFEC_OK) {
        return status;
    }
    ending->state = lfec_register_state(&core->plan.reg, layout.end_state);
    ending->tail = lfec_layout_tail(&layout, &core->code);
    layout.start_state = lfec_core_stream_start(core);
    return lfec_core_admit(core, &layout);
}

bool lfec_stream_finish(lfec_stream *stream, lfec_ending ending, const lfec_sink *out) {
    if (lfec_stream_catch_up(stream, out) && !stream->flushing) {
        stream->core.call.tail = (uint16_t)ending.tail;
        decide(stream, ending.state);
        stream->core.call.tail = 0;
        stream->ready -= lfec_min(stream->ready, ending.tail * stream->core.plan.inputs);
        stream->flushing = true;
    }
    return drain(stream, out);
}

lfec_status lfec_stream_flush(lfec_stream *stream, const lfec_frame *ending, uint8_t *data,
                              size_t capacity, lfec_progress *progress, lfec_report *report) {
    const lfec_sink out = {data, capacity, progress, report};
    lfec_ending end = {LFEC_ANY_STATE, 0};
    lfec_status status = lfec_stream_begin_call(stream, &out);
    if (status == LFEC_OK) {
        status = lfec_stream_read_ending(stream, ending, &end);
    }
    if (status != LFEC_OK) {
        return status;
    }
    const bool finished = lfec_stream_finish(stream, end, &out);
    lfec_stream_end_call(stream, &out);
    return finished ? lfec_stream_reset(stream) : LFEC_ERROR_OUTPUT_FULL;
}
