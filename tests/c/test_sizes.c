/* The size macros are constants, and bound the size functions for any code, kernel and flags. */
#include "support.h"

static size_t decoder_bound(uint32_t algorithm, uint64_t k, uint64_t n, uint64_t max_bits) {
    const size_t bounds[ALGORITHMS] = {LFEC_DECODER_SIZE(lfec_viterbi, k, n, max_bits),
                                       LFEC_DECODER_SIZE(lfec_lazy, k, n, max_bits),
                                       LFEC_DECODER_SIZE(lfec_auto, k, n, max_bits)};
    return bounds[algorithm];
}

static size_t stream_bound(uint32_t algorithm, uint64_t k, uint64_t n, uint64_t delay) {
    const size_t bounds[ALGORITHMS] = {LFEC_STREAM_SIZE(lfec_viterbi, k, n, delay),
                                       LFEC_STREAM_SIZE(lfec_lazy, k, n, delay),
                                       LFEC_STREAM_SIZE(lfec_auto, k, n, delay)};
    return bounds[algorithm];
}

static void check_bounds(lfec_config config, uint32_t algorithm, uint32_t length, uint32_t delay) {
    const uint32_t k = config.code->constraint_length;
    const uint32_t n = config.code->outputs;
    const uint32_t lengths[] = {1, 7, 40, 255, 2048, 100000, length};
    const uint32_t delays[] = {0, 1, 35, LFEC_MAX_DELAY, delay};
    for (size_t index = 0; index < COUNT(lengths); index++) {
        DESCRIBE("%s %s K=%u n=%u max_bits=%u", algorithm_name(algorithm), config.kernel, k, n,
                 lengths[index]);
        config.max_bits = lengths[index];
        const size_t size = lfec_decoder_size(&config);
        CHECK(size != 0 && size <= decoder_bound(algorithm, k, n, config.max_bits));
    }
    for (size_t index = 0; index < COUNT(delays); index++) {
        DESCRIBE("%s %s K=%u n=%u delay=%u", algorithm_name(algorithm), config.kernel, k, n,
                 delays[index]);
        config.delay = delays[index];
        const size_t size = lfec_stream_size(&config);
        CHECK(size != 0 && size <= stream_bound(algorithm, k, n, config.delay));
    }
}

static void macros_bound_the_functions(uint32_t k, uint32_t n, uint32_t algorithm) {
    lfec_code code;
    do {
        code = random_code(k, n, random_below(2) != 0);
    } while (is_catastrophic_as_stream(&code));
    lfec_config config = LFEC_CONFIG(&code, algorithm_at(algorithm));
    for (config.flags = 0; config.flags <= (LFEC_UNPACKED | LFEC_DETAILS); config.flags++) {
        /* Drawn once for all kernels, so that every target meets the same cases. */
        const uint32_t length = 1 + random_below(5000), delay = 1 + random_below(500);
        for (size_t kernel = 0; lfec_kernel_name(kernel) != NULL; kernel++) {
            config.kernel = lfec_kernel_name(kernel);
            check_bounds(config, algorithm, length, delay);
        }
    }
}

/* Returns whether the pattern suits a stream, and so was checked. */
static bool punctured_delay_is_a_bound(const lfec_code *code, uint32_t algorithm) {
    const uint32_t steps = code->puncture.length;
    uint32_t sent = 0;
    for (uint32_t index = 0; index < steps * code->outputs; index++) {
        sent += is_sent(code->puncture, index);
    }
    if (steps == 0 || sent <= steps || is_catastrophic_as_stream(code)) {
        return false;
    }
    const lfec_frame frame = LFEC_FRAME;
    describe_case(code, &frame, 0);
    /* The rate in lowest terms, as a user writes it. */
    uint32_t divisor = steps;
    while (steps % divisor != 0 || sent % divisor != 0) {
        divisor--;
    }
    const uint32_t delay =
        LFEC_PUNCTURED_DELAY(code->constraint_length, steps / divisor, sent / divisor);
    const lfec_config config = LFEC_CONFIG(code, algorithm_at(algorithm));
    const size_t size = lfec_stream_size(&config);
    lfec_stream *stream = NULL;
    CHECK_OK(lfec_stream_init(&stream, &config, buffer(size), size));
    CHECK(lfec_stream_delay(stream) <= delay);
    CHECK(size <= stream_bound(algorithm, code->constraint_length, code->outputs, delay));
    release_buffers();
    return true;
}

static void bounded_streams_are_bounded_too(uint32_t k, uint32_t n) {
    const lfec_code code = random_code(k, n, false);
    const uint32_t delays[] = {0, 1, 35, LFEC_MAX_DELAY};
    lfec_config config = LFEC_CONFIG(&code, &lfec_bounded);
    config.flags = LFEC_DETAILS;
    for (size_t kernel = 0; (config.kernel = lfec_kernel_name(kernel)) != NULL; kernel++) {
        for (size_t index = 0; index < COUNT(delays); index++) {
            config.delay = delays[index];
            DESCRIBE("bounded %s K=%u n=%u delay=%u", config.kernel, k, n, config.delay);
            const size_t size = lfec_stream_size(&config);
            CHECK(size > 0 && size <= LFEC_STREAM_SIZE(lfec_bounded, k, (uint64_t)n, config.delay));
        }
    }
}

static void static_workspaces_serve(void) {
    static LFEC_WORKSPACE(frame_memory, LFEC_DECODER_SIZE(lfec_lazy, 7, 2, 2048));
    static LFEC_WORKSPACE(stream_memory,
                          LFEC_STREAM_SIZE(lfec_lazy, 7, 2, LFEC_PUNCTURED_DELAY(7, 3, 4)));
    DESCRIBE("static workspaces");
    lfec_config config = LFEC_CONFIG(&lfec_code_wifi_3_4, &lfec_lazy);
    config.max_bits = 2048;
    lfec_decoder *decoder = NULL;
    lfec_stream *stream = NULL;
    CHECK_OK(lfec_decoder_init(&decoder, &config, frame_memory, sizeof frame_memory));
    CHECK_OK(lfec_stream_init(&stream, &config, stream_memory, sizeof stream_memory));
}

int main(void) {
    for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        uint32_t patterns = 0;
        for (size_t index = 0; lfec_preset_code(index) != NULL; index++) {
            patterns += punctured_delay_is_a_bound(lfec_preset_code(index), algorithm);
        }
        for (uint32_t k = LFEC_MIN_CONSTRAINT_LENGTH; k <= LFEC_MAX_CONSTRAINT_LENGTH; k++) {
            for (uint32_t n = 2; n <= LFEC_MAX_OUTPUTS; n++) {
                macros_bound_the_functions(k, n, algorithm);
                lfec_code code = random_code(k, n, false);
                code.puncture = random_pattern(16, 130 / n);
                patterns += punctured_delay_is_a_bound(&code, algorithm);
            }
        }
        CHECK(patterns > 40);
    }
    for (uint32_t k = LFEC_MIN_CONSTRAINT_LENGTH; k <= LFEC_MAX_CONSTRAINT_LENGTH; k++) {
        for (uint32_t n = 2; n <= LFEC_MAX_OUTPUTS; n++) {
            bounded_streams_are_bounded_too(k, n);
        }
    }
    static_workspaces_serve();
    release_buffers();
    return 0;
}
