/* Encodes as many steps at once as fit a word. In every word here, the earliest bit is highest. */
#include "convolutional/code/coder.h"
#include "convolutional/code/generator.h"
#include "platform/compiler.h"
#include <string.h>

/* A word with a 1 every `period` bits. */
#define EVERY(period)                                                                              \
    ((uint32_t)(((1ULL << ((period) * (31 / (period) + 1))) - 1) / ((1ULL << (period)) - 1)))
#define SPREAD_MASKS(n) {EVERY(4 * (n)) * 15U, EVERY(2 * (n)) * 3U, EVERY(n)}

/* A power of two, for which both the symbols and the history fit a word. */
static uint32_t steps_per_word(const lfec_code *code) {
    uint32_t steps = 16;
    while (steps * code->outputs > 32 || steps + code->constraint_length > 33) {
        steps /= 2;
    }
    return steps;
}

/* Moves bit i to bit i * outputs, by halves. */
static inline uint32_t spread(uint32_t word, uint32_t outputs) {
    static const uint32_t masks[][3] = {SPREAD_MASKS(2), SPREAD_MASKS(3), SPREAD_MASKS(4),
                                        SPREAD_MASKS(5), SPREAD_MASKS(6), SPREAD_MASKS(7),
                                        SPREAD_MASKS(8)};
    const uint32_t *mask = masks[outputs - 2];
    const uint32_t gap = outputs - 1;
    if (outputs == 2) {
        word = (word | word << 8) & 0x00FF00FFU;
    }
    word = (word | word << (4 * gap)) & mask[0];
    word = (word | word << (2 * gap)) & mask[1];
    return (word | word << gap) & mask[2];
}

/* The serial coded bits of the last `steps` steps of `history`. */
static inline uint32_t convolve(const lfec_code *code, uint32_t outputs, uint32_t history,
                                uint32_t steps) {
    uint32_t serial = 0;
    for (uint32_t output = 0; output < outputs; output++) {
        uint32_t sum = 0U - ((code->invert >> output) & 1U);
        for (uint32_t taps = code->taps[output]; taps != 0; taps &= taps - 1) {
            sum ^= history * (taps & (0U - taps));
        }
        sum = (sum >> (code->constraint_length - 1)) & ((1U << steps) - 1);
        serial = serial << 1 | spread(sum, outputs);
    }
    return serial;
}

#ifdef LFEC_PUNCTURE_BY_TABLE
enum { LONGEST_REPEATED = 32 };

/* The bits of the nibble `n` that the nibble `m` marks, moved to the low end. */
#define ONES(m) (((m) & 1) + ((m) >> 1 & 1) + ((m) >> 2 & 1) + ((m) >> 3 & 1))
#define MOVED(m, n, bit) ((((m) & (n)) >> (bit) & 1) << ONES((m) & ((1 << (bit)) - 1)))
#define KEPT(m, n) (MOVED(m, n, 0) | MOVED(m, n, 1) | MOVED(m, n, 2) | MOVED(m, n, 3))
#define KEPT_4(m, n) KEPT(m, n), KEPT(m, (n) + 1), KEPT(m, (n) + 2), KEPT(m, (n) + 3)
#define KEPT_16(m) KEPT_4(m, 0), KEPT_4(m, 4), KEPT_4(m, 8), KEPT_4(m, 12)
#define KEPT_64(m) KEPT_16(m), KEPT_16((m) + 1), KEPT_16((m) + 2), KEPT_16((m) + 3)

/* Moves on by `count` positions of the pattern, from 1 to 32, and returns them. */
static uint32_t next_positions(lfec_coder *coder, uint32_t count) {
    const lfec_pattern *pattern = &coder->puncture;
    uint32_t positions = 0, phase = coder->phase;
    if (pattern->length <= LONGEST_REPEATED) {
        if (coder->repeated == 0) {
            for (uint32_t index = 0; index < pattern->length; index++) {
                coder->repeated |= (uint64_t)lfec_bit_at(pattern->bits, index) << (63 - index);
            }
            for (uint32_t filled = pattern->length; filled < 64; filled *= 2) {
                coder->repeated |= coder->repeated >> filled;
            }
        }
        coder->phase = (phase + count) % pattern->length;
        return (uint32_t)(coder->repeated << phase >> 32 >> (32 - count));
    }
    while (count > 0) {
        const uint32_t taken = lfec_min(lfec_min(count, 8 - phase % 8), pattern->length - phase);
        const uint32_t byte = (uint8_t)(pattern->bits[phase / 8] << phase % 8);
        positions = positions << taken | byte >> (8 - taken);
        phase = phase + taken < pattern->length ? phase + taken : 0;
        count -= taken;
    }
    coder->phase = phase;
    return positions;
}

/* Squeezes out the symbols that are not sent, and returns how many are left. */
static uint32_t puncture(lfec_coder *coder, uint32_t *serial, uint32_t count) {
    static const uint8_t table[256] = {KEPT_64(0), KEPT_64(4), KEPT_64(8), KEPT_64(12)};
    const uint32_t sent = next_positions(coder, count);
    /* Each byte of these is a nibble of the pattern over a nibble of symbols. */
    const uint32_t high = (sent & 0xF0F0F0F0U) | (*serial >> 4 & 0x0F0F0F0FU);
    const uint32_t low = (sent << 4 & 0xF0F0F0F0U) | (*serial & 0x0F0F0F0FU);
    uint32_t counts = sent - (sent >> 1 & 0x55555555U);
    counts = (counts & 0x33333333U) + (counts >> 2 & 0x33333333U);
    uint32_t kept = 0;
    LFEC_UNROLL
    for (int shift = 24; shift >= 0; shift -= 8) {
        kept = kept << (counts >> (shift + 4) & 15U) | table[high >> shift & 255U];
        kept = kept << (counts >> shift & 15U) | table[low >> shift & 255U];
    }
    *serial = kept;
    return ((counts + (counts >> 4)) & 0x0F0F0F0FU) * 0x01010101U >> 24;
}
#else
static uint32_t puncture(lfec_coder *coder, uint32_t *serial, uint32_t count) {
    uint32_t kept = 0;
    uint32_t kept_count = 0;
    uint32_t phase = coder->phase;
    while (count-- > 0) {
        const uint32_t sent = lfec_bit_at(coder->puncture.bits, phase);
        kept = kept << sent | ((*serial >> count) & sent);
        kept_count += sent;
        phase = phase + 1 < coder->puncture.length ? phase + 1 : 0;
    }
    coder->phase = phase;
    *serial = kept;
    return kept_count;
}
#endif

#define NIBBLE(n) {(n) >> 3 & 1, (n) >> 2 & 1, (n) >> 1 & 1, (n) & 1}
#define NIBBLES(n) NIBBLE(n), NIBBLE((n) + 1), NIBBLE((n) + 2), NIBBLE((n) + 3)

static uint8_t *write_unpacked(uint8_t *out, uint32_t serial, uint32_t count) {
    static const uint8_t nibbles[16][4] = {NIBBLES(0), NIBBLES(4), NIBBLES(8), NIBBLES(12)};
    for (; count >= 4; out += 4) {
        count -= 4;
        memcpy(out, nibbles[(serial >> count) & 15U], 4);
    }
    while (count-- > 0) {
        *out++ = (uint8_t)((serial >> count) & 1U);
    }
    return out;
}

static void write_packed(lfec_coder *coder, uint32_t serial, uint32_t count) {
    uint8_t *out = coder->out;
    const uint32_t lacking = 8 - coder->held_count;
    if (count < lacking) {
        /* NOLINTNEXTLINE(clang-analyzer-core.BitwiseShift): fewer than 8 are ever held. */
        coder->held = coder->held << count | serial;
        coder->held_count += count;
        return;
    }
    count -= lacking;
    *out++ = (uint8_t)(coder->held << lacking | serial >> count);
    while (count >= 8) {
        count -= 8;
        *out++ = (uint8_t)(serial >> count);
    }
    coder->out = out;
    coder->held = serial;
    coder->held_count = count;
}

static inline void emit(lfec_coder *coder, uint32_t serial, uint32_t count) {
    if (coder->puncture.length != 0) {
        count = puncture(coder, &serial, count);
    }
    if (coder->unpacked_coded) {
        coder->out = write_unpacked(coder->out, serial, count);
    } else {
        write_packed(coder, serial, count);
    }
}

/* Sends the last `steps` steps of the history. */
static void send(lfec_coder *coder, uint32_t steps) {
    const lfec_code *code = coder->code;
    /* The constant lets a compiler unroll the commonest rate. */
    const uint32_t serial = code->outputs == 2
                                ? convolve(code, 2, coder->history, steps)
                                : convolve(code, code->outputs, coder->history, steps);
    emit(coder, serial, steps * code->outputs);
}

static uint32_t read_unpacked(const uint8_t *data, uint32_t count) {
    uint32_t word = 0;
    for (; count >= 4; count -= 4, data += 4) {
        const uint32_t bytes =
            data[0] | (uint32_t)data[1] << 8 | (uint32_t)data[2] << 16 | (uint32_t)data[3] << 24;
        const uint32_t ones = ((((bytes & 0x7F7F7F7FU) + 0x7F7F7F7FU) | bytes) >> 7) & 0x01010101U;
        word = word << 4 | (ones * 0x08040201U) >> 24;
    }
    for (; count > 0; count--) {
        word = word << 1 | (*data++ != 0 ? 1U : 0U);
    }
    return word;
}

/* `count` bits that begin `skip` bits into `data` and end within two bytes. */
static uint32_t read_packed(const uint8_t *data, uint32_t skip, uint32_t count) {
    const uint32_t pair = (uint32_t)data[0] << 8 | (skip + count > 8 ? data[1] : 0U);
    return ((pair << skip) & 0xFFFFU) >> (16 - count);
}

static uint32_t feed_back(const lfec_code *code, uint32_t history, uint32_t word, uint32_t steps) {
    const uint32_t feedback = lfec_mirror(code->feedback, code->constraint_length);
    while (steps-- > 0) {
        history = history << 1 | ((word >> steps) & 1U);
        history ^= lfec_parity(history & feedback & ~1U);
    }
    return history;
}

static void send_matrix_step(lfec_coder *coder, const lfec_generator *generator, uint32_t input) {
    const uint32_t label =
        lfec_generator_label(generator, coder->history, input) ^ generator->invert;
    coder->history = lfec_generator_next(generator, coder->history, input);
    emit(coder, lfec_mirror(label, generator->outputs), generator->outputs);
}

static LFEC_NOINLINE void run_matrix(lfec_coder *coder, const uint8_t *data, size_t bits) {
    lfec_generator generator;
    lfec_generator_init(&generator, coder->code);
    for (size_t done = 0; done < bits; done += 8) {
        const uint32_t count = bits - done < 8 ? (uint32_t)(bits - done) : 8;
        coder->pending = coder->pending << count |
                         (coder->unpacked_data ? read_unpacked(data + done, count)
                                               : read_packed(data + done / 8, 0, count));
        for (coder->pending_count += count; coder->pending_count >= generator.inputs;) {
            coder->pending_count -= generator.inputs;
            send_matrix_step(coder, &generator,
                             coder->pending >> coder->pending_count &
                                 ((1U << generator.inputs) - 1));
        }
    }
}

static LFEC_NOINLINE void send_matrix_tail(lfec_coder *coder, uint32_t end) {
    lfec_generator generator;
    lfec_generator_init(&generator, coder->code);
    for (uint32_t later = generator.tail; later-- > 0;) {
        send_matrix_step(coder, &generator, lfec_generator_tail(&generator, end, later));
    }
}

void lfec_coder_run(lfec_coder *coder, const uint8_t *data, size_t bits) {
    const lfec_code *code = coder->code;
    if (lfec_is_matrix(code)) {
        run_matrix(coder, data, bits);
        return;
    }
    const uint32_t most = steps_per_word(code);
    for (size_t done = 0; done < bits;) {
        const uint32_t steps = bits - done < most ? (uint32_t)(bits - done) : most;
        const uint32_t word = coder->unpacked_data
                                  ? read_unpacked(data + done, steps)
                                  : read_packed(data + (done >> 3), (uint32_t)done & 7U, steps);
        coder->history = code->feedback == 0 ? coder->history << steps | word
                                             : feed_back(code, coder->history, word, steps);
        send(coder, steps);
        done += steps;
    }
}

void lfec_coder_tail(lfec_coder *coder, int32_t end_state) {
    const uint32_t tail = lfec_history_of(coder->code, end_state);
    if (lfec_is_matrix(coder->code)) {
        send_matrix_tail(coder, tail);
        return;
    }
    const uint32_t most = steps_per_word(coder->code);
    for (uint32_t left = coder->code->constraint_length - 1; left > 0;) {
        const uint32_t steps = lfec_min(left, most);
        left -= steps;
        coder->history = coder->history << steps | ((tail >> left) & ((1U << steps) - 1));
        send(coder, steps);
    }
}

void lfec_coder_pad(const lfec_coder *coder) {
    if (coder->held_count != 0) {
        *coder->out = (uint8_t)(coder->held << (8 - coder->held_count));
    }
}
