/* The convolutional encoder and decoders: every K and n, and the presets. */
#include "vectors.h"

enum { MOST_BITS = 1400, MOST_FRAMES = 5, MARGIN = 8 };
enum { MOST_SYMBOLS = (MOST_BITS + LFEC_MAX_CONSTRAINT_LENGTH) * LFEC_MAX_OUTPUTS };

/* Up to LIGHT_NOISE, any decoder must give the bits that were sent. */
enum {
    CLEAN,
    FULL_SCALE,
    LIGHT_NOISE,
    HEAVY_NOISE,
    NOISE_ONLY,
    EXTREMES,
    MINUS_128,
    TIES,
    SIGNALS
};
static const char *const signal_names[SIGNALS] = {"clean", "full-scale", "light", "heavy",
                                                  "noise", "extremes",   "-128",  "ties"};

typedef struct trial {
    unsigned number, signal;
    bool is_stream;
    lfec_config config;
    size_t bits, frames, symbols; /* the lengths are one frame's */
    int8_t *soft;
    uint8_t *data;
} trial;

static LFEC_WORKSPACE(workspace, sizeof(void *) == 8 ? 32 << 20 : 3 << 20);
static uint8_t sent[MOST_FRAMES * MOST_BITS];
static int8_t soft_memory[MOST_FRAMES * MOST_SYMBOLS + MARGIN];
static uint8_t data_memory[MOST_FRAMES * MOST_BITS + MARGIN];

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static size_t bytes_of(const trial *t, size_t bits) {
    return t->config.flags & LFEC_UNPACKED ? bits : (bits + 7) / 8;
}

static int noisy_symbol(unsigned signal, int sign, bool may_flip) {
    switch (signal) {
    case CLEAN:
        return 32 * sign;
    case FULL_SCALE:
        return sign > 0 ? 127 : -128;
    case LIGHT_NOISE:
        return may_flip ? -4 * sign : sign * (24 + (int)draw(17));
    case HEAVY_NOISE: {
        const int first = (int)draw(72);
        return 32 * sign + first - (int)draw(72);
    }
    case NOISE_ONLY:
        return (int)draw(256) - 128;
    case EXTREMES:
        return draw(2) ? 127 : -128;
    case MINUS_128:
        return -128;
    default:
        return 0;
    }
}

/* The stream encoder, fed in pieces, with its output packed. */
static void digest_stream_encoder(const trial *t) {
    uint8_t coded[64];
    lfec_encoder encoder;
    lfec_progress progress;
    CHECK_OK(lfec_encoder_init(&encoder, t->config.code, NULL, LFEC_UNPACKED_DATA));
    for (size_t done = 0; done < t->bits; done += progress.taken) {
        CHECK_OK(lfec_encoder_push(&encoder, sent + done, smaller(37, t->bits - done), coded,
                                   sizeof coded, &progress));
        digest_bytes(coded, progress.written / 8);
    }
    CHECK_OK(lfec_encoder_flush(&encoder, NULL, coded, sizeof coded, &progress));
    digest_bytes(coded, (progress.written + 7) / 8);
}

static void transmit(trial *t) {
    lfec_frame frame = LFEC_FRAME;
    frame.termination = t->config.termination;
    DESCRIBE("encoder %u", t->number);
    for (size_t index = 0; index < t->frames * t->bits; index++) {
        sent[index] = (uint8_t)draw(2);
    }
    CHECK_OK(lfec_encode_batch(t->config.code, &frame, LFEC_UNPACKED, sent, t->bits, t->frames,
                               (uint8_t *)t->soft, sizeof soft_memory - MARGIN, &t->symbols));
    digest_bytes(t->soft, t->frames * t->symbols);
    digest_stream_encoder(t);
    end_case("scalar");
    for (size_t index = 0; index < t->frames * t->symbols; index++) {
        t->soft[index] = (int8_t)noisy_symbol(t->signal, t->soft[index] ? -1 : 1, index % 61 == 30);
    }
}

static void digest_fit(const lfec_fit *fit) {
    digest_number(fit->compared);
    digest_number(fit->corrected);
    digest_number(fit->metric);
    digest_number(fit->ok);
}

static void decode_frames(const trial *t) {
    const size_t size = lfec_decoder_size(&t->config);
    const size_t capacity = t->frames * bytes_of(t, t->bits);
    lfec_decoder *decoder = NULL;
    lfec_frame frame = LFEC_FRAME;
    lfec_report report;
    frame.bits = (uint32_t)t->bits;
    CHECK(size <= sizeof workspace);
    CHECK_OK(lfec_decoder_init(&decoder, &t->config, memset(workspace, 0xA5, size), size));
    if (t->frames == 1) {
        CHECK_OK(lfec_decode(decoder, &frame, t->soft, t->symbols, t->data, capacity, &report));
    } else {
        CHECK_OK(lfec_decode_batch(decoder, &frame, t->soft, t->symbols, t->frames, t->data,
                                   capacity, &report, NULL));
    }
    if (t->config.flags & LFEC_DETAILS) {
        digest_fit(&report.fit);
    }
}

/* In chunks of random length, into an output buffer that often fills up. */
static void decode_stream(const trial *t) {
    const size_t size = lfec_stream_size(&t->config);
    lfec_stream *stream = NULL;
    lfec_progress progress;
    size_t written = 0;
    CHECK(size <= sizeof workspace);
    CHECK_OK(lfec_stream_init(&stream, &t->config, memset(workspace, 0xA5, size), size));
    for (size_t done = 0; done < t->symbols; done += progress.taken) {
        const size_t chunk = smaller(1 + draw(300), t->symbols - done);
        CHECK_OK(lfec_stream_push(stream, t->soft + done, chunk, t->data + bytes_of(t, written),
                                  1 + draw(40), &progress, NULL));
        written += progress.written;
    }
    lfec_status status;
    do {
        status =
            lfec_stream_flush(stream, NULL, t->data + bytes_of(t, written), 9, &progress, NULL);
        written += progress.written;
    } while (status == LFEC_ERROR_OUTPUT_FULL);
    CHECK_OK(status);
    CHECK(written == t->bits);
}

static bool gave_what_was_sent(const trial *t) {
    for (size_t frame = 0; frame < t->frames; frame++) {
        const uint8_t *data = t->data + frame * bytes_of(t, t->bits);
        for (size_t bit = 0; bit < t->bits; bit++) {
            const int got =
                t->config.flags & LFEC_UNPACKED ? data[bit] : data[bit / 8] >> (7 - bit % 8) & 1;
            if (got != sent[frame * t->bits + bit]) {
                return false;
            }
        }
    }
    return true;
}

static void decode_on_every_kernel(trial *t, const char *name, const lfec_algorithm *algorithm) {
    const lfec_code *code = t->config.code;
    DESCRIBE("%s %u: K=%u n=%u%s%s, %s, termination %u, %u x %u bits, %s", name, t->number,
             (unsigned)code->constraint_length, (unsigned)code->outputs,
             code->feedback ? " recursive" : "", code->puncture.length ? " punctured" : "",
             t->is_stream ? "stream" : "frames", (unsigned)t->config.termination,
             (unsigned)t->frames, (unsigned)t->bits, signal_names[t->signal]);
    t->config.algorithm = algorithm;
    for (size_t kernel = 0; (t->config.kernel = lfec_kernel_name(kernel)) != NULL; kernel++) {
        const size_t bytes = t->frames * bytes_of(t, t->bits);
        memset(t->data, 0xFF, bytes);
        (t->is_stream ? decode_stream : decode_frames)(t);
        CHECK(t->signal > LIGHT_NOISE || gave_what_was_sent(t));
        digest_bytes(t->data, bytes);
        end_case(t->config.kernel);
    }
}

/* Short codes get long frames, which cross a decoder's windows and renormalise its metrics. */
static void choose_shape(trial *t) {
    const lfec_code *code = t->config.code;
    const uint32_t k = code->constraint_length;
    /* In noise, exact tail-biting may take a pass for every state. */
    const bool is_noisy = t->signal > LIGHT_NOISE;
    t->is_stream = draw(3) == 0;
    const bool may_bite = !t->is_stream && !code->feedback && (k <= 7 || !is_noisy);
    t->config.termination = LFEC_ZERO_TAIL + draw(may_bite ? 3 : 2);
    const bool bites = t->config.termination == LFEC_TAIL_BITING;
    const uint32_t most_bits = k > 12                         ? 40
                               : k > 9 || (bites && is_noisy) ? 100
                               : k > 7                        ? 400
                                                              : MOST_BITS;
    t->frames = t->is_stream || k > 9 || draw(3) ? 1 : 2 + draw(MOST_FRAMES - 1);
    t->bits = 2 * k + draw(most_bits / (uint32_t)t->frames - 2 * k);
    t->soft = soft_memory + draw(MARGIN);
    t->data = data_memory + draw(MARGIN);
    t->config.flags = draw(2) ? LFEC_UNPACKED : 0;
    t->config.flags |= draw(2) ? LFEC_DETAILS : 0;
    t->config.max_bits = t->is_stream ? 0 : (uint32_t)t->bits;
    t->config.start_state = t->is_stream ? LFEC_STATE(0) : 0;
    t->config.work_limit = is_noisy && bites ? t->number % 4 : 0;
    if (is_noisy && !bites && draw(2)) {
        t->config.start_state = LFEC_STATE_UNKNOWN;
        t->config.delay = t->is_stream ? 1 + draw(60) : 0;
        t->config.flags |= t->is_stream ? LFEC_DIFFERENTIAL : 0;
    }
}

static void run_trial(const lfec_code *code, unsigned signal) {
    static unsigned trials;
    trial t = {.number = ++trials, .signal = signal, .config = LFEC_CONFIG(code, &lfec_viterbi)};
    seed(t.number);
    choose_shape(&t);
    transmit(&t);
    decode_on_every_kernel(&t, "viterbi", &lfec_viterbi);
    if (t.is_stream) {
        static uint8_t expected[MOST_BITS];
        memcpy(expected, t.data, bytes_of(&t, t.bits));
        decode_on_every_kernel(&t, "bounded", &lfec_bounded);
        CHECK(memcmp(t.data, expected, bytes_of(&t, t.bits)) == 0);
    }
    decode_on_every_kernel(&t, "lazy", &lfec_lazy);
    if (signal <= LIGHT_NOISE) { /* elsewhere, its bits may depend on the CPU */
        decode_on_every_kernel(&t, "auto", &lfec_auto);
    }
}

/* Half the codes tap both ends of the register with every output, as standard codes do. */
static lfec_code draw_code(uint32_t k, uint32_t n, uint32_t variant) {
    static const uint8_t pattern[] = {0xEF, 0x70};
    const uint32_t newest = 1U << (k - 1);
    lfec_code code = LFEC_CODE(k, n, 0);
    const lfec_config stream = LFEC_CONFIG(&code, &lfec_viterbi);
    seed(1000000 + 1000 * k + 100 * n + variant);
    const uint32_t oldest = draw(2);
    if (variant % 3 == 1) {
        code.puncture = (lfec_pattern){pattern, 12};
    }
    do {
        for (uint32_t output = 0; output < n; output++) {
            code.taps[output] = newest | draw(newest) | (output == 0 ? 1 : oldest);
        }
        code.invert = draw(1U << n);
        code.feedback = variant % 4 == 2 ? code.taps[0] : 0;
    } while (lfec_stream_size(&stream) == 0);
    return code;
}

int main(void) {
    unsigned turn = 0;
    for (uint32_t k = LFEC_MIN_CONSTRAINT_LENGTH; k <= LFEC_MAX_CONSTRAINT_LENGTH; k++) {
        for (uint32_t n = 2; n <= LFEC_MAX_OUTPUTS; n++) {
            const uint32_t codes = k > 9 ? 1 : n > 4 ? 2 : SIGNALS;
            for (uint32_t index = 0; index < codes; index++) {
                const lfec_code code = draw_code(k, n, turn % 13);
                run_trial(&code, turn++ % SIGNALS);
            }
        }
    }
    const lfec_code *const presets[] = {&lfec_code_ccsds, &lfec_code_wifi_3_4, &lfec_code_lte,
                                        &lfec_code_gsm, &lfec_code_is95};
    for (size_t index = 0; index < COUNT(presets); index++) {
        for (unsigned round = 0; round < 3 * SIGNALS; round++) {
            run_trial(presets[index], round % SIGNALS);
        }
    }
    return 0;
}
