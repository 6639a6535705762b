#include "support.h"
#include "convolutional/code/catastrophic.h"

char check_case[512];

static uint64_t random_state = 1;

void random_seed(uint64_t seed) {
    random_state = seed;
}

uint32_t random_below(uint32_t bound) {
    random_state = random_state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (uint32_t)(((random_state >> 32) * bound) >> 32);
}

size_t bytes_for(size_t bits, bool unpacked) {
    return unpacked ? bits : (bits + 7) / 8;
}

uint32_t bit_of(const uint8_t *bits, size_t index, bool unpacked) {
    return unpacked ? bits[index] : (bits[index / 8] >> (7 - index % 8)) & 1U;
}

uint8_t *random_bits(size_t count) {
    uint8_t *bits = buffer(count);
    for (size_t index = 0; index < count; index++) {
        bits[index] = (uint8_t)random_below(2);
    }
    return bits;
}

uint8_t *formatted(const uint8_t *bits, size_t count, bool unpacked) {
    uint8_t *result = unaligned_copy(bits, bytes_for(count, unpacked));
    if (!unpacked) {
        memset(result, 0, bytes_for(count, false));
        for (size_t index = 0; index < count; index++) {
            result[index / 8] |= (uint8_t)(bits[index] << (7 - index % 8));
        }
    }
    return result;
}

lfec_code random_wiring(uint32_t k, uint32_t n, bool recursive) {
    lfec_code code = LFEC_CODE(k, n, 0);
    code.invert = random_below(1U << n);
    for (uint32_t output = 0; output < n; output++) {
        code.taps[output] = 1 + random_below((1U << k) - 1);
    }
    /* Half the codes have all their end taps, as real ones do. */
    const uint32_t ends = random_below(2) * (1U << (k - 1) | 1U);
    for (uint32_t output = 0; output < n; output++) {
        code.taps[output] |= ends;
    }
    if (recursive) {
        code.feedback = 1U << (k - 1) | random_below(1U << (k - 1));
        if (random_below(2) != 0) {
            code.taps[0] = code.feedback;
        }
    }
    return code;
}

lfec_code random_code(uint32_t k, uint32_t n, bool recursive) {
    lfec_code code;
    do {
        code = random_wiring(k, n, recursive);
    } while (lfec_code_check(&code) == LFEC_ERROR_CATASTROPHIC);
    return code;
}

lfec_pattern random_pattern(uint32_t longest, uint32_t percent_sent) {
    const uint32_t length = 1 + random_below(longest);
    const size_t padded = 8 * bytes_for(length, false);
    uint8_t *bits = random_bits(padded);
    for (uint32_t index = 0; index < length; index++) {
        bits[index] = random_below(100) < percent_sent;
    }
    bits[random_below(length)] = 1;
    const lfec_pattern pattern = {formatted(bits, padded, false), length};
    return pattern;
}

static lfec_pattern pattern_of(const lfec_code *code, const lfec_frame *frame) {
    return frame->puncture.length != 0 ? frame->puncture : code->puncture;
}

void add_to_case(const char *name, const char *value) {
    const size_t used = strlen(check_case);
    (void)snprintf(check_case + used, sizeof check_case - used, "%s%s", name, value);
}

void describe_case(const lfec_code *code, const lfec_frame *frame, size_t bits) {
    DESCRIBE("K=%u invert=%u feedback=0%o bits=%zu termination=%u start=%d end=%d taps:",
             code->constraint_length, code->invert, code->feedback, bits, frame->termination,
             frame->start_state, frame->end_state);
    for (uint32_t output = 0; output < code->outputs; output++) {
        char octal[16];
        (void)snprintf(octal, sizeof octal, "0%o", code->taps[output]);
        add_to_case(" ", octal);
    }
    const lfec_pattern pattern = pattern_of(code, frame);
    for (uint32_t index = 0; index < pattern.length && index < 200; index++) {
        add_to_case(index == 0 ? " pattern=" : "", is_sent(pattern, index) ? "1" : "0");
    }
}

bool is_catastrophic_as_stream(const lfec_code *code) {
    return lfec_find_silent_path(code, &code->puncture) != LFEC_OK;
}

uint32_t parity_of(uint32_t word) {
    uint32_t parity = 0;
    for (; word != 0; word >>= 1) {
        parity ^= word & 1U;
    }
    return parity;
}

bool is_sent(lfec_pattern pattern, size_t position) {
    return pattern.length == 0 || bit_of(pattern.bits, position % pattern.length, false) != 0;
}

static uint32_t state_number(int32_t field) {
    return field > 0 ? (uint32_t)field - 1 : 0;
}

codeword model_encode(const lfec_code *code, const lfec_frame *frame, const uint8_t *data,
                      size_t bits) {
    const uint32_t memory = code->constraint_length - 1;
    const size_t steps = bits + (frame->termination == LFEC_ZERO_TAIL ? memory : 0);
    codeword word = {buffer(steps * code->outputs), 0, 0};
    uint32_t state = state_number(frame->start_state);
    for (size_t step = 0; frame->termination == LFEC_TAIL_BITING && step < bits; step++) {
        state = ((uint32_t)data[step] << memory | state) >> 1;
    }
    for (size_t step = 0; step < steps; step++) {
        const uint32_t newest = step < bits
                                    ? data[step] ^ parity_of(state & code->feedback)
                                    : (state_number(frame->end_state) >> (step - bits)) & 1U;
        const uint32_t shift_register = newest << memory | state;
        for (uint32_t output = 0; output < code->outputs; output++) {
            if (is_sent(pattern_of(code, frame), step * code->outputs + output)) {
                const uint32_t sum = parity_of(shift_register & code->taps[output]);
                word.bits[word.symbols++] = (uint8_t)(sum ^ ((code->invert >> output) & 1U));
            }
        }
        state = shift_register >> 1;
    }
    word.end_state = state;
    return word;
}

static int32_t through_channel(uint8_t bit, uint32_t channel) {
    const int32_t sign = bit != 0 ? -1 : 1;
    switch (channel) {
    case CLEAN:
        return 32 * sign;
    case NOISY:
        return 32 * sign + (int32_t)(random_below(65) + random_below(65)) - 64;
    case FULL_SCALE:
        return random_below(2) != 0 ? 127 : -128;
    case ALL_MINUS_128:
        return -128;
    default:
        return 0;
    }
}

int8_t *receive(codeword sent, uint32_t channel) {
    int8_t *soft = unaligned_copy(sent.bits, sent.symbols);
    for (size_t index = 0; index < sent.symbols; index++) {
        soft[index] = (int8_t)through_channel(sent.bits[index], channel);
    }
    return soft;
}

const lfec_algorithm *algorithm_at(uint32_t index) {
    const lfec_algorithm *const algorithms[ALGORITHMS] = {&lfec_viterbi, &lfec_lazy, &lfec_auto};
    return algorithms[index];
}

const char *algorithm_name(uint32_t index) {
    const char *const names[ALGORITHMS] = {"viterbi", "lazy", "auto"};
    return names[index];
}

const char *channel_name(uint32_t channel) {
    const char *const names[CHANNELS] = {"clean", "noisy", "full-scale", "-128", "zero"};
    return names[channel];
}
