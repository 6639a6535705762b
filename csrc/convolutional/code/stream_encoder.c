/* Steps that are sure to fit go straight to the caller's buffer. The others go by way of a queue of
 * packed symbols, which has room for part of a byte, 8 steps and a tail. */
#include "convolutional/code/coder.h"
#include "convolutional/code/layout.h"
#include <string.h>

typedef struct output {
    uint8_t *bytes;
    size_t capacity;
    size_t used;
} output;

/* Keeps `progress->written`, which counts bits, from overflowing. */
static output output_of(uint8_t *coded, size_t capacity) {
    output out = {NULL, capacity < SIZE_MAX / 8 ? capacity : SIZE_MAX / 8, 0};
    out.bytes = coded;
    return out;
}

static uint32_t queued(const lfec_encoder *encoder) {
    return encoder->queue_end - encoder->queue_start;
}

static uint32_t symbols_per_byte(const lfec_encoder *encoder) {
    return lfec_coded_is_unpacked(encoder->flags) ? 1 : 8;
}

/* Writes queued symbols, and returns how many. Only a flush may write part of a byte. */
static size_t drain(lfec_encoder *encoder, output *out) {
    const uint32_t unit = symbols_per_byte(encoder);
    const uint32_t least = encoder->flushing != 0 ? 1 : unit;
    const uint32_t start = encoder->queue_start;
    while (queued(encoder) >= least && out->used < out->capacity) {
        out->bytes[out->used++] = unit == 1
                                      ? (uint8_t)lfec_bit_at(encoder->queue, encoder->queue_start)
                                      : encoder->queue[encoder->queue_start >> 3];
        encoder->queue_start += lfec_min(unit, queued(encoder));
    }
    return encoder->queue_start - start;
}

/* Moves a queue that fills no byte of output to the front. */
static void rewind_queue(lfec_encoder *encoder) {
    encoder->queue[0] = queued(encoder) != 0 ? encoder->queue[encoder->queue_start >> 3] : 0;
    encoder->queue_end = queued(encoder);
    encoder->queue_start = 0;
}

/* Sets `coder` to append to the queue. */
static void open_coder(lfec_coder *coder, lfec_encoder *encoder) {
    coder->code = &encoder->code;
    coder->puncture = encoder->code.puncture;
    coder->history = encoder->history;
    coder->pending = encoder->pending;
    coder->pending_count = encoder->pending_count;
    coder->phase = encoder->phase;
    coder->out = encoder->queue + (encoder->queue_end >> 3);
    coder->held_count = encoder->queue_end & 7U;
    coder->held = (uint32_t)*coder->out >> (8 - coder->held_count);
    coder->unpacked_data = lfec_data_is_unpacked(encoder->flags);
    coder->unpacked_coded = false;
#ifdef LFEC_PUNCTURE_BY_TABLE
    coder->repeated = 0;
#endif
}

static void close_coder(const lfec_coder *coder, lfec_encoder *encoder) {
    lfec_coder_pad(coder);
    encoder->history = coder->history;
    encoder->pending = coder->pending;
    encoder->pending_count = coder->pending_count;
    encoder->phase = coder->phase;
    encoder->queue_end = (uint32_t)(coder->out - encoder->queue) * 8 + coder->held_count;
}

/* Encodes some of the bits, a multiple of 8 unless it is all of them, and returns how many. */
static size_t encode_some(lfec_encoder *encoder, const uint8_t *data, size_t bits, output *out) {
    const bool unpacked = lfec_coded_is_unpacked(encoder->flags);
    /* Only a matrix can send more than 8 symbols for a bit. */
    const size_t room = (out->capacity - out->used) >> (encoder->code.outputs > 8 ? 1 : 0);
    const size_t sure_to_fit = (unpacked ? room / 8 : room) & ~(size_t)7;
    const size_t most = sure_to_fit != 0 ? sure_to_fit : 8;
    const size_t steps = bits < most ? bits : most;
    lfec_coder coder;
    rewind_queue(encoder);
    open_coder(&coder, encoder);
    if (sure_to_fit != 0) {
        coder.out = out->bytes + out->used;
        coder.unpacked_coded = unpacked;
    }
    lfec_coder_run(&coder, data, steps);
    if (sure_to_fit != 0) {
        out->used = (size_t)(coder.out - out->bytes);
        coder.out = encoder->queue;
    }
    close_coder(&coder, encoder);
    return steps;
}

/* Like lfec_layout_ends, for options whose termination is filled in. */
static lfec_status stream_ends(lfec_layout *layout, const lfec_code *code, const lfec_frame *ends) {
    return ends->termination == LFEC_TAIL_BITING ? LFEC_ERROR_TERMINATION
                                                 : lfec_layout_ends(layout, code, ends);
}

lfec_status lfec_encoder_init(lfec_encoder *encoder, const lfec_code *code, const lfec_frame *frame,
                              uint32_t flags) {
    lfec_frame ends = LFEC_FRAME;
    if (frame != NULL) {
        ends = *frame;
    }
    if (ends.termination == 0) {
        ends.termination = LFEC_TRUNCATED;
    }
    lfec_layout layout;
    lfec_status status = encoder == NULL ? LFEC_ERROR_NULL : lfec_code_check(code);
    if (status == LFEC_OK) {
        status = stream_ends(&layout, code, &ends);
    }
    if (status != LFEC_OK) {
        return status;
    }
    if ((flags & ~(uint32_t)LFEC_ENCODER_FLAGS) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    encoder->code = *code;
    encoder->code.puncture = layout.puncture;
    encoder->flags = flags;
    encoder->termination = ends.termination;
    encoder->start_state = layout.start_state;
    encoder->end_state = ends.end_state;
    return lfec_encoder_reset(encoder);
}

lfec_status lfec_encoder_reset(lfec_encoder *encoder) {
    if (encoder == NULL) {
        return LFEC_ERROR_NULL;
    }
    encoder->history = lfec_history_of(&encoder->code, encoder->start_state);
    encoder->pending = 0;
    encoder->pending_count = 0;
    encoder->phase = 0;
    encoder->flushing = 0;
    encoder->queue_start = 0;
    encoder->queue_end = 0;
    memset(encoder->queue, 0, sizeof encoder->queue);
    return LFEC_OK;
}

lfec_status lfec_encoder_push(lfec_encoder *encoder, const uint8_t *data, size_t bits,
                              uint8_t *coded, size_t capacity, lfec_progress *progress) {
    if (progress == NULL) {
        return LFEC_ERROR_NULL;
    }
    progress->taken = 0;
    progress->written = 0;
    if (encoder == NULL || (data == NULL && bits != 0) || (coded == NULL && capacity != 0)) {
        return LFEC_ERROR_NULL;
    }
    if (encoder->flushing != 0) {
        return LFEC_ERROR_FLUSHING;
    }
    const uint32_t shift = lfec_data_is_unpacked(encoder->flags) ? 0 : 3;
    output out = output_of(coded, capacity);
    size_t taken = 0;
    drain(encoder, &out);
    while (taken < bits && queued(encoder) < symbols_per_byte(encoder)) {
        taken += encode_some(encoder, data + (taken >> shift), bits - taken, &out);
        drain(encoder, &out);
    }
    progress->taken = taken;
    progress->written = out.used * symbols_per_byte(encoder);
    return LFEC_OK;
}

static lfec_status resolve_ending(lfec_layout *layout, const lfec_encoder *encoder,
                                  const lfec_frame *ending) {
    lfec_frame ends = LFEC_FRAME;
    if (ending != NULL) {
        ends = *ending;
    }
    if (ends.puncture.length != 0 || ends.bits != 0 || ends.start_state != 0) {
        return LFEC_ERROR_RANGE;
    }
    /* As in a decoder, the first end state belongs to the first termination. */
    if (ends.termination == 0 || ends.termination == encoder->termination) {
        ends.termination = encoder->termination;
        ends.end_state = ends.end_state != 0 ? ends.end_state : encoder->end_state;
    }
    return stream_ends(layout, &encoder->code, &ends);
}

lfec_status lfec_encoder_flush(lfec_encoder *encoder, const lfec_frame *ending, uint8_t *coded,
                               size_t capacity, lfec_progress *progress) {
    if (progress == NULL) {
        return LFEC_ERROR_NULL;
    }
    progress->taken = 0;
    progress->written = 0;
    if (encoder == NULL || (coded == NULL && capacity != 0)) {
        return LFEC_ERROR_NULL;
    }
    lfec_layout layout;
    const lfec_status status = resolve_ending(&layout, encoder, ending);
    if (status != LFEC_OK) {
        return status;
    }
    if (encoder->pending_count != 0) {
        return LFEC_ERROR_PART_STEP;
    }
    if (encoder->flushing == 0 && layout.termination == LFEC_ZERO_TAIL) {
        lfec_coder coder;
        open_coder(&coder, encoder);
        lfec_coder_tail(&coder, layout.end_state);
        close_coder(&coder, encoder);
    }
    encoder->flushing = 1;
    output out = output_of(coded, capacity);
    progress->written = drain(encoder, &out);
    return queued(encoder) != 0 ? LFEC_ERROR_OUTPUT_FULL : lfec_encoder_reset(encoder);
}
