#include "packets/format.h"

#include "convolutional/code/pattern.h"
#include "convolutional/code/shape.h"
#include "platform/bits.h"

enum { ALL_FLAGS = 255, MAX_SKIP = 1 << 16, MAX_SPREAD = 60000, MAX_HEADER_WORDS = 256 };

uint32_t lfec_format_sent(const lfec_format *format, uint32_t phase, uint32_t serial) {
    const lfec_pattern *pattern = &format->puncture;
    return pattern->length != 0
               ? lfec_pattern_sent(pattern, phase + serial) - lfec_pattern_sent(pattern, phase)
               : serial;
}

uint32_t lfec_format_air(const lfec_format *format, uint32_t count) {
    const uint32_t gap = format->gap;
    return count + (gap != 0 ? lfec_min(format->marker_bits, (count + gap - 1) / gap)
                             : format->marker_bits);
}

uint32_t lfec_format_body(const lfec_format *format, uint32_t phase, uint32_t serial) {
    const uint32_t sent = lfec_format_sent(format, phase, serial);
    return format->header_bits + format->framing->skip +
           (format->interleaver.places != NULL
                ? (uint32_t)lfec_interleaved_length(&format->interleaver, sent)
                : sent);
}

lfec_extent lfec_format_extent(const lfec_format *format, uint32_t data_bytes, uint32_t phase) {
    const lfec_framing *framing = format->framing;
    uint32_t bits = 8 * (framing->length_bytes + data_bytes + format->parity * format->depth) +
                    format->check_bits;
    lfec_extent extent = {.data_bytes = data_bytes, .frame_bytes = (bits + 7) / 8};
    if (framing->pad_multiple != 0) {
        bits = 8 * (extent.frame_bytes / framing->pad_multiple + 1) * framing->pad_multiple;
    }
    extent.line_bits = 8 * format->head_bytes + bits;
    const uint32_t tail = format->termination == LFEC_ZERO_TAIL ? format->memory : 0;
    extent.serial = (extent.line_bits + tail) * format->code.outputs;
    /* Zeros fill the gaps of a spread marker that outlasts its frame. */
    const uint32_t gaps = format->gap != 0 ? (format->marker_bits - 1) * format->gap : 0;
    const uint32_t body = lfec_format_body(format, phase, extent.serial);
    extent.air = lfec_max(body, gaps) + format->marker_bits;
    return extent;
}

static lfec_status take_code(lfec_format *format) {
    const lfec_framing *framing = format->framing;
    const lfec_code *code = framing->code;
    const bool stream = lfec_format_has(format, LFEC_FRAMING_CODED_MARKER);
    format->code.outputs = format->phases = 1;
    format->termination = LFEC_TRUNCATED;
    if (code == NULL) {
        return stream || framing->termination != 0 ? LFEC_ERROR_FRAMING : LFEC_OK;
    }
    const lfec_status status = lfec_code_check(code);
    if (status != LFEC_OK) {
        return status;
    }
    if (lfec_is_matrix(code) || lfec_is_long(code) || framing->termination > LFEC_TAIL_BITING ||
        (stream && framing->termination != 0) ||
        (code->feedback != 0 && (stream || framing->termination == LFEC_TAIL_BITING))) {
        return LFEC_ERROR_FRAMING;
    }
    format->code = *code;
    format->code.puncture = (lfec_pattern){NULL, 0};
    format->puncture = code->puncture;
    format->memory = code->constraint_length - 1;
    if (!stream) {
        format->termination = framing->termination != 0 ? framing->termination : LFEC_ZERO_TAIL;
    }
    while (stream && lfec_format_phase_after(format, 0, format->phases * code->outputs) != 0) {
        if (++format->phases > LFEC_MAX_PHASES) {
            return LFEC_ERROR_FRAMING;
        }
    }
    return LFEC_OK;
}

static bool take_marker(lfec_format *format) {
    const lfec_framing *framing = format->framing;
    const uint32_t bits = framing->marker.length, spacing = framing->marker_spacing;
    if (framing->marker.bits == NULL || bits < 8 || bits > LFEC_MAX_MARKER_BITS ||
        spacing > MAX_SPREAD / bits || framing->skip > MAX_SKIP) {
        return false;
    }
    if (lfec_format_has(format, LFEC_FRAMING_CODED_MARKER)) {
        format->head_bytes = bits / 8;
        return bits % 8 == 0 && bits >= format->memory + 8 && spacing <= 1 && framing->skip == 0 &&
               framing->header_words == 0 && framing->interleaver == NULL;
    }
    format->marker_bits = bits;
    format->gap = spacing > 1 ? spacing - 1 : 0;
    return format->gap == 0 || !lfec_format_has(format, LFEC_FRAMING_QPSK);
}

/* Whether a payload of this size makes whole words, and enough bits to bite a tail. */
static bool fits(const lfec_format *format, uint32_t data_bytes) {
    const lfec_framing *framing = format->framing;
    const uint32_t bytes = framing->length_bytes + data_bytes + format->check_bits / 8;
    if (data_bytes > framing->data_bytes || framing->length_bytes + data_bytes == 0) {
        return false;
    }
    if (format->depth != 0) {
        return bytes % format->depth == 0 && bytes / format->depth <= framing->reed_solomon->k;
    }
    return format->termination != LFEC_TAIL_BITING || 8 * bytes >= format->memory;
}

static bool take_sizes(lfec_format *format) {
    const lfec_framing *framing = format->framing;
    if (framing->data_bytes > LFEC_MAX_PAYLOAD_BYTES || framing->length_bytes > 2 ||
        framing->header_words > MAX_HEADER_WORDS || !fits(format, framing->data_bytes)) {
        return false;
    }
    if (framing->length_bytes != 0) {
        const int32_t highest = framing->length_bytes == 1 ? 0xFF : 0xFFFF;
        return framing->header_words == 0 && format->depth <= 1 &&
               format->termination != LFEC_TAIL_BITING &&
               framing->length_extra >= -(int32_t)framing->data_bytes &&
               framing->length_extra <= highest - (int32_t)framing->data_bytes;
    }
    for (uint32_t i = 0; i < framing->header_words; i++) {
        if (framing->header == NULL) {
            return false;
        }
        const lfec_header_word *entry = &framing->header[i];
        format->header_bits = framing->header[0].word.length;
        if (entry->word.bits == NULL || entry->word.length != format->header_bits ||
            entry->word.length - 1 >= LFEC_MAX_MARKER_BITS || !fits(format, entry->data_bytes)) {
            return false;
        }
    }
    return true;
}

static lfec_status take_checks(lfec_format *format) {
    const lfec_framing *framing = format->framing;
    const lfec_reed_solomon_config *outer = framing->reed_solomon;
    if (outer != NULL) {
        if (lfec_reed_solomon_size(outer) == 0) {
            return LFEC_ERROR_REED_SOLOMON;
        }
        format->parity = outer->n - outer->k;
        format->depth = outer->depth;
    }
    if (framing->check == NULL) {
        return LFEC_OK;
    }
    format->check_bits = framing->check->width;
    const lfec_status status = lfec_crc_append(framing->check, 0, NULL, 0, 0, NULL, 0);
    const bool needs_bytes =
        outer != NULL || framing->pad_multiple != 0 ||
        lfec_format_has(format, LFEC_FRAMING_CHECK_REVERSED | LFEC_FRAMING_SCRAMBLER_LOW_FIRST);
    return status == LFEC_OK && needs_bytes && format->check_bits % 8 != 0 ? LFEC_ERROR_FRAMING
                                                                           : status;
}

lfec_status lfec_format_init(lfec_format *format, const lfec_framing *framing) {
    if (framing == NULL) {
        return LFEC_ERROR_NULL;
    }
    if ((framing->flags & ~(uint32_t)ALL_FLAGS) != 0) {
        return LFEC_ERROR_FLAGS;
    }
    *format = (lfec_format){.framing = framing};
    format->scrambler = (lfec_scrambler){framing->scrambler_taps, framing->scrambler_seed,
                                         lfec_format_has(format, LFEC_FRAMING_SELF_SYNCHRONISING),
                                         lfec_format_has(format, LFEC_FRAMING_SCRAMBLER_LOW_FIRST)};
    format->interleaver = (lfec_interleaver){framing->interleaver, framing->interleaver_symbols,
                                             framing->interleaver_symbols};
    lfec_status status = take_code(format);
    if (status == LFEC_OK) {
        status = take_checks(format);
    }
    if (status != LFEC_OK) {
        return status;
    }
    if (format->depth > LFEC_MAX_FRAMING_DEPTH || framing->pad_multiple > 256 ||
        framing->pad_byte > 255 || !take_marker(format) || !take_sizes(format) ||
        (framing->interleaver != NULL && !lfec_interleaver_valid(&format->interleaver))) {
        return LFEC_ERROR_FRAMING;
    }
    for (uint32_t step = 0; step < format->phases; step++) {
        const uint32_t phase = lfec_format_phase_after(format, 0, step * format->code.outputs);
        const lfec_extent extent = lfec_format_extent(format, framing->data_bytes, phase);
        if (extent.air > format->longest.air) {
            format->longest = extent;
        }
    }
    return format->longest.air != 0 ? LFEC_OK : LFEC_ERROR_FRAMING;
}

size_t lfec_framing_symbols(const lfec_framing *framing) {
    lfec_format format;
    return lfec_format_init(&format, framing) == LFEC_OK ? format.longest.air : 0;
}
