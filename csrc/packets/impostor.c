#include "packets/impostor.h"

#include "platform/bits.h"

/* What a wrong byte at the frame's edge says for a shift, against the markers' scores. */
enum { BYTE_SCORE = 4 * LFEC_SCORE_UNIT };

/* The most bytes of a slip within a frame that are worth waiting for the next marker. */
enum { LONGEST_SLIP = 16 };

static bool can_mislead(const lfec_format *format) {
    return format->depth != 0 && format->check_bits == 0;
}

static bool can_shift(const lfec_format *format) {
    return can_mislead(format) && format->interleaver.places == NULL && format->gap == 0;
}

static uint32_t widest_shift(const lfec_format *format) {
    return format->parity * format->depth;
}

uint32_t lfec_impostor_look_back(const lfec_format *format) {
    return can_shift(format) ? 8 * widest_shift(format) * format->code.outputs + 1 : 0;
}

uint32_t lfec_impostor_look_ahead(const lfec_format *format) {
    return can_shift(format) && format->head_bytes != 0
               ? 8 * LONGEST_SLIP * format->code.outputs + 1
               : 0;
}

static bool starts_corrected(const lfec_reader *reader) {
    return reader->line.frame[0] != reader->first[0] || reader->line.frame[1] != reader->first[1];
}

/* Whether a stream's next marker is `offset` symbols from its place, and the slip came early in
 * this frame, so that most of the frame moved with it. */
static bool slipped_early(const lfec_reader *reader, const lfec_marker *marker, const int8_t *air,
                          ptrdiff_t offset) {
    if (reader->line.format.head_bytes == 0 || !starts_corrected(reader) ||
        offset > (ptrdiff_t)lfec_impostor_look_ahead(&reader->line.format)) {
        return false;
    }
    const lfec_match next = lfec_marker_match(marker, air + reader->extent.air + offset);
    return next.score >= next.shape->likely &&
           next.score > lfec_marker_match(marker, air + reader->extent.air).score;
}

/* Whether the true frame lies in that direction, 1 or -1. The bytes at the other edge would then be
 * no part of it, and would have been corrected. */
static bool is_shifted(const lfec_reader *reader, const lfec_marker *marker, const int8_t *air,
                       ptrdiff_t direction) {
    const lfec_format *format = &reader->line.format;
    const uint32_t bytes = reader->extent.frame_bytes, own = reader->match.score;
    const ptrdiff_t edge = direction > 0 ? 0 : (ptrdiff_t)bytes - 1;
    const uint8_t *frame = reader->line.frame + edge, *first = reader->first + edge;
    /* A shortened word has only its unsent zeros to shift in. */
    if (bytes != LFEC_FIELD_ORDER * format->depth && *frame != 0) {
        return false;
    }
    const ptrdiff_t slack = format->puncture.length != 0;
    uint32_t wrong = 0;
    for (uint32_t shift = 1; shift <= widest_shift(format); shift++) {
        wrong += *frame != *first;
        frame += direction;
        first += direction;
        if (wrong < shift - shift / 4) {
            continue;
        }
        const ptrdiff_t sent = lfec_format_sent(format, 0, 8 * shift * format->code.outputs);
        for (ptrdiff_t at = sent - slack; at <= sent + slack; at++) {
            const lfec_match rival = lfec_marker_match(marker, air + direction * at);
            if ((4 * rival.score >= 3U * rival.shape->likely &&
                 rival.score + BYTE_SCORE * shift > own) ||
                slipped_early(reader, marker, air, direction * at)) {
                return true;
            }
        }
    }
    return false;
}

/* Whether the polarity turned soon after the marker, so that the frame's first bytes were
 * "corrected" to agree with the complemented rest. */
static bool is_complemented(const lfec_reader *reader, const lfec_marker *marker,
                            const int8_t *air) {
    const lfec_format *format = &reader->line.format;
    const uint8_t *frame = reader->line.frame, *first = reader->first;
    if (reader->extent.frame_bytes != LFEC_FIELD_ORDER * format->depth ||
        lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL)) {
        return false;
    }
    if ((frame[0] ^ first[0]) == 0xFF && (frame[1] ^ first[1]) == 0xFF) {
        return true;
    }
    if (format->head_bytes == 0 || !starts_corrected(reader)) {
        return false;
    }
    const lfec_match next = lfec_marker_match(marker, air + reader->extent.air);
    return 2 * next.score >= next.shape->likely && next.negate[0] != reader->match.negate[0] &&
           next.negate[1] != reader->match.negate[1] && reader->extent.air % 2 == 0;
}

bool lfec_is_impostor(const lfec_reader *reader, const lfec_marker *marker, const int8_t *air) {
    const lfec_format *format = &reader->line.format;
    return (can_shift(format) &&
            (is_shifted(reader, marker, air, 1) || is_shifted(reader, marker, air, -1))) ||
           (can_mislead(format) && is_complemented(reader, marker, air));
}
