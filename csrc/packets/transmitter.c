#include "packets/line.h"
#include "platform/bits.h"

#include <string.h>

struct lfec_transmitter {
    lfec_line line;
    uint8_t *serial;
    uint8_t *body;
    /* Where a stream has got to. */
    uint32_t history;
    uint32_t phase;
};

static lfec_status build(void *object, const void *framing, lfec_arena *arena) {
    lfec_transmitter *transmitter = object;
    lfec_arena_take(arena, 1, sizeof *transmitter);
    const lfec_status status = lfec_line_build(&transmitter->line, framing, 0, arena);
    if (status != LFEC_OK) {
        return status;
    }
    transmitter->serial = lfec_arena_take(arena, transmitter->line.format.longest.serial, 1);
    transmitter->body = lfec_arena_take(arena, transmitter->line.format.longest.air, 1);
    return lfec_transmitter_reset(transmitter);
}

static lfec_status measure(const void *framing, lfec_arena *arena) {
    lfec_transmitter stand_in;
    return build(&stand_in, framing, arena);
}

size_t lfec_transmitter_size(const lfec_framing *framing) {
    return lfec_workspace_size(measure, framing);
}

lfec_status lfec_transmitter_init(lfec_transmitter **transmitter, const lfec_framing *framing,
                                  void *memory, size_t size) {
    if (transmitter == NULL) {
        return LFEC_ERROR_NULL;
    }
    const lfec_status status = lfec_workspace_init(measure, build, framing, memory, size);
    *transmitter = status == LFEC_OK ? memory : NULL;
    return status;
}

lfec_status lfec_transmitter_reset(lfec_transmitter *transmitter) {
    if (transmitter == NULL) {
        return LFEC_ERROR_NULL;
    }
    transmitter->history = transmitter->phase = 0;
    return LFEC_OK;
}

static const lfec_pattern *header_word_for(const lfec_framing *framing, size_t bytes) {
    for (uint32_t i = 0; i < framing->header_words; i++) {
        if (framing->header[i].data_bytes == bytes) {
            return &framing->header[i].word;
        }
    }
    return NULL;
}

static bool can_send(const lfec_framing *framing, size_t bytes) {
    if (framing->length_bytes != 0) {
        return bytes <= framing->data_bytes && (int32_t)bytes + framing->length_extra >= 0;
    }
    return framing->header_words != 0 ? header_word_for(framing, bytes) != NULL
                                      : bytes == framing->data_bytes;
}

/* Returns how many symbols are left. */
static uint32_t puncture(const lfec_format *format, uint32_t phase, uint8_t *serial,
                         uint32_t count) {
    const lfec_pattern *pattern = &format->puncture;
    if (pattern->length == 0) {
        return count;
    }
    uint32_t kept = 0;
    for (uint32_t index = 0; index < count; index++) {
        serial[kept] = serial[index];
        kept += lfec_bit_at(pattern->bits, phase);
        phase = phase + 1 < pattern->length ? phase + 1 : 0;
    }
    return kept;
}

/* Everything on the air but an uncoded marker. */
static void make_body(lfec_transmitter *transmitter, const lfec_extent *extent) {
    const lfec_format *format = &transmitter->line.format;
    const lfec_pattern *word = header_word_for(format->framing, extent->data_bytes);
    uint8_t *coded = transmitter->body + format->header_bits + format->framing->skip;
    memset(transmitter->body, 0, extent->air);
    for (uint32_t index = 0; word != NULL && index < word->length; index++) {
        transmitter->body[index] = (uint8_t)lfec_bit_at(word->bits, index);
    }
    const uint32_t sent = puncture(format, transmitter->phase, transmitter->serial, extent->serial);
    if (format->interleaver.places != NULL) {
        lfec_interleave(&format->interleaver, transmitter->serial, sent, coded);
    } else {
        memcpy(coded, transmitter->serial, sent);
    }
}

static void write_air(const lfec_transmitter *transmitter, uint32_t air, bool unpacked,
                      uint8_t *sent) {
    const lfec_format *format = &transmitter->line.format;
    const uint8_t *body = transmitter->body;
    for (uint32_t index = 0, marked = 0; index < air; index++) {
        const bool is_marker = marked < format->marker_bits && index == marked * (format->gap + 1);
        const uint32_t bit =
            is_marker ? lfec_bit_at(format->framing->marker.bits, marked++) : *body++;
        if (unpacked) {
            sent[index] = (uint8_t)bit;
        } else {
            sent[index / 8] =
                (uint8_t)((index % 8 != 0 ? sent[index / 8] : 0) | bit << (~index & 7));
        }
    }
}

lfec_status lfec_transmit(lfec_transmitter *transmitter, uint32_t flags, const uint8_t *payload,
                          size_t bytes, uint8_t *sent, size_t capacity, size_t *symbols) {
    if (transmitter == NULL || sent == NULL || symbols == NULL || (payload == NULL && bytes > 0)) {
        return LFEC_ERROR_NULL;
    }
    if ((flags & ~(uint32_t)LFEC_UNPACKED) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    lfec_line *line = &transmitter->line;
    const lfec_format *format = &line->format;
    if (!can_send(format->framing, bytes)) {
        return LFEC_ERROR_PAYLOAD;
    }
    const lfec_extent extent = lfec_format_extent(format, (uint32_t)bytes, transmitter->phase);
    if (capacity < (flags != 0 ? extent.air : (extent.air + 7) / 8)) {
        return LFEC_ERROR_OUTPUT_FULL;
    }
    if (bytes > 0) {
        memcpy(line->frame + format->framing->length_bytes, payload, bytes);
    }
    lfec_line_seal(line, &extent);
    lfec_line_begin(line, transmitter->history & 1U);
    lfec_line_wrap(line, &extent);
    lfec_line_encode(line, &extent, transmitter->history, transmitter->serial);
    make_body(transmitter, &extent);
    write_air(transmitter, extent.air, flags != 0, sent);
    if (format->head_bytes != 0) {
        transmitter->history = lfec_line_history(line, extent.line_bits);
        transmitter->phase = lfec_format_phase_after(format, transmitter->phase, extent.serial);
    }
    *symbols = extent.air;
    return LFEC_OK;
}
