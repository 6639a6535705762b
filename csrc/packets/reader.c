#include "packets/reader.h"

#include "platform/bits.h"
#include "platform/cpu.h"

#include <lazyfec/encoder.h>
#include <string.h>

enum {
    BLOCK = LFEC_COPY_BLOCK,
    MOST_AHEAD = 176,
    PROBE_STEPS = 1024,
    CLEAN_SCORE = 14 /* for each symbol of the marker, out of 16 */
};

const lfec_effort lfec_fast = {NULL, NULL};

static bool is_stream(const lfec_reader *reader) {
    return reader->line.format.head_bytes != 0;
}

/* The serial symbols that are decoded to learn the length field. */
static uint32_t length_serial(const lfec_reader *reader) {
    const lfec_format *format = &reader->line.format;
    const uint32_t bytes = format->head_bytes + format->framing->length_bytes;
    return (8 * bytes + reader->ahead) * format->code.outputs;
}

uint32_t lfec_reader_look_ahead(const lfec_reader *reader) {
    return is_stream(reader) ? reader->ahead * reader->line.format.code.outputs : 0;
}

uint32_t lfec_reader_size_span(const lfec_reader *reader) {
    const lfec_format *format = &reader->line.format;
    if (format->framing->length_bytes == 0) {
        return lfec_format_air(format, format->header_bits);
    }
    return is_stream(reader)
               ? length_serial(reader)
               : lfec_format_air(format, lfec_format_body(format, 0, length_serial(reader)));
}

static lfec_status build_decoder(const lfec_reader *reader, lfec_decoder **decoder,
                                 const lfec_algorithm *algorithm, const char *kernel,
                                 lfec_arena *arena) {
    const lfec_format *format = &reader->line.format;
    lfec_config config = LFEC_CONFIG(&format->code, algorithm);
    config.kernel = kernel;
    config.max_bits = format->longest.line_bits + reader->ahead + format->memory;
    const size_t size = lfec_decoder_size(&config);
    void *memory = lfec_arena_take(arena, size, 1);
    return size == 0 || memory != NULL ? lfec_decoder_init(decoder, &config, memory, size)
                                       : LFEC_OK;
}

lfec_status lfec_reader_build(lfec_reader *reader, const lfec_receiver_config *config,
                              lfec_arena *arena) {
    const lfec_format *format = &reader->line.format;
    lfec_status status = lfec_line_build(&reader->line, config->framing, MOST_AHEAD / 8 + 4, arena);
    if (status != LFEC_OK) {
        return status;
    }
    reader->ahead = lfec_round_up(format->memory * (format->puncture.length != 0 ? 12 : 6), 8);
    const uint32_t ahead = reader->ahead * format->code.outputs;
    const uint32_t room = lfec_max(lfec_max(format->longest.air, format->longest.serial) + ahead,
                                   lfec_reader_size_span(reader));
    reader->serial = lfec_arena_take(arena, room + 2 * BLOCK, 1);
    reader->scratch = lfec_arena_take(arena, room + 2 * BLOCK, 1);
    reader->first = lfec_arena_take(arena, format->longest.frame_bytes, 1);
    reader->shortcut = NULL;
    if (format->memory == 0) {
        return LFEC_OK;
    }
    /* Behind Reed-Solomon, a decoder that is not quite exact gives the same packets. */
    if (LFEC_MAX_LANES > 1 && format->depth != 0 && format->puncture.length == 0) {
        status = build_decoder(reader, &reader->shortcut, &lfec_auto, config->kernel, arena);
    }
    return status == LFEC_OK
               ? build_decoder(reader, &reader->decoder, &lfec_viterbi, config->kernel, arena)
               : status;
}

/* Copies whole blocks from the air, undoing the link's swap and signs. */
static void straighten(const lfec_match *match, const int8_t *air, uint32_t count, int8_t *out) {
    int8_t odd[BLOCK], negate[BLOCK];
    for (size_t i = 0; i < BLOCK; i++) {
        odd[i] = (int8_t)-(int)(i % 2);
        negate[i] = (int8_t)((match->negate[1] & odd[i]) | (match->negate[0] & ~odd[i]));
    }
    const int8_t *evens = air + match->swap, *odds = air - match->swap;
    for (size_t at = 0; at < count; at += BLOCK) {
        int8_t block[BLOCK];
        for (size_t i = 0; i < BLOCK; i++) {
            int8_t value = (int8_t)((odds[at + i] & odd[i]) | (evens[at + i] & ~odd[i]));
            value = (int8_t)(value + (value == INT8_MIN));
            block[i] = (int8_t)((value ^ negate[i]) - negate[i]);
        }
        memcpy(out + at, block, BLOCK);
    }
}

/* Writes the first `count` symbols that are no part of an uncoded marker. */
static void take_body(const lfec_reader *reader, const int8_t *air, uint32_t count, int8_t *body) {
    const lfec_format *format = &reader->line.format;
    straighten(&reader->match, air, lfec_format_air(format, count), body);
    uint32_t marked = 0, done = 0;
    for (; format->gap != 0 && marked + 1 < format->marker_bits && done < count; marked++) {
        const uint32_t run = lfec_min(format->gap, count - done);
        memmove(body + done, body + done + marked + 1, run);
        done += run;
    }
    if (done < count && format->marker_bits != 0) {
        memmove(body + done, body + done + format->marker_bits, count - done);
    }
}

/* In place, from the end. */
static void depuncture(const lfec_format *format, uint32_t phase, int8_t *symbols, uint32_t sent,
                       uint32_t serial) {
    phase = lfec_format_phase_after(format, phase, serial);
    while (serial > sent) {
        phase = (phase != 0 ? phase : format->puncture.length) - 1;
        symbols[--serial] =
            (int8_t)(lfec_bit_at(format->puncture.bits, phase) ? symbols[--sent] : 0);
    }
}

static void gather(lfec_reader *reader, const int8_t *air, uint32_t serial) {
    const lfec_format *format = &reader->line.format;
    const uint32_t phase = reader->match.shape->phase;
    const uint32_t body = lfec_format_body(format, phase, serial);
    const uint32_t sent = lfec_format_sent(format, phase, serial);
    const uint32_t first = format->header_bits + format->framing->skip;
    if (format->interleaver.places != NULL) {
        take_body(reader, air, body, reader->scratch);
        lfec_deinterleave(&format->interleaver, reader->scratch + first, sent, reader->serial);
    } else {
        take_body(reader, air, body, reader->serial);
        if (first != 0) {
            memmove(reader->serial, reader->serial + first, sent);
        }
    }
    depuncture(format, phase, reader->serial, sent, serial);
    reader->symbols = serial - 8 * format->head_bytes * format->code.outputs;
}

static void decode_by(lfec_reader *reader, lfec_decoder *decoder, int8_t *serial) {
    const lfec_format *format = &reader->line.format;
    const int8_t *soft = lfec_reader_start(reader, serial);
    uint8_t *bits = reader->line.bits + format->head_bytes;
    if (format->memory != 0) {
        lfec_decode(decoder, &reader->ends, soft, reader->symbols, bits, SIZE_MAX, NULL);
        return;
    }
    memset(bits, 0, (reader->symbols + 7) / 8);
    for (uint32_t index = 0; index < reader->symbols; index++) {
        bits[index / 8] |= (uint8_t)((soft[index] < 0) << (~index & 7));
    }
}

void lfec_reader_decode(lfec_reader *reader, int8_t *serial) {
    decode_by(reader, reader->decoder, serial);
}

static int32_t state_after(const lfec_reader *reader, uint32_t bits) {
    const uint32_t history = lfec_line_history(&reader->line, bits);
    return LFEC_STATE(lfec_mirror(history, reader->line.format.memory));
}

static uint32_t size_by_header(lfec_reader *reader, const int8_t *air) {
    const lfec_framing *framing = reader->line.format.framing;
    const uint32_t bits = reader->line.format.header_bits;
    take_body(reader, air, bits, reader->scratch);
    int32_t best = INT32_MIN;
    uint32_t size = 0;
    for (const lfec_header_word *entry = framing->header;
         entry < framing->header + framing->header_words; entry++) {
        int32_t sum = 0;
        for (uint32_t i = 0; i < bits; i++) {
            sum += lfec_bit_at(entry->word.bits, i) ? -reader->scratch[i] : reader->scratch[i];
        }
        if (sum > best) {
            best = sum;
            size = entry->data_bytes;
        }
    }
    return size;
}

bool lfec_reader_measure(lfec_reader *reader, const int8_t *air, const lfec_match *match) {
    const lfec_format *format = &reader->line.format;
    const lfec_framing *framing = format->framing;
    reader->match = *match;
    lfec_line_begin(&reader->line, match->shape->last);
    reader->ends = (lfec_frame){.termination = LFEC_TRUNCATED};
    if (is_stream(reader)) {
        reader->ends.start_state = state_after(reader, 8 * format->head_bytes);
    }
    uint32_t size = framing->data_bytes;
    if (framing->header_words != 0) {
        size = size_by_header(reader, air);
    } else if (framing->length_bytes != 0) {
        gather(reader, air, length_serial(reader));
        lfec_reader_decode(reader, reader->serial);
        lfec_line_unwrap(&reader->line, framing->length_bytes, reader->first);
        size = (uint32_t)lfec_line_stated_size(&reader->line, reader->first);
    }
    if (size > framing->data_bytes) {
        return false;
    }
    reader->extent = lfec_format_extent(format, size, match->shape->phase);
    reader->ends.termination = format->termination;
    return true;
}

bool lfec_reader_passes(lfec_reader *reader) {
    return reader->solved == (1U << reader->line.format.depth) - 1 &&
           lfec_line_holds(&reader->line, &reader->extent);
}

static bool correct(lfec_reader *reader, uint8_t *fresh) {
    lfec_line *line = &reader->line;
    const uint32_t depth = line->format.depth, bytes = reader->extent.frame_bytes;
    lfec_line_unwrap(line, bytes, fresh);
    if (reader->solved == 0) {
        memcpy(line->frame, fresh, bytes);
    }
    const uint32_t solved_before = reader->solved;
    for (uint32_t word = 0; word < depth; word++) {
        if (solved_before >> word & 1U) {
            continue;
        }
        for (uint32_t at = word; solved_before != 0 && at < bytes; at += depth) {
            line->frame[at] = fresh[at];
        }
        lfec_reed_solomon *outer = &line->outer;
        int32_t wrong = 0;
        if (lfec_rs_syndromes(outer, line->frame + word, depth, bytes / depth, outer->syndromes)) {
            wrong = lfec_rs_solve(outer, outer->syndromes, bytes / depth, NULL, 0, outer->parity);
        }
        if (wrong >= 0) {
            lfec_rs_apply(outer, line->frame + word, depth, wrong);
            reader->solved |= 1U << word;
        }
    }
    return lfec_reader_passes(reader);
}

bool lfec_reader_correct(lfec_reader *reader) {
    return correct(reader, (uint8_t *)reader->scratch);
}

/* A pad that fills the register tells the state in which a truncated frame ends. */
static void end_on_pad(lfec_reader *reader) {
    const lfec_format *format = &reader->line.format;
    if (format->framing->pad_multiple != 0 && format->termination == LFEC_TRUNCATED &&
        format->memory - 1 < 8 && format->code.feedback == 0 && !is_stream(reader) &&
        !lfec_format_has(format, LFEC_FRAMING_DIFFERENTIAL)) {
        reader->ends.end_state = LFEC_STATE(lfec_mirror(format->framing->pad_byte, format->memory));
    }
}

bool lfec_reader_read(lfec_reader *reader, const int8_t *air) {
    gather(reader, air, reader->extent.serial + lfec_reader_look_ahead(reader));
    end_on_pad(reader);
    reader->solved = 0;
    if (reader->shortcut != NULL &&
        reader->match.score >= (uint32_t)CLEAN_SCORE * reader->match.shape->ends[3]) {
        decode_by(reader, reader->shortcut, reader->serial);
        if (correct(reader, reader->first)) {
            return true;
        }
        reader->solved = 0;
    }
    lfec_reader_decode(reader, reader->serial);
    return correct(reader, reader->first);
}

/* The magnitudes that the line contradicts, in 2^-16 of all magnitudes, over its first steps. */
static uint32_t misfit(const lfec_reader *reader, const lfec_extent *probe) {
    int8_t *serial = reader->serial, *ones = reader->scratch;
    lfec_line_encode(&reader->line, probe, 0, (uint8_t *)ones);
    const int8_t *soft = lfec_reader_start(reader, serial), *end = serial + probe->serial;
    uint32_t against = 0, all = 0;
    for (ones = lfec_reader_start(reader, ones); soft + BLOCK <= end;
         soft += BLOCK, ones += BLOCK) {
        int16_t signed_sum = 0, sum = 0;
        for (size_t i = 0; i < BLOCK; i++) {
            signed_sum = (int16_t)(signed_sum + (ones[i] != 0 ? -soft[i] : soft[i]));
            sum = (int16_t)(sum + (soft[i] < 0 ? -soft[i] : soft[i]));
        }
        against += (uint32_t)(sum - signed_sum) / 2;
        all += (uint32_t)sum;
    }
    return (against << 11) / (all / 32 + 1);
}

bool lfec_reader_hears_signal(lfec_reader *reader, bool as_before) {
    const lfec_format *format = &reader->line.format;
    if (format->memory == 0) {
        return false;
    }
    lfec_extent probe = reader->extent;
    probe.line_bits = lfec_min(probe.line_bits, PROBE_STEPS);
    probe.serial = probe.line_bits * format->code.outputs;
    const uint32_t own = misfit(reader, &probe);
    if (as_before && 8 * own > 7 * reader->chance_misfit) {
        return false;
    }
    /* With their signs changed at random, the symbols are noise. Doing so again restores them. */
    const uint32_t count = reader->symbols;
    for (uint32_t pass = 0; pass < 2; pass++) {
        int8_t *soft = lfec_reader_start(reader, reader->serial);
        for (uint32_t index = 0, random = 1; index < count; index++) {
            random = random * 1664525U + 1013904223U;
            soft[index] = (int8_t)(soft[index] * (1 - 2 * (int32_t)(random >> 31)));
        }
        if (pass == 0) {
            lfec_reader_decode(reader, reader->serial);
            reader->chance_misfit = misfit(reader, &probe);
        }
    }
    return 4 * own < 3 * reader->chance_misfit;
}

bool lfec_reader_count(lfec_reader *reader, int32_t history, uint32_t *corrected) {
    const lfec_format *format = &reader->line.format;
    const lfec_extent *extent = &reader->extent;
    int8_t *soft = reader->serial, *ones = reader->scratch;
    lfec_line_wrap(&reader->line, extent);
    lfec_line_encode(&reader->line, extent, history > 0 ? (uint32_t)history : 0, (uint8_t *)ones);
    if (is_stream(reader) && history < 0) {
        memset(soft, 0, (size_t)format->memory * format->code.outputs);
    }
    memset(soft + extent->serial, 0, BLOCK);
    memset(ones + extent->serial, 0, BLOCK);
    uint32_t heard = 0, wrong = 0;
    for (size_t at = 0; at < extent->serial;) {
        uint8_t heards[BLOCK] = {0}, wrongs[BLOCK] = {0};
        for (uint32_t run = 0; run < UINT8_MAX && at < extent->serial; run++, at += BLOCK) {
            for (size_t i = 0; i < BLOCK; i++) {
                const uint8_t is_heard = soft[at + i] != 0;
                heards[i] = (uint8_t)(heards[i] + is_heard);
                wrongs[i] = (uint8_t)(wrongs[i] + (is_heard & ((soft[at + i] < 0) ^ ones[at + i])));
            }
        }
        for (size_t i = 0; i < BLOCK; i++) {
            heard += heards[i];
            wrong += wrongs[i];
        }
    }
    *corrected = wrong;
    /* Silence decodes to zeros, and those are a codeword, with CCSDS's scrambler or without. */
    return 4 * heard >= 3 * extent->line_bits;
}
