/* Convolutional codes, frames, configs and channels. */
#include "fuzz.h"

const struct named_algorithm all_algorithms[ALGORITHM_COUNT] = {
    {"viterbi", &lfec_viterbi}, {"lazy", &lfec_lazy},      {"auto", &lfec_auto},
    {"minimal", &lfec_minimal}, {"ma", &lfec_ma},          {"mma", &lfec_mma},
    {"pma", &lfec_pma},         {"fma", &lfec_fma},        {"astar", &lfec_astar},
    {"fano", &lfec_fano},       {"bounded", &lfec_bounded}};

bool is_exact(const lfec_algorithm *algorithm) {
    return algorithm == &lfec_viterbi || algorithm == &lfec_minimal || algorithm == &lfec_astar;
}

lfec_pattern any_pattern(void) {
    static const uint32_t percent_sent[] = {85, 75, 95, 60, 100, 30, 3, 80};
    if (rarely()) {
        const uint32_t length = below(24);
        return (lfec_pattern){coin() ? any_bytes(bytes_for(length, false)) : NULL, length};
    }
    const uint32_t longest = 2 + up_to_bits(rarely() ? 12 : 7);
    return random_pattern(longest, percent_sent[below(COUNT(percent_sent))]);
}

static lfec_code any_matrix(void) {
    const uint32_t inputs = 1 + (below(8) == 1 ? below(9) : below(4));
    const uint32_t outputs = inputs + (below(8) == 1 ? below(12) : 1 + below(3));
    const uint32_t degrees = 1 + (below(8) == 1 ? 16 : 8) / inputs;
    uint16_t *matrix = buffer(sizeof *matrix * inputs * outputs);
    lfec_code code = LFEC_MATRIX_CODE(inputs, outputs, matrix);
    for (int tries = 0; tries < 4 && (tries == 0 || lfec_code_check(&code) != LFEC_OK); tries++) {
        for (uint32_t row = 0; row < inputs; row++) {
            const uint32_t bound = 2U << below(degrees);
            for (uint32_t column = 0; column < outputs; column++) {
                matrix[row * outputs + column] = (uint16_t)below(bound);
            }
        }
    }
    code.invert = coin() ? below(1U << outputs) : 0;
    return code;
}

static lfec_code any_taps(void) {
    const uint32_t outputs = coin() ? 2 : 2 + below(7);
    if (below(16) == 1) {
        const uint32_t length = 16 + below(17);
        lfec_code code = LFEC_CODE(length, outputs, 0);
        for (uint32_t output = 0; output < outputs; output++) {
            code.taps[output] = below(0) >> (32 - length);
        }
        return code;
    }
    const uint32_t length = 3 + below(below(8) == 1 ? 13 : 7);
    return random_code(length, outputs, below(4) == 1);
}

static void damage(lfec_code *code) {
    uint32_t *const fields[] = {
        &code->constraint_length, &code->invert,  &code->feedback, &code->taps[0],
        &code->taps[1],           &code->outputs, &code->inputs};
    /* A matrix's shape stays, since it promises that much memory. */
    uint32_t *field = fields[below(COUNT(fields) - (code->matrix != NULL ? 2 : 0))];
    *field = extreme();
}

lfec_code any_code(void) {
    const uint32_t kind = below(4);
    const lfec_code *preset = kind == 0 ? lfec_preset_code(below(40)) : NULL;
    lfec_code code = preset != NULL ? *preset : kind == 1 ? any_matrix() : any_taps();
    if (below(4) == 1) {
        code.puncture = any_pattern();
    }
    if (rarely()) {
        damage(&code);
    }
    return code;
}

uint32_t memory_of(const lfec_code *code) {
    uint32_t memory = code->inputs == 0 ? code->constraint_length - 1 : 0;
    for (uint32_t row = 0; code->matrix != NULL && row < code->inputs; row++) {
        uint32_t entries = 0;
        for (uint32_t column = 0; column < code->outputs; column++) {
            entries |= code->matrix[row * code->outputs + column];
        }
        for (; entries > 1; entries >>= 1) {
            memory++;
        }
    }
    return memory;
}

static int32_t any_state(const lfec_code *code) {
    const uint32_t memory = memory_of(code), kind = below(8);
    if (kind == 1) {
        return LFEC_STATE(memory < 16 ? below(1U << memory) : 0);
    }
    return kind == 2 ? LFEC_STATE_UNKNOWN : (int32_t)mostly(0);
}

lfec_frame any_frame(const lfec_code *code) {
    lfec_frame frame = LFEC_FRAME;
    if (below(8) == 1) {
        frame.puncture = any_pattern();
    }
    frame.termination = mostly(below(4));
    if (frame.termination != LFEC_TAIL_BITING || rarely()) {
        frame.start_state = any_state(code);
        frame.end_state = any_state(code);
    }
    return frame;
}

lfec_config any_config(const lfec_code *code) {
    /* lazy and auto have the most paths, so they come more often. */
    const uint32_t pick = below(16), index = pick < ALGORITHM_COUNT ? pick : pick % 2 + 1;
    const bool is_long = code->constraint_length > LFEC_MAX_CONSTRAINT_LENGTH && !rarely();
    const lfec_algorithm *algorithm = is_long ? &lfec_fano : all_algorithms[index].algorithm;
    lfec_config config = LFEC_CONFIG(code, algorithm);
    config.kernel = any_kernel();
    config.flags = mostly(below(4));
    const bool sectioned =
        algorithm == &lfec_mma || algorithm == &lfec_pma || algorithm == &lfec_fma;
    if (sectioned || algorithm == &lfec_ma || rarely()) {
        config.m = mostly(1 + up_to_bits(6));
    }
    if (algorithm == &lfec_astar || rarely()) {
        config.max_nodes = mostly(up_to_bits(14));
    }
    if (algorithm == &lfec_fano || rarely()) {
        config.work_limit = 1 + up_to_bits(7); /* the caller's own bound on time */
    }
    if (algorithm == &lfec_viterbi && below(8) == 1) {
        config.work_limit = 1 + below(4);
    }
    if (below(4) == 1 && (sectioned || algorithm == &lfec_minimal || rarely())) {
        uint32_t words[LFEC_MAX_TRELLIS_WORDS];
        size_t length = 0;
        if (lfec_trellis_export(code, words, COUNT(words), &length) == LFEC_OK) {
            config.trellis = memcpy(buffer(length * sizeof *words), words, length * sizeof *words);
        }
    }
    const lfec_code *const shown = code->outputs <= LFEC_MAX_OUTPUTS ? code : &lfec_code_gsm;
    DESCRIBE("%s on %s, flags=%u m=%u k=%u n=%u memory=%u taps=0%o,0%o feedback=0%o pattern=%u",
             is_long ? "fano" : all_algorithms[index].name, config.kernel ? config.kernel : "best",
             config.flags, config.m, code->inputs, code->outputs, memory_of(code), shown->taps[0],
             shown->taps[1], code->feedback, code->puncture.length);
    return config;
}

size_t affordable_steps(const lfec_config *config, bool tail_biting) {
    const size_t memory = memory_of(config->code), inputs = config->code->inputs;
    if (memory >= LFEC_MAX_EDGE_BITS || inputs > LFEC_MAX_MATRIX_INPUTS) {
        return 1000;
    }
    /* Exact tail-biting may try every start state. */
    const size_t work = memory + inputs + (tail_biting ? memory / 2 : 0);
    const size_t steps = (rarely() ? 1U << 20 : 1U << 17) >> (work > 4 ? work : 4);
    return steps > 2 * memory || (tail_biting && memory > 10) ? steps : 2 * memory;
}

int8_t *through_any_channel(const uint8_t *coded, size_t count, bool *clean) {
    enum { PERFECT, NOISE, FLIPS, BURSTS, ERASURES, CONSTANT, INPUT, KINDS };
    const uint32_t kind = below(KINDS), strength = 1 + up_to_bits(8);
    const int32_t amplitude = coin() ? 32 : 1 + (int32_t)below(128);
    int8_t *soft = unaligned_copy(coded, count);
    uint32_t burst = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t value = coded[i] != 0 ? -amplitude : amplitude;
        if (kind == NOISE) {
            value += (int32_t)(random_below(strength) + random_below(strength) - strength + 1);
        } else if (kind == FLIPS) {
            value = random_below(1024) < strength ? -value : value;
        } else if (kind == BURSTS || kind == ERASURES) {
            burst = burst > 0 ? burst - 1 : random_below(400) == 0 ? random_below(4 * strength) : 0;
            value = burst == 0 ? value : kind == BURSTS ? (int32_t)random_below(256) - 128 : 0;
        } else if (kind == CONSTANT) {
            value = (int32_t[]){0, -128, 127, -1}[strength % 4];
        } else if (kind == INPUT) {
            value = (int32_t)below(256) - 128;
        }
        soft[i] = (int8_t)(value > 127 ? 127 : value < -128 ? -128 : value);
    }
    *clean = kind == PERFECT;
    return soft;
}
