/* Checks, and list decoders: every code, pattern, state and first algorithm. */
#include "fuzz.h"

DEFINE_OPEN(open_list, lfec_list, lfec_list_config, lfec_list)
DEFINE_OPEN(open_decoder, lfec_decoder, lfec_config, lfec_decoder)

static uint64_t any_number(uint32_t width) {
    const uint64_t high = below(UINT32_MAX), number = high << 32 | below(UINT32_MAX);
    return width - 1 < 64 && !rarely() ? number >> (64 - width) : number;
}

static lfec_crc any_crc(void) {
    lfec_crc crc = LFEC_CRC(mostly(3 + up_to_bits(6) % 62), 0, 0, 0, 0);
    crc.polynomial = any_number(crc.width);
    crc.init = any_number(crc.width);
    crc.xor_out = any_number(crc.width);
    crc.reflect = mostly(crc.width % 8 == 0 && coin());
    return crc;
}

static bool holds(const lfec_crc *crc, uint32_t flags, const uint8_t *framed, size_t bits) {
    uint8_t result = 2;
    CHECK_OK(lfec_crc_holds(crc, flags & LFEC_UNPACKED, framed, bits, 1, &result));
    CHECK(result < 2);
    return result;
}

void fuzz_checks(void) {
    const lfec_crc crc = any_crc();
    const size_t bits = up_to_bits(8) << (coin() ? 3 : 0), frames = below(7);
    const uint32_t flags = mostly(coin() ? LFEC_UNPACKED : 0);
    const bool unpacked = (flags & LFEC_UNPACKED) != 0;
    const size_t total = bits + crc.width % 65, bytes = bytes_for(total, unpacked);
    const size_t capacity = capacity_for(frames * bytes);
    const uint8_t *data = any_bytes(frames * bytes_for(bits, unpacked));
    uint8_t *framed = buffer(capacity), *results = buffer(frames);
    if (lfec_crc_append(&crc, flags, data, bits, frames, framed, capacity) != LFEC_OK) {
        CHECK(is_untouched(framed, capacity));
        return;
    }
    const size_t spoilt = below((uint32_t)frames + 1), place = below((uint32_t)total);
    if (spoilt < frames) {
        framed[spoilt * bytes + (unpacked ? place : place / 8)] ^= unpacked ? 1 : 0x80 >> place % 8;
    }
    CHECK_OK(lfec_crc_holds(&crc, flags, framed, total, frames, results));
    for (size_t frame = 0; frame < frames; frame++) {
        CHECK(results[frame] == (frame != spoilt));
    }
}

typedef struct listed_frame {
    const lfec_list_config *config;
    lfec_frame frame;
    size_t bits, bytes, symbols, count;
    const int8_t *soft;
    uint8_t *paths;
    uint32_t *metrics;
} listed_frame;

static uint64_t metric_of(const listed_frame *job, const uint8_t *data) {
    const lfec_config *config = job->config->decoder;
    const uint32_t flags = (config->flags & LFEC_UNPACKED) | LFEC_UNPACKED_CODED;
    uint8_t *coded = buffer(job->symbols);
    CHECK_OK(
        lfec_encode(config->code, &job->frame, flags, data, job->bits, coded, job->symbols, NULL));
    uint64_t metric = 0;
    for (size_t i = 0; i < job->symbols; i++) {
        const int32_t against = job->soft[i] * (coded[i] ? 1 : -1);
        metric += against > 0 ? (uint32_t)against : 0;
    }
    return metric;
}

static void check_candidates(const listed_frame *job) {
    CHECK(job->count >= 1 && job->count <= job->config->list_size);
    for (size_t rank = 1; rank < job->count; rank++) {
        CHECK(job->metrics[rank - 1] <= job->metrics[rank]);
    }
    const size_t chosen = below((uint32_t)job->count);
    const uint8_t *path = job->paths + chosen * job->bytes;
    CHECK(metric_of(job, path) == job->metrics[chosen]);
    for (size_t rank = 0; rank < chosen; rank++) {
        CHECK(memcmp(job->paths + rank * job->bytes, path, job->bytes) != 0);
    }
    lfec_config plain = LFEC_CONFIG(job->config->decoder->code, &lfec_viterbi);
    plain.flags = LFEC_DETAILS;
    plain.max_bits = job->config->decoder->max_bits;
    lfec_decoder *exact = open_decoder(&plain);
    lfec_report report;
    if (exact != NULL) {
        CHECK_OK(lfec_decode(exact, &job->frame, job->soft, job->symbols, buffer(job->bytes),
                             job->bytes, &report));
        CHECK(report.fit.metric == job->metrics[0]);
    }
}

static void check_decoding(lfec_list *list, const listed_frame *job) {
    const lfec_list_config *config = job->config;
    const size_t capacity = capacity_for(job->bytes);
    uint8_t *data = buffer(capacity);
    lfec_report *report = buffer(sizeof *report);
    uint32_t rank = 0;
    if (lfec_list_decode(list, &job->frame, job->soft, job->symbols, 1, data, capacity, report,
                         NULL, &rank) != LFEC_OK) {
        CHECK(is_untouched(data, capacity) && is_untouched(report, sizeof *report));
        return;
    }
    const uint32_t flags = config->decoder->flags;
    CHECK(report->bits == job->bits && rank < config->list_size);
    CHECK(!report->fit.ok || holds(config->check, flags, data, job->bits));
    /* A limit keeps a list to a few start states, which the candidates are not. */
    if (job->count == 0 ||
        (config->decoder->work_limit != 0 && job->frame.termination == LFEC_TAIL_BITING)) {
        return;
    }
    if (rank > 0 || !report->fit.ok) {
        CHECK(memcmp(data, job->paths + rank * job->bytes, job->bytes) == 0);
    }
    const size_t passed_over = report->fit.ok || config->metric_limit != 0 ? rank : job->count;
    for (size_t earlier = 0; earlier < passed_over; earlier++) {
        CHECK(!holds(config->check, flags, job->paths + earlier * job->bytes, job->bits));
    }
}

static void list_frame(lfec_list *list, listed_frame *job) {
    const lfec_config *config = job->config->decoder;
    job->frame.bits = (uint32_t)job->bits;
    if (lfec_frame_symbols(config->code, &job->frame, job->bits, &job->symbols) != LFEC_OK) {
        job->symbols = job->bits;
    }
    bool clean = false;
    job->soft = through_any_channel(random_bits(job->symbols), job->symbols, &clean);
    job->bytes = bytes_for(job->bits, (config->flags & LFEC_UNPACKED) != 0);
    const size_t capacity = capacity_for(job->config->list_size * job->bytes);
    job->paths = buffer(capacity);
    job->metrics = buffer(job->config->list_size * sizeof *job->metrics);
    if (lfec_list_candidates(list, &job->frame, job->soft, job->symbols, job->paths, capacity,
                             job->metrics, &job->count) == LFEC_OK) {
        check_candidates(job);
    } else {
        CHECK(job->count == 0 && is_untouched(job->paths, capacity));
    }
    check_decoding(list, job);
}

void fuzz_lists(void) {
    const lfec_code code = any_code();
    const lfec_crc crc = any_crc();
    const lfec_frame frame = any_frame(&code);
    lfec_config first = any_config(&code);
    first.algorithm = coin() ? first.algorithm : &lfec_viterbi;
    const size_t most = affordable_steps(&first, frame.termination == LFEC_TAIL_BITING);
    const size_t bits = 1 + up_to_bits(9) % (most + 1);
    first.max_bits = mostly((uint32_t)bits);
    first.termination = 0;
    first.start_state = first.end_state = 0;
    lfec_list_config config = LFEC_LIST_CONFIG(&first, below(4) != 1 ? &crc : NULL, 0);
    config.list_size = rarely() ? extreme() | 1U << 17 : 1 + up_to_bits(7);
    config.metric_limit = mostly(below(4) == 1 ? below(300) : 0);
    const size_t size = lfec_list_size(&config);
    CHECK(size == 0 || config.list_size == 1 ||
          size <= LFEC_LIST_SIZE(lfec_decoder_size(&first), code.constraint_length, code.outputs,
                                 first.max_bits, config.list_size));
    lfec_list *list = open_list(&config);

    /* A second call meets what the first left behind. */
    for (int call = 0; list != NULL && call < 2; call++) {
        listed_frame job = {.config = &config, .frame = frame};
        job.bits = call == 0 ? bits : 1 + below((uint32_t)bits);
        list_frame(list, &job);
    }
}
