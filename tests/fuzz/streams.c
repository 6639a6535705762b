/* Stream decoders: the bits depend on neither the chunks nor, but for auto, the kernel. */
#include "fuzz.h"

DEFINE_OPEN(open_stream, lfec_stream, lfec_config, lfec_stream)

typedef struct decoding {
    lfec_stream *stream;
    const int8_t *soft;
    const lfec_frame *ending;
} decoding;

static lfec_status call(void *context, bool flush, size_t first, size_t count, uint8_t *output,
                        size_t capacity, lfec_progress *progress) {
    const decoding *job = context;
    lfec_report *report = random_below(2) != 0 ? buffer(sizeof *report) : NULL;
    const lfec_status status =
        flush ? lfec_stream_flush(job->stream, job->ending, output, capacity, progress, report)
              : lfec_stream_push(job->stream, unaligned_copy(job->soft + first, count), count,
                                 output, capacity, progress, report);
    CHECK(status != LFEC_OK || report == NULL || report->bits == progress->written);
    CHECK(flush || status == LFEC_OK);
    return status;
}

static uint64_t constant_bound(const lfec_config *config) {
    const lfec_code *code = config->code;
    const uint64_t length = code->constraint_length, n = code->outputs, delay = config->delay;
    if (code->matrix != NULL || (delay == 0 && code->puncture.length != 0)) {
        return UINT64_MAX;
    }
    if (config->algorithm == &lfec_bounded) {
        return LFEC_STREAM_SIZE(lfec_bounded, length, n, delay);
    }
    return config->algorithm == &lfec_viterbi ? LFEC_STREAM_SIZE(lfec_viterbi, length, n, delay)
           : config->algorithm == &lfec_lazy  ? LFEC_STREAM_SIZE(lfec_lazy, length, n, delay)
           : config->algorithm == &lfec_auto  ? LFEC_STREAM_SIZE(lfec_auto, length, n, delay)
                                              : UINT64_MAX;
}

void fuzz_streams(void) {
    const lfec_code code = any_code();
    lfec_config config = any_config(&code);
    lfec_frame ends = any_frame(&code);
    const lfec_pattern stray = rarely() ? any_pattern() : (lfec_pattern){NULL, 0};
    ends.puncture.length = 0;
    if (ends.termination == 0 || !rarely()) {
        ends.termination = ends.termination == LFEC_ZERO_TAIL ? LFEC_ZERO_TAIL : LFEC_TRUNCATED;
    }
    config.flags |= below(4) == 1 ? LFEC_DIFFERENTIAL : 0;
    config.delay = coin() ? 0 : mostly(up_to_bits(9));
    config.start_state = ends.start_state == 0 && coin() ? LFEC_STATE(0) : ends.start_state;
    const lfec_frame ending = {stray, mostly(0), ends.termination, 0, ends.end_state};
    decoding job = {NULL, NULL, coin() ? &ending : NULL};
    if (job.ending == NULL) {
        config.termination = ends.termination;
        config.end_state = ends.end_state;
    }
    job.stream = open_stream(&config);
    if (job.stream == NULL) {
        return;
    }
    CHECK(lfec_stream_size(&config) <= constant_bound(&config));
    CHECK(config.delay == 0 || lfec_stream_delay(job.stream) == config.delay);

    const size_t inputs = code.matrix != NULL ? code.inputs : 1;
    const size_t most = affordable_steps(&config, false);
    const size_t bits = (coin() ? below((uint32_t)most) : up_to_bits(10) % most) * inputs;
    const size_t room = (bits + 32) * code.outputs;
    const uint8_t *sent = random_bits(bits);
    uint8_t *coded = buffer(room);
    size_t symbols = 0;
    if (lfec_encode(&code, &ends, LFEC_UNPACKED, sent, bits, coded, room, &symbols) != LFEC_OK) {
        return;
    }
    bool clean = false;
    job.soft = through_any_channel(coded, symbols, &clean);
    const size_t cut = below(4) == 1 ? below((uint32_t)symbols + 1) : symbols;

    if (rarely()) { /* a stream that is abandoned */
        lfec_progress progress;
        CHECK_OK(lfec_stream_push(job.stream, job.soft, cut, buffer(1), 1, &progress, NULL));
        (void)lfec_stream_flush(job.stream, NULL, buffer(1), 1, &progress, NULL);
        CHECK_OK(lfec_stream_reset(job.stream));
    }
    const size_t most_bits = bits + (32 + (size_t)code.puncture.length) * inputs;
    const stream_run run = {call, &job, cut, most_bits, (config.flags & LFEC_UNPACKED) != 0};
    const stream_output output = run_stream_twice(&run);
    if (output.status != LFEC_OK) {
        return;
    }
    CHECK(output.count - output.before_flush <= lfec_stream_latency(job.stream));
    if (clean && cut == symbols && code.puncture.length == 0 && config.m == 0) {
        CHECK(output.count == bits);
        const bool settled = config.start_state > 0 && config.delay == 0 && ends.end_state >= 0 &&
                             ends.termination == LFEC_ZERO_TAIL;
        for (size_t i = 0; settled && i < bits; i++) {
            const uint8_t before = (config.flags & LFEC_DIFFERENTIAL) && i > 0 ? sent[i - 1] : 0;
            CHECK(output.values[i] == (sent[i] ^ before));
        }
    }
    config.kernel = "scalar";
    config.trellis = NULL;
    config.algorithm = config.algorithm == &lfec_bounded ? &lfec_viterbi : config.algorithm;
    job.stream = config.algorithm != &lfec_auto ? open_stream(&config) : NULL;
    if (job.stream != NULL) {
        const stream_output plain = run_stream(&run, false);
        CHECK(plain.count == output.count && memcmp(plain.values, output.values, plain.count) == 0);
    }
}
