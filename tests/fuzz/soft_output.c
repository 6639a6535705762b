/* Soft output: any kernel gives the scalar one's values, which never contradict a clean frame. */
#include "fuzz.h"

DEFINE_OPEN(open_soft, lfec_soft_decoder, lfec_soft_config, lfec_soft_decoder)

static int32_t *any_prior(size_t count) {
    const uint32_t greatest = coin() ? up_to_bits(11) : LFEC_MAX_PRIOR >> below(8);
    int32_t *prior = buffer(count * sizeof *prior);
    for (size_t i = 0; i < count; i++) {
        prior[i] = (int32_t)random_below(2 * greatest + 1) - (int32_t)greatest;
    }
    if (count > 0 && rarely()) {
        prior[below((uint32_t)count)] = (int32_t)extreme();
    }
    return prior;
}

void fuzz_soft_output(void) {
    const lfec_code code = any_code();
    lfec_frame frame = any_frame(&code);
    const uint32_t memory = memory_of(&code);
    const bool bites = frame.termination == LFEC_TAIL_BITING;
    const size_t bits = up_to_bits(bites || memory > 9 ? 5 : 9), frames = below(3);
    lfec_soft_config config = LFEC_SOFT_CONFIG(&code);
    config.kernel = any_kernel();
    config.max_bits = mostly((uint32_t)bits + below(3));
    config.termination = frame.termination != 0 ? mostly(below(4)) : 0;
    lfec_soft_decoder *decoder = open_soft(&config);
    size_t symbols = 0;
    if (decoder == NULL || (bites && memory > 6) ||
        lfec_frame_symbols(&code, &frame, bits, &symbols) != LFEC_OK) {
        return;
    }
    describe_case(&code, &frame, bits);
    frame.bits = (uint32_t)bits;
    const uint8_t *data = random_bits(bits);
    uint8_t *sent = buffer(symbols);
    CHECK_OK(lfec_encode(&code, &frame, LFEC_UNPACKED, data, bits, sent, symbols, NULL));
    bool clean = false;
    const int8_t *one = through_any_channel(sent, symbols, &clean);
    int8_t *soft = buffer(frames * symbols);
    for (size_t i = 0; i < frames; i++) {
        memcpy(soft + i * symbols, one, symbols);
    }

    const uint32_t flags = mostly(coin() ? LFEC_CODED_VALUES : 0);
    const size_t count = flags != 0 ? symbols : bits, capacity = capacity_for(frames * count);
    const int32_t *prior = coin() ? any_prior(frames * bits) : NULL;
    int32_t *values = buffer(capacity * sizeof *values), *plain = buffer(count * sizeof *plain);
    if (lfec_soft_decode_batch(decoder, &frame, flags, soft, symbols, frames, prior, values,
                               capacity) != LFEC_OK) {
        CHECK(is_untouched(values, capacity * sizeof *values));
        return;
    }
    config.kernel = "scalar";
    decoder = open_soft(&config);
    for (size_t i = 0; decoder != NULL && i < frames; i++) {
        CHECK_OK(lfec_soft_decode(decoder, &frame, flags, one, symbols,
                                  prior != NULL ? prior + i * bits : NULL, plain, count));
        CHECK(memcmp(plain, values + i * count, count * sizeof *plain) == 0);
    }
    /* A truncated frame that was sent need not reach the end state that is asked for. */
    const bool fits = frame.termination != LFEC_TRUNCATED || frame.end_state <= 0;
    for (size_t i = 0; clean && fits && prior == NULL && frames > 0 && i < count; i++) {
        CHECK((flags != 0 ? sent : data)[i] != 0 ? values[i] <= 0 : values[i] >= 0);
    }
}
