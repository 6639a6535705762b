/* Every algorithm and kernel on streams, whole and in random chunks with tiny output buffers. */
#include "support.h"

typedef struct trial {
    lfec_code code;
    lfec_frame ends;
    uint32_t channel;
    uint32_t flags;
    uint32_t delay;
    size_t bits;
    size_t symbols;
    const uint8_t *data;
    const int8_t *soft;
} trial;

static bool is_unpacked(const trial *t) {
    return (t->flags & LFEC_UNPACKED) != 0;
}

static lfec_stream *stream_for(const trial *t, const lfec_algorithm *algorithm, const char *kernel,
                               size_t spare) {
    lfec_config config = LFEC_CONFIG(&t->code, algorithm);
    config.kernel = kernel;
    config.flags = t->flags;
    config.delay = t->delay;
    config.start_state = t->ends.start_state;
    config.termination = t->ends.termination;
    const size_t size = lfec_stream_size(&config) + spare;
    const size_t offset = (size_t)8 * random_below(8);
    lfec_stream *stream = NULL;
    CHECK_OK(lfec_stream_init(&stream, &config, (uint8_t *)buffer(offset + size) + offset, size));
    CHECK(lfec_stream_delay(stream) >= t->delay);
    CHECK(lfec_stream_latency(stream) >= lfec_stream_delay(stream));
    return stream;
}

static uint8_t *decode_whole(const trial *t, lfec_stream *stream) {
    const size_t size = bytes_for(t->bits, is_unpacked(t));
    uint8_t *data = buffer(size);
    lfec_progress pushed;
    lfec_progress flushed;
    CHECK_OK(lfec_stream_push(stream, t->soft, t->symbols, data, size, &pushed, NULL));
    CHECK(pushed.taken == t->symbols);
    const size_t tail = t->ends.termination == LFEC_ZERO_TAIL ? t->code.constraint_length - 1 : 0;
    const size_t held = t->bits + tail - pushed.written;
    CHECK(held <= lfec_stream_latency(stream));
    CHECK(pushed.written == 0 || held >= lfec_stream_delay(stream));
    const size_t used = bytes_for(pushed.written, is_unpacked(t));
    CHECK_OK(lfec_stream_flush(stream, NULL, data + used, size - used, &flushed, NULL));
    CHECK(pushed.written + flushed.written == t->bits);
    return data;
}

static void check_next(const trial *t, const uint8_t *expected, size_t *done, const uint8_t *data,
                       size_t count) {
    CHECK(*done + count <= t->bits);
    CHECK(count == 0 || is_unpacked(t) || *done % 8 == 0);
    CHECK(memcmp(data, expected + bytes_for(*done, is_unpacked(t)),
                 bytes_for(count, is_unpacked(t))) == 0);
    *done += count;
}

static void check_chunks(const trial *t, lfec_stream *stream, const uint8_t *expected) {
    const uint32_t most_room = is_unpacked(t) ? 12 : 2;
    const uint32_t most_symbols = random_below(2) != 0 ? 20 : 400;
    lfec_report *report = buffer(sizeof *report);
    lfec_progress progress;
    size_t done = 0;
    for (size_t taken = 0; taken < t->symbols; taken += progress.taken) {
        const size_t wanted = random_below(most_symbols + 1);
        const size_t count = wanted < t->symbols - taken ? wanted : t->symbols - taken;
        const size_t room = random_below(most_room + 1);
        uint8_t *data = buffer(room);
        CHECK_OK(lfec_stream_push(stream, unaligned_copy(t->soft + taken, count), count, data, room,
                                  &progress, report));
        CHECK(progress.taken <= count && report->bits == progress.written);
        CHECK(progress.taken == count || bytes_for(progress.written, is_unpacked(t)) == room);
        check_next(t, expected, &done, data, progress.written);
    }
    for (lfec_status status = LFEC_ERROR_OUTPUT_FULL; status != LFEC_OK;) {
        const size_t room = random_below(most_room + 1);
        const bool fits = bytes_for(t->bits - done, is_unpacked(t)) <= room;
        uint8_t *data = buffer(room);
        status = lfec_stream_flush(stream, NULL, data, room, &progress, report);
        CHECK_STATUS(status, fits ? LFEC_OK : LFEC_ERROR_OUTPUT_FULL);
        check_next(t, expected, &done, data, progress.written);
    }
    CHECK(done == t->bits);
}

static uint8_t *expected_when_clean(const trial *t) {
    uint8_t *bits = unaligned_copy(t->data, t->bits);
    for (size_t index = 1; (t->flags & LFEC_DIFFERENTIAL) != 0 && index < t->bits; index++) {
        bits[index] ^= t->data[index - 1];
    }
    return formatted(bits, t->bits, is_unpacked(t));
}

static void check_algorithm(const trial *t, uint32_t algorithm) {
    const size_t size = bytes_for(t->bits, is_unpacked(t));
    add_to_case(" | ", algorithm_name(algorithm));
    lfec_stream *roomy = stream_for(t, algorithm_at(algorithm), NULL, 1 + random_below(1U << 18));
    lfec_progress progress;
    CHECK_OK(lfec_stream_push(roomy, t->soft, t->symbols / 2, buffer(1), 1, &progress, NULL));
    CHECK_OK(lfec_stream_reset(roomy));
    const uint8_t *first = decode_whole(t, roomy);
    for (size_t kernel = 0; lfec_kernel_name(kernel) != NULL; kernel++) {
        add_to_case(" ", lfec_kernel_name(kernel));
        lfec_stream *stream = stream_for(t, algorithm_at(algorithm), lfec_kernel_name(kernel), 0);
        const uint8_t *data = algorithm == AUTO ? decode_whole(t, stream) : first;
        check_chunks(t, stream, data);
        if (t->channel == CLEAN) {
            CHECK(memcmp(data, expected_when_clean(t), size) == 0);
        }
    }
}

static void check_bounded(const trial *t) {
    add_to_case(" | ", "bounded");
    lfec_stream *viterbi = stream_for(t, &lfec_viterbi, NULL, 0);
    const uint8_t *expected = decode_whole(t, viterbi);
    for (size_t kernel = 0; lfec_kernel_name(kernel) != NULL; kernel++) {
        add_to_case(" ", lfec_kernel_name(kernel));
        lfec_stream *stream = stream_for(t, &lfec_bounded, lfec_kernel_name(kernel), 0);
        CHECK(lfec_stream_latency(stream) == lfec_stream_latency(viterbi));
        CHECK(memcmp(decode_whole(t, stream), expected, bytes_for(t->bits, is_unpacked(t))) == 0);
        check_chunks(t, stream, expected);
    }
}

/* Whether each step sends something, without which a stream's length would be in doubt. */
static bool every_step_is_seen(const lfec_code *code) {
    for (size_t step = 0; step < code->puncture.length; step++) {
        bool seen = false;
        for (size_t output = 0; output < code->outputs; output++) {
            seen |= is_sent(code->puncture, step * code->outputs + output);
        }
        if (!seen) {
            return false;
        }
    }
    return true;
}

static trial random_trial(uint32_t k, uint32_t n, uint32_t channel) {
    trial t = {.ends = LFEC_FRAME, .channel = channel, .flags = random_below(8)};
    const bool punctured = random_below(3) == 0;
    do {
        t.code = random_code(k, n, random_below(3) == 0);
        if (punctured) {
            t.code.puncture = random_pattern(24, 80);
        }
    } while (is_catastrophic_as_stream(&t.code) || !every_step_is_seen(&t.code));
    /* Only known ends and the default delay make a clean stream's every bit certain. */
    t.ends.termination = channel == CLEAN ? LFEC_ZERO_TAIL : 1 + random_below(2);
    if (channel == CLEAN || random_below(2) != 0) {
        t.ends.start_state = LFEC_STATE(random_below(1U << (k - 1)));
    }
    if (channel != CLEAN && random_below(2) != 0) {
        t.delay = 1 + random_below(random_below(2) != 0 ? 20 : 200);
    }
    const uint32_t longest = k <= 7 ? 2500 : 1U << (k <= 12 ? 19 - k : 7);
    t.bits = random_below(random_below(5) == 0 ? 10 : longest);
    t.data = random_bits(t.bits);
    const codeword sent = model_encode(&t.code, &t.ends, t.data, t.bits);
    t.symbols = sent.symbols;
    t.soft = receive(sent, channel);
    return t;
}

int main(void) {
    for (uint32_t k = LFEC_MIN_CONSTRAINT_LENGTH; k <= LFEC_MAX_CONSTRAINT_LENGTH; k++) {
        for (uint32_t n = 2; n <= LFEC_MAX_OUTPUTS; n++) {
            for (uint32_t round = 0; round < (k <= 8 ? CHANNELS : 1); round++) {
                const trial t = random_trial(k, n, (k + n + round) % CHANNELS);
                char settings[64];
                (void)snprintf(settings, sizeof settings, " flags=%u delay=%u channel=", t.flags,
                               t.delay);
                describe_case(&t.code, &t.ends, t.bits);
                add_to_case(settings, channel_name(t.channel));
                for (uint32_t algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
                    check_algorithm(&t, algorithm);
                }
                check_bounded(&t);
                release_buffers();
            }
        }
    }
    return 0;
}
