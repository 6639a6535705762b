/* Sync on noisy bursts, each in another variant: the bits and every change of lock. */
#include "vectors.h"

enum { BURST_BITS = 1400, BURSTS = 4, MOST_GAP = 700, MOST_LOCKS = 16 };

static LFEC_WORKSPACE(workspace, sizeof(void *) == 8 ? 4 << 20 : 1 << 19);
static uint8_t data[8192], coded[2 * BURST_BITS];
static int8_t soft[MOST_GAP + 2 * BURST_BITS];

static int8_t noisy(int level) {
    const int first = (int)draw(97), value = level + first - (int)draw(97);
    return (int8_t)(value > INT8_MAX ? INT8_MAX : value < INT8_MIN ? INT8_MIN : value);
}

static size_t make_burst(const lfec_code *code) {
    lfec_frame frame = LFEC_FRAME;
    frame.termination = LFEC_TRUNCATED;
    size_t symbols = 0, length = 0;
    draw_bytes(data, BURST_BITS / 8);
    CHECK_OK(lfec_encode(code, &frame, 0, data, BURST_BITS, coded, sizeof coded, &symbols));
    for (uint32_t gap = draw(MOST_GAP); gap > 0; gap--) {
        soft[length++] = noisy(0);
    }
    const uint32_t variant = draw(8);
    for (size_t i = 0; i < symbols / 2 * 2; i++) {
        const size_t from = i ^ (variant / LFEC_SWAPPED);
        const uint32_t bit = (coded[from / 8] >> (7 - from % 8) ^ variant >> (1 - from % 2)) & 1U;
        soft[length++] = noisy(bit != 0 ? -80 : 80);
    }
    return length;
}

static void run(const lfec_config *config) {
    lfec_sync *sync = NULL;
    lfec_lock locks[MOST_LOCKS];
    lfec_lock_changes changes = {locks, MOST_LOCKS, 0};
    lfec_progress progress;
    size_t locked = 0;
    CHECK_OK(lfec_sync_init(&sync, config, NULL, workspace, sizeof workspace));
    for (uint32_t burst = 0; burst <= BURSTS; burst++) {
        if (burst < BURSTS) {
            const size_t symbols = make_burst(config->code);
            CHECK_OK(
                lfec_sync_push(sync, soft, symbols, data, sizeof data, &progress, &changes, NULL));
            CHECK(progress.taken == symbols);
        } else {
            CHECK_OK(lfec_sync_flush(sync, NULL, data, sizeof data, &progress, &changes, NULL));
        }
        digest_bytes(data, (progress.written + 7) / 8);
        for (size_t i = 0; i < changes.count; i++) {
            const lfec_lock lock = locks[i];
            const uint64_t fields[] = {lock.symbol, lock.bit,     lock.locked,
                                       lock.offset, lock.variant, lock.alike};
            for (size_t field = 0; field < COUNT(fields); field++) {
                digest_number(fields[field]);
            }
            locked += lock.locked;
        }
    }
    CHECK(locked > 1);
}

int main(void) {
    const lfec_code *codes[] = {&lfec_code_ccsds, &lfec_code_gsm, &lfec_code_dvb_s_2_3,
                                &lfec_code_dvb_s_7_8, &lfec_code_m17_packet};
    for (uint32_t i = 0; i < COUNT(codes); i++) {
        lfec_config config = LFEC_CONFIG(codes[i], &lfec_viterbi);
        DESCRIBE("code %u", (unsigned)i);
        for (size_t kernel = 0; (config.kernel = lfec_kernel_name(kernel)) != NULL; kernel++) {
            seed(i + 1);
            run(&config);
            end_case(config.kernel);
        }
    }
    return 0;
}
