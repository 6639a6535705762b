/* Checks and lists, on noise and on faint noise, where ties set the order. A host divides by table
 * and holds a whole frame's margins, and firmware does neither. */
#include "vectors.h"

enum { BITS = 72, LIST = 12, MOST_SYMBOLS = 3 * (BITS + 8) };

static LFEC_WORKSPACE(workspace, LFEC_LIST_SIZE(LFEC_DECODER_SIZE(lfec_viterbi, 7, 3, BITS), 7, 3,
                                                BITS, LIST));
static int8_t soft[MOST_SYMBOLS];
static uint8_t data[LIST * BITS / 8];

static void run_list(const lfec_code *code, uint32_t termination, uint32_t level) {
    static const lfec_crc crc = LFEC_CRC(4, 3, 5, 9, 0);
    lfec_config first = LFEC_CONFIG(code, &lfec_viterbi);
    first.flags = LFEC_DETAILS;
    first.max_bits = BITS;
    first.termination = termination;
    const lfec_list_config config = LFEC_LIST_CONFIG(&first, &crc, LIST);
    const lfec_frame frame = {{NULL, 0}, BITS, 0, 0, 0};
    for (size_t i = 0; i < MOST_SYMBOLS; i++) {
        soft[i] = (int8_t)((int32_t)draw(2 * level + 1) - (int32_t)level);
    }
    lfec_list *list = NULL;
    lfec_fit fit;
    uint32_t metrics[LIST], rank = 0;
    size_t count = 0;
    CHECK(lfec_list_size(&config) <= LFEC_LIST_SIZE(lfec_decoder_size(&first),
                                                    code->constraint_length, code->outputs, BITS,
                                                    LIST));
    CHECK_OK(lfec_list_init(&list, &config, workspace, sizeof workspace));
    CHECK_OK(
        lfec_list_candidates(list, &frame, soft, MOST_SYMBOLS, data, sizeof data, metrics, &count));
    CHECK(count == LIST);
    digest_bytes(data, sizeof data);
    for (size_t i = 0; i < LIST; i++) {
        digest_number(metrics[i]);
    }
    CHECK_OK(lfec_list_decode(list, &frame, soft, MOST_SYMBOLS, 1, data, sizeof data, NULL, &fit,
                              &rank));
    digest_bytes(data, BITS / 8);
    digest_number(fit.metric);
    digest_number(2 * rank + fit.ok);
}

static void run_check(uint32_t width, uint32_t flags) {
    lfec_crc crc = LFEC_CRC(width, 1, 0, 0, width % 16 == 0);
    for (uint32_t bit = 1; bit < width; bit++) {
        crc.polynomial = crc.polynomial << 1 | draw(2);
        crc.init = crc.init << 1 | draw(2);
        crc.xor_out = crc.xor_out << 1 | draw(2);
    }
    const size_t bits = crc.reflect ? 40 : 37;
    uint8_t holds = 0;
    draw_bytes(data, sizeof data);
    CHECK_OK(lfec_crc_append(&crc, flags, data, bits, 1, data, sizeof data));
    CHECK_OK(lfec_crc_holds(&crc, flags, data, bits + width, 1, &holds));
    CHECK(holds);
    digest_bytes(data, sizeof data);
}

int main(void) {
    static const lfec_code smallest = LFEC_CODE(3, 2, 07, 05);
    const lfec_code *const codes[] = {&smallest, &lfec_code_m17_lsf, &lfec_code_lte};
    for (unsigned c = 0; c < COUNT(codes); c++) {
        for (unsigned termination = LFEC_ZERO_TAIL; termination <= LFEC_TAIL_BITING;
             termination++) {
            seed(10 * c + termination);
            DESCRIBE("code %u, termination %u", c, termination);
            run_list(codes[c], termination, 1);
            run_list(codes[c], termination, 127);
            end_case("scalar");
        }
    }
    for (unsigned width = 3; width <= 64; width++) {
        seed(width);
        DESCRIBE("a check of %u bits", width);
        run_check(width, 0);
        run_check(width, LFEC_UNPACKED);
        end_case("scalar");
    }
    return 0;
}
