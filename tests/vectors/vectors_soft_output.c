/* Soft output on noise, with metrics of both widths, and frames of one block and of several. */
#include "vectors.h"

enum { MOST_BITS = 600, MOST_SYMBOLS = 4 * (MOST_BITS + 8) };

static LFEC_WORKSPACE(workspace, 1 << 19);
static int8_t soft[MOST_SYMBOLS];
static int32_t prior[MOST_BITS], values[MOST_SYMBOLS];

static void run(const lfec_soft_config *config) {
    static const uint32_t greatest_priors[] = {0, 200, LFEC_MAX_PRIOR};
    lfec_frame frame = LFEC_FRAME;
    frame.termination = config->termination;
    frame.bits = config->max_bits;
    lfec_soft_decoder *decoder = NULL;
    size_t symbols = 0;
    CHECK_OK(lfec_soft_decoder_init(&decoder, config, workspace, sizeof workspace));
    CHECK_OK(lfec_frame_symbols(config->code, &frame, frame.bits, &symbols));
    for (size_t i = 0; i < 2 * COUNT(greatest_priors); i++) {
        const uint32_t greatest = greatest_priors[i / 2];
        const bool coded = i % 2 != 0;
        draw_bytes(soft, symbols);
        for (uint32_t bit = 0; bit < frame.bits; bit++) {
            prior[bit] = (int32_t)draw(2 * greatest + 1) - (int32_t)greatest;
        }
        CHECK_OK(lfec_soft_decode(decoder, &frame, coded ? LFEC_CODED_VALUES : 0, soft, symbols,
                                  greatest != 0 ? prior : NULL, values, COUNT(values)));
        for (size_t at = 0; at < (coded ? symbols : frame.bits); at++) {
            digest_number((uint32_t)values[at]);
        }
    }
}

int main(void) {
    static const lfec_code recursive = LFEC_CODE_WITH(4, 2, 0, 013, NULL, 0, 013, 015);
    static const lfec_code late = LFEC_CODE_WITH(3, 3, 1, 0, NULL, 0, 03, 06, 07);
    const lfec_soft_config configs[] = {{&lfec_code_ccsds, NULL, MOST_BITS, LFEC_ZERO_TAIL},
                                        {&lfec_code_wifi_3_4, NULL, 101, LFEC_TRUNCATED},
                                        {&lfec_code_dab, NULL, 50, LFEC_ZERO_TAIL},
                                        {&lfec_code_is95_1_3, NULL, 30, LFEC_TRUNCATED},
                                        {&lfec_code_m17_lsf, NULL, 40, LFEC_TAIL_BITING},
                                        {&recursive, NULL, MOST_BITS, LFEC_ZERO_TAIL},
                                        {&late, NULL, 20, LFEC_ZERO_TAIL},
                                        {&late, NULL, 2, LFEC_TAIL_BITING}};
    for (uint32_t i = 0; i < COUNT(configs); i++) {
        lfec_soft_config config = configs[i];
        DESCRIBE("config %u", (unsigned)i);
        for (size_t kernel = 0; (config.kernel = lfec_kernel_name(kernel)) != NULL; kernel++) {
            seed(i + 1);
            run(&config);
            end_case(config.kernel);
        }
    }
    return 0;
}
