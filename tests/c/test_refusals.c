/* A bad code, bad options or a bad config gets one status from every call that takes it. */
#include "support.h"

static const uint8_t zeros[64];

/* The code and the ends must fail on their own, whatever the lengths and buffers. */
static void check_refused(const lfec_code *code, const lfec_frame *frame, lfec_status wanted) {
    size_t length = 7;
    uint8_t *out = buffer(256);
    lfec_encoder encoder;
    CHECK_STATUS(lfec_frame_symbols(code, frame, 20, &length), wanted);
    CHECK_STATUS(lfec_frame_bits(code, frame, 60, &length), wanted);
    CHECK_STATUS(lfec_encode(code, frame, 0, zeros, 20, out, 256, &length), wanted);
    const bool bites = frame != NULL && frame->termination == LFEC_TAIL_BITING;
    CHECK_STATUS(lfec_encoder_init(&encoder, code, frame, 0),
                 bites ? LFEC_ERROR_TERMINATION : wanted);
    CHECK(length == 7 && is_untouched(out, 256));
}

static void check_stream_config(const lfec_config *config, lfec_status wanted) {
    lfec_stream *stream = NULL;
    CHECK(lfec_stream_size(config) == 0);
    CHECK_STATUS(lfec_stream_init(&stream, config, NULL, 0), wanted);
}

static void check_frame_config(const lfec_config *config, lfec_status wanted) {
    lfec_decoder *decoder = NULL;
    CHECK(lfec_decoder_size(config) == 0);
    CHECK_STATUS(lfec_decoder_init(&decoder, config, NULL, 0), wanted);
}

static void check_config(const lfec_config *config, lfec_status wanted) {
    check_frame_config(config, wanted);
    check_stream_config(config, wanted);
}

static lfec_config config_of(const lfec_code *code, uint32_t algorithm) {
    lfec_config config = LFEC_CONFIG(code, algorithm_at(algorithm));
    config.max_bits = 100;
    return config;
}

static void bad_codes(uint32_t algorithm) {
    const struct {
        lfec_code code;
        lfec_status status;
    } rows[] = {
        {LFEC_CODE(2, 2, 3, 1), LFEC_ERROR_CONSTRAINT_LENGTH},
        {LFEC_CODE(33, 2, 0171, 0133), LFEC_ERROR_CONSTRAINT_LENGTH},
        {LFEC_CODE(UINT32_MAX, 2, 7, 5), LFEC_ERROR_CONSTRAINT_LENGTH},
        {LFEC_CODE(3, 1, 7), LFEC_ERROR_OUTPUTS},
        {LFEC_CODE(3, 9, 7, 5, 7, 5, 7, 5, 7, 5), LFEC_ERROR_OUTPUTS},
        {LFEC_CODE(3, 3, 7, 5, 0), LFEC_ERROR_TAPS},
        {LFEC_CODE(3, 2, 7, 8), LFEC_ERROR_TAPS},
        {LFEC_CODE(3, 2, 6, 5), LFEC_ERROR_CATASTROPHIC},
        {LFEC_CODE_WITH(3, 2, 0, 7, NULL, 0, 6, 5), LFEC_ERROR_CATASTROPHIC},
        {LFEC_CODE_WITH(3, 2, 0, 3, NULL, 0, 7, 5), LFEC_ERROR_FEEDBACK},
        {LFEC_CODE_WITH(3, 2, 0, 15, NULL, 0, 7, 5), LFEC_ERROR_FEEDBACK},
        {LFEC_CODE_WITH(3, 2, 4, 0, NULL, 0, 7, 5), LFEC_ERROR_INVERT},
        {LFEC_CODE_WITH(3, 2, 0, 0, zeros, 20, 7, 5), LFEC_ERROR_PATTERN},
        {LFEC_CODE_WITH(3, 2, 0, 0, NULL, 4, 7, 5), LFEC_ERROR_NULL},
    };
    for (size_t row = 0; row <= COUNT(rows); row++) {
        DESCRIBE("bad code %zu, %s", row, algorithm_name(algorithm));
        const lfec_code *code = row < COUNT(rows) ? &rows[row].code : NULL;
        const lfec_status wanted = row < COUNT(rows) ? rows[row].status : LFEC_ERROR_NULL;
        const lfec_config config = config_of(code, algorithm);
        CHECK_STATUS(lfec_code_check(code), wanted);
        check_refused(code, NULL, wanted);
        check_config(&config, wanted);
    }
}

static void bad_options(uint32_t algorithm) {
    const lfec_code recursive = LFEC_CODE_WITH(3, 2, 0, 7, NULL, 0, 7, 5);
    const uint8_t spare_bits_only[] = {0x0F};
    const struct {
        const lfec_code *code;
        lfec_frame frame;
        lfec_status status;
    } rows[] = {
        {&lfec_code_gsm, {.termination = 4}, LFEC_ERROR_TERMINATION},
        {&lfec_code_gsm, {.start_state = LFEC_STATE(16)}, LFEC_ERROR_STATE},
        {&lfec_code_gsm, {.end_state = LFEC_STATE(16)}, LFEC_ERROR_STATE},
        {&lfec_code_gsm, {.start_state = -2}, LFEC_ERROR_STATE},
        {&lfec_code_gsm, {.end_state = INT32_MIN}, LFEC_ERROR_STATE},
        {&lfec_code_gsm,
         {.termination = LFEC_TAIL_BITING, .start_state = 1},
         LFEC_ERROR_TAIL_BITING},
        {&lfec_code_gsm, {.termination = LFEC_TAIL_BITING, .end_state = 1}, LFEC_ERROR_TAIL_BITING},
        {&recursive, {.termination = LFEC_TAIL_BITING}, LFEC_ERROR_TAIL_BITING},
        {&lfec_code_gsm, {.puncture = {spare_bits_only, 4}}, LFEC_ERROR_PATTERN},
        {&lfec_code_gsm, {.puncture = {NULL, 4}}, LFEC_ERROR_NULL},
    };
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("bad options %zu, %s", row, algorithm_name(algorithm));
        const lfec_frame *frame = &rows[row].frame;
        check_refused(rows[row].code, frame, rows[row].status);

        lfec_config config = config_of(rows[row].code, algorithm);
        const size_t size = lfec_decoder_size(&config);
        lfec_decoder *decoder = NULL;
        uint8_t *data = buffer(16);
        CHECK_OK(lfec_decoder_init(&decoder, &config, buffer(size), size));
        CHECK_STATUS(lfec_decode(decoder, frame, buffer(60), 60, data, 16, NULL), rows[row].status);
        CHECK(is_untouched(data, 16));

        if (frame->puncture.length == 0) {
            config.termination = frame->termination;
            config.start_state = frame->start_state;
            config.end_state = frame->end_state;
            check_config(&config, rows[row].status);
        }
    }
}

static void bad_configs(uint32_t algorithm) {
    DESCRIBE("bad configs, %s", algorithm_name(algorithm));
    const lfec_config good = config_of(&lfec_code_ccsds, algorithm);
    check_config(NULL, LFEC_ERROR_NULL);
    lfec_config config = good;
    config.algorithm = NULL;
    check_config(&config, LFEC_ERROR_NULL);

    const char *const kernels[] = {"", "scala", "scalars", "altivec"};
    for (size_t index = 0; index < COUNT(kernels); index++) {
        config = good;
        config.kernel = kernels[index];
        check_config(&config, LFEC_ERROR_KERNEL);
    }
    config = good;
    config.flags = 1U << 30;
    check_config(&config, LFEC_ERROR_FLAGS);
    config.flags = LFEC_DIFFERENTIAL;
    check_frame_config(&config, LFEC_ERROR_FLAGS);

    config = good;
    config.max_bits = 0;
    check_frame_config(&config, LFEC_ERROR_MAX_BITS);
    config.max_bits = LFEC_MAX_FRAME_BITS + 1;
    check_frame_config(&config, LFEC_ERROR_MAX_BITS);

    config = good;
    config.delay = LFEC_MAX_DELAY + 1;
    check_stream_config(&config, LFEC_ERROR_DELAY);
    config = good;
    config.termination = LFEC_TAIL_BITING;
    check_stream_config(&config, LFEC_ERROR_TERMINATION);
    config = good;
    config.work_limit = 2;
    check_stream_config(&config, LFEC_ERROR_SETTING);

    const uint8_t first_output_only[] = {0x80};
    const lfec_code punctured = LFEC_CODE_WITH(3, 2, 0, 0, first_output_only, 2, 7, 5);
    config = config_of(&punctured, algorithm);
    check_stream_config(&config, LFEC_ERROR_CATASTROPHIC_PATTERN);
    CHECK(lfec_decoder_size(&config) != 0);
}

static void bad_spellings(void) {
    const struct {
        const char *taps[2];
        lfec_status status;
    } rows[] = {
        {{"111", "1011"}, LFEC_ERROR_TAPS},
        {{"111", "1x1"}, LFEC_ERROR_TAPS},
        {{"111", "000"}, LFEC_ERROR_TAPS},
        {{"111", NULL}, LFEC_ERROR_NULL},
        {{"", ""}, LFEC_ERROR_CONSTRAINT_LENGTH},
        {{"100000000000000000000000000000001", "100000000000000000000000000000011"},
         LFEC_ERROR_CONSTRAINT_LENGTH},
        {{"110", "101"}, LFEC_ERROR_CATASTROPHIC},
    };
    lfec_code *code = buffer(sizeof *code);
    for (size_t row = 0; row < COUNT(rows); row++) {
        DESCRIBE("bad taps %zu", row);
        CHECK_STATUS(lfec_code_from_taps(code, rows[row].taps, 2), rows[row].status);
    }
    const int32_t polynomials[] = {0x4f, 0x6d, INT32_MIN};
    CHECK_STATUS(lfec_code_from_taps(code, rows[0].taps, 9), LFEC_ERROR_OUTPUTS);
    CHECK_STATUS(lfec_code_from_taps(code, NULL, 2), LFEC_ERROR_NULL);
    CHECK_STATUS(lfec_code_from_taps(NULL, rows[0].taps, 2), LFEC_ERROR_NULL);
    CHECK_STATUS(lfec_code_from_libfec(code, 6, polynomials, 2), LFEC_ERROR_TAPS);
    CHECK_STATUS(lfec_code_from_libfec(code, 7, polynomials, 3), LFEC_ERROR_TAPS);
    CHECK_STATUS(lfec_code_from_libfec(code, 7, polynomials, 9), LFEC_ERROR_OUTPUTS);
    CHECK_STATUS(lfec_code_from_libfec(code, 40, polynomials, 2), LFEC_ERROR_CONSTRAINT_LENGTH);
    CHECK_STATUS(lfec_code_from_libfec(code, 7, NULL, 2), LFEC_ERROR_NULL);
    CHECK_STATUS(lfec_code_from_libfec(NULL, 7, polynomials, 2), LFEC_ERROR_NULL);
    CHECK_STATUS(lfec_code_from_name(code, "ccsd"), LFEC_ERROR_NAME);
    CHECK_STATUS(lfec_code_from_name(code, "ccsds-"), LFEC_ERROR_NAME);
    CHECK_STATUS(lfec_code_from_name(code, NULL), LFEC_ERROR_NULL);
    CHECK_STATUS(lfec_code_from_name(NULL, "ccsds"), LFEC_ERROR_NULL);
    CHECK(is_untouched(code, sizeof *code));
}

static void each_status_has_its_own_message(void) {
    for (lfec_status status = LFEC_OK; status <= LFEC_ERROR_RANGE; status++) {
        DESCRIBE("status %d", status);
        for (lfec_status other = -1; other < status; other++) {
            CHECK(strcmp(lfec_status_message(status), lfec_status_message(other)) != 0);
        }
    }
}

int main(void) {
    for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        bad_codes(algorithm);
        bad_options(algorithm);
        bad_configs(algorithm);
    }
    bad_spellings();
    each_status_has_its_own_message();
    release_buffers();
    return 0;
}
