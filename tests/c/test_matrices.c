/* Rate k/n codes and long ones: both encoders against the definition, and `viterbi` on them. */
#include "convolutional/code/shape.h"
#include "support.h"

static lfec_code random_matrix_code(void) {
    for (;;) {
        const uint32_t k = 1 + random_below(8), n = k + 1 + random_below(16 - k);
        uint16_t *rows = buffer(sizeof *rows * k * n);
        for (uint32_t row = 0, spare = 9 - k; row < k; row++) {
            const uint32_t degree = random_below(spare + 1);
            spare -= degree;
            for (uint32_t j = 0; j < n; j++) {
                rows[row * n + j] = (uint16_t)random_below(2U << degree);
            }
        }
        lfec_code code = LFEC_MATRIX_CODE(k, n, rows);
        code.invert = random_below(1U << n);
        if (lfec_code_check(&code) == LFEC_OK) {
            return code;
        }
    }
}

static uint32_t coefficient(const lfec_code *code, uint32_t row, uint32_t j, uint32_t delay) {
    if (code->inputs != 0) {
        return (uint32_t)code->matrix[row * code->outputs + j] >> delay & 1U;
    }
    const uint32_t k = code->constraint_length;
    return delay < k ? code->taps[j] >> (k - 1 - delay) & 1U : 0;
}

static codeword convolved(const lfec_code *code, const uint8_t *data, size_t bits, size_t symbols) {
    const uint32_t k = lfec_code_inputs(code);
    const codeword sent = {buffer(symbols), symbols, 0};
    for (size_t index = 0; index < symbols; index++) {
        const size_t step = index / code->outputs;
        const uint32_t j = (uint32_t)(index % code->outputs);
        uint32_t sum = code->invert >> j & 1U;
        for (uint32_t delay = 0; delay < 32 && delay <= step; delay++) {
            for (uint32_t row = 0; row < k && (step - delay) * k < bits; row++) {
                sum ^= data[(step - delay) * k + row] & coefficient(code, row, j, delay);
            }
        }
        sent.bits[index] = (uint8_t)sum;
    }
    return sent;
}

static void check_stream_encoder(const lfec_code *code, const uint8_t *data, size_t bits,
                                 codeword sent) {
    const lfec_frame zero_tail = {.termination = LFEC_ZERO_TAIL};
    lfec_encoder encoder;
    lfec_progress progress;
    size_t written = 0;
    lfec_status status = LFEC_ERROR_OUTPUT_FULL;
    CHECK_OK(lfec_encoder_init(&encoder, code, &zero_tail, LFEC_UNPACKED));
    for (size_t done = 0; status != LFEC_OK; written += progress.written) {
        const size_t room = 1 + random_below(200);
        uint8_t *coded = buffer(room);
        if (done % lfec_code_inputs(code) != 0) {
            CHECK_STATUS(lfec_encoder_flush(&encoder, NULL, coded, room, &progress),
                         LFEC_ERROR_PART_STEP);
        }
        if (done < bits) {
            const size_t count = 1 + random_below((uint32_t)(bits - done));
            CHECK_OK(lfec_encoder_push(&encoder, data + done, count, coded, room, &progress));
            done += progress.taken;
        } else {
            status = lfec_encoder_flush(&encoder, NULL, coded, room, &progress);
            CHECK(status == LFEC_OK || status == LFEC_ERROR_OUTPUT_FULL);
        }
        CHECK(written + progress.written <= sent.symbols);
        CHECK(memcmp(coded, sent.bits + written, progress.written) == 0);
    }
    CHECK(written == sent.symbols);
}

static codeword check_encoders(const lfec_code *code, const uint8_t *data, size_t bits) {
    const bool unpacked = random_below(2) != 0;
    size_t symbols = 0;
    CHECK_OK(lfec_frame_symbols(code, NULL, bits, &symbols));
    const codeword sent = convolved(code, data, bits, symbols);
    const size_t bytes = bytes_for(symbols, unpacked);
    uint8_t *coded = buffer(bytes);
    CHECK_OK(lfec_encode(code, NULL, unpacked ? LFEC_UNPACKED : 0, formatted(data, bits, unpacked),
                         bits, coded, bytes, NULL));
    CHECK(memcmp(coded, formatted(sent.bits, symbols, unpacked), bytes) == 0);
    check_stream_encoder(code, data, bits, sent);
    return sent;
}

static void check_decoders(const lfec_code *code, const uint8_t *data, size_t bits, codeword sent) {
    const uint32_t channel = random_below(2) != 0 ? CLEAN : random_below(CHANNELS);
    const int8_t *soft = receive(sent, channel);
    const size_t bytes = bytes_for(bits, false);
    uint8_t *from_frame = buffer(bytes), *from_stream = buffer(bytes);
    lfec_config config = LFEC_CONFIG(code, random_below(2) != 0 ? &lfec_viterbi : &lfec_auto);
    config.flags = LFEC_DETAILS;
    config.max_bits = (uint32_t)bits;
    config.termination = LFEC_ZERO_TAIL;
    config.start_state = LFEC_STATE(0);

    lfec_decoder *decoder = NULL;
    lfec_report report;
    size_t size = lfec_decoder_size(&config);
    CHECK(config.algorithm != &lfec_viterbi ||
          size <= LFEC_MATRIX_SIZE(code->inputs, code->outputs, lfec_code_memory(code), bits));
    CHECK_OK(lfec_decoder_init(&decoder, &config, buffer(size), size));
    CHECK_OK(lfec_decode(decoder, NULL, soft, sent.symbols, from_frame, bytes, &report));

    lfec_stream *stream = NULL;
    lfec_progress pushed, flushed;
    size = lfec_stream_size(&config);
    CHECK_OK(lfec_stream_init(&stream, &config, buffer(size), size));
    CHECK_OK(lfec_stream_push(stream, soft, sent.symbols, from_stream, bytes, &pushed, NULL));
    CHECK_OK(lfec_stream_flush(stream, NULL, from_stream + pushed.written / 8,
                               bytes - pushed.written / 8, &flushed, NULL));
    CHECK(pushed.taken == sent.symbols && pushed.written + flushed.written == bits);
    if (channel == CLEAN) {
        CHECK(report.fit.corrected == 0 && report.fit.compared == sent.symbols);
        CHECK(memcmp(from_frame, formatted(data, bits, false), bytes) == 0);
        CHECK(memcmp(from_stream, from_frame, bytes) == 0);
    }
}

static void bad_matrices_are_refused(void) {
    static const uint16_t good[] = {5, 1, 2, 2, 7, 3}, dependent[] = {1, 2, 3, 3, 6, 5};
    static const uint16_t catastrophic[] = {1, 1, 1, 1, 2, 4}, deep[] = {0x101, 1, 2, 2, 0x81, 3};
    static const uint16_t zeros[9 * 17] = {0};
    const struct {
        lfec_code code;
        lfec_status status;
    } rows[] = {
        {LFEC_MATRIX_CODE(2, 3, good), LFEC_OK},
        {LFEC_MATRIX_CODE(2, 3, NULL), LFEC_ERROR_NULL},
        {LFEC_MATRIX_CODE(2, 3, dependent), LFEC_ERROR_RANK},
        {LFEC_MATRIX_CODE(3, 2, good), LFEC_ERROR_RANK},
        {LFEC_MATRIX_CODE(2, 3, zeros), LFEC_ERROR_RANK},
        {LFEC_MATRIX_CODE(2, 3, catastrophic), LFEC_ERROR_CATASTROPHIC},
        {LFEC_MATRIX_CODE(2, 3, deep), LFEC_ERROR_MATRIX},
        {LFEC_MATRIX_CODE(9, 16, zeros), LFEC_ERROR_MATRIX},
        {LFEC_MATRIX_CODE(8, 17, zeros), LFEC_ERROR_MATRIX},
    };
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("matrix %zu", row);
        CHECK_STATUS(lfec_code_check(&rows[row].code), rows[row].status);
    }
    size_t symbols = 0;
    const lfec_frame ring = {.termination = LFEC_TAIL_BITING};
    CHECK_STATUS(lfec_frame_symbols(&rows[0].code, NULL, 7, &symbols), LFEC_ERROR_PART_STEP);
    CHECK_STATUS(lfec_frame_symbols(&rows[0].code, &ring, 8, &symbols), LFEC_ERROR_TAIL_BITING);
}

static void unsuitable_algorithms_are_refused(void) {
    const lfec_code *matrix = &lfec_code_muniz_3_2_4, *taps = &lfec_code_gsm;
    const struct {
        lfec_config config;
        lfec_status status;
    } rows[] = {
        {LFEC_CONFIG(&lfec_code_wspr, &lfec_auto), LFEC_ERROR_NEEDS_FANO},
        {LFEC_CONFIG(matrix, &lfec_lazy), LFEC_ERROR_NEEDS_TAPS},
        {LFEC_CONFIG(matrix, &lfec_fano), LFEC_ERROR_NEEDS_TAPS},
        {LFEC_CONFIG(matrix, &lfec_mma), LFEC_ERROR_M},
        {{taps, &lfec_viterbi, .m = 4}, LFEC_ERROR_M},
        {{taps, &lfec_minimal, .work_limit = 4}, LFEC_ERROR_SETTING},
        {{taps, &lfec_fano, .max_nodes = 4}, LFEC_ERROR_SETTING},
        {{taps, &lfec_fano, .termination = LFEC_TAIL_BITING}, LFEC_ERROR_ENDS},
    };
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("config %zu", row);
        lfec_config config = rows[row].config;
        lfec_decoder *decoder = NULL;
        config.max_bits = 8;
        CHECK(lfec_decoder_size(&config) == 0);
        CHECK_STATUS(lfec_decoder_init(&decoder, &config, NULL, 0), rows[row].status);
    }
    const lfec_config search = LFEC_CONFIG(taps, &lfec_astar);
    lfec_stream *stream = NULL;
    CHECK_STATUS(lfec_stream_init(&stream, &search, NULL, 0), LFEC_ERROR_FRAMES_ONLY);
}

int main(void) {
    bad_matrices_are_refused();
    unsuitable_algorithms_are_refused();
    for (uint32_t trial = 0; trial < 150; trial++) {
        DESCRIBE("matrix trial %u", (unsigned)trial);
        const lfec_code code = random_matrix_code();
        const size_t bits = (size_t)code.inputs * (1 + random_below(trial % 4 == 0 ? 400 : 6));
        const uint8_t *data = random_bits(bits);
        check_decoders(&code, data, bits, check_encoders(&code, data, bits));
        release_buffers();
    }
    for (uint32_t k = LFEC_MAX_CONSTRAINT_LENGTH + 1; k <= LFEC_MAX_FANO_CONSTRAINT_LENGTH; k++) {
        DESCRIBE("K=%u", (unsigned)k);
        lfec_code code = LFEC_CODE(k, 2 + k % 7, 1U << (k - 1));
        for (uint32_t j = 1; j < code.outputs; j++) {
            code.taps[j] = (random_below(1U << 16) * 0x9E3779B1U) >> (32 - k) | 1U;
        }
        const size_t bits = 1 + random_below(100);
        check_encoders(&code, random_bits(bits), bits);
        release_buffers();
    }
    return 0;
}
