#include "packets/line.h"

#include "convolutional/code/coder.h"
#include "platform/compiler.h"
#include "platform/cpu.h"

#include <string.h>

enum { BLOCK = 16 }; /* a fixed count, for which compilers use vectors */

/* A receiver encodes each packet again to count its errors, so a host spends tables on that. */
static void tabulate_responses(lfec_line *line, lfec_arena *arena) {
    const lfec_code *code = &line->format.code;
    line->responses = NULL;
    if (LFEC_MAX_LANES == 1 || line->format.memory - 1 >= 8 || code->feedback != 0) {
        return;
    }
    line->responses = lfec_arena_take(arena, (size_t)64 * code->outputs, sizeof(uint64_t));
    lfec_code linear = *code;
    for (uint32_t row = 0; line->responses != NULL && row < 64; row++) {
        const uint32_t bytes = row % 16 << row / 16 * 4;
        const uint8_t byte = (uint8_t)bytes;
        linear.invert = row < 16 ? code->invert : 0;
        lfec_coder coder = {.code = &linear,
                            .history = bytes >> 8,
                            .out = (uint8_t *)(line->responses + (size_t)row * code->outputs),
                            .unpacked_coded = true};
        lfec_coder_run(&coder, &byte, 8);
    }
}

lfec_status lfec_line_build(lfec_line *line, const lfec_framing *framing, uint32_t spare_bytes,
                            lfec_arena *arena) {
    const lfec_format *format = &line->format;
    lfec_status status = lfec_format_init(&line->format, framing);
    if (status == LFEC_OK && framing->reed_solomon != NULL) {
        status = lfec_rs_build(&line->outer, framing->reed_solomon, arena);
    }
    if (status != LFEC_OK) {
        return status;
    }
    const uint32_t bytes = format->longest.frame_bytes;
    line->sequence = lfec_arena_take(arena, bytes, 1);
    line->frame = lfec_arena_take(arena, bytes, 1);
    line->bits = lfec_arena_take(arena, format->longest.line_bits / 8 + 1 + spare_bytes, 1);
    tabulate_responses(line, arena);
    if (arena->base != NULL) {
        memset(line->sequence, 0, bytes);
        if (!format->scrambler.self_synchronising) {
            lfec_scramble(&format->scrambler, line->sequence, bytes);
        }
    }
    return LFEC_OK;
}

/* The part of the frame that the check covers, the check included. */
static uint8_t *checked_part(const lfec_line *line, const lfec_extent *extent, uint32_t *bytes) {
    const uint32_t field = line->format.framing->length_bytes;
    const uint32_t first =
        lfec_format_has(&line->format, LFEC_FRAMING_LENGTH_UNCHECKED) ? field : 0;
    *bytes = field - first + extent->data_bytes;
    return line->frame + first;
}

static void order_check(const lfec_format *format, uint8_t *check) {
    if (lfec_format_has(format, LFEC_FRAMING_CHECK_REVERSED)) {
        for (uint8_t *last = check + format->check_bits / 8 - 1; check < last; check++, last--) {
            const uint8_t byte = *check;
            *check = *last;
            *last = byte;
        }
    }
}

/* The place in the length field of its low byte. */
static uint32_t low_place(const lfec_format *format) {
    return format->framing->length_bytes == 2 &&
           !lfec_format_has(format, LFEC_FRAMING_LENGTH_LOW_FIRST);
}

void lfec_line_seal(lfec_line *line, const lfec_extent *extent) {
    const lfec_format *format = &line->format;
    const lfec_framing *framing = format->framing;
    const uint32_t stated = extent->data_bytes + (uint32_t)framing->length_extra;
    for (uint32_t i = 0; i < framing->length_bytes; i++) {
        line->frame[i ^ low_place(format)] = (uint8_t)(stated >> 8 * i);
    }
    if (framing->check != NULL) {
        uint32_t bytes = 0;
        uint8_t *part = checked_part(line, extent, &bytes);
        lfec_crc_append(framing->check, 0, part, (size_t)8 * bytes, 1, part, bytes + 8);
        order_check(format, part + bytes);
    }
    for (uint32_t word = 0; word < format->depth; word++) {
        lfec_rs_encode(&line->outer, line->frame + word, format->depth,
                       extent->frame_bytes / format->depth);
    }
}

int32_t lfec_line_stated_size(const lfec_line *line, const uint8_t *frame) {
    const lfec_framing *framing = line->format.framing;
    int32_t stated = 0;
    for (uint32_t i = 0; i < framing->length_bytes; i++) {
        stated |= frame[i ^ low_place(&line->format)] << 8 * i;
    }
    return stated - framing->length_extra;
}

bool lfec_line_holds(lfec_line *line, const lfec_extent *extent) {
    const lfec_format *format = &line->format;
    if (format->framing->length_bytes != 0 &&
        lfec_line_stated_size(line, line->frame) != (int32_t)extent->data_bytes) {
        return false;
    }
    uint8_t holds = 1;
    if (format->framing->check != NULL) {
        uint32_t bytes = 0;
        uint8_t *part = checked_part(line, extent, &bytes);
        order_check(format, part + bytes);
        lfec_crc_holds(format->framing->check, 0, part, 8 * bytes + format->check_bits, 1, &holds);
        order_check(format, part + bytes);
    }
    return holds != 0;
}

static void add_sequence(const lfec_line *line, const uint8_t *from, uint32_t bytes, uint8_t *to) {
    const uint8_t *sequence = line->sequence;
    size_t at = 0;
    for (; at + BLOCK <= bytes; at += BLOCK) {
        uint8_t sum[BLOCK];
        for (size_t i = 0; i < BLOCK; i++) {
            sum[i] = from[at + i] ^ sequence[at + i];
        }
        memcpy(to + at, sum, BLOCK);
    }
    for (; at < bytes; at++) {
        to[at] = from[at] ^ sequence[at];
    }
}

static uint32_t last_of_head(const lfec_line *line) {
    const uint32_t head = line->format.head_bytes;
    return head != 0 ? line->bits[head - 1] & 1U : 0;
}

void lfec_line_begin(lfec_line *line, uint32_t last) {
    const lfec_format *format = &line->format;
    memcpy(line->bits, format->framing->marker.bits, format->head_bytes);
    if (lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL)) {
        lfec_differential_encode(line->bits, format->head_bytes, last);
    }
}

void lfec_line_wrap(lfec_line *line, const lfec_extent *extent) {
    const lfec_format *format = &line->format;
    const uint32_t bytes = (extent->line_bits + 7) / 8 - format->head_bytes;
    uint8_t *rest = line->bits + format->head_bytes;
    add_sequence(line, line->frame, extent->frame_bytes, rest);
    if (format->scrambler.self_synchronising) {
        lfec_scramble(&format->scrambler, rest, extent->frame_bytes);
    }
    memset(rest + extent->frame_bytes, (int)format->framing->pad_byte, bytes - extent->frame_bytes);
    if (lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL)) {
        lfec_differential_encode(rest, bytes, last_of_head(line));
    }
}

void lfec_line_unwrap(const lfec_line *line, uint32_t bytes, uint8_t *frame) {
    const lfec_format *format = &line->format;
    memcpy(frame, line->bits + format->head_bytes, bytes);
    if (lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL)) {
        lfec_differential_decode(frame, bytes, last_of_head(line));
    }
    if (format->scrambler.self_synchronising) {
        lfec_descramble(&format->scrambler, frame, bytes);
    }
    add_sequence(line, frame, bytes, frame);
}

uint32_t lfec_line_history(const lfec_line *line, uint32_t bits) {
    uint32_t history = 0;
    for (uint32_t index = bits - lfec_min(bits, line->format.memory); index < bits; index++) {
        history = history << 1 | lfec_bit_at(line->bits, index);
    }
    return history;
}

LFEC_TEMPLATE void encode_by_table(const lfec_line *line, size_t outputs, size_t bytes,
                                   uint32_t before, uint8_t *serial) {
    const uint64_t *rows = line->responses;
    for (const uint8_t *at = line->bits, *end = at + bytes; at < end; before = *at++) {
        const uint64_t *a = rows + (*at & 15U) * outputs, *b = rows + (16 + (*at >> 4U)) * outputs;
        const uint64_t *c = rows + (32 + (before & 15U)) * outputs;
        const uint64_t *d = rows + (48 + (before >> 4)) * outputs;
        LFEC_UNROLL
        for (size_t i = 0; i < outputs; i++, serial += sizeof(uint64_t)) {
            const uint64_t symbols = a[i] ^ b[i] ^ c[i] ^ d[i];
            memcpy(serial, &symbols, sizeof symbols);
        }
    }
}

void lfec_line_encode(const lfec_line *line, const lfec_extent *extent, uint32_t history,
                      uint8_t *serial) {
    const lfec_format *format = &line->format;
    if (format->memory == 0) {
        for (uint32_t index = 0; index < extent->line_bits; index++) {
            serial[index] = (uint8_t)lfec_bit_at(line->bits, index);
        }
        return;
    }
    if (format->termination == LFEC_TAIL_BITING) {
        history = lfec_line_history(line, extent->line_bits);
    }
    const uint32_t bytes =
        LFEC_MAX_LANES > 1 && line->responses != NULL ? extent->line_bits / 8 : 0;
    if (bytes != 0) {
        if (format->code.outputs == 2) {
            encode_by_table(line, 2, bytes, history, serial);
        } else {
            encode_by_table(line, format->code.outputs, bytes, history, serial);
        }
        history = line->bits[bytes - 1];
        serial += (size_t)8 * bytes * format->code.outputs;
    }
    lfec_coder coder = {
        .code = &format->code, .history = history, .out = serial, .unpacked_coded = true};
    lfec_coder_run(&coder, line->bits + bytes, extent->line_bits - 8 * bytes);
    if (format->termination == LFEC_ZERO_TAIL) {
        lfec_coder_tail(&coder, 0);
    }
}
